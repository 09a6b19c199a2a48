"""SIGMA(A): equation 17a of Ball, Jenne and Nordstrom (1979)."""

import math
from collections import defaultdict
from collections.abc import Collection, Mapping
from functools import cache

import numpy as np

from models.arrays import Floats
from models.names import ALKALINITY, CARBONATE_ALKALINITY, TOTAL_CARBON, elements_of

_SOLVENT = {"H", "O"}


def sigma_a(reaction: Mapping[str, float], fractions: Mapping[str, Floats], count: int) -> Floats:
    """`fractions` holds each total's deviation as a fraction of it, and NaN where it was not measured.

    Each ion is as uncertain as the total that it comes from. H+, OH-, water and electrons add nothing.
    """
    coefficients: dict[str, Floats] = defaultdict(lambda: np.zeros(count))
    variance = np.zeros(count)
    for species, coefficient in reaction.items():
        for element, atoms in _elements(species).items():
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
    holders = [total for total in totals if element in _elements(total)]
    return sorted(holders, key=lambda total: ("O" in total) != ("O" in species))


@cache
def _elements(name: str) -> dict[str, float]:
    try:
        atoms = elements_of(TOTAL_CARBON if name in (ALKALINITY, CARBONATE_ALKALINITY) else name)
    except ValueError:  # a name that a deck made up stands for itself
        return {name: 1.0}
    return {element: count for element, count in atoms.items() if element not in _SOLVENT}
