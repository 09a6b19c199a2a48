"""A validation as one HTML file: the printout itself, or its scan, with each number marked."""

import io
from base64 import b64encode
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

from aquadeck.outputs.html import render
from aquadeck.tasks.validate.marks import Mark, MarkedPrintout
from aquadeck.tasks.validate.verdicts import WORDS, Verdict
from aquadeck.version import __version__
from legacy_io.ocr.transcription import Box, Transcription
from legacy_io.printout.lines import Printout

if TYPE_CHECKING:
    from PIL.Image import Image

# A browser takes about a second for each 50,000 marks, and a page's image is half a megabyte.
_MAX_LINES = 8000
_MAX_IMAGES = 30
_MAX_CROPS = 400
_ATTENTION = (Verdict.DIFFERENT, Verdict.UNREADABLE, Verdict.MISREAD)  # the gravest first


class _TextLine(NamedTuple):
    number: int  # from 1
    pieces: list[tuple[str, Mark | None]]
    opens_page: bool
    skipped: int  # lines that are left out before it


class _Sheet(NamedTuple):
    """A scanned page, with each mark's left, top, width and height in percent."""

    number: int
    image: str
    boxes: list[tuple[Mark, list[float]]]


class _Crop(NamedTuple):
    mark: Mark
    image: str
    read: str


def marked_page(marked: MarkedPrintout | None, **summary: object) -> str:
    printout = marked.printout if marked else Printout("", [], [])
    shown, marks = _shown(marked) if marked else ([], [])
    sheets, crops = _images(printout, printout.transcription, marks) if printout.transcription else ([], [])
    return render(
        __file__,
        "marked_page.html",
        version=__version__,
        words=WORDS,
        lines=_lines(printout, shown, marks),
        shown=set(map(printout.line_number, shown)),
        left_out=len(printout.raw) + printout.left_out - len(shown),
        sheets=sheets,
        crops=crops,
        pages=printout.transcription.page_count if printout.transcription else 0,
        **summary,
    )


def _shown(marked: MarkedPrintout) -> tuple[list[int], list[Mark]]:
    """The lines to show, and their marks. Of a long printout, the samples that need attention come first."""
    count = len(marked.printout.raw)
    if count <= _MAX_LINES:
        return list(range(count)), [mark for part in marked.parts for mark in marked.marks(part)]
    lines: list[int] = []
    marks: list[Mark] = []
    for part in sorted(
        marked.parts,
        key=lambda part: min((_rank(pair.judgement.verdict) for pair in part.pairs), default=len(_ATTENTION)),
    ):
        if len(lines) < _MAX_LINES:
            lines += [line for span in part.spans for line in span][:_MAX_LINES]
            marks += marked.marks(part)
    return sorted(lines), marks


def _rank(verdict: Verdict) -> int:
    return _ATTENTION.index(verdict) if verdict in _ATTENTION else len(_ATTENTION)


def _lines(printout: Printout, shown: Sequence[int], marks: Sequence[Mark]) -> Iterator[_TextLine]:
    by_line: dict[int, list[Mark]] = {}
    for mark in marks:
        by_line.setdefault(mark.line, []).append(mark)
    before = 0
    for line in shown:
        text, end = printout.raw[line].rstrip().replace("\f", "\0"), 0
        pieces: list[tuple[str, Mark | None]] = []
        for mark in sorted(by_line.get(line, ()), key=lambda mark: (mark.start, _rank(mark.verdict))):
            if mark.start >= end:
                pieces += [(text[end : mark.start], None), (text[mark.start : mark.stop], mark)]
                end = mark.stop
        pieces = [(piece.replace("\0", ""), mark) for piece, mark in [*pieces, (text[end:], None)]]
        number = printout.line_number(line)
        yield _TextLine(number, pieces, "\f" in printout.raw[line], number - before - 1)
        before = number


def _images(
    printout: Printout, scan: Transcription, marks: Sequence[Mark]
) -> tuple[list[_Sheet], list[_Crop]]:
    """The pages with their marks, and a crop of each number that is doubted or does not agree."""
    by_page: dict[int, list[tuple[Mark, Box]]] = {}
    for mark in sorted(marks, key=lambda mark: (_rank(mark.verdict), mark.line, mark.start)):
        if box := scan.box(mark.line + 1, mark.start + 1, mark.stop):
            by_page.setdefault(box.page, []).append((mark, box))
    pages = dict.fromkeys([*by_page, *range(1, scan.page_count + 1)]) if scan.render else {}
    sheets: list[_Sheet] = []
    crops: list[_Crop] = []
    for page in list(pages)[:_MAX_IMAGES]:
        image, boxes = scan.page_image(page), []
        for mark, (_, left, top, right, bottom) in by_page.get(page, ()):
            sides = (left, top, right - left, bottom - top)
            boxes.append(
                (mark, [100 * side / whole for side, whole in zip(sides, image.size * 2, strict=True)])
            )
            is_doubted = any(
                mark.start <= column < mark.stop for column in printout.doubts.get(mark.line, ())
            )
            if mark.verdict in _ATTENTION or is_doubted:
                margin = (right - left) // max(mark.stop - mark.start, 1)  # a column, for a lost sign
                crop = image.crop((left - margin, top - 2, right + margin, bottom + 2))
                crops.append(_Crop(mark, _embedded(crop), printout.raw[mark.line][mark.start : mark.stop]))
        sheets.append(_Sheet(page, _embedded(image), boxes))
    crops.sort(key=lambda crop: (_rank(crop.mark.verdict), crop.mark.line))
    return sorted(sheets, key=lambda sheet: sheet.number), crops[:_MAX_CROPS]


def _embedded(image: "Image") -> str:
    file = io.BytesIO()
    image.convert("L").save(file, "JPEG", quality=70)
    return "data:image/jpeg;base64," + b64encode(file.getvalue()).decode()
