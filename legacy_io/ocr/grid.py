"""The printer's grid of cells, followed from word to word: paper stretches, and pages are pasted up."""

import numpy as np

from legacy_io.ocr.glyphs import PITCH
from legacy_io.ocr.network import Floats, Integers

_USUAL_LEADING = 10 / 6  # in pitches, at 10 characters and 6 lines to the inch
_SAME_ROW = 0.72 * PITCH
_LONGEST_PIECE = 8  # characters that share one measure of the grid's phase


def cell_centres(glyphs: Floats, shape: tuple[int, ...], height: float) -> tuple[Floats, float]:
    """The centre (y, x) of each cell of a page, by row and column, and the distance between two lines."""
    rows = _rows(glyphs)
    leading = _leading(rows, max(PITCH, 0.9 * height))
    columns = np.arange(shape[1] // PITCH + 1) * float(PITCH)
    levels = _levels(rows, columns, leading, shape[0])
    middles, offsets, counts = _pieces(rows)
    centres = np.empty((*levels.shape, 2))
    for row, level in enumerate(levels):
        squares = (2 * (level[:, None] - middles[:, 0])) ** 2 + (columns[:, None] - middles[:, 1]) ** 2
        weights = counts / (squares + (4 * PITCH) ** 2) ** 3
        centres[row] = np.c_[level, columns + weights @ offsets / weights.sum(1)]
    return centres, leading


def _rows(glyphs: Floats) -> list[Floats]:
    """From left to right, each glyph joins the row that is nearest where it has got to."""
    levels = np.full(len(glyphs), np.inf)
    rows: list[list[Floats]] = []
    for glyph in glyphs[np.argsort(glyphs[:, 1])]:
        distances = abs(levels[: len(rows) + 1] - glyph[0])
        if distances[nearest := int(distances.argmin())] < _SAME_ROW:
            rows[nearest].append(glyph)
            levels[nearest] += (glyph[0] - levels[nearest]) / min(len(rows[nearest]), 4)
        else:
            levels[len(rows)] = glyph[0]
            rows.append([glyph])
    return sorted(map(np.array, rows), key=lambda row: float(np.median(row[:, 0])))


def _leading(rows: list[Floats], size: float) -> float:
    """The distance that divides the gaps between the rows best."""
    gaps = np.diff([np.median(row[:, 0]) for row in rows if len(row) > 2])
    trials = np.arange(1.15, 2.4, 0.005) * size
    fits = (np.cos(2 * np.pi * gaps / trials[:, None]) / np.maximum(gaps / size / _USUAL_LEADING, 1)).sum(1)
    return float(trials[np.argmax(fits - abs(np.log(trials / size / _USUAL_LEADING)))])


def _levels(rows: list[Floats], columns: Floats, leading: float, height: int) -> Floats:
    """The y of each line at each column. Lines with no glyph are put in: they may hold dashes or points."""
    found: list[Floats] = []
    middles: list[float] = []
    for row in sorted(rows, key=len, reverse=True):
        middle = float(np.median(row[:, 0]))
        # A few marks between two lines are no line.
        if all(abs(middle - other) > (0.6 if len(row) > 2 else 0.8) * leading for other in middles):
            weights = 1 / ((columns[:, None] - row[:, 1]) ** 2 + (4 * PITCH) ** 2) ** 2
            found.append(weights @ row[:, 0] / weights.sum(1))
            middles.append(middle)
    order = np.argsort(middles)
    levels = [found[order[0]] - leading * n for n in range(int(min(middles) / leading), -1, -1)]
    for gap, index in zip(np.diff(np.sort(middles)), order[1:], strict=True):
        levels += list(np.linspace(levels[-1], found[index], round(gap / leading) + 1)[1:])
    levels += [levels[-1] + leading * n for n in range(1, int((height - max(middles)) / leading) + 1)]
    return np.array(levels)


def _pieces(rows: list[Floats]) -> tuple[Floats, Floats, Integers]:
    """The middle of each word or piece of one, how far it stands off a rigid grid, and its length."""
    pieces = [
        piece
        for row in rows
        for word in np.split(row, np.flatnonzero(np.diff(row[:, 1]) > 2.4 * PITCH) + 1)
        for piece in np.array_split(word, -(-len(word) // _LONGEST_PIECE))
    ]
    middles = np.array([piece.mean(0) for piece in pieces])
    phases = np.array([np.exp(2j * np.pi * piece[:, 1] / PITCH).sum() for piece in pieces])
    counts = np.array([len(piece) for piece in pieces])
    return middles, _unwrapped(np.angle(phases) * PITCH / (2 * np.pi), middles, abs(phases)), counts


def _unwrapped(offsets: Floats, middles: Floats, strengths: Floats) -> Floats:
    """A phase is known only within a cell. Each takes the rest from its best neighbour (Prim's tree)."""
    costs, parents = np.full(len(offsets), np.inf), np.zeros(len(offsets), int)
    is_open = np.ones(len(offsets), bool)
    newest = int(strengths.argmax())
    for _ in range(len(offsets) - 1):
        is_open[newest], costs[newest] = False, np.inf
        steps = (offsets - offsets[newest] + PITCH / 2) % PITCH - PITCH / 2
        cost = np.hypot(*(middles - middles[newest]).T) + 6 * steps**2 + 200 / (strengths + 0.1)
        cost += 200 / (strengths[newest] + 0.1)
        is_nearer = is_open & (cost < costs)
        costs[is_nearer], parents[is_nearer] = cost[is_nearer], newest
        newest = int(costs.argmin())
        offsets[newest] -= PITCH * round((offsets[newest] - offsets[parents[newest]]) / PITCH)
    return offsets
