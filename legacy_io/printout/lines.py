"""A printout's lines without carriage control, runs of blanks or the debris of OCR."""

import html
import re
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

import numpy as np

from legacy_io.cards.text import Input, read_text
from legacy_io.ocr.transcription import Doubt, Transcription
from legacy_io.printout.numbers import Number
from models.core.provenance import Diagnostic, InputError, Place
from models.numerics.arrays import Integers

OWN_PAGE = "Added by aquadeck, and no part of the original printout"

_RECORD_LENGTHS = (133, 132, 137, 121, 120, 80)
_SHORT = 1000  # characters, that are squeezed faster without numpy
_PLAIN = str.maketrans("\u2010\u2011\u2012\u2013\u2014\u00b7", "-----.")

_BEFORE_LOST_POINT = re.compile(r"(?<![\w.])\d+(?= \d{3,}(?![\d.]))")
_CONTROLLED = re.compile(r"^[01](?:[ A-Z*%]|$)", re.MULTILINE)
# These patterns start with their fixed characters and then look back, which is many times faster.
_BLANK_FOR_PLUS = {mark: re.compile(rf"{mark} (?<=[0-9.]{mark} )(?=[0-9][0-9](?![0-9.]))") for mark in "ED"}
_TO_BLANK = bytes.maketrans(b"\t\f\v\r", b"    ")
# What to look for, what to replace, and with what. The first spares a clean file the search.
_DEBRIS = [
    (marks, re.compile(pattern, re.MULTILINE), plain)
    for marks, pattern, plain in (
        ("<", r"</?(?:T[ABDHR][A-Z]{0,3}|BR|P|PRE|DIV|SPAN)(?: [^<>\n]{0,200})?/?>", " "),
        ("<", r"</?(?:SU[BP]|B|I|EM|STRONG|CODE)>", ""),
        ("\\", r"\\(?=[^A-Z0-9\n])", ""),
        ("*", r"\*\*(?<![*\w]\*\*)(?=[^*\s])([^*\n]{1,200})\*\*(?!\*)", r"\1"),
        ("#>", r"^ {0,3}(?:#{1,6}|>) ", ""),
        ("|`$", r"[|`$]", " "),
    )
]


@dataclass
class Printout:
    """`lines` are in capitals with single blanks, and stand where they do in the file, as `raw` do."""

    name: str
    lines: list[str]
    raw: list[str]
    notices: list[Diagnostic] = field(default_factory=list)
    transcription: Transcription | None = None  # if the file is a scan
    # Of a long file only some lines are kept: their numbers there, and how many are not.
    numbering: Integers | None = None
    left_out: int = 0

    def line_number(self, line: int) -> int:
        """In the file, from 1."""
        return line + 1 if self.numbering is None else int(self.numbering[: line + 1][-1])

    @cached_property
    def doubts(self) -> dict[int, dict[int, Doubt]]:
        """By line and column, both counted from 0."""
        doubts: dict[int, dict[int, Doubt]] = {}
        for doubt in self.transcription.doubts if self.transcription else ():
            doubts.setdefault(doubt.line - 1, {})[doubt.column - 1] = doubt
        return doubts

    def span(self, line: int, number: Number) -> tuple[int, int]:
        """Where a number of `lines` stands in `raw`."""
        columns = _columns(self.raw[line], self.lines[line])
        return columns[number.start], columns[number.start + len(number.text) - 1] + 1


@lru_cache(maxsize=64)
def _columns(raw: str, line: str) -> list[int]:
    """The column from which each character of a squeezed line comes. Squeezing only takes characters out."""
    plain = "".join(mark.upper()[0] for mark in raw.translate(_PLAIN))
    columns, column = [], -1
    for mark in line:
        is_next = mark == " " or (
            mark == "+" and plain[column + 1 : column + 2].isspace() and plain[column] in "ED"
        )
        found = -1 if is_next else plain.find(mark, column + 1)
        columns.append(found if found >= 0 else column + 1)
        column = max(found, column)
    return columns


def read_printout(source: Input, encoding: str | None = None, numbering: Integers | None = None) -> Printout:
    """An empty file is a printout with no pages."""
    try:
        text = read_text(source, encoding, _RECORD_LENGTHS)
    except InputError as error:
        if error.faults[0].message != "is empty":
            raise
        return Printout(error.faults[0].place.file, [], [])
    if text.transcription:
        _restore_faded_points(text.lines, text.transcription.doubts)
    whole = "\n".join(text.lines)
    if has_control := not text.transcription and has_carriage_control(whole, text.lines):
        whole = _without_control(whole)
    whole, own_page, _ = whole.partition(OWN_PAGE)
    raw, notices = whole.split("\n") if has_control or own_page else text.lines, list(text.notices)
    whole = whole.upper() if whole.isascii() else whole.upper().translate(_PLAIN)
    if "&" in whole:
        whole = re.sub(r"&(?:AMP|LT|GT|NBSP);", lambda entity: html.unescape(entity[0].lower()), whole)
    for marks, pattern, plain in _DEBRIS:
        if any(mark in whole for mark in marks):
            whole = pattern.sub(plain, whole)
    printout = Printout(text.name, squeezed(whole), raw, notices, text.transcription, numbering)
    if own_page:
        line = printout.line_number(len(raw) - 1)
        message = f"from line {line} on it is aquadeck's own addition, which is not read"
        notices.append(Diagnostic(Place(text.name), message))
    return printout


def _restore_faded_points(lines: list[str], doubts: list[Doubt]) -> None:
    """A number that has lost its point would be taken for two, and put its neighbours out of step."""
    for doubt in doubts:
        line, at = lines[doubt.line - 1], doubt.column - 1
        if doubt.alternatives[:1] == "." and any(
            gap.end() == at for gap in _BEFORE_LOST_POINT.finditer(line)
        ):
            lines[doubt.line - 1] = f"{line[:at]}.{line[at + 1 :]}"


def has_carriage_control(whole: str, lines: list[str]) -> bool:
    starts = [line[0] for line in lines[:5000] if line]
    known = sum(start in " 01+" for start in starts)
    return "\f" not in whole and known >= 0.8 * len(starts) and bool(_CONTROLLED.search(whole))


def _without_control(text: str) -> str:
    return re.sub("\n[01+]", "\n ", "\n" + text)[1:]


def squeezed(text: str) -> list[str]:
    """Lines in the one spelling in which a printout and a rerun can be compared as text."""
    if len(text) > _SHORT and text.isascii():
        codes = np.frombuffer(f"\n{text}\n".encode().translate(_TO_BLANK), dtype=np.uint8)
        # A blank is kept only after a character, and then only if the line goes on.
        is_space = codes <= ord(" ")
        kept = codes[1:][(codes[1:] != ord(" ")) | ~is_space[:-1]]
        text = kept.tobytes().replace(b" \n", b"\n")[:-1].decode()
    else:
        text = "\n".join([" ".join(line.split()) for line in text.split("\n")])
    for mark, pattern in _BLANK_FOR_PLUS.items():
        text = pattern.sub(f"{mark}+", text)
    return text.split("\n")


def squeezed_page(text: str) -> list[str]:
    """The same for lines that are known to have carriage control."""
    return squeezed(_without_control(text).upper())
