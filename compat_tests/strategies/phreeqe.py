"""Random PHREEQE problems, and an audit of results that does not use the port's matrices."""

import math
from collections import Counter
from dataclasses import replace

import pytest
from hypothesis import strategies as st

from aquadeck.registry.phreeqe import PROGRAM, default_database
from aquadeck.registry.program import Case
from aquadeck.tasks.run import Run
from models.core.names import ALKALINITY, charge_of, elements_of
from models.core.problem import Job, Problem, Redox, Water
from models.core.quirks import Settings
from models.core.steps import (
    Mixing,
    PhaseEquilibria,
    Reactant,
    Reaction,
    TemperatureSteps,
    Titration,
    plan_of,
)
from models.core.units import Measure, Unit
from models.equilibrium.options import ChargeBalance, SimulationOptions, SolutionOptions

DATABASE = default_database()
PHASES = {phase.name: phase for phase in DATABASE.phases}
NUMBERS = {element.name: element.number for element in DATABASE.components} | {"O2": 31}

# Each reactant as (element, coefficient, valence).
REAGENTS = {
    "HCl": [("Cl", 1, 0)],
    "NaOH": [("Na", 1, 0)],
    "NaCl": [("Na", 1, 0), ("Cl", 1, 0)],
    "CaCl2": [("Ca", 1, 0), ("Cl", 2, 0)],
    "Ca(OH)2": [("Ca", 1, 0)],
    "H2SO4": [("S", 1, 6)],
    "H2S": [("S", 1, -2)],
    "CO2": [("C", 1, 4)],
    "CH2O": [("C", 1, 0)],
    "O2": [("O2", 1, 4)],
    "H2": [("O2", 1, -2)],
    "HNO3": [("N", 1, 5)],
    "NH3": [("N", 1, -3)],
    "FeS2": [("Fe", 1, 2), ("S", 2, -1)],
    "FeCl3": [("Fe", 1, 3), ("Cl", 3, 0)],
    "CaSO4": [("Ca", 1, 0), ("S", 1, 6)],
}
_SOLIDS = ("Calcite", "Dolomite", "Gypsum", "Quartz", "Chalcedony", "Kaolinite", "Gibbsite", "Albite")
_SOLIDS += ("Adularia", "Illite", "Goethite", "Fe(OH)3(a)", "Pyrite", "Mackinawite", "Siderite", "Fluorite")
_SOLIDS += ("Barite", "Celestite", "Hydroxyapatite", "Rhodochrosite", "Pyrolusite", "Halite", "Brucite")
_SOLIDS += ("Talc", "Magnetite")
_GASES = {"CO2(g)": (-4, 0), "O2(g)": (-30, -0.7), "N2(g)": (-1, 0), "H2S(g)": (-8, -2)}
_MAJORS = ("Ca", "Mg", "Na", "K", "Cl", "C", "S")
_MINORS = ("Fe", "Mn", "Al", "Ba", "Sr", "Si", "N", "B", "P", "F", "Li", "Br")


def reactants(name):
    return tuple(Reactant(NUMBERS[element], count, valence) for element, count, valence in REAGENTS[name])


def held(**targets):
    """Phases of the default database as a deck defines them. `CO2_g` stands for CO2(g)."""
    phases = [PHASES[name.replace("_g", "(g)")] for name in targets]
    return PhaseEquilibria(
        tuple(replace(phase, name=phase.label, formula="") for phase in phases), tuple(targets.values())
    )


def water(ph=7.0, pe=4.0, temperature_c=25.0, solution=1, **totals):
    """In mol/kg."""
    measures = {name: Measure(Unit.EQ_PER_KG if name == ALKALINITY else Unit.MOL_PER_KG) for name in totals}
    return Water("", temperature_c, ph, None, Redox(pe=pe), totals, measures, SolutionOptions(solution))


def simulation(waters, *steps, **options):
    return Problem("phreeqe", (Job(tuple(waters), steps=steps, options=SimulationOptions(**options)),))


def solve(problem):
    return Run(Case(PROGRAM, problem, Settings("1980"))).results


def _between(random, low, high):
    """Evenly in the logarithm, to three digits."""
    return float(f"{10 ** random.uniform(low, high):.3g}")


def random_water(random, solution=1):
    """From pure water to brine, anywhere in the stability field of water."""
    ph, temperature_c = round(random.uniform(3, 11), 2), round(random.uniform(1, 80), 1)
    pe = round(random.uniform(1, 17) - ph, 2)
    if random.random() < 0.1:
        return water(7.0, 4.0, temperature_c, solution)
    totals = {name: _between(random, -5, -1.5) for name in _MAJORS if random.random() < 0.85}
    totals |= {name: _between(random, -8, -3.5) for name in _MINORS if random.random() < 0.25}
    if random.random() < 0.2:
        totals["Na"] = totals["Cl"] = _between(random, -1, 0.75)
    return water(ph, pe, temperature_c, solution, **totals)


