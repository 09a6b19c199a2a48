"""Input for modern PHREEQC: for its own databases, or for one that holds an old program's constants."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from aquadeck.loading import Case
from aquadeck.notices import listed
from aquadeck.translation.mixtures import as_simulations
from aquadeck.translation.passage import Passage, solved
from aquadeck.translation.phreeqe import count_carbon, system_of
from legacy_io.phreeqc.database import write_database
from legacy_io.phreeqc.formulas import Formulas
from legacy_io.phreeqc.input import write_input
from models.analysis import (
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
from models.names import ALKALINITY, TOTAL_CARBON, WATER
from models.options import options_of
from models.options.phreeqe import (
    STANDARD,
    WATER_NUMBER,
    ActivityModel,
    ChargeBalance,
    SimulationOptions,
    SystemOptions,
)
from models.problem import Job, Problem, Redox, Water
from models.provenance import AquadeckError
from models.quirks import Settings
from models.steps import PhaseEquilibria, Reaction
from models.system import ChemicalSystem, Phase
from models.units import Measure, Unit
from models.weights import formula_weight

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
    passages: list[Passage]


def export_analyses(
    analyses: Iterable[Analysis], system: ChemicalSystem | None = None, preamble: Sequence[str] = ()
) -> Export:
    """One simulation for each water that is not refused, whose SOLUTION has the water's number."""
    passages = [Passage(one, "phreeqc", list(one.notes), one.refusal) for one in analyses]
    count_carbon([one for one in passages if not one.refusal], Settings(STANDARD))
    formulas = Formulas(system) if system else None
    for passage in passages:
        if not passage.refusal:
            passage.deliver(_water(passage, formulas))
    problem = Problem("phreeqc", tuple(passage.job for passage in passages if passage.job))
    return Export(
        write_input(problem, system, preamble), write_database(system) if system else None, passages
    )


def _water(passage: Passage, formulas: Formulas | None) -> Water:
    analysis = passage.analysis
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
    totals = passage.totals_in(measures)
    if totals.get(ALKALINITY, 1) <= 0:
        del totals[ALKALINITY]
        if analysis.ph < 7:
            passage.note(Change.DROPPED, "the alkalinity of 0 or less; PHREEQC then has no carbon")
    passage.drop_others({"title", "density"} if formulas else {"title", "density", "dissolved oxygen"})
    if analysis.oxygen_mg_l and not formulas:
        measures[_OXYGEN] = Measure(_MOLES[basis])
        mol_l = 2e-3 * analysis.oxygen_mg_l / formula_weight("O2")
        totals[_OXYGEN] = tidy(mol_l / analysis.in_a_litre(basis) / SCALES[_MOLES[basis]][0])
    redox = Redox(pe=passage.pe(needed_for=("Fe", "Mn")))
    return Water(
        analysis.title, analysis.temperature_c, analysis.ph, analysis.density_g_cm3, redox, totals, measures
    )


def _measure(name: str, given: Measure, basis: Basis) -> Measure:
    _, kind, own_basis = SCALES[given.unit]
    if own_basis == basis and (kind == "g" or not given.as_formula):
        return measure_of(name, *given)
    return Measure(Unit.EQ_PER_KG if (name, basis) == (ALKALINITY, Basis.WATER) else _MOLES[basis])


