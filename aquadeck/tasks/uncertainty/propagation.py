"""Deviations carried through a port, by running it again with one input moved at a time.

Many waters move in one run, but never two that one result rests on: their errors are independent. Where a
result may rest on the samples before it, the whole deck is run each time, in its order.
"""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import islice
from typing import NamedTuple

import numpy as np

from aquadeck.outputs.progress import with_progress
from aquadeck.registry.program import Case
from aquadeck.tasks.uncertainty.deviations import CONDITIONS, EH, PH, TEMPERATURE
from models.core.analysis import volts_per_pe
from models.core.problem import Job, Problem, Water
from models.core.results import Results
from models.numerics.arrays import Bools, ByName, Floats, Integers

# Long steps, since after a short one the difference would show only where a port's loose iteration stopped.
_STEPS = {PH: 0.05, EH: 0.003, TEMPERATURE: 1.0}
_TOTAL_STEP = 0.05  # in the natural logarithm

_BATCH = 1000  # waters
_MOST_GROUPS = 8
_NOTICEABLE = 1e-5  # in an index
_LEAST_SHOWN = 0.005


class Propagated(NamedTuple):
    sigma: ByName  # phases by results; NaN where it cannot be had
    is_rough: Bools  # whether an index of the result curves too much for a first-order estimate


class Propagation:
    """The first-order standard deviation of each index of each result, computed as it is asked for."""

    def __init__(self, case: Case, deviations: Mapping[str, Floats]) -> None:
        self._batches = _batches(case, deviations)
        self._left = Propagated(ByName.full([], 0), np.zeros(0, dtype=bool))

    def next(self, count: int) -> Propagated:
        """For the next so many results."""
        parts = [self._left]
        while sum(len(part.is_rough) for part in parts) < count:
            parts.append(next(self._batches))
        sigma, is_rough = parts[0]
        if len(parts) > 1:
            sigma = _joined([(len(part.is_rough), part.sigma) for part in parts])
            is_rough = np.concatenate([part.is_rough for part in parts])
        self._left = Propagated(ByName(sigma, sigma.matrix[:, count:]), is_rough[count:])
        return Propagated(ByName(sigma, sigma.matrix[:, :count]), is_rough[:count])


def _batches(case: Case, deviations: Mapping[str, Floats]) -> Iterator[Propagated]:
    steps = {name: _STEPS.get(name, _TOTAL_STEP) for name, sigma in deviations.items() if sigma.any()}
    if not _has_independent_waters(case, steps):
        yield _propagate(_Trials(case, steps), deviations)
        return
    jobs = [
        replace(job, waters=(water,)) if len(job.waters) > 1 else job
        for job in case.problem.jobs
        for water in job.waters
    ]
    settings = replace(case.settings, each_alone=True)
    for start in range(0, len(jobs), _BATCH):
        rows = slice(start, start + _BATCH)
        batch = Case(case.program, case.program.problem_of(jobs[rows]), settings)
        trials = _Trials(batch, steps, is_independent=True)
        yield _propagate(trials, {name: sigma[rows] for name, sigma in deviations.items()})


def _has_independent_waters(case: Case, steps: Mapping[str, float]) -> bool:
    """Whether each result rests on its own water alone, even with every other water moved."""
    problem, waters = case.problem, case.problem.waters
    if len(waters) < 2 or any(job.steps or not job.waters for job in problem.jobs):
        return False
    if not case.program.has_one_job:
        return all(len(job.waters) == 1 for job in problem.jobs)
    if case.settings.each_alone:
        return True
    moved = _with_waters(
        problem, (_moved(water, steps) if n % 2 else water for n, water in enumerate(waters))
    )
    solve, alone = case.program.solve, replace(case.settings, each_alone=True)
    return all(map(_has_same_indices, solve(moved, case.settings), solve(moved, alone)))


def _has_same_indices(first: Results, second: Results) -> bool:
    indices, sound = first.saturation_indices, first.outcomes.sound
    return (
        np.array_equal(sound, second.outcomes.sound)
        and indices.keys() == second.saturation_indices.keys()
        and all(
            np.allclose(indices[name][sound], index[sound], rtol=0, atol=_NOTICEABLE, equal_nan=True)
            for name, index in second.saturation_indices.items()
        )
    )


