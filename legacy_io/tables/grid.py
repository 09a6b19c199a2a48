"""Any CSV or xlsx file as headings and rows of cells that know where they stand."""

import csv
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice

from legacy_io.cards.text import Input, Text, read_bytes, text_of
from legacy_io.tables.numbers import Cell, Padded, Value, decimal_marks, is_missing, is_number, read_value
from legacy_io.tables.signature import is_workbook
from models.core.provenance import Diagnostic, InputError, Place, file_error

MAX_COLUMNS = 2000

_DELIMITERS = "\t;|,"  # the first wins a tie
_LOOKAHEAD = 50  # rows among which the headings are sought
_UNIT = re.compile(
    r"[(\[]?(?:[mun\u00b5\u03bc]?(?:g|mol|eq|s) ?/ ?\w+|pp[mb]|epm|(?:\u00b0|\u00ba|deg ?)?[cf]\b|m?v\b|%"
    r"|s\.?u\b|(?:ph |std |standard )?units?\b).*",
    re.IGNORECASE,
)
_BASIS = re.compile(r"(?:\S+ )?\(?(as \w+)\)?", re.IGNORECASE)
_SUMMARY = re.compile(
    r"(?:(?:grand )?totals?|sum|mean|average|median|(?:min|max)(?:imum)?|(?:std?|standard)\.? ?dev(?:iation)?"
    r"|(?:detection|reporting) limits?|lod|loq|mdl)[.:]?",
    re.IGNORECASE,
)
_DEFUSED = re.compile(r"'\s*[=+@-]")

Row = tuple[int, list[Cell]]  # with its number in the file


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
    """The rows under the headings, none empty and all of their length. Both are indexed from 0."""

    name: str
    headings: list[str]
    rows: list[list[Cell]]
    numbers: list[int]  # of the rows, as the file counts them
    heading_number: int
    notices: list[Diagnostic] = field(default_factory=list)

    def place(self, row: int | None, column: int | None = None) -> Place:
        """Where a cell stands or, without a row, its heading."""
        number = self.heading_number if row is None else self.numbers[row]
        return CellPlace(
            self.name, number, field="" if column is None else self.headings[column], column=column
        )

    def text(self, row: int, column: int) -> str:
        return _text(self.rows[row][column])

    def is_summary(self, row: int) -> bool:
        """Whether a row among others is named like a statistic or a limit, and so may be no sample."""
        return len(self.rows) > 1 and _SUMMARY.fullmatch(self.text(row, 0)) is not None

    def value(self, row: int, column: int) -> Value | None:
        """A cell's number, or None if it has none. The ValueError is the message of a fault."""
        return read_value(self.rows[row][column], self._decimal_marks[column])

    def values(self, column: int, faults: list[Diagnostic]) -> list[Value | None]:
        """A column's numbers. A cell that cannot be read is None, and adds a fault."""
        values: list[Value | None] = []
        for row in range(len(self.rows)):
            try:
                values.append(self.value(row, column))
            except ValueError as error:
                faults.append(Diagnostic(self.place(row, column), str(error)))
                values.append(None)
        return values

    @cached_property
    def _decimal_marks(self) -> list[set[str]]:
        """Those of each column or, where its cells do not tell, of the whole table."""
        columns = [set(column) for column in zip(*self.rows, strict=True)]
        own = [decimal_marks(cells) for cells in columns]
        # A column with words in it may number its sites 1.1 and 1.2 in any locale.
        numeric = (n for n, cells in enumerate(columns) if 2 * sum(map(_is_word, cells)) < len(cells))
        shared = {mark for n in numeric for mark in own[n]}
        return [marks or shared for marks in own]


def read_grid(source: Input, encoding: str | None = None) -> Grid:
    return grid_of(*read_bytes(source), encoding)


def grid_of(name: str, content: bytes | str, encoding: str | None = None) -> Grid:
    if isinstance(content, bytes) and is_workbook(content):
        return _grid_of_workbook(name, content)
    return _grid_of_text(text_of(name, content, encoding, record_lengths=()))


def _grid_of_workbook(name: str, content: bytes) -> Grid:
    """The first sheet that holds numbers under headings."""
    from legacy_io.tables.workbook import sheets_of

    if not content.startswith(b"PK"):
        raise file_error(name, "is an xls workbook, or a protected one; save it as xlsx or CSV")
    sheets = {
        title: rows
        for title, cells in sheets_of(name, content).items()
        if (rows := [row for row in enumerate(cells, 1) if _is_filled(row[1])])
    }
    if not sheets:
        raise file_error(name, "is empty")
    chosen = next((title for title, rows in sheets.items() if _numbers_found(rows)), next(iter(sheets)))
    others = ", ".join(repr(title) for title in sheets if title != chosen)
    notices = [Diagnostic(Place(name), f"the sheet {chosen!r} is read, and not {others}", "sheets")]
    return _grid(name, sheets[chosen], notices if others else [], ragged=True)


def _grid_of_text(text: Text) -> Grid:
    def numbers_found(delimiter: str) -> tuple[int, int]:
        try:
            rows = list(islice(_rows(text, delimiter, strict=False), _LOOKAHEAD))
        except InputError:
            return 0, 0
        return _numbers_found(rows), (len(rows[_heading_row(rows)][1]) if rows else 0)

    stated = re.fullmatch(r'"?sep=([^\s"\w]|\t)"?', text.lines[0], re.IGNORECASE)  # Excel's convention
    rows = list(_rows(text, stated[1] if stated else max(_DELIMITERS, key=numbers_found)))
    return _grid(text.name, rows, list(text.notices), ragged=False)