def export_simulations(case: Case, analyses: Sequence[Analysis], legacy_constants: bool) -> Export:
    """A PHREEQE deck with its steps. Its minerals bring their own constants, whatever the database."""
    problem, system = case.problem, system_of(case.settings)
    notes = {note: None for job in problem.jobs for note in _differences(job, system, legacy_constants)}
    notes |= dict.fromkeys(_boundaries(case))
    passages = [Passage(analysis, "phreeqc", list(notes)) for analysis in analyses]
    if legacy_constants:
        return Export(write_input(problem, system), write_database(system), passages)
    if case.settings.database or any(
        job.system and job.system.species != system.species for job in problem.jobs
    ):
        raise AquadeckError(
            "the deck's species are not those of PHREEQC's databases; write them too, with --legacy-constants"
        )
    if any(isinstance(step, PhaseEquilibria) for job in problem.jobs[:-1] for step in job.steps):
        for passage in passages:
            passage.note(Change.ASSUMED, "MINERALS replace PHREEQC's phases of the same name from there on")
    jobs = []
    for job in problem.jobs:
        steps = [
            replace(step, phases=tuple(map(_with_carbon_dioxide, step.phases)))
            if isinstance(step, PhaseEquilibria)
            else step
            for step in job.steps
        ]
        own = job.system and replace(_modern(system), components=job.system.components)
        options = options_of(job.options, SimulationOptions)
        if options.activity_model == ActivityModel.DAVIES:
            options = replace(options, activity_model=ActivityModel.DEBYE_HUCKEL)
        jobs.append(replace(job, system=own, steps=tuple(steps), options=options))
    return Export(write_input(replace(problem, jobs=tuple(jobs)), _modern(system)), None, passages)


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


def _boundaries(case: Case) -> Iterator[Note]:
    """A reaction can cross a boundary twice, and PHREEQC does not look for the nearer crossing."""
    steps = (step for job in case.problem.jobs for step in job.steps)
    if not any(isinstance(step, Reaction) and step.to_phase_boundary for step in steps):
        return
    ours = [
        f"simulation {results.extra['simulation'][n]} at pH {results.ph[n]:.3f} "
        f"after {results.extra['reaction_mol'][n]:.4g} mol"
        for results, n in solved(case)
        if results.extra["kind"][n] == "phase boundary" and results.outcomes.sound[n]
    ]
    text = "PHREEQC finds the phase boundary nearest the start; check that it does, as it may end at another"
    yield Note(Change.ASSUMED, text, listed(ours, 5))


def _modern(system: ChemicalSystem) -> ChemicalSystem:
    """With dissolved CO2 for H2CO3, as PHREEQC's databases have it."""
    species = [
        replace(one, name="CO2", formed_from={**one.formed_from, WATER: one.formed_from.get(WATER, 0) - 1})
        if one.name == "H2CO3"
        else one
        for one in system.species
    ]
    return replace(system, species=tuple(species), phases=())


def _with_carbon_dioxide(phase: Phase) -> Phase:
    terms = dict(phase.dissolves_to)
    if acid := terms.pop("H2CO3", 0):
        terms |= {"CO2": acid, WATER: terms.get(WATER, 0) + acid}
    return replace(phase, dissolves_to={name: count for name, count in terms.items() if count})


def export_mixtures(case: Case, analyses: Sequence[Analysis], legacy_constants: bool) -> Export:
    """A SIAS deck, whose species are defined in the input itself."""
    default = system_of(Settings(STANDARD))
    water = ChemicalSystem(
        "water alone",
        species=tuple(one for one in default.species if one.number <= WATER_NUMBER or one.name == "OH-"),
    )
    passages = [Passage(analysis, "phreeqc") for analysis in analyses]
    simulations = []
    for number, (job, passage) in enumerate(zip(case.problem.jobs, passages, strict=True), 1):
        # PHREEQC never forgets a species, so each job needs components of its own.
        simulations += as_simulations([_renamed(job, f"_{number}") if number > 1 else job], [passage], water)
    text = write_input(Problem("phreeqc", tuple(simulations)), water)
    return Export(text, write_database(water) if legacy_constants else None, passages)


def _renamed(job: Job, suffix: str) -> Job:
    system, (water,) = job.system or ChemicalSystem(), job.waters
    names = {one.name: one.name + suffix for one in system.components}

    def keyed(amounts: Mapping[str, float]) -> dict[str, float]:
        return {names.get(name, name): amount for name, amount in amounts.items()}

    own = replace(
        system,
        components=tuple(replace(one, name=names[one.name]) for one in system.components),
        species=tuple(replace(one, formed_from=keyed(one.formed_from)) for one in system.species),
    )
    return replace(job, waters=(replace(water, totals=keyed(water.totals)),), system=own)
