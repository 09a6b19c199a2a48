"""Deviations carried through a port, by running it again with one input moved at a time.

The whole deck is run each time, in its order, because a result may rest on the samples before it. Many waters
move in one run, but never two that one result rests on: their errors are independent.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from aquadeck.registry.program import Case
from aquadeck.tasks.uncertainty.deviations import CONDITIONS, EH, PH, TEMPERATURE
from models.core.analysis import volts_per_pe
from models.core.problem import Water
from models.numerics.arrays import Bools, ByName, Floats, Integers

# Long steps, since after a short one the difference would show only where a port's loose iteration stopped.
_STEPS = {PH: 0.05, EH: 0.003, TEMPERATURE: 1.0}
_TOTAL_STEP = 0.05  # in the natural logarithm

_MOST_GROUPS = 8
_NOTICEABLE = 1e-5  # in an index
_LEAST_SHOWN = 0.005


class Propagated(NamedTuple):
    sigma: ByName  # phases by results; NaN where it cannot be had
    is_rough: Bools  # whether an index of the result curves too much for a first-order estimate


def propagate(case: Case, deviations: Mapping[str, Floats]) -> Propagated:
    """The first-order standard deviation of each index of each result."""
    central = _indices(case)
    variance = np.where(np.isnan(central.matrix), np.nan, 0.0)
    second_order = np.zeros_like(variance)
    waters = np.arange(len(case.problem.waters))
    trials = _Trials(case, central, deviations)
    for group, owners, tangled in () if np.isnan(variance).all() else trials.groups(waters, _MOST_GROUPS):
        variance[:, tangled] = np.nan
        for name, sigma in deviations.items():
            if sigma[group].any():
                slope, curvature = trials.derivatives(name, group)
                of_owner = np.where(owners >= 0, sigma[owners], 0.0)
                variance += np.where(of_owner > 0, slope * of_owner, 0.0) ** 2
                second_order += (curvature * of_owner**2) ** 2 / 2
    is_rough = (second_order > 0.1 * variance) & (second_order > _LEAST_SHOWN**2)
    return Propagated(ByName(central, np.sqrt(variance)), np.asarray(is_rough.any(axis=0)))


def _indices(case: Case) -> ByName:
    """Phases by results. A result that is not sound has no index."""
    chunks = [(results.outcomes.sound, results.saturation_indices) for results in case.solve()]
    names = list(dict.fromkeys(name for _, indices in chunks for name in indices))
    table, start = ByName.full(names, sum(len(sound) for sound, _ in chunks), np.nan), 0
    for sound, indices in chunks:
        for name, index in indices.items():
            table[name][start : start + len(sound)] = np.where(sound & np.isfinite(index), index, np.nan)
        start += len(sound)
    return table


class _Trials:
    """Runs of one case with some of its waters moved. Waters are counted from 0, over all jobs."""

    def __init__(self, case: Case, central: ByName, deviations: Mapping[str, Floats]) -> None:
        self._case, self._central, self._waters = case, central, case.problem.waters
        self._steps = {
            name: _STEPS.get(name, _TOTAL_STEP) for name, sigma in deviations.items() if sigma.any()
        }
        self._nudged = [_moved(water, self._steps) for water in self._waters]

    def derivatives(self, name: str, group: Integers) -> tuple[Floats, Floats]:
        """The first and the second. If the port refuses the water on one side, the other gives the first."""
        step = self._steps[name]
        above, below = (
            self._change({n: _moved(self._waters[n], {name: signed}) for n in group.tolist()}) / signed
            for signed in (step, -step)
        )
        slope = np.where(np.isnan(above), below, np.where(np.isnan(below), above, (above + below) / 2))
        return slope, np.nan_to_num((above - below) / step)

    def groups(self, waters: Integers, most: int) -> Iterator[tuple[Integers, Integers, Bools]]:
        """Waters that can move together; the one among them that each result rests on, or -1; and the
        results that still rest on several.

        Moving the waters with one binary digit of their position set, and then the others, spells out the
        position that a result rests on. One that answers both times rests on more than one water.
        """
        count = self._central.matrix.shape[1]
        positions, tangled = np.zeros(count, dtype=np.int64), np.zeros(count, dtype=bool)
        answers = np.full(count, len(waters) == 1)
        for digit in range((len(waters) - 1).bit_length()):
            is_set = (np.arange(len(waters)) >> digit & 1).astype(bool)
            to_set, to_others = self._answer(waters[is_set]), self._answer(waters[~is_set])
            positions += to_set * (1 << digit)
            answers |= to_set | to_others
            tangled |= to_set & to_others
            if most > 1 and tangled.any():
                yield from self.groups(waters[0::2], most // 2)
                yield from self.groups(waters[1::2], most // 2)
                return
        yield waters, np.where(answers, waters.take(positions, mode="clip"), -1), tangled

    def _answer(self, group: Integers) -> Bools:
        change = self._change({n: self._nudged[n] for n in group.tolist()})
        changed = ~(np.abs(change) < _NOTICEABLE) & ~np.isnan(self._central.matrix)
        return np.asarray(changed.any(axis=0))

    def _change(self, moved: Mapping[int, Water]) -> Floats:
        problem, central = self._case.problem, self._central
        waters = (moved.get(n, water) for n, water in enumerate(self._waters))
        jobs = tuple(replace(job, waters=tuple(next(waters) for _ in job.waters)) for job in problem.jobs)
        indices = _indices(replace(self._case, problem=replace(problem, jobs=jobs)))
        change = ByName(central, np.full_like(central.matrix, np.nan))
        for name in central.keys() & indices.keys():
            if len(indices[name]) == len(central[name]):  # a simulation that fails may lose its steps
                change[name] = indices[name] - central[name]
        return change.matrix


def _moved(water: Water, steps: Mapping[str, float]) -> Water:
    totals, redox = dict(water.totals), water.redox
    for name, step in steps.items():
        if name in totals and name not in CONDITIONS:
            totals[name] *= math.exp(step)
    if EH in steps:
        pe_step = steps[EH] / volts_per_pe(water.temperature_c or 0.0)
        redox = redox._replace(
            eh_v=_plus(redox.eh_v, steps[EH]),
            calomel_v=_plus(redox.calomel_v, steps[EH]),
            pe=_plus(redox.pe, pe_step),
        )
    temperature_c, ph = _plus(water.temperature_c, steps.get(TEMPERATURE)), _plus(water.ph, steps.get(PH))
    return replace(water, temperature_c=temperature_c, ph=ph, redox=redox, totals=totals)


def _plus(value: float | None, step: float | None) -> float | None:
    return value if value is None or step is None else value + step
