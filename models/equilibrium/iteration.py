"""Solves the equations for many samples at once. The method is ours, as the original's is not available.

Each balance is written as ln(what adds to it) = ln(what takes from it). That is nearly linear in the
logarithms of the activities, so Newton's method crosses many orders of magnitude in a step. Before each
step the balances are recombined so that each is led by a different one of the most abundant species.
A trace of O2 or sulphide then has a balance of its own, and is not lost in the rounding of sulphate.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from models.equilibrium.activity import Coefficients
from models.equilibrium.equations import NEGLIGIBLE, Equations, cleaned, eliminate
from models.equilibrium.network import ELEMENTS
from models.equilibrium.options import ELECTRON_NUMBER, PROTON_NUMBER, WATER_NUMBER
from models.equilibrium.thermodynamics import LN_10, each_times, log_k
from models.numerics.arrays import Bools, Floats, Integers, iterate

TOLERANCE = 1e-10  # on every balance, relative, and on every saturation index, in ln units

_LN_RANGE = (-690.0, 300.0)
_TINY = 1e-305
# In ln units. From so near, each step doubles the digits; a balance that cannot be met asks for long steps.
_SHORT_STEP = 1e-2
_BLOCK = 200  # samples whose matrices stay in the processor's cache
_NEUTRAL = {PROTON_NUMBER: 7.0, ELECTRON_NUMBER: 4.0}


class Attempt(NamedTuple):
    passes: int
    reach: float  # the longest step in pH or pe
    recombines: bool = True
    near: float = 1.0  # the activity model's variables move only once the balances are this close
    model_reach: float = 3.0
    starts_neutral: bool = False  # at pH 7 and pe 4, where those are free
    starts_low: bool = True  # with no species above 1 mol/kg


# A sample gets each in turn until it converges. Plain speciations seldom need the recombining, which is slow.
_QUICK = Attempt(20, 3.0, recombines=False, starts_low=False)
_CAREFUL = (
    Attempt(50, 3.0),
    Attempt(80, 1.0, near=1e-2, model_reach=0.5, starts_neutral=True),
    Attempt(150, 0.3, near=1e-4, model_reach=0.2),
)
# Where the pe turns nitrate into N2, the quick start is far out, and recombining can cycle.
_LAST = (Attempt(40, 1.0, recombines=False), Attempt(80, 1.0, recombines=False, starts_low=False))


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
    variables: Floats  # of the activity model
    humic_charge: Floats

    def select(self, rows: Integers) -> "Batch":
        values = {name: value if name == "sources" else value[rows] for name, value in vars(self).items()}
        return Batch(**values)


class Solved(NamedTuple):
    converged: Bools
    is_sound: Bools  # converged, and to something that could be a water
    passes: Integers
    ln_masters: Floats
    variables: Floats
    ln_activity: Floats  # of the species that are present
    ln_molality: Floats
    transfers: Floats


@dataclass
class _Unknowns:
    samples: Integers
    ln_masters: Floats  # samples run along the last axis here
    variables: Floats
    converged: Bools


class _Point(NamedTuple):
    ln_activity: Floats
    ln_molality: Floats
    coefficients: Coefficients


def solve_batch(equations: Equations, batch: Batch, is_near: bool = False) -> Solved:
    """`is_near` says that the start is close to the solution, the activity model's variables included."""
    newton = _Newton(equations, batch)
    count, used = len(batch.temperature_c), newton.activities.used
    ln_masters, variables = batch.ln_masters.copy(), batch.variables.copy()
    converged, passes = np.zeros(count, dtype=bool), np.zeros(count, dtype=np.int64)
    attempts = _CAREFUL if equations.conditions.holds_charge else (_QUICK, *_CAREFUL, *_LAST)
    for attempt in (_CAREFUL[0]._replace(near=np.inf),) if is_near else attempts:
        if not len(left := np.flatnonzero(~converged)):
            break
        newton.attempt, cells = attempt, np.ix_(left, used)
        first = batch.ln_masters[left] if is_near else newton.start(left)
        start = _Unknowns(left, first.T, batch.variables[cells].T, converged[left])
        end, taken, _ = iterate(start, newton, attempt.passes)
        ln_masters[left], variables[cells], converged[left] = end.ln_masters.T, end.variables.T, end.converged
        passes[left] += taken - 1
    point = newton.point(np.arange(count), ln_masters, variables[:, used])
    return Solved(
        converged,
        converged & newton.activities.is_water(variables[:, used], point.coefficients),
        passes,
        ln_masters,
        variables,
        point.ln_activity,
        point.ln_molality,
        _transfers(equations, _molality(point), newton.totals),
    )


