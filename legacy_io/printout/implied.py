"""How a program's page shows its equilibrium constants, and how other constants are given to the program."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeVar

from legacy_io.printout.sheet import Name
from models.core.problem import Job, Problem
from models.core.quirks import Settings
from models.core.system import ChemicalSystem, Constant, Phase, Species

SPECIES, PHASE = "species", "phase"
_Entry = TypeVar("_Entry", Species, Phase)
_KELVIN_25C = 298.15
_GAS_CONSTANT_LN_10 = 2.302585092 * 1.98719e-3  # kcal/(mol K)


class Logarithm(NamedTuple):
    """A logarithm, such as that of an activity, and where a page has it: as it is, or as its antilogarithm.

    `related` moves with it, and tells a misread number from one that differs.
    """

    log: Name | None = None
    antilog: Name | None = None
    related: Name | None = None
    sign: int = 1  # -1 where the page has its negative, as pe is


class ShownConstant(NamedTuple):
    """A constant of a run. Its log K moves as the sum of the `terms`; there are none if no result shows it.

    `kind` tells apart the constants of one name. `listed` is where a table of constants has log K at 25 C
    and the enthalpy.
    """

    kind: str
    name: str
    constant: Constant
    terms: Sequence[tuple[float, Logarithm]]
    listed: tuple[Name, Name | None] | None = None
    other_terms: Sequence[tuple[float, Logarithm]] = ()  # for a page that lacks one of the terms
    may_curve: bool = False  # whether the program can take an expression for it


class ConstantChange(NamedTuple):
    """Holds wherever a run has the old constant, so that a deck keeps those that it brings itself."""

    kind: str
    name: str
    old: Constant
    new: Constant


@dataclass(frozen=True)
class ImpliedConstants:
    """`shown` and `changed` are given the program's database too."""

    # Those of a job. Where a deck is one job, it is cut after the sample in question.
    shown: Callable[[Job, Settings, ChemicalSystem], Iterable[ShownConstant]]
    changed: Callable[[Problem, Settings, ChemicalSystem, Sequence[ConstantChange]], tuple[Problem, Settings]]
    log_k: Callable[[Constant, float, Settings], float]  # at a temperature in C
    # False where the page has only concentrations, which other things than a constant can move alike.
    from_activities: bool = True
    on_cards: bool = True  # whether a deck can hold them
    # The run with those cards moved into its data table that the page's table has; None if there are none.
    into_table: Callable[[Problem, Settings, Sequence[str]], tuple[Problem, Settings] | None] | None = None


def curvature_term(temperature_c: float) -> float:
    """It and its slope are 0 at 25 C, and any expression for log K can hold it."""
    ratio = (temperature_c - 25 + _KELVIN_25C) / _KELVIN_25C
    return ratio + 1 / ratio - 2


def shifted(
    constant: Constant, log_k_25c: float, enthalpy_kcal: float = 0.0, curvature: float = 0.0
) -> Constant:
    """A constant with this much more of each. With a curvature it becomes an expression."""

    def terms(log_k_25c: float, enthalpy_kcal: float, curvature: float = 0.0) -> tuple[float, ...]:
        slope = enthalpy_kcal / _GAS_CONSTANT_LN_10
        a = log_k_25c + slope / _KELVIN_25C - 2 * curvature
        return a, curvature / _KELVIN_25C, curvature * _KELVIN_25C - slope, 0.0, 0.0, 0.0

    analytic = constant.analytic or (terms(constant.log_k_25c, constant.enthalpy_kcal) if curvature else None)
    if analytic:
        added = terms(log_k_25c, enthalpy_kcal, curvature)
        analytic = tuple(
            round(old + more, 10) if more else old for old, more in zip(analytic, added, strict=True)
        )
    sums = round(constant.log_k_25c + log_k_25c, 10), round(constant.enthalpy_kcal + enthalpy_kcal, 10)
    return Constant(*sums, analytic, "read from a printout")


def listed_activity(species: str) -> Logarithm:
    """In a table of species with both."""
    log, antilog, molality = (
        Name("species", species, key) for key in ("log_activity", "activity", "molality")
    )
    return Logarithm(log, antilog, molality)


def mass_action(
    system: ChemicalSystem, activity: Callable[[str], Logarithm | None]
) -> Iterator[ShownConstant]:
    """The constant of each species that is formed from others. `activity` is None for one that is fixed."""
    for species in system.species:
        if species.formed_from:
            reaction = {species.name: 1.0} | {name: -count for name, count in species.formed_from.items()}
            yield ShownConstant(SPECIES, species.name, species.constant, terms_of(reaction, activity))


def terms_of(
    reaction: Mapping[str, float], activity: Callable[[str], Logarithm | None]
) -> list[tuple[float, Logarithm]]:
    return [(count, logarithm) for name, count in reaction.items() if count and (logarithm := activity(name))]


def with_system_constants(
    problem: Problem, settings: Settings, database: ChemicalSystem, changes: Sequence[ConstantChange]
) -> tuple[Problem, Settings]:
    """For a deck that can define its own species. Jobs that share a system go on sharing one."""
    systems = {id(job.system): job.system or database for job in problem.jobs}
    systems = {key: _with_constants(system, changes) for key, system in systems.items()}
    jobs = tuple(replace(job, system=systems[id(job.system)]) for job in problem.jobs)
    return replace(problem, jobs=jobs), settings


def with_built_in_constants(
    problem: Problem, settings: Settings, database: ChemicalSystem, changes: Sequence[ConstantChange]
) -> tuple[Problem, Settings]:
    """For a program that a site had to edit."""
    return problem, replace(settings, database=_with_constants(settings.database or database, changes))


def _with_constants(system: ChemicalSystem, changes: Sequence[ConstantChange]) -> ChemicalSystem:
    species = tuple(with_constant(species, SPECIES, changes) for species in system.species)
    phases = tuple(with_constant(phase, PHASE, changes) for phase in system.phases)
    return replace(system, species=species, phases=phases)


def with_constant(entry: _Entry, kind: str, changes: Sequence[ConstantChange]) -> _Entry:
    for change in changes:
        if change[:3] == (kind, entry.name, entry.constant):
            return replace(entry, constant=change.new)
    return entry
