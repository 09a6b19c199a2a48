"""One water's results from every program, as rows with their spread, and the causes of the differences."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import fsum
from typing import NamedTuple

from aquadeck.tasks.compare.attribution import Parts, RunPair, formula_units
from aquadeck.tasks.compare.speciation import Speciation
from models.core.makeup import makeup_of

_CONDITIONS = {"ionic_strength": "ionic strength", "pe": "pe", "log_pco2": "log pCO2"}
# fmt: off
_MAJOR_IONS = ("Ca+2", "Mg+2", "Na+", "K+", "Cl-", "SO4-2", "HCO3-", "CO3-2")
_FREE_IONS = (
    *_MAJOR_IONS, "H2CO3", "H4SiO4", "H3BO3", "Sr+2", "Ba+2", "Li+", "Al+3", "Fe+2", "Fe+3", "Mn+2",
    "NH4+", "NO3-", "F-", "Br-", "HPO4-2", "HS-",
)
# fmt: on
# A complex is shown if, in some program, it holds this share of one of its elements.
_MAIN_SHARE = 0.03
_NEGLIGIBLE = 1e-24  # molal; less than one atom in a litre
_FAR_FROM_SATURATION = 30


class Row(NamedTuple):
    """`quantity` is ionic_strength, pe, log_pco2, free_ion, gamma, complex or saturation_index."""

    quantity: str
    name: str
    values: dict[str, float]
    spread: float | None
    signs_differ: bool
    deviations: dict[str, float]
    doubtful: Sequence[str] = ()  # the programs whose constant is
    remark: str = ""


def _row(
    quantity: str,
    name: str,
    values: dict[str, float],
    deviations: dict[str, float] | None = None,
    doubtful: Sequence[str] = (),
    remark: str = "",
) -> Row:
    low, high = min(values.values()), max(values.values())
    signs_differ = quantity == "saturation_index" and low < 0 < high
    spread = high - low if len(values) > 1 else None
    return Row(quantity, name, values, spread, signs_differ, deviations or {}, doubtful, remark)


class Attribution(NamedTuple):
    mineral: str
    program: str
    reference: str
    difference: float
    parts: Parts | None

    @property
    def is_notable(self) -> bool:
        """Whether the difference, or a cause that another cancels, shows in two decimals."""
        return max(map(abs, (self.difference, *(self.parts or ())))) >= 0.005


@dataclass(frozen=True)
class ComparedWater:
    number: int
    title: str
    runs: Mapping[str, Speciation]

    @cached_property
    def converged(self) -> dict[str, Speciation]:
        return {program: run for program, run in self.runs.items() if run.converged}

    @cached_property
    def rows(self) -> list[Row]:
        runs = self.converged.items()
        amounts = {program: run.concentration for program, run in runs}
        conditions = {program: vars(run) for program, run in runs}
        return [
            *(
                _row(quantity, name, values)
                for quantity, name in _CONDITIONS.items()
                if (values := _by_program(conditions, quantity))
            ),
            *(
                row
                for row in _rows("free_ion", _FREE_IONS, amounts)
                if max(row.values.values()) > _NEGLIGIBLE
            ),
            *_rows("gamma", _MAJOR_IONS, {program: run.gamma for program, run in runs}),
            *_rows("complex", self._main_complexes(), amounts),
            *self.indices,
        ]

    @cached_property
    def indices(self) -> list[Row]:
        """The minerals that two programs have, the most saturated first."""
        with_minerals = {program: run for program, run in self.converged.items() if run.indices}
        programs: dict[str, dict[str, Speciation]] = {}
        for program, run in with_minerals.items():
            for name in run.indices:
                programs.setdefault(name, {})[program] = run
        rows = [
            _index_row(name, runs)
            for name, runs in programs.items()
            if len(runs) >= min(2, len(with_minerals))
        ]
        return sorted(rows, key=lambda row: -fsum(row.values.values()) / len(row.values))

    def nearest_saturation(self, count: int) -> list[Row]:
        """Those that three programs have come first, since two ports may share a constant.

        Last come those that a program puts so far off that it would flatten the others in a figure.
        """

        def rank(row: Row) -> tuple[bool, bool, float]:
            distances = [abs(index) for index in row.values.values()]
            return max(distances) > _FAR_FROM_SATURATION, len(distances) < 3, min(distances)

        ranked = sorted(self.indices, key=rank)
        nearest = {row.name for row in ranked[:count]}
        return [row for row in self.indices if row.name in nearest]

    @cached_property
    def attributions(self) -> list[Attribution]:
        return self.attributions_of(self.indices)

    def attributions_of(self, indices: Iterable[Row]) -> list[Attribution]:
        """Each program against the first that has the mineral."""
        attributions, pairs = [], {}
        for row in indices:
            reference, *others = row.values
            for program in others:
                if (program, reference) not in pairs:
                    pairs[program, reference] = RunPair(self.runs[program], self.runs[reference])
                parts = pairs[program, reference].attribute(row.name)
                difference = row.values[program] - row.values[reference]
                attributions.append(Attribution(row.name, program, reference, difference, parts))
        return attributions

    def _main_complexes(self) -> list[str]:
        amounts: dict[str, float] = {}
        for run in self.converged.values():
            for name in _holding_a_share(run):
                amounts[name] = max(amounts.get(name, 0), run.concentration[name])
        return sorted(amounts.keys() - set(_FREE_IONS), key=lambda name: (-amounts[name], name))


def _by_program(tables: Mapping[str, Mapping[str, float]], name: str) -> dict[str, float]:
    return {program: value for program, table in tables.items() if (value := table.get(name)) is not None}


def _rows(quantity: str, names: Iterable[str], tables: Mapping[str, Mapping[str, float]]) -> list[Row]:
    return [_row(quantity, name, values) for name in names if (values := _by_program(tables, name))]


def _index_row(name: str, runs: Mapping[str, Speciation]) -> Row:
    values, deviations, doubtful, remarks, reference = {}, {}, [], [], None
    for program, run in runs.items():
        # A bug may garble a reaction, but not which mineral is meant.
        meant = (run.corrected if run.corrected and name in run.corrected.indices else run).dissolutions[name]
        units = formula_units(meant, reference) if reference else 1.0
        reference = reference or meant
        if units != 1:
            remarks.append(
                f"{program}'s divided by {units:.3g}" if units else f"{program} has another formula"
            )
        values[program] = run.indices[name] / (units or 1)
        if name in run.deviations:
            deviations[program] = run.deviations[name] / (units or 1)
        if name in run.doubtful:
            doubtful.append(program)
    return _row("saturation_index", name, values, deviations, doubtful, "; ".join(remarks))


def _holding_a_share(run: Speciation) -> Iterator[str]:
    totals = run.totals
    for name, amount in run.concentration.items():
        for part, count in makeup_of(name).items():
            if count * amount >= _MAIN_SHARE * totals[part] and amount > _NEGLIGIBLE:
                yield name
