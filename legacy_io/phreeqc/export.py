"""Input for modern PHREEQC: for its own databases, or for one that holds an old program's constants."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from legacy_io.phreeqc.database import write_database
from legacy_io.phreeqc.formulas import Formulas
from legacy_io.phreeqc.input import write_input
from models.core.analysis import (
    ORGANIC_ALUMINIUM,
    ORGANIC_CARBON,
    SCALES,
    SOLUTES,
    Analysis,
    Basis,
    Change,
    Note,
    measure_of,
    tidy,
)
from models.core.conversion import ConvertedSample
from models.core.names import ALKALINITY, TOTAL_CARBON, WATER
from models.core.options import options_of
from models.core.port import Port
from models.core.problem import Job, Problem, Redox, Water
from models.core.provenance import AquadeckError
from models.core.quirks import Settings
from models.core.results import each_result
from models.core.steps import PhaseEquilibria, Reaction
from models.core.system import ChemicalSystem, Phase
from models.core.units import Measure, Unit
from models.core.weights import formula_weight
from models.core.wording import listed
from models.equilibrium.convert import count_carbon
from models.equilibrium.options import ActivityModel, ChargeBalance, SimulationOptions, SystemOptions
from models.phreeqe.database import DEFAULT_NAME, WATEQF_NAME

_MOLES = {
    Basis.LITRE: Unit.MMOL_PER_L,
    Basis.SOLUTION: Unit.MMOL_PER_KG_SOLUTION,
    Basis.WATER: Unit.MOL_PER_KG,
}
_OXYGEN = "O(0)"


class Export(NamedTuple):
    """`database` is None where the input is for PHREEQC's own, such as phreeqc.dat or wateq4f.dat."""

    text: str
    database: str | None
    samples: list[ConvertedSample]


def export_analyses(
    ancestor: Port,
    analyses: Iterable[Analysis],
    system: ChemicalSystem | None = None,
    preamble: Sequence[str] = (),
) -> Export:
    """One simulation for each water that is not refused, whose SOLUTION has the water's number.

    `ancestor` is the port that turns a carbonate alkalinity, which PHREEQC does not take, into total carbon.
    """
    samples = [ConvertedSample(one, "phreeqc", list(one.notes), one.refusal) for one in analyses]
    count_carbon(ancestor, [one for one in samples if not one.refusal], ancestor.default_settings())
    formulas = Formulas(system) if system else None
    for converted in samples:
        if not converted.refusal:
            converted.deliver(_water(converted, formulas))
    problem = Problem("phreeqc", tuple(converted.job for converted in samples if converted.job))
    return Export(write_input(problem, system, preamble), write_database(system) if system else None, samples)


def _water(converted: ConvertedSample, formulas: Formulas | None) -> Water:
    analysis = converted.analysis
    names = [
        name
        for name in analysis.totals
        if name in SOLUTES and name not in (ORGANIC_CARBON, ORGANIC_ALUMINIUM)
    ]
    if formulas:
        # PHREEQC would weigh the solids by element, and so find more water in a litre than the old program.
        own = {one.name for one in formulas.system.components}
        basis, names = (
            Basis.WATER,
            [name for name in names if formulas.master_of(name) and (name in own or name == TOTAL_CARBON)],
        )
    else:
        basis = analysis.basis
    measures = {name: _measure(name, analysis.measures[name], basis) for name in names}
    totals = converted.totals_in(measures)
    if totals.get(ALKALINITY, 1) <= 0:
        del totals[ALKALINITY]
        if analysis.ph < 7:
            converted.note(Change.DROPPED, "the alkalinity of 0 or less; PHREEQC then has no carbon")
    converted.drop_others({"title", "density"} if formulas else {"title", "density", "dissolved oxygen"})
    if analysis.oxygen_mg_l and not formulas:
        measures[_OXYGEN] = Measure(_MOLES[basis])
        mol_l = 2e-3 * analysis.oxygen_mg_l / formula_weight("O2")
        totals[_OXYGEN] = tidy(mol_l / analysis.in_a_litre(basis) / SCALES[_MOLES[basis]][0])
    redox = Redox(pe=converted.pe(needed_for=("Fe", "Mn")))
    return Water(
        analysis.title, analysis.temperature_c, analysis.ph, analysis.density_g_cm3, redox, totals, measures
    )


def _measure(name: str, given: Measure, basis: Basis) -> Measure:
    _, kind, own_basis = SCALES[given.unit]
    if own_basis == basis and (kind == "g" or not given.as_formula):
        return measure_of(name, *given)
    return Measure(Unit.EQ_PER_KG if (name, basis) == (ALKALINITY, Basis.WATER) else _MOLES[basis])


def export_simulations(
    port: Port, problem: Problem, settings: Settings, analyses: Sequence[Analysis], legacy_constants: bool
) -> Export:
    """A PHREEQE deck with its steps. Its minerals bring their own constants, whatever the database."""
    system = port.system_for(settings)
    notes = {note: None for job in problem.jobs for note in _differences(job, system, legacy_constants)}
    notes |= dict.fromkeys(_boundaries(port, problem, settings))
    samples = [ConvertedSample(analysis, "phreeqc", list(notes)) for analysis in analyses]
    if legacy_constants:
        return Export(write_input(problem, system), write_database(system), samples)
    if system.name not in (DEFAULT_NAME, WATEQF_NAME) or any(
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
        "NEUTRAL; a comment in the input says how to balance the charge": options.charge_balance
        == ChargeBalance.BY_NEUTRAL,
        "holding the pe during the steps; PHREEQC lets it follow the reaction": job.steps
        and not options.pe_from_balance,
        "the deck's LOOK MIN": not legacy_constants and job.system and job.system.phases != system.phases,
        "the deck's SUMS": job.system and options_of(job.system.options, SystemOptions).sums,
        "the choice of Davies's equation": not legacy_constants
        and options.activity_model == ActivityModel.DAVIES,
    }
    return (Note(Change.DROPPED, text) for text, is_given in left_out.items() if is_given)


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
        replace(one, name="CO2", formed_from={**one.formed_from, WATER: -1}) if one.name == "H2CO3" else one
        for one in system.species
    ]
    return replace(system, species=tuple(species), phases=())


def _with_carbon_dioxide(phase: Phase, system: ChemicalSystem) -> Phase:
    terms = dict(phase.dissolves_to)
    if acid := terms.pop("H2CO3", 0):
        formed_from = next(species.formed_from for species in system.species if species.name == "H2CO3")
        terms |= {"CO2": acid, WATER: terms.get(WATER, 0) + acid * (1 + formed_from.get(WATER, 0))}
    return replace(phase, dissolves_to={name: count for name, count in terms.items() if count})
