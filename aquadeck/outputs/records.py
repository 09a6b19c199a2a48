"""One sample's results as plain Python values: the form that JSON, CSV and notebooks get."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from aquadeck.outputs.display import Figures, Table, parts_html, parts_text
from aquadeck.outputs.warnings import wording
from models.core.results import Results, Status

_SAMPLES_SHOWN = 20
_SIGMAS = {"SIGMA(A)": "sigma_a", "SIGMA(T)": "sigma_t", "propagated": "sigma_propagated"}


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
        return parts_text(_tables(self))

    def _repr_html_(self) -> str:
        return parts_html(_tables(self))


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


def overview(caption: str, results: Sequence[Result]) -> Table:
    rows = [
        (one.number, one.title, one.status, one.temperature_c, one.ph, one.pe, one.ionic_strength)
        for one in results[:_SAMPLES_SHOWN]
    ]
    if len(results) > len(rows):
        caption += f", the first {len(rows)} of {len(results)} results"
    return Table(("", "title", "status", "t (C)", "pH", "pe", "ionic strength"), rows, caption)


def _tables(result: Result) -> list[Table]:
    species = sorted(result.species.items(), key=lambda entry: -entry[1].concentration)
    tables = [
        overview("", [result]),
        Table(
            ("species", result.basis, "activity", "gamma"),
            [(name, one.concentration, one.activity, one.gamma) for name, one in species],
        ),
        Table(
            ("phase", "saturation index"),
            [(name, round(si, 3)) for name, si in result.saturation_indices.items()],
        ),
        Table(("warnings",), [(warning,) for warning in result.warnings]),
    ]
    if result.extra.keys() & {"sigma_a", "sigma_propagated", "couple_eh_v"}:
        tables[2:3] = deviation_tables(result)
    return [table for table in tables if table.rows]


def deviation_tables(result: Result) -> list[Table]:
    sigmas = {heading: result.extra.get(key, {}) for heading, key in _SIGMAS.items()}
    return [
        _table("phase", {"index": result.saturation_indices} | sigmas),
        _table("couple", {"Eh (V)": result.extra.get("couple_eh_v", {})}),
    ]


def _table(heading: str, columns: Mapping[str, Mapping[str, float]]) -> Table:
    rows = [
        (name, *(Figures(f"{values[name]:.3f}") if name in values else None for values in columns.values()))
        for name in next(iter(columns.values()))
    ]
    return Table((heading, *columns), rows)
