"""SOLUTION blocks as waters."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from legacy_io.cards.grammar import Card, Cards
from legacy_io.phreeqe import layouts
from legacy_io.phreeqe.definitions import Definitions
from legacy_io.phreeqe.layouts import REPORTED_AS_G_MOL, UNITS
from models.core.names import ALKALINITY
from models.core.problem import Redox, Water
from models.core.system import ChemicalSystem
from models.core.units import Measure, Unit
from models.equilibrium.options import CARBON_NUMBER, SolutionOptions

_MASS_UNITS = (Unit.MG_PER_L, Unit.PPM)
_CONDITIONS = ("temperature_c", "ph", "density_g_cm3", "pe")


class _CheckedTotals(NamedTuple):
    """A solution that was read without remark. Others of the same elements and units need no checks."""

    system: ChemicalSystem
    cards: Sequence[Card]
    measures: dict[str, Measure]


class SolutionReader:
    def __init__(self, definitions: Definitions, is_humic: bool) -> None:
        self._definitions = definitions
        self._values = values = definitions.values
        self._is_humic = is_humic
        conditions = values.fields[layouts.CONDITIONS]
        self._conditions = np.column_stack([conditions[key] for key in _CONDITIONS])
        self._numbers = values.fields[layouts.SOLUTION].samples
        self._checked: dict[tuple[float, ...], _CheckedTotals] = {}
        self._repeated_rows: dict[int, int] = {}  # of cards of totals, with the checked card's

    def water(self, block: Cards) -> tuple[Water, int]:
        """The water, and which solution it is."""
        values = self._values
        keyword, heading, card, *cards = block
        humic_charge = None
        if cards and cards[-1].type == "HUMIC":
            humic_charge = self._humic_charge(card, cards.pop())
        elif self._is_humic:
            message = "expected the humic card, with the specific acidity or site density, after this card"
            values.reading.fault(values.reading.deck.place(block[-1].index), message)
        totals, measures = self._totals(card, cards)
        solution = int(values.numbers(keyword)[0])
        carbon = int(values.numbers(card)[1]) if ALKALINITY in totals else CARBON_NUMBER
        conditions = self._conditions[card.value].tolist()
        temperature_c, ph, density, pe = [value if value == value else None for value in conditions]
        options, number = SolutionOptions(solution, carbon, humic_charge), self._numbers[keyword.value]
        title = values.text(heading)
        return Water(
            title, temperature_c, ph, density, Redox(pe=pe), totals, measures, options, number
        ), solution

    def name_repeated_totals(self) -> None:
        """Once all are read, give the unchecked cards the meanings of those that they repeat."""
        fields = self._values.fields[layouts.TOTALS]
        sources = [self._repeated_rows.get(row, row) for row in range(len(fields))]
        fields.meanings = {key: [names[row] for row in sources] for key, names in fields.meanings.items()}

    def _humic_charge(self, card: Card, humic: Card) -> float:
        values = self._values
        if not self._is_humic:
            values.fault(humic, "humic_charge", "edition 1980 has no such card; leave out --edition")
        elif (units := values.named(card)["units"]) != 1:
            values.fault(card, "units", f"expected 1, as Falck's editions take only mmol/L, found {units:g}")
        return values.named(humic)["humic_charge"]

    def _totals(self, card: Card, cards: Sequence[Card]) -> tuple[dict[str, float], dict[str, Measure]]:
        values, reading = self._values, self._values.reading
        count, carbon, units = values.numbers(card)[:3]
        pairs = [number for own in cards for number in values.numbers(own)]
        given, unread = pairs[1 : 2 * int(count) : 2], pairs[2 * int(count) :]
        key = (count, carbon, units, *pairs[::2])
        checked = self._checked.get(key)
        if checked and checked.system is self._definitions.system and min(given) >= 0 and not any(unread):
            for own, earlier in zip(cards, checked.cards, strict=True):
                self._repeated_rows[own.value] = earlier.value
            if carbon:
                self._definitions.element_at(card, "carbon_number", carbon)
            return dict(zip(checked.measures, given, strict=True)), checked.measures
        remarks = len(reading.faults), len(reading.warnings)
        totals, measures = self._checking(card, cards)
        is_whole = 0 < len(totals) == count  # a faulty field reads as 0, and is reported only once
        if is_whole and remarks == (len(reading.faults), len(reading.warnings)) and self._has_weights(totals):
            self._checked[key] = _CheckedTotals(self._definitions.system, cards, measures)
        return totals, measures

    def _has_weights(self, totals: Mapping[str, float]) -> bool:
        """Without one, a total of 0 passes where another would not."""
        return all(totals.values()) or all(
            element.weight_g_mol for element in self._definitions.elements.values()
        )

    def _checking(self, card: Card, cards: Sequence[Card]) -> tuple[dict[str, float], dict[str, Measure]]:
        values = self._values
        count, carbon, code = (int(number) for number in values.numbers(card)[:3])
        units = UNITS[min(max(code, 0), len(UNITS) - 1)]
        if carbon:
            self._definitions.element_at(card, "carbon_number", carbon)
        totals, measures = {}, {}
        for own, position, (number, total) in values.entries(cards, count, "NTOTS"):
            key, total_key = f"element {position}", f"total {position}"
            if not number:
                values.fault(own, key, f"expected {count} totals (NTOTS), found no element number here")
            elif element := self._definitions.element_at(own, key, number):
                name = ALKALINITY if number == carbon else element.name
                values.mean(own, total_key, name)
                if name in totals:
                    values.warn(own, key, f"{name} is already given, and is replaced", "replaced total")
                if total < 0 and name != ALKALINITY:
                    values.fault(own, total_key, f"expected a total of 0 or more, found {total:.10g}")
                if total and not element.weight_g_mol and units[0] in _MASS_UNITS:
                    values.fault(own, key, f"{element.name} has no formula weight, which mass units need")
                totals[name] = total
                measures[name] = _measure(units[name == ALKALINITY], element.weight_g_mol or 0.0)
        if ALKALINITY in measures and measures[ALKALINITY].as_formula == "CO2":
            message = "the alkalinity is divided by the weight of CO2; ELEMENTS can give carbon that of HCO3"
            values.warn(card, "carbon_number", message)
        return totals, measures


def _measure(unit: Unit, weight_g_mol: float) -> Measure:
    formulas = (name for name, weight in REPORTED_AS_G_MOL.items() if abs(weight - weight_g_mol) < 0.01)
    return Measure(unit, next(formulas, None) if unit in _MASS_UNITS else None)
