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
    with_constant,
    with_system_constants,
)
from legacy_io.printout.sheet import Name
from models.core.problem import Job, Problem, column
from models.core.quirks import Settings
from models.core.steps import PhaseEquilibria, Step
from models.core.system import ChemicalSystem, Constant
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

    yield from mass_action(system, activity)
    held = [phase for step in job.steps if isinstance(step, PhaseEquilibria) for phase in step.phases]
    for kind, form, phases in ((PHASE, "saturation index", system.phases), (_HELD, "phase boundary", held)):
        for phase in phases:
            if phase.constant:
                index = Name(form, phase.name, "index") if kind == PHASE else None
                terms = [(1.0, Logarithm(Name(form, phase.name, "log_k"), related=index))]
                yield ShownConstant(kind, phase.name, phase.constant, terms)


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


def _log_k(constant: Constant, temperature_c: float, _settings: Settings) -> float:
    return float(log_k(expressions([constant]), column([temperature_c]))[0, 0])


CONSTANTS = ImpliedConstants(_shown, _changed, _log_k)
