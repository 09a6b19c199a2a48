"""Activity products and saturation indices."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from models.core.names import PROTON, WATER
from models.numerics.arrays import Floats, weighted_sum
from models.wateq2 import constants

# The exchangeable cations of clays and zeolites, whose activities are added, each to this power.
EXCHANGEABLE = {
    "(Na,K)+": {"Na+": 1.0, "K+": 1.0},
    "(H,Na,K)+": {"H+": 1.0, "Na+": 1.0, "K+": 1.0},
    "(Mg,Na,K)+": {"Mg+2": 0.5, "Na+": 1.0, "K+": 1.0},
}
# log K = a + b pH: equation 10, from the end members, and 11, from springs of the Sierra Nevada.
ALLOPHANES = {"Allophane(a)": (-5.7, 1.68), "Allophane(field)": (-5.4, 1.52)}
ALLOPHANE = "(Al,Si)"  # stands for their ions in a reaction, as the coefficients differ from water to water


class Saturation(NamedTuple):
    """For the minerals that some sample has the ions of. `log_k` lacks those without a constant."""

    log_iap: dict[str, Floats]
    log_k: dict[str, Floats]
    reactions: dict[str, Mapping[str, float]]


def exchangeable_activities(activity: Mapping[str, Floats]) -> dict[str, Floats]:
    return {
        name: sum(
            (activity[ion] ** power for ion, power in ions.items() if ion in activity), 0 * activity[PROTON]
        )
        for name, ions in EXCHANGEABLE.items()
    }


def silica_fraction(ph: Floats) -> Floats:
    """x of allophane, [Al(OH)3](1-x) [SiO2]x (equation 9). There is none where x is no fraction."""
    fraction = 1.24 - 0.135 * ph
    return np.where((fraction >= 0) & (fraction <= 1), fraction, np.nan)


def allophane_reaction(x: Floats) -> dict[str, Floats]:
    """Equation 9 is lost from our copy. With this reaction, the end members' constants give equation 10."""
    return {"Al+3": 1 - x, "H4SiO4": x, WATER: 3 - 5 * x, PROTON: 3 * x - 3}


def saturation(log_activity: Mapping[str, Floats], kelvin: Floats) -> Saturation:
    """`log_activity` is NaN, or lacks the name, where a species is absent."""
    phases = [
        phase for phase in constants.minerals().values() if phase.dissolves_to.keys() <= log_activity.keys()
    ]
    log_iap = {phase.name: weighted_sum(log_activity, phase.dissolves_to) for phase in phases}
    known = {phase.name: phase.constant for phase in phases if phase.constant}
    log_k = dict(zip(known, constants.log_k_at(list(known.values()), kelvin), strict=True)) if known else {}
    reactions = {phase.name: phase.dissolves_to for phase in phases}
    if {"Al+3", "H4SiO4"} <= log_activity.keys():
        ph = -log_activity[PROTON]
        reaction = allophane_reaction(silica_fraction(ph))
        for name, (intercept, slope) in ALLOPHANES.items():
            log_iap[name] = sum((count * log_activity[ion] for ion, count in reaction.items()), 0 * ph)
            log_k[name] = intercept + slope * ph
            reactions[name] = {ALLOPHANE: 1.0}
    return Saturation(log_iap, log_k, reactions)
