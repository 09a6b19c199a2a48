"""A chunk's results as users get them: in columns, and from there as one dictionary a sample."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import compress, repeat
from typing import Any

import numpy as np

from aquadeck.outputs.warnings import wording
from models.core.results import Results, Status
from models.numerics.arrays import Bools, Floats

# Real numbers are an array with NaN for what is unknown. Anything else is a list with None for that.
Column = Floats | list[Any]
Columns = dict[str, "Column | Columns"]

_SPECIES_QUANTITIES = ("concentration", "activity", "gamma")


def reported(results: Results, rows: slice = slice(None)) -> dict[str, Any]:
    """The fields of a result, each over the samples, with the species under their three quantities.

    A sample that was rejected or failed keeps its temperature, pH and totals, and nothing computed.
    """
    statuses = results.outcomes.statuses[rows]
    every = np.ones(len(statuses), dtype=bool)
    computed = np.array(
        [status in (Status.CONVERGED, Status.NOT_CONVERGED) for status in statuses], dtype=bool
    )
    totals = _group(results.totals, rows, every, without_zeros=True)
    concentration = _group(results.concentration, rows, computed, without_zeros=True)
    present = {name: ~np.isnan(np.asarray(amounts)) for name, amounts in concentration.items()}
    activity, gamma = (
        {name: _column(values[name][rows], present[name]) for name in present if name in values}
        for values in (results.activity, results.gamma)
    )
    return {
        "number": [int(number) for number in results.numbers[rows]],
        "title": list(results.titles[rows]),
        "status": [str(status) for status in statuses],
        "basis": [results.basis] * len(statuses),
        "temperature_c": _column(results.temperature_c[rows], every),
        "ph": _column(results.ph[rows], every),
        "pe": _column(results.pe[rows], computed),
        "ionic_strength": _column(results.ionic_strength[rows], computed),
        "totals": totals,
        "concentration": concentration,
        "activity": activity,
        "gamma": gamma,
        "saturation_indices": _group(results.saturation_indices, rows, computed),
        "extra": _group(results.extra, rows, computed)
        | _group({key: results.extra[key] for key in results.extra_of_failed}, rows, every),
        "warnings": warnings_of(results, rows),
    }


def warnings_of(results: Results, rows: slice = slice(None)) -> list[list[str]]:
    warnings: list[list[str]] = [[] for _ in results.outcomes.statuses[rows]]
    positions = range(len(results))[rows]
    for notice in results.outcomes.notices:
        for sample in np.flatnonzero(notice.where[rows]).tolist():
            warnings[sample].append(wording(notice.text_for(positions[sample]), notice.quirk))
    return warnings


def is_known(column: Column) -> Bools:
    if isinstance(column, np.ndarray):
        return ~np.isnan(column)
    return np.array([value is not None for value in column], dtype=bool)


def _group(values: Mapping[str, Any], rows: slice, shown: Bools, without_zeros: bool = False) -> Columns:
    """Without the columns in which nothing is known."""
    group: Columns = {}
    for name, given in values.items():
        if isinstance(given, Mapping):
            if inner := _group(given, rows, shown):
                group[name] = inner
            continue
        column = _column(given[rows], shown & (given[rows] != 0) if without_zeros else shown)
        if is_known(column).any():
            group[name] = column
    return group


def _column(values: Any, shown: Bools) -> Column:
    if isinstance(values, np.ndarray) and values.dtype.kind == "f" and values.ndim == 1:
        return np.where(shown & np.isfinite(values), values, np.nan)
    return [
        value if is_shown and not (isinstance(value, float) and value - value) else None  # NaN or infinite
        for value, is_shown in zip(
            values.tolist() if isinstance(values, np.ndarray) else values, shown.tolist(), strict=True
        )
    ]


def entries_of(results: Results, rows: slice = slice(None)) -> Iterator[dict[str, Any]]:
    """The entries of `results` in the JSON. Each is made when it is due, and is used while in the cache."""
    fields = reported(results, rows)
    count = len(fields["number"])
    columns: dict[str, Iterable[Any]] = {}
    for name, values in fields.items():
        if name == "concentration":
            columns["species"] = _species(
                *(fields[quantity] for quantity in _SPECIES_QUANTITIES), count=count
            )
        elif name not in _SPECIES_QUANTITIES:
            columns[name] = by_sample(values, count) if isinstance(values, dict) else as_list(values)
    return (dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True))


def _species(*quantities: Mapping[str, Floats], count: int) -> Iterator[dict[str, Any]]:
    names, unknown = list(quantities[0]), np.full(count, np.nan)
    tables = (_real_rows([columns.get(name, unknown) for name in names], count) for columns in quantities)
    for row in zip(*tables, strict=True):
        yield {
            name: {
                "concentration": amount,
                "activity": activity if activity == activity else None,
                "gamma": gamma if gamma == gamma else None,
            }
            for name, amount, activity, gamma in zip(names, *row, strict=True)
            if amount == amount
        }


def _real_rows(columns: Sequence[Floats], count: int) -> Iterator[list[float]]:
    return (row.tolist() for row in np.array(columns).reshape(len(columns), count).T.copy())


def as_list(column: Column) -> list[Any]:
    if not isinstance(column, np.ndarray):
        return column
    values: list[Any] = column.tolist()
    for row in np.flatnonzero(np.isnan(column)).tolist():
        values[row] = None
    return values


def by_sample(group: Mapping[str, Any], count: int) -> Iterator[dict[str, Any]]:
    """What is known of each sample."""
    columns: list[Any] = [
        [row or None for row in by_sample(values, count)] if isinstance(values, dict) else values
        for values in group.values()
    ]
    rows: Iterable[Sequence[Any]]
    if all(isinstance(values, np.ndarray) for values in columns):
        rows = _real_rows(columns, count)
    else:
        rows = zip(
            *(values.tolist() if isinstance(values, np.ndarray) else values for values in columns),
            strict=True,
        )
    known = np.array(list(map(is_known, columns))).reshape(len(columns), count).T.tolist()
    return map(dict, map(compress, map(zip, repeat(list(group)), rows), known))


def flat_columns(results: Results) -> dict[str, Column]:
    """The columns of the CSV. Those that vary between runs are named `group:name`."""
    fields = reported(results)
    prefixes = {"totals": "total", "saturation_indices": "si"}
    columns: dict[str, Column] = {}
    for name, values in fields.items():
        columns |= _flat(prefixes.get(name, name), values)
    return columns


def _flat(name: str, values: Column | Columns) -> dict[str, Column]:
    if isinstance(values, dict):
        return {
            flat: column
            for key, inner in values.items()
            for flat, column in _flat(f"{name}:{key}", inner).items()
        }
    if isinstance(values, np.ndarray):
        return {name: values}
    if any(isinstance(value, Mapping) for value in values):
        keys = dict.fromkeys(key for value in values if value for key in value)
        return _flat(name, {key: [value.get(key) if value else None for value in values] for key in keys})
    return {
        name: ["; ".join(map(str, value)) if isinstance(value, list | tuple) else value for value in values]
    }
