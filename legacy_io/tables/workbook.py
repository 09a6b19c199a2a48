"""The sheets of an xlsx workbook as rows of cells."""

import io
import math
import re
import warnings
import zipfile
from collections.abc import Iterator
from itertools import islice
from typing import Any

from legacy_io.cards.text import MAX_BYTES
from legacy_io.tables.numbers import Cell, Padded
from models.core.provenance import AquadeckError, file_error

MAX_CELLS = 20_000_000
_MAX_ROWS = 2**20  # the format's own limit
_LIMIT = re.compile(r'["\\ ]*([<>\u2264\u2265])')
_FIXED = re.compile(r"(?:#,##)?0\.(0{1,12})")


def sheets_of(name: str, content: bytes) -> dict[str, list[list[Cell]]]:
    """The visible sheets by their names."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which hold no values
            return dict(_sheets(name, content))
    except AquadeckError:
        raise
    except Exception:  # a damaged archive fails anywhere in zipfile, the XML parser or openpyxl
        raise file_error(name, "is a damaged workbook or another kind of archive; save it as xlsx") from None


def _sheets(name: str, content: bytes) -> Iterator[tuple[str, list[list[Cell]]]]:
    import openpyxl

    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
            raise file_error(name, f"unpacks to more than the limit of {MAX_BYTES // 2**20} MB; split it")
    # A formula that no spreadsheet has calculated has no value, and must not pass for an empty cell.
    values, formulas = (
        openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=calculated)
        for calculated in (True, False)
    )
    count = 0
    for sheet in values.worksheets:
        if sheet.sheet_state != "visible":
            continue
        rows = []
        for calculated, written in zip(_rows(sheet), _rows(formulas[sheet.title]), strict=True):
            if (count := count + len(calculated)) > MAX_CELLS:
                raise file_error(name, f"has more than the limit of {MAX_CELLS:,} cells; split it")
            rows.append([_cell(one, other) for one, other in zip(calculated, written, strict=True)])
        yield sheet.title, rows


def _rows(sheet: Any) -> Iterator[tuple[Any, ...]]:
    sheet.reset_dimensions()  # some programs state them wrongly
    return islice(sheet.iter_rows(), _MAX_ROWS)


def _cell(calculated: Any, written: Any) -> Cell:
    value = calculated.value
    if value is None and calculated.data_type == "n":
        value = written.value
    if isinstance(value, int | float) and not isinstance(value, bool) and math.isfinite(value):
        return _as_shown(float(value), calculated.number_format or "")
    return "" if value is None else " ".join(str(value).replace("\u2212", "-").split())


def _as_shown(value: float, number_format: str) -> Cell:
    """Laboratories put the < of a detection limit in the cell's format."""
    if sign := _LIMIT.match(number_format):
        return f"{sign[1]}{value:.15g}"
    fixed = _FIXED.fullmatch(number_format)
    if fixed is None or round(value, len(fixed[1])) != value:
        return value
    padded = Padded(value)
    padded.decimals = len(fixed[1])
    return padded
