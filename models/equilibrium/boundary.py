"""The least reaction, forwards or backwards, that brings the first phase to its boundary (IOPT(3) = 6).

Newton's method alone may run to a far boundary or to none, so a scan brackets the amount first. A phase may
be saturated only in a narrow window, as at an equivalence point. But pH, pe or an activity then jumps across
the window, so the scan is refined wherever the solution changes by enough to hide one.
"""

from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from models.equilibrium.equations import Conditions, Equations
from models.equilibrium.iteration import Batch, Solved, solve_batch
from models.equilibrium.mixture import Refusal, groups, with_reaction
from models.equilibrium.network import ELEMENTS
from models.equilibrium.options import ELECTRON_NUMBER, PROTON_NUMBER
from models.equilibrium.states import States
from models.equilibrium.thermodynamics import LN_10, each_times, expressions, log_k
from models.numerics.arrays import Bools, Floats, Integers

_SCANNED_MOL = np.concatenate([[1e-60, 1e-20], np.geomspace(1e-12, 50, 42)])
_SCANNED_WATER_KG = np.geomspace(1e-7, 1e4, 67)
# Large amounts are slow to solve, so the scan goes out in stages, and no further than it must.
_STAGES_MOL = (_SCANNED_MOL[-6], np.inf)
_STAGES_WATER_KG = (0.5, 0.75, 0.88, 0.94, 0.97, 0.99, np.inf)
_LEFT_OVER = np.append(np.geomspace(0.1, 1e-8, 8), 0)  # of a reactant that runs out
_ROUNDS = 60
_DIVISIONS = 16
_MOST_DIVIDED = 24  # intervals in a round
_RESOLUTION = 1e-14  # of an amount, relative
_EDGE_RESOLUTION = 1e-3  # of the amount beyond which no equilibrium is found
_SMOOTH = 0.4  # the change of a log activity across which the index is taken to have one peak at most
_STEEPEST = 4  # the slope of a master's log activity against pH or pe, as from Al+3 to Al(OH)4-
_ON_BOUNDARY = 1e-9  # in the saturation index


class _Boundary(NamedTuple):
    moles: float
    equations: Equations
    solved: Solved
    transfers: Floats  # of the other phases


def find_boundary(
    states: States, row: Integers, batch: Batch, conditions: Conditions, water_per_mol_kg: float
) -> None:
    scan = _Scan(batch, conditions, water_per_mol_kg)
    stages = _stages(water_per_mol_kg)
    best: _Boundary | None = None
    searched_mol, amounts = stages.pop(0)
    for _ in range(_ROUNDS):
        scan.add(amounts)
        closer, reach = [], abs(best.moles) if best else np.inf
        for low, high in scan.brackets():
            if scan.distance(low, high) >= reach or (best and scan.holds(low, high, best.moles)):
                continue
            if not (found := scan.solve_between(low, high)):
                closer.append(scan.closing_in(low, high))
                if high == low + 1:
                    reach = min(reach, np.abs(scan.amounts[[low, high]]).max())
            elif not best or abs(found.moles) < abs(best.moles):
                best, reach = found, min(reach, abs(found.moles))
        amounts = np.setdiff1d(np.concatenate([*closer, scan.refinements(reach)]), scan.amounts)
        if not len(amounts) and stages and (not best or abs(best.moles) > searched_mol):
            searched_mol, amounts = stages.pop(0)
        if not len(amounts):
            break
    if best:
        states.store(row, best.equations, best.solved)
        states.amount[row], states.water_kg[row] = best.moles, 1 + best.moles * water_per_mol_kg
        states.phase_transfers[row] = np.append(0.0, best.transfers) * states.water_kg[row]
    else:
        states.fail(row, scan.why_none(is_finished=not len(amounts)))


def _stages(water_per_mol_kg: float) -> list[tuple[float, Floats]]:
    """How far each stage of the scan goes either way, and its amounts."""
    amounts, limits = np.concatenate([-_SCANNED_MOL, [0.0], _SCANNED_MOL]), np.array(_STAGES_MOL)
    if water_per_mol_kg:
        limits = np.array(_STAGES_WATER_KG) / abs(water_per_mol_kg)
        amounts = np.concatenate(
            [amounts, (_SCANNED_WATER_KG - 1) / water_per_mol_kg, limits[:-1], -limits[:-1]]
        )
    stage_of = np.searchsorted(limits, np.abs(amounts))
    return [(limit, amounts[stage_of == stage]) for stage, limit in enumerate(limits)]