def _rows(text: Text, delimiter: str, strict: bool = True) -> Iterator[Row]:
    lines = (line.rstrip(" ") + "\n" for line in text.lines)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    number = 1
    try:
        for cells in reader:
            if strict and reader.line_num > number and _swallows_rows(cells, delimiter):
                raise csv.Error
            row: list[Cell] = [" ".join(cell.split()) for cell in cells]
            if _is_filled(row):
                yield number, row
            number = reader.line_num + 1
    except csv.Error:
        raise InputError(
            [Diagnostic(CellPlace(text.name, number), "a quotation mark is not closed")]
        ) from None


def _swallows_rows(cells: list[str], delimiter: str) -> bool:
    """Whether a cell of several lines holds what look like rows of numbers."""
    lines = (line for cell in cells for line in cell.split("\n")[1:])
    return any(sum(is_number(part.strip()) for part in line.split(delimiter)[1:]) > 1 for line in lines) or (
        cells[-1].endswith("\n") and cells[-1].count("\n") > 1
    )


def _grid(name: str, rows: list[Row], notices: list[Diagnostic], ragged: bool) -> Grid:
    start = _heading_row(rows) if rows else 0
    if not rows or not any(map(_is_word, rows[start][1])):
        raise file_error(name, "has no row of headings")
    (number, cells), body = rows[start], rows[start + 1 :]
    headings = [_text(cell) for cell in cells]
    if body and _holds_units(body[0][1]):
        units = [*(_text(cell) for cell in body.pop(0)[1]), *[""] * len(headings)]
        headings = [
            heading if is_missing(unit) else f"{heading} ({unit.strip('()[]')})".lstrip()
            for heading, unit in zip(headings, units, strict=False)
        ]
    for column, cell in enumerate(rows[start - 1][1][: len(headings)] if start else ()):
        if column and (basis := _BASIS.fullmatch(_text(cell))):  # as N, say, over the heading
            headings[column] += f" {basis[1]}"
    while not headings[-1]:
        headings.pop()
    width = len(headings)
    if width > MAX_COLUMNS:
        raise file_error(name, f"has more than the limit of {MAX_COLUMNS} columns")
    # Excel and people repeat the headings where two tables were joined, and end with remarks.
    body = [row for row in body if row[1][:width] != cells[:width] and not all(map(is_missing, row[1]))]
    remarks = []
    while width > 2 and len(body) > 1 and _is_word(body[-1][1][0]) and not _is_filled(body[-1][1][1:]):
        remarks.append(body.pop())
    for row_number, row in (*rows[:start], *reversed(remarks)):
        if row_number > number or sum(map(is_number, row)) > 1:
            message = f"the row is taken for a remark, and is not read: {_text(row[0])[:40]!r}"
            notices.append(Diagnostic(CellPlace(name, row_number), message, "remark"))
    if not body:
        raise file_error(name, f"has no rows under its headings, which are taken to be row {number}")
    faults = []
    for row_number, row in body:
        if _is_filled(row[width:]):
            count = max(n for n, cell in enumerate(row, 1) if cell != "")
            advice = "" if ragged else "; a cell that holds the separator needs quotation marks"
            message = f"expected {width} cells, as there are headings, found {count}{advice}"
            faults.append(Diagnostic(CellPlace(name, row_number), message))
        elif len(row) < width and not ragged:
            message = f"the row has {len(row)} cells for {width} headings; the last are taken to be empty"
            notices.append(Diagnostic(CellPlace(name, row_number), message, "short row"))
    if faults:
        raise InputError(faults)
    filled = [row[:width] + [""] * (width - len(row)) for _, row in body]
    return Grid(name, headings, filled, [row_number for row_number, _ in body], number, notices)


def _heading_row(rows: Sequence[Row]) -> int:
    """The first row with the most words. Over a single column, it is the last word before the numbers."""
    words = [sum(map(_is_word, cells)) * (not _holds_units(cells)) for _, cells in rows[:_LOOKAHEAD]]
    if (
        max(words) == 1
        and 0 in words[1:]
        and all(not _is_filled(cells[1:]) for _, cells in rows[:_LOOKAHEAD])
    ):
        return words.index(0, 1) - 1
    return words.index(max(words))


def _numbers_found(rows: Sequence[Row]) -> int:
    if not rows:
        return 0
    start = _heading_row(rows)
    width = len(rows[start][1])
    return sum(is_number(cell) for _, cells in rows[start + 1 : _LOOKAHEAD] for cell in cells[:width])


def _holds_units(cells: Sequence[Cell]) -> bool:
    given = [_text(cell) for cell in cells if not is_missing(cell)]
    units = [text for text in given if _UNIT.fullmatch(text)]
    return not any(map(is_number, given)) and 2 * len(units) > len(given) and max(map(len, units)) > 1


def _is_word(cell: Cell) -> bool:
    return not is_number(cell) and (cell == "Na" or not is_missing(cell))


def _is_filled(cells: Sequence[Cell]) -> bool:
    return any(cell != "" for cell in cells)


def _text(cell: Cell) -> str:
    if isinstance(cell, float):
        return f"{cell:.{cell.decimals}f}" if isinstance(cell, Padded) else f"{cell:.15g}"
    return cell[1:] if _DEFUSED.match(cell) else cell  # the mark that keeps text from being a formula
