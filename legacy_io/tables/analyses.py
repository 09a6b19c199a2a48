"""A table's rows as water analyses, and analyses as a table's rows."""

import shlex
from collections.abc import Iterable, Sequence
from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from legacy_io.cards.deck import Deck
from legacy_io.cards.reading import Reading
from legacy_io.tables import vocabulary as keys
from legacy_io.tables.columns import ColumnReader
from legacy_io.tables.derived import PE_SOURCES, derive, pe_sources
from legacy_io.tables.grid import Grid
from legacy_io.tables.quantities import Quantities, positions, possible_range
from legacy_io.tables.shapes import TableOptions
from models.core.analysis import (
    ALKALINITIES,
    COUPLE_TOTALS,
    SCALES,
    SOLUTES,
    Analysis,
    Basis,
    Note,
    PeFrom,
    measure_of,
    pe_of_oxygen,
    tidy,
    volts_per_pe,
)
from models.core.names import TOTAL_CARBON
from models.core.plausibility import MeasuredRows
from models.core.provenance import Place
from models.core.units import Measure
from models.core.weights import formula_weight
from models.numerics.arrays import Bools, Floats, Integers

__all__ = ["TableReading", "possible_range", "rows_of"]

_CHUNK_ROWS = 5000
_CONDITIONS = (keys.TEMPERATURE, keys.PH, keys.DENSITY, keys.PE, keys.EH, keys.OXYGEN, keys.CONDUCTANCE)
_KEYS = {"ph": keys.PH, "temperature_c": keys.TEMPERATURE, "density_g_cm3": keys.DENSITY}
_KEYS |= {"eh_v": keys.EH, "oxygen_mg_l": keys.OXYGEN}


class _RowForm(NamedTuple):
    """What all the rows share that fill the same columns."""

    is_given: list[bool]
    measures: dict[str, Measure]
    notes: tuple[Note, ...]
    pe_from: PeFrom | None


