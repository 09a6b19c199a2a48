"""One sample's results as plain Python values: the form that JSON, CSV and notebooks get."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from aquadeck.notices import wording
from models.results import Results, Status


@dataclass(frozen=True)
class SpeciesResult:
    """A species' concentration on the result's basis; activity and gamma where the program has them."""

    concentration: float
    activity: float | None = None
    gamma: float | None = None


@dataclass(frozen=True, repr=False)
class Result:
    """One sample, pH value, starting solution or reaction step. What is unknown is None or absent."""

    number: int
    title: str
    status: str
    basis: str
    temperature_c: float | None = None
    ph: float | None = None
    pe: float | None = None
    ionic_strength: float | None = None
    totals: dict[str, float] = field(default_factory=dict)
    species: dict[str, SpeciesResult] = field(default_factory=dict)
    saturation_indices: dict[str, float] = field(default_factory=dict)
    extra: dict[str, Any] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    def to_dict(self) -> dict[str, Any]:
        """The entry of `results` in the JSON."""
        return vars(self) | {"species": {name: dict(vars(one)) for name, one in self.species.items()}}

    def __repr__(self) -> str:
        from aquadeck.display import result_text

        return result_text(self)

    def _repr_html_(self) -> str:
        from aquadeck.display import result_html

        return result_html(self)


def records_of(results: Results) -> Iterator[Result]:
    """A sample that was rejected or failed keeps its temperature, pH and totals, and nothing computed."""
    count = len(results)
    warnings: list[list[str]] = [[] for _ in range(count)]
    for notice in results.outcomes.notices:
        for sample in np.flatnonzero(notice.where).tolist():
            warnings[sample].append(wording(notice.text, notice.quirk))
    conditions = {"temperature_c": results.temperature_c, "ph": results.ph}
    computed = {"pe": results.pe, "ionic_strength": results.ionic_strength}
    given, derived, totals, concentration, activity, gamma, indices, extra = (
        _rows(values, count)
        for values in (
            conditions,
            computed,
            results.totals,
            results.concentration,
            results.activity,
            results.gamma,
            results.saturation_indices,
            results.extra,
        )
    )
    for n, status in enumerate(results.outcomes.statuses):
        values: dict[str, Any] = given[n] | {
            "totals": {name: total for name, total in totals[n].items() if total}
        }
        if status in (Status.CONVERGED, Status.NOT_CONVERGED):
            species = {
                name: SpeciesResult(amount, activity[n].get(name), gamma[n].get(name))
                for name, amount in concentration[n].items()
                if amount
            }
            values |= derived[n] | {"species": species, "saturation_indices": indices[n], "extra": extra[n]}
        yield Result(
            int(results.numbers[n]),
            results.titles[n],
            str(status),
            results.basis,
            **values,
            warnings=warnings[n],
        )


def _rows(columns: Mapping[str, Any], count: int) -> list[dict[str, Any]]:
    rows: list[dict[str, Any]] = [{} for _ in range(count)]
    for name, values in columns.items():
        if isinstance(values, Mapping):
            values = [row or None for row in _rows(values, count)]
        for row, value in zip(
            rows, values.tolist() if isinstance(values, np.ndarray) else values, strict=True
        ):
            if value is not None and not (isinstance(value, float) and not math.isfinite(value)):
                row[name] = value
    return rows


def flatten(result: Result) -> dict[str, Any]:
    """One row of a table. Columns that vary between runs are named `group:name`."""
    row: dict[str, Any] = {
        name: value for name, value in vars(result).items() if not isinstance(value, dict | list)
    }
    row |= {f"total:{name}": total for name, total in result.totals.items()}
    for quantity in ("concentration", "activity", "gamma"):
        values = ((name, getattr(species, quantity)) for name, species in result.species.items())
        row |= {f"{quantity}:{name}": value for name, value in values if value is not None}
    row |= {f"si:{name}": index for name, index in result.saturation_indices.items()}
    return row | _flat("extra", result.extra) | {"warnings": "; ".join(result.warnings)}


def _flat(prefix: str, values: Mapping[str, Any]) -> dict[str, Any]:
    row: dict[str, Any] = {}
    for name, value in values.items():
        if isinstance(value, Mapping):
            row |= _flat(f"{prefix}:{name}", value)
        else:
            row[f"{prefix}:{name}"] = "; ".join(map(str, value)) if isinstance(value, list | tuple) else value
    return row
