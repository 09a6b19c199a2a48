"""The constants that PHREEQE's page shows. SPECIES, LOOK MIN and MINERALS cards give it others."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from legacy_io.printout.implied import (
    PHASE,
    ConstantChange,
    ImpliedConstants,
    Logarithm,
    ShownConstant,
    listed_activity,
    mass_action,
    shifted,
    with_constant,
    with_system_constants,
)
from legacy_io.printout.sheet import Name
from models.core.problem import Job, Problem, column
from models.core.quirks import Settings
from models.core.steps import PhaseEquilibria, Step
from models.core.system import ChemicalSystem, Constant, Phase
from models.equilibrium.options import ELECTRON_NUMBER, WATER_NUMBER
from models.equilibrium.thermodynamics import expressions, log_k

_HELD = "phase of MINERALS"


def _shown(job: Job, _settings: Settings, database: ChemicalSystem) -> Iterator[ShownConstant]:
    system = job.system or database
    numbers = {species.name: species.number for species in system.species}

    def activity(name: str) -> Logarithm:
        if numbers[name] == ELECTRON_NUMBER:
            return Logarithm(Name("summary", "", "pe"), sign=-1)
        if numbers[name] == WATER_NUMBER:
            return Logarithm(antilog=Name("summary", "", "water_activity"))
        return listed_activity(name)

    yield from (shown._replace(may_curve=True) for shown in mass_action(system, activity))
    held = [phase for step in job.steps if isinstance(step, PhaseEquilibria) for phase in step.phases]
    for kind, form, phases in ((PHASE, "saturation index", system.phases), (_HELD, "phase boundary", held)):
        for phase in phases:
            if phase.constant:
                index = Name(form, phase.name, "index") if kind == PHASE else None
                terms = [(1.0, Logarithm(Name(form, phase.name, "log_k"), related=index))]
                yield ShownConstant(kind, phase.name, phase.constant, terms, may_curve=True)


def _changed(
    problem: Problem, settings: Settings, database: ChemicalSystem, changes: Sequence[ConstantChange]
) -> tuple[Problem, Settings]:
    def changed(step: Step) -> Step:
        if not isinstance(step, PhaseEquilibria):
            return step
        return replace(step, phases=tuple(with_constant(phase, _HELD, changes) for phase in step.phases))

    problem = replace(
        problem, jobs=tuple(replace(job, steps=tuple(map(changed, job.steps))) for job in problem.jobs)
    )
    return with_system_constants(problem, settings, database, changes)


def _log_k(constant: Constant, temperature_c: float, _settings: Settings | None = None) -> float:
    return float(log_k(expressions([constant]), column([temperature_c]))[0, 0])


def phase_with_log_k(
    phase: Phase, system: ChemicalSystem, page_log_k: float, temperature_c: float | None
) -> Phase:
    """A phase, written as in the database or in master species, whichever has the nearer log K."""

    def lack(phase: Phase) -> float:
        return page_log_k - _log_k(
            phase.constant or Constant(), 25.0 if temperature_c is None else temperature_c
        )

    nearest = min(phase, _in_masters(phase, system), key=lambda form: abs(lack(form)))
    if abs(lack(nearest)) <= 5.01e-5:
        return nearest
    return replace(nearest, constant=shifted(nearest.constant or Constant(), round(lack(nearest), 4)))


def _in_masters(phase: Phase, system: ChemicalSystem) -> Phase:
    species = {entry.name: entry for entry in system.species}
    reaction: dict[str, float] = {}
    own = phase.constant or Constant()
    log_k_25c, enthalpy_kcal = _log_k(own, 25), own.enthalpy_kcal
    for name, count in phase.dissolves_to.items():
        for master, times in (species[name].formed_from or {name: 1.0}).items():
            reaction[master] = reaction.get(master, 0.0) + count * times
        log_k_25c -= count * _log_k(species[name].constant, 25)
        enthalpy_kcal -= count * species[name].constant.enthalpy_kcal
    if reaction.keys() == phase.dissolves_to.keys():
        return phase
    constant = Constant(round(log_k_25c, 4), round(enthalpy_kcal, 4))
    return replace(phase, dissolves_to={name: n for name, n in reaction.items() if n}, constant=constant)


CONSTANTS = ImpliedConstants(_shown, _changed, _log_k)
