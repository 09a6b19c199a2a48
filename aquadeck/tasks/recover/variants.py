"""Finds the options of each job, which a page does not repeat, by trying which give the results."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import replace
from itertools import product, zip_longest

import numpy as np

from aquadeck.registry.program import Case
from aquadeck.tasks.validate.causes import PageConstant, with_page_constants
from aquadeck.tasks.validate.causes.excerpt import Excerpt
from legacy_io.printout.sheet import Sheet
from models.core.problem import Job, Problem
from models.numerics.arrays import Floats

_MAX_SAVING_TRIALS = 120  # each costs a rerun of a few jobs
_JOBS_BACK = 2  # that may have saved the solutions which a job starts from
_ROUNDS = 3  # what a job saves may show only once the next is right
_CLEARLY_LESS = 0.8  # of the misfit, as rounded input leaves some whatever the options


def best_variants(
    case: Case, constants: Sequence[PageConstant], heads: Sequence[Sheet], excerpt: Excerpt
) -> Problem:
    """`heads` are the sheets that open the jobs. All jobs try their nth variant in one run."""
    search = _VariantSearch(case, constants, excerpt)
    for _ in range(_ROUNDS):
        before = search.jobs
        for variants in zip_longest(*(head.variants for head in heads)):
            search.try_each(variants)
        for job, head in enumerate(heads):
            if head.borrows:
                savers = [n for n in range(excerpt.group_of[job], job) if heads[n].savings][-_JOBS_BACK:]
                search.try_together(job, savers, product(*(heads[n].savings for n in savers)))
        if search.jobs is before:
            break
    return replace(case.problem, jobs=search.jobs)


class _VariantSearch:
    def __init__(self, case: Case, constants: Sequence[PageConstant], excerpt: Excerpt) -> None:
        self._case, self._constants, self._excerpt = case, constants, excerpt
        self.jobs, self._trials = case.problem.jobs, 0
        self._job_of = np.array([excerpt.part_of[sample] for sample in excerpt.sample_of.tolist()], dtype=int)
        self._best = self._misfits(self.jobs, range(len(self.jobs)))

    def _with(self, changes: dict[int, Job]) -> tuple[Job, ...]:
        return tuple(changes.get(n, job) for n, job in enumerate(self.jobs))

    def _misfits(self, jobs: tuple[Job, ...], wanted: Collection[int]) -> Floats:
        """Of each job. Only those that are wanted are run, with those that they start from."""
        case = with_page_constants(
            replace(self._case, problem=replace(self._case.problem, jobs=jobs)), self._constants
        )
        misfits = self._excerpt.misfits(self._excerpt.rerun(case, wanted))
        return np.bincount(self._job_of, misfits, len(jobs)).astype(np.float64)

    def _take(self, changes: dict[int, Job]) -> None:
        self.jobs, groups = self._with(changes), self._excerpt.group_of
        changed = {groups[job] for job in changes}
        affected = [n for n, group in enumerate(groups) if group in changed]
        self._best[affected] = self._misfits(self.jobs, affected)[affected]

    def try_each(self, variants: Sequence[Callable[[Job], Job] | None]) -> None:
        changes = {
            n: variant(self.jobs[n]) for n, variant in enumerate(variants) if variant and self._best[n]
        }
        if changes := {n: job for n, job in changes.items() if job != self.jobs[n]}:
            trial = self._misfits(self._with(changes), changes)
            if better := {n: job for n, job in changes.items() if trial[n] < _CLEARLY_LESS * self._best[n]}:
                self._take(better)

    def try_together(
        self, job: int, others: Sequence[int], choices: Iterable[Sequence[Callable[[Job], Job]]]
    ) -> None:
        """Take the variants of other jobs that suit one job best."""
        least, best = _CLEARLY_LESS * self._best[job], {}
        for variants in choices:
            changes = {n: variant(self.jobs[n]) for n, variant in zip(others, variants, strict=True)}
            if least and self._trials < _MAX_SAVING_TRIALS and (jobs := self._with(changes)) != self.jobs:
                self._trials += 1
                misfits = self._misfits(jobs, [job])
                # The jobs between must keep what they start from.
                between = slice(others[0] + 1, job)
                spoils = misfits[between].sum() * _CLEARLY_LESS > self._best[between].sum() + 1
                if misfits[job] < least and not spoils:
                    least, best = misfits[job], changes
        if best:
            self._take(best)
