"""A table's rows as water analyses, and analyses as a table's rows."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

from legacy_io.cards import reading as ranges
from legacy_io.cards.deck import Deck
from legacy_io.cards.reading import Reading
from legacy_io.tables import headings as keys
from legacy_io.tables.grid import Grid, column_letters
from legacy_io.tables.headings import Heading, read_heading
from legacy_io.tables.numbers import is_missing
from models.core.analysis import (
    ALKALINITIES,
    CARBON,
    COUPLE_TOTALS,
    SCALES,
    SOLUTES,
    Analysis,
    Change,
    Note,
    PeFrom,
    Subject,
    measure_of,
    moles_in,
    pe_of_oxygen,
    tidy,
    volts_per_pe,
)
from models.core.names import ALKALINITY, CARBONATE_ALKALINITY, TOTAL_CARBON
from models.core.provenance import AquadeckError, Place
from models.core.units import Measure

# The part of its limit that a value such as <0.01 is taken as.
BELOW_DETECTION = {"zero": 0.0, "half": 0.5, "limit": 1.0}
READ_AS_WATER = "the row looks like a summary, and is read as a water"

_TEXTS = (keys.TITLE, keys.DATE, keys.PE_FROM)
_UNITS = {keys.TEMPERATURE: "C", keys.EH: "V", keys.DENSITY: "g/cm3", keys.OXYGEN: "mg/L"}
_UNITS |= {keys.CONDUCTANCE: "uS/cm"}
_USUAL = {keys.PH: ranges.PH, keys.TEMPERATURE: ranges.TEMPERATURE_C, keys.EH: (-2, 2), keys.PE: (-30, 30)}
_POSSIBLE = {keys.PH: (-5, 20), keys.TEMPERATURE: (-50, 370), keys.DENSITY: (0.5, 3), keys.EH: (-8, 8)}
_POSSIBLE |= {keys.PE: (-99, 99)}
_LARGEST = 1e15  # of any other number, in any unit

Found = dict[str, tuple[float, Heading, int]]  # a row's numbers, each with its heading and column


class TableReading(Reading):
    """One pass over a table. `analyses` are the rows that have no faults, numbered from 1."""

    def __init__(self, grid: Grid, below_detection: str | None = None) -> None:
        if below_detection not in (None, *BELOW_DETECTION):
            raise AquadeckError(
                f"below_detection must be one of {', '.join(BELOW_DETECTION)}, not {below_detection!r}"
            )
        super().__init__(Deck(grid.name, [], [], grid.notices))
        self.grid = grid
        self.below_detection = below_detection
        self.headings = self._read_headings()
        self.analyses: list[Analysis] = []
        self._columns: dict[int, dict[str, int]] = {}
        for row in range(0 if self.faults else len(grid.rows)):
            analysis = self._read_row(row)
            if analysis and analysis.number not in self.faulty_samples:
                self.analyses.append(analysis)

    def locate(self, sample: int, key: str) -> Place:
        names = {"ph": keys.PH, "temperature_c": keys.TEMPERATURE, "density_g_cm3": keys.DENSITY}
        names |= {"eh_v": keys.EH, "oxygen_mg_l": keys.OXYGEN}
        if sample not in self._columns:
            return Place(self.name)
        return self.grid.place(sample - 1, self._columns[sample].get(names.get(key, key)))

    def __str__(self) -> str:
        """What `explain` shows: how each column is read."""
        count = len(self.grid.rows)
        lines = [f"{self.name}: table of analyses, {count} row{'s' * (count != 1)}", ""]
        for column, text in enumerate(self.grid.headings):
            meaning = "not read"
            if heading := self.headings.get(column):
                unit = heading.measure or _UNITS.get(heading.key)
                meaning = ", ".join([heading.key, str(unit)] if unit else [heading.key])
                meaning += ", converted" * (heading.scale != 1 or heading.offset != 0)
            lines.append(f"    {column_letters(column):>3}  {text:<40} {meaning}")
        return "\n".join(lines)

    def _read_headings(self) -> dict[int, Heading]:
        grid, headings, unknown = self.grid, {}, []
        for column, text in enumerate(grid.headings):
            if all(is_missing(row[column]) for row in grid.rows) and text.lower() != "ph":
                continue
            try:
                heading = read_heading(text)
            except ValueError as error:
                self.fault(grid.place(None, column), str(error))
                continue
            if heading is None and any(row[column] in ("<", ">") for row in grid.rows):
                message = (
                    "expected each < in the cell of its number, as in <0.01, and not in a column of flags"
                )
                self.fault(grid.place(None, column), message)
            elif heading is None:
                unknown.append(column)
            else:
                headings[column] = heading
        found = {heading.key for heading in headings.values()}
        if keys.TITLE not in found and unknown[:1] == [0] and not grid.text(0, 0)[:1].isdigit():
            headings = {unknown.pop(0): Heading(keys.TITLE), **headings}
        if keys.PH not in found:
            self.fault(grid.place(None), "expected the headings of water analyses, with a column 'pH'")
        if unknown:
            names = ", ".join(repr(grid.headings[n] or column_letters(n)) for n in unknown)
            self.warn(grid.place(None), f"not read, as no program takes them or they are not known: {names}")
        return headings

    def _read_row(self, row: int) -> Analysis | None:
        grid, notes = self.grid, []
        if grid.is_summary(row):
            self.warn(grid.place(row), f"{READ_AS_WATER}: {grid.text(row, 0)!r}", "summary")
        texts: dict[str, list[str]] = {key: [] for key in _TEXTS}
        found: Found = {}
        below = []
        for column, heading in self.headings.items():
            if heading.key in texts:
                texts[heading.key] += filter(None, [grid.text(row, column)])
                continue
            try:
                if (value := grid.value(row, column)) is None:
                    continue
                number = tidy(value.number * heading.scale + heading.offset)
                if value.below:
                    number = self._below(number, heading, grid.text(row, column))
                    if heading.key == keys.OXYGEN:
                        number = 0.0  # any part of the limit would give the pe of an oxic water
                        notes.append(Note(Change.ASSUMED, "no oxygen, as none was detected"))
                    else:
                        below.append(heading.key)
                self._check(number, heading, row, column)
                if heading.key in found:
                    other = column_letters(found[heading.key][2])
                    raise ValueError(f"{heading.key} is also given in column {other}; keep one of them")
                found[heading.key] = number, heading, column
            except ValueError as error:
                self.fault(grid.place(row, column), str(error), row + 1)
        if below:
            rule = {"zero": "zero", "half": "half the limit", "limit": "the limit"}[str(self.below_detection)]
            notes.append(
                Note(Change.ASSUMED, f"{rule}, for values below detection", ", ".join(below), Subject.TOTALS)
            )
        self._columns[row + 1] = {key: column for key, (_, _, column) in found.items()}
        if row + 1 in self.faulty_samples:
            return None
        try:
            return _analysis(row + 1, found, {key: " ".join(words) for key, words in texts.items()}, notes)
        except ValueError as error:
            self.fault(grid.place(row), str(error), row + 1)
            return None

    def _below(self, limit: float, heading: Heading, text: str) -> float:
        if heading.measure is None and heading.key != keys.OXYGEN:
            raise ValueError(f"expected a number, found {text!r}: only a concentration has a detection limit")
        if self.below_detection is None:
            raise ValueError(f"{text} needs a rule: pass --below-detection zero, half or limit")
        return limit * BELOW_DETECTION[self.below_detection]

    def _check(self, number: float, heading: Heading, row: int, column: int) -> None:
        key = heading.key
        low, high = possible_range(key)
        unit = f" {_UNITS[key]}" if key in _UNITS else ""
        if number < 0 == low:
            raise ValueError(f"expected 0 or more, found {number:.10g}; write a detection limit as <0.01")
        if not low <= number <= high:
            raise ValueError(f"expected {low:g} to {high:g}{unit}, found {number:.10g}")
        low, high = _USUAL.get(key, (-math.inf, math.inf))
        if not low <= number <= high:
            self.warn(
                self.grid.place(row, column), f"{number:.10g} is outside {low:g} to {high:g}{unit}", key
            )


def possible_range(key: str) -> tuple[float, float]:
    return _POSSIBLE.get(key, (-_LARGEST if key == ALKALINITY else 0, _LARGEST))


def _analysis(number: int, found: Found, texts: dict[str, str], notes: list[Note]) -> Analysis:
    values = {key: value for key, (value, _, _) in found.items()}
    measures = {key: heading.measure for key, (_, heading, _) in found.items() if heading.measure}
    if keys.PH not in values:
        raise ValueError("expected a pH, which every program needs")
    if keys.TEMPERATURE not in values:
        notes.append(Note(Change.ASSUMED, "25 C, as no temperature is given"))
    _settle_carbon(values, measures, notes)
    ph, temperature_c = values[keys.PH], values.get(keys.TEMPERATURE, 25.0)
    pe_from = _pe_from(texts[keys.PE_FROM], values, notes)
    pe = values[keys.PE] if pe_from == PeFrom.PE else None
    if pe_from == PeFrom.EH:
        pe = values[keys.EH] / volts_per_pe(temperature_c)
    elif pe_from in (PeFrom.OXYGEN, PeFrom.SATO):
        pe = pe_of_oxygen(values[keys.OXYGEN], ph, temperature_c, sato=pe_from == PeFrom.SATO)
    analysis = Analysis(
        number,
        texts[keys.TITLE],
        temperature_c,
        ph,
        {name: values[name] for name in measures},
        measures,
        values.get(keys.DENSITY),
        pe_from,
        pe,
        values[keys.EH] if pe_from == PeFrom.EH else None,
        values.get(keys.OXYGEN),
        values.get(keys.CONDUCTANCE),
        texts[keys.DATE],
        notes=tuple(notes),
    )
    if not analysis.water_kg_l > 0:
        raise ValueError("the dissolved solids weigh more than the solution; check the units and the density")
    return analysis


def _settle_carbon(values: dict[str, float], measures: dict[str, Measure], notes: list[Note]) -> None:
    """Leave one kind of carbon: with the pH, any one fixes the others."""
    ions = {key: measures.pop(key) for key in (keys.BICARBONATE, keys.CARBONATE) if key in measures}
    given = [name for name in CARBON if name in measures]
    if ions and not given:
        first = next(iter(ions.values()))
        if len({SCALES[measure.unit][2] for measure in ions.values()}) > 1:
            raise ValueError("expected HCO3 and CO3 both per litre or both per kilogram, to add them up")
        measures[ALKALINITY] = first
        equivalents = sum(values[key] * moles_in(ALKALINITY, measure) for key, measure in ions.items())
        values[ALKALINITY] = tidy(equivalents / moles_in(ALKALINITY, first))
        notes.append(Note(Change.ASSUMED, f"the titration alkalinity is that of {' and '.join(ions)}"))
    elif unused := [*given[1:], *ions]:
        if given[0] == CARBONATE_ALKALINITY and keys.BICARBONATE in ions:
            bicarbonate = values[keys.BICARBONATE] * moles_in(ALKALINITY, ions[keys.BICARBONATE])
            if bicarbonate > 1.1 * values[given[0]] * moles_in(given[0], measures[given[0]]):
                raise ValueError(
                    "the bicarbonate exceeds the carbonate alkalinity, which stands for HCO3 and CO3 "
                    "together; if that column is CO3 alone, head it 'CO3'"
                )
        notes.append(Note(Change.DROPPED, f"{', '.join(unused)}, as {given[0]} fixes the carbon"))
        for name in given[1:]:
            del measures[name]


def _pe_from(stated: str, values: dict[str, float], notes: list[Note]) -> PeFrom | None:
    given = {
        PeFrom.PE: keys.PE in values,
        PeFrom.EH: keys.EH in values,
        PeFrom.OXYGEN: values.get(keys.OXYGEN, 0) > 0,
        PeFrom.SATO: values.get(keys.OXYGEN, 0) > 0,
    } | {couple: all(values.get(name, 0) > 0 for name in names) for couple, names in COUPLE_TOTALS.items()}
    if stated.lower() == "none":
        return None
    if stated:
        chosen = next((one for one in given if stated.lower() in (one.lower(), one.name.lower())), None)
        if chosen is None:
            raise ValueError(
                f"expected 'pe from' to be pe, Eh, oxygen, Sato, sulphide or none, not {stated!r}"
            )
        if not given[chosen]:
            raise ValueError(f"the pe is to come from {chosen}, for which the row has no data")
        return chosen
    chosen = next((one for one in given if given[one]), None)
    if chosen == PeFrom.PE and given[PeFrom.EH]:
        notes.append(Note(Change.DROPPED, "the Eh, as a pe is given"))
    elif chosen in (PeFrom.OXYGEN, *COUPLE_TOTALS):
        notes.append(
            Note(
                Change.ASSUMED,
                f"the pe is that of equilibrium with the {chosen}",
                subject=Subject.SOURCE_OF_PE,
            )
        )
    return chosen


def rows_of(analyses: Sequence[Analysis]) -> tuple[list[str], Iterable[dict[str, Any]]]:
    """Headings and rows that read back as the same analyses. A total has a column for each of its units."""
    rows = [_row(analysis) for analysis in analyses]
    used = {heading: None for row in rows for heading, value in row.items() if value not in (None, "")}
    order = {name: position for position, name in enumerate(map(_label, SOLUTES))}
    first = [heading for heading in _row(Analysis(0, "", 0, 0)) if heading in used]
    totals = sorted(used.keys() - first, key=lambda one: (order.get(one.partition(" (")[0], len(order)), one))
    return first + totals, rows


def _row(analysis: Analysis) -> dict[str, Any]:
    pe_from = analysis.pe_from
    stated = {None: "none", PeFrom.SATO: "Sato"}.get(pe_from, pe_from)
    could_set_pe = analysis.oxygen_mg_l or any(
        analysis.totals.get(reduced) for reduced, _ in COUPLE_TOTALS.values()
    )
    return {
        "Sample": analysis.title or f"Sample {analysis.number}",
        "Date": analysis.date,
        "Temperature (C)": analysis.temperature_c,
        "pH": analysis.ph,
        "Density (g/cm3)": analysis.density_g_cm3,
        "Eh (V)": analysis.eh_v,
        "pe": tidy(analysis.pe or 0.0) if pe_from == PeFrom.PE else None,
        "Dissolved oxygen (mg/L)": analysis.oxygen_mg_l,
        "pe from": str(stated) if could_set_pe else "",
        "Conductance (uS/cm)": analysis.conductance_us_cm,
    } | {_heading(name, analysis.measures[name]): value for name, value in analysis.totals.items()}


def _label(name: str) -> str:
    return "Inorganic carbon" if name == TOTAL_CARBON else name


def _heading(name: str, measure: Measure) -> str:
    if name in SOLUTES:
        measure = measure_of(name, *measure)
    is_evident = name not in ALKALINITIES and name != "Si" and measure.as_formula == _label(name)
    return f"{_label(name)} ({measure.unit if is_evident else measure})"
