"""Numbers as people write them in tables: decimal commas, grouped thousands, `<0.01`, `n/a`."""

import math
import re
from collections.abc import Iterable
from typing import NamedTuple

Cell = str | float  # a workbook's numbers need no reading

_MISSING = {"", "-", "--", "---", "\u2013", "\u2014", "na", "n/a", "n.a.", "#n/a", "nan", "null"}
_UNDETECTED = re.compile(r"n\.? ?d\.?|b\.?d\.?l?\.?|<? ?(?:lod|loq|m?dl)|tr\.?|trace", re.IGNORECASE)
_SHAPE = re.compile(r"([<\u2264]?)=? *([+-]?) *([0-9.,][0-9.,' \u2019]*)([EeDd][+-]?[0-9]+)?")
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,' \u2019])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d*)?")
_PLAIN = re.compile(r"\d+[.,]?\d*|[.,]\d+")
_EITHER = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")  # decimals or thousands


class Padded(float):
    """A workbook's number whose format shows all its digits. Its last zeros tell its precision."""

    decimals = 0


class Value(NamedTuple):
    """A number, or with `below` the detection limit that the true value lies under."""

    number: float
    below: bool = False


def is_missing(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.lower() in _MISSING


def is_number(cell: Cell) -> bool:
    """Whether a cell looks like a number. It may still be ambiguous."""
    return isinstance(cell, float) or _SHAPE.fullmatch(cell) is not None


def decimal_marks(cells: Iterable[Cell]) -> set[str]:
    """The marks that some cell shows to be decimal ones, as `0,125` and `7.5` do and `1,250` does not."""
    marks = set()
    for cell in cells:
        match = _SHAPE.fullmatch(cell) if isinstance(cell, str) else None
        if match and _PLAIN.fullmatch(match[3]) and (match[4] or not _EITHER.fullmatch(match[3])):
            marks |= {mark for mark in ".," if mark in match[3]}
    return marks


def read_value(cell: Cell, marks: set[str]) -> Value | None:
    """None for a missing value. The ValueError says what was expected and found."""
    if isinstance(cell, float):
        return Value(cell)
    if is_missing(cell):
        return None
    match = _SHAPE.fullmatch(cell)
    if match is None:
        advice = "; write a detection limit as <0.01, or leave the cell empty" * bool(
            _UNDETECTED.fullmatch(cell)
        )
        raise ValueError(f"expected a number, found {cell[:40]!r}{advice}")
    below, sign, digits, exponent = match.groups("")
    if _EITHER.fullmatch(digits) and not exponent:
        digits = _settled(digits, marks)
    elif not _PLAIN.fullmatch(digits):
        if not (grouped := _GROUPED.fullmatch(digits)):
            raise ValueError(f"expected a number, found {cell[:40]!r}")
        digits = digits.replace(grouped[1], "")
    number = float(sign + digits.replace(",", ".") + exponent.lower().replace("d", "e"))
    if not math.isfinite(number):
        raise ValueError(f"expected a number below 1E308, found {cell[:40]!r}")
    return Value(number, bool(below))


def _settled(digits: str, marks: set[str]) -> str:
    mark = digits[-4]
    if marks == {mark} or (mark == "." and not marks):
        return digits
    whole = digits.replace(mark, "")
    if mark == "," and marks == {"."}:
        return whole
    raise ValueError(
        f"{digits} may have decimals or thousands, and no other cell tells; write {digits}0 or {whole}"
    )
