"""What a step is made of, and the equations that go with it."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from models.core.steps import Reactant
from models.equilibrium.equations import Conditions, Equations
from models.equilibrium.iteration import Batch
from models.equilibrium.network import ELEMENTS
from models.equilibrium.options import WATER_NUMBER
from models.equilibrium.states import by_elements
from models.equilibrium.thermodynamics import WATER_MOL_KG, each_times
from models.numerics.arrays import Floats, Integers

_ROUNDING = 1e-9  # what is left of a total, relative to it, when a reaction takes it all


class Refusal(NamedTuple):
    """Why steps have no solution, as is known without iterating."""

    cause: str
    breaks_phase_rule: bool = False


def water_per_mol_kg(reactants: Iterable[Reactant]) -> float:
    """The water that a mole of reaction adds. Phases and species do not change its mass."""
    return sum(term.coefficient for term in reactants if term.component == WATER_NUMBER) / WATER_MOL_KG


def with_reaction(batch: Batch, moles: Floats, water_kg: Floats) -> Batch:
    """The reaction is the last source. The amounts become molalities, or NaN where no water is left."""
    amounts = np.column_stack([batch.amounts[:, :-1], moles])
    return replace(batch, amounts=amounts / np.where(water_kg > 0, water_kg, np.nan)[:, None])


def groups(batch: Batch, conditions: Conditions) -> Iterator[tuple[Integers, Equations | Refusal, Batch]]:
    """The samples that share their equations, ready to start; or why they have none."""
    network = conditions.network
    totals = each_times(batch.amounts, batch.sources)
    totals[np.abs(totals) <= _ROUNDING * each_times(np.abs(batch.amounts), np.abs(batch.sources))] = 0
    supplied = (network.dissolution(conditions.phases) != 0) @ (network.formation != 0)
    supplied = supplied.any(axis=0) | conditions.transfers.any(axis=0)
    lacking = (totals < 0) & ~supplied
    lacking[:, : ELEMENTS.start] = False
    lacking[:, WATER_NUMBER] = np.isnan(batch.amounts).any(axis=1)
    for samples, elements in by_elements((totals != 0) | supplied, lacking.argmax(axis=1)):
        part = batch.select(samples)
        if number := int(lacking[samples[0]].argmax()):
            name = "water" if number == WATER_NUMBER else network.elements[number].name
            yield samples, Refusal(f"the reaction takes more {name} than the solution holds"), part
            continue
        equations = Equations(conditions, elements)
        given = totals[samples][:, ELEMENTS]
        part.ln_masters[:, ELEMENTS] = np.log(np.where(given > 0, given, 1e-7))
        part.variables = conditions.model.first_guess(totals[samples])
        yield samples, _phase_rule(equations, elements) or equations, part


def _phase_rule(equations: Equations, elements: list[int]) -> Refusal | None:
    conditions = equations.conditions
    names = [conditions.phases[n].name for n in equations.dependent_phases()]
    if not names:
        return None
    with_pe = replace(conditions, pe_is_free=True)
    needs_pe = not conditions.pe_is_free and not Equations(with_pe, elements).dependent_phases()
    held = f"{' and '.join(names)} cannot be held" + " together" * (len(names) > 1)
    advice = " at a fixed pe; IOPT(5) = 1 frees it" * needs_pe
    return Refusal(f"the phase rule is broken: {held}{advice}", breaks_phase_rule=True)
