"""The sheets of an xlsx workbook as rows of cells.

The sheets' XML is read here, in one pass. openpyxl's streaming reader shows no merged cells or hidden rows,
cannot give a formula with its value, and builds every empty cell up to a row's last styled one.
"""

import io
import math
import posixpath
import re
import zipfile
from dataclasses import dataclass, field
from xml.etree.ElementTree import Element, fromstring, iterparse

from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format
from openpyxl.utils.cell import column_index_from_string, range_boundaries
from openpyxl.utils.datetime import CALENDAR_MAC_1904, CALENDAR_WINDOWS_1900, from_excel

from legacy_io.cards.text import MAX_BYTES
from legacy_io.tables.grid import MAX_CELLS, MAX_COLUMNS, CellPlace, too_many_cells
from legacy_io.tables.numbers import Cell, Padded
from legacy_io.tables.rows import UNIT, Row
from models.core.provenance import AquadeckError, Diagnostic, file_error

_MAX_ROWS, _MAX_ROW_LENGTH = 2**20, 2**14  # the format's own limits
_FIXED = re.compile(r"(?:#,##)?0\.(0{1,12})")
_SECTION = re.compile(r'(?:"[^"]*"|\\.|[^;])+')
_CONDITION = re.compile(r"\[([<>=]{1,2})(-?[0-9.]+(?:E[+-]?\d+)?)\]", re.IGNORECASE)
_PREFIX = re.compile(rb"<(\w+:)?sheetData")


@dataclass
class Worksheet:
    title: str
    rows: list[Row] = field(default_factory=list)  # none of them empty
    notices: list[Diagnostic] = field(default_factory=list)