class _Scan:
    """The solution after each amount, in order, with the other phases held."""

    def __init__(self, batch: Batch, conditions: Conditions, water_per_mol_kg: float) -> None:
        (self.phase, *phases), (target, *targets) = conditions.phases, conditions.target_indices
        self._batch, self._water_per_mol_kg = batch, water_per_mol_kg
        self._others = replace(
            conditions, phases=phases, target_indices=targets, transfers=conditions.transfers[1:]
        )
        self._direct = replace(conditions, transfers=np.vstack([batch.sources[-1], conditions.transfers[1:]]))
        self._dissolution = conditions.network.dissolution([self.phase])[0]
        self._log_product = target + log_k(expressions([self.phase.constant]), batch.temperature_c).item()
        self._phase_rule = ""
        self.amounts = np.zeros(0)
        self.excess = np.zeros(0)  # of the index over its target; NaN without a solution
        self._is_unsolved: Bools = np.zeros(0, dtype=bool)  # though a solution may exist
        self._ln_masters, self._variables = batch.ln_masters[:0], batch.variables[:0]

    def _after(self, amounts: Floats) -> Batch:
        copies = self._batch.select(np.zeros(len(amounts), dtype=np.int64))
        return with_reaction(copies, amounts, 1 + amounts * self._water_per_mol_kg)

    def add(self, amounts: Floats) -> None:
        ends = self._after(amounts)
        excess, is_unsolved = np.full(len(amounts), np.nan), np.zeros(len(amounts), dtype=bool)
        for samples, equations, part in groups(ends, self._others):
            if isinstance(equations, Refusal):
                self._phase_rule = equations.cause if equations.breaks_phase_rule else self._phase_rule
            elif (absent := np.delete(self._dissolution, equations.present)).any():
                excess[samples] = -np.inf * absent.sum()
            else:
                solved = solve_batch(equations, part)
                log_iap = (
                    each_times(solved.ln_activity, self._dissolution[equations.present, None])[:, 0] / LN_10
                )
                excess[samples] = np.where(solved.is_sound, log_iap - self._log_product, np.nan)
                is_unsolved[samples] = ~solved.converged
                ends.ln_masters[samples], ends.variables[samples] = solved.ln_masters, solved.variables
        self.amounts, order = np.unique(np.append(self.amounts, amounts), return_index=True)
        self.excess = np.append(self.excess, excess)[order]
        self._is_unsolved = np.append(self._is_unsolved, is_unsolved)[order]
        self._ln_masters = np.vstack([self._ln_masters, ends.ln_masters])[order]
        self._variables = np.vstack([self._variables, ends.variables])[order]

    def distance(self, low: int, high: int) -> float:
        """From no reaction to the nearer end of an interval."""
        return float(max(self.amounts[low], -self.amounts[high], 0))

    def holds(self, low: int, high: int, moles: float) -> bool:
        slack = 1e-6 * (self.amounts[high] - self.amounts[low]) + 1e-12
        return bool(self.amounts[low] - slack <= moles <= self.amounts[high] + slack)

    def brackets(self) -> list[tuple[int, int]]:
        """Where the index crosses its target, the nearest first."""
        signs = np.sign(self.excess)
        known = np.flatnonzero(~np.isnan(signs)).tolist()
        crossings = [(low, high) for low, high in pairwise(known) if signs[low] * signs[high] <= 0]
        return sorted(crossings, key=lambda pair: (self.distance(*pair), -pair[0]))

    def solve_between(self, low: int, high: int) -> _Boundary | None:
        """By Newton's method with the amount as an unknown, or else an end that is on the boundary."""
        nearer = min(low, high, key=lambda end: abs(self.excess[end]))
        guess = {"ln_masters": self._ln_masters[[nearer]], "variables": self._variables[[nearer]]}
        start = replace(self._after(np.zeros(1)), **guess)
        # With water as a reactant the totals are not linear in the amount.
        if not self._water_per_mol_kg and (found := _solve_near(start, self._direct)):
            moles, *others = found[1].transfers[0]
            if self.holds(low, high, moles):
                return _Boundary(moles, *found, np.array(others))
        if abs(self.excess[nearer]) < _ON_BOUNDARY and (
            found := _solve_near(replace(self._after(self.amounts[[nearer]]), **guess), self._others)
        ):
            return _Boundary(self.amounts[nearer], *found, found[1].transfers[0])
        return None

    def closing_in(self, low: int, high: int) -> Floats:
        """Amounts within a bracket: evenly spaced, and crowded about the secant's root."""
        first, last = self.amounts[[low, high]]
        if high > low + 1:
            return np.zeros(0)  # a gap, whose edges `refinements` searches
        share = np.nan_to_num(self.excess[low] / (self.excess[low] - self.excess[high]), nan=0.5)
        shares = np.clip(share + np.outer([-1, 1], [1e-2, 1e-4, 1e-6, 1e-9]), 0, 1).ravel()
        return np.append(_divided(first, last), np.clip(first + shares * (last - first), first, last))

    def refinements(self, reach: float) -> Floats:
        """More amounts wherever a boundary nearer than `reach` could hide between those that were tried."""
        first, last = self.amounts[:-1], self.amounts[1:]
        distance = np.maximum(np.maximum(first, -last), 0)
        width = (last - first) / np.maximum(np.abs(first), np.abs(last))
        is_open = self._may_jump() | self._may_peak() | (self._is_edge() & (width > _EDGE_RESOLUTION))
        intervals = np.flatnonzero(is_open & (distance < reach) & (width > _RESOLUTION) & (distance > 0))
        intervals = intervals[np.argsort(distance[intervals])[:_MOST_DIVIDED]]
        running_out = self._running_out()
        divided = (_divided(first[n], last[n]) for n in intervals)
        return np.concatenate([running_out[np.abs(running_out) < reach], *divided])

    def _may_jump(self) -> Bools:
        """Intervals in which the activities move far enough to carry the index to its target and back."""
        network = self._others.network
        powers = np.abs(self._dissolution @ network.formation)
        moves = np.nan_to_num(np.abs(np.diff(self._ln_masters, axis=0))) / LN_10
        own_species = network.formation[(network.formation[:, ELEMENTS] @ powers[ELEMENTS]) != 0]
        powers[PROTON_NUMBER] += _STEEPEST * powers[ELEMENTS].sum()
        powers[ELECTRON_NUMBER] += _STEEPEST * powers[ELEMENTS].sum() * own_species[:, ELECTRON_NUMBER].any()
        is_rough = (moves[:, powers > 0] > _SMOOTH).any(axis=1)
        may_jump: Bools = is_rough & (moves @ powers > np.abs(self.excess[:-1] + self.excess[1:]))
        return may_jump

    def _may_peak(self) -> Bools:
        """Intervals beside a turn of the index, if its slope could carry it to the target."""
        gap, width = np.abs(self.excess), np.diff(self.amounts)
        before, here, after = gap[:-2], gap[1:-1], gap[2:]
        turns = (here <= before) & (here <= after) & (self.excess[:-2] * self.excess[2:] > 0)
        may_peak = np.zeros(len(width), dtype=bool)
        may_peak[1:] = turns & (2 * (before - here - _ON_BOUNDARY) * width[1:] / width[:-1] > here)
        may_peak[:-1] |= turns & (2 * (after - here - _ON_BOUNDARY) * width[:-1] / width[1:] > here)
        return may_peak

    def _is_edge(self) -> Bools:
        """Intervals in which the solutions end while the index nears its target."""
        gap = np.pad(np.abs(self.excess), 1, constant_values=np.nan)
        before, first, last, after = gap[:-3], gap[1:-2], gap[2:-1], gap[3:]
        is_edge: Bools = (np.isnan(last) & (first < before)) | (np.isnan(first) & (last < after))
        return is_edge

    def _running_out(self) -> Floats:
        """The amounts that leave less and less of each element that the reaction takes."""
        totals = (self._batch.amounts[0, :-1] @ self._batch.sources[:-1])[ELEMENTS]
        all_of_it = -totals / self._batch.sources[-1, ELEMENTS]
        return np.outer(all_of_it[np.abs(all_of_it) < _SCANNED_MOL[-1]], 1 - _LEFT_OVER).ravel()

    def why_none(self, is_finished: bool) -> str:
        name, solved = self.phase.name, self.amounts[np.isfinite(self.excess)]
        if not len(solved) and (self._phase_rule or self._is_unsolved.any()):
            return self._phase_rule or "no solution holds the other phases, whatever the amount of reaction"
        if brackets := self.brackets():
            low, high = self.amounts[list(brackets[0])]
            span = f"between {low:.6g} and {high:.6g} mol"
            return f"{name} passes its boundary {span}, but no equilibrium was found there"
        if not is_finished:
            return f"the search for the boundary of {name} did not finish"
        if self._is_unsolved.any():
            return (
                f"{name} does not reach its boundary at any amount for which an equilibrium was found, "
                f"from {solved[0]:.3g} to {solved[-1]:.3g} mol"
            )
        reach = "" if self._water_per_mol_kg else f" within {_SCANNED_MOL[-1]:g} mol either way"
        return f"no amount of the reaction{reach} brings {name} to its boundary"


def _solve_near(start: Batch, conditions: Conditions) -> tuple[Equations, Solved] | None:
    _, equations, _ = next(groups(start, conditions))
    if isinstance(equations, Refusal):
        return None
    solved = solve_batch(equations, start, is_near=True)
    return (equations, solved) if solved.is_sound[0] else None


def _divided(first: float, last: float) -> Floats:
    is_wide = first * last > 0 and not 0.1 < first / last < 10
    return (np.geomspace if is_wide else np.linspace)(first, last, _DIVISIONS + 1)[1:-1]
