"""Card layouts, declared once for the reader, the writer, the error messages and `explain`."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import lru_cache, partial
from itertools import islice, repeat
from operator import call
from typing import NamedTuple, TypeVar

import numpy as np

from legacy_io.fortran.descriptors import Descriptor, positions
from legacy_io.fortran.punching import punch_column, punch_number
from models.core.provenance import AquadeckError
from models.numerics.arrays import positions_by

Value = float | str | None
Column = Value | Sequence[Value]  # of one field on many cards: a value for all, or one for each
Sample = TypeVar("Sample")

_VALUES = (int, float, str, type(None))
_FEW = 128  # numbers, for which the calls to numpy take longer than punching each
_CHUNK_SAMPLES = 5000


class Field(NamedTuple):
    key: str
    label: str
    descriptor: Descriptor
    start: int

    @property
    def stop(self) -> int:
        return self.start + self.descriptor.width

    @property
    def columns(self) -> tuple[int, int]:
        return self.start + 1, self.stop


class Layout:
    """A kind of card: its FORMAT as the manual gives it, and for each field a key and a label.

    `fills_from_left` marks a card whose blank fields come last, such as a list. It guides a repair.
    """

    def __init__(
        self, name: str, statement: str, labels: Mapping[str, str], *, fills_from_left: bool = False
    ) -> None:
        self.name = name
        self.statement = statement
        self.fills_from_left = fills_from_left
        self.fields = {
            key: Field(key, label, descriptor, start)
            for (key, label), (start, descriptor) in zip(labels.items(), positions(statement), strict=True)
        }
        stops = [0, *(field.stop for field in self.fields.values())]
        # Each gives its field's text, after any unused columns before it.
        self._punches = [
            partial(
                _punched_integer if field.descriptor.kind == "I" else _punched_real,
                field.descriptor.width,
                field.stop - stop,
            )
            for field, stop in zip(self.fields.values(), stops, strict=False)
        ]

    def punch(self, values: Mapping[str, Value]) -> str:
        """A card in true columns. Missing values and None stay blank; text is cut to its field."""
        return self.punch_in_order(list(map(values.get, self.fields)))

    def punch_in_order(self, values: Sequence[Value]) -> str:
        """The same, from the values of the fields from left to right. The last ones may be missing."""
        texts: list[str] = []
        try:
            texts += map(call, self._punches, values)
        except ValueError:
            field, value = list(self.fields.values())[len(texts)], values[len(texts)]
            width = field.descriptor.width
            message = f"{field.label} is {value}, which does not fit the {width} columns of the {self.name}"
            raise AquadeckError(message) from None
        return "".join(texts).rstrip()

    def punch_columns(self, columns: Sequence[Column], count: int) -> list[str]:
        """The same for `count` cards, from the columns of the fields."""
        if count >= _FEW:
            with suppress(ValueError):  # then card by card, to name what does not fit
                texts = map(_punched_column, self.fields.values(), self._punches, columns, repeat(count))
                return list(map(str.rstrip, map("".join, zip(*texts, strict=True))))
        return [
            self.punch_in_order([column if isinstance(column, _VALUES) else column[n] for column in columns])
            for n in range(count)
        ]


def _punched_column(field: Field, punch: Callable[[Value], str], column: Column, count: int) -> list[str]:
    if isinstance(column, _VALUES):
        return [punch(column)] * count
    if field.descriptor.kind in "IA":
        return list(map(punch, column))
    span, width = len(punch(None)), field.descriptor.width
    characters = np.full((count, span), ord(" "), dtype=np.uint32)
    characters[:, span - width :], singly = punch_column(np.array(column, dtype=np.float64), width)
    texts: list[str] = characters.view(f"U{span}")[:, 0].tolist()
    for row in np.flatnonzero(singly).tolist():
        texts[row] = punch(column[row])
    return texts


def _punched_real(width: int, span: int, value: Value) -> str:
    if value is None:
        return " " * span
    # Most numbers fit as they are. "e" is in an exponent, and "n" in inf and nan.
    if type(value) is float and len(text := repr(value)) <= width and "e" not in text and "n" not in text:
        return text.rstrip("0").rjust(span)
    return (_punched_text(value, width) if isinstance(value, str) else punch_number(value, width)).rjust(span)


@lru_cache(maxsize=1024)  # most are flags and counts
def _punched_integer(width: int, span: int, value: Value) -> str:
    if value is None or isinstance(value, str):
        return _punched_real(width, span, value)
    if len(text := str(int(value))) > width:
        raise ValueError(text)
    return text.rjust(span)


def _punched_text(value: str, width: int) -> str:
    text = value if value.isprintable() else "".join(c if c.isprintable() else " " for c in value[:width])
    return text[:width].ljust(width)


def deck_text(cards: Iterable[str]) -> str:
    """A few cards at a time, since a list of all would take three times the memory of the text."""
    left = iter(cards)
    return "".join("\n".join(some) + "\n" for some in iter(lambda: list(islice(left, 1000)), []))


def punched_in_groups(
    samples: Iterable[Sample],
    key: Callable[[Sample], Hashable],
    cards_of: Callable[[list[Sample]], Sequence[Sequence[str]]],
) -> Iterator[str]:
    """The text of each sample's cards. Samples of the same key are punched together.

    `cards_of` gives the first card of each of them, then the second card of each, and so on.
    """
    left = iter(samples)
    while chunk := list(islice(left, _CHUNK_SAMPLES)):
        texts = [""] * len(chunk)
        for rows in positions_by(map(key, chunk)):
            cards = cards_of([chunk[row] for row in rows])
            for row, text in zip(
                rows, map("\n".join, zip(*cards, [""] * len(rows), strict=True)), strict=True
            ):
                texts[row] = text
        yield from texts
