"""Starting solutions: their molalities, their speciation, and the two ways to balance their charge."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from models.core import names
from models.core.options import options_of
from models.core.problem import Water, blank_as_zero, column
from models.core.units import Unit
from models.equilibrium.equations import Conditions, Equations
from models.equilibrium.iteration import Batch, solve_batch
from models.equilibrium.network import ALKALINITY, CHARGE, ELEMENTS, NUMBERS
from models.equilibrium.options import (
    ELECTRON_NUMBER,
    PROTON_NUMBER,
    ChargeBalance,
    SolutionOptions,
)
from models.equilibrium.quirks import ACID_ALKALINITY
from models.equilibrium.states import States, by_elements
from models.equilibrium.thermodynamics import LN_10
from models.numerics.arrays import Floats, Integers

_MOLAL = (Unit.MOL_PER_KG, Unit.EQ_PER_KG)
_PER_LITRE = (Unit.MMOL_PER_L, Unit.MEQ_PER_L, Unit.MG_PER_L)
_BY_MASS = (Unit.MG_PER_L, Unit.PPM)
_UNSTABLE_MOL_KG = 100.0  # of O2, H2, H+ or OH-


def speciate(
    states: States,
    rows: Integers,
    waters: Sequence[Water],
    conditions: Conditions,
    near: Floats | None = None,
) -> None:
    """`near` has the masters and the variables of nearly the same waters."""
    options, totals = states.options, _molalities(states, rows, waters)
    states.temperature_c[rows] = blank_as_zero(column(water.temperature_c for water in waters))
    states.refuse_temperatures(rows)
    ln_masters = np.log(np.where(totals != 0, np.abs(totals), 1))
    ln_masters[:, PROTON_NUMBER] = -LN_10 * blank_as_zero(column(water.ph for water in waters))
    ln_masters[:, ELECTRON_NUMBER] = -LN_10 * blank_as_zero(column(water.redox.pe for water in waters))
    states.ln_masters[rows] = ln_masters
    holds, carbon = totals != 0, states.carbon_number[rows]
    variables = conditions.model.first_guess(totals)
    if near is not None:
        is_known = np.isfinite(near)
        np.copyto(
            ln_masters[:, ELEMENTS], near[:, ELEMENTS], where=(is_known[:, :NUMBERS] & holds)[:, ELEMENTS]
        )
        np.copyto(variables, near[:, NUMBERS:], where=is_known[:, NUMBERS:])
    # As in the original, the alkalinity came in the place of the carbon.
    titrated = np.flatnonzero(carbon)
    totals[titrated, ALKALINITY], totals[titrated, carbon[titrated]] = totals[titrated, carbon[titrated]], 0
    states.totals[rows] = totals
    batch = Batch(
        states.temperature_c[rows], np.eye(NUMBERS), totals, ln_masters, variables, states.humic_charge[rows]
    )
    sound = np.flatnonzero(states.outcomes.sound[rows])
    # A negative alkalinity can only have been punched for a database that counts the acids.
    counts_acids = (totals[:, ALKALINITY] < 0) & states.network.uncounted_acid_eq.any()
    for group, elements in by_elements(holds[sound], (2 * carbon + counts_acids)[sound]):
        samples = sound[group]
        given = replace(
            conditions, carbon_number=int(carbon[samples[0]]), counts_acids=counts_acids[samples[0]]
        )
        if options.charge_balance == ChargeBalance.BY_PH:
            given = replace(given, ph_is_free=True, holds_charge=True)
        _solve(states, rows[samples], Equations(given, elements), batch.select(samples))
        if options.charge_balance == ChargeBalance.BY_NEUTRAL:
            _neutralise(states, rows[samples], given, elements, batch.select(samples), options.neutral)


def _molalities(states: States, rows: Integers, waters: Sequence[Water]) -> Floats:
    """Samples by element numbers. Other units become ppm, whose sum gives the mass of the water."""
    network = states.network
    # Waters that list the same totals in the same unit are placed together.
    alike: dict[tuple[tuple[str, ...], Unit, int], list[int]] = {}
    for position, water in enumerate(waters):
        listed = tuple(water.totals)
        unit = water.measures[listed[0]].unit if listed else Unit.MOL_PER_KG
        alike.setdefault((listed, unit, options_of(water.options, SolutionOptions).carbon_number), []).append(
            position
        )
    given = np.zeros((len(waters), NUMBERS))
    is_molal, per_litre, by_mass = kinds = np.zeros((3, len(waters), 1), dtype=bool)
    for (listed, unit, carbon), positions in alike.items():
        values = np.array(
            [tuple(waters[position].totals.values()) for position in positions], dtype=np.float64
        )
        numbers = [carbon if name == names.ALKALINITY else network.element_numbers[name] for name in listed]
        given[np.ix_(positions, numbers)] = values
        kinds[:, positions] = np.reshape(
            [unit in units for units in (_MOLAL, _PER_LITRE, _BY_MASS)], (3, 1, 1)
        )
        if names.ALKALINITY in listed:
            states.carbon_number[rows[positions]] = carbon * (values[:, listed.index(names.ALKALINITY)] != 0)
    density = blank_as_zero(column(water.density_g_cm3 for water in waters))[:, None]
    weights = network.weights_g_mol
    mmol_kg = (
        given
        / np.where(per_litre & (density != 0), density, 1)
        / np.where(by_mass & (given != 0), weights, 1)
    )
    # A humic total counts sites, so the weight of the whole molecule says nothing of its mass.
    ligands = network.numbers[network.is_humic]
    mg_kg = mmol_kg * np.where(np.isin(np.arange(NUMBERS), ligands), 0, weights)
    water_kg = 1 - 1e-6 * mg_kg.sum(axis=1, keepdims=True)
    states.fail(rows[(per_litre & (density < 0))[:, 0]], "the density is negative")
    states.fail(rows[(~is_molal & ~(water_kg > 0))[:, 0]], "the solutes weigh more than the solution")
    return np.where(is_molal, given, np.where(water_kg > 0, mmol_kg / 1000 / water_kg, 0))


def _solve(states: States, rows: Integers, equations: Equations, batch: Batch) -> None:
    stored = states.store(rows, equations, solve_batch(equations, batch))
    if not stored.all():
        _diagnose(states, rows[~stored], equations, batch.select(np.flatnonzero(~stored)))
    # The totals that were given are reported as given, not as the sums that match them to ten digits.
    numbers = [number for number in equations.balances if number >= ALKALINITY]
    states.totals[rows[:, None], numbers] = batch.amounts[:, numbers]


def _diagnose(states: States, rows: Integers, equations: Equations, batch: Batch) -> None:
    conditions = replace(equations.conditions, stops_early=False)
    elements = [number for number in equations.masters if number >= ELEMENTS.start]
    pure = Equations(replace(conditions, ph_is_free=False, holds_charge=False, carbon_number=0), [])
    unstable = solve_batch(pure, batch).ln_molality[:, states.network.is_solute[pure.present]].max(axis=1)
    states.fail(rows[~(unstable < np.log(_UNSTABLE_MOL_KG))], "water itself is not stable at this pH and pe")
    if conditions.carbon_number:
        elements.remove(conditions.carbon_number)
        without = Equations(replace(conditions, carbon_number=0), elements)
        solved = solve_batch(without, batch)
        network, molality = states.network, np.exp(solved.ln_molality)
        room = batch.amounts[:, ALKALINITY] - molality @ network.content[without.present, ALKALINITY]
        acids = molality @ network.uncounted_acid_eq[without.present]
        if conditions.counts_acids:
            room, acids = room + acids, 0 * acids
        too_low = solved.converged & (room <= 0)
        by_quirk = too_low & (room + acids > 0)
        cause = "the alkalinity leaves no carbon, as the acids count 0 in it"
        states.fail(rows[by_quirk], cause, ACID_ALKALINITY)
        states.fail(rows[too_low], "at this pH the other bases exceed the alkalinity, which leaves no carbon")
        states.fail(
            rows[solved.converged], "at this pH the alkalinity implies an impossible amount of carbon"
        )
    if conditions.ph_is_free:
        states.fail(rows, "no pH was found that balances the charge")
    states.fail(rows, "no distribution of species was found for these totals")


def _neutralise(
    states: States,
    rows: Integers,
    conditions: Conditions,
    elements: list[int],
    batch: Batch,
    ions: tuple[int, int],
) -> None:
    """Add whichever ion is lacking, at the given pH."""
    imbalance = np.where(states.outcomes.sound[rows], states.totals[rows, CHARGE], 0)
    for number, lacking in zip(ions, (imbalance < 0, imbalance > 0), strict=True):
        if not len(samples := np.flatnonzero(lacking)):
            continue
        part, own = batch.select(samples), rows[samples]
        part.ln_masters, part.variables = states.ln_masters[own], states.variables[own]
        if number not in elements:
            part.ln_masters[:, number] = np.log(np.abs(imbalance[samples]))
        adding = replace(conditions, holds_charge=True, transfers=np.eye(NUMBERS)[[number]])
        if number == conditions.carbon_number:
            adding = replace(adding, transfers=np.eye(NUMBERS)[[ALKALINITY]])
        equations = Equations(adding, sorted({*elements, number}))
        solved = solve_batch(equations, part)
        stored = states.store(own, equations, solved)
        states.neutral_number[own], states.neutral_mol_kg[own] = number, solved.transfers[:, 0]
        states.fail(own[~stored], f"no amount of {states.network.elements[number].name} balances the charge")
