"""The iteration of subroutine COGS, and the Newton steps with which two fixes finish it.

Marks such as C28 are the lines of its listing.
Each pH starts where the last one ended, so unlike the other ports this one takes a sample at a time,
with arrays over the species. The time goes on calls to numpy, and a pass makes six.
"""

import math
from collections.abc import Callable
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from models.core.quirks import Settings
from models.numerics.arrays import Bools, Floats, Integers
from models.sias import quirks
from models.sias.mixture import Mixture

PASS_LIMIT = 999  # C37
TOLERANCE = 1e-5  # of each total (M62, M64)
_NEWTON_LIMIT = 1000
_NEWTON_TOLERANCE = 1e-12

_product: Callable[..., Floats] = np.multiply.reduce  # looked up once, not at every pass


class Ending(IntEnum):
    CONVERGED = 0
    GAVE_UP = 1
    BROKE = 2  # left the real numbers


class ScanResults(NamedTuple):
    concentration: Floats  # pH values by species
    passes: Integers
    endings: Integers


class SiasIteration:
    """Solves a mixture's pH values in order. Components with no total take no part."""

    def __init__(self, mixture: Mixture, settings: Settings) -> None:
        self._starts_warm = settings.keeps(quirks.WARM_START)
        self._gives_up = settings.keeps(quirks.PASS_LIMIT)
        self._stops_early = settings.keeps(quirks.LOOSE_TEST)
        self._is_warm = False  # IPT
        present = mixture.is_present
        self._can_form = ~mixture.counts[~present].any(axis=0)
        totals, self._counts = mixture.totals[present].T.copy(), mixture.counts[present]
        self._totals, self._totals_to_come = totals[0], iter(totals)

        metal_counts, ligand_counts = np.split(mixture.counts, [len(mixture.metals)])
        is_acid = mixture.is_complex & ~metal_counts.any(axis=0)
        if not settings.keeps(quirks.FIRST_GUESS):
            is_acid &= np.abs(ligand_counts).sum(axis=0) == 1
        self._acids = ((self._counts > 0) & is_acid).astype(np.float64)

        # All the factors of mass action stand in one array, so that one lookup gathers them.
        components, species = self._counts.shape
        self._factors = np.ones(species + 2 * components + 1)
        self._terms, self._free, self._inverse, _ = np.split(
            self._factors, [species, species + components, -1]
        )
        self._positions = _factor_positions(self._counts)
        self._divides = bool((self._counts < 0).any())

    def scan(self, terms: Floats, runs: Bools, opens_job: Bools) -> ScanResults:
        """`terms` holds, for each pH and species, the concentration if all free components were 1."""
        scan = ScanResults(
            np.zeros_like(terms), np.zeros(len(terms), np.int64), np.zeros(len(terms), np.int64)
        )
        terms = np.where(self._can_form, terms, 0.0)
        for row, (can_run, opens) in enumerate(zip(runs.tolist(), opens_job.tolist(), strict=True)):
            if opens:
                self._totals, self._is_warm = next(self._totals_to_come), False
            if not (can_run and len(self._totals)):
                self._is_warm = False
                continue
            self._terms[:] = terms[row]
            if not self._is_warm:
                self._guess()
            concentration = scan.concentration[row]
            passes, ending = self._take_square_roots(concentration)
            if not (self._stops_early if ending == Ending.CONVERGED else self._gives_up):
                if ending == Ending.BROKE:
                    self._guess()
                steps, ending = self._take_newton_steps(concentration)
                passes += steps
            scan.passes[row], scan.endings[row] = passes, ending
            self._is_warm = self._starts_warm and ending == Ending.CONVERGED
        return scan

    def _guess(self) -> None:
        """No metal is complexed, and each ligand is shared among its acids."""
        self._free[:] = self._totals / (1 + self._acids.dot(self._terms))

    def _balance(self, concentration: Floats) -> Floats:
        """Fill in the concentrations by mass action, and return each sum over its total (C13-C34)."""
        if self._divides:
            np.reciprocal(self._free, self._inverse)
        _product(self._factors[self._positions], 0, None, concentration)
        ratio: Floats = self._counts.dot(concentration)
        ratio /= self._totals
        return ratio

    def _take_square_roots(self, concentration: Floats) -> tuple[int, Ending]:
        """Each pass divides a free concentration by the square root of its ratio (C28, C35)."""
        free, worst, balance, sqrt = self._free, 0, self._balance, np.sqrt
        for number in range(1, PASS_LIMIT + 1):
            ratio = balance(concentration)
            # While the worst balance of the last full test still fails, the others need no test.
            if not TOLERANCE < abs(ratio.item(worst) - 1) < math.inf:
                misses = abs(ratio - 1)
                worst = int(misses.argmax())  # a NaN, if there is one
                if misses.item(worst) <= TOLERANCE:
                    return number, Ending.CONVERGED
                if not math.isfinite(misses.item(worst)):
                    return number, Ending.BROKE
            free /= sqrt(ratio, ratio)
        # One more pass is made and printed, but not tested.
        is_finite = np.isfinite(self._balance(concentration)).all()
        return PASS_LIMIT + 1, Ending.GAVE_UP if is_finite else Ending.BROKE

    def _take_newton_steps(self, concentration: Floats) -> tuple[int, Ending]:
        for steps in range(_NEWTON_LIMIT + 1):
            miss = abs(self._balance(concentration) - 1).max()
            if not math.isfinite(miss):
                return steps, Ending.BROKE
            if miss <= _NEWTON_TOLERANCE:
                return steps, Ending.CONVERGED
            if steps < _NEWTON_LIMIT:
                step = newton_step(self._counts, self._totals, concentration[None])[0]
                # The balances are the slope of a convex sum of exponentials, which a step so damped lowers.
                reach = abs(step.dot(self._counts)).max()
                self._free *= np.exp(step * np.log1p(reach) / reach)
        return _NEWTON_LIMIT, Ending.GAVE_UP


def newton_step(counts: Floats, totals: Floats, concentration: Floats) -> Floats:
    """For each row of concentrations, the change in the logarithms of the free ones that meets the totals."""
    pairs = (counts[:, None] * counts).reshape(len(counts) ** 2, -1)
    slopes = (concentration @ pairs.T).reshape(-1, len(counts), len(counts))
    diagonal = np.arange(len(counts))
    scale = np.sqrt(slopes[:, diagonal, diagonal])
    slopes /= scale[:, :, None] * scale[:, None, :]
    slopes[:, diagonal, diagonal] += 1e-13  # a very strong complex leaves two rows alike
    misses = (totals - concentration @ counts.T) / scale
    usable = np.isfinite(slopes).all(axis=(1, 2))
    step = np.full_like(misses, np.nan)
    step[usable] = np.linalg.solve(slopes[usable], misses[usable, :, None])[:, :, 0] / scale[usable]
    return step


def _factor_positions(counts: Floats) -> Integers:
    """For each species, a column: its term, then a free concentration or its inverse for each count."""
    components, species = counts.shape
    sizes = np.abs(counts.T).astype(np.int64)
    factors = np.repeat(species + np.arange(components) + components * (counts.T < 0), sizes.ravel())
    lengths = sizes.sum(axis=1)
    columns = np.full((species, 1 + lengths.max()), species + 2 * components)  # padded with the factor 1
    columns[:, 0] = np.arange(species)
    columns[:, 1:][np.arange(lengths.max()) < lengths[:, None]] = factors
    return columns.T.copy()
