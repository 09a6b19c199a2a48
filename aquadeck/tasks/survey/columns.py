"""The columns that a survey asks for, from a table as it stands or from the results of a run."""

import re
import shlex
import unicodedata
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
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
from legacy_io.cards.text import Input, Text, named, read_bytes, text_of
from legacy_io.tables.grid import Grid
from legacy_io.tables.headings import IncompleteHeadingError, read_heading
from legacy_io.tables.reshape import key_of
from legacy_io.tables.rows import is_word
from legacy_io.tables.shapes import grid_of, table_options, text_or_workbook
from legacy_io.tables.signature import is_table
from models.core.provenance import AquadeckError, Diagnostic, InputError, file_error
from models.numerics.arrays import Bools, Floats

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
    given = wanted.options
    decoded = text_or_workbook(name, content, given.get("encoding"))
    if isinstance(decoded, Text) and _is_deck(name, text_of(name, content, given.get("encoding")), wanted):
        return _of_run(named(content, name), wanted, wanted.names)

    options = table_options(
        given.get("units"), given.get("columns"), given.get("missing"), decimal=given.get("decimal")
    )
    grid = grid_of(name, decoded, options, lambda headings: all(_matches(n, headings) for n in wanted.names))
    lacking = [column for column in wanted.names if not _columns_for(column, grid, not given.get("program"))]
    if not (lacking and given.get("program")):
        return _of_grid(grid, wanted, wanted.names)
    # What the table lacks, such as a species, may be among the results of running it.
    own = _of_grid(grid, wanted, [column for column in wanted.names if column not in lacking])
    ran = _of_run(named(content, name), wanted, lacking, range(1, len(grid) + 1))
    groups = own.groups or ran.groups
    headings, values = own.headings | ran.headings, own.values | ran.values
    warnings = list(dict.fromkeys(own.warnings + ran.warnings))
    faults = list(dict.fromkeys(own.faults + ran.faults))
    return Samples(name, own.numbers, own.titles, headings, values, groups, warnings, faults, ran.ok)


def _is_deck(name: str, text: Text, wanted: Wanted) -> bool:
    first_cells = [cell.strip('" ') for cell in re.split("[,;|\t]", text.lines[0])]
    is_expected = bool(wanted.options.get("units") or wanted.options.get("columns"))
    if is_table(name, text.lines, is_expected) or _matches(wanted.columns[0], first_cells):
        return False
    try:
        return bool(wanted.options.get("program") or detect(deck_of(text)))
    except InputError:
        return False


def _columns_for(name: str, grid: Grid, by_quantity: bool = True) -> list[int]:
    """By the file's heading or the one that it is read by; or else the preferred column of that quantity."""
    columns = [n for n in range(len(grid.headings)) if grid.renamed.get(n) != ""]
    for headings in ([grid.renamed.get(n, "") for n in columns], [grid.headings[n] for n in columns]):
        if found := _matches(name, headings):
            return [columns[position] for position in found]
    if (
        not by_quantity or re.search("[+-]", name) or (key := key_of(name)) is None
    ):  # a charge names a species
        return []
    ranked = []
    for column in columns:
        with suppress(IncompleteHeadingError):
            heading = read_heading(grid.meaning(column), "mmol/L")
            if heading and heading.key == key and not grid.is_empty(column):
                ranked.append((heading.preference, column))
    return [column for preference, column in ranked if preference == min(ranked)[0]]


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


def _single(source: str, name: str, headings: Sequence[str], found: list[int], advice: str = "") -> int:
    if len(found) > 1:
        alike = " and ".join(repr(headings[position]) for position in found[:_LISTED])
        raise file_error(source, f"has several columns for {name!r}: {alike}")
    if not found:
        near = [heading for heading in headings if name.casefold() in heading.casefold()] + get_close_matches(
            name, headings
        )
        choices = list(dict.fromkeys(filter(None, near if near and len(headings) > _LISTED else headings)))
        listed = ", ".join(choices[:_LISTED]) + (" and more" * (len(choices) < len(headings) > _LISTED))
        raise file_error(source, f"has no column {name!r}; choose from {listed}{advice}")
    return found[0]


