"""Which of a grid's columns are read, as what, and what is said of the others."""

import re
from collections.abc import Iterator

import numpy as np

from legacy_io.cards.reading import Reading
from legacy_io.tables import vocabulary as keys
from legacy_io.tables.grid import Grid, column_letters, stem
from legacy_io.tables.headings import (
    ColumnMeaning,
    IncompleteHeadingError,
    example_heading,
    plain_spelling,
    read_heading,
    resembles,
)
from legacy_io.tables.numbers import is_number
from legacy_io.tables.units import CONDITION_UNITS, ConcentrationUnit, split_unit
from models.core.analysis import CARBON, SOLUTES
from models.core.names import ALKALINITY, CARBONATE_ALKALINITY
from models.core.wording import listed

# A table can do without these, so an incomplete heading is no error. A bare I may be the ionic strength.
_OPTIONAL = (keys.CONDUCTANCE, keys.HARDNESS, keys.HYDROXIDE, "I")
_FREEZING_F = 32
_NO_PH = ", or add one: every program needs a pH, measured or assumed"
_WRITTEN_CONDITIONS = {"Sample", "Temperature (C)", "pH", "Density (g/cm3)", "pe"}


def _unit_in(heading: str) -> ConcentrationUnit | None:
    return split_unit(plain_spelling(heading), 1)[0]


