"""A file's rows, and what is no sample among them: titles, headings, units, limits, sums and remarks."""

import csv
import math
import re
from collections.abc import Iterator, Sequence
from itertools import islice

from legacy_io.cards.text import Text
from legacy_io.tables.grid import MAX_COLUMNS, CellPlace, Grid, pack, text_of_cell
from legacy_io.tables.numbers import Cell, Qualifier, is_missing, is_number, qualifier_of
from legacy_io.tables.signature import is_spaced, spaced_cell
from models.core.provenance import Diagnostic, InputError, file_error

LOOKAHEAD = 50  # rows among which the headings are sought

_DELIMITERS = "\t;|,"  # the first wins a tie
_CONCENTRATION = r"[mun\u00b5\u03bc]?(?:g|mol|eq|val)(?: ?[a-z0-9]{1,5})? ?/ ?\w+|pp[mb]|epm"
UNIT = re.compile(
    rf"[(\[]?(?:{_CONCENTRATION}|[mu\u00b5\u03bc](?:g|mol|eq)[ .\u00b7]+(?:l|kg|dm)"
    r"|[mu\u00b5\u03bc](?:s|mhos?) ?/"
    r"|(?:\u00b0|\u00ba|deg(?:rees?|\.)? ?|o)?[cf]\b|\u00b0|celsius|m?v\b|%|[mu\u00b5\u03bc]m\b|meq\b|ntu\b"
    r"|s\.?u\b|(?:ph |std\.? |standard )?units?\b|unitless|none$).*",
    re.IGNORECASE,
)
_PER_LITRE = re.compile(r"[(\[]?(?:[mu\u00b5\u03bc](?:g|mol|eq)/l|ppm)[)\]]?", re.IGNORECASE)
UNITS_LABEL = re.compile(r"(?:\w+ )?units?:?|uom|einheit|unit\u00e9s?|unidad(?:es)?", re.IGNORECASE)
_BASIS = re.compile(r"(?:\S+ )?\(?(as \w+)\)?", re.IGNORECASE)
_GROUP = re.compile(
    r"(?:field|lab(?:oratory)?|dissolved|total)(?: (?:metals?|parameters?|data))?", re.IGNORECASE
)
_SUMMARY = re.compile(
    r"(?:(?:grand |sub-?)?totals?|sum|(?:geo(?:metric)? ?)?mean|average|avg|median|(?:min|max)(?:imum)?|count"
    r"|(?-i:n|std)|%? ?rsd"
    r"|(?:std?|standard)\.? ?dev(?:iation)?|stdev|\d+(?:th)? percentile|mittelwert|summe|moyenne|promedio"
    r"|(?:\w+ )?(?:detection|reporting|quanti\w+) limits?|limits? of \w+|lod|loq|lor|[mp]?[dr]l|pql"
    r"|(?:\w+ )?(?:guidelines?(?: values?)?|mcl)|(?:analytical |test )?method|cas(?: no| number|rn)?)"
    r"(?: ?\(.*\)| of (?:all|the|\d|wells|samples).*| values?)?[.:]?",
    re.IGNORECASE,
)
_LIMIT = re.compile(rf"< ?[0-9.,]+|<? ?[0-9.,]+ ?(?:{_CONCENTRATION}).*", re.IGNORECASE)
_RDB_FORMAT = re.compile(r"\d+[sdn]\t[\dsdn\t]+\s*", re.IGNORECASE)

Row = tuple[int, list[Cell]]  # with its number in the file


def rdb_heading(lines: Sequence[str]) -> int | None:
    """In a file of the USGS's rdb format, the index of the headings. The widths of the fields follow them."""
    filled = list(islice((n for n, line in enumerate(lines) if line.strip() and line[0] != "#"), 2))
    return filled[0] if filled[1:] and _RDB_FORMAT.fullmatch(lines[filled[1]]) else None


