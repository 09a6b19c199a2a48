"""Finds the options of each job, which a page does not repeat, by trying which give the results."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import zip_longest

import numpy as np

from aquadeck.registry.program import Case
from aquadeck.tasks.validate.causes import PageConstant, with_page_constants
from aquadeck.tasks.validate.causes.excerpt import Excerpt
from models.core.options import options_of
from models.core.problem import Job, Problem
from models.equilibrium.options import SimulationOptions
from models.numerics.arrays import Bools, Floats

_MAX_SINGLE_TRIALS = 60  # each costs a rerun
_ROUNDS = 3  # what a job saves may show only once the next is right
_CLEARLY_LESS = 0.8  # of the misfit, as rounded input leaves some whatever the options

Variant = Callable[[Job], Job]


def best_variants(
    case: Case, constants: Sequence[PageConstant], variants: Sequence[Sequence[Variant]], excerpt: Excerpt
) -> Problem:
    """All jobs try their nth variant in one run. What one leaves to the next is tried alone."""
    jobs = list(case.problem.jobs)
    job_of = np.array([excerpt.part_of[sample] for sample in excerpt.sample_of.tolist()], dtype=int)

    def misfits(changes: dict[int, Job]) -> Floats:
        problem = replace(case.problem, jobs=tuple(changes.get(n, job) for n, job in enumerate(jobs)))
        values = excerpt.rerun(with_page_constants(replace(case, problem=problem), constants))
        return np.bincount(job_of, excerpt.misfits(values), len(jobs)).astype(np.float64)

    def is_better(trial: Floats, where: Bools | int) -> bool:
        return bool(trial[where].sum() < _CLEARLY_LESS * best[where].sum())

    best, trials = misfits({}), 0
    for _ in range(_ROUNDS):
        before = best
        for_later_jobs = []
        for nth in zip_longest(*variants):
            changes = {n: variant(jobs[n]) for n, variant in enumerate(nth) if variant}
            changes = {n: job for n, job in changes.items() if job != jobs[n]}
            for_later_jobs += [(n, nth[n]) for n, job in changes.items() if _saves(job) != _saves(jobs[n])]
            if changes := {
                n: job for n, job in changes.items() if best[n] and _saves(job) == _saves(jobs[n])
            }:
                trial = misfits(changes)
                if better := {n: job for n, job in changes.items() if is_better(trial, n)}:
                    jobs = [better.get(n, job) for n, job in enumerate(jobs)]
                    best = trial if better == changes else misfits({})
        for n, variant in sorted(for_later_jobs, key=lambda pair: pair[0]):
            users = [
                m for m in range(n + 1, min(n + 4, len(jobs))) if jobs[m].steps and len(jobs[m].waters) < 2
            ]
            if best[users].any() and trials < _MAX_SINGLE_TRIALS:
                trials += 1
                trial = misfits({n: variant(jobs[n])})
                if is_better(trial, trial != best) or any(is_better(trial, m) for m in users[:1]):
                    jobs[n], best = variant(jobs[n]), trial
        if best is before:
            break
    return replace(case.problem, jobs=tuple(jobs))


def _saves(job: Job) -> int:
    """The solution that a job leaves its result as."""
    return options_of(job.options, SimulationOptions).save_as
