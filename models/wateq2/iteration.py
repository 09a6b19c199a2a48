"""WATEQ's back-substitution: each total in turn is shared among its species, the cations first.

The original stopped at 0.1 % or after 40 passes. As its order of work is not known, this runs on to the
solution. Where a metal and its ligand limit each other, as with sulphide, that would take thousands of
passes, so the later ones start with a step of Newton's method.
"""

from dataclasses import dataclass

import numpy as np

from models.chemistry import activity
from models.core.analysis import PART_OF, PeFrom
from models.core.names import PROTON, TOTAL_CARBON, WATER
from models.numerics.arrays import Bools, ByName, Floats, antilog
from models.wateq2.constants import CATIONS, KELVIN
from models.wateq2.network import Balance, Wateq2Network
from models.wateq2.redox import DRIVING_COUPLES, members_of, pe_of_couple

MAX_PASSES = 200
TOLERANCE = 1e-6  # of each mass balance, and of each activity coefficient
LEAST_WATER_ACTIVITY = 0.1
_PLAIN_PASSES = 14
_LONGEST_STEP = 3.0  # of Newton's method, in natural logarithms
_MAX_IONIC_STRENGTH = 10.0  # keeps the Davies equation finite while a water diverges
_TRACE_MOL_KG = 1e-30


@dataclass
class Wateq2Solution:
    """The state of the iteration. A total that is 0 has no balance."""

    ph: Floats
    temperature_c: Floats
    debye_huckel: Floats  # A and B
    totals: ByName
    is_alkalinity: Bools  # whether the total of carbon is one
    counts_all_bases: Bools  # whether that is by titration
    follows: Bools  # for each of DRIVING_COUPLES, whether it sets the pe
    pe: Floats
    ionic_strength: Floats
    water_activity: Floats
    molality: ByName
    log_gamma: Floats  # for each kind of species
    log_factor: Floats  # the same: what its molality owes to gamma, the activity of water and pe


def column_sums(matrix: Floats) -> Floats:
    """Row by row, which for a single sample `sum` would not do, so that no digit depends on the chunk."""
    sums: Floats = matrix.sum(axis=0) if matrix.shape[1] > 1 or not len(matrix) else matrix.cumsum(axis=0)[-1]
    return sums


def log_gammas(network: Wateq2Network, debye_huckel: Floats, strength: Floats) -> Floats:
    """For each kind of species: Debye and Hueckel's equation where it has an ion size, or else Davies's."""
    (a, b), (charge, size, b_kg_mol, _, _) = debye_huckel, network.kinds
    log_gamma = activity.davies_log_gamma(a, charge, strength)
    sized, neutral = size[:, 0] > 0, charge[:, 0] == 0
    log_gamma[sized] = activity.debye_huckel_log_gamma(
        a, b, charge[sized], size[sized], strength, b_kg_mol[sized]
    )
    log_gamma[neutral] = activity.NEUTRAL_B_KG_MOL * strength
    return log_gamma


