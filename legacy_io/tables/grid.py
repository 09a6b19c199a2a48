"""A table of any shape as headings and columns of cells that know where they stand in their file."""

import re
import shlex
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from legacy_io.tables.numbers import (
    GROUPING_POINT,
    Cell,
    NumberColumn,
    Padded,
    decimal_marks,
    is_missing,
    is_number,
    read_column,
)
from models.core.provenance import Diagnostic, InputError, Place, file_error

MAX_COLUMNS = 2000
MAX_CELLS = 20_000_000

_DEFUSED = re.compile(r"'\s*[=+@-]")
_MISSING_CODES = [-(10.0**nines - 1) - rest for nines in range(3, 9) for rest in (0, 0.9, 0.99)]

# Text is held as one string with a cell to a line, which takes a tenth of the memory.
Packed = str | list[Cell]


@dataclass(frozen=True)
class CellPlace(Place):
    """A place in a table. `card` is the row, `field` the heading, and `column` counts from 0."""

    column: int | None = None

    def __str__(self) -> str:
        column = "" if self.column is None else f", column {column_letters(self.column)}"
        return f"{self.file}, row {self.card}{column}" + (f" ({self.field})" if self.field else "")


def column_letters(column: int) -> str:
    return (column_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


@dataclass
class Grid:
    """One sample to a row and one quantity to a column, whatever the file's shape. Both count from 0."""

    name: str
    headings: list[str]
    columns: list[Packed]
    numbers: list[int]  # of the rows, as the file counts them; in a transposed file, of its columns
    heading_number: int
    notices: list[Diagnostic] = field(default_factory=list)
    shape: str = "a table of analyses"
    # An agency's export lists all that it holds, so its gaps and duplicates are warnings, and not errors.
    is_export: bool = False
    stated_unit: str = ""  # in a title above the headings
    # By column: the heading that a code stands for, the one that the user gives, and the column of its flags.
    meanings: dict[int, str] = field(default_factory=dict)
    renamed: dict[int, str] = field(default_factory=dict)
    flags: dict[int, int] = field(default_factory=dict)
    unit_columns: list[int] = field(default_factory=list)
    split_from: dict[int, int] = field(default_factory=dict)  # the file's column, of one for a second unit
    missing: tuple[str, ...] = ()
    decimal_mark: str = ""  # as the user states it
    file_headings: Sequence[str] = ()  # of a file with one result to a row
    # Where the file has no columns of its own, or is transposed: the line of each heading, and of each cell.
    heading_lines: list[int] | None = None
    cell_lines: list[dict[int, int]] | None = None
    remarks: list[tuple[int, int | None, str]] = field(default_factory=list)  # row, column and warning
    _unpacked: dict[int, Sequence[Cell]] = field(default_factory=dict, repr=False)

    def __len__(self) -> int:
        return len(self.numbers)

    def place(self, row: int | None, column: int | None = None) -> Place:
        """Where a cell stands or, without a row, its heading."""
        heading = "" if column is None else self.headings[column]
        line = self.heading_number if row is None else self.numbers[row]
        if self.heading_lines is None:
            return CellPlace(self.name, line, field=heading, column=self.split_from.get(column or 0, column))
        if self.cell_lines is None:
            return CellPlace(
                self.name,
                self.heading_lines[column or 0],
                field=heading,
                column=None if row is None else line - 1,
            )
        if column is not None:
            line = self.heading_lines[column] if row is None else self.cell_lines[column].get(row, line)
        return CellPlace(self.name, line, field=heading)

    def meaning(self, column: int) -> str:
        """The heading to read a column by."""
        return self.renamed.get(column) or self.meanings.get(column) or self.headings[column]

    def option(self, column: int, heading: str) -> str:
        """The `--column` that gives a column another heading."""
        own = self.headings[column]
        stems = [stem(other).casefold() for other in self.headings]
        if column in self.split_from:  # the heading is the file's, and the unit each row's
            own, heading = stem(own), re.sub(r" \([^()]*?( as \w+)?\)$", r"\1", heading)
        elif stem(own) and stems.count(stem(own).casefold()) == 1:
            own = stem(own)
        elif not own or [other.casefold() for other in self.headings].count(own.casefold()) > 1:
            own = f"column {column_letters(column)}"
        return f"--column {shlex.quote(f'{own}={heading}')}"

    def cells(self, column: int) -> Sequence[Cell]:
        packed = self.columns[column]
        return packed.split("\n") if isinstance(packed, str) else packed

    def texts(self, column: int) -> list[str]:
        packed = self.columns[column]
        is_plain = isinstance(packed, str) and "'" not in packed
        return packed.split("\n") if is_plain else [text_of_cell(cell) for cell in self.cells(column)]  # type: ignore[union-attr]

    def text(self, row: int, column: int) -> str:
        if column not in self._unpacked:
            self._unpacked[column] = self.cells(column)
        return text_of_cell(self._unpacked[column][row])

    def release(self) -> None:
        """Free the cells that `text` has unpacked."""
        self._unpacked.clear()

    def is_empty(self, column: int) -> bool:
        packed = self.columns[column]
        return all(map(is_missing, packed.strip("\n").split("\n") if isinstance(packed, str) else packed))

    def is_numeric(self, column: int) -> bool:
        """Whether most of its first cells are numbers."""
        packed = self.columns[column]
        cells = packed.lstrip("\n")[:2000].split("\n") if isinstance(packed, str) else packed
        given = [cell for cell in cells if not is_missing(cell)][:200]
        return 2 * sum(map(is_number, given)) >= len(given) > 0

    def read(self, column: int) -> NumberColumn:
        """A column's numbers, with what its flags say of them."""
        flags = self.texts(self.flags[column]) if column in self.flags else []
        if flags and column in self.split_from:  # the flags of the other units' rows are not this column's
            flags = [flag * (cell != "") for flag, cell in zip(flags, self.cells(column), strict=True)]
        numbers = read_column(self.cells(column), self._decimal_marks(column), self.missing, flags)
        for row in np.flatnonzero(np.isin(numbers.values, _MISSING_CODES)).tolist():
            numbers.remarks[row] = (
                f"{numbers.values[row]:.10g} is taken for a missing-value code, and left out"
            )
            numbers.values[row], numbers.below[row] = np.nan, False
        return numbers

    def _decimal_marks(self, column: int) -> set[str]:
        """The user's, or those of the column or, where its cells do not tell, of the whole table."""
        if self.decimal_mark:
            return {"."} if self.decimal_mark == "." else {",", GROUPING_POINT}
        lines = self._lines(column)
        own = decimal_marks(lines)
        if own == {"."} or not ("." in lines or "," in lines):
            return own
        return own | (self._shared_marks & {GROUPING_POINT}) if own else self._shared_marks

    @cached_property
    def _shared_marks(self) -> set[str]:
        # A column with words in it may number its sites 1.1 and 1.2 in any locale.
        numeric = filter(self.is_numeric, range(len(self.columns)))
        return {mark for column in numeric for mark in decimal_marks(self._lines(column))}

    def _lines(self, column: int) -> str:
        packed = self.columns[column]
        return (
            packed if isinstance(packed, str) else "\n".join(cell for cell in packed if isinstance(cell, str))
        )


class GridBuilder:
    """Gathers the cells of a file that gives them one at a time, each under its own heading."""

    def __init__(self, name: str, shape: str) -> None:
        self._lines: list[dict[int, int]] = []
        self._cells: list[dict[int, Cell]] = []
        self._columns: dict[str, list[int]] = {}
        self.grid = Grid(name, [], [], [], 1, shape=shape, is_export=True, cell_lines=self._lines)

    def add_row(self, line: int) -> int:
        self.grid.numbers.append(line)
        return len(self.grid) - 1

    def put(self, row: int, heading: str, cell: Cell, line: int) -> int:
        """A second value for one row and heading opens a second column. Returns the column."""
        columns = self._columns.setdefault(heading, [])
        column = next((column for column in columns[-20:] if row not in self._cells[column]), None)
        if column is None:
            columns.append(column := self._add_column(heading))
        self._cells[column][row], self._lines[column][row] = cell, line
        return column

    def flag(self, row: int, column: int, flag: str) -> None:
        if column not in self.grid.flags:
            self.grid.flags[column] = self._add_column(f"flag of {self.grid.headings[column]}")
        self._cells[self.grid.flags[column]][row] = flag

    def _add_column(self, heading: str) -> int:
        self.grid.headings.append(heading)
        self._cells.append({})
        self._lines.append({})
        return len(self._cells) - 1

    def finish(self) -> Grid:
        grid = self.grid
        if len(grid) * len(self._cells) > 10 * MAX_CELLS:
            raise too_many_cells(grid.name)
        grid.heading_lines = [next(iter(lines.values()), 1) for lines in self._lines]
        for cells in self._cells:
            column: list[Cell] = [""] * len(grid)
            for row, cell in cells.items():
                column[row] = cell
            grid.columns.append(pack(column))
        return grid


def too_many_cells(name: str) -> InputError:
    return file_error(name, f"has more than the limit of {MAX_CELLS:,} cells; split it")


def pack(cells: Sequence[Cell]) -> Packed:
    try:
        lines = "\n".join(cells)  # type: ignore[arg-type]
    except TypeError:
        return list(cells)
    if lines.count("\n") >= len(cells) or any(
        blank in f"\n{lines}\n" for blank in ("  ", " \n", "\n ", "\t")
    ):
        return "\n".join([" ".join(str(cell).split()) for cell in cells])
    return lines


def text_of_cell(cell: Cell) -> str:
    if isinstance(cell, float):
        return f"{cell:.{cell.decimals}f}" if isinstance(cell, Padded) else f"{cell:.15g}"
    return cell[1:] if _DEFUSED.match(cell) else cell  # the mark that keeps text from being a formula


def stem(heading: str) -> str:
    """Without the unit in brackets at its end."""
    return re.sub(r"\s+[(\[][^()\[\]]*[)\]]$", "", heading)
