"""Waters as columns: which totals get a balance, which species can form, and the first estimate."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from models.chemistry.activity import debye_huckel_a_b
from models.chemistry.redox import nernst_slope_v
from models.core.analysis import ALKALINITIES, OXIDATION_STATES, PART_OF
from models.core.names import ALKALINITY, TOTAL_CARBON, charge_of
from models.core.options import options_of
from models.core.problem import Water, blank_as_zero, column, totals_of
from models.numerics.arrays import Bools, ByName, Floats, antilog, weighted_sum
from models.wateq2.constants import CATIONS, FARADAY_KCAL_V, FREE_SPECIES, KELVIN, R_LN_10_KCAL, log_k_at
from models.wateq2.iteration import Wateq2Solution
from models.wateq2.network import Wateq2Network
from models.wateq2.redox import DRIVING_COUPLES, RedoxChoice

TOTALS = (*FREE_SPECIES, *PART_OF, *ALKALINITIES)
_FIRST_CATION_ACTIVITY = 1e-25  # too little to bind any of an anion


@dataclass
class Analyses:
    """In mol/kg, or eq/kg for an alkalinity. `totals` lacks what the model leaves out of `given`."""

    temperature_c: Floats
    kelvin: Floats
    volts_per_pe: Floats
    ph: Floats
    measured_pe: Floats
    follows: Bools  # for each of DRIVING_COUPLES, whether it sets the pe
    has_pe: Bools
    oxygen_mg_l: Floats
    given: ByName
    totals: ByName


def analyse(waters: Sequence[Water]) -> Analyses:
    temperature_c = column(water.temperature_c for water in waters)
    volts_per_pe = nernst_slope_v(temperature_c + KELVIN, R_LN_10_KCAL, FARADAY_KCAL_V)
    pe, eh_v = (column(getattr(water.redox, name) for water in waters) for name in ("pe", "eh_v"))
    pe = np.where(np.isnan(pe), eh_v / volts_per_pe, pe)
    chosen = np.array([options_of(water.options, RedoxChoice).couple or "" for water in waters])
    follows = np.array([chosen == couple for couple in DRIVING_COUPLES])
    has_pe = follows.any(axis=0) | ~np.isnan(pe)

    named = set[str]().union(*(water.totals for water in waters))
    given = ByName.full(TOTALS, len(waters))
    if present := [name for name in TOTALS if name in named]:
        for name, total in totals_of(waters, present).items():
            given[name] = np.maximum(blank_as_zero(total), 0)
    totals = ByName(TOTALS, given.matrix.copy())
    # The paper's rule for iron: a state overrides the total, and the total alone needs an Eh.
    for element, (reduced, oxidised) in OXIDATION_STATES.items():
        totals[element] = np.where(has_pe & (given[reduced] + given[oxidised] == 0), given[element], 0.0)
    return Analyses(
        temperature_c,
        temperature_c + KELVIN,
        volts_per_pe,
        column(water.ph for water in waters),
        pe,
        follows,
        has_pe,
        column(water.redox.oxygen_mg_l for water in waters),
        given,
        totals,
    )


def balanced_totals(analyses: Analyses) -> ByName:
    """With carbon under one name, whichever kind was measured."""
    totals = ByName(TOTALS, analyses.totals.matrix.copy())
    for name in ALKALINITIES:
        totals[TOTAL_CARBON] += totals[name]
    return totals


def first_estimate(analyses: Analyses, totals: ByName, network: Wateq2Network) -> Wateq2Solution:
    """An ideal solution at pe 0, whose free anions are their totals."""
    count = len(analyses.ph)
    log_molality = _overall_log_k(network, analyses.kelvin) - network.protons * analyses.ph
    needs_pe = np.flatnonzero(network.electrons)
    for balance in network.balances:
        name = balance.total
        if element := PART_OF.get(name):
            amount = np.where(totals[name] + totals[element] > 0, 1.0, 0.0)
            needs_pe = np.setdiff1d(needs_pe, balance.rows)
        else:
            amount = totals[name] + sum(totals[state] for state in OXIDATION_STATES.get(name, ()))
            amount = np.where(amount > 0, _FIRST_CATION_ACTIVITY, 0.0) if name in CATIONS else amount
        log_molality[balance.rows] += balance.counts * np.log10(amount)
    molality = antilog(log_molality)
    molality[needs_pe] *= analyses.has_pe  # without one, copper and manganese stay divalent
    half_charge_squared = {name: 0.5 * charge_of(FREE_SPECIES[name]) ** 2 for name in FREE_SPECIES}
    return Wateq2Solution(
        ph=analyses.ph,
        temperature_c=analyses.temperature_c,
        debye_huckel=np.array(debye_huckel_a_b(analyses.temperature_c, analyses.kelvin)),
        totals=totals,
        is_alkalinity=totals[TOTAL_CARBON] > analyses.totals[TOTAL_CARBON],
        counts_all_bases=totals[ALKALINITY] > 0,
        follows=analyses.follows,
        pe=blank_as_zero(analyses.measured_pe),
        ionic_strength=np.minimum(weighted_sum(totals, half_charge_squared | {TOTAL_CARBON: 0.5}), 1),
        water_activity=np.ones(count),
        molality=ByName(network.names, molality),
        log_gamma=np.zeros((network.kinds.shape[1], count)),
        log_factor=np.zeros((network.kinds.shape[1], count)),
    )


def _overall_log_k(network: Wateq2Network, kelvin: Floats) -> Floats:
    """Species by samples, for formation from the free forms."""
    stepwise = ByName(network.names, log_k_at([species.constant for species in network.species], kelvin))
    parents = {
        species.name: {
            name: count
            for name, count in species.formed_from.items()
            if name in stepwise.rows and network.species[stepwise.rows[name]].formed_from
        }
        for species in network.species
    }

    def overall(name: str) -> Floats:
        return sum((count * overall(parent) for parent, count in parents[name].items()), stepwise[name])

    return np.array([overall(name) for name in network.names])
