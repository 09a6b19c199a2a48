"""One value of each quantity for each row, from the columns that offer one. All rows are read at once."""

import math
import shlex
from dataclasses import dataclass

import numpy as np

from legacy_io.cards import reading as ranges
from legacy_io.cards.reading import Reading
from legacy_io.tables import vocabulary as keys
from legacy_io.tables.grid import Grid, column_letters, stem
from legacy_io.tables.headings import ColumnMeaning
from legacy_io.tables.numbers import NumberColumn
from legacy_io.tables.shapes import BELOW_DETECTION
from legacy_io.tables.unit_columns import is_concentration_unit
from legacy_io.tables.units import CONDITION_UNITS
from models.core.analysis import OXIDATION_STATES, Change, Note, Subject, moles_in
from models.core.names import ALKALINITY
from models.core.provenance import Diagnostic, InputError
from models.numerics.arrays import Bools, Floats, Integers

_USUAL = {keys.PH: ranges.PH, keys.TEMPERATURE: ranges.TEMPERATURE_C, keys.EH: (-2, 2), keys.PE: (-30, 30)}
_POSSIBLE = {keys.PH: (-5, 20), keys.TEMPERATURE: (-50, 380), keys.DENSITY: (0.5, 3), keys.EH: (-8, 8)}
_POSSIBLE |= {keys.PE: (-99, 99)}
_LARGEST = 1e15  # of any other number, in any unit
_POSITIVE_CODES = [10.0**nines - 1 for nines in range(4, 9)] + [999.9, 999.99, 9999.9, 9999.99]
_RULES = {"zero": "zero", "half": "half the limit", "limit": "the limit"}


def possible_range(key: str) -> tuple[float, float]:
    return _POSSIBLE.get(key, (-_LARGEST if key == ALKALINITY else 0, _LARGEST))


def positions(where: Bools) -> list[int]:
    rows: list[int] = np.flatnonzero(where).tolist()
    return rows


@dataclass
class Quantity:
    """Each row's value, in the unit of the column that it came from. Without one, NaN and column -1."""

    values: Floats
    columns: Integers

    @property
    def given(self) -> Bools:
        return self.columns >= 0

    def drop(self, where: Bools) -> None:
        self.values[where], self.columns[where] = np.nan, -1

    def fill(self, where: Bools, values: Floats, columns: Integers | int) -> None:
        self.values, self.columns = (
            np.where(where, values, self.values),
            np.where(where, columns, self.columns),
        )


