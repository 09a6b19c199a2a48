"""A scan to its transcription, one page at a time."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np
from PIL import Image
from scipy import ndimage

from legacy_io.ocr.characters import read_cells
from legacy_io.ocr.glyphs import ALPHABET, PITCH
from legacy_io.ocr.network import Floats, Integers
from legacy_io.ocr.pages import ScanFile
from legacy_io.ocr.straighten import Straightening, upright
from legacy_io.ocr.transcription import PAGE_BREAK, Doubt, LinePosition, Progress, Transcription
from models.core.provenance import file_error

_DOUBTED, _DOUBTED_IF_WORN = 0.003, 0.0003  # the chance at which another character is listed
_MOST_ALTERNATIVES = 4
_ANCHOR_STEP = 12  # columns
_WORN, _HARD_TO_READ = 0.003, 0.2  # shares of a page's characters that are doubted


@dataclass
class _Page:
    """Lines and columns count from 0 here."""

    straightening: Straightening | None = None
    lines: list[str] = field(default_factory=list)
    alternatives: dict[tuple[int, int], str] = field(default_factory=dict)
    anchors: list[Floats] = field(default_factory=list)
    leading: float = 0
    typeset_lines: int = 0
    origin: float = 0  # where column 0 truly is, in columns from the edge of the paper


def read_pages(scan: ScanFile, progress: Progress | None = None) -> Transcription:
    count = scan.page_count()
    indices = progress(range(count), count) if progress else range(count)
    pages = [_read_page(scan.page(index)) for index in indices]
    if not any(page.lines for page in pages):
        raise file_error(scan.name, "shows no text in a printer's or a typewriter's fixed columns")
    lines: list[str] = []
    doubts, positions, warnings = [], {}, []
    for number, (page, margin) in enumerate(zip(pages, _margins(pages), strict=True), 1):
        lines += [PAGE_BREAK] * (number > 1)
        first = len(lines) + 1
        lines += [(" " * -margin + line[max(margin, 0) :]).rstrip() for line in page.lines]
        for (row, column), others in page.alternatives.items():
            if column >= margin:
                character = page.lines[row][column : column + 1] or " "
                doubts.append(Doubt(first + row, column - margin + 1, character, others))
        for row, centres in enumerate(page.anchors):
            anchors = [(n * _ANCHOR_STEP - margin + 1, x, y) for n, (y, x) in enumerate(centres.tolist())]
            if anchors:
                positions[first + row] = LinePosition(number, anchors, PITCH, page.leading)
        if page.typeset_lines:
            warnings.append(f"page {number}: typeset text is not read ({page.typeset_lines} of its lines)")
        if not page.lines:
            warnings.append(f"page {number} shows no text in fixed columns, and is left out")
        elif len(page.alternatives) > _HARD_TO_READ * len("".join(page.lines).replace(" ", "")):
            warnings.append(f"page {number} is hard to read; check its text against the image")
    render = partial(_page_image, scan, [page.straightening for page in pages])
    return Transcription(scan.name, lines, doubts, warnings, positions, render)


def _margins(pages: list[_Page]) -> list[int]:
    """Each page's column 1: the pages are laid edge on edge, and cut at the leftmost type."""
    origin = next(page.origin for page in pages if page.lines)
    shifts = [round(page.origin - origin) for page in pages]
    leftmost = min(
        len(line) - len(line.lstrip()) + shift
        for page, shift in zip(pages, shifts, strict=True)
        for line in page.lines
        if line
    )
    return [leftmost - shift for shift in shifts]


def _page_image(scan: ScanFile, straightenings: Sequence[Straightening | None], number: int) -> Image.Image:
    image, straightening = scan.page(number - 1), straightenings[number - 1]
    return straightening.of(image) if straightening else image


def _read_page(image: Image.Image) -> _Page:
    if (page := upright(image)) is None or (cells := read_cells(page)) is None:
        return _Page()
    labels = cells.labels
    if not len(filled := np.flatnonzero(labels.any(1))):
        return _Page()
    rows = slice(filled[0], filled[-1] + 1)
    lines = ["".join(ALPHABET[label] for label in row).rstrip() for row in labels[rows]]
    alternatives = _alternatives(labels[rows], cells.chances[rows])
    anchors = [
        row[: len(line) : _ANCHOR_STEP].round(1) for row, line in zip(cells.centres[rows], lines, strict=True)
    ]
    # Straightening widens the image on both sides.
    paper = image.size[page.straightening.quarters % 2] * page.straightening.scale
    columns = np.nonzero(labels)[1]
    offset = np.median(cells.centres[labels > 0, 1] - columns * PITCH) - (page.ink.shape[1] - paper) / 2
    return _Page(
        page.straightening,
        lines,
        alternatives,
        anchors,
        cells.leading,
        cells.typeset_lines,
        float(offset) / PITCH,
    )


def _alternatives(labels: Integers, chances: Floats) -> dict[tuple[int, int], str]:
    """The other characters that each cell may hold, by row and column."""
    others = chances * (np.arange(len(ALPHABET)) != labels[..., None])
    # Far from any character, a doubt is about a speck.
    others[~ndimage.maximum_filter1d(labels > 0, 3, axis=1)] = 0
    # The height of a ruled line changes nothing.
    others[labels == ALPHABET.index("-"), ALPHABET.index("_")] = 0
    # On a worn page the reader is surer than it should be.
    is_worn = (others.max(2) > _DOUBTED).sum() > _WORN * np.count_nonzero(labels) + 5
    least = _DOUBTED_IF_WORN if is_worn else _DOUBTED
    alternatives = {}
    for row, column in np.argwhere(others.max(2) > least).tolist():
        cell = others[row, column]
        likeliest = np.argsort(-cell)[:_MOST_ALTERNATIVES]
        alternatives[row, column] = "".join(ALPHABET[label] for label in likeliest if cell[label] > least)
    return alternatives
