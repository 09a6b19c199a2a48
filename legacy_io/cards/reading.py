"""One pass over a deck: fields are read a column at a time, and every fault and warning is kept."""

import math
import re
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import islice, pairwise, repeat
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from legacy_io.cards.deck import CARD_WIDTH, DATA_WIDTH, Deck
from legacy_io.cards.layout import Field, Layout
from legacy_io.fortran.reading import explain_non_number, read_as_written, read_column, read_number
from models.core.provenance import Diagnostic, Place
from models.core.system import ChemicalSystem
from models.numerics.arrays import Bools, Floats

_BLANK = ord(" ")
# The kinds of warning that a number out of its columns gives.
MISPLACED = _AMBIGUOUS, _STRADDLE, _STRAY = ("blanks and implied decimals", "straddle", "stray")

_LEFT_JUSTIFIED = re.compile(r" *[+-]?(?:\d+\.?\d*|\.\d+)(?:[EDed][+-]?|[+-])(\d+) +")
_WORD = re.compile(r"\S+")
_NUMBER = re.compile(r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[EDed][+-]?\d+)?")


class Fields:
    """The fields of all cards of one layout. Row `i` is card `cards[i]`, part of sample `samples[i]`.

    Numbers are NaN where the field is blank or faulty.
    """

    def __init__(
        self, reading: "Reading", layout: Layout, cards: Sequence[int], samples: Sequence[int]
    ) -> None:
        self.reading = reading
        self.layout = layout
        self.cards = cards
        self.samples = samples
        self.numbers: dict[str, Floats] = {}
        self.unreadable: set[tuple[int, str]] = set()
        # For a field whose meaning another field decides: its name in the model, row by row.
        self.meanings: dict[str, Sequence[str | None]] = {}

    def __len__(self) -> int:
        return len(self.cards)

    def __getitem__(self, key: str) -> Floats:
        return self.numbers[key]

    @cached_property
    def _by_sample(self) -> tuple[Sequence[int], Sequence[int]]:
        rows = range(len(self.samples))
        if all(before <= after for before, after in pairwise(self.samples)):
            return self.samples, rows
        return sorted(self.samples), sorted(rows, key=self.samples.__getitem__)

    def rows_of(self, sample: int) -> Sequence[int]:
        samples, rows = self._by_sample
        return rows[bisect_left(samples, sample) : bisect_right(samples, sample)]

    def optional(self, key: str) -> list[float | None]:
        """The values, with None for a blank."""
        return [value if value == value else None for value in self.numbers[key].tolist()]

    def integers(self, key: str) -> list[int]:
        """The values, with 0 for a blank."""
        integers: list[int] = np.nan_to_num(self.numbers[key]).astype(np.int64).tolist()
        return integers

    def texts(self, key: str) -> list[str]:
        field, cards = self.layout.fields[key], self.reading.deck.cards
        return [cards[card][field.start : field.stop].replace("\t", " ").rstrip() for card in self.cards]

    def place(self, row: int, key: str) -> Place:
        field = self.layout.fields[key]
        return self.reading.deck.place(self.cards[row], field.columns, field.label)

    def fault(self, row: int, key: str, message: str) -> None:
        if (row, key) not in self.unreadable:  # one fault for a field is enough
            self.unreadable.add((row, key))
            self.reading.fault(self.place(row, key), message, self.samples[row])

    def refuse(self, key: str, where: Bools, expected: str) -> None:
        """Report the values that cannot be run."""
        for row in np.flatnonzero(where).tolist():
            self.fault(row, key, f"expected {expected}, found {self._shown(row, key)}")

    def warn(self, key: str, where: Bools, remark: str) -> None:
        """Point out values that the original takes as they are. The remark follows the value."""
        for row in np.flatnonzero(where).tolist():
            if (row, key) not in self.unreadable:
                self.reading.warn(self.place(row, key), f"{self._shown(row, key)} {remark}", remark)

    def _shown(self, row: int, key: str) -> str:
        value = self.numbers[key][row]
        return "a blank" if math.isnan(value) else f"{value:.10g}"


class ListedValue(NamedTuple):
    """A value of list-directed input, where it was found. `keys` are its names in the model, if any."""

    card: int
    list_name: str
    keys: tuple[str, ...]
    label: str
    columns: tuple[int, int]
    shown: str


def _none_listed(_sample: int) -> Sequence[ListedValue]:
    return ()