class _Newton:
    def __init__(self, equations: Equations, batch: Batch) -> None:
        conditions = equations.conditions
        self.equations = equations
        self.batch = batch
        self.attempt = _QUICK
        self.sources = np.ascontiguousarray(batch.sources[:, equations.balances].T)
        self.totals = each_times(batch.amounts, self.sources.T)
        self.activities = conditions.model.activities(
            equations.present, batch.temperature_c, batch.humic_charge
        )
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
        if self.attempt.starts_low:
            holding = equations.formation[:, ELEMENTS]
            variables = self.batch.variables[np.ix_(samples, self.activities.used)]
            ln_molality = self.point(samples, ln_masters, variables).ln_molality
            shares = (holding > 0) / np.maximum(holding.sum(axis=1, keepdims=True), 1)
            ln_masters[:, ELEMENTS] -= (ln_molality[:, :, None] * shares).max(axis=1, initial=0)
        return ln_masters

    def point(self, samples: Integers, ln_masters: Floats, variables: Floats) -> _Point:
        """The law of mass action for every species."""
        coefficients = self.activities.coefficients(samples, variables)
        ln_activity = self._ln_k[samples] + each_times(ln_masters, self._formation)
        ln_activity += coefficients.ln_water[:, None] * self.equations.water
        if coefficients.ln_k_shift:
            ln_activity += coefficients.ln_k_shift[0]
        return _Point(ln_activity, ln_activity - coefficients.ln_gamma, coefficients)

    def __call__(self, state: _Unknowns, _number: int) -> Bools:
        stops, running = state.converged.copy(), np.flatnonzero(~state.converged)
        for first in range(0, len(running), _BLOCK):
            rows = running[first : first + _BLOCK]
            stops[rows] = self._step(state, rows)
        return stops

    def _step(self, state: _Unknowns, rows: Integers) -> Bools:
        samples, free = state.samples[rows], len(self.equations.masters)
        ln_masters, variables = (
            np.ascontiguousarray(values.T[rows]) for values in (state.ln_masters, state.variables)
        )
        point = self.point(samples, ln_masters, variables)
        errors, jacobian = self._linearise(samples, point, variables)
        state.converged[rows] = converged = np.abs(errors).max(axis=1) < TOLERANCE
        stops: Bools = converged | ~np.isfinite(errors.sum(axis=1) + jacobian.sum(axis=(1, 2)))
        if stops.all():
            return stops
        # Molalities that are far out would give the activity model absurd values.
        far = np.abs(errors[:, :free]).max(axis=1, initial=0) > self.attempt.near
        errors[far, free:], jacobian[far, free:] = 0, np.eye(errors.shape[1])[free:]
        step = np.zeros(errors.shape)
        step[~stops] = _solve_linear(jacobian[~stops] if stops.any() else jacobian, -errors[~stops])
        step *= self._fraction(step[:, :free], point, variables, step[:, free:])[:, None]
        ln_masters[:, self.equations.masters] += step[:, :free]
        moved, moving = rows[~stops], ~stops
        state.ln_masters.T[moved], state.variables.T[moved] = (
            ln_masters[moving],
            (variables + step[:, free:])[moving],
        )
        if self.equations.conditions.stops_early and self.attempt is _QUICK:
            state.converged[rows] = converged | (moving & ~far & (np.abs(step).max(axis=1) < _SHORT_STEP))
            stops |= state.converged[rows]
        return stops

    def _linearise(self, samples: Integers, point: _Point, variables: Floats) -> tuple[Floats, Floats]:
        """The error of each equation, and its slope against the free masters and the variables."""
        equations, molality, coefficients = self.equations, _molality(point), point.coefficients
        weights, totals = self._balances(samples, point.ln_molality)
        gains, losses = np.maximum(weights, 0), np.maximum(-weights, 0)
        gained = (gains @ molality[:, :, None])[:, :, 0] + np.maximum(-totals, _TINY)
        lost = (losses @ molality[:, :, None])[:, :, 0] + np.maximum(totals, _TINY)
        implied, implied_slopes = self.activities.variables_of(molality)

        balances = weights.shape[-2]
        shares = np.empty((len(samples), balances + variables.shape[1], molality.shape[1]))
        of_balances, shares[:, balances:] = shares[:, :balances], implied_slopes
        np.divide(gains, gained[:, :, None], out=of_balances)
        # Most balances are of an element, which no species takes from.
        losing = np.flatnonzero(losses.any(axis=-1)) if losses.ndim == 2 else slice(None)
        of_balances[:, losing] -= losses[..., losing, :] / lost[:, losing, None]
        of_balances *= molality[:, None, :]
        activity_slope = equations.water[:, None] * coefficients.water_slope[:, None, :]
        if coefficients.ln_k_shift:
            activity_slope += coefficients.ln_k_shift[1]
        molality_slope = activity_slope - coefficients.gamma_slope
        slopes = np.concatenate([shares @ equations.free_formation, shares @ molality_slope], axis=2)
        count = variables.shape[1]
        slopes[:, -count:, -count:] -= np.eye(count)
        errors = np.column_stack([np.log(gained) - np.log(lost), implied - variables])
        if not len(dissolution := equations.dissolution):
            return errors, slopes
        indices = each_times(point.ln_activity, dissolution.T) - self._ln_products[samples]
        by_masters = np.tile(dissolution @ equations.free_formation, (len(samples), 1, 1))
        index_slopes = np.concatenate([by_masters, dissolution @ activity_slope], axis=2)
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

    def _fraction(self, step: Floats, point: _Point, variables: Floats, model_step: Floats) -> Floats:
        """How much of Newton's step to take."""
        equations, attempt = self.equations, self.attempt
        potentials = sum(number < ELEMENTS.start for number in equations.masters)
        lengths = [np.abs(step[:, :potentials]).max(axis=1, initial=0) / (LN_10 * attempt.reach)]
        lengths.append(self.activities.step_length(variables, model_step, attempt.model_reach))
        rise = each_times(step, equations.free_formation.T)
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
