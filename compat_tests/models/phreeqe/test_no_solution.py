"""Each random problem converges, or is shown in another way to have no solution.

AQUADECK_PROBLEMS=2000 runs the full number; add `-s` to see the counts.
"""

import os
import random
from collections import Counter
from dataclasses import replace

import numpy as np
from scipy.optimize import linprog

from compat_tests.strategies.phreeqe import (
    DATABASE,
    PROGRAM,
    assert_balanced,
    held,
    random_problem,
    random_titration,
    reactants,
    simulation,
    solve,
    water,
)
from models.core.quirks import Settings
from models.core.steps import PhaseEquilibria, Reactant, Reaction, plan_of
from models.equilibrium.network import VALENCE, ReactionNetwork
from models.equilibrium.options import ELEMENT_NUMBERS, REDOX_REACTANT, ChargeBalance, with_options
from models.equilibrium.thermodynamics import expressions, log_k
from models.phreeqe.activity import MAX_SOLUTES_MOL_KG, IonAssociation

PROBLEMS = int(os.environ.get("AQUADECK_PROBLEMS", "6"))
FIRST = int(os.environ.get("AQUADECK_FIRST_PROBLEM", "0"))
NETWORK = ReactionNetwork(DATABASE, acids_count=True)
SCANNED_MOL = np.geomspace(1e-11, 50, 380)


def columns(problem, job, value_of):
    chunks = PROGRAM.solve(replace(problem, jobs=job), Settings("1980", chunk_size=10**6))
    return np.concatenate([value_of(results) for results in chunks], axis=-1)


def fine_scan(problem, reach_mol):
    """The first phase's index over its target after listed amounts, which crowd where pH or pe jumps most."""
    *before, job = problem.jobs
    reaction, *temperature, equilibria = job.steps
    first, target = equilibria.phases[0], equilibria.target_indices[0]
    others = PhaseEquilibria(equilibria.phases[1:], equilibria.target_indices[1:])

    def after(amounts):
        steps = (Reaction(reaction.reactants, tuple(amounts)), *temperature, others)
        listed = replace(job, steps=steps, system=replace(DATABASE, phases=(first,)))
        values = columns(
            problem,
            (*before, listed),
            lambda found: [found.saturation_indices.get(first.name, np.nan * found.ph), found.ph, found.pe],
        )
        return values[:, -len(amounts) :]

    amounts = np.append(SCANNED_MOL[reach_mol > SCANNED_MOL], 0.9999 * min(reach_mol, 50))
    amounts = np.concatenate([-amounts[::-1], amounts])
    values = after(amounts)
    for _ in range(3):
        jumps = np.nan_to_num(np.abs(np.diff(values[1:])).sum(axis=0))
        more = np.concatenate([np.linspace(*amounts[n : n + 2], 60) for n in np.argsort(-jumps)[:3]])
        amounts, order = np.unique(np.append(amounts, more), return_index=True)
        values = np.hstack([values, after(more)])[:, order]
    return values[0] - target


def crosses(values):
    return bool((values > 1e-7).any() and (values < -1e-7).any())


def no_ph_balances(problem):
    (job,) = problem.jobs
    for start in job.waters:
        scan = [replace(job, steps=(), waters=(replace(start, ph=ph),)) for ph in np.arange(0, 14.5, 0.05)]
        jobs = tuple(with_options(point, charge_balance=ChargeBalance.KEPT) for point in scan)
        if not crosses(columns(problem, jobs, lambda results: results.extra["cation_excess_eq_kg"])):
            return True
    return False