class Iteration:
    """Called once a pass, it returns the samples that stop there."""

    def __init__(self, network: Wateq2Network) -> None:
        self._network = network
        self._counts = np.zeros((len(network.balances), len(network.names)))
        for row, balance in enumerate(network.balances):
            self._counts[row, balance.rows] = balance.counts[:, 0]

    def __call__(self, state: Wateq2Solution, number: int) -> Bools:
        balances = self._network.balances
        if number == 1:  # as in the paper, the anions are first shared out on their own
            self._apply_conditions(state)
            for balance in balances:
                if PART_OF.get(balance.total, balance.total) not in CATIONS:
                    self._share_out(state, balance)
        if number > _PLAIN_PASSES:
            self._newton_step(state)
        miss = np.zeros_like(state.ph)
        for balance in balances:
            miss = np.maximum(miss, self._share_out(state, balance))
        if number > 2:
            self._measure_solution(state, is_damped=number > _PLAIN_PASSES)
        miss = np.maximum(miss, self._apply_conditions(state))
        return (number > 2) & ~(miss > TOLERANCE)  # NaN stops too, and is found later

    def close_balances(self, state: Wateq2Solution) -> None:
        """Share out the metals once more, so that their species add up to the last digits."""
        for balance in self._network.balances:
            if PART_OF.get(balance.total, balance.total) in (*CATIONS, "As"):
                self._share_out(state, balance)

    def carbonate_left(self, state: Wateq2Solution) -> Floats:
        """The total of carbon; from a titration, what the other bases leave of it."""
        rows = self._network.other_bases
        others = column_sums(state.molality.matrix[rows] * self._network.alkalinity_eq[rows])
        return state.totals[TOTAL_CARBON] - np.where(state.counts_all_bases, others, 0.0)

    def _target(self, state: Wateq2Solution, balance: Balance) -> tuple[Floats, Floats]:
        """What the balance must come to, and what each of its species counts for."""
        total = state.totals[balance.total]
        if balance.total != TOTAL_CARBON:
            return total, balance.counts
        weights = np.where(state.is_alkalinity, self._network.carbonate_eq[balance.rows], balance.counts)
        return np.where(total > 0, np.maximum(self.carbonate_left(state), _TRACE_MOL_KG), 0.0), weights

    def _share_out(self, state: Wateq2Solution, balance: Balance) -> Floats:
        """Scale the free form so that the balance closes, and return by how much it was out."""
        if not state.totals[balance.total].any():
            return np.zeros_like(state.ph)
        total, weights = self._target(state, balance)
        molality = state.molality.matrix[balance.rows]
        if balance.total == TOTAL_CARBON or balance.multiples:
            held = molality * weights
            found = column_sums(held)
            # A complex with n of the free form grows as its n-th power.
            mean_power = 1 + sum(column_sums(held[first:]) for first in balance.multiples) / found
            ratio = np.where(total > 0, total / found, 1.0)
            factor = np.exp(np.log(ratio) / np.where(total > 0, mean_power, 1.0))
        else:
            factor = ratio = np.where(total > 0, total / column_sums(molality), 1.0)
        for first in (0, *balance.multiples):
            molality[first:] *= factor
        state.molality.matrix[balance.rows] = molality
        miss: Floats = np.abs(ratio - 1)
        return miss

    def _newton_step(self, state: Wateq2Solution) -> None:
        """On the logarithms of all free forms together, at the present activity coefficients."""
        molality, size = state.molality.matrix, len(self._counts)
        jacobian, shortfall = np.tile(np.eye(size), (len(state.ph), 1, 1)), np.zeros((len(state.ph), size))
        is_balanced = np.array([state.totals[balance.total] > 0 for balance in self._network.balances]).T
        for row, balance in enumerate(self._network.balances):
            total, weights = self._target(state, balance)
            held = molality[balance.rows] * weights
            found = column_sums(held)
            used = is_balanced[:, row] & np.isfinite(found) & (found > 0)
            slopes = np.einsum("sn,bs->nb", held / found, self._counts[:, balance.rows])
            jacobian[used, row] = (slopes * is_balanced)[used]
            shortfall[used, row] = np.log(total / found)[used]
        # The small diagonal serves a complex that holds all of both its parts.
        step = np.linalg.solve(jacobian + 1e-12 * np.eye(size), shortfall[:, :, None])[:, :, 0].T
        step /= np.maximum(np.abs(step).max(axis=0, initial=0) / _LONGEST_STEP, 1)
        for balance, change in zip(self._network.balances, step, strict=True):
            molality[balance.rows] *= np.exp(balance.counts * change)

    def _measure_solution(self, state: Wateq2Solution, is_damped: bool) -> None:
        molality, before = state.molality.matrix, state.ionic_strength
        strength = 0.5 * column_sums(molality * self._network.charge**2)
        # Beyond 1 mol/kg the Davies equation is so steep that whole steps can swing for ever.
        strength = np.where(is_damped & (before > 1), (strength + 2 * before) / 3, strength)
        state.ionic_strength = np.minimum(strength, np.minimum(2 * before + 0.01, _MAX_IONIC_STRENGTH))
        water = activity.water_activity(column_sums(molality))
        state.water_activity = np.maximum(water, LEAST_WATER_ACTIVITY)
        for couple, follows in zip(DRIVING_COUPLES, state.follows, strict=True):
            if follows.any():
                state.pe = np.where(follows, self._pe_of(state, couple), state.pe)

    def _pe_of(self, state: Wateq2Solution, couple: PeFrom) -> Floats:
        name, logs = DRIVING_COUPLES[couple], {PROTON: -state.ph, WATER: np.log10(state.water_activity)}
        for member in members_of(name).keys() - logs.keys():
            kind = self._network.kind_of_species[state.molality.rows[member]]
            logs[member] = np.log10(state.molality[member]) + state.log_gamma[kind]
        return pe_of_couple(name, logs, state.temperature_c + KELVIN)

    def _apply_conditions(self, state: Wateq2Solution) -> Floats:
        """Bring the molalities to the new gammas, activity of water and pe. Returns the largest change."""
        water, electrons = self._network.kinds[3:]
        state.log_gamma = log_gammas(self._network, state.debye_huckel, state.ionic_strength)
        log_factor = water * np.log10(state.water_activity) - electrons * state.pe - state.log_gamma
        change, state.log_factor = log_factor - state.log_factor, log_factor
        state.molality.matrix *= antilog(change)[self._network.kind_of_species]
        largest: Floats = np.abs(change).max(axis=0)
        return largest
