"""Numbers as people write them in tables: decimal commas, grouped thousands, `<0.01`, `0.05 J`, `n/a`."""

import math
import re
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from enum import Enum, auto

import numpy as np

from models.numerics.arrays import Bools, Floats

Cell = str | float  # a workbook's numbers need no reading

# Among a table's decimal marks: some cell shows that points group thousands, as `19.353,5` does.
GROUPING_POINT = "grouping point"

_MISSING = {"", "-", "--", "---", "\u2013", "\u2014", "na", "n/a", "n.a.", "#n/a", "nan", "null"}
_UNDETECTED = (
    r"n\.? ?d\.?|b\.?d\.?l?\.?|<? ?(?:lod|loq|[mp]?dl|[mp]?rl|lor)|not? ?-?detect(?:ed)?|non-?detect|n\.n\.|<"
)
_SHAPE = re.compile(
    r"(?P<before>[<>\u2264\u2265]=?|[~\u2248]|E(?= ?[0-9.,])|(?i:nd) ?<|) *(?P<sign>[+-]?) *"
    r"(?P<digits>[0-9.,][0-9.,' \u2019]*?)(?P<exponent>[EeDd][+-]?[0-9]+|)"
    r"(?: ?\(?(?P<after>UJ?|J[B+-]?|BJ?|\*|(?<=[ (])E)\)?)?"
)
_LIMIT_IN_BRACKETS = re.compile(r"(?i:nd|bdl) ?[(\[]<? ?([0-9.,]+)[)\]]")
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,' \u2019])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d*)?")
_PLAIN = re.compile(r"\d+[.,]?\d*|[.,]\d+")
_EITHER = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")  # decimals or thousands
_NO_DIGIT = re.compile(r"[^0-9.eE+\n-]")
# A whole cell whose mark cannot be one of thousands, and one whose points must be.
_DECIMAL = r"(?m)^[<>=~E ]*[+-]?(?:(?:0\d*|\d{{4,}})?{0}\d+|\d+{0}(?:\d{{0,2}}|\d{{4,}}|\d+[Ee][+-]?\d+))$"
_DECIMALS = {mark: re.compile(_DECIMAL.format(re.escape(mark))) for mark in ".,"}
_POINTS_GROUP = re.compile(r"(?m)^[<> ]*-?[1-9]\d{0,2}(?:\.\d{3})+,\d+$")
_COMMAS_GROUP = re.compile(r"(?m)^[<> ]*-?[1-9]\d{0,2}(?:,\d{3})+\.\d+$")


class Qualifier(Enum):
    """What a laboratory's sign or letter says of a number."""

    NONE = auto()
    BELOW = auto()  # the number, if there is one, is the detection limit
    ABOVE = auto()
    ESTIMATE = auto()
    REJECTED = auto()
    UNKNOWN = auto()


_QUALIFIERS = {
    Qualifier.NONE: re.compile(r"|=|0|-|ok|n/?a|none|null|nan|detected|false"),
    Qualifier.BELOW: re.compile(rf"[<\u2264]=?|nd ?<|uj?|lt|less than|.*below.*limit|{_UNDETECTED}"),
    Qualifier.ABOVE: re.compile(r"[>\u2265]=?|gt|greater than|.*above.*limit"),
    Qualifier.ESTIMATE: re.compile(r"[~\u2248e]|j[b+-]?|bj|est(?:\.|imated?)?"),
    Qualifier.REJECTED: re.compile(r"r|rejected"),
}


class Padded(float):
    """A workbook's number whose format shows all its digits. Its last zeros tell its precision."""

    decimals = 0


@dataclass
class NumberColumn:
    """A column's numbers, NaN where a cell has none. The dictionaries are by row."""

    values: Floats
    below: Bools  # with NaN, a value that was not detected and has no stated limit
    remarks: dict[int, str] = field(default_factory=dict)
    faults: dict[int, str] = field(default_factory=dict)