class TableReading(Reading):
    """One pass over a table. `analyses` are the rows that have no faults, numbered from 1."""

    def __init__(self, grid: Grid, options: TableOptions) -> None:
        super().__init__(Deck(grid.name, [], [], grid.notices))
        self.grid = grid
        self.analyses: list[Analysis] = []
        self.advice = ""  # after the faults
        self.measured_rows: MeasuredRows | None = None
        self._columns: dict[str, Integers] = {}
        self._numbers: dict[int, Floats] = {}
        reader = ColumnReader(grid, options.units, self)
        self._headings, self._reader = reader.headings, reader
        self._measures = {n: heading.measure for n, heading in reader.headings.items() if heading.measure}
        if not self.faults:
            with np.errstate(all="ignore"):  # NaN is a missing value
                self._read_rows(Quantities(grid, reader.headings, options.below_detection, self))
        grid.release()

    def locate(self, sample: int, key: str) -> Place:
        if not 1 <= sample <= len(self.grid):
            return Place(self.name)
        return self.grid.place(sample - 1, self._column_of(sample, key))

    def text_of(self, sample: int, key: str) -> str:
        """The cell that a sample's value came from."""
        column = self._column_of(sample, key)
        return "" if column is None else self.grid.text(sample - 1, column)

    def number_of(self, sample: int, key: str) -> float | None:
        """That cell's number, in its own unit."""
        if (column := self._column_of(sample, key)) is None:
            return None
        if column not in self._numbers:
            self._numbers[column] = np.nan_to_num(self.grid.read(column).values)
        return float(self._numbers[column][sample - 1])

    def _column_of(self, sample: int, key: str) -> int | None:
        columns = self._columns.get(_KEYS.get(key, key), ())
        return int(columns[sample - 1]) if 0 < sample <= len(columns) and columns[sample - 1] >= 0 else None

    def __str__(self) -> str:
        """What `explain` shows."""
        count = len(self.grid)
        counted = "row" if self.grid.heading_lines is None else "sample"
        heading = f"{self.name}: {self.grid.shape.removeprefix('a ')}, {count} {counted}{'s' * (count != 1)}"
        return "\n".join([heading, "", *self._reader.lines()])

    def _texts(self, key: str) -> list[str]:
        columns = [self.grid.texts(n) for n, heading in sorted(self._headings.items()) if heading.key == key]
        if len(columns) < 2:
            return columns[0] if columns else [""] * len(self.grid)
        return [" ".join(dict.fromkeys(filter(None, cells))) for cells in zip(*columns, strict=True)]

    def _read_rows(self, found: Quantities) -> None:
        derive(found)
        sources = pe_sources(found, self._texts(keys.PE_FROM))
        self._columns = {key: quantity.columns for key, quantity in found.items()}
        names = [key for key, quantity in found.items() if key in SOLUTES and quantity.given.any()]
        rows = self._rows_to_read(
            found, np.any([found[name].given for name in names] or [sources < 0], axis=0)
        )
        conditions = np.array([found[key].values for key in _CONDITIONS]).T
        totals = np.array([found[name].values for name in names]).reshape(len(names), len(sources)).T
        layouts = np.array(
            [sources, *(found[name].columns for name in names), *(where for _, where in found.notes)],
            dtype=np.int32,
        ).T
        solids_g = sum(
            np.nan_to_num(found.moles(name)) * formula_weight(SOLUTES[name].formulas[0]) for name in names
        )
        is_heavy = {*positions(np.asarray(solids_g) > 400)}  # no density is below 0.5
        titles, dates, pe = self._texts(keys.TITLE), self._texts(keys.DATE), np.full(len(sources), np.nan)
        forms: dict[bytes, _RowForm] = {}
        for start in range(0, len(rows), _CHUNK_ROWS):
            chunk = rows[start : start + _CHUNK_ROWS]
            stated = np.where(np.isnan(conditions[chunk]), None, conditions[chunk]).tolist()  # type: ignore[call-overload]
            for row, layout, own, values in zip(
                chunk, layouts[chunk], stated, totals[chunk].tolist(), strict=True
            ):
                if (form := forms.get(key := layout.tobytes())) is None:
                    form = forms[key] = self._form(layout.tolist(), names, found)
                analysis = _analysis(row + 1, titles[row], dates[row], own, values, form)
                if row in is_heavy and not analysis.water_kg_l > 0:
                    message = (
                        "the dissolved solids weigh more than the solution; check the units and the density"
                    )
                    found.fault(row, None, message)
                    continue
                self.analyses.append(analysis)
                if analysis.pe is not None:
                    pe[row] = analysis.pe
        per = {basis: self._is_per(basis, found, names) & ~found[keys.DENSITY].given for basis in Basis}
        self.measured_rows = MeasuredRows(
            found[keys.TEMPERATURE].values,
            pe,
            per[Basis.LITRE],
            per[Basis.SOLUTION] | per[Basis.WATER],
            found.warnings,
        )
        if 1 < len(found.codes) <= 20:
            self.advice = (
                f"If none of these cells holds a value, pass --missing {shlex.quote(','.join(found.codes))}"
            )

    def _rows_to_read(self, found: Quantities, has_solutes: Bools) -> list[int]:
        is_sound = np.ones(len(self.grid), dtype=bool)
        is_sound[[sample - 1 for sample in self.faulty_samples]] = False
        has_ph = found[keys.PH].given
        for row in positions(is_sound & ~has_ph):
            if self.grid.is_export or not has_solutes[row]:
                self.warn(self.grid.place(row), "the sample has no pH, and is left out", "no pH")
            else:
                found.fault(
                    row, None, "expected a pH, which every program needs; --keep-going leaves the row out"
                )
        for row in positions(is_sound & has_ph & ~has_solutes):
            found.warn(row, None, "no solute is given, so this is pure water", "no solute")
        if not (self.faults or self._reader.is_pure_water or (has_ph & has_solutes).any()):
            self.fault(Place(self.name), "no sample has both a pH and a solute")
            return []
        return positions(is_sound & has_ph)

    def _form(self, layout: list[int], names: list[str], found: Quantities) -> _RowForm:
        source, columns, has_note = layout[0], layout[1 : len(names) + 1], layout[len(names) + 1 :]
        is_given = [column >= 0 for column in columns]
        measures = {
            name: self._measures[n] for name, n in compress(zip(names, columns, strict=True), is_given)
        }
        details: dict[Note, dict[str, None]] = {}
        for note, _ in compress(found.notes, has_note):
            details.setdefault(Note(note.change, note.text, "", note.subject), {})[note.detail] = None
        notes = tuple(note._replace(detail=", ".join(listed)) for note, listed in details.items())
        return _RowForm(is_given, measures, notes, PE_SOURCES[source])

    def _is_per(self, basis: Basis, found: Quantities, names: list[str]) -> Bools:
        own = [column for column, measure in self._measures.items() if SCALES[measure.unit][2] == basis]
        is_per = np.zeros(len(self.grid), dtype=bool)
        for name in names if own else ():
            is_per |= np.isin(found[name].columns, own)
        return is_per


def _analysis(
    number: int, title: str, date: str, conditions: list[Any], totals: list[float], form: _RowForm
) -> Analysis:
    temperature_c, ph, density, pe, eh_v, oxygen_mg_l, conductance = conditions
    pe_from = form.pe_from
    if pe_from is PeFrom.EH:
        pe = eh_v / volts_per_pe(temperature_c)
    elif pe_from in (PeFrom.OXYGEN, PeFrom.SATO):
        pe = pe_of_oxygen(oxygen_mg_l, ph, temperature_c, sato=pe_from is PeFrom.SATO)
    elif pe_from is not PeFrom.PE:
        pe = None
    return Analysis(
        number,
        title,
        temperature_c,
        ph,
        dict(zip(form.measures, compress(totals, form.is_given), strict=True)),
        form.measures,
        density,
        pe_from,
        pe,
        eh_v if pe_from is PeFrom.EH else None,
        oxygen_mg_l,
        conductance,
        date,
        notes=form.notes,
    )


def rows_of(analyses: Sequence[Analysis]) -> tuple[list[str], Iterable[dict[str, Any]]]:
    """Headings and rows that read back as the same analyses. A total has a column for each of its units."""
    rows = [_row(analysis) for analysis in analyses]
    used = {heading: None for row in rows for heading, value in row.items() if value not in (None, "")}
    order = {name: position for position, name in enumerate(map(_label, SOLUTES))}
    first = [heading for heading in _row(Analysis(0, "", 0, 0)) if heading in used]
    totals = sorted(used.keys() - first, key=lambda own: (order.get(own.partition(" (")[0], len(order)), own))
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
