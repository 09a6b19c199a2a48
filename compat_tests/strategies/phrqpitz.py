"""Problems for PHRQPITZ, and random brines."""

from dataclasses import replace

from hypothesis import strategies as st

from aquadeck.registry.phrqpitz import PROGRAM
from aquadeck.registry.program import Case
from aquadeck.tasks.run import Run
from compat_tests.strategies.phreeqe import water
from models.core.names import ALKALINITY
from models.core.problem import Job, Problem
from models.core.quirks import Settings
from models.core.steps import PhaseEquilibria, Reactant, Reaction
from models.core.units import Measure, Unit
from models.equilibrium.options import WATER_NUMBER, ActivityModel, SimulationOptions
from models.phrqpitz.database import default_database

DATABASE = default_database()
PHASES = {phase.name: phase for phase in DATABASE.phases}
# The weight of HCO3, as on the ELEMENTS card of the report's problems.
AS_BICARBONATE = replace(
    DATABASE,
    components=tuple(
        replace(element, weight_g_mol=61.0171) if element.name == "C" else element
        for element in DATABASE.components
    ),
)


def reported(title, ph, temperature_c, density_g_cm3, unit=Unit.MG_PER_L, **totals):
    """By mass, with sulphur as SO4 and the alkalinity as HCO3."""
    measures = {name: Measure(unit, {"S": "SO4", ALKALINITY: "HCO3"}.get(name)) for name in totals}
    start = water(ph, temperature_c=temperature_c, **totals)
    return replace(start, title=title, density_g_cm3=density_g_cm3, measures=measures)


SHIELD_BRINE = reported(
    "Brine T-93 of Frape and others (1984)",
    *(5.0, 18.0, 1.204),
    **{"Ca": 64000, "Mg": 5100, "Na": 45000, "K": 199, "Sr": 1080, "Cl": 207000, "Br": 1760, "S": 284},
    Alkalinity=19,
)
SEA_WATER = reported(
    "Sea water of Nordstrom and others (1979)",
    *(8.22, 25.0, 1.023, Unit.PPM),
    **{"Ca": 412.3, "Mg": 1291.8, "Na": 10768, "K": 399.1, "Cl": 19353, "Br": 67.3, "S": 2712},
    Alkalinity=141.682,
)


def held(**targets):
    """Phases of the default database as a deck defines them. `CO2_g` stands for CO2(g)."""
    phases = [PHASES[name.replace("_g", "(g)")] for name in targets]
    return PhaseEquilibria(
        tuple(replace(phase, name=phase.label, formula="") for phase in phases), tuple(targets.values())
    )


def job(waters, *steps, title="", **options):
    record = SimulationOptions(activity_model=ActivityModel.PITZER, **options)
    return Job(tuple(waters), title, AS_BICARBONATE, steps, record)


def solve(*jobs, edition="1992"):
    return Run(Case(PROGRAM, Problem("phrqpitz", jobs), Settings(edition))).results


def random_brine(random):
    """Up to 6 molal and 0 to 60 C, of any mixture of salts, in mol/kg."""
    molality = 6 * random.random() ** 1.5 + 0.01
    cations = {name: random.random() ** power for name, power in (("Na", 1), ("K", 5), ("Mg", 3), ("Ca", 4))}
    anions = {"Cl": random.random() + 0.05, "S": random.random() ** 4 / 2, "Br": random.random() ** 4 / 50}
    totals = {}
    for ions, divalent in ((cations, ("Mg", "Ca")), (anions, ("S",))):
        for name, share in ions.items():
            totals[name] = min(molality, 6) * share / sum(ions.values()) / (1 + (name in divalent))
    totals |= {name: 10 ** random.uniform(-5, -2) for name in ("Sr", "Li", "B") if random.random() < 0.6}
    totals["C"] = 10 ** random.uniform(-4, -2)
    totals = {name: float(f"{total:.4g}") for name, total in totals.items() if total > 1e-9}
    return water(round(random.uniform(4, 9.5), 2), temperature_c=round(random.uniform(0, 60), 1), **totals)


def random_problem(random):
    """A brine, which may be diluted, evaporated or brought to equilibrium with a salt."""
    moles = round(random.uniform(-15, 50), 2)
    steps = random.choice([(), (Reaction((Reactant(WATER_NUMBER, 1.0),), (moles,)),), (held(Gypsum=0),)])
    return Problem("phrqpitz", (job([random_brine(random)], *steps, is_macinnes=random.random() < 0.5),))


def problems():
    return st.builds(random_problem, st.randoms(use_true_random=True))
