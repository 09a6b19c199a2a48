"""`explain`: each card of a deck with its fields named, and every fault."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from html import escape
from typing import Unpack

from aquadeck.inputs.reading import ReadOptions, input_error, read_input
from legacy_io.cards.reading import Fields, ListedValue, Reading
from legacy_io.cards.text import Input


@dataclass(frozen=True, repr=False)
class Explanation:
    """How a deck reads. `str` gives the listing, card by card."""

    program: str
    edition: str
    faults: list[str]
    warnings: list[str]
    _listing: str

    @property
    def ok(self) -> bool:
        return not self.faults

    def __repr__(self) -> str:
        return self._listing

    def _repr_html_(self) -> str:
        return f"<pre>{escape(self._listing)}</pre>"


def explain(source: Input, **options: Unpack[ReadOptions]) -> Explanation:
    """Name every field of a deck. Faults are listed, not raised. The options are those of `run`."""
    case, reading = read_input(source, **options)
    error = input_error(reading)
    faults = [str(fault) for fault in error.faults]
    warnings = [str(warning) for warning in sorted(reading.warnings, key=lambda found: found.place.card or 0)]
    name, edition = (case.program.name, case.settings.edition) if case else ("table", "")
    heading = f"{reading.name}: {name.upper()} deck, edition {edition}, {len(reading.deck.cards)} cards"
    lines = [
        *([heading, *_cards(reading)] if case else [str(reading)]),
        "",
        *(f"warning: {warning}" for warning in warnings),
        *(f"error: {fault}" for fault in faults),
        *([error.advice] if error.advice else []),
        f"{len(faults)} error{'s' * (len(faults) != 1)}, {len(warnings)} warning{'s' * (len(warnings) != 1)}",
    ]
    return Explanation(name, edition, faults, warnings, "\n".join(lines))


def _cards(reading: Reading) -> Iterator[str]:
    deck = reading.deck
    read: dict[int, list[tuple[Fields, int]]] = {}
    for fields in reading.blocks:
        for row, index in enumerate(fields.cards):
            read.setdefault(index, []).append((fields, row))
    listed: dict[int, list[ListedValue]] = {}
    for sample in range(1, reading.listed_samples + 1):
        for value in reading.listed(sample):
            listed.setdefault(value.card, []).append(value)
    for index, card in enumerate(deck.cards):
        notes = reading.notes.get(index, [])
        kinds = [f"{fields.layout.name} ({fields.layout.statement})" for fields, _ in read.get(index, [])]
        kinds += [f"{value.list_name} (list-directed)" for value in listed.get(index, [])[:1]]
        heading = ", ".join(kinds) or (notes[0] if notes else "not read" if card else "blank")
        yield f"\ncard {deck.numbers[index]}: {heading}\n    |{card}"
        for fields, row in read.get(index, []):
            yield from _fields(fields, row, card)
        yield from (_entry(value.columns, value.label, value.shown) for value in listed.get(index, []))
        yield from (f"    {note}" for note in (notes if kinds else notes[1:]))


def _fields(fields: Fields, row: int, card: str) -> Iterator[str]:
    for key, field in fields.layout.fields.items():
        text = card[field.start : field.stop]
        if not text.strip():
            continue
        if field.descriptor.kind == "A":
            value = text.rstrip()
        else:
            value = "unreadable" if math.isnan(number := fields[key][row]) else f"{number:.10g}"
        meaning = fields.meanings[key][row] if key in fields.meanings else None
        yield _entry(field.columns, field.label + (f" [{meaning}]" if meaning else ""), value)


def _entry(columns: tuple[int, int], label: str, value: str) -> str:
    first, last = columns
    return f"    {f'{first}-{last}' if last > first else first:>5}  {label:<44} {value}"
