"""Card layouts, declared once for the reader, the writer, the error messages and `explain`."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from legacy_io.fortran.descriptors import Descriptor, positions
from legacy_io.fortran.writing import punch_number
from models.core.provenance import AquadeckError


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
        self._punches = [
            (
                field,
                field.start,
                field.descriptor.width,
                _punched_integer if field.descriptor.kind == "I" else punch_number,
            )
            for field in self.fields.values()
        ]

    def punch(self, values: Mapping[str, float | str | None]) -> str:
        """A card in true columns. Missing values and None stay blank; text is cut to its field."""
        return self.punch_in_order(map(values.get, self.fields))

    def punch_in_order(self, values: Iterable[float | str | None]) -> str:
        """The same, from the values of the fields from left to right."""
        card = ""
        for (field, start, width, punched), value in zip(self._punches, values):  # noqa: B905 - may be fewer
            if value is None:
                continue
            try:
                text = _punched_text(value, width) if isinstance(value, str) else punched(value, width)
            except ValueError:
                message = (
                    f"{field.label} is {value}, which does not fit the {width} columns of the {self.name}"
                )
                raise AquadeckError(message) from None
            card = card.ljust(start) + text
        return card.rstrip()


def _punched_text(value: str, width: int) -> str:
    text = value if value.isprintable() else "".join(c if c.isprintable() else " " for c in value[:width])
    return text[:width].ljust(width)


def _punched_integer(value: float, width: int) -> str:
    if len(text := str(int(value))) > width:
        raise ValueError(text)
    return text.rjust(width)


def deck_text(cards: list[str]) -> str:
    return "".join(f"{card}\n" for card in cards)
