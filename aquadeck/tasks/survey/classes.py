"""Logarithmic classes, and their frequencies cumulated from the highest value down."""

import math
from typing import NamedTuple

import numpy as np

from models.core.provenance import AquadeckError
from models.numerics.arrays import Bools, Floats, Integers

MAX_CLASSES = 1000

_FIRST_LIMIT = 0.07  # in log10, so that no round result falls on a limit
_INTERVALS = [step * 10.0**power for power in range(-6, 3) for step in (1, 2, 5)]


class Values(NamedTuple):
    """One number for each sample: NaN where it is missing, and with `below` a detection limit or 0."""

    numbers: Floats
    below: Bools

    def at(self, where: Bools | Integers) -> "Values":
        return Values(self.numbers[where], self.below[where])

    @property
    def detected(self) -> Floats:
        return self.numbers[~self.below & ~np.isnan(self.numbers)]


class Classes(NamedTuple):
    interval: float
    log_limits: Floats  # the lower one of each class
    counts: Integers  # of detected values
    shares: Floats  # of the population at or above each limit; NaN where detection limits hide it

    @property
    def plotted(self) -> Bools:
        """100 % has no place on probability paper."""
        return self.shares < 1


def interval_for(logs: Floats) -> float:
    """The finest of 0.05, 0.1, 0.2 and so on that gives at most 25 classes.

    Where a few far values stretch the range, it is finer still: at most half the deviation that
    the quartiles show.
    """
    span, (low, high) = np.ptp(logs), np.percentile(logs, [25, 75])
    fitting = [interval for interval in _INTERVALS if span / interval <= 100]
    fine = [interval for interval in fitting if interval <= (high - low) / 1.349 / 2] or fitting[:1]
    by_range = next(interval for interval in fitting if span / interval <= 25)
    return float(f"{min(by_range, fine[-1]) if high > low else by_range:.1g}")


def classes_of(values: Values, interval: float | None = None) -> Classes:
    """There must be no missing value, and at least one that was detected."""
    logs = np.sort(np.log10(values.detected))
    interval = interval or interval_for(logs)
    if (logs[-1] - logs[0]) / interval > MAX_CLASSES:
        raise AquadeckError(f"an interval of {interval:g} gives more than the limit of {MAX_CLASSES} classes")
    origin = _FIRST_LIMIT if interval >= 0.05 else 0.7 * interval
    first, last = (math.floor((log - origin) / interval) for log in logs[[0, -1]])
    limits = origin + interval * np.arange(first, last + 1)
    starts = np.searchsorted(logs, limits)
    starts[0] = 0

    # A value below detection stays in the population for as long as it is known to be lower (Kaplan and
    # Meier's rule). Above the highest detection limit that is plain counting.
    hidden = np.sort([math.log10(limit) if limit else logs[0] for limit in values.numbers[values.below]])
    at_or_under = np.arange(1, len(logs) + 1) + np.searchsorted(hidden, logs, side="right")
    under = np.append(np.cumprod((1 - 1 / at_or_under)[::-1])[::-1], 1.0)
    shares = np.round(1 - under[starts], 12)
    if len(hidden) and limits[0] < hidden[0] <= logs[0]:
        shares[0] = np.nan
    return Classes(interval, limits, np.diff(starts, append=len(logs)), shares)