class ColumnReader:
    """`headings` are those of the columns that are read. Faults and warnings go to the reading."""

    def __init__(self, grid: Grid, units: str, reading: Reading) -> None:
        self._grid, self._units, self._reading = grid, units, reading
        self.headings: dict[int, ColumnMeaning] = {}
        self._reasons = {flags: f"flags of column {column_letters(n)}" for n, flags in grid.flags.items()}
        self._reasons |= dict.fromkeys(grid.unit_columns, "units")
        self._unknown: list[int] = []
        self._options: list[str] = []  # that would read columns which look like a quantity
        incomplete = {}
        for column in range(len(grid.headings)):
            try:
                self._read(column)
            except IncompleteHeadingError as error:
                incomplete[column] = error
        for column, problem in incomplete.items():
            self._settle(column, problem)
        self._choose_titles()
        self._split_alkalinity()
        self._report_unknown()
        # A deck's pure water, as `translate` writes it.
        self.is_pure_water = "pe" in grid.headings and {*grid.headings} <= _WRITTEN_CONDITIONS
        has_solutes = any(heading.measure for heading in self.headings.values())
        if not (reading.faults or has_solutes or self.is_pure_water):
            unread = listed([repr(grid.headings[column]) for column in self._unknown])
            options = [*self._options][:5] or ["--column 'HEADING=Ca (mg/L)'"]
            message = "no column is read as a solute" + f", and these are not known: {unread}" * bool(unread)
            reading.fault(grid.place(None), f"{message}; say what they hold, as in {' '.join(options)}")

    def found(self) -> set[str]:
        return {heading.key for heading in self.headings.values()}

    def _read(self, column: int) -> None:
        grid = self._grid
        text, is_renamed = grid.meaning(column), column in grid.renamed
        if column in self._reasons:
            return
        if is_renamed and not grid.renamed[column]:
            self._reasons[column] = "left out by --column"
            return
        if grid.is_empty(column) and text.lower() != "ph":
            self._reasons[column] = "empty"
            return
        if text == "SI" and not is_renamed and any(re.search("[A-Z][a-z]", own) for own in grid.headings):
            self._unknown.append(column)  # a saturation index, where silicon would be Si
            return
        units = "" if text == "I" else self._units
        if is_renamed and (own_unit := grid.headings[column].removeprefix(stem(grid.headings[column]))):
            try:
                read_heading(text)
            except IncompleteHeadingError as error:
                text += own_unit * error.lacks_unit
        if heading := read_heading(text, units):
            self.headings[column] = heading._replace(
                preference=heading.preference._replace(is_unnamed=not is_renamed)
            )
            if units and heading.measure and column:
                self._check_neighbour(column)
        elif is_renamed:
            guess = f"; try {grid.option(column, found[1])}" if (found := resembles(text)) else ""
            message = (
                f"expected --column to give a heading that is known, such as 'Ca (mg/L)', not {text!r}{guess}"
            )
            self._reading.fault(grid.place(None, column), message)
        else:
            self._unknown.append(column)

    def _check_neighbour(self, column: int) -> None:
        """A unit that is merged over several columns is saved in CSV over the first alone."""
        grid, before = self._grid, column
        while before and _unit_in(grid.meaning(before)) is None:
            before -= 1
        unit = _unit_in(grid.meaning(before))
        if unit and before != column and before in self.headings and unit != _unit_in(f"x {self._units}"):
            option = grid.option(column, example_heading(self.headings[column].key, unit))
            message = (
                f"is read in {self._units}; if it shares the unit of column {column_letters(before)}, pass"
            )
            self._reading.warn(grid.place(None, column), f"{message} {option}", "shared unit")

    def _settle(self, column: int, error: IncompleteHeadingError) -> None:
        """An incomplete heading is an error, unless its numbers show their unit or it can be done without."""
        grid, key, place = self._grid, error.key, self._grid.place(None, column)
        if not any(map(is_number, grid.cells(column))):
            self._unknown.append(column)
            return
        if error.lacks_unit and key in (keys.TEMPERATURE, keys.DENSITY):
            values = grid.read(column).values
            low, high = np.fmin.reduce(values), np.fmax.reduce(values)
            if (low < _FREEZING_F and high <= 100) if key == keys.TEMPERATURE else 0.9 < low <= high < 2:
                self.headings[column] = ColumnMeaning(key)
                unit = next(iter(CONDITION_UNITS[key]))
                self._reading.warn(place, f"has no unit, and its values can only be in {unit}")
                return
        is_millivolts = error.lacks_unit and key == keys.EH and (abs(grid.read(column).values) > 2).any()
        option = grid.option(column, "Eh (mV)" if is_millivolts else error.example)
        if error.lacks_unit and keys.MEASURED_AS.get(key, key) in SOLUTES and key != "I":
            message = f"{error}; pass --units {grid.stated_unit or 'mg/L'} or the like, or {option}"
        elif not error.example:
            message = f"{error}; give its true unit with --column, or leave it out with {option}"
        else:
            message = f"{error}; state it, as in {option}"
        others = (*CARBON, *keys.BASES) if key in (*CARBON, *keys.BASES) else (key, keys.MEASURED_AS.get(key))
        is_optional = key in _OPTIONAL or (key == keys.EH and not error.lacks_unit)
        has_other = column not in grid.split_from and (self.found() - {keys.CARBONATE}) & {*others}
        if column not in grid.renamed and (is_optional or has_other):
            self._reasons[column] = f"not read: {error}"
            self._reading.warn(place, f"not read: {message}")
        else:
            self._reading.fault(place, message)

    def _choose_titles(self) -> None:
        titles = {n: heading.preference for n, heading in self.headings.items() if heading.key == keys.TITLE}
        if not titles and self._unknown[:1] == [0] and not self._grid.text(0, 0)[:1].isdigit():
            self.headings[self._unknown.pop(0)] = ColumnMeaning(keys.TITLE)
        for column, preference in titles.items():
            if preference > min(titles.values()):
                del self.headings[column]

    def _split_alkalinity(self) -> None:
        """Beside a bicarbonate or hydroxide alkalinity, a carbonate alkalinity is that of CO3 alone."""
        parts = (
            n for n, heading in self.headings.items() if heading.key in (keys.BICARBONATE, keys.HYDROXIDE)
        )
        if any("alk" in self._grid.meaning(column).lower() for column in parts):
            for column, heading in self.headings.items():
                if heading.key == CARBONATE_ALKALINITY and column not in self._grid.renamed:
                    self.headings[column] = heading._replace(key=keys.CARBONATE)

    def _report_unknown(self) -> None:
        grid, found = self._grid, self.found()
        found |= {ALKALINITY} if keys.BICARBONATE in found else set()
        numeric = [n for n in self._unknown if grid.is_numeric(n) and n not in grid.meanings]
        guesses = {
            n: guess for n in numeric if (guess := resembles(grid.meaning(n))) and guess[0] not in found
        }
        candidates = [column for column, (key, _) in guesses.items() if key == keys.PH]
        if len(candidates) == 1 and plain_spelling(grid.meaning(candidates[0])).split()[0] == "ph":
            self.headings[column := candidates[0]] = ColumnMeaning(keys.PH)
            self._reading.warn(grid.place(None, column), "is taken for the pH, as no other column gives one")
            self._unknown.remove(column)
            del guesses[column]
        rest = [n for n in self._unknown if n not in guesses and (grid.headings[n] or n)]
        rest.sort(key=lambda column: _unit_in(grid.meaning(column)) is None)
        if rest:
            names = listed(
                [repr(grid.headings[n] or column_letters(n)) for n in rest], 10 if grid.is_export else 60
            )
            message = f"not read, as no program takes them or they are not known: {names}"
            self._reading.warn(grid.place(None), message, "unread")
        for column, (_, example) in guesses.items():
            self._options.append(grid.option(column, example))
            message = f"not read; if it holds {example}, pass {self._options[-1]}"
            self._reasons[column] = message
            self._reading.warn(grid.place(None, column), message)
        if keys.PH not in self.found():
            options = [grid.option(column, keys.PH) for column in candidates] or ["--column 'HEADING=pH'"]
            message = "expected the headings of water analyses, with a column 'pH'"
            self._reading.fault(
                grid.place(None),
                f"{message}; name it with {' or '.join(options)}" + _NO_PH * (not candidates),
            )

    def lines(self) -> Iterator[str]:
        """What `explain` shows: how each column is read."""
        grid = self._grid
        for column, text in enumerate(grid.headings):
            if grid.is_export and grid.is_empty(column):
                continue
            meaning = self._reasons.get(column, "not read")
            if heading := self.headings.get(column):
                meaning = self._described(column, heading)
            text += f" = {grid.meaning(column)[:60]}" * (grid.meaning(column) != text)
            where = (
                column_letters(column)
                if grid.heading_lines is None
                else f"row {grid.heading_lines[column]:<3}"
            )
            yield f"    {where:>3}  {text:<40} {meaning}"

    def _described(self, column: int, heading: ColumnMeaning) -> str:
        unit = heading.measure or next(iter(CONDITION_UNITS.get(heading.key, ())), None)
        parts = [heading.key, str(unit)] if unit else [heading.key]
        parts += ["converted"] * (heading.scale != 1 or heading.offset != 0)
        parts += [f"from {heading.electrode.name}"] if heading.electrode else []
        rivals = [(other.preference, n) for n, other in self.headings.items() if other.key == heading.key]
        if heading.key not in keys.TEXTS and (first := min(rivals)[1]) != column:
            parts.append(f"where {self._grid.headings[first]!r} is empty")
        return ", ".join(parts)
