"""Steps: mixing, titration, reaction, temperature and equilibrium with phases."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from models.core.steps import Plan, Stage
from models.equilibrium.equations import Conditions, Equations
from models.equilibrium.iteration import Batch, solve_batch
from models.equilibrium.network import ELEMENTS, reaction_content
from models.equilibrium.options import ELECTRON_NUMBER
from models.equilibrium.states import States, by_elements
from models.equilibrium.thermodynamics import LN_10, each_times, expressions, log_k
from models.numerics.arrays import Floats, Integers

_PHASE_RULE = "the phase rule is broken"
_ROUNDING = 1e-9  # what is left of a total, relative to it, when a reaction takes it all

# The search for a phase boundary.
_SCANNED_MOL = np.concatenate([[1e-60, 1e-20], np.geomspace(1e-12, 50, 42)])
_SEARCHES = 6
_DIVISIONS = 17
_PROGRESS = 0.05  # in the saturation index


class Origin(NamedTuple):
    """A solution that steps start from: a row of this chunk or of an earlier one."""

    states: States
    row: int


class PendingStep(NamedTuple):
    row: int
    stage: Stage
    first: Origin
    second: Origin


def react(states: States, steps: Sequence[PendingStep], conditions: Conditions, plan: Plan) -> None:
    """Solve steps whose solutions are already solved."""
    phases = plan.equilibria.phases
    conditions = replace(
        conditions,
        ph_is_free=True,
        pe_is_free=states.options.pe_from_balance,
        holds_charge=True,
        phases=phases,
        target_indices=plan.equilibria.target_indices,
        transfers=states.network.phase_content(phases),
    )
    groups: dict[tuple[States, States], list[PendingStep]] = {}
    for step in steps:
        states.amount[step.row] = step.stage.amount
        if all(origin.states.outcomes.sound[origin.row] for origin in (step.first, step.second)):
            groups.setdefault((step.first.states, step.second.states), []).append(step)
        else:
            states.fail(np.array([step.row]), "a solution that this step starts from has failed")
    for group in groups.values():
        rows = np.array([step.row for step in group])
        batch = _mixture(states, rows, group, reaction_content(plan.reactants))
        states.temperature_c[rows] = batch.temperature_c
        states.refuse_temperatures(rows)
        sound = np.flatnonzero(states.outcomes.sound[rows])
        if plan.kind == "phase boundary":
            for sample in sound[:, None]:
                _find_boundary(states, rows[sample], batch.select(sample), conditions)
        else:
            _equilibrate(states, rows[sound], batch.select(sound), conditions)


def _mixture(states: States, rows: Integers, steps: Sequence[PendingStep], reaction: Floats) -> Batch:
    """The sources are the species of both solutions and, last, the reaction."""
    _, fraction, moles, temperature_c = np.array([step.stage for step in steps]).T
    of_first, of_second = steps[0].first.states, steps[0].second.states
    first, second = np.array([(step.first.row, step.second.row) for step in steps]).T
    share = fraction[:, None]
    blend = of_second.temperature_c[second] + fraction * (
        of_first.temperature_c[first] - of_second.temperature_c[second]
    )
    # Where pe is held, it is that of solution 1.
    ln_masters = np.where(share >= 0.5, of_first.ln_masters[first], of_second.ln_masters[second])
    ln_masters[:, ELECTRON_NUMBER] = of_first.ln_masters[first, ELECTRON_NUMBER]
    return Batch(
        np.where(np.isnan(temperature_c), blend, temperature_c),
        np.vstack([of_first.network.content, of_second.network.content, reaction]),
        np.column_stack([share * of_first.molality(first), (1 - share) * of_second.molality(second), moles]),
        ln_masters,
        states.variables[rows],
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
        part.variables = conditions.model.first_guess(totals[samples])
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
    return f"{_PHASE_RULE}: {held}{' at a fixed pe; IOPT(5) = 1 frees it' * needs_pe}"


def _equilibrate(states: States, rows: Integers, batch: Batch, conditions: Conditions) -> None:
    for samples, equations, part in _groups(batch, conditions):
        own = rows[samples]
        if isinstance(equations, str):
            states.fail(own, equations)
            continue
        solved = solve_batch(equations, part)
        stored = states.store(own, equations, solved)
        states.phase_transfers[own] = solved.transfers
        if not conditions.pe_is_free:
            cause = "no equilibrium was found at the pe that is held; IOPT(5) = 1 frees it"
        elif conditions.phases:
            cause = "no solution holds all the phases; they may react with each other without end"
        else:
            cause = "no equilibrium was found for this step"
        states.fail(own[~stored], cause)


def _find_boundary(states: States, row: Integers, batch: Batch, conditions: Conditions) -> None:
    """The least reaction, forwards or backwards, that saturates the first phase.

    Newton's method alone may run to a far boundary or to none, so a scan brackets the amount first.
    """
    direct = replace(conditions, transfers=np.vstack([batch.sources[-1], conditions.transfers[1:]]))
    amounts, cause = np.concatenate([-_SCANNED_MOL[::-1], [0.0], _SCANNED_MOL]), ""
    for _ in range(_SEARCHES):
        excess, ends, cause = _scan(batch, amounts, conditions)
        known = np.flatnonzero(np.isfinite(excess))
        brackets = [(a, b) for a, b in pairwise(known) if excess[a] * excess[b] <= 0]
        if not brackets:
            if not len(amounts := _towards_edges(amounts, excess)):
                break
            continue
        low, high = min(brackets, key=lambda pair: (np.abs(amounts[list(pair)]).min(), -amounts[pair[0]]))
        _, equations, _ = next(_groups(batch, direct))
        if isinstance(equations, str):
            break
        start = ends.select(np.array([min(low, high, key=lambda n: abs(excess[n]))]))
        start.amounts[0, -1] = 0  # the reaction is now the first transfer
        solved = solve_batch(equations, start, is_near=True)
        moles, *others = solved.transfers[0]
        slack = 1e-6 * (amounts[high] - amounts[low]) + 1e-12
        is_bracketed = amounts[low] - slack <= moles <= amounts[high] + slack
        if is_bracketed and states.store(row, equations, solved).all():
            states.amount[row], states.phase_transfers[row] = moles, [0.0, *others]
            return
        amounts = np.linspace(amounts[low], amounts[high], _DIVISIONS)
    reach = f"within {_SCANNED_MOL[-1]:g} mol either way"
    name = conditions.phases[0].name
    states.fail(row, cause or f"no amount of the reaction {reach} brings {name} to its boundary")


def _towards_edges(amounts: Floats, excess: Floats) -> Floats:
    """Finer steps where the phase nears its boundary just as a reactant runs out."""
    spans = [
        np.linspace(amounts[n], amounts[n + way], _DIVISIONS)
        for n in range(1, len(amounts) - 1)
        for way in (-1, 1)
        if np.isnan(excess[n + way]) and abs(excess[n]) < abs(excess[n - way]) - _PROGRESS
    ]
    return np.unique(spans[:2])


def _scan(batch: Batch, amounts: Floats, conditions: Conditions) -> tuple[Floats, Batch, str]:
    """How far the first phase is above its target after each amount, and the states reached.

    Last comes the fault of the other phases, if they break the phase rule.
    """
    (phase, *phases), (target, *targets) = conditions.phases, conditions.target_indices
    others = replace(conditions, phases=phases, target_indices=targets, transfers=conditions.transfers[1:])
    ends = batch.select(np.zeros(len(amounts), dtype=np.int64))
    ends.amounts[:, -1] = amounts
    excess, cause = np.full(len(amounts), np.nan), ""
    dissolution = conditions.network.dissolution([phase])[0]
    target += log_k(expressions([phase.constant]), batch.temperature_c).item()
    for samples, equations, part in _groups(ends, others):
        if isinstance(equations, str):
            cause = equations if equations.startswith(_PHASE_RULE) else cause
        elif not np.delete(dissolution, equations.present).any():
            solved = solve_batch(equations, part)
            log_iap = each_times(solved.ln_activity, dissolution[equations.present, None])[:, 0] / LN_10
            excess[samples] = np.where(solved.is_sound, log_iap - target, np.nan)
            ends.ln_masters[samples], ends.variables[samples] = solved.ln_masters, solved.variables
    return excess, ends, "" if np.isfinite(excess).any() else cause
