"""Tables that state their units in a column: one for the whole row, or one after each result."""

import re

from legacy_io.tables import vocabulary as keys
from legacy_io.tables.grid import MAX_COLUMNS, Grid, pack
from legacy_io.tables.headings import IncompleteHeadingError, plain_spelling, read_heading
from legacy_io.tables.numbers import is_missing
from legacy_io.tables.units import split_unit
from models.core.provenance import Diagnostic, InputError, file_error

_UNITS = re.compile(r"\b(?:units?|uom|einheit|unites?|unidad(?:es)?)\b")
_OF_THE_ROW = re.compile(rf"(?:(?:conc\w*|results?|reported|input) )?{_UNITS.pattern}(?: of \w+)?")


def is_concentration_unit(text: str) -> bool:
    unit, rest = split_unit(plain_spelling(f" {text}"))
    return unit is not None and rest.split()[:1] in ([], ["as"])


def apply_unit_columns(grid: Grid) -> None:
    """Put the units into the headings. A column in several units becomes a column for each."""
    if grid.heading_lines is not None:
        return
    columns = range(len(grid.headings))
    stating = [
        column
        for column in columns
        if column not in grid.renamed
        and _UNITS.search(plain_spelling(grid.headings[column]))
        and not grid.is_numeric(column)
        and any(map(is_concentration_unit, set(grid.texts(column))))
    ]
    lacking = [column for column in columns if _lacks_concentration_unit(grid, column)]
    if len(stating) == 1 and _OF_THE_ROW.fullmatch(plain_spelling(grid.headings[stating[0]])):
        if not lacking and len({*filter(is_concentration_unit, set(grid.texts(stating[0])))}) > 1:
            message = (
                "states several units, and the headings their own; take those out with --column, or pass"
            )
            raise InputError(
                [Diagnostic(grid.place(None, stating[0]), f"{message} {grid.option(stating[0], '')}")]
            )
        sources = dict.fromkeys(lacking, stating[0])
    else:
        sources = {_result_of(grid, column, lacking): column for column in stating}
    for column in lacking:
        if column in sources:
            _split_by_unit(grid, column, sources[column])


def _lacks_concentration_unit(grid: Grid, column: int) -> bool:
    try:
        read_heading(grid.meaning(column))
    except IncompleteHeadingError as error:
        is_condition = error.key in (keys.TEMPERATURE, keys.EH, keys.DENSITY, keys.CONDUCTANCE)
        is_ambiguous = grid.meaning(column) in ("I", "SI")
        return error.lacks_unit and not (is_condition or is_ambiguous) and grid.renamed.get(column) != ""
    return False


def _result_of(grid: Grid, units: int, lacking: list[int]) -> int:
    """The column that `Ca unit` names. A bare `Unit` follows its result, or that one's flags."""
    if name := _UNITS.sub("", plain_spelling(grid.headings[units])).strip():
        return next((column for column in lacking if plain_spelling(grid.headings[column]) == name), -1)
    return units - 2 if grid.flags.get(units - 2) == units - 1 else units - 1


def _split_by_unit(grid: Grid, column: int, source: int) -> None:
    cells, units, heading = grid.cells(column), grid.texts(source), grid.headings[column]
    rows = [row for row, cell in enumerate(cells) if not is_missing(cell)]
    for row in {units[row]: row for row in reversed(rows)}.values():
        if not is_concentration_unit(units[row]):
            message = f"expected a unit such as mg/L for {heading}, found {units[row][:40]!r}"
            raise InputError(
                [
                    Diagnostic(
                        grid.place(row, source), f"{message}; to use --units, pass {grid.option(source, '')}"
                    )
                ]
            )
    grid.unit_columns.append(source)
    renamed = grid.renamed.get(column)
    for position, unit in enumerate(dict.fromkeys(units[row] for row in rows)):
        target = len(grid.headings) if position else column
        if target >= MAX_COLUMNS:
            raise file_error(
                grid.name, f"has more than the limit of {MAX_COLUMNS} columns, with one for each unit"
            )
        grid.headings[target : target + 1] = [f"{heading} ({unit})"]
        grid.columns[target : target + 1] = [
            pack([cell if own == unit else "" for cell, own in zip(cells, units, strict=True)])
        ]
        grid.split_from[target] = column
        if renamed:
            grid.renamed[target] = f"{renamed} ({unit})"
        if column in grid.flags:
            grid.flags[target] = grid.flags[column]
