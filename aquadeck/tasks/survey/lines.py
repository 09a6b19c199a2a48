"""The line through the points on probability paper, straight or broken, and its confidence channel."""

import math
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy.special import betaincinv, ndtr, ndtri, xlogy

from models.numerics.arrays import Floats

_MOST_KNOTS = 30
_VISIBLE = 1.3  # the least ratio of two slopes that makes a break
_FLAT = 1e-3  # the slope, in deviations for the whole range, that stands for a gap in the values


class FrequencyLine(NamedTuple):
    """A lognormal law: log10 of its median, and the standard deviation of its log10."""

    log_background: float
    deviation: float

    def share_above(self, logs: Floats) -> Floats:
        return np.asarray(ndtr((self.log_background - logs) / self.deviation))


class Curve(NamedTuple):
    """Straight branches from the low values to the high, and log10 of the values at which they meet."""

    branches: tuple[FrequencyLine, ...]
    knots: tuple[float, ...]
    misfit: float  # the G statistic of the class frequencies

    def share_above(self, log: float) -> float:
        return float(self.branches[int(np.searchsorted(self.knots, log))].share_above(np.array(log)))

    @property
    def flattens(self) -> list[bool]:
        """For each break, whether the line is flatter after it: Lepeltier's positive break."""
        return [b.deviation > a.deviation for a, b in zip(self.branches, self.branches[1:], strict=False)]


def channel(shares: Floats, count: int) -> tuple[Floats, Floats]:
    """The limits of a frequency among `count` samples, at the 5 % level (Clopper and Pearson)."""
    above = np.clip(shares * count, 1e-9, count - 1e-9)
    low, high = betaincinv(above, count - above + 1, 0.025), betaincinv(above + 1, count - above, 0.975)
    return np.asarray(low), np.asarray(high)


def fit(logs: Floats, shares: Floats, count: int, most_breaks: int = 2) -> Curve:
    """What Lepeltier draws by eye. A break must improve the fit by more than chance would."""
    best = _through(logs, shares, count, ())
    inner = logs[1:-1]
    places = inner[:: math.ceil(len(inner) / _MOST_KNOTS)].tolist()
    price = 2 * math.log(max(count, 100)) * _scatter(shares, count)  # Schwarz's, for a place and a slope
    for breaks in range(1, most_breaks + 1):
        if len(logs) <= 2 + 2 * breaks or best.misfit < price:
            break
        curves = (_through(logs, shares, count, knots) for knots in combinations(places, breaks))
        curve = min(filter(_has_visible_breaks, curves), key=lambda fitted: fitted.misfit, default=best)
        if best.misfit - curve.misfit > price * (breaks - len(best.knots)):
            best = curve
    return best


def _scatter(shares: Floats, count: int) -> float:
    """How much rougher the histogram is than counting explains, as it is where results were rounded.

    Twice the root of a count has variance 1, and its fourth difference 70, whatever the smooth law behind it.
    """
    roughness = np.diff(2 * np.sqrt(np.abs(np.diff(shares)) * count), 4)
    return max(1.0, float(np.mean(roughness**2)) / 70) if len(roughness) else 1.0


def _through(logs: Floats, shares: Floats, count: int, knots: tuple[float, ...]) -> Curve:
    """Least squares on the paper's own scale, each point weighted by how surely it is placed."""
    heights = -ndtri(shares)
    weights = np.exp(-heights * heights / 2) / np.sqrt(shares * (1 - shares))
    edges = np.array([logs[0], *knots, logs[-1]])
    runs = np.clip(logs[:, None] - edges[:-1], 0, np.diff(edges))
    design = np.column_stack([np.ones(len(logs)), runs])
    start, *slopes = np.linalg.lstsq(design * weights[:, None], heights * weights)[0]
    rises = np.maximum(slopes, _FLAT / np.ptp(logs))
    at_edges = start + np.append(0, np.cumsum(rises * np.diff(edges)))
    branches = tuple(
        FrequencyLine(float(edge - height / rise), float(1 / rise))
        for edge, height, rise in zip(edges, at_edges, rises, strict=False)
    )
    found = np.diff(1 - shares, prepend=0, append=1)
    expected = np.maximum(np.diff(ndtr(start + runs @ rises), prepend=0, append=1), 1e-12)
    return Curve(branches, knots, float(2 * count * xlogy(found, found / expected).sum()))


def _has_visible_breaks(curve: Curve) -> bool:
    ratios = np.diff(np.log([branch.deviation for branch in curve.branches]))
    return bool((np.abs(ratios) >= math.log(_VISIBLE)).all())