def sheets_of(name: str, content: bytes) -> list[Worksheet]:
    """The visible sheets."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
                raise file_error(name, f"unpacks to more than the limit of {MAX_BYTES // 2**20} MB; split it")
            return _Workbook(name, archive).sheets()
    except AquadeckError:
        raise
    except Exception:  # a damaged archive fails anywhere in zipfile or the XML parser
        raise file_error(name, "is a damaged workbook or another kind of archive; save it as xlsx") from None


class _Workbook:
    def __init__(self, name: str, archive: zipfile.ZipFile) -> None:
        self._name, self._archive, self._cells = name, archive, 0
        path = next(path for kind, path in self._relations("").values() if kind == "officeDocument")
        self._book, self._parts = fromstring(archive.read(path)), self._relations(path)
        paths = dict(self._parts.values())
        self._strings = []
        if "sharedStrings" in paths:
            for _, element in iterparse(archive.open(paths["sharedStrings"])):
                if element.tag.endswith("}si"):
                    self._strings.append(_text(element))
                    element.clear()
        styles = fromstring(archive.read(paths["styles"]) if "styles" in paths else "<none/>")
        formats = BUILTIN_FORMATS | {
            int(own.get("numFmtId", 0)): own.get("formatCode", "") for own in styles.iterfind("{*}numFmts/*")
        }
        self._formats = [
            formats.get(int(xf.get("numFmtId", 0)), "") for xf in styles.iterfind("{*}cellXfs/*")
        ]
        self._is_date = [is_date_format(text) for text in self._formats]
        # Libraries that cannot calculate store 0 for each formula, and ask the spreadsheet to do it.
        self._is_uncalculated = self._is_set("calcPr", "fullCalcOnLoad")
        self._epoch = CALENDAR_MAC_1904 if self._is_set("workbookPr", "date1904") else CALENDAR_WINDOWS_1900

    def _is_set(self, tag: str, attribute: str) -> bool:
        return any(element.get(attribute) in ("1", "true") for element in self._book.iterfind(f"{{*}}{tag}"))

    def _relations(self, path: str) -> dict[str, tuple[str, str]]:
        """The kind and the path of each part that a part refers to."""
        folder, file = posixpath.split(path)
        return {
            relation.attrib["Id"]: (
                relation.attrib["Type"].rpartition("/")[2],
                posixpath.normpath(posixpath.join(folder, relation.attrib["Target"])).lstrip("/"),
            )
            for relation in fromstring(self._archive.read(posixpath.join(folder, "_rels", f"{file}.rels")))
        }

    def sheets(self) -> list[Worksheet]:
        parts = {}
        for sheet in self._book.iterfind("{*}sheets/*"):
            kind, path = self._parts[next(value for key, value in sheet.items() if key.endswith("}id"))]
            if kind == "worksheet" and sheet.get("state", "visible") == "visible":
                parts[path] = sheet.get("name", "")
        contents = {path: self._archive.read(path) for path in parts}
        self._check_size(list(contents.values()))
        self._cells = 0
        return [self._sheet(title, contents.pop(path)) for path, title in parts.items()]

    def _check_size(self, contents: list[bytes]) -> None:
        """By counting tags, which takes a hundredth of the time of parsing them."""
        for content in contents:
            prefix = b"<" + ((match[1] or b"") if (match := _PREFIX.search(content)) else b"")
            cells = sum(content.count(prefix + b"c" + end) for end in (b" ", b">", b"/"))
            self._count(cells)
            rows = content.count(prefix + b"row")
            if (
                rows > _MAX_ROWS + 9
                or cells > rows * _MAX_ROW_LENGTH
                or content.count(b"<") > 6 * cells + 4e6
            ):
                raise file_error(
                    self._name, "has more rows, or more cells in a row, than a workbook can hold"
                )
            start = content.find(prefix + b"row")
            while cells > _MAX_ROW_LENGTH and start >= 0:
                end = content.find(prefix + b"row", start + 1)
                if content.count(prefix + b"c", start, end) > _MAX_ROW_LENGTH + 999:
                    raise file_error(
                        self._name, f"has a row with more than the limit of {_MAX_ROW_LENGTH:,} cells"
                    )
                start = end

    def _count(self, cells: int) -> None:
        self._cells += cells
        if self._cells > MAX_CELLS:
            raise too_many_cells(self._name)

    def _sheet(self, title: str, content: bytes) -> Worksheet:
        sheet, rows, merged, hidden, number = Worksheet(title), dict[int, list[Cell]](), [], [], 0
        for _, element in iterparse(io.BytesIO(content)):
            if element.tag.endswith("}row"):
                number = int(element.get("r", number + 1))
                if cells := self._row(element):
                    rows[number] = cells
                    hidden += [number] * (element.get("hidden") in ("1", "true"))
                element.clear()
            elif element.tag.endswith("}mergeCell"):
                merged.append(element.attrib["ref"])
        for area in merged:
            self._fill(area, rows, sheet)
        if hidden:
            others = f" and {len(hidden) - 1} more are" if hidden[1:] else " is"
            message = f"this row{others} hidden, and still read"
            sheet.notices.append(Diagnostic(CellPlace(self._name, hidden[0]), message, "hidden"))
        sheet.rows = sorted(rows.items())
        return sheet

    def _row(self, row: Element) -> list[Cell]:
        cells: list[Cell] = []
        column = 0
        for element in row:
            reference = element.get("r")
            column = column_index_from_string(reference.rstrip("0123456789")) if reference else column + 1
            if len(element) and (cell := self._cell(element)) != "":
                if column > MAX_COLUMNS:
                    raise file_error(self._name, f"has more than the limit of {MAX_COLUMNS} columns")
                cells += [""] * (column - len(cells))
                cells[column - 1] = cell
        self._count(len(cells))
        return cells

    def _cell(self, element: Element) -> Cell:
        kind, space = element.get("t", "n"), element.tag[:-1]
        value, formula = element.findtext(f"{space}v"), element.findtext(f"{space}f")
        # A formula that no spreadsheet has calculated must not pass for an empty cell, or for 0.
        if formula is not None and ((kind == "n" and not value) or (self._is_uncalculated and value == "0")):
            return f"={formula}"
        if kind == "inlineStr":
            return _text(element[-1])
        if kind == "s" and value:
            return self._strings[int(value)]
        if kind != "n" or not value or not math.isfinite(number := float(value)):
            return ("TRUE" if value == "1" else "FALSE") if kind == "b" else " ".join((value or "").split())
        if (style := int(element.get("s", 0))) >= len(self._formats):
            return number
        if self._is_date[style] and 0 <= number < 2.9e6:
            return str(from_excel(number, self._epoch))
        return _as_shown(float(f"{number:.15g}"), self._formats[style])

    def _fill(self, area: str, rows: dict[int, list[Cell]], sheet: Worksheet) -> None:
        """A merged cell holds for each of its rows. Across columns only a unit does."""
        left, top, right, bottom = (bound or 1 for bound in range_boundaries(area))
        if len(rows.get(top, ())) < left or (cell := rows[top][left - 1]) == "":
            return
        if right > left and isinstance(cell, float):
            message = f"the cell is merged over {area}, and is read in its first column only"
            sheet.notices.append(Diagnostic(CellPlace(self._name, top, column=left - 1), message, "merged"))
        right = min(right, MAX_COLUMNS) if isinstance(cell, str) and UNIT.fullmatch(cell) else left
        self._count((bottom - top + 1) * (right - left + 1))
        for cells in filter(None, map(rows.get, range(top, bottom + 1))):
            cells += [""] * (right - len(cells))
            cells[left - 1 : right] = [cell] * (right - left + 1)


def _text(element: Element) -> str:
    """Of a string, which may be in several runs, without its phonetic guide."""
    parts = [*element.iterfind("{*}t"), *element.iterfind("{*}r/{*}t")]
    text = "".join(part.text or "" for part in parts).replace("_x000D_", " ")
    return " ".join(text.replace("\u2212", "-").split())


def _as_shown(value: float, number_format: str) -> Cell:
    """Laboratories put the < of a detection limit, or a letter after the number, in the cell's format."""
    if number_format == "General":
        return value
    shown = re.sub(r"\[[^\]]*\]|[_*].", "", _section(value, number_format))
    if sign := re.search("[<>\u2264\u2265]", shown):
        return f"{sign[0]}{_digits(abs(value))}"
    if letter := re.search(r'[0#l] *(?:" *|\\ )*\\?(UJ?|J)"?$', shown):
        return f"{_digits(value)} {letter[1]}"
    fixed = _FIXED.fullmatch(shown)
    if fixed is None or round(value, len(fixed[1])) != value:
        return value
    padded = Padded(value)
    padded.decimals = len(fixed[1])
    return padded


def _digits(value: float) -> str:
    """So that its point cannot be taken for one of thousands."""
    return re.sub(r"^[1-9]\d{0,2}\.\d{3}$", r"\g<0>0", f"{value:.15g}")


def _section(value: float, number_format: str) -> str:
    """The part of a format that shows this value: by its conditions, or for positive, negative and zero."""
    sections: list[str] = _SECTION.findall(number_format)[:3] or [""]
    if not _CONDITION.search(number_format):
        position = 1 if value < 0 else 2 if value == 0 else 0
        return sections[position if position < len(sections) else 0]
    for section in sections:
        if not (condition := _CONDITION.search(section)):
            return section
        limit = float(condition[2])
        if ("<" if value < limit else ">" if value > limit else "=") in condition[1]:
            return section
    return ""