def rows_of_text(text: Text) -> list[Row]:
    lines = text.lines
    if (start := rdb_heading(lines)) is not None:
        # Several sites' tables may follow one another, each with its comments.
        numbered = enumerate(islice(lines, start, None), start + 1)
        kept = ((n, line) for n, line in numbered if line.strip() and line[0] != "#")
        return [(n, [*line.split("\t")]) for n, line in kept if not _RDB_FORMAT.fullmatch(line)]
    comments = next((n for n, line in enumerate(lines) if not line.startswith("#")), 0)
    if comments > 2:  # the last of them may be the headings and the units
        text = Text(text.name, [""] * (comments - 2) + lines[comments - 2 :])

    if is_spaced(text.lines):
        return _spaced_rows(text)

    def merit(delimiter: str) -> tuple[int, int]:
        try:
            rows = list(islice(_rows(text, delimiter, strict=False), LOOKAHEAD))
        except InputError:
            return 0, 0
        width = len(rows[heading_row(rows)][1]) if rows else 0
        return numbers_found(rows), width

    stated = re.fullmatch(r'"?sep=([^\s"\w]|\t)"?', lines[0], re.IGNORECASE)  # Excel's convention
    start_of_text = "".join(text.lines[: comments + 4 * LOOKAHEAD])
    used = [delimiter for delimiter in _DELIMITERS if delimiter in start_of_text] or ["\t"]
    if used == [","]:  # one column may have decimal commas
        used = ["\t", ","]
    return list(_rows(text, stated[1] if stated else max(used, key=merit)))


def _spaced_rows(text: Text) -> list[Row]:
    """Blanks cannot show an empty cell, so every row must be full."""
    lines = [(number, line) for number, line in enumerate(text.lines, 1) if line.strip() and line[0] != "#"]
    pattern = spaced_cell(lines[0][1], lines[1][1])
    rows: list[Row] = [
        (number, [cell.strip('"') for cell in pattern.findall(line)]) for number, line in lines
    ]
    width = len(rows[0][1])
    advice = "between blanks, write - for no value, and put a name with a blank in quotation marks"
    if faults := [
        Diagnostic(CellPlace(text.name, number), f"expected {width} cells, found {len(cells)}; {advice}")
        for number, cells in rows
        if len(cells) != width
    ]:
        raise InputError(faults)
    return rows


def _rows(text: Text, delimiter: str, strict: bool = True) -> Iterator[Row]:
    lines = (line.rstrip(" ") + "\n" for line in text.lines)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    number, count = 1, 0
    try:
        for cells in reader:
            if strict and reader.line_num > number and _swallows_rows(cells, delimiter):
                raise csv.Error
            if any(map(str.strip, cells)):
                count += 1
                yield number, (_tidied(cells) if count <= LOOKAHEAD else cells)  # type: ignore[misc]
            number = reader.line_num + 1
    except csv.Error:
        raise InputError(
            [Diagnostic(CellPlace(text.name, number), "a quotation mark is not closed")]
        ) from None


def _tidied(cells: Sequence[Cell]) -> list[Cell]:
    return [" ".join(cell.split()) if isinstance(cell, str) else cell for cell in cells]


def _swallows_rows(cells: list[str], delimiter: str) -> bool:
    """Whether a cell of several lines holds what look like rows of numbers."""
    lines = (line for cell in cells for line in cell.split("\n")[1:])
    return any(sum(is_number(part.strip()) for part in line.split(delimiter)[1:]) > 1 for line in lines) or (
        cells[-1].endswith("\n") and cells[-1].count("\n") > 1
    )