class Quantities(dict[str, Quantity]):
    """By their keys, with what there is to say of each row. Faults and warnings go to the reading."""

    def __init__(
        self, grid: Grid, headings: dict[int, ColumnMeaning], rule: str | None, reading: Reading
    ) -> None:
        self.grid, self.headings, self._rule, self._reading = grid, headings, rule, reading
        self.notes: list[tuple[Note, Bools]] = []
        self.warnings: dict[int, list[str]] = {}
        self.codes: dict[str, None] = {}  # the faulty cells, as `--missing` would name them
        for row, column, remark in grid.remarks:
            self.warn(row, column, remark, "remark on a cell")
        for key in dict.fromkeys(heading.key for heading in headings.values()):
            if key not in keys.TEXTS:
                self._choose(key)

    def __missing__(self, key: str) -> Quantity:
        self[key] = Quantity(np.full(len(self.grid), np.nan), np.full(len(self.grid), -1))
        return self[key]

    def note(
        self, where: Bools, change: Change, text: str, name: str = "", subject: Subject | None = None
    ) -> None:
        if where.any():
            self.notes.append((Note(change, text, name, Subject.TOTALS if name else subject), where))

    def warn(self, row: int, column: int | None, message: str, kind: str) -> None:
        self._reading.warn(self.grid.place(row, column), message, kind)
        own = message if column is None else f"{self.grid.headings[column]}: {message}"
        self.warnings.setdefault(row, []).append(own)

    def fault(self, row: int, column: int | None, message: str) -> None:
        self._reading.fault(self.grid.place(row, column), message, row + 1)

    def moles_per_unit(self, key: str) -> Floats:
        """Of each row's value. Those of the bases are equivalents."""
        factors = np.full(len(self.grid.headings) + 1, np.nan)
        for column in set(self[key].columns.tolist()):
            if column >= 0:
                factors[column] = _moles_per_unit(self.headings[column])
        return factors[self[key].columns]

    def moles(self, key: str) -> Floats:
        return self[key].values * self.moles_per_unit(key)

    def _choose(self, key: str) -> None:
        """Each row takes the most preferred of the columns that it fills."""
        quantity, free = self[key], np.ones(len(self.grid), dtype=bool)
        ranked = sorted((heading.preference, n) for n, heading in self.headings.items() if heading.key == key)
        for preference, column in ranked:
            heading, numbers = self.headings[column], self.grid.read(column)
            values = numbers.values
            if heading.scale != 1 or heading.offset:
                values = tidied(values * heading.scale + heading.offset)
            is_filled = ~np.isnan(values) | numbers.below
            is_filled[list(numbers.faults)] = True
            if (is_second := is_filled & quantity.given).any():
                self._pass_over(column, np.where(numbers.below, np.nan, values), is_second)
            for row, remark in numbers.remarks.items():
                if free[row]:
                    self.warn(row, column, remark, "remark on a cell")
            taken = is_filled & free
            values = self._checked(column, self._with_limits(column, values, numbers, taken), numbers, taken)
            quantity.fill(taken & ~np.isnan(values), values, column)
            free &= ~taken
            if heading.electrode:
                text = f"the reading must be converted to Eh, and is against {heading.electrode.name}"
                self.note(taken, Change.ASSUMED, text)
            elif preference.is_stand_in:
                self.note(taken, Change.ASSUMED, f"{stem(self.grid.meaning(column))!r} gives the {key}")
            elif preference.fraction == 2 and (
                len(ranked) > 1 or key not in (*OXIDATION_STATES, keys.HARDNESS)
            ):
                self.note(taken, Change.ASSUMED, "a total is all dissolved", key)

    def _pass_over(self, column: int, values: Floats, where: Bools) -> None:
        heading = self.headings[column]
        key, own, quantity = heading.key, heading.preference, self[heading.key]
        tolerance = 0.05 if heading.measure else 0.005  # for the rounding of one value in two units
        chosen = self.moles(key)
        differs = np.abs(values * _moles_per_unit(heading) - chosen) > tolerance * np.abs(chosen)
        for first in sorted(set(quantity.columns[where].tolist())):
            rows, preferred = where & (quantity.columns == first), self.headings[first].preference
            if preferred == own and self.grid.cell_lines is not None:
                for row in positions(rows & differs):
                    self.warn(
                        row, column, f"is not read, as the sample has another result for {key}", "second"
                    )
            elif preferred == own and key != keys.CONDUCTANCE and not self.grid.is_export:
                message = f"{key} is also given in column {column_letters(first)}, and differs; "
                message += f"choose with {self.grid.option(column, '')} or {self.grid.option(first, '')}"
                for row in positions(rows & differs):
                    self.fault(row, column, message)
            elif preferred.is_unnamed and preferred[:2] == own[:2] and preferred.fraction < own.fraction:
                self.note(rows, Change.DROPPED, "a total, as the dissolved value is preferred", key)
            elif preferred[:3] == own[:3] and preferred.place < own.place:
                self.note(rows, Change.DROPPED, "a laboratory value, as the field value is preferred", key)
            else:
                self.note(
                    rows & differs,
                    Change.DROPPED,
                    "a second column for one quantity; see `aquadeck explain`",
                    key,
                )

    def _with_limits(self, column: int, values: Floats, numbers: NumberColumn, taken: Bools) -> Floats:
        """With a number in place of each detection limit."""
        heading, below = self.headings[column], numbers.below & taken
        rule = self._rule or ("zero" if self.grid.is_export else None)
        is_concentration = heading.measure is not None or heading.key == keys.OXYGEN
        has_no_limit = np.isnan(values) & (rule != "zero")
        for row in positions(below & (has_no_limit | (rule is None or not is_concentration))):
            text = self.grid.text(row, column)
            text = f"<{text}" if text[:1].isdigit() and column in self.grid.flags else text or "<"
            if not is_concentration:
                numbers.faults[row] = (
                    f"expected a number, found {text!r}: only a concentration has a detection limit"
                )
            elif not has_no_limit[row]:
                self.fault(row, column, f"{text} needs a rule: pass --below-detection zero, half or limit")
            elif self.grid.is_export:
                self.warn(row, column, "not detected, with no limit stated, and left out", "no limit")
            else:
                numbers.faults[row] = (
                    f"expected a number, found {text!r}, which states no detection limit "
                    "(--below-detection zero takes it as 0)"
                )
        if rule is None or not is_concentration:
            return np.where(below, np.nan, values)
        if heading.key == keys.OXYGEN:  # any part of the limit would give the pe of an oxic water
            self.note(below, Change.ASSUMED, "no oxygen, as none was detected")
            return np.where(below, 0.0, values)
        text = f"{_RULES[rule]}, for values below detection" + " without --below-detection" * (not self._rule)
        self.note(below & ~has_no_limit, Change.ASSUMED, text, heading.key)
        return np.where(below, 0.0 if rule == "zero" else values * BELOW_DETECTION[rule], values)

    def _checked(self, column: int, values: Floats, numbers: NumberColumn, taken: Bools) -> Floats:
        key = self.headings[column].key
        low, high = possible_range(key)
        unit = f" {next(iter(CONDITION_UNITS[key]))}" if key in CONDITION_UNITS else ""
        impossible = taken & ((values < low) | (values > high))
        for row in positions(impossible):
            expected = "0 or more" if values[row] < 0 == low else f"{low:g} to {high:g}{unit}"
            numbers.faults[row] = f"expected {expected}, found {values[row]:.10g}"
        for row, message in numbers.faults.items():
            if taken[row]:
                self._refuse_second_table(row, column)
                self.fault(row, column, message + self._way_past(row, column, numbers))
        values = np.where(impossible, np.nan, values)
        low, high = _USUAL.get(key, (-math.inf, math.inf))
        for row in positions(taken & ((values < low) | (values > high))):
            self.warn(row, column, f"{values[row]:.10g} is outside {low:g} to {high:g}{unit}", key)
        for row in positions(taken & np.isin(numbers.values, _POSITIVE_CODES) & ~impossible):
            message = f"{numbers.values[row]:.10g} is read as a number; if it is a code, pass --missing"
            self.warn(row, column, f"{message} {numbers.values[row]:.10g}", "code")
        if key == keys.EH and self.headings[column].scale != 1 and 0 < np.fmax.reduce(np.abs(values)) < 1e-3:
            option = self.grid.option(column, "Eh (V)")
            for row in positions(taken) if not self.headings[column].electrode else ():
                self.warn(row, column, f"every value is under 1 mV; if they are volts, pass {option}", key)
        return values

    def _refuse_second_table(self, row: int, column: int) -> None:
        """Leaving out a row of new headings or units would misread all the rows under it."""
        text, own = self.grid.text(row, column), self.grid.headings[column]
        is_heading = text in self.grid.headings or text in map(stem, self.grid.headings)
        if text and text not in own and (is_heading or is_concentration_unit(text)):
            message = f"{text!r} starts a table with other headings or units; put that in a file of its own"
            raise InputError([Diagnostic(self.grid.place(row, column), message)])

    def _way_past(self, row: int, column: int, numbers: NumberColumn) -> str:
        number = numbers.values[row]
        code = self.grid.text(row, column) if np.isnan(number) else f"{number:.10g}"
        holds_a_value = np.isnan(number) and code[:1] not in "<>#" and any(map(str.isdigit, code))
        if not code or "," in code or len(code) > 40 or holds_a_value:
            return ""
        if self.headings[column].key == keys.PH:
            return f"; --missing {shlex.quote(code)} --keep-going leaves the row out"
        self.codes[code] = None
        return f"; if it stands for no value, pass --missing {shlex.quote(code)}"


def tidied(values: Floats) -> Floats:
    """As `tidy` does: to 13 digits, without the noise of a change of unit."""
    decimals = 12 - np.floor(np.log10(np.abs(values)))
    power = 10.0 ** np.where(np.abs(decimals - 11) <= 11, decimals, np.nan)  # exact up to 1E22
    return np.where(np.isnan(power), values, np.rint(values * power) / power)


def _moles_per_unit(heading: ColumnMeaning) -> float:
    """1 for a condition."""
    return moles_in(keys.MEASURED_AS.get(heading.key, heading.key), heading.measure) if heading.measure else 1
