"""ARCHEM's checks on an analysis: two ion balances, the conductance and the ion ratios."""

from typing import NamedTuple

import numpy as np

from models.archem import quirks
from models.archem.constants import (
    ALUMINIUM,
    CONDUCTANCE_S_CM2_EQ,
    FREE_SPECIES,
    IN_MICROGRAMS,
    SPECIES,
    conductance_fraction,
)
from models.archem.iteration import HYDROXIDES
from models.archem.solution import ArchemInput, ArchemSolution
from models.core.names import ALKALINITY
from models.core.quirks import Settings
from models.numerics.arrays import Floats, weighted_sum

ORGANIC_ANION = "Organic anion"


class IonBalance(NamedTuple):
    """Each ion in eq/L."""

    cations: dict[str, Floats]
    anions: dict[str, Floats]

    def sums(self) -> tuple[Floats, Floats]:
        cations, anions = (weighted_sum(ions, dict.fromkeys(ions, 1)) for ions in self)
        return cations, anions


def percent_difference(first: Floats, second: Floats) -> Floats:
    """Over the sum, not the mean, and without a sign (equation 24)."""
    return np.abs(first - second) / (first + second) * 100


def equivalents(solution: ArchemSolution) -> dict[str, Floats]:
    """Each total in eq/L, as the page's table has it."""
    table = {name: solution.totals[name] * abs(SPECIES[free].charge) for name, free in FREE_SPECIES.items()}
    return table | {"Fe": solution.totals["Fe"] * np.where(solution.ferric_ratio >= 1, 3, 2)}


def analytical_balance(solution: ArchemSolution, settings: Settings) -> IonBalance:
    """From the totals (631-638)."""
    molarity, totals, table = solution.molarity, solution.totals, equivalents(solution)
    cations = {"H+": molarity["H+"]} | {
        n: eq for n, eq in table.items() if SPECIES[FREE_SPECIES[n]].charge > 0
    }
    anions = {name: eq for name, eq in table.items() if name not in cations}
    if settings.keeps(quirks.ANALYTICAL_CATIONS):
        cations |= {"H+": solution.hydrogen_activity, "Fe": 3 * totals["Fe"]}
    if settings.keeps(quirks.ANALYTICAL_FLUORIDE):
        anions["F"] = molarity["F-"]
    anions |= {ALKALINITY: np.maximum(totals[ALKALINITY], 0), "OH-": molarity["OH-"]}
    return IonBalance(cations, anions | {ORGANIC_ANION: solution.organic_anion})


def computed_balance(solution: ArchemSolution, settings: Settings) -> IonBalance:
    """From the species (603-628)."""
    molarity = own_molarities(solution)
    omitted = set(ALUMINIUM) - set(HYDROXIDES) if settings.keeps(quirks.COMPLEX_CHARGES) else set()
    charges = {name: species.charge for name, species in SPECIES.items() if name not in omitted}
    cations = {name: charge * molarity[name] for name, charge in charges.items() if charge > 0}
    anions = {name: -charge * molarity[name] for name, charge in charges.items() if charge < 0}
    return IonBalance(cations, anions | {ORGANIC_ANION: solution.organic_anion})


def own_molarities(solution: ArchemSolution) -> dict[str, Floats]:
    """Without what earlier samples left. Aluminium that is not speciated is all Al+3, as in the balances."""
    molarity, speciates = solution.molarity, solution.speciates
    own = dict(molarity) | {name: np.where(speciates, molarity[name], 0) for name in ALUMINIUM}
    own["Al+3"] = np.where(speciates, molarity["Al+3"], solution.totals["Al"])
    own["HF"] = np.where(speciates & solution.fluoride_is_total, molarity["HF"], 0)
    return own


def predicted_conductance_us_cm(solution: ArchemSolution, settings: Settings) -> Floats:
    """At 25 C, whatever the sample's temperature (517-533)."""
    conducting = {name: limit for name, limit in CONDUCTANCE_S_CM2_EQ.items() if limit}
    if settings.keeps(quirks.NITRATE_CONDUCTANCE):
        del conducting["NO3-"]
    total = np.zeros_like(solution.ph)
    for name, limit in conducting.items():
        charge = abs(SPECIES[name].charge)
        total += (
            solution.molarity[name] * charge * limit * conductance_fraction(charge, solution.root_strength)
        )
    return 1000 * total


def dissolved_solids_mg_l(analysis: ArchemInput) -> Floats:
    """With organic carbon and oxygen, and without the alkalinity (268-270)."""
    weights = {name: 0.001 if name in IN_MICROGRAMS else 1 for name in [*FREE_SPECIES, "DOC"]}
    return weighted_sum(analysis.masses, weights) + analysis.oxygen_mg_l


def alkalinity_by_difference_eq_l(solution: ArchemSolution) -> Floats:
    """Strong bases less strong acids, as free ions (equation 7, 504)."""
    ions = ("Ca+2", "Mg+2", "Na+", "K+", "NH4+", "NO3-", "SO4-2", "F-", "Cl-")
    return weighted_sum(solution.molarity, {name: SPECIES[name].charge for name in ions})


def analytical_ratios(solution: ArchemSolution) -> dict[str, Floats]:
    totals, hydrogen = solution.totals, solution.hydrogen_activity
    return {f"{name}/Cl": totals[name] / totals["Cl"] for name in ("Na", "Ca", "Mg", "K", "Al", "SO4")} | {
        "Ca/Mg": totals["Ca"] / totals["Mg"],
        "SO4/NO3": totals["SO4"] / totals["NO3"],
        "H/SO4": hydrogen / totals["SO4"],
        "H/NO3": hydrogen / totals["NO3"],
        "H/(SO4+NO3)": hydrogen / (totals["SO4"] + totals["NO3"]),
    }


def computed_ratios(molarity: dict[str, Floats]) -> dict[str, Floats]:
    return {
        f"{name}/Cl": molarity[FREE_SPECIES[name]] / molarity["Cl-"] for name in ("Ca", "Mg", "SO4", "Al")
    }