def grid_of_rows(name: str, rows: list[Row], is_ragged: bool, start: int | None = None) -> Grid:
    """The rows under the headings. With `start`, those are known, and the rows are results and no samples."""
    has_samples = start is None
    start = (heading_row(rows) if rows else 0) if start is None else start
    if not rows or not any(map(is_word, rows[start][1])):
        raise file_error(name, "has no row of headings")
    (number, cells), body = rows[start], rows[start + 1 :]
    headings = _headings(cells, rows[start - 1][1] if start else [], body if has_samples else [])
    if (width := len(headings)) > MAX_COLUMNS:
        raise file_error(name, f"has more than the limit of {MAX_COLUMNS} columns")
    notices = []

    def skip(row: Row, kind: str) -> None:
        label = text_of_cell(next(cell for cell in row[1] if cell != ""))[:40]
        message = f"the row is taken for a {kind}, and is not read: {label!r}"
        notices.append(Diagnostic(CellPlace(name, row[0]), message, kind))

    for row in rows[:start]:
        if sum(map(is_number, row[1])) > 1:
            skip(row, "remark")
    # Excel and people repeat the headings where two tables were joined, and end with remarks.
    body = [
        row
        for row in body
        if not (row[1][0] == cells[0] and _tidied(row[1][:width]) == cells[:width])
        and not all(map(is_missing, row[1]))
    ]
    while width > 2 and len(body) > 1 and is_word(body[-1][1][0]) and set(body[-1][1][1:]) <= {""}:
        skip(body.pop(), "remark")
    while has_samples and len(body) > 1 and _holds_limits(body[0][1]):
        skip(body.pop(0), "row of limits")
    if has_samples and len(body) > 1 and (summaries := {row[0] for row in body if is_summary(row[1])}):
        for row in body:
            if row[0] in summaries:
                skip(row, "summary")
        if not (body := [row for row in body if row[0] not in summaries]):
            raise InputError(notices)
    while has_samples and len(body) > 2 and _is_unnamed_summary(body):
        skip(body.pop(), "summary")
    if not body:
        raise file_error(name, f"has no rows under its headings, which are taken to be row {number}")
    last = {row[width] for _, row in body if len(row) > width} - {""} if len(cells) > width else set()
    if last and all(qualifier_of(str(flag)) not in (Qualifier.NONE, Qualifier.UNKNOWN) for flag in last):
        headings, width = [*headings, ""], width + 1  # flags without a heading
    _even_out(name, body, width, is_ragged, notices)
    columns = [pack(cells) for cells in islice(zip(*(row for _, row in body), strict=False), width)]
    title = " ".join(text_of_cell(cell) for _, row in rows[:start] for cell in row)
    unit = re.search(rf"(?<!\w)(?:{_CONCENTRATION})", title.replace(" /", "/"), re.IGNORECASE)
    grid = Grid(name, headings, columns, [row_number for row_number, _ in body], number, notices)
    grid.stated_unit = unit[0] if unit else ""
    return grid


def _headings(cells: list[Cell], above: list[Cell], body: list[Row]) -> list[str]:
    """With their units from a row below, which leaves `body`, and a basis or a group from the row above."""
    headings = [text_of_cell(cell) for cell in cells]
    below = body[0][1] if len(body) > 1 else []
    is_worded = sum(map(is_word, below)) > 1 and not (any(map(is_number, below)) or holds_units(below))
    has_groups = "" in cells[1:] or sum(_GROUP.fullmatch(heading) is not None for heading in headings) > 1
    if is_worded and below[0] in ("", cells[0]) and has_groups and not _holds_limits(below):
        above, headings = cells, [text_of_cell(cell) for cell in body.pop(0)[1]]  # headings in two rows
    for position, (_, row) in enumerate(body[:4]):
        is_labelled = UNITS_LABEL.fullmatch(text_of_cell(row[0])) and not any(map(is_number, row))
        if is_labelled or holds_units([cell for n, cell in enumerate(row) if [cell] != cells[n : n + 1]]):
            units = [text_of_cell(cell) for cell in body.pop(position)[1]]
            for column, (heading, unit) in enumerate(zip(headings, units, strict=False)):
                if not (is_missing(unit) or unit == heading or (is_labelled and not column)):
                    unit = unit[1:-1] if unit[0] in "([" and unit[-1] in ")]" else unit
                    headings[column] = f"{heading} ({unit})".lstrip()
            break
        if not (is_summary(row) or _holds_limits(row)):
            break
    over = [*map(text_of_cell, above), *[""] * len(headings)][: len(headings)]
    has_units_above = holds_units(over) and sum(map(bool, over)) > 1
    group = ""
    for column, text in enumerate(over):
        group = (text.split()[0] if column and _GROUP.fullmatch(text) else "") if text else group
        if column and (basis := _BASIS.fullmatch(text)) and not has_units_above:  # as N, say
            headings[column] += f" {basis[1]}"
        elif has_units_above and UNIT.fullmatch(text) and not UNITS_LABEL.fullmatch(text):
            headings[column] += f" ({text})"
        elif group and headings[column]:
            headings[column] = f"{group} {headings[column]}"
        elif not headings[column] and sum(map(bool, over)) > 1:
            headings[column] = text
    while not headings[-1]:
        headings.pop()
    return headings


