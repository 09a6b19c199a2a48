"""The character in each cell of a page: by the network, then by the page's own glyphs, each in context."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from legacy_io.ocr.context import by_columns, in_context
from legacy_io.ocr.glyphs import ALPHABET, FREQUENCIES, PITCH
from legacy_io.ocr.grid import cell_centres
from legacy_io.ocr.network import Floats, Guesses, Ink, Integers, Mask, guess, windows_at
from legacy_io.ocr.straighten import UprightPage

_LEAST_INK = 1.5  # pixels of full ink in a cell that is worth reading
_SMALL_MARKS = [ALPHABET.index(mark) for mark in " .,'\"-_:;!"]
_ZERO_AND_O = [ALPHABET.index("0"), ALPHABET.index("O")]
_FADING_MARKS = {ALPHABET.index("."): 6, ALPHABET.index("-"): 1}  # with their pixels below a cell's centre
_SURE = 0.99

# These weigh the network against the page's own glyphs. They were chosen on pages that the benchmark lacks.
_NETWORK_WEIGHT = 0.9
_GLYPH_WEIGHT = 6
_SHRINKAGE = 0.15
_ROUNDS = 2
_ODD, _SLIGHT, _MOST_CAUTION = 4, 0.25, 2
_FADED = 5e-5  # the likelihood of an empty cell where a point or a minus was struck
_FLOOR = 1e-8  # the network is never surer than this


@dataclass(frozen=True)
class Cells:
    """By row and column: the index of the character read, the chance of each, and the centre (y, x)."""

    labels: Integers
    chances: Floats
    centres: Floats
    leading: float
    typeset_lines: int  # whose typeset part is left blank


def read_cells(page: UprightPage) -> Cells | None:
    """None for a page with no type on it."""
    found = guess(page.ink, page.glyphs)
    glyphs = found.centres[(found.chances[:, 0] < 0.2) & (found.chances.max(1) > 0.4)]
    if not len(glyphs):
        return None
    centres, leading = cell_centres(glyphs, page.ink.shape, page.height)
    insides = windows_at(page.ink, centres.reshape(-1, 2) + np.array([2, 0]), 26, PITCH - 4)
    is_inked = ((insides * (insides > 40)).sum((1, 2)) > 255 * _LEAST_INK).reshape(centres.shape[:2])
    chances, cautious = _chances(page.ink, guess(page.ink, centres[is_inked]), is_inked)
    is_typeset = _is_typeset(chances)
    is_wiped = is_typeset[:, None] & ~_is_printed(chances)
    chances[is_wiped] = cautious[is_wiped] = np.arange(len(ALPHABET)) == 0
    return Cells(_without_litter(chances), cautious, centres, leading, int(is_typeset.sum()))


def _chances(ink: Ink, guesses: Guesses, is_inked: Mask) -> tuple[Floats, Floats]:
    """The chances to read by, and more cautious ones to doubt by."""
    likelihoods = np.full((*is_inked.shape, len(ALPHABET)), _FLOOR)
    likelihoods[..., 0] = 1
    likelihoods[..., list(_FADING_MARKS)] = _FADED
    by_network = (guesses.chances * np.mean(FREQUENCIES) / FREQUENCIES + _FLOOR) ** _NETWORK_WEIGHT
    # One printer's zero is another's letter O, so the network is half believed about which it sees.
    rounds = by_network[:, _ZERO_AND_O]
    by_network[:, _ZERO_AND_O] = np.sqrt(rounds * rounds.max(1, keepdims=True))
    likelihoods[is_inked] = by_network
    chances = in_context(likelihoods)
    shapes = _shapes(ink, guesses.centres)
    for mark, drop in _FADING_MARKS.items():
        faded = _fading(ink, guesses.centres[chances[is_inked, mark] > 0.5] + np.array([drop, 0]))
        likelihoods[..., mark] = faded
        by_network[:, mark] += faded * by_network[:, 0] / by_network[:, 0].max()
    for _ in range(_ROUNDS):
        likeness, oddness = _by_own_glyphs(shapes, chances[is_inked])
        likelihoods[is_inked] = by_network * likeness
        chances = in_context(likelihoods * by_columns(chances))
    # Half a 4 can be a very good 1, though it is unlike the page's other 1s.
    is_digit = np.isin(chances[is_inked].argmax(1), range(1, 11))[:, None]
    likelihoods[is_inked] **= 1 / np.clip(oddness * is_digit / _ODD, 1, _MOST_CAUTION)
    return chances, in_context(likelihoods)


def _fading(ink: Ink, marks: Floats) -> float:
    """Where many of a page's points, or of its minus signs, are weak, some have left no mark at all."""
    if len(marks) < 20:
        return _FADED
    masses = windows_at(ink, marks, 10, 10).sum((1, 2))
    return float(np.clip(0.2 * np.mean(masses < 0.4 * np.median(masses)), _FADED, 0.012))