def is_missing(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.strip().lower() in _MISSING


def is_number(cell: Cell) -> bool:
    """Whether a cell looks like a number. It may still be ambiguous."""
    return isinstance(cell, float) or _SHAPE.fullmatch(cell) is not None


def qualifier_of(flag: str) -> Qualifier:
    """Of several flags, as in `U;J`, the first of the enumeration that says something."""
    for parts in ([flag.lower()], re.split(r"[,;/ ]+", flag.lower())):
        found = {kind for part in parts for kind, form in _QUALIFIERS.items() if form.fullmatch(part)}
        if telling := found - {Qualifier.NONE} if len(parts) > 1 else found:
            return min(telling, key=lambda kind: kind.value)
    return Qualifier.UNKNOWN


def decimal_marks(lines: str) -> set[str]:
    """The marks that some cell, one to a line, shows to be decimal, as `0,125` does and `1,250` does not."""
    marks = {mark for mark, form in _DECIMALS.items() if mark in lines and form.search(lines)}
    if "," in lines and "." in lines:
        marks |= {",", GROUPING_POINT} if _POINTS_GROUP.search(lines) else set()
        marks |= {"."} if _COMMAS_GROUP.search(lines) else set()
    return marks


def read_column(
    cells: Sequence[Cell], marks: set[str], missing: Collection[str] = (), flags: Iterable[str] = ()
) -> NumberColumn:
    """`missing` are the user's codes for no value, and `flags` the cells of a column of qualifiers."""
    column = NumberColumn(_plain_numbers(cells, marks), np.zeros(len(cells), dtype=bool))
    words = {code.casefold() for code in missing}
    codes = [
        float(code) for code in missing if re.fullmatch(r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?", code)
    ]
    flagged = {row: flag for row, flag in enumerate(flags) if flag}
    others = [row for row in np.flatnonzero(~np.isfinite(column.values)).tolist() if cells[row] != ""]
    known: dict[tuple[Cell, str], tuple[float, bool, str, str]] = {}
    for row in {*others, *flagged}:
        key = cell, flag = cells[row], flagged.get(row, "")
        if key not in known:
            known[key] = math.nan, False, "", ""
            if str(cell).casefold() not in words:
                try:
                    known[key] = *_read_cell(cell, flag, marks, codes), ""
                except ValueError as error:
                    known[key] = math.nan, False, "", str(error)
        column.values[row], column.below[row], remark, fault = known[key]
        if remark:
            column.remarks[row] = remark
        if fault:
            column.faults[row] = fault
    column.values[np.isin(column.values, codes)] = np.nan
    return column


def _plain_numbers(cells: Sequence[Cell], marks: set[str]) -> Floats:
    """The cells that need no thought, which are nearly all. The others are NaN."""
    try:
        lines = "\n".join(cells)  # type: ignore[arg-type]
    except TypeError:
        return np.array([cell if isinstance(cell, float) else math.nan for cell in cells], dtype=np.float64)
    if marks - {GROUPING_POINT} == {","}:
        lines = lines.replace(".", "?").replace(",", ".")
    elif "," in marks:
        lines = lines.replace(".", "?")
    texts = lines.split("\n")
    if lines.encode(errors="replace").translate(None, b"0123456789.eE+-\n"):
        texts = ["" if _NO_DIGIT.search(text) else text for text in texts]
    with suppress(ValueError):
        return np.fromiter(map(float, [text or "nan" for text in texts]), np.float64, len(texts))
    return np.array([float(text) if _PLAIN.fullmatch(text) else math.nan for text in texts])


def _read_cell(cell: Cell, flag: str, marks: set[str], codes: Collection[float]) -> tuple[float, bool, str]:
    """The number, whether it is below detection, and a remark. The ValueError is a fault's message."""
    if isinstance(cell, str) and (limit := _LIMIT_IN_BRACKETS.fullmatch(cell)):
        cell = f"<{limit[1]}"
    if isinstance(cell, float):
        number, shown = cell, f"{cell:.15g}"
    elif match := _SHAPE.fullmatch(cell):
        number, shown = _number(match, marks), cell
        flag = " ".join(filter(None, [match["before"], match["after"], flag]))
    elif is_missing(cell):
        return math.nan, qualifier_of(flag) == Qualifier.BELOW, ""
    elif re.fullmatch(_UNDETECTED, cell.lower()):
        return math.nan, True, ""
    elif cell.startswith("="):
        raise ValueError(f"expected a number, found {cell[:40]!r}; let a spreadsheet calculate and save it")
    else:
        raise ValueError(f"expected a number, found {cell[:40]!r}")
    qualifier = qualifier_of(flag)
    if number in codes:
        return math.nan, False, ""
    if qualifier == Qualifier.ABOVE:
        raise ValueError(f"expected a number, found '>{number:g}', which is above the range of the method")
    if qualifier == Qualifier.REJECTED:
        return math.nan, False, f"{shown} is flagged as rejected, and is left out"
    remarks = {
        Qualifier.ESTIMATE: f"{number:.10g} is an estimate ({flag})",
        Qualifier.UNKNOWN: f"{number:.10g} is read without its flag {flag[:40]!r}",
    }
    return number, qualifier == Qualifier.BELOW, remarks.get(qualifier, "")


def _number(match: re.Match[str], marks: set[str]) -> float:
    digits, exponent = match["digits"], match["exponent"]
    if _EITHER.fullmatch(digits) and not exponent:
        digits = _settled(digits, marks)
    elif not _PLAIN.fullmatch(digits):
        if not (grouped := _GROUPED.fullmatch(digits)):
            raise ValueError(f"expected a number, found {match[0][:40]!r}")
        digits = digits.replace(grouped[1], "")
    number = float(match["sign"] + digits.replace(",", ".") + exponent.lower().replace("d", "e"))
    if not math.isfinite(number):
        raise ValueError(f"expected a number below 1E308, found {match[0][:40]!r}")
    return number


def _settled(digits: str, marks: set[str]) -> str:
    mark, decimal = digits[-4], marks - {GROUPING_POINT}
    if decimal == {mark} or (mark == "." and not marks):
        return digits
    whole = digits.replace(mark, "")
    if marks in ({"."}, {",", GROUPING_POINT}):
        return whole
    raise ValueError(
        f"{digits} may have decimals or thousands, and no other cell tells; "
        "pass --decimal comma or --decimal point"
    )
