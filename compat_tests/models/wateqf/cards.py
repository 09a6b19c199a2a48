"""A river water's cards, for tests to vary."""

CONDITIONS = "   9.5   8.01   0.44    9.9    9.9    1.10.94 201010000  0  0"
MAJOR = "        12.2         7.5         12.         1.4         9.9         7.7"
MINOR = "        75.2        8.52"


def sample(*cards, flags="201010000", conditions=CONDITIONS):
    """`flags` are columns 47 on: FLAG, CORALK, PECALC, IGO, four of PRT, IDAVES and perhaps the counts."""
    conditions = conditions[:46] + flags + conditions[46 + len(flags) :]
    return "".join(f"{card}\n" for card in ("RIVER", conditions, MAJOR, MINOR, *cards, ""))


def card(word, *pairs):
    return f"{word} " + "".join(f"{number:3d}{float(value):12.5E}" for number, value in pairs)
