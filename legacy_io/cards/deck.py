"""Lines to numbered cards, without the job control around them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from legacy_io.cards.text import Input, Text, read_text
from models.core.provenance import Diagnostic, Place, file_error

CARD_WIDTH = 80
DATA_WIDTH = 72  # columns 73-80 were left for sequence numbers
_MANY_CARDS = 200_000
_IN_A_NUMBER = frozenset("0123456789.+-E ")

# IBM's job control starts with //, that of VMS and WATFIV with $, and Univac's with @.
_STATEMENT = re.compile(
    r"/ ?/\S*\s*(?:JOB|EXEC|DD)\b|//.*\bJOB\b|\$ *(?:JOB|ENTRY|DATA|DECK|RUN|ASSIGN|DEFINE)\b|@(?:RUN|XQT)\b",
    re.IGNORECASE,
)
_CONTROL_CARD = re.compile(r"/ ?/|/\*|\$ *[A-Za-z$!@]|\$\s*$|@ ?[A-Za-z.]")
# CDC's statements have no mark. A card with 7, 8 and 9 punched in one column ends them.
_CDC_STATEMENT = re.compile(r"[A-Z][A-Z0-9]*(?:\.|[,(]\S*[.)])(?:\s|$)|COMMENT|\*|/[A-Z]", re.IGNORECASE)
_CDC_END = r"(?:[*/~#.]|--)W?EO[RFI](?:--)?|(?:6[/-])?7[/-]8[/-]9"
_END_OF_RECORD = re.compile(rf"(?:{_CDC_END})\s*$", re.IGNORECASE)
_END_OF_DATA = re.compile(rf"(?:/\*|//|\$ *(?:EO[FDJ]|STOP|EXIT|LOGOUT)|@(?:EOF|FIN)|{_CDC_END})\s*$", re.I)
_START_OF_DATA = re.compile(r"\$ *DECK\b", re.IGNORECASE)


@dataclass
class Deck:
    """Cards without trailing blanks. Readers use indices into `cards`; messages use the file's lines."""

    name: str
    cards: list[str]
    numbers: Sequence[int]
    notices: list[Diagnostic] = field(default_factory=list)

    @property
    def end(self) -> int:
        """The index after the last card that is not blank."""
        return next((n + 1 for n in reversed(range(len(self.cards))) if not self.is_blank(n)), 0)

    def is_blank(self, index: int) -> bool:
        """Whether a card holds nothing, or nothing but a sequence number."""
        return not self.cards[index][:DATA_WIDTH].strip()

    def place(self, index: int, columns: tuple[int, int] | None = None, field: str = "") -> Place:
        if index >= len(self.cards):
            return Place(self.name, self.numbers[-1] + 1)
        return Place(self.name, self.numbers[index], self.cards[index], columns, field)


def read_deck(source: Input, encoding: str | None = None) -> Deck:
    return deck_of(read_text(source, encoding))


def deck_of(text: Text) -> Deck:
    lines, notices = text.lines, list(text.notices)
    if has_line_numbers(lines):
        message = (
            "is a typed copy with line numbers, and its columns are lost; try `aquadeck explain --repair`"
        )
        raise file_error(text.name, message)
    start, stop = _data_span(lines)
    if stop - start < len(lines):
        skipped = len(lines) - (stop - start)
        message = f"{skipped} {'card' if skipped == 1 else 'cards'} of job control skipped"
        notices.append(Diagnostic(Place(text.name), message, "job control"))
    notices += [warning for warning in uncertain_digits(text) if start < (warning.place.card or 0) <= stop]
    numbers: Sequence[int] = range(start + 1, stop + 1)
    lines = lines[start:stop]
    if "\f" in "".join(lines):
        # A form feed on a line of its own is a page break, not a blank card.
        numbers = [number for number, line in zip(numbers, lines, strict=True) if line != "\f"]
        lines = [line.replace("\f", "") for line in lines if line != "\f"]
    cards = list(map(str.rstrip, lines))
    if len(cards) > _MANY_CARDS:  # keywords and options repeat, and need be held only once
        first: dict[str, str] = {}
        cards = [first.setdefault(card, card) for card in cards]
    if not any(cards):
        raise file_error(text.name, "holds no data cards")
    return Deck(text.name, cards, numbers, notices)


def uncertain_digits(text: Text) -> list[Diagnostic]:
    """A warning for each character of a scan whose alternatives would give another number."""
    return [
        Diagnostic(Place(text.name, doubt.line, line, (doubt.column, doubt.column)), f"was {doubt}")
        for doubt in (text.transcription.doubts if text.transcription else ())
        if (line := text.lines[doubt.line - 1]).strip()
        and len(_IN_A_NUMBER.intersection(doubt.character + doubt.alternatives)) > 1
    ]


def is_collapsed(card: str) -> bool:
    """Whether a card has no run of blanks, as after retyping."""
    return "  " not in card[:DATA_WIDTH].rstrip()


def has_line_numbers(lines: Sequence[str]) -> bool:
    """Whether the lines start `1:`, `2:` and so on, as a deck may in a report."""
    typed = (line.lstrip() for line in lines if line.strip(" `"))
    matches = [line.startswith(f"{number}:") for number, line in zip(range(1, 4), typed, strict=False)]
    return len(matches) == 3 and all(matches)


def _data_start(lines: list[str]) -> int:
    for number, line in enumerate(lines):
        if number and _END_OF_RECORD.match(line[:DATA_WIDTH]):
            return number + 1
        if not _CDC_STATEMENT.match(line):
            break
    for number, line in enumerate(lines):
        if _START_OF_DATA.match(line):
            return number + 1
        if not _CONTROL_CARD.match(line):
            # A title may start with a slash or a dollar sign.
            return number if any(map(_STATEMENT.match, lines[:number])) else 0
    return len(lines) if any(map(_STATEMENT.match, lines)) else 0


def _data_span(lines: list[str]) -> tuple[int, int]:
    start, stop = _data_start(lines), len(lines)
    for index in reversed(range(start, len(lines))):
        line = lines[index][:DATA_WIDTH]
        if _END_OF_DATA.match(line) or _STATEMENT.match(line):
            stop = index
        elif line.strip() and not _CONTROL_CARD.match(line):
            break
    return start, stop
