"""Runs PHREEQE's simulations, solving together consecutive ones that differ only in their numbers."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from models.core.options import options_of
from models.core.problem import Job, Problem
from models.core.quirks import Settings
from models.core.results import Results
from models.core.steps import Plan, Stage, plan_of
from models.core.system import ChemicalSystem
from models.equilibrium.options import (
    ELEMENT_NUMBERS,
    RIGID_SPHERE,
    ActivityModel,
    SimulationOptions,
    SolutionOptions,
)
from models.phreeqe.equations import Conditions
from models.phreeqe.network import Network
from models.phreeqe.reaction import Origin, Task, react
from models.phreeqe.report import Row, results_of
from models.phreeqe.solution import speciate
from models.phreeqe.states import States

# Against the chunk size: a starting solution takes the memory of two of the other programs' samples.
_SOLUTION_COST, _STEP_COST = 2, 8


@dataclass
class _Memory:
    """What one simulation leaves to the next."""

    solutions: dict[int, Origin] = field(default_factory=dict)
    humic_charge: float = 0.0
    results: int = 0
    simulations: int = 0
    has_listed_database: bool = False


def solve(problem: Problem, settings: Settings, database: ChemicalSystem) -> Iterator[Results]:
    memory, network = _Memory(), None
    for jobs, plan in _chunks(problem.jobs, settings.chunk_size):
        system = jobs[0][0].system or database
        if network is None or network.system is not system:
            network = Network(system, settings.edition)
        with np.errstate(all="ignore"):  # a sample that leaves the real numbers gets a status
            results = _solve_chunk(jobs, plan, network, memory, settings)
        yield results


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


def _solve_chunk(
    jobs: Sequence[tuple[Job, list[Stage]]],
    plan: Plan | None,
    network: Network,
    memory: _Memory,
    settings: Settings,
) -> Results:
    options = options_of(jobs[0][0].options, SimulationOptions)
    count = sum(len(job.waters) + len(stages) for job, stages in jobs)
    states = States(network, count, len(plan.equilibria.phases) if plan else 0)
    rows: list[Row] = []
    # Steps wait for the solutions that they start from, so they are solved in rounds.
    rounds: list[list[Task]] = [[]]
    for job, stages in jobs:
        memory.simulations = options_of(job.options, SimulationOptions).number or memory.simulations + 1
        start = len(rows)
        for position, water in enumerate(job.waters, 1):
            given = options_of(water.options, SolutionOptions)
            if plan and given is not water.options:
                given = SolutionOptions(position)
            memory.solutions[given.solution] = Origin(states, len(rows))
            memory.humic_charge = memory.humic_charge if given.humic_charge is None else given.humic_charge
            rows.append(Row(memory.simulations, job.title, water.title, given.solution, 0))
        if plan:
            first = memory.solutions[1]
            second = memory.solutions[2] if plan.kind in ("mixing", "titration") else first
            if any(origin.states is states and rows[origin.row].step for origin in (first, second)):
                rounds.append([])
            heading = (
                first.states.headings[first.row] if first.states is not states else rows[first.row].heading
            )
            for step, stage in enumerate(stages, 1):
                rounds[-1].append(Task(len(rows), stage, first, second))
                rows.append(Row(memory.simulations, job.title, heading, 0, step))
            if options.save_as:
                memory.solutions[options.save_as] = Origin(states, len(rows) - 1)
        states.humic_charge[start : len(rows)] = memory.humic_charge
    states.headings = [row.heading for row in rows]

    conditions = Conditions(network, settings, options.activity_model == ActivityModel.DAVIES)
    if options.activity_model == ActivityModel.PITZER:
        states.fail(np.arange(count), "this is a deck of PHRQPITZ, and the Pitzer model is not included")
    radii = network.size_angstrom[network.is_humic & (network.numbers > ELEMENT_NUMBERS[-1])]
    if settings.edition == RIGID_SPHERE and (radii <= 1).any():
        states.fail(np.arange(count), "a macromolecule's radius of gyration (DHA) must exceed 1 angstrom")
    if waters := [water for job, _ in jobs for water in job.waters]:
        speciate(states, np.flatnonzero([not row.step for row in rows]), waters, conditions, options)
    for tasks in rounds:
        if plan and tasks:
            react(states, tasks, conditions, plan, options.pe_from_balance)
    lists_database = options.list_database and not memory.has_listed_database
    memory.has_listed_database |= lists_database
    memory.results += count
    return results_of(states, rows, memory.results - count + 1, plan, settings, lists_database)
