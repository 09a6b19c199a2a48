"""Steps: mixing, titration, reaction, temperature and equilibrium with phases."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from models.arrays import Floats, Integers
from models.options.phreeqe import ELECTRON_NUMBER
from models.phreeqe.constants import LN_10, each_times, expressions, log_k
from models.phreeqe.equations import Conditions, Equations
from models.phreeqe.iteration import Batch, solve_batch
from models.phreeqe.network import ELEMENTS, reaction_content
from models.phreeqe.states import States, by_elements, first_medium
from models.steps import (
    Plan,
    Stage,
)

MAX_BOUNDARY_MOL = 50.0
_ROUNDING = 1e-9  # what is left of a total, relative to it, when a reaction takes it all
_SEARCHES = 6


class Origin(NamedTuple):
    """A solution that steps start from: a row of this chunk or of an earlier one."""

    states: States
    row: int


class Task(NamedTuple):
    row: int
    stage: Stage
    first: Origin
    second: Origin


def react(
    states: States, tasks: Sequence[Task], conditions: Conditions, plan: Plan, pe_is_free: bool
) -> None:
    """Solve steps whose solutions are already solved."""
    phases = plan.equilibria.phases
    conditions = replace(
        conditions,
        ph_is_free=True,
        pe_is_free=pe_is_free,
        holds_charge=True,
        phases=phases,
        target_indices=plan.equilibria.target_indices,
        transfers=states.network.phase_content(phases),
    )
    groups: dict[tuple[States, States], list[Task]] = {}
    for task in tasks:
        states.amount[task.row] = task.stage.amount
        if all(origin.states.outcomes.sound[origin.row] for origin in (task.first, task.second)):
            groups.setdefault((task.first.states, task.second.states), []).append(task)
        else:
            states.fail(np.array([task.row]), "a solution that this step starts from has failed")
    for group in groups.values():
        rows = np.array([task.row for task in group])
        batch = _mixture(states, rows, group, reaction_content(plan.reactants))
        states.temperature_c[rows] = batch.temperature_c
        states.refuse_temperatures(rows)
        sound = np.flatnonzero(states.outcomes.sound[rows])
        if plan.kind == "phase boundary":
            for sample in sound[:, None]:
                _find_boundary(states, rows[sample], batch.select(sample), conditions)
        else:
            _equilibrate(states, rows[sound], batch.select(sound), conditions)


def _mixture(states: States, rows: Integers, tasks: Sequence[Task], reaction: Floats) -> Batch:
    """The sources are the species of both solutions and, last, the reaction."""
    _, fraction, moles, temperature_c = np.array([task.stage for task in tasks]).T
    one, two = tasks[0].first.states, tasks[0].second.states
    first, second = np.array([(task.first.row, task.second.row) for task in tasks]).T
    share = fraction[:, None]
    blend = two.temperature_c[second] + fraction * (one.temperature_c[first] - two.temperature_c[second])
    # Where pe is held, it is that of solution 1.
    ln_masters = np.where(share >= 0.5, one.ln_masters[first], two.ln_masters[second])
    ln_masters[:, ELECTRON_NUMBER] = one.ln_masters[first, ELECTRON_NUMBER]
    return Batch(
        np.where(np.isnan(temperature_c), blend, temperature_c),
        np.vstack([one.network.content, two.network.content, reaction]),
        np.column_stack([share * one.molality(first), (1 - share) * two.molality(second), moles]),
        ln_masters,
        np.zeros((len(rows), 3)),
        states.humic_charge[rows],
    )


def _groups(batch: Batch, conditions: Conditions) -> Iterator[tuple[Integers, Equations | str, Batch]]:
    """The samples that share their equations, ready to start; or why they have none."""
    network = conditions.network
    totals = each_times(batch.amounts, batch.sources)
    totals[np.abs(totals) <= _ROUNDING * each_times(np.abs(batch.amounts), np.abs(batch.sources))] = 0
    supplied = (network.dissolution(conditions.phases) != 0) @ (network.formation != 0)
    supplied = supplied.any(axis=0) | conditions.transfers.any(axis=0)
    lacking = (totals < 0) & ~supplied
    lacking[:, : ELEMENTS.start] = False
    for samples, elements in by_elements((totals != 0) | supplied, lacking.argmax(axis=1)):
        part = batch.select(samples)
        if number := int(lacking[samples[0]].argmax()):
            name = network.elements[number].name
            yield samples, f"the reaction takes more {name} than the solution holds", part
            continue
        equations = Equations(conditions, elements)
        given = totals[samples][:, ELEMENTS]
        part.ln_masters[:, ELEMENTS] = np.log(np.where(given > 0, given, 1e-7))
        part.medium = first_medium(network, totals[samples])
        yield samples, _phase_rule(equations) or equations, part


def _phase_rule(equations: Equations) -> str:
    conditions = equations.conditions
    names = [conditions.phases[n].name for n in equations.dependent_phases()]
    if not names:
        return ""
    needs_pe = (
        not conditions.pe_is_free
        and not Equations(
            replace(conditions, pe_is_free=True), [n for n in equations.masters if n >= ELEMENTS.start]
        ).dependent_phases()
    )
    held = (
        f"{names[0]} cannot be held" if len(names) == 1 else f"{' and '.join(names)} cannot be held together"
    )
    return f"the phase rule is broken: {held}{' at a fixed pe; IOPT(5) = 1 frees it' * needs_pe}"


def _equilibrate(states: States, rows: Integers, batch: Batch, conditions: Conditions) -> None:
    for samples, equations, part in _groups(batch, conditions):
        own = rows[samples]
        if isinstance(equations, str):
            states.fail(own, equations)
            continue
        solved = solve_batch(equations, part)
        stored = states.store(own, equations, part, solved)
        states.phase_transfers[own] = solved.transfers
        if conditions.phases:
            states.fail(
                own[~stored], "no solution holds all the phases; they may react with each other without end"
            )
        states.fail(own[~stored], "no equilibrium was found for this step")


def _find_boundary(states: States, row: Integers, batch: Batch, conditions: Conditions) -> None:
    """The least reaction, forwards or backwards, that saturates the first phase.

    Newton's method alone may run to a far boundary or to none, so a scan brackets the amount first.
    """
    transfers = np.vstack([batch.sources[-1], conditions.transfers[1:]])
    direct = replace(conditions, transfers=transfers)
    others = replace(
        conditions,
        phases=conditions.phases[1:],
        target_indices=conditions.target_indices[1:],
        transfers=transfers[1:],
    )
    name = conditions.phases[0].name
    sizes = np.geomspace(1e-12, MAX_BOUNDARY_MOL, 42)
    amounts = np.concatenate([-sizes[::-1], [0.0], sizes])
    for _ in range(_SEARCHES):
        excess, ends, cause = _scan(batch, amounts, conditions, others)
        known = np.flatnonzero(np.isfinite(excess))
        brackets = [(a, b) for a, b in pairwise(known) if excess[a] * excess[b] <= 0]
        if not brackets:
            break
        low, high = min(brackets, key=lambda pair: (np.abs(amounts[list(pair)]).min(), -amounts[pair[0]]))
        start = ends.select(np.array([min(low, high, key=lambda n: abs(excess[n]))]))
        _, equations, _ = next(_groups(batch, direct))
        if isinstance(equations, str):
            break
        solved = solve_batch(equations, start, is_near=True)
        moles = start.amounts[0, -1] + solved.transfers[0, 0]
        slack = 1e-6 * (amounts[high] - amounts[low]) + 1e-12
        if (
            amounts[low] - slack <= moles <= amounts[high] + slack
            and states.store(row, equations, start, solved)[0]
        ):
            states.amount[row], states.phase_transfers[row] = moles, [0.0, *solved.transfers[0, 1:]]
            return
        amounts = np.linspace(amounts[low], amounts[high], 33)
    unreachable = (
        f"no amount of the reaction within {MAX_BOUNDARY_MOL:g} mol either way brings {name} to its boundary"
    )
    states.fail(row, cause or unreachable)


def _scan(
    batch: Batch, amounts: Floats, conditions: Conditions, others: Conditions
) -> tuple[Floats, Batch, str]:
    """How far the first phase is above its target after each amount, and the states reached."""
    network, phase = conditions.network, conditions.phases[:1]
    ends = batch.select(np.zeros(len(amounts), dtype=np.int64))
    ends.amounts[:, -1] = amounts
    excess, cause = np.full(len(amounts), np.nan), ""
    dissolution = network.dissolution(phase)[0]
    target = log_k(expressions([phase[0].constant]), batch.temperature_c)[0, 0] + conditions.target_indices[0]
    for samples, equations, part in _groups(ends, others):
        if isinstance(equations, str):
            cause = equations if equations.startswith("the phase rule") else cause
        elif not np.delete(dissolution, equations.present).any():
            solved = solve_batch(equations, part)
            index = (
                each_times(solved.ln_activity, dissolution[equations.present, None])[:, 0] / LN_10 - target
            )
            excess[samples] = np.where(solved.is_sound, index, np.nan)
            ends.ln_masters[samples], ends.medium[samples] = solved.ln_masters, solved.medium
    return excess, ends, "" if np.isfinite(excess).any() else cause
