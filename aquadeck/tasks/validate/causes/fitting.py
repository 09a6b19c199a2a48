"""The last digits of a few values, from all the numbers of a page that hang on them."""

import numpy as np

from models.numerics.arrays import Floats

_REWEIGHTINGS = 8
_MISREAD = 10  # last digits, beyond which a miss weighs less


def least_squares(slopes: Floats, misses: Floats, moves: Floats) -> Floats:
    """Better `moves` of the values, reweighted so that a misread number has no say.

    `misses` are how far the numbers are from the page after those moves, in last digits, and `slopes` how far
    a unit of each move takes them. A unit costs half a last digit, so a value that no number fixes stays.
    """
    used = np.isfinite(misses) & slopes.any(axis=1)
    rows, wanted = slopes[used], misses[used] + slopes[used] @ moves
    for scale in np.geomspace(
        np.abs(misses[used]).max(initial=_MISREAD), _MISREAD, _REWEIGHTINGS if len(rows) else 0
    ):
        weights = 1 / np.hypot(1, (wanted - rows @ moves) / scale)
        matrix = np.vstack([rows * weights[:, None], 0.5 * np.eye(len(moves))])
        moves = np.linalg.lstsq(matrix, np.append(wanted * weights, 0 * moves), rcond=None)[0]
    return moves