def random_problem(random, frees_pe=True):
    """One step of any kind, beside up to four phases."""
    waters, steps = [random_water(random)], []
    kind = random.choice(["reaction"] * 5 + ["mixing", "titration", "equilibrium", "equilibrium", "boundary"])
    names = random.sample(
        [*_SOLIDS, *_GASES, "CO2(g)", "Calcite"], random.randint(kind in ("equilibrium", "boundary"), 4)
    )
    targets = {name: round(random.uniform(*_GASES.get(name, (0, 0))), 2) for name in names}
    if kind in ("mixing", "titration"):
        waters.append(random_water(random, 2))
        part = _between(random, -3, 0)
        steps.append(Mixing((part,)) if kind == "mixing" else Titration(0.1, (part,)))
    elif kind == "reaction":
        steps.append(Reaction(reactants(random.choice(list(REAGENTS))), (_between(random, -7, -0.5),)))
    elif kind == "boundary":
        steps.append(Reaction(reactants(random.choice(list(REAGENTS))), to_phase_boundary=True))
    if random.random() < 0.2:
        steps.append(TemperatureSteps((round(random.uniform(1, 90), 1),)))
    if targets:
        steps.append(held(**targets))
    balance = ChargeBalance.BY_PH if random.random() < 0.1 else ChargeBalance.KEPT
    return simulation(waters, *steps, pe_from_balance=frees_pe, charge_balance=balance)


def problems():
    return st.builds(random_problem, st.randoms(use_true_random=True), st.booleans())


def _content(formula):
    """Atoms but H and O, charge, and valence counted from the elements, H+ and O-2."""
    atoms, charge = Counter(elements_of(formula)), charge_of(formula)
    oxidation = charge - atoms.pop("H", 0) + 2 * atoms.pop("O", 0)
    return {
        **atoms,
        "charge": charge,
        "valence": oxidation - sum(n * _FIXED.get(e, 0) for e, n in atoms.items()),
    }


# The oxidation states of the elements that have only one, which operational valence leaves out.
_FIXED = {"Ca": 2, "Mg": 2, "Na": 1, "K": 1, "Al": 3, "Ba": 2, "Sr": 2, "Si": 4, "Cl": -1, "B": 3, "P": 5}
_FIXED |= {"F": -1, "Li": 1, "Br": -1}


def _terms(amounts):
    return [(key, amount * count) for formula, amount in amounts for key, count in _content(formula).items()]


def assert_balanced(job, results):
    """The step holds what went into it, and its phases are at their targets."""
    plan, (stage,) = plan_of(job.steps)
    *solutions, step = results
    terms = _terms((name, -species.concentration) for name, species in step.species.items())
    for share, solution in zip((stage.fraction, 1 - stage.fraction), solutions, strict=False):
        terms += _terms((name, share * species.concentration) for name, species in solution.species.items())
    names, moles = {number: name for name, number in NUMBERS.items()}, step.extra.get("reaction_mol")
    for term in plan.reactants:
        terms += [
            (names[term.component], moles * term.coefficient),
            ("valence", moles * term.coefficient * term.valence),
        ]
    for phase, target in zip(plan.equilibria.phases, plan.equilibria.target_indices, strict=True):
        dissolved = step.extra["dissolved_mol_kg"][phase.name]
        terms += _terms(
            (name, dissolved * count) for name, count in phase.dissolves_to.items() if name != "e-"
        )
        electrons = dissolved * phase.dissolves_to.get("e-", 0)
        terms += [("charge", -electrons), ("valence", -electrons)]
        assert step.saturation_indices[phase.name] == pytest.approx(target, abs=1e-8)
    for key in {key for key, _ in terms} - {"O2"} - (set() if job.options.pe_from_balance else {"valence"}):
        values = [value for name, value in terms if name == key]
        assert abs(math.fsum(values)) <= 1e-8 * sum(map(abs, values)), key


def random_titration(random):
    """To a phase that may be saturated only on the way from acid to base, or from reduced to oxidised."""
    totals = {name: _between(random, -7.5, -3) for name in ("Al", "Fe", "Mn", "Si", "P", "C", "Ca", "S")}
    totals = {name: total for name, total in totals.items() if random.random() < 0.8}
    if random.random() < 0.5:
        is_acid = random.random() < 0.5
        ph = round(random.uniform(1.5, 3.5) if is_acid else random.uniform(11, 12.8), 2)
        start, reagent = water(ph, round(12 - ph, 2), **totals), "NaOH" if is_acid else "HCl"
        phase = random.choice(["Gibbsite", "Kaolinite", "Al(OH)3(a)", "Fe(OH)3(a)", "Vivianite", "Alunite"])
    else:
        is_reduced, ph = random.random() < 0.5, round(random.uniform(5, 9), 2)
        start = water(ph, round((2.5 if is_reduced else 20.3) - ph, 2), **totals)
        reagent = "O2" if is_reduced else random.choice(["H2", "CH2O", "H2S"])
        phase = random.choice(["Siderite", "Pyrite", "Magnetite", "Rhodochrosite", "Vivianite", "Manganite"])
    reaction = Reaction(reactants(reagent), to_phase_boundary=True)
    return simulation([start], reaction, held(**{phase: 0}), pe_from_balance=True)
