"""The digits of the input that a page does not repeat, and how far results can be off for want of them."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from aquadeck.registry.program import Case
from aquadeck.tasks.validate.causes import PageConstant, with_page_constants
from aquadeck.tasks.validate.causes.excerpt import Excerpt
from aquadeck.tasks.validate.causes.fitting import least_squares
from aquadeck.tasks.validate.causes.inputs import InputValue, fields_of, with_value
from aquadeck.tasks.validate.verdicts import Finding, Verdict
from legacy_io.printout.sheet import number_in
from models.core.problem import Job, Problem
from models.numerics.arrays import Floats

_MAX_FIELDS = 60  # of a group of jobs; each costs a rerun
_STEPS, _ROUNDINGS = 2, 3
_HARMLESS = 0.05  # of a last digit
_DECIMALS = 3  # of a rounding error


class Digits:
    """The nth rounded input of every group of jobs is moved in one run, as no group affects another."""

    def __init__(self, case: Case, constants: Sequence[PageConstant], excerpt: Excerpt) -> None:
        self._case, self._constants, self._excerpt = case, constants, excerpt
        self._parts, group_of = self._parts_of(case.problem), excerpt.group_of
        cell_groups = np.array([group_of[excerpt.part_of[sample]] for sample in excerpt.sample_of.tolist()])
        self._cells = [
            np.flatnonzero(cell_groups == group) for group in np.unique(cell_groups[excerpt.differs])
        ]
        self._inputs = [
            self._rounded(job for job, own in enumerate(group_of) if own == cell_groups[cells[0]])
            for cells in self._cells
        ]
        count = max(map(len, self._inputs), default=0)
        base = self._rerun(np.zeros((len(self._inputs), count)))
        self._effects = np.zeros((len(base), count), dtype=np.float32)  # in last digits, of a rounding error
        for n, moves in enumerate(np.eye(count)):
            with np.errstate(all="ignore"):
                effect = (self._rerun(np.tile(moves, (len(self._inputs), 1))) - base) / excerpt.unit
            self._effects[:, n] = np.where(np.abs(effect) < 1e30, effect, 0)

    def _parts_of(self, problem: Problem) -> tuple[Any, ...]:
        """Where a deck is one job, its waters stand for jobs."""
        return tuple(problem.waters) if self._case.program.has_one_job else problem.jobs

    def _rounded(self, jobs: Iterable[int]) -> list[tuple[InputValue, float]]:
        """Each input with the most that it may be off, those that use their last digits first."""
        rounding, inputs = self._excerpt.echo.rounding, []
        for job in jobs:
            for field in fields_of(self._parts[job], (job,)):
                if rounding and (error := rounding(field.path, field.value)):
                    inputs.append((field, error))
        return sorted(inputs, key=lambda pair: _looks_exact(*pair))[:_MAX_FIELDS]

    def _problem(self, moves: Floats) -> Problem:
        jobs = list(self._parts)
        for inputs, own in zip(self._inputs, moves.tolist(), strict=True):
            for (field, error), move in zip(inputs, own, strict=False):
                if move:
                    job = int(field.path[0])
                    jobs[job] = with_value(jobs[job], field.path[1:], field.value + move * error)
        whole = [Job(tuple(jobs))] if self._case.program.has_one_job else jobs
        return replace(self._case.problem, jobs=tuple(whole))

    def _rerun(self, moves: Floats) -> Floats:
        case = replace(self._case, problem=self._problem(moves))
        return self._excerpt.rerun(with_page_constants(case, self._constants))

    def fitted(self, moves_all: bool, punched: Callable[[Problem], Problem]) -> Problem:
        """With inputs that round as before and fit the results best. Short ones stay unless `moves_all`.

        `punched` gives a problem as its cards hold it.
        """
        moves = np.zeros((len(self._inputs), self._effects.shape[1]))
        free = [
            [n for n, pair in enumerate(own) if moves_all or not _looks_exact(*pair)] for own in self._inputs
        ]
        for step in range(_STEPS + _ROUNDINGS):
            if step >= _STEPS:
                self._fix_coarsest(moves, free, punched(self._problem(moves)))
            with np.errstate(all="ignore"):
                misses = (self._excerpt.printed - self._rerun(moves)) / self._excerpt.unit
            for cells, own, movable in zip(self._cells, moves, free, strict=True):
                slopes = self._effects[cells][:, movable].astype(np.float64)
                own[movable] = least_squares(slopes, misses[cells], own[movable]).clip(-1, 1).round(_DECIMALS)
        return self._problem(moves)

    def _fix_coarsest(self, moves: Floats, free: list[list[int]], punched: Problem) -> None:
        """Leave the inputs that their fields cut most as they are cut, so that the others make up for it."""
        values = dict(fields_of(self._parts_of(punched), ()))
        for cells, inputs, own, movable in zip(self._cells, self._inputs, moves, free, strict=True):
            cut = {
                n: (values[path] - value) / error
                for n, ((path, value), error) in enumerate(inputs)
                if path in values
            }
            reach = np.abs(self._effects[cells]).max(axis=0)
            harm = {n: abs(cut[n] - own[n]) * reach[n] for n in movable if n in cut}
            for n in [n for n in harm if harm[n] > max(max(harm.values()) / 3, _HARMLESS)]:
                own[n] = cut[n]
                movable.remove(n)

    def allows(self, findings: Iterable[Finding]) -> int:
        """How many differences are no larger than the rounding of the input could make them."""
        excerpt = self._excerpt
        reach = (1 + np.abs(self._effects).sum(axis=1)) * excerpt.unit
        # By value, as cards rename what they redefine.
        limits = {
            (sample, name.key, excerpt.printed[n]): reach[n] for (sample, name), n in excerpt.cells.items()
        }
        count = 0
        for finding in (finding for finding in findings if finding.verdict == Verdict.DIFFERENT):
            printed, rerun = number_in(finding.printed), number_in(finding.rerun)
            if printed is not None and rerun is not None and finding.sample:
                key = finding.sample, finding.quantity.rpartition(" ")[2], printed
                count += bool(abs(printed - rerun) <= limits.get(key, 0))
        return count


def _looks_exact(field: InputValue, error: float) -> bool:
    """Whether its last two printed digits are zeros. A coefficient that prints as 0 cannot be that."""
    return round(field.value / (2 * error)) % 100 == 0 and bool(field.value or field.key != "coefficient")
