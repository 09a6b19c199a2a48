"""What is reported of the solved states (subroutine PTOT), and the notices about them."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from models.core.options import options_of
from models.core.quirks import SERIOUS, Settings
from models.core.results import Results
from models.core.steps import Plan
from models.core.system import Phase
from models.equilibrium.options import ELECTRON_NUMBER, PROTON_NUMBER, SystemOptions
from models.numerics.arrays import Bools, ByName, Floats
from models.phreeqe import quirks
from models.phreeqe.activity import MAX_SOLUTES_MOL_KG, SOLUTES, ionic_strength, water_activity
from models.phreeqe.constants import LN_10, expressions, log_k
from models.phreeqe.network import ALKALINITY, CHARGE, ELEMENTS, VALENCE
from models.phreeqe.states import States

MAX_VALID_IONIC_STRENGTH = 1.0
_GAS_AT_1_ATM_MOL_KG = 2.2e-3  # of O2 at 0 C, the most soluble case
_AMOUNT_KEYS = {
    "mixing": "fraction_of_solution_1",
    "titration": "titrant_volume",
    "reaction": "reaction_mol",
    "phase boundary": "reaction_mol",
}


class Row(NamedTuple):
    """A starting solution, whose step is 0, or a step, whose solution is 0."""

    simulation: int
    title: str
    heading: str
    solution: int
    step: int


def results_of(
    states: States,
    rows: Sequence[Row],
    first: int,
    plan: Plan | None,
    settings: Settings,
    lists_database: bool,
) -> Results:
    network, sound = states.network, states.outcomes.sound
    states.ln_activity[~sound] = states.ln_molality[~sound] = np.nan
    formed = np.flatnonzero(~np.isnan(states.ln_activity).all(axis=0))
    species = [network.species[n] for n in formed]
    log_activity, log_molality = states.ln_activity[:, formed] / LN_10, states.ln_molality[:, formed] / LN_10
    activity, molality = np.exp(states.ln_activity[:, formed]), np.exp(states.ln_molality[:, formed])
    gamma = np.exp(states.ln_activity[:, formed] - states.ln_molality[:, formed])
    names, is_solute = [one.name for one in species], network.is_solute[formed]
    solutes = [name for name, counts in zip(names, is_solute, strict=True) if counts]

    is_step = np.array([row.step > 0 for row in rows])
    held = plan.equilibria.phases if plan else ()
    looked = [phase for phase in network.system.phases if set(names) >= set(phase.dissolves_to)]
    phases = [*looked, *held]
    log_iap, phase_log_k = _indices(states, phases)
    log_iap[~is_step, len(looked) :] = np.nan
    indices: dict[str, Floats] = {}
    constants: dict[str, Floats] = {}
    for phase, product, constant in zip(phases, log_iap.T, phase_log_k.T, strict=True):
        # A held phase that has the name of one in LOOK MIN takes its place in the steps.
        indices[phase.name] = np.where(
            is_step, product - constant, indices.get(phase.name, product - constant)
        )
        constants[phase.name] = np.where(is_step, constant, constants.get(phase.name, constant))

    elements = [number for number in network.elements if np.nan_to_num(states.totals[:, number]).any()]
    ph, pe = (0 - states.ln_masters[:, number] / LN_10 for number in (PROTON_NUMBER, ELECTRON_NUMBER))
    extra = _description(states, pe, settings) | _path(states, rows, plan)
    extra["doubtful_constants"] = _doubts(looked, held, indices, is_step)
    _warn(states, plan, settings)
    return Results(
        numbers=range(first, first + len(rows)),
        titles=[_title(row) for row in rows],
        outcomes=states.outcomes,
        basis="mol/kg",
        temperature_c=states.temperature_c,
        ph=np.round(ph, 13),  # a given value comes back as it was given
        pe=np.round(pe, 13),
        ionic_strength=ionic_strength(states.medium),
        totals=ByName([network.elements[number].name for number in elements], states.totals[:, elements].T),
        concentration=ByName(solutes, molality[:, is_solute].T),
        activity=ByName(names, activity.T),
        gamma=ByName(solutes, gamma[:, is_solute].T),
        saturation_indices=indices,
        phase_reactions={phase.name: phase.dissolves_to for phase in phases},
        phase_log_k=constants,
        extra=extra,
        printed={
            "rows": rows,
            "system": network.system,
            "edition": settings.edition,
            "database": options_of(network.system.options, SystemOptions).cards * lists_database,
            "elements": [network.elements[number] for number in elements],
            "carbon_number": states.carbon_number,
            "neutral_number": states.neutral_number,
            "humic_charge": states.humic_charge,
            "species": species,
            "log_molality": log_molality,
            "log_activity": log_activity,
            "molality": molality,
            "activity": activity,
            "gamma": gamma,
            "looked": looked,
            "held": held,
            "log_iap": log_iap,
            "log_k": phase_log_k,
            "reactants": plan.reactants if plan else (),
            "humic_terms": {name: values[:, formed] for name, values in states.humic_terms.items()},
        },
    )


def _title(row: Row) -> str:
    title = row.title.strip() or f"Simulation {row.simulation}"
    return f"{title}, step {row.step}" if row.step else row.heading.strip() or title


def _indices(states: States, phases: Sequence[Phase]) -> tuple[Floats, Floats]:
    """log IAP, NaN where a species is absent, and log K. Each is summed alone, whatever the other phases."""
    log_iap = np.zeros((len(phases), len(states.passes)))
    log_activity = np.ascontiguousarray(states.ln_activity.T) / LN_10
    for product, phase in zip(log_iap, phases, strict=True):
        for name, coefficient in phase.dissolves_to.items():
            product += coefficient * log_activity[states.network.index[name]]
    constants = log_k(expressions([phase.constant for phase in phases]), states.temperature_c)
    return log_iap.T, constants


def _doubts(
    looked: Sequence[Phase], held: Sequence[Phase], indices: Mapping[str, Floats], is_step: Bools
) -> dict[str, Any]:
    """A held phase's constant is the deck's own."""
    held_names = {phase.name for phase in held}
    doubts = {}
    for phase in looked:
        if phase.constant and phase.constant.doubt:
            is_clear = np.isnan(indices[phase.name]) | (is_step & (phase.name in held_names))
            doubts[phase.name] = np.where(is_clear, np.array(None), np.array(phase.constant.doubt, object))
    return doubts


def _description(states: States, pe: Floats, settings: Settings) -> dict[str, Any]:
    network, molality = states.network, np.exp(states.ln_molality)
    eh_factor = 1.979e-4 if settings.keeps(quirks.EH_FACTOR) else 1.9842e-4
    sums = {}
    for name, members in network.sums.items():
        values = np.ascontiguousarray(molality[:, [network.index[member] for member in members]])
        sums[name] = np.where(np.isnan(values).all(axis=1), np.nan, np.nansum(values, axis=1))
    return {
        "eh_v": pe * (273.16 + states.temperature_c) * eh_factor,
        "water_activity": water_activity(states.medium)[0],
        "cation_excess_eq_kg": states.totals[:, CHARGE],
        "valence_sum_eq_kg": states.totals[:, VALENCE],
        "alkalinity_eq_kg": states.totals[:, ALKALINITY],
        "iterations": states.passes,
        "sums_mol_kg": sums,
        "added_to_balance_mol_kg": {
            network.elements[number].name: np.where(
                states.neutral_number == number, states.neutral_mol_kg, np.nan
            )
            for number in sorted(set(states.neutral_number.tolist()) - {0})
        },
        "degree_of_dissociation": states.dissociation,
    }


def _path(states: States, rows: Sequence[Row], plan: Plan | None) -> dict[str, Any]:
    """Where each result lies on its simulation's path."""
    path: dict[str, Any] = {
        "simulation": [row.simulation for row in rows],
        "kind": [plan.kind if plan and row.step else "solution" for row in rows],
        "solution": [row.solution or None for row in rows],
        "step": [row.step for row in rows],
    }
    if plan and plan.kind in _AMOUNT_KEYS:
        path[_AMOUNT_KEYS[plan.kind]] = states.amount
    if plan:
        path["dissolved_mol_kg"] = ByName(
            [one.name for one in plan.equilibria.phases], states.phase_transfers.T
        )
    return path


