"""Runs SIAS's jobs, a chunk of pH values at a time, and draws up each metal's distribution."""

from collections.abc import Iterator

import numpy as np

from models.core.options import options_of
from models.core.problem import Job, Problem
from models.core.quirks import Settings
from models.core.results import Outcomes, Results
from models.core.system import ChemicalSystem
from models.numerics.arrays import ByName, Floats
from models.sias import quirks
from models.sias.diagnosis import stop_failures, stop_unrunnable, warn_of_quirks, warn_of_range
from models.sias.iteration import SiasIteration
from models.sias.mixture import Mixture, mixture_of
from models.sias.options import JobCards, scanned_ph
from models.sias.results import MetalTable, SiasPrinted, SiasResults


def solve(problem: Problem, settings: Settings) -> Iterator[SiasResults]:
    """The problem must be as the reader gives it. No chunk spans two jobs."""
    for job in problem.jobs:
        ph_values = scanned_ph(job)
        with np.errstate(over="ignore"):
            mixture = mixture_of(job.system or ChemicalSystem(), job.waters[0])
        iteration = SiasIteration(mixture, settings)
        for start in range(0, len(ph_values), settings.chunk_size):
            ph = np.array(ph_values[start : start + settings.chunk_size], dtype=np.float64)
            with np.errstate(all="ignore"):  # a pH that leaves the real numbers gets a status
                results = _solve_chunk(job, mixture, iteration, ph, start, settings)
            yield results


def _solve_chunk(
    job: Job, mixture: Mixture, iteration: SiasIteration, ph: Floats, start: int, settings: Settings
) -> SiasResults:
    count = len(ph)
    outcomes = Outcomes(count)
    proton_factors = mixture.proton_factors(ph)
    terms = mixture.beta * proton_factors
    stop_unrunnable(outcomes, mixture, terms, settings)
    scan = iteration.scan(terms, outcomes.sound)
    shown = stop_failures(outcomes, scan, settings)

    concentration = np.ascontiguousarray(scan.concentration.T)
    percent = [_percent(mixture, concentration, row) for row in range(len(mixture.components))]
    tables = [_distribution(mixture, concentration, row, settings) for row in range(len(mixture.metals))]
    warn_of_quirks(outcomes, mixture, scan, tables, settings)
    warn_of_range(outcomes, mixture, proton_factors)

    job_number = job.waters[0].number
    first = options_of(job.options, JobCards).results_before + start + 1
    unknown = np.full(count, np.nan)
    return Results(
        numbers=range(first, first + count),
        titles=[job.title.strip() or f"Job {job_number}"] * count,
        outcomes=outcomes,
        basis="mol/L",
        temperature_c=unknown,
        ph=ph,
        pe=unknown,
        ionic_strength=unknown,
        totals=ByName(mixture.components, np.repeat(mixture.totals[:, None], count, axis=1)),
        concentration=ByName(mixture.species, concentration),
        extra={
            "job": np.full(count, job_number),
            "iterations": scan.passes,
            "percent": dict(zip(mixture.components, percent, strict=True)),
        },
        printed=SiasPrinted(job, np.arange(count) + start == 0, shown, tables),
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
    percent = 100 * amounts * held / (total or 1)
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
