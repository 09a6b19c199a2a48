"""JSON, CSV and DataFrames."""

import json
import pickle
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import groupby
from typing import TYPE_CHECKING, Any

import numpy as np
import orjson

from aquadeck.outputs.columns import Column, as_list, is_known
from aquadeck.outputs.files import waiting_file
from models.core.provenance import AquadeckError

if TYPE_CHECKING:
    import pandas

SCHEMA = 1

# Some rows of a table, by column. A later block may have columns that an earlier one lacks.
Block = Mapping[str, Column]

_GROUPS = ("total", "concentration", "activity", "gamma", "si", "extra", "warnings")
_NEEDS_QUOTES = re.compile('[,"\r\n]')


def json_pieces(head: Mapping[str, Any], results: Iterable[Mapping[str, Any]]) -> Iterator[bytes]:
    """One object, whose `results` stand one to a line."""
    yield _plain_json(head).removesuffix(b"}") + b', "results": ['
    for number, result in enumerate(results):
        try:
            text = orjson.dumps(result, option=orjson.OPT_SERIALIZE_NUMPY)
        except TypeError:  # it refuses a title that is no valid Unicode
            text = _plain_json(result)
        yield (b",\n" if number else b"\n") + text
    yield b"\n]}\n"


def _plain_json(value: Mapping[str, Any]) -> bytes:
    return json.dumps(value, ensure_ascii=False, allow_nan=False).encode(errors="replace")


def block_of(rows: Sequence[Mapping[str, Any]], names: Iterable[str] | None = None) -> Block:
    names = dict.fromkeys(name for row in rows for name in row) if names is None else names
    return {name: [row.get(name) for row in rows] for name in names}


def csv_pieces(blocks: Iterable[Block]) -> Iterator[bytes]:
    """The heading needs every column, so the blocks wait in a temporary file until the last has come."""
    names: dict[str, None] = {}
    count = 0
    with waiting_file() as waiting:
        for block in blocks:
            names |= dict.fromkeys(_names_in(block))
            pickle.dump(block, waiting)
            count += 1
        waiting.seek(0)
        headings = _by_group(names)
        yield b",".join(map(_cell, headings)) + b"\n"
        for _ in range(count):
            yield _csv_rows(pickle.load(waiting), headings)


def csv_text(block: Block) -> str:
    """With the columns in the block's own order."""
    return (b",".join(map(_cell, block)) + b"\n" + _csv_rows(block, list(block))).decode()


def data_frame(blocks: Iterable[Block]) -> "pandas.DataFrame":
    try:
        import pandas
    except ImportError:
        raise AquadeckError("to_dataframe needs pandas: pip install pandas") from None
    blocks = list(blocks)
    columns: dict[str, Column] = {}
    for name in _by_group(dict.fromkeys(name for block in blocks for name in _names_in(block))):
        parts = [_column_of(block, name) for block in blocks]
        if all(isinstance(part, np.ndarray) for part in parts):
            columns[name] = np.concatenate(parts)
        else:
            columns[name] = [value for part in parts for value in as_list(part)]
    return pandas.DataFrame(columns, copy=False)


def _names_in(block: Block) -> list[str]:
    """The plain columns, and those of a group that hold something, in the order of their first values."""
    known = {name: is_known(column) for name, column in block.items() if ":" in name}
    first_rows = {name: known[name].argmax() if name in known else 0 for name in block}
    return sorted(
        (name for name in block if name not in known or known[name].any()), key=first_rows.__getitem__
    )


def _by_group(names: Iterable[str]) -> list[str]:
    order = {group: position for position, group in enumerate(_GROUPS)}
    return sorted(names, key=lambda name: order.get(name.partition(":")[0], -1))


def _column_of(block: Block, name: str) -> Column:
    return block[name] if name in block else np.full(len(next(iter(block.values()))), np.nan)


def _csv_rows(block: Block, names: Sequence[str]) -> bytes:
    if not any(map(len, block.values())):
        return b""
    parts: list[list[bytes]] = []
    columns = (_column_of(block, name) for name in names)
    for is_real, neighbours in groupby(columns, lambda column: isinstance(column, np.ndarray)):
        if is_real:
            # A matrix in JSON is rows of numbers between commas, and orjson writes it many times faster.
            matrix = np.ascontiguousarray(np.array(list(neighbours)).T)
            text = orjson.dumps(matrix, option=orjson.OPT_SERIALIZE_NUMPY)
            parts.append(text[2:-2].translate(None, b"nul").split(b"],["))
        else:
            parts += map(_cells, neighbours)
    return b"\n".join(map(b",".join, zip(*parts, strict=True))) + b"\n"


def _cells(values: Iterable[Any]) -> list[bytes]:
    texts = {value: _cell(value) for value in set(values) if isinstance(value, str)}
    return [
        texts[value] if isinstance(value, str) else b"" if value is None else str(value).encode()
        for value in values
    ]


def _cell(text: str) -> bytes:
    text = as_text(text)
    if _NEEDS_QUOTES.search(text):
        text = '"' + text.replace('"', '""') + '"'
    return text.encode(errors="replace")


def as_text(cell: str) -> str:
    """Keep a spreadsheet from taking a user's text for a formula."""
    return f"'{cell}" if cell.lstrip().startswith(("=", "+", "-", "@")) or cell[:1] in ("\t", "\r") else cell