def _shapes(ink: Ink, centres: Floats) -> Floats:
    """Each glyph's pixels around its true centre, scaled so that faint and heavy ones compare."""
    y, x = np.mgrid[-11.5:11:1.5, -8:7.5:1.5]
    soft = ndimage.gaussian_filter(ink, 0.7, truncate=3)
    places = np.array([centres[:, :1] + y.ravel(), centres[:, 1:] + x.ravel()])
    pixels = ndimage.map_coordinates(soft, places, np.float32, 1)
    shapes: Floats = pixels / (np.linalg.norm(pixels, axis=1, keepdims=True) + 255)
    return shapes


def _by_own_glyphs(shapes: Floats, chances: Floats) -> tuple[Floats, Floats]:
    """How like each cell is to the average of the other cells read as each character (Mahalanobis).

    Also its squared distance from the nearest average, as a multiple of the usual one.
    """
    labels = chances.argmax(1)
    members = np.eye(len(ALPHABET))[labels] * (chances.max(1, keepdims=True) > 0.8)
    counts = members.sum(0)
    means = members.T @ shapes / np.maximum(counts, 1)[:, None]
    residuals = shapes - means[labels]
    # On a spotless page even a slight difference is unusual, and means nothing.
    is_marked = (np.linalg.norm(residuals, axis=1) > _SLIGHT) & (counts[labels] > 2)
    residuals = residuals[members[:, 1:].any(1) & (counts[labels] > 2)]
    if len(residuals) < 20:
        return np.ones_like(chances), np.ones((len(chances), 1))
    covariance = residuals.T @ residuals / len(residuals)
    ridge = _SHRINKAGE * (1 + 300 / len(residuals)) * covariance.diagonal().mean() + 1e-6
    whitening = np.linalg.inv(np.linalg.cholesky(covariance + ridge * np.eye(len(covariance)))).T
    shapes, means = shapes @ whitening, means @ whitening
    squares = np.square(shapes).sum(1)[:, None] - 2 * shapes @ means.T + np.square(means).sum(1)
    # Take the cell itself out of its average, and allow for the noise in an average of few.
    others = counts - members
    squares *= np.square(counts / np.maximum(others, 1)) * others / (others + 1)
    is_known = (others >= 2) & (np.arange(len(ALPHABET)) > 0)
    usual = max(float(np.median(squares[(members > 0) & is_known])), 1.0)
    distances = np.log(np.maximum(squares / usual, 0.2))
    nearest = np.where(is_known, distances, np.inf).min(1, keepdims=True)
    # A character that the page shows nowhere else has a chance only where the glyph is like no other.
    distances = np.where(is_known, distances, np.maximum(np.log(2.5), nearest + 0.2))
    distances[:, 0] = nearest[:, 0] + 0.15
    likeness: Floats = np.exp(-np.minimum(_GLYPH_WEIGHT * (distances - nearest), 8))
    return likeness, np.exp(nearest) * is_marked[:, None]


def _is_typeset(chances: Floats) -> Mask:
    """A report's own prose does not fit the grid, and comes out as doubtful small letters, and often m."""
    labels = chances.argmax(2)
    counts = (labels > 0).sum(1)
    small = (labels >= ALPHABET.index("a")).sum(1)
    doubtful = ((labels > 0) & (chances.max(2) < _SURE) | (labels == ALPHABET.index("m"))).sum(1)
    is_typeset: Mask = (small > np.maximum(0.3 * counts, 2)) & (doubtful > 0.25 * counts)
    return is_typeset


def _is_printed(chances: Floats) -> Mask:
    """The runs of words that are plainly the printer's, which may stand beside a typeset label or note."""
    labels = chances.argmax(2)
    runs, count = ndimage.label(ndimage.maximum_filter1d(labels > 0, 3, axis=1), [[0] * 3, [1] * 3, [0] * 3])
    is_plain = (labels < ALPHABET.index("a")) & (chances.max(2) > 0.9)
    sizes, plain = (
        np.bincount(runs[cells], minlength=count + 1) for cells in (labels > 0, (labels > 0) & is_plain)
    )
    is_printed: Mask = ((plain >= 0.85 * sizes) & (sizes > 1))[runs]
    return is_printed


def _without_litter(chances: Floats) -> Integers:
    """Each cell's likeliest character, but for the paper's edges and for lone marks outside the text."""
    labels: Integers = chances.argmax(2)
    is_plain = ~np.isin(labels, _SMALL_MARKS) & (chances.max(2) > _SURE)
    is_lone = ndimage.convolve1d((labels > 0).astype(int), np.ones(5, int), axis=1, mode="constant") < 2
    has_text = is_plain.any(1, keepdims=True)
    words = np.flatnonzero((is_plain & ~is_lone).any(0))
    rows, columns = np.arange(len(labels)), np.arange(labels.shape[1])
    is_outside = (columns < words[0] - 1) | (columns > words[-1] + 1) if len(words) else False
    labels[is_lone & ~is_plain & (is_outside | ~has_text)] = 0
    if len(lines := np.flatnonzero(has_text)):
        labels[(rows < lines[0] - 2) | (rows > lines[-1] + 2)] = 0
    return labels
