"""What a report or a letter puts around a deck: line numbers, a margin, captions and page numbers."""

import re
from collections.abc import Callable
from itertools import groupby

from aquadeck.registry.program import Case
from legacy_io.cards.deck import has_line_numbers
from legacy_io.cards.reading import MISPLACED, Reading
from legacy_io.cards.text import Text
from legacy_io.ocr.transcription import PAGE_BREAK
from models.core.provenance import InputError

ReadCards = Callable[[list[str]], tuple[Case, Reading]]

_MAX_MARGIN = 16
_CAPTION = re.compile(r" *(?:TABLE|FIGURE|FIG\.|APPENDIX|ATTACHMENT|EXHIBIT|LISTING)\b", re.IGNORECASE)
_PAGE_NUMBER = re.compile(r" {20,}(?:PAGE |[A-Z]-|- ?)?\d{1,3}(?: ?-)?", re.IGNORECASE)


def strip_line_numbers(text: Text) -> list[str]:
    if not has_line_numbers(text.lines):
        return []
    lines = [re.sub(r"^\s*\d+: ?", "", line) for line in text.lines if line.strip(" `\f")]
    text.lines = [
        "" if re.fullmatch(r"\(blank(?: card)?\)", line.strip().lower()) else line for line in lines
    ]
    return [f"{text.name}: line numbers removed"]


def strip_margin(text: Text, read: ReadCards) -> list[str]:
    """A deck that was listed or mailed may have every card indented alike."""
    margin = _margin(text.lines)
    widths = range(min(margin, _MAX_MARGIN) + 1) if margin else ()
    clean = [width for width in widths if _reads_cleanly([line[width:] for line in text.lines], read)]
    if len(clean) != 1 or not clean[0]:
        return []
    text.lines = [line[clean[0] :] for line in text.lines]
    return [f"{text.name}: a margin of {clean[0]} removed from every card"]


def captions(lines: list[str]) -> list[int]:
    """The indices of the captions and page numbers, and of the blank lines that set them off.

    Each stands at the top or the foot of a page, with a blank line between it and the deck.
    """
    found = []
    for _, indices in groupby(range(len(lines)), lambda index: lines[index] == PAGE_BREAK):
        blocks = [list(block) for _, block in groupby(indices, lambda index: not lines[index])]
        for end, inner in ((0, 1), (-1, -2)):
            while len(blocks) > 2 and _is_caption([lines[index] for index in blocks[end]]):
                found += blocks.pop(inner) + blocks.pop(end)
    return sorted(found)


def align_scan(text: Text, read: ReadCards) -> list[str]:
    """A scan does not show where column 1 is, and its pages may lie differently on the glass."""
    pages = [list(page) for is_break, page in groupby(text.lines, PAGE_BREAK.__eq__) if not is_break]
    scanned = [line for page in pages for line in page]
    margin = _margin(scanned)
    together = [line[margin:] for line in scanned]
    apart = [line[_margin(page) :] for page in pages for line in page]
    text.lines = together
    if _reads_cleanly(together, read):
        advice = "the pages are lined up by the paper's edge; check the columns where a page starts"
        return [f"{text.name}: {advice}"] * (apart != together)
    if apart != together and _reads_cleanly(apart, read):
        text.lines = apart
        return [f"{text.name}: each page's leftmost character put in column 1"]
    indented = {width: [" " * width + line for line in together] for width in range(1, _MAX_MARGIN)}
    clean = [width for width, lines in indented.items() if _reads_cleanly(lines, read)]
    if len(clean) != 1:
        return []
    text.lines = indented[clean[0]]
    return [f"{text.name}: the leftmost character put in column {clean[0] + 1}"]


def _is_caption(block: list[str]) -> bool:
    return bool(len(block) <= 4 and _CAPTION.match(block[0])) or all(map(_PAGE_NUMBER.fullmatch, block))


def _margin(lines: list[str]) -> int:
    return min((len(line) - len(line.lstrip(" ")) for line in lines if line.strip()), default=0)


def _reads_cleanly(cards: list[str], read: ReadCards) -> bool:
    try:
        _, reading = read(cards)
    except InputError:
        return False
    return not reading.faults and not any(warning.kind in MISPLACED for warning in reading.warnings)
