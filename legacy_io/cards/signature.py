"""How sure a program is that a deck is its own. Each `signature.py` looks at the first cards only."""

from enum import IntEnum


class Match(IntEnum):
    NONE = 0
    POSSIBLE = 1  # a faulty deck of this program might look so
    LIKELY = 2
    SURE = 3
    BY_KEYWORD = 4  # holds a word that only this program knows, just where it belongs


def is_numeric(text: str) -> bool:
    """Whether text holds digits, and nothing that numbers do not."""
    return any(map(str.isdigit, text)) and not text.strip("0123456789.+-EeDd \t")
