"""A scanned page to an upright, level image of its ink, with its characters PITCH pixels apart."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from PIL import Image, ImageOps
from scipy import fft, ndimage, spatial

from legacy_io.ocr.glyphs import ALPHABET, PITCH
from legacy_io.ocr.network import Floats, Guesses, Ink, Integers, guess

_SURVEY_SIDE = 2600  # pixels of the copy on which skew and pitch are measured
_MAX_SKEW = 12  # degrees
_MIN_HEIGHT = 5  # pixels of a capital
_MAX_PIXELS = 25_000_000
_MIN_GLYPHS = 4
_SAMPLE = 200  # glyphs that decide which way up a page is
_CLEARLY_TYPE, _HARDLY_TYPE = 0.7, 0.3  # shares of the sample that the network is sure of


@dataclass(frozen=True)
class Straightening:
    """What makes a page upright: quarter turns, then degrees, both anticlockwise, and a scale."""

    is_negative: bool
    quarters: int
    degrees: float
    scale: float

    def of(self, page: Image.Image) -> Image.Image:
        page = ImageOps.invert(page) if self.is_negative else page
        size = max(round(page.width * self.scale), 1), max(round(page.height * self.scale), 1)
        page = page.resize(size, Image.Resampling.BICUBIC).rotate(90 * self.quarters, expand=True)
        return page.rotate(self.degrees, Image.Resampling.BICUBIC, expand=True, fillcolor=_median(page))


@dataclass(frozen=True)
class UprightPage:
    straightening: Straightening
    ink: Ink
    glyphs: Floats  # the centres (y, x) of what has the size of a character
    height: float  # of a capital


def upright(page: Image.Image) -> UprightPage | None:
    """None for a page with no type on it."""
    best, best_share = None, _HARDLY_TYPE
    for straightening, height in _candidates(page):
        if page.width * page.height * straightening.scale**2 <= _MAX_PIXELS:
            found, share = _right_way_up(page, straightening, height)
            if share > best_share:
                best, best_share = found, share
            if share > _CLEARLY_TYPE:
                break
    return best


def _candidates(page: Image.Image) -> Iterator[tuple[Straightening, float]]:
    """Ways to level the page, the likeliest first, each with the height of a capital afterwards."""
    finest = math.ceil(max(page.size) / _SURVEY_SIDE)
    # On a coarser copy, the dots of a matrix printer run together.
    for factor in (finest, 2 * finest, 3 * finest):
        small = page.reduce(factor)
        is_negative = bool(_median(small) < min(100, np.asarray(small).mean()))
        ink = _ink(ImageOps.invert(small) if is_negative else small)
        boxes = _boxes(ink)
        heights, widths = boxes[:, 1] - boxes[:, 0], boxes[:, 3] - boxes[:, 2]
        # Capitals are taller than wide, unless they run together.
        for quarters in (0, 1) if _usual_size(heights, widths) >= _usual_size(widths, heights) else (1, 0):
            turned = np.c_[ink.shape[1] - boxes[:, [3, 2]], boxes[:, :2]] if quarters else boxes
            if measures := _skew_and_pitch(np.rot90(ink, quarters), turned):
                degrees, pitch, height = measures
                yield (
                    Straightening(is_negative, quarters, degrees, PITCH / pitch / factor),
                    height * PITCH / pitch,
                )


def _right_way_up(
    page: Image.Image, straightening: Straightening, height: float
) -> tuple[UprightPage, float]:
    """The page, and the share of its glyphs that the network is sure of."""
    ink = _ink(straightening.of(page))
    _wipe_frames(ink)
    glyphs = _glyph_centres(ink, height)
    if len(glyphs) < _MIN_GLYPHS:
        return UprightPage(straightening, ink, glyphs, height), 0
    flipped = replace(straightening, quarters=straightening.quarters + 2)
    pages = (
        UprightPage(straightening, ink, glyphs, height),
        UprightPage(flipped, ink[::-1, ::-1], ink.shape - glyphs, height),
    )
    samples = [guess(way.ink, way.glyphs[:: math.ceil(len(glyphs) / _SAMPLE)]) for way in pages]
    shares = [_legible_share(sample) for sample in samples]
    return pages[int(np.argmax(shares))], float(max(shares))


def _legible_share(sample: Guesses) -> float:
    """Round glyphs and bars do not count, since they read as well on their sides."""
    counts = sample.chances[:, [ALPHABET.index(character) for character in "0OoD-_"]].sum(1) < 0.5
    is_legible = (sample.chances[:, 1:].max(1) > 0.7) & ~sample.is_upside_down
    return float((is_legible & counts).sum() / (counts.sum() + 1))


def _median(image: Image.Image) -> int:
    counts = np.cumsum(image.histogram())
    return int(np.searchsorted(counts, counts[-1] / 2))


def _ink(image: Image.Image) -> Ink:
    """Darkness against the paper nearby, so that shadows, green bars and black borders drop out."""
    closed = ndimage.grey_closing(np.asarray(image.reduce(2)), (7, 7))
    # Nothing is read on the rim of a black border or hole.
    closed[ndimage.minimum_filter(closed, 5) < 0.5 * _median(image)] = 0
    paper = np.asarray(Image.fromarray(closed).resize(image.size, Image.Resampling.BILINEAR), np.float32)
    dark = (paper - np.asarray(image)) / np.maximum(paper, 0.6 * _median(image) + 1) * (paper > 0)
    sample = dark[::3, ::3]
    floor = float(np.median(sample))
    strokes = sample[sample > floor + max(0.12, 4 * (floor - float(np.quantile(sample, 0.16))))]
    full = float(np.quantile(strokes, 0.85)) if len(strokes) else 1.0
    ink: Ink = ((dark - floor) * (255 / max(full - floor, 0.1))).clip(0, 255).astype(np.uint8)
    return ink


def _wipe_frames(ink: Ink) -> None:
    """Wipe upright rules and the level ones that join them. A level one alone may be underscores."""
    labels, _ = ndimage.label(ink > 60, np.ones((3, 3)))
    for label, (rows, columns) in enumerate(ndimage.find_objects(labels), 1):
        if rows.stop - rows.start > 5 * PITCH:
            patch = labels[rows, columns] == label
            for line in ((3 * PITCH + 1, 1), (1, 3 * PITCH + 1)):
                rule = ndimage.maximum_filter(ndimage.minimum_filter(patch, line), (line[0] + 4, line[1] + 4))
                ink[rows, columns][rule] = 0


def _boxes(ink: Ink) -> Integers:
    """The top, bottom, left and right of each patch of ink."""
    labels, _ = ndimage.label(ink > 90, np.ones((3, 3)))
    boxes = [
        (rows.start, rows.stop, columns.start, columns.stop) for rows, columns in ndimage.find_objects(labels)
    ]
    return np.array(boxes, int).reshape(-1, 4)


def _usual_size(sizes: Integers, others: Integers) -> float:
    """The commonest size of a patch, with little weight on specks and none on rules and borders."""
    is_compact = (sizes >= _MIN_HEIGHT) & (sizes < 8 * others) & (others < 8 * sizes)
    logs = np.log(np.sort(sizes[is_compact]))
    counts = np.searchsorted(logs, logs + 0.12) - np.searchsorted(logs, logs - 0.12)
    if not (counts >= _MIN_GLYPHS).any():
        return 0
    return float(np.exp(logs[np.argmax(counts * (counts >= _MIN_GLYPHS) * np.exp(logs))]))


def _skew_and_pitch(ink: Ink, boxes: Integers) -> tuple[float, float, float] | None:
    """The skew in degrees, and the pitch and a capital's height in pixels."""
    heights = boxes[:, 1] - boxes[:, 0]
    if not (height := _usual_size(heights, boxes[:, 3] - boxes[:, 2])):
        return None
    boxes = boxes[abs(heights / height - 1) < 0.25]
    y, x = boxes[:, :2].mean(1), boxes[:, 2:].mean(1)

    def sharpness(degrees: float) -> float:
        levels = (y - x * math.tan(math.radians(degrees))) * 8 / height
        counts = np.bincount((levels - levels.min()).astype(int) + 4, minlength=int(np.ptp(levels)) + 9)
        return float(np.square(ndimage.gaussian_filter1d(counts.astype(float), 1)).sum())

    degrees = max(sorted(np.arange(-_MAX_SKEW, _MAX_SKEW, 0.15), key=abs), key=sharpness)
    degrees = max(degrees + np.arange(-0.15, 0.15, 0.015), key=sharpness)
    # The pitch is the strongest period along the lines. Their powers are summed, so their phases may differ.
    slope = math.tan(math.radians(degrees))
    bands = ((y - x * slope) // (2 * height)).astype(int)
    profiles = np.zeros((np.ptp(bands) + 1, ink.shape[1]), np.float32)
    for band, (top, bottom, left, right) in zip(bands - bands.min(), boxes, strict=True):
        profiles[band, left:right] += np.minimum(ink[top:bottom, left:right].sum(0), 100 * height)
    length = fft.next_fast_len(8 * ink.shape[1])
    power = np.square(abs(fft.rfft(profiles, length))).sum(0)
    # A table's columns have strong periods of their own, so neighbouring glyphs say where to look.
    singles = np.c_[y - x * slope, x][boxes[:, 3] - boxes[:, 2] < 1.2 * height]
    shortest, longest = _pitch_range(singles, height)
    first = int(length / longest)
    peak = first + int(np.argmax(power[first : int(length / shortest) + 1]))
    return float(degrees), length / peak / math.cos(math.radians(degrees)), height


def _pitch_range(centres: Floats, height: float) -> tuple[float, float]:
    pairs = spatial.KDTree(centres).query_pairs(1.6 * height, output_type="ndarray")
    down, across = abs(centres[pairs[:, 0]] - centres[pairs[:, 1]]).T
    steps = across[(down < 0.4 * height) & (across > 0.55 * height)]
    if len(steps) < _MIN_GLYPHS:
        return 0.7 * height, 1.35 * height
    return 0.88 * float(np.median(steps)), 1.12 * float(np.median(steps))


def _glyph_centres(ink: Ink, height: float) -> Floats:
    """Characters that touch are parted. Sprocket holes, which are larger than any character, are wiped."""
    centres = []
    for top, bottom, left, right in _boxes(ink).tolist():
        tall, wide = bottom - top, right - left
        if 1.3 * max(height, PITCH) < min(tall, wide) and max(tall, wide) < min(
            1.15 * min(tall, wide), 3 * PITCH
        ):
            ink[top:bottom, left:right] = 0
        elif 0.55 * height < tall < 1.6 * height:
            count = max(round(wide / PITCH), 1)
            centres += [((top + bottom) / 2, left + wide * (n + 0.5) / count) for n in range(count)]
    return np.array(centres).reshape(-1, 2)