def _of_grid(grid: Grid, wanted: Wanted, names: Sequence[str]) -> Samples:
    advice = "; for a species, name the program that is to compute it with --program"
    advice *= bool(_matches("pH", grid.headings))
    positions = {
        name: _single(grid.name, name, grid.headings, _columns_for(name, grid), advice) for name in names
    }
    title = _title_column(grid, {*positions.values(), *grid.flags.values()})
    samples = Samples(grid.name, grid.numbers, [""] * len(grid) if title is None else grid.texts(title))
    warnings, faults = list(grid.notices), list[Diagnostic]()
    columns = {name: grid.read(position) for name, position in positions.items() if name in wanted.columns}
    for name, numbers in columns.items():
        position = positions[name]
        for row in np.flatnonzero(numbers.values < 0).tolist():
            numbers.faults[row] = _negative(numbers.values[row])
        for row in np.flatnonzero(numbers.below & np.isnan(numbers.values)).tolist():
            numbers.faults[row] = (
                f"expected a number or a detection limit, found {grid.text(row, position)!r}"
            )
        for row, message in numbers.faults.items():
            code = shlex.quote(grid.text(row, position))
            advice = f"; write a detection limit as <0.01, or if it is no value pass --missing {code}"
            faults.append(Diagnostic(grid.place(row, position), message + advice))
            numbers.values[row], numbers.below[row] = np.nan, False
        warnings += [
            Diagnostic(grid.place(row, position), text, "cell") for row, text in numbers.remarks.items()
        ]
    samples.warnings = summarise(warnings)
    for name, position in positions.items():
        samples.headings[name] = grid.meaning(position)
        if name == wanted.by:
            samples.groups = grid.texts(position)
        if name in columns:
            _check_kind(samples, name)
            below = columns[name].below & ~np.isnan(columns[name].values)
            samples.values[name] = _values(samples, name, columns[name].values, below)
    if faults and not wanted.keep_going:
        raise InputError(faults)
    samples.faults = summarise(faults)
    return samples


def _title_column(grid: Grid, used: set[int]) -> int | None:
    free = [position for position in range(len(grid.headings)) if position not in used]
    named = [position for position in free if _TITLE.match(grid.headings[position])]
    named.sort(key=lambda position: grid.headings[position] != "title")
    worded = [n for n in free if is_word(grid.cells(n)[0])]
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
        heading = samples.headings[name] = headings[
            _single(samples.source, name, headings, _matches(name, headings))
        ]
        cells = [row.get(heading) for row in rows]
        if name == wanted.by:
            samples.groups = ["" if cell is None else str(cell) for cell in cells]
        if name in wanted.columns:
            _check_kind(samples, name)
            if any(isinstance(cell, str) for cell in cells):
                raise AquadeckError(f"{heading} holds text, and the method is for concentrations")
            values = np.array(cells, dtype=np.float64)
            for number, value in zip(numbers, values.tolist(), strict=True):
                if value < 0:
                    raise file_error(samples.source, f"sample {number} ({heading}): {_negative(value)}")
            samples.values[name] = _values(samples, name, values, values == 0)
    return samples


def _check_kind(samples: Samples, name: str) -> None:
    heading = samples.headings[name]
    message = f"{heading} holds logarithms already, and the method is for concentrations"
    if heading.startswith(_LOGARITHMS):
        raise AquadeckError(message)
    if _UNIT.sub("", heading).casefold() in ("ph", "pe"):  # a correlation with them still means something
        samples.warnings.append(f"{samples.source}: {message}")


def _negative(value: float) -> str:
    return f"expected a value that is not negative, as its logarithm is taken, found {value:.10g}"


def _values(samples: Samples, name: str, numbers: Floats, below: Bools) -> Values:
    if zeros := int((numbers == 0).sum()):
        said = "1 zero counts" if zeros == 1 else f"{zeros} zeros count"
        samples.warnings.append(f"{samples.source}: {samples.headings[name]}: {said} as below detection")
    return Values(numbers, below | (numbers == 0))
