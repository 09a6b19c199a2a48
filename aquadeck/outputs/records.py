"""One sample's results as plain Python values: the form that JSON, CSV and notebooks get."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from aquadeck.outputs.columns import entries_of
from aquadeck.outputs.display import Table, parts_html, parts_text
from aquadeck.outputs.uncertainty import deviation_tables
from models.core.results import Results

_SAMPLES_SHOWN = 20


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
        return vars(self) | {"species": {name: dict(vars(values)) for name, values in self.species.items()}}

    def __repr__(self) -> str:
        return parts_text(_tables(self))

    def _repr_html_(self) -> str:
        return parts_html(_tables(self))


def records_of(results: Results, rows: slice = slice(None)) -> Iterator[Result]:
    for entry in entries_of(results, rows):
        entry["species"] = {name: SpeciesResult(**values) for name, values in entry["species"].items()}
        yield Result(**entry)


def overview(caption: str, results: Sequence[Result]) -> Table:
    rows = [
        (
            result.number,
            result.title,
            result.status,
            result.temperature_c,
            result.ph,
            result.pe,
            result.ionic_strength,
        )
        for result in results[:_SAMPLES_SHOWN]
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
            [(name, values.concentration, values.activity, values.gamma) for name, values in species],
        ),
        Table(
            ("phase", "saturation index"),
            [(name, round(si, 3)) for name, si in result.saturation_indices.items()],
        ),
        Table(("warnings",), [(warning,) for warning in result.warnings]),
    ]
    if result.extra.keys() & {"sigma_a", "sigma_propagated", "couple_eh_v"}:
        tables[2:3] = deviation_tables(result.saturation_indices, result.extra)
    return [table for table in tables if table.rows]
