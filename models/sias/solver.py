"""Runs SIAS's jobs, a chunk of pH values at a time, and draws up each metal's distribution."""

from collections.abc import Iterator, Sequence
from itertools import groupby, islice

import numpy as np

from models.core.options import options_of
from models.core.problem import Job, Problem
from models.core.quirks import Settings
from models.core.results import Outcomes, Results
from models.numerics.arrays import ByName, Floats
from models.sias import quirks
from models.sias.diagnosis import stop_failures, stop_unrunnable, warn_of_quirks, warn_of_range
from models.sias.iteration import SiasIteration
from models.sias.mixture import Mixture, mixture_of, shape_of
from models.sias.options import JobCards, scanned_ph
from models.sias.results import MetalTable, SiasPrinted, SiasResults

_MOST_JOBS = 1000  # in a chunk, since each prints its whole input


def solve(problem: Problem, settings: Settings) -> Iterator[SiasResults]:
    """The problem must be as the reader gives it. A chunk is of one job, or of alike jobs of one pH each."""
    for jobs in _alike(problem.jobs, min(settings.chunk_size, _MOST_JOBS)):
        ph_values = [ph for job in jobs for ph in scanned_ph(job)]
        with np.errstate(over="ignore"):
            mixture = mixture_of(jobs)
        iteration = SiasIteration(mixture, settings)
        for start in range(0, len(ph_values), settings.chunk_size):
            ph = np.array(ph_values[start : start + settings.chunk_size], dtype=np.float64)
            with np.errstate(all="ignore"):  # a pH that leaves the real numbers gets a status
                results = _solve_chunk(jobs, mixture, iteration, ph, start, settings)
            yield results


def _alike(jobs: Sequence[Job], most: int) -> Iterator[list[Job]]:
    for _, group in groupby(jobs, shape_of):
        while some := list(islice(group, most)):
            yield some


def _solve_chunk(
    jobs: Sequence[Job],
    mixture: Mixture,
    iteration: SiasIteration,
    ph: Floats,
    start: int,
    settings: Settings,
) -> SiasResults:
    count, of_a_job = len(ph), len(ph) // len(jobs)
    outcomes = Outcomes(count)
    proton_factors = mixture.proton_factors(ph)
    terms = mixture.beta * proton_factors
    stop_unrunnable(outcomes, mixture, terms, settings)
    in_job = start + np.arange(count) % of_a_job  # each pH's position in its job
    scan = iteration.scan(terms, outcomes.sound, in_job == 0)
    shown = stop_failures(outcomes, scan, settings)

    concentration = np.ascontiguousarray(scan.concentration.T)
    percent = [_percent(mixture, concentration, row) for row in range(len(mixture.components))]
    tables = [_distribution(mixture, concentration, row, settings) for row in range(len(mixture.metals))]
    warn_of_quirks(outcomes, mixture, scan, tables, settings)
    warn_of_range(outcomes, mixture, proton_factors)

    job_numbers = np.array([job.waters[0].number for job in jobs])
    before = np.array([options_of(job.options, JobCards).results_before for job in jobs])
    titles = [job.title.strip() or f"Job {job.waters[0].number}" for job in jobs]
    unknown = np.full(count, np.nan)
    return Results(
        numbers=(before + in_job + 1).tolist(),
        titles=titles * of_a_job,
        outcomes=outcomes,
        basis="mol/L",
        temperature_c=unknown,
        ph=ph,
        pe=unknown,
        ionic_strength=unknown,
        totals=ByName(mixture.components, np.repeat(mixture.totals, of_a_job, axis=1)),
        concentration=ByName(mixture.species, concentration),
        extra={
            "job": np.repeat(job_numbers, of_a_job),
            "iterations": scan.passes,
            "percent": dict(zip(mixture.components, percent, strict=True)),
        },
        printed=SiasPrinted(jobs, in_job == 0, shown, tables),
    )


def _percent(mixture: Mixture, concentration: Floats, component: int) -> ByName:
    """The share of a component in each species that holds it, the free one first."""
    counts = mixture.counts[component]
    [held] = counts.nonzero()
    shares = 100 * concentration[held] * counts[held, None] / mixture.totals[component]
    return ByName([mixture.species[row] for row in held.tolist()], shares)


def _distribution(mixture: Mixture, concentration: Floats, metal: int, settings: Settings) -> MetalTable:
    counts, total = mixture.counts[metal], mixture.totals[metal]
    is_listed = mixture.tags == metal + 1 if settings.keeps(quirks.TAGGED_LISTING) else counts != 0
    [listed] = (is_listed & mixture.is_complex).nonzero()
    rows = np.append(listed, metal)  # the free metal is added last
    amounts, held = concentration[rows], counts[rows, None]
    percent = 100 * amounts * held / np.where(total == 0, 1, total)
    summed = amounts if settings.keeps(quirks.UNWEIGHTED_TOTAL) else amounts * held
    return MetalTable(
        number=listed - len(mixture.components) + 1,
        percent=percent[:-1].T,
        concentration_mol_l=amounts[:-1].T,
        free_percent=percent[-1],
        free_mol_l=concentration[metal],
        # Summed in order: `sum` would round differently for a chunk of one.
        total_percent=percent.cumsum(axis=0)[-1],
        total_mol_l=summed.cumsum(axis=0)[-1],
    )
