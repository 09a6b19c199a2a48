"""One water's results from every program, as rows with their spread, and the causes of the differences."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from statistics import fmean
from typing import NamedTuple

from aquadeck.tasks.compare.attribution import Parts, attribute, formula_units
from aquadeck.tasks.compare.speciation import Speciation
from models.core.makeup import makeup_of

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


@dataclass(frozen=True)
class Row:
    """`quantity` is ionic_strength, pe, log_pco2, free_ion, gamma, complex or saturation_index."""

    quantity: str
    name: str
    values: Mapping[str, float]
    deviations: Mapping[str, float] = field(default_factory=dict)
    doubtful: tuple[str, ...] = ()  # the programs whose constant is
    remark: str = ""

    @property
    def spread(self) -> float | None:
        return max(self.values.values()) - min(self.values.values()) if len(self.values) > 1 else None

    @property
    def signs_differ(self) -> bool:
        values = self.values.values()
        return self.quantity == "saturation_index" and min(values) < 0 < max(values)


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
        free_ions = (self._row("free_ion", name, _concentration) for name in _FREE_IONS)
        rows = [
            self._row("ionic_strength", "ionic strength", lambda run, _: run.ionic_strength),
            self._row("pe", "pe", lambda run, _: run.pe),
            self._row("log_pco2", "log pCO2", lambda run, _: run.log_pco2),
            *(row for row in free_ions if max(row.values.values(), default=0) > _NEGLIGIBLE),
            *(self._row("gamma", name, lambda run, ion: run.gamma.get(ion)) for name in _MAJOR_IONS),
            *(self._row("complex", name, _concentration) for name in self._main_complexes()),
        ]
        return [row for row in rows if row.values] + self.indices

    @cached_property
    def indices(self) -> list[Row]:
        """The minerals that two programs have, the most saturated first."""
        with_minerals = [run for run in self.converged.values() if run.minerals]
        rows = map(self._index_row, dict.fromkeys(name for run in with_minerals for name in run.minerals))
        shared = [row for row in rows if len(row.values) >= min(2, len(with_minerals))]
        return sorted(shared, key=lambda row: -fmean(row.values.values()))

    def nearest_saturation(self, count: int) -> list[Row]:
        """Those that three programs have come first, since two of the ports share their constants."""
        nearest = sorted(
            self.indices, key=lambda row: (len(row.values) < 3, min(map(abs, row.values.values())))
        )[:count]
        return [row for row in self.indices if row in nearest]

    @cached_property
    def attributions(self) -> list[Attribution]:
        """Each program against the first that has the mineral."""
        attributions = []
        for row in self.indices:
            reference, *others = row.values
            for program in others:
                parts = attribute(row.name, self.runs[program], self.runs[reference])
                difference = row.values[program] - row.values[reference]
                attributions.append(Attribution(row.name, program, reference, difference, parts))
        return attributions

    def _row(self, quantity: str, name: str, value_of: Callable[[Speciation, str], float | None]) -> Row:
        values = {program: value_of(run, name) for program, run in self.converged.items()}
        return Row(quantity, name, {program: value for program, value in values.items() if value is not None})

    def _main_complexes(self) -> list[str]:
        amounts: dict[str, float] = {}
        for run in self.converged.values():
            for name in _holding_a_share(run):
                amounts[name] = max(amounts.get(name, 0), run.concentration[name])
        return sorted(amounts.keys() - set(_FREE_IONS), key=lambda name: (-amounts[name], name))

    def _index_row(self, name: str) -> Row:
        runs = {program: run for program, run in self.converged.items() if name in run.minerals}
        # A bug may garble a reaction, but not which mineral is meant.
        meant = {
            program: (run.corrected or run).minerals.get(name, run.minerals[name])
            for program, run in runs.items()
        }
        reference = next(iter(meant.values()))
        values, deviations, remarks = {}, {}, []
        for program, run in runs.items():
            units = 1.0 if meant[program] is reference else formula_units(meant[program], reference)
            if units != 1:
                remarks.append(
                    f"{program}'s divided by {units:.3g}" if units else f"{program} has another formula"
                )
            mineral = run.minerals[name]
            values[program] = mineral.index / (units or 1)
            if mineral.deviation is not None:
                deviations[program] = mineral.deviation / (units or 1)
        doubtful = tuple(program for program, run in runs.items() if run.minerals[name].is_doubtful)
        return Row("saturation_index", name, values, deviations, doubtful, "; ".join(remarks))


def _concentration(run: Speciation, species: str) -> float | None:
    return run.concentration.get(species)


def _holding_a_share(run: Speciation) -> Iterator[str]:
    totals = {
        part: run.total(part) for part in {part for name in run.concentration for part in makeup_of(name)}
    }
    for name, amount in run.concentration.items():
        if amount > _NEGLIGIBLE and any(
            count * amount >= _MAIN_SHARE * totals[part] for part, count in makeup_of(name).items()
        ):
            yield name
