"""Eh from each redox couple whose two members were measured."""

import math
from collections.abc import Sequence

import numpy as np

from models.chemistry.mass_action import log_activity_products
from models.chemistry.temperature import vant_hoff_log_k
from models.core.analysis import volts_per_pe
from models.core.data import constant_of, read_table
from models.core.names import ELECTRON, PROTON, WATER, parse_reaction
from models.core.problem import Water, column
from models.core.results import Results
from models.numerics.arrays import Floats, antilog

_KELVIN = 273.15
_R_LN_10_KCAL = 1.98720e-3 * math.log(10)
_OXYGEN_MG_MOL = 31998.8

_COUPLES = {
    row["name"]: (parse_reaction(row["reaction"]), constant_of(row))
    for row in read_table(__file__, "couples.tsv")
}
# The total that must be measured for each member. What a port derives from pe would only give pe back.
_MEASURED_AS = {"SO4-2": "SO4", "H2S": "H2S", "NO3-": "NO3", "NH4+": "NH4"}


def eh_of_couples(results: Results, waters: Sequence[Water]) -> dict[str, Floats]:
    """In volts, from the port's activities. `waters` holds each result's analysis.

    A couple that the port computes itself keeps the port's value.
    """
    activity, ones = _measured_activities(results, waters), np.ones(len(results))
    activity |= {PROTON: antilog(-results.ph), WATER: results.activity.get(WATER, ones), ELECTRON: ones}
    products = log_activity_products(activity, {name: couple[0] for name, couple in _COUPLES.items()})
    kelvin = results.temperature_c + _KELVIN
    volts, eh_v = column(map(volts_per_pe, results.temperature_c.tolist())), {}
    for name, (reaction, constant) in _COUPLES.items():
        log_k = vant_hoff_log_k(
            constant.log_k_25c, constant.enthalpy_kcal, kelvin, 25 + _KELVIN, _R_LN_10_KCAL
        )
        eh_v[name] = (products[name] - log_k) / reaction[ELECTRON] * volts
    return {**eh_v, **results.extra.get("couple_eh_v", {})}


def _measured_activities(results: Results, waters: Sequence[Water]) -> dict[str, Floats]:
    measured = {
        name: column(water.totals.get(total) for water in waters) > 0 for name, total in _MEASURED_AS.items()
    }
    measured["H2S"] |= np.array([water.redox.minus_log_sulphide_mol_l is not None for water in waters])
    activity = {name: np.where(given, results.activity.get(name, 0), 0) for name, given in measured.items()}
    # As in WATEQ, the concentration of oxygen stands for its activity.
    activity["O2"] = np.fmax(
        column(water.redox.oxygen_mg_l for water in waters) / _OXYGEN_MG_MOL,
        antilog(-column(water.redox.minus_log_oxygen_mol_l for water in waters)),
    )
    return activity
