"""A compared water as plain values, for JSON and CSV."""

from collections.abc import Iterator, Mapping
from typing import Any

from aquadeck.tasks.compare.attribution import Parts
from aquadeck.tasks.compare.side_by_side import ComparedWater, Row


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
            one._asdict() | {"parts": one.parts and one.parts._asdict()} for one in water.attributions
        ],
    }


def _quantity(row: Row) -> dict[str, Any]:
    values: dict[str, Any] = {"quantity": row.quantity, "name": row.name}
    values |= {"values": dict(row.values), "spread": row.spread}
    if row.quantity == "saturation_index":
        values |= {"signs_differ": row.signs_differ, "sigma": dict(row.deviations)}
        values |= {"doubtful_constant": list(row.doubtful), "remark": row.remark}
    return values


def rows(water: ComparedWater, programs: Mapping[str, Mapping[str, Any]]) -> Iterator[dict[str, Any]]:
    """For each program a row with its status and notes, then one for each quantity."""
    attributions = {(one.mineral, one.program): one for one in water.attributions}
    for program, run in water.runs.items():
        ran = {"number": water.number, "title": water.title, "program": program}
        ran |= {"edition": programs[program]["edition"], "status": run.status, "basis": run.basis}
        blank = dict.fromkeys(("name", "value", "sigma", "spread", "signs_differ", "doubtful_constant"))
        blank |= dict.fromkeys(("reference", "difference", *Parts._fields))
        yield ran | {"quantity": "notes"} | blank | {"remark": "; ".join(run.notes)}
        for row in (row for row in water.rows if program in row.values):
            cells = {"quantity": row.quantity, "name": row.name, "value": row.values[program]}
            cells |= {"sigma": row.deviations.get(program), "spread": row.spread, "remark": row.remark}
            if row.quantity == "saturation_index":
                cells |= {"signs_differ": row.signs_differ, "doubtful_constant": program in row.doubtful}
                if one := attributions.get((row.name, program)):
                    cells |= {"reference": one.reference, "difference": one.difference}
                    cells |= one.parts._asdict() if one.parts else {}
            yield ran | cells
