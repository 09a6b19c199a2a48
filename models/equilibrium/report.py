"""What is reported of the solved states (subroutine PTOT), and the notices about them."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from models.core.options import options_of
from models.core.quirks import SERIOUS
from models.core.results import Results
from models.core.system import Phase
from models.equilibrium.network import ALKALINITY, CHARGE, ELEMENTS, VALENCE
from models.equilibrium.options import ELECTRON_NUMBER, PROTON_NUMBER, SystemOptions
from models.equilibrium.quirks import ACID_ALKALINITY
from models.equilibrium.records import Description, FamilyPrinted, PathExtra, ResultHeading
from models.equilibrium.states import States
from models.equilibrium.thermodynamics import LN_10, expressions, log_k
from models.numerics.arrays import Bools, ByName, Floats, Integers

_GAS_AT_1_ATM_MOL_KG = 2.2e-3  # of O2 at 0 C, the most soluble case


def results_of(states: States, ionic_strength: Floats, edition: str) -> Results[PathExtra, FamilyPrinted]:
    """A port adds `description_of` and its own values to these."""
    network, rows, plan = states.network, states.headings, states.plan
    formed = formed_species(states)
    species = [network.species[n] for n in formed]
    log_activity, log_molality = states.ln_activity[:, formed] / LN_10, states.ln_molality[:, formed] / LN_10
    activity, molality = np.exp(states.ln_activity[:, formed]), np.exp(states.ln_molality[:, formed])
    gamma = np.exp(states.ln_activity[:, formed] - states.ln_molality[:, formed])
    names, is_solute = [network.species[n].name for n in formed], network.is_solute[formed]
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
    extra = _path(states)
    extra["doubtful_constants"] = _uncertain_constants(looked, held, indices, is_step)
    _warn(states)
    return Results(
        numbers=range(states.first_number, states.first_number + len(rows)),
        titles=[_title(row) for row in rows],
        unknowns=np.column_stack([states.ln_masters, states.variables]),
        outcomes=states.outcomes,
        basis="mol/kg",
        temperature_c=states.temperature_c,
        ph=np.round(states.minus_log_activity(PROTON_NUMBER), 13),  # a given value comes back as it was given
        pe=np.round(states.minus_log_activity(ELECTRON_NUMBER), 13),
        ionic_strength=ionic_strength,
        totals=ByName([network.elements[number].name for number in elements], states.totals[:, elements].T),
        concentration=ByName(solutes, molality[:, is_solute].T),
        activity=ByName(names, activity.T),
        gamma=ByName(solutes, gamma[:, is_solute].T),
        saturation_indices=indices,
        phase_reactions={phase.name: phase.dissolves_to for phase in phases},
        phase_log_k=constants,
        extra=extra,
        extra_of_failed=("simulation", "kind", "solution", "step"),
        printed={
            "rows": rows,
            "system": network.system,
            "edition": edition,
            "database": options_of(network.system.options, SystemOptions).cards * states.lists_database,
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
        },
    )


def formed_species(states: States) -> Integers:
    """Those that any result has."""
    return np.flatnonzero(~np.isnan(states.ln_activity).all(axis=0))


def _title(row: ResultHeading) -> str:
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


def _uncertain_constants(
    looked: Sequence[Phase], held: Sequence[Phase], indices: Mapping[str, Floats], is_step: Bools
) -> dict[str, NDArray[np.object_]]:
    """A held phase's constant is the deck's own."""
    held_names = {phase.name for phase in held}
    reasons = {}
    for phase in looked:
        if phase.constant and phase.constant.doubt:
            is_clear = np.isnan(indices[phase.name]) | (is_step & (phase.name in held_names))
            reasons[phase.name] = np.where(is_clear, np.array(None), np.array(phase.constant.doubt, object))
    return reasons


def description_of(states: States) -> Description:
    network, molality = states.network, np.exp(states.ln_molality)
    sums = {}
    for name, members in network.sums.items():
        values = np.ascontiguousarray(molality[:, [network.index[member] for member in members]])
        sums[name] = np.where(np.isnan(values).all(axis=1), np.nan, np.nansum(values, axis=1))
    return {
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
    }


def _path(states: States) -> PathExtra:
    rows, plan = states.headings, states.plan
    path: PathExtra = {
        "simulation": [row.simulation for row in rows],
        "kind": [plan.kind if plan and row.step else "solution" for row in rows],
        "solution": [row.solution or None for row in rows],
        "step": [row.step for row in rows],
    }
    match plan and plan.kind:
        case "mixing":
            path["fraction_of_solution_1"] = states.amount
        case "titration":
            path["titrant_volume"] = states.amount
        case "reaction" | "phase boundary":
            path["reaction_mol"] = states.amount
    if plan:
        path["dissolved_mol_kg"] = ByName(
            [phase.name for phase in plan.equilibria.phases], states.phase_transfers.T
        )
    return path


def _warn(states: States) -> None:
    outcomes, plan = states.outcomes, states.plan
    formation = states.network.formation
    is_gas = (
        states.network.is_solute & (formation[:, ELECTRON_NUMBER] != 0) & ~formation[:, ELEMENTS].any(axis=1)
    )
    outcomes.warn(
        (states.ln_molality[:, is_gas] > np.log(_GAS_AT_1_ATM_MOL_KG)).any(axis=1),
        "at this pH and pe the water holds more O2 or H2 than 1 atm dissolves",
    )
    if plan and plan.kind == "phase boundary":
        is_backwards = (states.amount < 0) & (states.water_kg == 1)  # evaporation is meant to be
        outcomes.warn(is_backwards, "the phase boundary is reached by running the reaction backwards")
    acids = np.flatnonzero(states.network.uncounted_acid_eq)
    uncounted = np.nan_to_num(np.exp(states.ln_molality[:, acids])) @ states.network.uncounted_acid_eq[acids]
    alkalinity = np.where((states.carbon_number > 0) & (uncounted > 0), states.totals[:, ALKALINITY], np.nan)
    text = "the carbon is too low, as the acids count 0 in the alkalinity"
    outcomes.warn((alkalinity > 0) & (uncounted > SERIOUS * alkalinity), text, ACID_ALKALINITY)
    outcomes.warn(
        alkalinity < 0, "the alkalinity is negative, so the acids count in it, as they have since 1992"
    )