def _warn(states: States, plan: Plan | None, settings: Settings) -> None:
    outcomes = states.outcomes
    outcomes.warn(
        ionic_strength(states.medium) > MAX_VALID_IONIC_STRENGTH,
        f"the ionic strength is above {MAX_VALID_IONIC_STRENGTH:g}, too high for the activity formulas",
    )
    outcomes.warn(
        np.exp(states.medium[:, SOLUTES]) > MAX_SOLUTES_MOL_KG,
        f"the solutes exceed {MAX_SOLUTES_MOL_KG:g} mol/kg, which no real water holds",
    )
    formation = states.network.formation
    is_gas = (
        states.network.is_solute & (formation[:, ELECTRON_NUMBER] != 0) & ~formation[:, ELEMENTS].any(axis=1)
    )
    outcomes.warn(
        (states.ln_molality[:, is_gas] > np.log(_GAS_AT_1_ATM_MOL_KG)).any(axis=1),
        "at this pH and pe the water holds more O2 or H2 than 1 atm dissolves",
    )
    if plan and plan.kind == "phase boundary":
        outcomes.warn(states.amount < 0, "the phase boundary is reached by running the reaction backwards")
    for quirk in quirks.QUIRKS:
        if settings.keeps(quirk) and quirk.name in states.humic_terms:
            effect = np.nan_to_num(np.abs(states.humic_terms[quirk.name])).max(axis=1)
            outcomes.warn(effect > np.log10(1 + SERIOUS), _QUIRK_NOTICES[quirk], quirk)


_QUIRK_NOTICES = {
    quirks.SPHERE_ENERGY: "the electrostatic energy is 4 pi times too large",
    quirks.SPHERE_KAPPA: "the double layer is 3.5 times too thin",
    quirks.SURFACE_UNITS: "the surface potential is too large, from an ionic strength in the wrong unit",
    quirks.CATION_CHARGE: "the surface potential ignores the charge of the bound cation",
    quirks.INORGANIC_SITES: "inorganic totals are counted among the humic sites",
}
