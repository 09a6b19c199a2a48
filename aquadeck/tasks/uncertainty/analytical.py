"""SIGMA(A): equation 17a of Ball, Jenne and Nordstrom (1979)."""

import math
from collections import defaultdict
from collections.abc import Callable, Collection, Mapping
from functools import cache

import numpy as np

from models.core.analysis import CARBON, ORGANIC_CARBON, PART_OF
from models.core.names import TOTAL_CARBON, elements_of
from models.core.system import ChemicalSystem
from models.numerics.arrays import Floats

# The elements in a species, other than those of water.
Contents = Callable[[str], Mapping[str, float]]
# The ions that have a total of their own where the oxidation states were analysed apart.
_OWN_TOTALS = {"Fe+2": "Fe(II)", "Fe+3": "Fe(III)", "H3AsO3": "As(III)", "H3AsO4": "As(V)", "NO3-": "NO3"}


def sigma_a(
    reaction: Mapping[str, float], contents: Contents, fractions: Mapping[str, Floats], count: int
) -> Floats:
    """`fractions` holds each total's deviation as a fraction of it, and NaN where it was not measured.

    Each ion is as uncertain as the total that it comes from. H+, OH-, water and electrons add nothing.
    """
    coefficients: dict[str, Floats] = defaultdict(lambda: np.zeros(count))
    variance = np.zeros(count)
    for species, coefficient in reaction.items():
        for element, atoms in contents(species).items():
            unmeasured = np.ones(count, dtype=bool)
            for total in _totals_behind(species, element, fractions):
                measured = unmeasured & ~np.isnan(fractions[total])
                coefficients[total] += coefficient * atoms * measured
                unmeasured &= ~measured
            variance[unmeasured] = np.nan
    for total, coefficient_sum in coefficients.items():
        variance += np.where(coefficient_sum != 0, coefficient_sum * fractions[total], 0.0) ** 2
    return np.sqrt(variance) / math.log(10)


def _totals_behind(species: str, element: str, totals: Collection[str]) -> list[str]:
    """The totals that hold the element, the species' own oxidation state first: H2S for HS-, then SO4."""
    holding = [
        total
        for total in totals
        if total == element or (element in by_formula(total) and total != ORGANIC_CARBON)
    ]
    own = _OWN_TOTALS.get(species)
    return sorted(
        holding,
        key=lambda total: (total != own, total not in (element, *CARBON), ("O" in total) != ("O" in species)),
    )


@cache
def by_formula(name: str) -> dict[str, float]:
    try:
        atoms = elements_of(TOTAL_CARBON if name in CARBON else PART_OF.get(name, name))
    except ValueError:  # such as a sum of exchangeable cations, which no one total gives
        return {name: 1.0}
    return {element: count for element, count in atoms.items() if element not in ("H", "O")}


def by_master_species(system: ChemicalSystem) -> Contents:
    """For PHREEQE, whose names are the user's and need not be formulas: PB+2 holds no phosphorus."""
    elements = {component.number: component.name for component in system.components}
    species = {ion.name: ion for ion in system.species}

    def contents(name: str) -> dict[str, float]:
        masters = species[name].formed_from or {name: 1.0}
        numbers = ((species[master].number, count) for master, count in masters.items())
        return {elements[number]: count for number, count in numbers if number in elements}

    return contents
