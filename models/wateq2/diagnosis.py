"""Why a water has no result, and what a result rests on."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from models.core.analysis import OXIDATION_STATES
from models.core.names import TOTAL_CARBON
from models.core.results import Outcomes, Status
from models.core.weights import LIGAND_WEIGHTS_G_MOL
from models.numerics.arrays import Bools, Floats
from models.wateq2.analyses import Analyses
from models.wateq2.constants import STANDING
from models.wateq2.iteration import LEAST_WATER_ACTIVITY, MAX_PASSES, Wateq2Solution, column_sums
from models.wateq2.network import Wateq2Network

Labels = dict[str, NDArray[Any]]

_LATER = {"both": "both descendants", "one": "one descendant"}
_DOUBTFUL = {"one": "one descendant", "disputed": "disputed"}
_LEAST_SHARE = 0.01  # of a total, for a species to matter
_MAX_IMBALANCE_PERCENT = 30
# Cadmium's carbonate moves its free ion a hundredfold in a hard water.
_FAR_APART = {"CdCO3": "log K is 5.4 in MINTEQ, which is used, and 2.9 in WATEQ4F"}


def stop_failures(outcomes: Outcomes, state: Wateq2Solution, stopped: Bools, carbonate_left: Floats) -> None:
    is_finite = np.isfinite(column_sums(state.molality.matrix) + state.ionic_strength + state.pe)
    outcomes.stop(
        ~is_finite, Status.FAILED, "a concentration is too large to compute; check the pH and the pe"
    )
    text = "the solutes leave almost no water; check the units, and whether the alkalinity fits the pH"
    outcomes.stop(state.water_activity <= LEAST_WATER_ACTIVITY, Status.FAILED, text)
    text = "the bases other than carbonate exceed the alkalinity"
    outcomes.stop((state.totals[TOTAL_CARBON] > 0) & (carbonate_left <= 0), Status.REJECTED, text)
    outcomes.stop(~stopped, Status.NOT_CONVERGED, f"no convergence in {MAX_PASSES} passes")


def warn(outcomes: Outcomes, analyses: Analyses, imbalance_percent: Floats, log_pco2: Floats) -> None:
    given = analyses.given
    for element, states in OXIDATION_STATES.items():
        is_left_out = given[element] > analyses.totals[element]
        is_split = given[states[0]] + given[states[1]] > 0
        text = f"total {element} is ignored where {' or '.join(states)} is given; give both to count it all"
        has_both = (given[states[0]] > 0) & (given[states[1]] > 0)
        outcomes.warn(is_left_out & is_split & ~has_both, text)
        unexplained = np.abs(given[element] - given[states[0]] - given[states[1]])
        text = f"total {element} is ignored, and differs by over 5 % from {' plus '.join(states)}"
        outcomes.warn(is_left_out & has_both & (unexplained > 0.05 * given[element]), text)
        outcomes.warn(is_left_out & ~is_split, f"{element} is left out: its total needs an Eh or a couple")
    text = "without an Eh or a couple, copper and manganese are taken as divalent"
    outcomes.warn((given["Cu"] + given["Mn"] > 0) & ~analyses.has_pe, text)
    for ligand in LIGAND_WEIGHTS_G_MOL:
        text = f"{ligand.lower()} has the constants of oxalate, which serve only to test a sensitivity"
        outcomes.warn(given[ligand] > 0, text)
    text = f"the charges are out of balance by over {_MAX_IMBALANCE_PERCENT} %, at which the original stopped"
    outcomes.warn(np.abs(imbalance_percent) > _MAX_IMBALANCE_PERCENT, text)
    outcomes.warn(log_pco2 > 0, "the carbon implies over 1 atm of CO2; check it against the pH")


def standings(
    outcomes: Outcomes, state: Wateq2Solution, network: Wateq2Network, indices: Mapping[str, Floats]
) -> tuple[Labels, Labels]:
    """The constants that are later than 1979, and the doubtful ones, where they bear on a result."""
    molality = state.molality.matrix
    matters = np.zeros(molality.shape, dtype=bool)
    for total, rows, counts, _ in network.balances:
        held = molality[rows] * counts
        matters[rows] |= (held > _LEAST_SHARE * column_sums(held)) & (state.totals[total] > 0)
    species = dict(zip(network.names, matters, strict=True))
    bearing = species | {name: ~np.isnan(index) for name, index in indices.items()}
    later, doubtful = (
        {
            name: np.array([None, labels[STANDING[name]]])[where.astype(int)]
            for name, where in bearing.items()
            if STANDING.get(name) in labels and where.any()
        }
        for labels in (_LATER, _DOUBTFUL)
    )
    text = (
        "the reconstruction rests here on constants from later databases, marked on the page and in the JSON"
    )
    outcomes.warn(np.any([bearing[name] for name in later], axis=0), text)
    for name in _FAR_APART.keys() & species.keys():
        outcomes.warn(species[name], f"{name} holds over 1 % of its metal, and its {_FAR_APART[name]}")
    return later, doubtful
