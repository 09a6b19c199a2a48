"""A compared water as plain values, for JSON and CSV."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from aquadeck.outputs.export import Block
from aquadeck.tasks.compare.attribution import Parts
from aquadeck.tasks.compare.side_by_side import ComparedWater, Row

_COLUMNS = (
    *("number", "title", "program", "edition", "status", "basis"),
    *("quantity", "name", "value", "sigma", "spread", "signs_differ", "doubtful_constant"),
    *("reference", "difference", *Parts._fields, "remark"),
)
_REAL_COLUMNS = ("value", "sigma", "spread", "difference", *Parts._fields)
_NO_PARTS = (None,) * len(Parts._fields)


def entry(water: ComparedWater) -> dict[str, Any]:
    return {
        "number": water.number,
        "title": water.title,
        "programs": {
            program: {
                "status": run.status,
                "basis": run.basis or None,
                "out_of_range": run.is_out_of_range,
                "notes": run.notes,
            }
            for program, run in water.runs.items()
        },
        "quantities": [_quantity(row) for row in water.rows],
        "attribution": [
            {
                "mineral": mineral,
                "program": program,
                "reference": reference,
                "difference": difference,
                "parts": parts and parts._asdict(),
            }
            for mineral, program, reference, difference, parts in water.attributions
        ],
    }


def _quantity(row: Row) -> dict[str, Any]:
    values: dict[str, Any] = {"quantity": row.quantity, "name": row.name}
    values |= {"values": dict(row.values), "spread": row.spread}
    if row.quantity == "saturation_index":
        values |= {"signs_differ": row.signs_differ, "sigma": dict(row.deviations)}
        values |= {"doubtful_constant": list(row.doubtful), "remark": row.remark}
    return values


def block(waters: Iterable[ComparedWater], programs: Mapping[str, Mapping[str, Any]]) -> Block:
    rows = [row for water in waters for row in _rows(water, programs)]
    return {
        name: np.array(cells, dtype=np.float64) if name in _REAL_COLUMNS else list(cells)
        for name, cells in zip(_COLUMNS, zip(*rows, strict=True), strict=True)
    }


def _rows(water: ComparedWater, programs: Mapping[str, Mapping[str, Any]]) -> Iterator[tuple[object, ...]]:
    """For each program a row with its status and notes, then one for each quantity."""
    attributions = {
        (mineral, program): (reference, difference, *(parts or _NO_PARTS))
        for mineral, program, reference, difference, parts in water.attributions
    }
    unattributed = (None, None, *_NO_PARTS)
    for program, run in water.runs.items():
        ran = (water.number, water.title, program, programs[program]["edition"], run.status, run.basis)
        yield (*ran, "notes", *[None] * 6, *unattributed, "; ".join(run.notes))
        for row in water.rows:
            if program in row.values:
                cells = (row.quantity, row.name, row.values[program], row.deviations.get(program), row.spread)
                if row.quantity == "saturation_index":
                    attribution = attributions.get((row.name, program), unattributed)
                    yield (*ran, *cells, row.signs_differ, program in row.doubtful, *attribution, row.remark)
                else:
                    yield (*ran, *cells, None, None, *unattributed, row.remark)