def needs_no_water(equilibria, temperature_c):
    """By linear programming: whether the phases need over 40 mol/kg of some species, whatever gamma."""
    strengths = np.log(np.geomspace(1e-6, 10, 30))
    variables = np.column_stack([strengths, 0 * strengths, 0 * strengths])
    temperatures, present = np.full(len(strengths), temperature_c), np.arange(len(NETWORK.species))
    model = IonAssociation(DATABASE, simulation([]).jobs[0].options, Settings("1980"))
    ln_gamma = (
        model.activities(present, temperatures, 0).coefficients(np.arange(len(strengths)), variables).ln_gamma
    )
    constants = log_k(NETWORK.log_k_terms, temperatures[:1])[0]
    highest = np.log10(MAX_SOLUTES_MOL_KG) + ln_gamma.max(axis=0) / np.log(10) - constants
    dissolution = NETWORK.dissolution(equilibria.phases)
    products = log_k(expressions([phase.constant for phase in equilibria.phases]), temperatures[:1])[0]
    found = linprog(
        np.zeros(NETWORK.formation.shape[1]),
        NETWORK.formation[NETWORK.is_solute],
        highest[NETWORK.is_solute],
        dissolution @ NETWORK.formation,
        products + equilibria.target_indices - dissolution @ constants,
        bounds=[(np.log10(0.32), 0) if number == 3 else (None, None) for number in range(31)],
    )
    return found.status == 2


def never_saturates(problem):
    """Whether the first phase stays off its target, however much of it is added beside the others."""
    (job,) = problem.jobs
    *steps, equilibria = job.steps
    content = NETWORK.phase_content(equilibria.phases[:1])[0]
    terms = [Reactant(number, content[number]) for number in ELEMENT_NUMBERS if content[number]]
    dissolving = Reaction((*terms, Reactant(REDOX_REACTANT, 1, content[VALENCE])), to_phase_boundary=True)
    first = with_options(replace(job, steps=tuple(steps)), save_as=1)
    indices = fine_scan(
        replace(problem, jobs=(first, replace(job, waters=(), steps=(dissolving, equilibria)))), np.inf
    )
    return np.isfinite(indices).any() and not crosses(indices)


def are_dependent(phases):
    """Whether some of the phases make the others, with nothing but water."""
    reactions = np.delete(NETWORK.dissolution(phases) @ NETWORK.formation, 3, axis=1)
    return np.linalg.matrix_rank(reactions) < len(phases)


def verdict(problem):
    (job,), (*starts, step) = problem.jobs, solve(problem)
    plan, _ = plan_of(job.steps)
    if any(start.status != "converged" for start in starts):
        return "no pH balances the charge" if no_ph_balances(problem) else "unexplained"
    if step.status == "converged":
        assert_balanced(job, [*starts, step])
        if plan.kind != "phase boundary":
            return "converged"
        is_nearest = not crosses(fine_scan(problem, abs(step.extra["reaction_mol"])))
        return "the nearest boundary" if is_nearest else "unexplained"
    if plan.kind == "phase boundary":
        return "unexplained" if crosses(fine_scan(problem, np.inf)) else "no boundary"
    if are_dependent(plan.equilibria.phases):
        return "the phase rule is broken"
    if needs_no_water(plan.equilibria, step.temperature_c):
        return "the phases need no real water"
    return "the first phase never saturates" if never_saturates(problem) else "unexplained"


def test_each_problem_converges_or_has_no_solution():
    verdicts = {}
    for seed in range(FIRST, FIRST + PROBLEMS):
        verdicts[seed] = verdict((random_problem if seed % 8 else random_titration)(random.Random(seed)))
    print(Counter(verdicts.values()))
    assert [seed for seed, found in verdicts.items() if found == "unexplained"] == []


def test_the_referees_tell_a_problem_that_has_a_solution():
    to_gibbsite = Reaction(reactants("NaOH"), to_phase_boundary=True), held(Gibbsite=0)
    assert crosses(fine_scan(simulation([water(3, Al=1e-6, Cl=1e-3)], *to_gibbsite), 0.01))
    assert not never_saturates(simulation([water()], held(Gypsum=0, Calcite=0)))
    assert not no_ph_balances(simulation([water(Na=1e-3)]))
    assert (needs_no_water(held(Pyrite=0), 25), needs_no_water(held(Pyrite=0, O2_g=-0.7), 25)) == (
        False,
        True,
    )
    assert (
        are_dependent(held(Gypsum=0, Halite=0).phases),
        are_dependent(held(Gypsum=0, Anhydrite=0).phases),
    ) == (False, True)
