"""JSON and CSV, written a row at a time."""

import csv
import io
import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from models.core.provenance import AquadeckError

if TYPE_CHECKING:
    import pandas

SCHEMA = 1

_GROUPS = ("total", "concentration", "activity", "gamma", "si", "extra", "warnings")


def json_pieces(head: Mapping[str, Any], results: Iterable[Mapping[str, Any]]) -> Iterator[str]:
    """One object, whose `results` stand one to a line."""
    yield json.dumps(head, ensure_ascii=False).removesuffix("}") + ', "results": ['
    for number, result in enumerate(results):
        yield (",\n" if number else "\n") + json.dumps(result, ensure_ascii=False, allow_nan=False)
    yield "\n]}\n"


def columns_of(rows: Iterable[Mapping[str, Any]]) -> list[str]:
    """Every column of any row: the plain ones, then group by group."""
    seen: dict[str, Any] = {}
    for row in rows:
        seen.update(row)
    order = {group: position for position, group in enumerate(_GROUPS)}
    return sorted(seen, key=lambda column: order.get(column.partition(":")[0], -1))


def data_frame(rows: Sequence[Mapping[str, Any]]) -> "pandas.DataFrame":
    try:
        import pandas
    except ImportError:
        raise AquadeckError("to_dataframe needs pandas: pip install pandas") from None
    return pandas.DataFrame(rows, columns=columns_of(rows))


def csv_pieces(columns: Sequence[str], rows: Iterable[Mapping[str, Any]]) -> Iterator[str]:
    line = io.StringIO()
    writer = csv.writer(line, lineterminator="\n")
    for cells in _with_headings(columns, rows):
        writer.writerow([as_text(cell) if isinstance(cell, str) else cell for cell in cells])
        yield line.getvalue()
        line.seek(0)
        line.truncate()


def _with_headings(columns: Sequence[str], rows: Iterable[Mapping[str, Any]]) -> Iterator[Iterable[Any]]:
    yield columns
    for row in rows:
        yield map(row.get, columns)


def as_text(cell: str) -> str:
    """Keep a spreadsheet from taking a user's text for a formula."""
    return f"'{cell}" if cell.lstrip().startswith(("=", "+", "-", "@")) or cell[:1] in ("\t", "\r") else cell
