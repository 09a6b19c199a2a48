"""Runs a deck's simulations, solving together consecutive ones that differ only in their numbers."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from models.core.options import options_of
from models.core.problem import Job, Problem
from models.core.quirks import Settings
from models.core.steps import Plan, Stage, plan_of
from models.core.system import ChemicalSystem
from models.equilibrium.activity import AqueousModel
from models.equilibrium.equations import Conditions
from models.equilibrium.options import ChargeBalance, SimulationOptions, SolutionOptions
from models.equilibrium.reaction import Origin, PendingStep, react
from models.equilibrium.records import ResultHeading
from models.equilibrium.solution import speciate
from models.equilibrium.states import States
from models.numerics.arrays import Floats

# Against the chunk size: a starting solution takes the memory of four of the other programs' samples.
_SOLUTION_COST, _STEP_COST = 4, 8


@dataclass
class _Carried:
    """What one simulation leaves to the next."""

    solutions: dict[int, Origin] = field(default_factory=dict)
    humic_charge: float = 0.0
    results: int = 0
    simulations: int = 0
    has_listed_database: bool = False


def solve_jobs(
    problem: Problem,
    database: ChemicalSystem,
    model_of: Callable[[ChemicalSystem, SimulationOptions], AqueousModel],
    settings: Settings,
    statuses_only: bool = False,
) -> Iterator[States]:
    memory, model, made_for = _Carried(), None, None
    has_steps = any(job.steps for job in problem.jobs)  # which need the numbers of their solutions
    for jobs, plan in _chunks(problem.jobs, settings.chunk_size):
        system, options = jobs[0][0].system or database, options_of(jobs[0][0].options, SimulationOptions)
        if model is None or model.network.system is not system or options != made_for:
            model, made_for = model_of(system, options), options
        with np.errstate(all="ignore"):  # a sample that leaves the real numbers gets a status
            states = _solve_chunk(jobs, plan, model, memory, settings.start, statuses_only and not has_steps)
        yield states


def _chunks(jobs: Sequence[Job], size: int) -> Iterator[tuple[list[tuple[Job, list[Stage]]], Plan | None]]:
    chunk: list[tuple[Job, list[Stage]]] = []
    shared: Plan | None = None
    cost = 0
    for job in jobs:
        plan, stages = plan_of(job.steps) if job.steps else (None, [])
        if not job.waters and not stages:
            continue  # it only changes the system
        first = chunk[0][0] if chunk else job
        if chunk and (
            cost >= size or job.system is not first.system or job.options != first.options or plan != shared
        ):
            yield chunk, shared
            chunk, cost = [], 0
        chunk.append((job, stages))
        shared, cost = plan, cost + _SOLUTION_COST * len(job.waters) + _STEP_COST * len(stages)
    if chunk:
        yield chunk, shared


def _missing(model: AqueousModel) -> Origin:
    """A deck's reader refuses steps without their solution, but a part of a problem may have them."""
    states = States(model, 1, SimulationOptions(), None)
    states.headings.append(ResultHeading(0, "", "", 0, 0))
    states.fail(np.arange(1), "this solution is not given")
    return Origin(states, 0)


def _solve_chunk(
    jobs: Sequence[tuple[Job, list[Stage]]],
    plan: Plan | None,
    model: AqueousModel,
    memory: _Carried,
    near: Floats | None,
    statuses_only: bool,
) -> States:
    options = options_of(jobs[0][0].options, SimulationOptions)
    count = sum(len(job.waters) + len(stages) for job, stages in jobs)
    states = States(model, count, options, plan)
    rows = states.headings
    # Steps wait for the solutions that they start from, so they are solved in rounds.
    rounds: list[list[PendingStep]] = [[]]
    for job, stages in jobs:
        number = (
            job.waters[0].number
            if options.is_converted
            else options_of(job.options, SimulationOptions).number
        )
        memory.simulations = number or memory.simulations + 1
        start = len(rows)
        for position, water in enumerate(job.waters, 1):
            given = options_of(water.options, SolutionOptions)
            if plan and given is not water.options:
                given = SolutionOptions(position)
            memory.solutions[given.solution] = Origin(states, len(rows))
            memory.humic_charge = memory.humic_charge if given.humic_charge is None else given.humic_charge
            rows.append(ResultHeading(memory.simulations, job.title, water.title, given.solution, 0))
        if plan:
            first = memory.solutions.get(1) or _missing(model)
            takes_two = plan.kind in ("mixing", "titration")
            second = (memory.solutions.get(2) or _missing(model)) if takes_two else first
            if any(origin.states is states and rows[origin.row].step for origin in (first, second)):
                rounds.append([])
            heading = first.states.headings[first.row].heading
            for step, stage in enumerate(stages, 1):
                rounds[-1].append(PendingStep(len(rows), stage, first, second))
                rows.append(ResultHeading(memory.simulations, job.title, heading, 0, step))
            if options.save_as:
                memory.solutions[options.save_as] = Origin(states, len(rows) - 1)
        states.humic_charge[start : len(rows)] = memory.humic_charge

    if model.refusal:
        states.fail(np.arange(count), model.refusal)
    if waters := [water for job, _ in jobs for water in job.waters]:
        solutions = np.flatnonzero([not row.step for row in rows])
        near = None if near is None else near[memory.results + solutions]
        stops_early = statuses_only and options.charge_balance == ChargeBalance.KEPT
        speciate(states, solutions, waters, Conditions(model, stops_early=stops_early), near)
    for steps in rounds:
        if plan and steps:
            react(states, steps, Conditions(model), plan)
    states.first_number = memory.results + 1
    states.lists_database = options.list_database and not memory.has_listed_database
    memory.has_listed_database |= states.lists_database
    memory.results += count
    failed = ~states.outcomes.sound
    states.ln_activity[failed] = states.ln_molality[failed] = np.nan
    return states
