"""The simplest change of a constant that gives what the samples of a page show at their temperatures."""

from itertools import combinations
from typing import NamedTuple

import numpy as np

from models.numerics.arrays import Bools, Floats

NOISE = 5e-4  # in a logarithm: the most that the arithmetic of an IBM 360 was seen to move one
_LEAST_SPREAD = 2e-3  # in what 1 kcal adds to log K, for two temperatures to give an enthalpy: about 1 C
_MAJORITY = 2 / 3
_ROUGH = 0.3  # of a shift, by which a first estimate may miss


class Shift(NamedTuple):
    """What is added to a constant, as `shifted` takes it."""

    log_k_25c: float = 0.0
    enthalpy_kcal: float = 0.0
    curvature: float = 0.0


def temperatures_among(terms: Floats) -> int:
    """How many clearly different ones there are. `terms` is samples by what a unit of each shift adds."""
    return int(len(terms) and 1 + (np.diff(np.sort(terms[:, 1])) > _LEAST_SPREAD).sum())


def simplest_shift(
    terms: Floats, shown: Floats, errors: Floats, listed: Shift | None, may_curve: bool
) -> tuple[Shift, Shift]:
    """Also its error. `shown` is each sample's shift of log K, and `errors` the rounding of that."""

    def holds(shift: Shift) -> Bools:
        return np.abs(shown - terms @ shift) <= errors + NOISE

    def fitted(count: int, used: Bools) -> tuple[Shift, Shift]:
        weights = 1 / (errors[used] + 1e-7)
        inverse = np.linalg.pinv(terms[used, :count] * weights[:, None])
        shift, error = inverse @ (shown[used] * weights), np.sqrt((inverse**2).sum(axis=1))
        return Shift(*shift.tolist()), Shift(*error.tolist())

    given = [listed, Shift()] if listed else [Shift()]
    if exact := [shift for shift in given if holds(shift).all()]:
        return exact[0], Shift()
    slopes, temperatures = terms[:, 1], temperatures_among(terms)
    lines = [
        Shift(shown[i] - enthalpy * slopes[i], enthalpy)
        for i, j in combinations(range(len(shown)), 2)
        if abs(slopes[i] - slopes[j]) > _LEAST_SPREAD
        for enthalpy in [(shown[i] - shown[j]) / (slopes[i] - slopes[j])]
    ]
    best = max([*given, *map(Shift, shown.tolist()), *lines], key=lambda shift: holds(shift).sum())
    used, everywhere = holds(best), np.ones(len(shown), dtype=bool)
    counts = [3] * (may_curve and temperatures > 3) + [min(temperatures, 2)]
    for count in counts if not used.all() else ():
        shift, error = fitted(count, everywhere)
        misses = np.abs(shown - terms @ shift)
        # A curve cannot pass near one misread number without missing its neighbours.
        if count == 3 and (misses <= errors + 3 * NOISE).all():
            return shift, error
        # The page's constant may follow another curve, or the other constants may not be right yet.
        if used.mean() < _MAJORITY and misses.max() < _ROUGH * np.abs(shown).max():
            return shift, error
    if best in given or used.mean() < 1 / 2:
        return best if best in given else Shift(), Shift()
    return fitted(2 if best.enthalpy_kcal else 1, used)
