"""Puts the words of a card back into its fields, after tabs, retyping or scanning have lost the columns.

Runs of blanks are taken to be of unknown length, but never to have vanished or appeared. So values that
touch belong to fields that touch, and a card that leaves fields blank may not say which.
"""

import re
from collections.abc import Iterator
from enum import Enum
from itertools import islice

from legacy_io.cards.layout import Field, Layout

Placement = dict[str, str]  # the text of each field that is not blank

_INTEGER = re.compile(r"[+-]?\d+")
_REAL = re.compile(r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[EDed][+-]?\d\d?)?")
_EXPONENT_APART = re.compile(r"(?<=[\d.]) +(?=[ED][+-]\d)")
_MAX_STEPS = 20_000


class _Blanks(Enum):
    NONE = "none"
    IN_GAPS = "only one-column fields, where the card shows a gap"
    AT_THE_END = "at the end"
    ANYWHERE = "anywhere"


def placements(card: str, layout: Layout) -> list[Placement]:
    """The likeliest kind of reading that fits: none, the only one, or two of several."""
    words = _EXPONENT_APART.sub("", card).split()
    for blanks in _Blanks:
        if blanks is not _Blanks.AT_THE_END or layout.fills_from_left:
            search = _Placer(words, list(layout.fields.values()), blanks)
            if found := list(islice(search.place(0, "", 0, -1), 2)):
                return found if search.steps < _MAX_STEPS else []
    return []


def card_of(placement: Placement, layout: Layout) -> str:
    """The card in true columns, with the digits as they were typed and a point where one is meant."""
    values = {}
    for key, text in placement.items():
        kind, width, decimals, _ = layout.fields[key].descriptor
        if kind not in "IA" and "." not in text and decimals:
            text = re.sub(r"(?<=\d)(?=[EDed]|$)", ".", text, count=1)
        values[key] = text if kind == "A" else text.rjust(width)
    return layout.punch(values)


class _Placer:
    def __init__(self, words: list[str], fields: list[Field], blanks: _Blanks) -> None:
        self.words, self.fields, self.blanks = words, fields, blanks
        self.steps = 0

    def place(self, word: int, rest: str, index: int, column: int) -> Iterator[Placement]:
        """Fill the fields from `index` on. `rest` is the end of a word, and must start at `column`."""
        self.steps += 1
        if not rest and word == len(self.words):
            if index == len(self.fields) or self.blanks in (_Blanks.AT_THE_END, _Blanks.ANYWHERE):
                yield {}
            return
        if index == len(self.fields) or self.steps >= _MAX_STEPS:
            return
        field = self.fields[index]
        touches = field.start == column
        if rest and not touches:
            return
        # After a gap, a word cannot start in the very next column.
        room = field.descriptor.width - (touches and not rest)
        for text, next_word, left, end in self._fillings(word, rest, field, room):
            for placement in self.place(next_word, left, index + 1, end):
                yield {field.key: text, **placement}
        if not rest and (self.blanks is _Blanks.ANYWHERE or (not room and self.blanks is not _Blanks.NONE)):
            yield from self.place(word, "", index + 1, -1)

    def _fillings(self, word: int, rest: str, field: Field, room: int) -> Iterator[tuple[str, int, str, int]]:
        """Each text that the field can take, with the next word, the rest of this one, and its column."""
        kind, width, decimals, _ = field.descriptor
        if kind == "A":
            for count in range(1, 0 if rest else len(self.words) - word + 1):
                if len(text := " ".join(self.words[word : word + count])) <= width:
                    yield text, word + count, "", -1
            return
        text, following = (rest, word) if rest else (self.words[word], word + 1)
        pattern = _INTEGER if kind == "I" else _REAL
        is_whole = bool(pattern.fullmatch(text))
        needs_point = kind != "I" and decimals and "." not in text
        # A whole number must end in its field's last column; a real one may stop short.
        if (
            is_whole
            and len(text) + bool(needs_point) <= room
            and not (rest and kind == "I" and len(text) < width)
        ):
            yield text, following, "", field.stop if kind == "I" else -1
        # A word that is one good number is cut in two only when nothing simpler fits.
        if "." in text and _REAL.fullmatch(text) and self.blanks is not _Blanks.ANYWHERE:
            return
        for length in range(width if rest else 1, min(room, len(text) - 1) + 1):
            head = text[:length]
            if pattern.fullmatch(head) and (kind == "I" or _may_end(head, text[length:])):
                yield head, following, text[length:], field.stop


def _may_end(head: str, tail: str) -> bool:
    """Whether a real number may end inside a word: it needs its point, and the whole of its exponent."""
    if "." not in head or tail[0] in "EDed":
        return False
    return not re.search(r"[EDed]", head) or bool(re.search(r"[EDed][+-]?\d\d$", head))
