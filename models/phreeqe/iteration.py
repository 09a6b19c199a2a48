"""Solves the equations for many samples at once. The method is ours, as the original's is not available.

Each balance is written as ln(what adds to it) = ln(what takes from it). That is nearly linear in the
logarithms of the activities, so Newton's method crosses many orders of magnitude in a step. Before each
step the balances are recombined so that each is led by a different one of the most abundant species.
A trace of O2 or sulphide then has a balance of its own, and is not lost in the rounding of sulphate.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from models.equilibrium.options import ELECTRON_NUMBER, PROTON_NUMBER, WATER_NUMBER
from models.numerics.arrays import Bools, Floats, Integers, iterate
from models.phreeqe.activity import DISSOCIATION, IONIC_STRENGTH, SOLUTES, Gammas, water_activity
from models.phreeqe.constants import LN_10, each_times, log_k
from models.phreeqe.equations import NEGLIGIBLE, Equations, cleaned, eliminate
from models.phreeqe.network import ELEMENTS

TOLERANCE = 1e-10  # on every balance, relative, and on every saturation index, in ln units
ABSURD_MOL_KG = 1000.0  # of solutes

_LN_RANGE = (-690.0, 300.0)
_TINY = 1e-305
_NUDGE = 1e-6
_NEUTRAL = {PROTON_NUMBER: 7.0, ELECTRON_NUMBER: 4.0}


class Attempt(NamedTuple):
    passes: int
    reach: float  # the longest step in pH or pe
    recombines: bool = True
    near: float = 1.0  # the medium moves only once the balances are this close
    medium_reach: float = 3.0
    starts_neutral: bool = False  # at pH 7 and pe 4, where those are free


# A sample gets each in turn until it converges. Plain speciations seldom need the recombining, which is dear.
_QUICK = Attempt(20, 3.0, recombines=False)
_CAREFUL = (
    Attempt(50, 3.0),
    Attempt(80, 1.0, near=1e-2, medium_reach=0.5, starts_neutral=True),
    Attempt(150, 0.3, near=1e-4, medium_reach=0.2),
)


@dataclass
class Batch:
    """What samples are made of, and where their iteration starts. Rows are samples.

    A sample holds `amounts` of each row of `sources`, which are species or reactions by balances. They are
    summed only once the balances are recombined, so that large terms cancel exactly.
    """

    temperature_c: Floats
    sources: Floats
    amounts: Floats
    ln_masters: Floats  # activities by number, of which those that are not free are held
    medium: Floats
    humic_charge: Floats

    def select(self, rows: Integers) -> "Batch":
        values = {name: value if name == "sources" else value[rows] for name, value in vars(self).items()}
        return Batch(**values)


class Solved(NamedTuple):
    converged: Bools
    passes: Integers
    ln_masters: Floats
    medium: Floats
    ln_activity: Floats  # of the species that are present
    ln_molality: Floats
    transfers: Floats

    @property
    def is_sound(self) -> Bools:
        """Converged, and to something that could be a water."""
        sound: Bools = self.converged & (self.medium[:, SOLUTES] < np.log(ABSURD_MOL_KG))
        return sound


@dataclass
class _State:
    samples: Integers
    ln_masters: Floats  # samples run along the last axis here
    medium: Floats
    converged: Bools


class _Point(NamedTuple):
    ln_activity: Floats
    ln_molality: Floats
    activity_slope: Floats  # samples by species by the three numbers of the medium
    gamma_slope: Floats


def solve_batch(equations: Equations, batch: Batch, is_near: bool = False) -> Solved:
    """`is_near` says that the start is close to the solution, medium included."""
    newton = _Newton(equations, batch)
    count = len(batch.temperature_c)
    ln_masters, medium = batch.ln_masters.copy(), batch.medium.copy()
    converged, passes = np.zeros(count, dtype=bool), np.zeros(count, dtype=np.int64)
    attempts = _CAREFUL if equations.conditions.holds_charge else (_QUICK, *_CAREFUL)
    for attempt in (_CAREFUL[0]._replace(near=np.inf),) if is_near else attempts:
        if not len(left := np.flatnonzero(~converged)):
            break
        newton.attempt = attempt
        first = batch.ln_masters[left] if is_near else newton.start(left)
        start = _State(left, first.T, batch.medium[left].T, converged[left])
        end, taken, _ = iterate(start, newton, attempt.passes)
        ln_masters[left], medium[left], converged[left] = end.ln_masters.T, end.medium.T, end.converged
        passes[left] += taken - 1
    point = newton.point(np.arange(count), ln_masters, medium)
    transfers = _transfers(equations, _molality(point), newton.totals)
    return Solved(converged, passes, ln_masters, medium, point.ln_activity, point.ln_molality, transfers)


class _Newton:
    def __init__(self, equations: Equations, batch: Batch) -> None:
        conditions = equations.conditions
        self.equations = equations
        self.batch = batch
        self.attempt = _QUICK
        self.sources = np.ascontiguousarray(batch.sources[:, equations.balances].T)
        self.totals = each_times(batch.amounts, self.sources.T)
        self._gammas = Gammas(conditions.network, equations.present, conditions.davies, batch.temperature_c)
        self._ln_k = LN_10 * log_k(conditions.network.log_k_terms[equations.present], batch.temperature_c)
        phase_log_k = log_k(equations.phase_log_k_terms, batch.temperature_c)
        self._ln_products = LN_10 * (phase_log_k + np.array(conditions.target_indices))
        self._formation = equations.formation.T.copy()
        self._formation[WATER_NUMBER] = 0

    def start(self, samples: Integers) -> Floats:
        """The batch's guess, with each master lowered until none of its species exceeds 1 mol/kg."""
        equations, ln_masters = self.equations, self.batch.ln_masters[samples]
        for number, value in _NEUTRAL.items():
            if self.attempt.starts_neutral and number in equations.masters:
                ln_masters[:, number] = -LN_10 * value
        if self.attempt.recombines:
            holding = equations.formation[:, ELEMENTS]
            ln_molality = self.point(samples, ln_masters, self.batch.medium[samples]).ln_molality
            shares = (holding > 0) / np.maximum(holding.sum(axis=1, keepdims=True), 1)
            ln_masters[:, ELEMENTS] -= (ln_molality[:, :, None] * shares).max(axis=1, initial=0)
        return ln_masters

    def point(self, samples: Integers, ln_masters: Floats, medium: Floats) -> _Point:
        equations = self.equations
        water, water_slope = water_activity(medium)
        ln_activity = self._ln_k[samples] + each_times(ln_masters, self._formation)
        ln_activity += np.log(water)[:, None] * equations.water
        slope = np.zeros((*ln_activity.shape, 3))
        slope[:, :, SOLUTES] = water_slope[:, None] * equations.water
        if humic := equations.humic:
            given = self.batch.temperature_c[samples], self.batch.humic_charge[samples]
            shift = LN_10 * humic.shift(medium, *given)
            ln_activity[:, humic.complexes] += shift
            for part in (IONIC_STRENGTH, DISSOCIATION):
                nudged = LN_10 * humic.shift(medium + _NUDGE * np.eye(3)[part], *given)
                slope[:, humic.complexes, part] = (nudged - shift) / _NUDGE
        ln_gamma, gamma_slope = self._gammas.ln_gamma(samples, medium)
        return _Point(ln_activity, ln_activity - ln_gamma, slope, gamma_slope)

    def __call__(self, state: _State, _number: int) -> Bools:
        ln_masters, medium = np.ascontiguousarray(state.ln_masters.T), np.ascontiguousarray(state.medium.T)
        point = self.point(state.samples, ln_masters, medium)
        errors, jacobian = self._linearise(state.samples, point, medium)
        state.converged = np.abs(errors).max(axis=1) < TOLERANCE
        stops: Bools = state.converged | ~np.isfinite(errors.sum(axis=1) + jacobian.sum(axis=(1, 2)))
        # Molalities that are far out would give the medium absurd values.
        far = np.abs(errors[:, :-3]).max(axis=1, initial=0) > self.attempt.near
        identity = np.eye(errors.shape[1])
        errors[far, -3:], jacobian[far, -3:] = 0, identity[-3:]
        errors[stops], jacobian[stops] = 0, identity
        step = _solve_linear(jacobian, -errors)
        step *= self._fraction(step, point)[:, None]
        ln_masters[:, self.equations.masters] += step[:, :-3]
        state.ln_masters, state.medium = ln_masters.T, (medium + step[:, -3:]).T
        return stops

    def _linearise(self, samples: Integers, point: _Point, medium: Floats) -> tuple[Floats, Floats]:
        """The error of each equation, and its slope against the free masters and the medium."""
        equations, molality = self.equations, _molality(point)
        weights, totals = self._balances(samples, point.ln_molality)
        gains, losses = np.maximum(weights, 0), np.maximum(-weights, 0)
        gained = (gains @ molality[:, :, None])[:, :, 0] + np.maximum(-totals, _TINY)
        lost = (losses @ molality[:, :, None])[:, :, 0] + np.maximum(totals, _TINY)
        sums = each_times(molality, equations.medium_weights.T)

        balances = weights.shape[-2]
        shares = np.zeros((len(samples), balances + 3, molality.shape[1]))
        shares[:, :balances] = gains / gained[:, :, None] - losses / lost[:, :, None]
        shares[:, -3:-1] = equations.medium_weights / sums[:, :, None]
        dissociation = np.zeros(len(samples))
        if humic := equations.humic:
            dissociation, shares[:, -1] = humic.dissociation(molality)
        shares *= molality[:, None, :]
        molality_slope = point.activity_slope.copy()
        molality_slope[:, :, IONIC_STRENGTH] -= point.gamma_slope
        slopes = np.concatenate([shares @ equations.free_formation, shares @ molality_slope], axis=2)
        slopes[:, -3:, -3:] -= np.eye(3)
        errors = np.column_stack([np.log(gained) - np.log(lost), np.log(sums), dissociation])
        errors[:, -3:] -= medium
        if not len(dissolution := equations.dissolution):
            return errors, slopes
        indices = each_times(point.ln_activity, dissolution.T) - self._ln_products[samples]
        by_masters = np.tile(dissolution @ equations.free_formation, (len(samples), 1, 1))
        index_slopes = np.concatenate([by_masters, dissolution @ point.activity_slope], axis=2)
        return np.column_stack([indices, errors]), np.concatenate([index_slopes, slopes], axis=1)

    def _balances(self, samples: Integers, ln_molality: Floats) -> tuple[Floats, Floats]:
        """The weights of the species in each conserved quantity, and its total."""
        equations = self.equations
        if not self.attempt.recombines:
            return equations.content, self.totals[samples]
        species, each = ln_molality.shape[1], np.arange(len(samples))
        conserved = np.column_stack([equations.conserved @ equations.content, equations.conserved])
        matrix = np.tile(conserved, (len(samples), 1, 1))
        for row in range(len(conserved)):
            leader = np.where(np.abs(matrix[:, row, :species]) > NEGLIGIBLE, ln_molality, -np.inf).argmax(
                axis=1
            )
            column = matrix[each, :, leader]
            led = matrix[:, row] / column[:, row, None]
            matrix -= column[:, :, None] * led[:, None, :]
            matrix[:, row] = led
        sources = cleaned(matrix[:, :, species:] @ self.sources)
        return cleaned(matrix[:, :, :species]), (sources @ self.batch.amounts[samples, :, None])[:, :, 0]

    def _fraction(self, step: Floats, point: _Point) -> Floats:
        """How much of Newton's step to take."""
        equations, attempt = self.equations, self.attempt
        potentials = sum(number < ELEMENTS.start for number in equations.masters)
        lengths = [np.abs(step[:, :potentials]).max(axis=1, initial=0) / (LN_10 * attempt.reach)]
        lengths.append(np.abs(step[:, -3:] * (1, 1, 10)).max(axis=1) / attempt.medium_reach)
        rise = each_times(step[:, :-3], equations.free_formation.T)
        room = np.maximum(-point.ln_molality, 0) + LN_10 * attempt.reach
        lengths.append((rise / room * equations.content.any(axis=0)).max(axis=1))
        fraction: Floats = 1 / np.maximum(np.max(lengths, axis=0), 1)
        return fraction


def _molality(point: _Point) -> Floats:
    return np.exp(np.clip(point.ln_molality, *_LN_RANGE))


def _transfers(equations: Equations, molality: Floats, totals: Floats) -> Floats:
    """What must have been added to the totals to give these molalities."""
    if not equations.transfers.size:
        return np.zeros((len(totals), 0))
    sizes = each_times(molality, np.abs(equations.content.T)) + np.abs(totals) + _TINY
    combinations, pivots = eliminate(equations.transfers, sizes)
    excess = each_times(molality, equations.content.T) - totals
    return np.take_along_axis((combinations @ excess[:, :, None])[:, :, 0], pivots, axis=1)


def _solve_linear(matrices: Floats, right: Floats) -> Floats:
    """NaN for a singular matrix, which must not stop the other samples."""
    try:
        solution: Floats = np.linalg.solve(matrices, right[:, :, None])[:, :, 0]  # type: ignore[assignment]
    except np.linalg.LinAlgError:
        if len(right) == 1:
            return np.full_like(right, np.nan)
        half = len(right) // 2
        halves = _solve_linear(matrices[:half], right[:half]), _solve_linear(matrices[half:], right[half:])
        return np.concatenate(halves)
    return solution