def _propagate(trials: "_Trials", deviations: Mapping[str, Floats]) -> Propagated:
    central, waters = trials.central, np.arange(len(trials.waters))
    variance = np.where(np.isnan(central.matrix), np.nan, 0.0)
    second_order = np.zeros_like(variance)
    groups = [(waters, waters, waters < 0)] if trials.is_independent else trials.groups(waters, _MOST_GROUPS)
    for group, behind, rests_on_several in () if np.isnan(variance).all() else groups:
        variance[:, rests_on_several] = np.nan
        for name, sigma in with_progress(deviations.items(), len(deviations), "Propagating"):
            if sigma[group].any():
                slope, curvature = trials.derivatives(name, group)
                of_water = np.where(behind >= 0, sigma[behind], 0.0)
                variance += np.where(of_water > 0, slope * of_water, 0.0) ** 2
                second_order += (curvature * of_water**2) ** 2 / 2
    is_rough = (second_order > 0.1 * variance) & (second_order > _LEAST_SHOWN**2)
    return Propagated(ByName(central, np.sqrt(variance)), np.asarray(is_rough.any(axis=0)))


def _indices(solved: Iterable[Results]) -> ByName:
    """Phases by results. A result that is not sound has no index."""
    chunks = []
    for results in solved:
        indices = results.saturation_indices
        matrix = np.array(list(indices.values())).reshape(len(indices), len(results))
        known = np.where(results.outcomes.sound & np.isfinite(matrix), matrix, np.nan)
        chunks.append((len(results), ByName(indices, known)))
    return _joined(chunks)


def _joined(chunks: Sequence[tuple[int, ByName]]) -> ByName:
    names = list(dict.fromkeys(name for _, chunk in chunks for name in chunk))
    table, start = ByName.full(names, sum(count for count, _ in chunks), np.nan), 0
    for count, chunk in chunks:
        table.matrix[[table.rows[name] for name in chunk], start : start + count] = chunk.matrix
        start += count
    return table


def _with_waters(problem: Problem, waters: Iterator[Water]) -> Problem:
    jobs = (
        Job(tuple(islice(waters, len(job.waters))), job.title, job.system, job.steps, job.options)
        for job in problem.jobs
    )
    return replace(problem, jobs=tuple(jobs))


class _Trials:
    """Runs of one case with some of its waters moved. Waters are counted from 0, over all jobs."""

    def __init__(self, case: Case, steps: Mapping[str, float], is_independent: bool = False) -> None:
        solved: Iterable[Results] = case.program.solve(case.problem, case.settings)
        if is_independent:
            solved = list(solved)
            if ends := [results.unknowns for results in solved if results.unknowns is not None]:
                case = replace(case, settings=replace(case.settings, start=np.concatenate(ends)))
        self._case, self._steps, self.is_independent = case, steps, is_independent
        self.central, self.waters = _indices(solved), case.problem.waters

    @cached_property
    def _all_moved(self) -> list[Water]:
        return [_moved(water, self._steps) for water in self.waters]

    def derivatives(self, name: str, group: Integers) -> tuple[Floats, Floats]:
        """The first and the second. If the port refuses the water on one side, the other gives the first."""
        step = self._steps[name]
        above, below = (
            self._change({n: _moved(self.waters[n], {name: signed}) for n in group.tolist()}) / signed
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
        count = self.central.matrix.shape[1]
        positions, rests_on_several = np.zeros(count, dtype=np.int64), np.zeros(count, dtype=bool)
        answers = np.full(count, len(waters) == 1)
        for digit in range((len(waters) - 1).bit_length()):
            is_set = (np.arange(len(waters)) >> digit & 1).astype(bool)
            to_set, to_others = self._answer(waters[is_set]), self._answer(waters[~is_set])
            positions += to_set * (1 << digit)
            answers |= to_set | to_others
            rests_on_several |= to_set & to_others
            if most > 1 and rests_on_several.any():
                yield from self.groups(waters[0::2], most // 2)
                yield from self.groups(waters[1::2], most // 2)
                return
        yield waters, np.where(answers, waters.take(positions, mode="clip"), -1), rests_on_several

    def _answer(self, group: Integers) -> Bools:
        change = self._change({n: self._all_moved[n] for n in group.tolist()})
        changed = ~(np.abs(change) < _NOTICEABLE) & ~np.isnan(self.central.matrix)
        return np.asarray(changed.any(axis=0))

    def _change(self, moved: Mapping[int, Water]) -> Floats:
        problem, central = self._case.problem, self.central
        waters = (moved.get(n, water) for n, water in enumerate(self.waters))
        indices = _indices(self._case.program.solve(_with_waters(problem, waters), self._case.settings))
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
    return Water(
        water.title,
        temperature_c,
        ph,
        water.density_g_cm3,
        redox,
        totals,
        water.measures,
        water.options,
        water.number,
    )


def _plus(value: float | None, step: float | None) -> float | None:
    return value if value is None or step is None else value + step
