"""The columns that a survey asks for, from a table as it stands or from the results of a run."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from functools import cache
from typing import Any

import numpy as np

from aquadeck.inputs.loading import load
from aquadeck.inputs.reading import ReadOptions
from aquadeck.outputs.stream import Output
from aquadeck.outputs.warnings import summarise
from aquadeck.registry import detect
from aquadeck.tasks.survey.classes import Values
from legacy_io.cards.deck import deck_of
from legacy_io.cards.text import Input, named, read_bytes, text_of
from legacy_io.tables.analyses import READ_AS_WATER
from legacy_io.tables.grid import Grid, grid_of
from legacy_io.tables.numbers import Value, is_missing, is_number
from legacy_io.tables.signature import is_table, is_workbook
from models.core.provenance import AquadeckError, Diagnostic, InputError, file_error

_LISTED = 30
_TITLE = re.compile(r"title|sample|name|site|station|well|id\b", re.IGNORECASE)
_LOGARITHMS = ("si:", "extra:log_")
_UNIT = re.compile(
    r"\s*[(\[].*[)\]]$|[\s_,]+(?:pp[mbt]|%|pct|[mnu\u00b5\u03bc]?(?:g|mol|eq)[/_]?(?:l|kg|g|t))$", re.I
)


@dataclass
class Samples:
    """`headings` and `values` are by the name that was asked for. `numbers` count what `counted` says."""

    source: str
    numbers: list[int]
    titles: list[str]
    headings: dict[str, str] = field(default_factory=dict)
    values: dict[str, Values] = field(default_factory=dict)
    groups: list[str] | None = None
    warnings: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)
    ok: bool = True
    counted: str = "row"


@dataclass(frozen=True)
class Wanted:
    """The columns of numbers, the column of groups, and how to run a deck for them."""

    columns: tuple[str, ...]
    by: str | None
    options: ReadOptions
    fix: Iterable[str] | str = ()
    corrected: bool = False
    keep_going: bool = False

    @property
    def names(self) -> tuple[str, ...]:
        return self.columns if self.by is None else (*self.columns, self.by)


def read_samples(source: Input, wanted: Wanted) -> Samples:
    name, content = read_bytes(source)
    if _is_deck(name, content, wanted):
        return _of_run(named(content, name), wanted, wanted.names)

    grid, rows = _without_summaries(grid_of(name, content, wanted.options.get("encoding")))
    lacking = [one for one in wanted.names if not _matches(one, grid.headings)]
    if not (lacking and wanted.options.get("program")):
        return _of_grid(grid, wanted, wanted.names)
    # What the table lacks, such as a species, may be among the results of running it.
    own = _of_grid(grid, wanted, [one for one in wanted.names if one not in lacking])
    ran = _of_run(named(content, name), wanted, lacking, rows)
    groups = own.groups or ran.groups
    headings, values = own.headings | ran.headings, own.values | ran.values
    # The survey has left out the summaries, whatever the run made of them.
    warnings = [one for one in dict.fromkeys(own.warnings + ran.warnings) if READ_AS_WATER not in one]
    faults = list(dict.fromkeys(own.faults + ran.faults))
    return Samples(name, own.numbers, own.titles, headings, values, groups, warnings, faults, ran.ok)


def _is_deck(name: str, content: bytes | str, wanted: Wanted) -> bool:
    if isinstance(content, bytes) and is_workbook(content):
        return False
    text = text_of(name, content, wanted.options.get("encoding"))
    first_cells = [cell.strip('" ') for cell in re.split("[,;|\t]", text.lines[0])]
    if is_table(name, text.lines) or _matches(wanted.columns[0], first_cells):
        return False
    try:
        return bool(wanted.options.get("program") or detect(deck_of(text)))
    except InputError:
        return False


def _without_summaries(grid: Grid) -> tuple[Grid, list[int]]:
    """A sum would pass for the most anomalous of the samples. Also the rows that stay, counted from 1."""
    kept, notices = [], list(grid.notices)
    for row in range(len(grid.rows)):
        if grid.is_summary(row):
            message = f"the row is taken for a summary, and is not read: {grid.text(row, 0)!r}"
            notices.append(Diagnostic(grid.place(row), message, "summary"))
        else:
            kept.append(row)
    if not kept:
        raise InputError(notices[len(grid.notices) :])
    rows, numbers = [grid.rows[row] for row in kept], [grid.numbers[row] for row in kept]
    return replace(grid, rows=rows, numbers=numbers, notices=notices), [row + 1 for row in kept]


def _spellings(heading: str) -> tuple[str, ...]:
    """What may be asked for to get a column, the closest first."""
    short = (
        heading.removeprefix("total:"),
        heading.removeprefix("concentration:"),
        heading.removeprefix("extra:"),
    )
    exact = (heading, *short, _UNIT.sub("", unicodedata.normalize("NFKC", heading)))
    return (*exact, *map(_loosely, exact))


def _loosely(text: str) -> str:
    return text.casefold().replace("\u03bc", "u")  # which makes the micro sign a mu first


def _matches(name: str, headings: Sequence[str]) -> list[int]:
    """The positions of the headings that fit a name best."""
    spellings = [_spellings(heading) for heading in headings]
    for rank, column in enumerate(zip(*spellings, strict=True)):
        asked = name.strip() if 2 * rank < len(spellings[0]) else _loosely(name.strip())
        if found := [position for position, spelling in enumerate(column) if spelling == asked]:
            return found
    return []


def _find(source: str, name: str, headings: Sequence[str], advice: str = "") -> int:
    found = _matches(name, headings)
    if len(found) > 1:
        alike = " and ".join(repr(headings[position]) for position in found[:_LISTED])
        raise file_error(source, f"has several columns for {name!r}: {alike}")
    if not found:
        near = [one for one in headings if name.casefold() in one.casefold()] + get_close_matches(
            name, headings
        )
        choices = list(dict.fromkeys(filter(None, near if near and len(headings) > _LISTED else headings)))
        listed = ", ".join(choices[:_LISTED]) + (" and more" * (len(choices) < len(headings) > _LISTED))
        raise file_error(source, f"has no column {name!r}; choose from {listed}{advice}")
    return found[0]


def _of_grid(grid: Grid, wanted: Wanted, names: Sequence[str]) -> Samples:
    advice = "; for a species, name the program that is to compute it with --program"
    advice *= bool(_matches("pH", grid.headings))
    positions = {name: _find(grid.name, name, grid.headings, advice) for name in names}
    title, rows = _title_column(grid, set(positions.values())), range(len(grid.rows))
    samples = Samples(
        grid.name, grid.numbers, ["" if title is None else grid.text(row, title) for row in rows]
    )
    samples.warnings = summarise(grid.notices)
    faults: list[Diagnostic] = []
    for name, position in positions.items():
        samples.headings[name] = grid.headings[position]
        if name == wanted.by:
            samples.groups = [grid.text(row, position) for row in rows]
        if name in wanted.columns:
            _check_kind(samples, name)
            values = grid.values(position, faults)
            faults += [
                Diagnostic(grid.place(row, position), _negative(value) + "; write a detection limit as <0.01")
                for row, value in enumerate(values)
                if value and value.number < 0
            ]
            values = [None if value and value.number < 0 else value for value in values]
            samples.values[name] = _values(samples, name, values)
    if faults and not wanted.keep_going:
        raise InputError(faults)
    samples.faults = summarise(faults)
    return samples


def _title_column(grid: Grid, used: set[int]) -> int | None:
    free = [position for position in range(len(grid.headings)) if position not in used]
    named = [position for position in free if _TITLE.match(grid.headings[position])]
    named.sort(key=lambda position: grid.headings[position] != "title")
    worded = [n for n in free if not is_number(grid.rows[0][n]) and not is_missing(grid.rows[0][n])]
    return next(iter(named + worded), None)


def _of_run(source: Input, wanted: Wanted, names: Sequence[str], table_rows: Sequence[int] = ()) -> Samples:
    """With `table_rows`, an entry for each of those rows of a table, which is empty if it did not run."""
    output = Output(load(source, wanted.options, wanted.keep_going).fixing(wanted.fix, wanted.corrected))
    is_kept = cache(lambda heading: any(_matches(name, [heading]) for name in (*names, "number", "title")))
    # A result leaves out a total of zero, but a punched zero was sought and not found, which a blank was not.
    problem, seen, rows = output.case.problem, dict[str, Any](), []
    waters = [] if any(job.steps for job in problem.jobs) else problem.waters
    for position, row in enumerate(output.rows()):
        totals = waters[position].totals if position < len(waters) else {}
        row |= {f"total:{name}": 0.0 for name, total in totals.items() if total == 0}
        seen |= row
        rows.append({heading: cell for heading, cell in row.items() if is_kept(heading)})
    if table_rows:
        if len(rows) != len(problem.waters):
            message = "gives other than one result for each row, so the two cannot be joined"
            raise file_error(output.source_name, message)
        by_number = {water.number: row for water, row in zip(problem.waters, rows, strict=True)}
        rows = [by_number.get(number, {"title": ""}) | {"number": number} for number in table_rows]

    numbers, headings = [row["number"] for row in rows], list(seen)
    samples = Samples(
        output.source_name, numbers, [row["title"] for row in rows], ok=not output.tally.unsound
    )
    samples.warnings, samples.counted = output.warnings(), "result"
    samples.faults = output.faults()
    for name in names:
        heading = samples.headings[name] = headings[_find(samples.source, name, headings)]
        cells = [row.get(heading) for row in rows]
        if name == wanted.by:
            samples.groups = ["" if cell is None else str(cell) for cell in cells]
        if name in wanted.columns:
            _check_kind(samples, name)
            if any(isinstance(cell, str) for cell in cells):
                raise AquadeckError(f"{heading} holds text, and the method is for concentrations")
            values = [None if cell is None else Value(float(cell)) for cell in cells]
            for number, value in zip(numbers, values, strict=True):
                if value and value.number < 0:
                    raise file_error(samples.source, f"sample {number} ({heading}): {_negative(value)}")
            samples.values[name] = _values(samples, name, values)
    return samples


def _check_kind(samples: Samples, name: str) -> None:
    heading = samples.headings[name]
    message = f"{heading} holds logarithms already, and the method is for concentrations"
    if heading.startswith(_LOGARITHMS):
        raise AquadeckError(message)
    if _UNIT.sub("", heading).casefold() in ("ph", "pe"):  # a correlation with them still means something
        samples.warnings.append(f"{samples.source}: {message}")


def _negative(value: Value) -> str:
    return f"expected a value that is not negative, as its logarithm is taken, found {value.number:.10g}"


def _values(samples: Samples, name: str, values: Sequence[Value | None]) -> Values:
    numbers = np.array([value.number if value else np.nan for value in values])
    if zeros := int((numbers == 0).sum()):
        said = "1 zero counts" if zeros == 1 else f"{zeros} zeros count"
        samples.warnings.append(f"{samples.source}: {samples.headings[name]}: {said} as below detection")
    return Values(
        numbers, np.array([bool(value and value.below) for value in values], dtype=bool) | (numbers == 0)
    )