class Reading:
    """The state of one reader's pass, which then serves as the problem's source."""

    def __init__(
        self,
        deck: Deck,
        *,
        blanks_are_zeros: bool = True,
        edition: str | None = None,
        database: ChemicalSystem | None = None,
    ) -> None:
        self.deck = deck
        self.name = deck.name
        self.blanks_are_zeros = blanks_are_zeros
        # A reader sets this if its program's real cards have numbers such as `1.E-06` left-justified.
        self.blanks_end_exponents = False
        self.edition = edition  # as asked for, if it was
        self.database = database
        self.faults: list[Diagnostic] = []
        self.warnings: list[Diagnostic] = list(deck.notices)
        self.faulty_samples: set[int] = set()
        self.blocks: list[Fields] = []
        self.notes: dict[int, list[str]] = {}  # what `explain` adds to a card, by its index
        # List-directed input has no layouts: its reader gives the values of any sample, counted from 1.
        self.listed: Callable[[int], Sequence[ListedValue]] = _none_listed
        self.listed_samples = 0
        self._peeked: dict[int, Layout] = {}

    def fault(self, place: Place, message: str, sample: int | None = None, kind: str = "") -> None:
        self.faults.append(Diagnostic(place, message, kind))
        if sample is not None:
            self.faulty_samples.add(sample)

    def warn(self, place: Place, message: str, kind: str = "") -> None:
        self.warnings.append(Diagnostic(place, message, kind or message))

    def report_unread(self, start: int, reason: str) -> None:
        """Say so if any card from this index on holds data."""
        unread = [index for index in range(start, self.deck.end) if not self.deck.is_blank(index)]
        if unread:
            others = f" and {len(unread) - 1} more are" if len(unread) > 1 else " is"
            self.warn(self.deck.place(unread[0]), f"this card{others} not read: {reason}", "unread")

    def peek(self, layout: Layout, card: int, key: str) -> int:
        """A count or flag that a lexer needs; 0 if blank or unreadable, which `read` will report."""
        field = layout.fields[key]
        self._peeked[card] = layout
        text = self.deck.cards[card][field.start : field.stop]
        try:
            value = read_number(text, field.descriptor, self.blanks_are_zeros)
        except ValueError:
            return 0
        return 0 if math.isnan(value) else int(value)

    def read(self, layout: Layout, cards: Sequence[int], samples: Sequence[int]) -> Fields:
        """Read all the cards of one layout at once."""
        fields = Fields(self, layout, cards, samples)
        self.blocks.append(fields)
        numeric = [field for field in layout.fields.values() if field.descriptor.kind != "A"]
        if not numeric or not len(cards):
            fields.numbers = {field.key: np.empty(0) for field in numeric}
            return fields
        texts = list(map(self.deck.cards.__getitem__, cards))
        full = "".join(map(str.ljust, texts, repeat(CARD_WIDTH)))
        if has_long_card := len(full) > CARD_WIDTH * len(texts):
            full = "".join([text[:CARD_WIDTH].ljust(CARD_WIDTH) for text in texts])
        padded = full.encode("ascii", "replace")
        del full
        matrix = np.frombuffer(padded, dtype=np.uint8).reshape(-1, CARD_WIDTH)
        if b"\t" in padded:
            matrix = self._without_tabs(fields, matrix, numeric[-1].stop)
        by_column = np.ascontiguousarray(matrix[:, : numeric[-1].stop].T)
        for field in numeric:
            fields.numbers[field.key], others = read_column(
                by_column[field.start : field.stop].T, field.descriptor
            )
            for row in np.flatnonzero(others).tolist():
                self._read_singly(fields, row, field, texts[row][field.start : field.stop])
        self._point_out_straddles(fields, by_column, texts)
        self._point_out_strays(fields, matrix, texts, has_long_card)
        return fields

    def layouts(self) -> dict[int, Layout]:
        """The layout that each card was taken to have, by its index."""
        return self._peeked | {card: fields.layout for fields in self.blocks for card in fields.cards}

    def locate(self, sample: int, key: str) -> Place:
        for fields in reversed(self.blocks):  # a later card replaces an earlier one's value
            for row in reversed(fields.rows_of(sample)):
                for own_key in reversed(fields.layout.fields):
                    meanings = fields.meanings.get(own_key)
                    if (own_key if meanings is None else meanings[row]) == key:
                        return fields.place(row, own_key)
        for value in self.listed(sample) if 1 <= sample <= self.listed_samples else ():
            if key in value.keys:
                return self.deck.place(value.card, value.columns, value.label)
        return Place(self.name)

    def _without_tabs(self, fields: Fields, matrix: NDArray[np.uint8], stop: int) -> NDArray[np.uint8]:
        tabs = matrix[:, :stop] == ord("\t")
        for row in np.flatnonzero(tabs.any(axis=1)).tolist():
            column = int(tabs[row].argmax()) + 1
            place = self.deck.place(fields.cards[row], (column, column), fields.layout.name)
            message = f"expected the fixed columns of {fields.layout.statement}, found a tab"
            self.fault(place, message, fields.samples[row], "columns")
            fields.unreadable.update((row, key) for key in fields.layout.fields)
        return np.where(tabs.any(axis=1)[:, None], np.uint8(_BLANK), matrix)

    def _read_singly(self, fields: Fields, row: int, field: Field, text: str) -> None:
        place = fields.place(row, field.key)
        padded = text.ljust(field.descriptor.width)
        is_left_justified = self.blanks_end_exponents and _LEFT_JUSTIFIED.fullmatch(padded)
        try:
            value = read_number(text, field.descriptor, self.blanks_are_zeros and not is_left_justified)
        except ValueError as error:
            fields.numbers[field.key][row] = math.nan
            fields.unreadable.add((row, field.key))
            # Only the characters of numbers, but not one number: it is out of its columns.
            kind = "" if text.strip(" 0123456789.+-EDed") else "columns"
            message = f"{error} ({field.descriptor}), found {text.strip()!r}{explain_non_number(text)}"
            self.fault(place, message, fields.samples[row], kind)
            return
        fields.numbers[field.key][row] = value
        if is_left_justified and self.blanks_are_zeros and value and int(is_left_justified[1]):
            message = f"read as {value:.10g}: the blanks after the exponent are not taken for zeros"
            self.warn(place, message, "left-justified exponent")
        written = read_as_written(text, field.descriptor)
        if written is None or written == value:
            return
        causes = []
        if read_number(text, field.descriptor, False) != value:
            causes.append("blanks count as zeros (--blanks ignore skips them)")
        if "." not in text and field.descriptor.decimals:
            causes.append(f"{field.descriptor} implies {field.descriptor.decimals} decimals")
        if causes:
            message = f"read as {value:.10g}, not {written:.10g}: {' and '.join(causes)}"
            self.warn(place, message, _AMBIGUOUS)

    def _point_out_straddles(self, fields: Fields, by_column: NDArray[np.uint8], texts: list[str]) -> None:
        for left, right in pairwise(fields.layout.fields.values()):
            if left.stop != right.start or left.descriptor.kind == "I" or right.descriptor.kind in "IA":
                continue  # an index or flag often touches its value
            touching = (by_column[left.stop - 1] != _BLANK) & (by_column[right.start] != _BLANK)
            points = (by_column[left.start : right.stop] == ord(".")).sum(axis=0, dtype=np.uint8)
            for row in np.flatnonzero(touching & (points < 2)).tolist():
                word = next(
                    w for w in _WORD.finditer(texts[row], left.start, right.stop) if w.end() > left.stop
                )
                if _NUMBER.fullmatch(word[0]) and len(word[0]) < right.stop - left.start:
                    place = self.deck.place(fields.cards[row], (word.start() + 1, word.end()))
                    numeric = (field for field in (left, right) if field.key in fields.numbers)
                    values = [f"{field.label} = {fields[field.key][row]:.10g}" for field in numeric]
                    self.warn(place, f"{word[0]} straddles two fields: {' and '.join(values)}", _STRADDLE)

    def _point_out_strays(
        self, fields: Fields, matrix: NDArray[np.uint8], texts: list[str], has_long_card: bool
    ) -> None:
        unused = np.arange(CARD_WIDTH) < DATA_WIDTH
        for field in fields.layout.fields.values():
            unused[field.start : field.stop] = False
        rows = (matrix[:, unused] - np.uint8(ord("0")) < 10).any(axis=1)
        if has_long_card:
            rows |= np.array([len(text) > CARD_WIDTH for text in texts])
        for row in np.flatnonzero(rows).tolist():
            outside = "".join(c if n >= CARD_WIDTH or unused[n] else " " for n, c in enumerate(texts[row]))
            if word := next((w for w in _WORD.finditer(outside) if _NUMBER.fullmatch(w[0])), None):
                place = self.deck.place(fields.cards[row], (word.start() + 1, word.end()))
                self.warn(place, f"{word[0]} lies outside the fields of the {fields.layout.name}", _STRAY)


def given_by_row(names: Sequence[str], values: Floats) -> Iterator[dict[str, float]]:
    """For each row of a matrix, the values that are not blank, by name."""
    is_given = ~np.isnan(values)
    keys = np.array(names, dtype=object)[is_given.nonzero()[1]]
    pairs = zip(keys, values[is_given].data, strict=True)
    return map(dict, map(islice, repeat(pairs), is_given.sum(axis=1).tolist()))


def warn_outside(fields: Fields, ranges: Mapping[str, tuple[float, float]]) -> None:
    """Point out values that no water has, which often show a number in the wrong columns."""
    for key, (low, high) in ranges.items():
        fields.warn(key, (fields[key] < low) | (fields[key] > high), range_remark(low, high))


def range_remark(low: float, high: float) -> str:
    return "cannot be negative" if (low, high) == (0, math.inf) else f"is outside {low:g} to {high:g}"


# Ranges for `warn_outside`.
PH = (0.0, 14.0)
TEMPERATURE_C = (-5.0, 100.0)
DENSITY_G_CM3 = (0.0, 2.0)
CONCENTRATION = (0.0, math.inf)
