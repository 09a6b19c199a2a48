"""Waters for the reconstruction, in mol/kg."""

import numpy as np

from aquadeck.outputs.records import records_of
from models.core.problem import Job, Problem, Redox, Water
from models.core.quirks import Settings
from models.wateq2 import solver
from models.wateq2.constants import EDITION
from models.wateq2.convert import MEASURES
from models.wateq2.redox import RedoxChoice

# The powers of ten between which each total is drawn.
RANGES = dict.fromkeys(("Ca", "Mg", "Na", "Cl", "SO4"), (-4, -1.5))
RANGES |= dict.fromkeys(("K", "Si", "C"), (-4.5, -2.5))
RANGES |= dict.fromkeys(("Fe", "Mn", "Al", "Cu", "Zn", "F", "NO3"), (-7, -3.5))
RANGES |= dict.fromkeys(("Sr", "Ba", "Li", "B", "Br", "I", "PO4", "NH4", "NO2"), (-7, -5))
RANGES |= dict.fromkeys(("Ag", "As", "Cd", "Cs", "Ni", "Pb", "Rb", "Fulvate", "Humate"), (-9, -5.5))


def water(totals, ph=7.0, temperature_c=25.0, couple=None, **redox):
    return Water("", temperature_c, ph, None, Redox(**redox), totals, MEASURES, RedoxChoice(couple))


def solve(waters, **settings):
    return solver.solve(Problem("wateq2", (Job(tuple(waters)),)), Settings(EDITION, **settings))


def results_of(waters, **settings):
    return [record for chunk in solve(waters, **settings) for record in records_of(chunk)]


def speciate(totals, **conditions):
    [result] = results_of([water(totals, **conditions)])
    return result


def seeded_waters(count, seed=1979):
    """pH 2 to 10 and 5 to 45 C. Every second is sulphidic; every third has iron and arsenic by state."""
    random, waters = np.random.default_rng(seed), []
    for number in range(count):
        totals = {name: 10 ** random.uniform(*powers) for name, powers in RANGES.items()}
        ph = random.uniform(2, 10)
        pe = random.uniform(10, 18) - ph
        if number % 2:
            totals["H2S"], pe = 10 ** random.uniform(-7, -3), random.uniform(2, 5) - ph
        if number % 3 == 0:
            for element, states in (("Fe", ("Fe(II)", "Fe(III)")), ("As", ("As(III)", "As(V)"))):
                total, share = totals.pop(element), random.uniform(0.01, 0.99)
                totals |= dict(zip(states, (total * share, total * (1 - share)), strict=True))
        if number % 5 == 0 and 6 < ph < 9:
            totals["Alkalinity"] = totals.pop("C") + 4e-3
        waters.append(water(totals, ph, random.uniform(5, 45), pe=pe))
    return waters
