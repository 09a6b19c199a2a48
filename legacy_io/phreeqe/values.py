"""The values on PHREEQE's cards: read a layout at a time, checked, and then looked up card by card."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from legacy_io.cards import reading as ranges
from legacy_io.cards.grammar import Card
from legacy_io.cards.layout import Layout
from legacy_io.cards.reading import Fields, warn_outside
from legacy_io.phreeqe import layouts
from legacy_io.phreeqe.layouts import ListLayout
from legacy_io.phreeqe.lexer import LAYOUTS, Lexer
from models.equilibrium.options import ELEMENT_NUMBERS

_LARGEST = 1e38
# The whole numbers that a field may hold; a blank is 0.
_CODES = {
    layouts.OPTIONS: {
        "list_database": (0, 1),
        "charge_balance": (0, 2),
        "process": (0, 6),
        "temperatures": (0, 3),
        "pe_from_balance": (0, 1),
        "activity_model": (0, 2),
        "save_as": (0, 2),
        "steps": (0, 99),
        "reactants": (0, 99),
    },
    layouts.SOLUTION: {"solution": (1, 2)},
    layouts.CONDITIONS: {"totals": (0, len(ELEMENT_NUMBERS)), "units": (0, len(layouts.UNITS) - 1)},
    layouts.ELEMENT: {"number": (ELEMENT_NUMBERS[0], ELEMENT_NUMBERS[-1])},
    layouts.NUMBER: {"number": (1, 999)},
    layouts.NAME: {"terms": (1, 6), "has_expression": (0, 2), "gamma_formula": (0, 2)},
    layouts.PHASE: {"terms": (1, 10), "has_expression": (0, 1)},
    layouts.SUM: {"members": (1, 99)},
}


class ListEntry(NamedTuple):
    """One group of fields in a list: its card, its position there from 1, and its values, 0 for a blank."""

    card: Card
    position: int
    values: Sequence[float]


class CardValues:
    def __init__(self, lexer: Lexer) -> None:
        self.reading = lexer.reading
        self.reading.blanks_end_exponents = True
        self.fields = {layout: self.reading.read(layout, *found) for layout, found in lexer.found.items()}
        for fields in self.fields.values():
            for key, values in fields.numbers.items():
                fields.refuse(
                    key, np.abs(values) > _LARGEST, "a number within the original's single precision"
                )
        for layout, codes in _CODES.items():
            for key, (low, high) in codes.items():
                values = np.nan_to_num(self.fields[layout][key])
                expected = f"{low} {'or' if high == low + 1 else 'to'} {high}"
                self.fields[layout].refuse(key, (values < low) | (values > high), expected)
        _point_out(self.fields)
        rows = {
            layout: np.nan_to_num(np.column_stack(list(fields.numbers.values())))
            for layout, fields in self.fields.items()
            if fields.numbers
        }
        self._rows = {terminal: rows[layout] for terminal, layout in LAYOUTS.items() if layout in rows}

    def numbers(self, card: Card) -> list[float]:
        """The card's numbers from left to right, 0 where they are blank."""
        numbers: list[float] = self._rows[card.type][card.value].tolist()
        return numbers

    def named(self, card: Card) -> dict[str, float]:
        return dict(zip(self.fields[LAYOUTS[card.type]].numbers, self.numbers(card), strict=True))

    def label(self, card: Card) -> str:
        return self.reading.deck.cards[card.index][:8].replace("\t", " ").strip()

    def text(self, card: Card) -> str:
        return self.reading.deck.cards[card.index][:80].replace("\t", " ").rstrip()

    def entries(self, cards: Sequence[Card], count: float, counter: str) -> Iterator[ListEntry]:
        """The first `count` entries of a list. Any more on its last card are pointed out."""
        for card in cards:
            layout = LAYOUTS[card.type]
            assert isinstance(layout, ListLayout)
            numbers, width = self.numbers(card), len(layout.keys)
            for position in range(layout.entries):
                values = numbers[position * width : (position + 1) * width]
                if count > 0:
                    yield ListEntry(card, position + 1, values)
                elif any(values):
                    message = f"this is not read, as it is beyond the count in {counter}"
                    self.warn(card, f"{layout.keys[0]} {position + 1}", message)
                    break
                count -= 1

    def is_blank(self, card: Card, key: str) -> bool:
        return math.isnan(self.fields[LAYOUTS[card.type]][key][card.value])

    def fault(self, card: Card, key: str, message: str) -> None:
        self.fields[LAYOUTS[card.type]].fault(card.value, key, message)

    def warn(self, card: Card, key: str, message: str, kind: str = "") -> None:
        fields = self.fields[LAYOUTS[card.type]]
        if (card.value, key) not in fields.unreadable:
            self.reading.warn(fields.place(card.value, key), message, kind)

    def mean(self, card: Card, key: str, name: str) -> None:
        """Name what a field stands for, for `explain` and for finding the value again."""
        fields = self.fields[LAYOUTS[card.type]]
        if (meanings := fields.meanings.get(key)) is None:
            meanings = fields.meanings[key] = [None] * len(fields)
        assert isinstance(meanings, list)
        meanings[card.value] = name


def _point_out(fields: dict[Layout, Fields]) -> None:
    conditions, options = fields[layouts.CONDITIONS], fields[layouts.OPTIONS]
    warn_outside(
        conditions,
        {
            "ph": ranges.PH,
            "pe": (-20, 25),
            "temperature_c": ranges.TEMPERATURE_C,
            "density_g_cm3": ranges.DENSITY_G_CM3,
        },
    )
    for key in ("ph", "pe", "temperature_c"):
        conditions.warn(key, np.isnan(conditions[key]), "is read as 0")
    temperatures = fields[layouts.TEMPERATURES]
    warn_outside(temperatures, dict.fromkeys(temperatures.numbers, ranges.TEMPERATURE_C))
    for key in ("print_iterations", "print_matrix"):
        options.warn(key, options[key] > 0, "is ignored, as the iteration is not the original's")
    names = fields[layouts.NAME]
    unexplained = (names["has_expression"] == 2) & (names["gamma_formula"] != 2)
    names.warn("has_expression", unexplained, "acts as 0")