def _even_out(name: str, body: list[Row], width: int, is_ragged: bool, notices: list[Diagnostic]) -> None:
    faults = []
    for number, row in body:
        if len(row) > width and any(cell != "" for cell in _tidied(row[width:])):
            count = max(n for n, cell in enumerate(row, 1) if cell != "")
            advice = "" if is_ragged else "; a cell that holds the separator needs quotation marks"
            message = f"expected {width} cells, as there are headings, found {count}{advice}"
            faults.append(Diagnostic(CellPlace(name, number), message))
        elif len(row) < width:
            if not is_ragged:
                message = f"the row has {len(row)} cells for {width} headings; the last are taken to be empty"
                notices.append(Diagnostic(CellPlace(name, number), message, "short row"))
            row += [""] * (width - len(row))
    if faults:
        raise InputError(faults)


def heading_row(rows: Sequence[Row]) -> int:
    """The first row with the most words. Over a single column, it is the last word before the numbers."""
    first = [cells for _, cells in rows[:LOOKAHEAD]]
    words = [sum(map(is_word, cells[:200])) * (not holds_units(cells[:200])) for cells in first]
    if max(words) == 1 and 0 in words[1:] and not any(cell != "" for cells in first for cell in cells[1:]):
        return words.index(0, 1) - 1
    return words.index(max(words))


def numbers_found(rows: Sequence[Row]) -> int:
    if not rows:
        return 0
    start = heading_row(rows)
    width = min(len(rows[start][1]), 200)
    return sum(is_number(cell) for _, cells in rows[start + 1 : LOOKAHEAD] for cell in cells[:width])


def holds_units(cells: Sequence[Cell]) -> bool:
    if any(map(is_number, cells)):
        return False
    given = [text_of_cell(cell) for cell in cells if not is_missing(cell)]
    units = [text for text in given if UNIT.fullmatch(text) or text in ("K", "m", "ft")]
    is_evident = sum(_PER_LITRE.fullmatch(text) is not None for text in units) > 1
    return is_evident or (2 * len(units) > len(given) and max(map(len, units)) > 1)


def is_summary(cells: Sequence[Cell]) -> bool:
    """Whether a row is named like a statistic or a limit. A sum would pass for the saltiest of the waters."""
    label = cells[0] or next((cell for cell in cells if cell != ""), "")
    return isinstance(label, str) and _SUMMARY.fullmatch(label.strip()) is not None


def _is_unnamed_summary(body: list[Row]) -> bool:
    """Whether the last row lacks the name that the others have, and holds their sums or their means."""
    *others, last = (cells for _, cells in body)
    if last[0] != "" or any(cells[0] == "" for cells in others):
        return False
    try:
        pairs = [
            (float(cell), [float(cells[n]) for cells in others if cells[n] != ""])
            for n, cell in enumerate(last)
            if cell != ""
        ]
    except (ValueError, IndexError):
        return False
    return all(
        values and any(math.isclose(own, sum(values) / count, rel_tol=0.01) for count in (1, len(values)))
        for own, values in pairs
    )


def _holds_limits(cells: Sequence[Cell]) -> bool:
    """Whether a row without a name has nothing but cells such as `0.05 mg/L` or `<0.05`."""
    given = [text_of_cell(cell) for cell in cells if not is_missing(cell)]
    return cells[0] == "" and len(cells) > 2 and all(map(_LIMIT.fullmatch, given))


def is_word(cell: Cell) -> bool:
    return not is_number(cell) and (cell == "Na" or not is_missing(cell))
