"""The last digits of a few values, from all the numbers of a page that hang on them."""

from collections.abc import Callable

import numpy as np

from aquadeck.tasks.validate.causes.excerpt import Excerpt
from models.numerics.arrays import Floats

_REWEIGHTINGS = 12
_STEPS = 2


def effects_of(steps: Floats, start: Floats, rerun: Callable[[Floats], Floats]) -> Floats:
    """Cells by values: how far a step in each value moves each number."""
    base = rerun(start)
    with np.errstate(all="ignore"):
        moved = np.array([rerun(start + step) - base for step in np.diag(steps)])
    effects: Floats = np.where(np.isfinite(moved), moved, 0.0).reshape(len(steps), len(base)).T
    return effects


def fitted(
    excerpt: Excerpt, start: Floats, steps: Floats, effects: Floats, rerun: Callable[[Floats], Floats]
) -> Floats:
    """Least squares in last digits, reweighted so that a misread number has no say.

    A value that no number fixes stays where it is, as each step costs as much as half a last digit.
    """
    slopes, moved = effects / excerpt.unit[:, None], np.zeros(len(start))
    for _ in range(_STEPS):
        with np.errstate(all="ignore"):
            misses = (excerpt.printed - rerun(start + moved * steps)) / excerpt.unit
        used = np.isfinite(misses) & slopes.any(axis=1)
        misses, rows = misses[used] + slopes[used] @ moved, slopes[used]
        for scale in np.geomspace(max(np.abs(misses).max(initial=1), 1), 1, _REWEIGHTINGS):
            weights = 1 / np.hypot(1, (misses - rows @ moved) / scale)
            matrix = np.vstack([rows * weights[:, None], 0.5 * np.eye(len(start))])
            moved = np.linalg.lstsq(matrix, np.append(misses * weights, 0 * moved), rcond=None)[0]
    return start + moved * steps
