"""Steps: mixing, titration, reaction, temperature and equilibrium with phases."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from models.core.steps import Plan, Stage
from models.equilibrium.boundary import find_boundary
from models.equilibrium.equations import Conditions
from models.equilibrium.iteration import Batch, solve_batch
from models.equilibrium.mixture import Refusal, groups, water_per_mol_kg, with_reaction
from models.equilibrium.network import reaction_content
from models.equilibrium.options import ELECTRON_NUMBER
from models.equilibrium.states import States
from models.numerics.arrays import Floats, Integers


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
    water_added_kg = water_per_mol_kg(plan.reactants)
    by_origins: dict[tuple[States, States], list[PendingStep]] = {}
    for step in steps:
        states.amount[step.row] = step.stage.amount
        if all(origin.states.outcomes.sound[origin.row] for origin in (step.first, step.second)):
            by_origins.setdefault((step.first.states, step.second.states), []).append(step)
        else:
            states.fail(np.array([step.row]), "a solution that this step starts from has failed")
    for group in by_origins.values():
        rows = np.array([step.row for step in group])
        batch = _mixture(states, rows, group, reaction_content(plan.reactants))
        states.temperature_c[rows] = batch.temperature_c
        states.refuse_temperatures(rows)
        sound = np.flatnonzero(states.outcomes.sound[rows])
        if plan.kind == "phase boundary":
            for sample in sound[:, None]:
                find_boundary(states, rows[sample], batch.select(sample), conditions, water_added_kg)
        else:
            moles = batch.amounts[:, -1]
            states.water_kg[rows] = 1 + moles * water_added_kg
            batch = with_reaction(batch, moles, states.water_kg[rows])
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


def _equilibrate(states: States, rows: Integers, batch: Batch, conditions: Conditions) -> None:
    for samples, equations, part in groups(batch, conditions):
        own = rows[samples]
        if isinstance(equations, Refusal):
            states.fail(own, equations.cause)
            continue
        solved = solve_batch(equations, part)
        stored = states.store(own, equations, solved)
        states.phase_transfers[own] = solved.transfers * states.water_kg[own, None]
        if not equations.has_redox:
            cause = "no equilibrium was found within the range of the activity model"
        elif not conditions.pe_is_free:
            cause = "no equilibrium was found at the pe that is held; IOPT(5) = 1 frees it"
        elif conditions.phases:
            cause = "no solution holds all the phases; they may react with each other without end"
        else:
            cause = "no equilibrium was found for this step"
        states.fail(own[~stored], cause)
