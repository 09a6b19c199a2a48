"""A deck of the PHREEQE family, with its steps, as input for modern PHREEQC."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from legacy_io.phreeqc.changes import with_carbon_dioxide
from legacy_io.phreeqc.database import write_database
from legacy_io.phreeqc.export import MOLES, Export
from legacy_io.phreeqc.input import write_input
from models.core.analysis import (
    SCALES,
    Analysis,
    Change,
    Note,
    tidy,
)
from models.core.conversion import ConvertedSample
from models.core.names import ALKALINITY, WATER
from models.core.options import options_of
from models.core.port import Port
from models.core.problem import Job, Problem, Water
from models.core.provenance import AquadeckError
from models.core.quirks import Settings
from models.core.results import Results, each_result
from models.core.steps import PhaseEquilibria, Reaction
from models.core.system import ChemicalSystem, Phase
from models.core.units import Measure
from models.core.wording import listed
from models.equilibrium.options import (
    ActivityModel,
    ChargeBalance,
    SimulationOptions,
    SolutionOptions,
    SpeciesOptions,
    SystemOptions,
)
from models.equilibrium.quirks import ACID_ALKALINITY
from models.phreeqe.database import DEFAULT_NAME, WATEQF_NAME

_NEGLIGIBLE = 1e-3  # of an alkalinity


def export_simulations(
    port: Port, problem: Problem, settings: Settings, analyses: Sequence[Analysis], legacy_constants: bool
) -> Export:
    """A PHREEQE deck with its steps. Its minerals bring their own constants, whatever the database."""
    system = port.system_for(settings)
    notes = {note: None for job in problem.jobs for note in _differences(job, system, legacy_constants)}
    notes |= dict.fromkeys(_boundaries(port, problem, settings))
    samples = [ConvertedSample(analysis, "phreeqc", list(notes)) for analysis in analyses]
    problem = _as_solved(port, problem, settings, samples, legacy_constants)
    if legacy_constants:
        return Export(write_input(problem, system), write_database(system), samples)
    if (settings.database and system.name not in (DEFAULT_NAME, WATEQF_NAME)) or any(
        job.system and job.system.species != system.species for job in problem.jobs
    ):
        raise AquadeckError(
            "the deck's species are not those of PHREEQC's databases; write them too, with --legacy-constants"
        )
    if any(isinstance(step, PhaseEquilibria) for job in problem.jobs[:-1] for step in job.steps):
        for converted in samples:
            converted.note(Change.ASSUMED, "MINERALS replace PHREEQC's phases of the same name from there on")
    jobs = []
    for job in problem.jobs:
        steps = [
            replace(step, phases=tuple(_with_carbon_dioxide(phase, system) for phase in step.phases))
            if isinstance(step, PhaseEquilibria)
            else step
            for step in job.steps
        ]
        own = job.system and replace(_modern(system), components=job.system.components)
        options = options_of(job.options, SimulationOptions)
        if options.activity_model == ActivityModel.DAVIES:
            options = replace(options, activity_model=ActivityModel.DEBYE_HUCKEL)
        jobs.append(replace(job, system=own, steps=tuple(steps), options=options))
    return Export(write_input(replace(problem, jobs=tuple(jobs)), _modern(system)), None, samples)


def _differences(job: Job, system: ChemicalSystem, legacy_constants: bool) -> Iterator[Note]:
    options = options_of(job.options, SimulationOptions)
    left_out = {
        "holding the pe during the steps; PHREEQC lets it follow the reaction": job.steps
        and not options.pe_from_balance,
        "the deck's LOOK MIN": not legacy_constants and job.system and job.system.phases != system.phases,
        "the deck's SUMS": job.system and options_of(job.system.options, SystemOptions).sums,
        "the choice of Davies's equation": not legacy_constants
        and options.activity_model == ActivityModel.DAVIES,
    }
    yield from (Note(Change.DROPPED, text) for text, is_given in left_out.items() if is_given)
    if options.charge_balance == ChargeBalance.BY_NEUTRAL and job.waters:
        yield Note(Change.CONVERTED, "NEUTRAL to `charge` on the ion that is lacking")


def _as_solved(
    port: Port, problem: Problem, settings: Settings, samples: Sequence[ConvertedSample], same_carbon: bool
) -> Problem:
    """With what only a speciation tells: which ion NEUTRAL adds, and the carbon of an acid water."""
    starts = replace(problem, jobs=tuple(replace(job, steps=()) for job in problem.jobs))
    solved = zip(each_result(port.solve(starts, settings)), samples, strict=True)
    keeps_acids = any(settings.keeps(quirk) for quirk in port.quirks if quirk.name == ACID_ALKALINITY.name)
    jobs = []
    for job in problem.jobs:
        waters, added = [], set()
        for water, ((results, n), converted) in zip(job.waters, solved, strict=False):
            added |= {int(results.printed["neutral_number"][n])}
            system = job.system or port.system_for(settings)
            is_affected = same_carbon and keeps_acids and water.totals.get(ALKALINITY)
            waters.append(_with_total_carbon(water, system, results, n, converted) if is_affected else water)
        options = options_of(job.options, SimulationOptions)
        if len(added) == 1 and (number := added.pop()):
            options = replace(options, neutral=(number, number))
        jobs.append(replace(job, waters=tuple(waters), options=options))
    return replace(problem, jobs=tuple(jobs))


def _with_total_carbon(
    water: Water, system: ChemicalSystem, results: Results, sample: int, converted: ConvertedSample
) -> Water:
    """PHREEQC counts the acids in an alkalinity, and so would find more carbon."""
    uncounted_eq_kg = -sum(
        options.alkalinity_eq * float(np.nan_to_num(results.concentration[species.name][sample]))
        for species in system.species
        if (options := options_of(species.options, SpeciesOptions)).is_acid_of_1992
        and species.name in results.concentration
    )
    alkalinity_eq_kg = float(results.extra["alkalinity_eq_kg"][sample])
    if not uncounted_eq_kg > _NEGLIGIBLE * alkalinity_eq_kg:
        return water
    number = options_of(water.options, SolutionOptions).carbon_number
    carbon = next(component.name for component in system.components if component.number == number)
    totals, measure = dict(water.totals), water.measures[ALKALINITY]
    totals[carbon] = tidy(totals.pop(ALKALINITY) * float(results.totals[carbon][sample]) / alkalinity_eq_kg)
    _, kind, basis = SCALES[measure.unit]
    measures = {**water.measures, carbon: Measure(MOLES[basis]) if kind == "eq" else measure}
    converted.note(Change.CONVERTED, "the alkalinity to PHREEQE's total carbon", "quirk acid-alkalinity")
    return replace(water, totals=totals, measures=measures)


def _boundaries(port: Port, problem: Problem, settings: Settings) -> Iterator[Note]:
    """A reaction can cross a boundary twice, and PHREEQC does not look for the nearer crossing."""
    steps = (step for job in problem.jobs for step in job.steps)
    if not any(isinstance(step, Reaction) and step.to_phase_boundary for step in steps):
        return
    ours = [
        f"simulation {results.extra['simulation'][n]} at pH {results.ph[n]:.3f} "
        f"after {results.extra['reaction_mol'][n]:.4g} mol"
        for results, n in each_result(port.solve(problem, settings))
        if results.extra["kind"][n] == "phase boundary" and results.outcomes.sound[n]
    ]
    text = "PHREEQC finds the phase boundary nearest the start; check that it does, as it may end at another"
    yield Note(Change.ASSUMED, text, listed(ours, 5))


def _modern(system: ChemicalSystem) -> ChemicalSystem:
    """With dissolved CO2 for H2CO3, as PHREEQC's databases have it."""
    species = [
        replace(entry, name="CO2", formed_from={**entry.formed_from, WATER: -1})
        if entry.name == "H2CO3"
        else entry
        for entry in system.species
    ]
    return replace(system, species=tuple(species), phases=())


def _with_carbon_dioxide(phase: Phase, system: ChemicalSystem) -> Phase:
    acids = (species.formed_from for species in system.species if species.name == "H2CO3")
    return replace(phase, dissolves_to=with_carbon_dioxide(phase.dissolves_to, 1 + next(acids).get(WATER, 0)))
