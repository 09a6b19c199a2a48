"""The verdict on one printed number, from its characters alone."""

import re
from dataclasses import dataclass
from decimal import Decimal
from difflib import SequenceMatcher
from enum import StrEnum
from functools import lru_cache
from operator import ne
from typing import NamedTuple

from legacy_io.fortran.descriptors import Descriptor
from legacy_io.fortran.writing import write_number
from legacy_io.printout.numbers import DIGIT_FOR, MARK_FOR, Number, as_digits, last_place, value_of

# Characters that worn type and OCR turn into each other.
CONFUSED = frozenset(
    map(frozenset, ("03", "06", "08", "09", "17", "27", "35", "38", "49", "56", "58", "68", "89", "+-"))
)
_MEANT = DIGIT_FOR | MARK_FOR
_DIGIT_FOR_EXPONENT = re.compile(r"([0-9])[-+][0-9]{2}$")
_TURNED = str.maketrans("6923457", "96?????")


class Verdict(StrEnum):
    IDENTICAL = "identical"
    LAST_DIGIT = "last-digit"
    MISREAD = "misread"
    DIFFERENT = "different"
    UNREADABLE = "unreadable"
    MISSING = "missing"  # the rerun prints it, and the printout lacks it
    REPEATED = "repeated"  # the printout has it twice
    ROUND_OFF = "round-off"  # within what the machine's arithmetic could move it


WORDS = {
    Verdict.IDENTICAL: "identical",
    Verdict.LAST_DIGIT: "within one last digit",
    Verdict.MISREAD: "probably misread",
    Verdict.DIFFERENT: "different",
    Verdict.UNREADABLE: "unreadable",
    Verdict.MISSING: "not on the printout",
    Verdict.REPEATED: "on the printout twice",
    Verdict.ROUND_OFF: "within round-off",
}


@dataclass(frozen=True)
class Finding:
    """A number, or a message, that is not simply the same on the printout and in the rerun."""

    verdict: Verdict
    sample: int | None
    quantity: str
    line: int | None  # of the printout
    printed: str
    rerun: str
    evidence: str


class Judgement(NamedTuple):
    verdict: Verdict
    evidence: str = ""
    is_tentative: bool = False  # a real difference could look the same


IDENTICAL = Judgement(Verdict.IDENTICAL)


def judge(found: Number, printed: Number, field: Descriptor) -> Judgement:
    if found.text == printed.text or found.lead + found.text == printed.lead + printed.text:
        return IDENTICAL
    value, expected = value_of(found.text), value_of(printed.text)
    digits, wanted = spelt(found.text), spelt(printed.text)
    if value is None or expected is None:
        return _garbled(digits, wanted, field) or _without_value(found.text, printed.text, field.width)
    # 2.941D+01 with its D read as 0 is a number all the same, of one more digit.
    if "E" in wanted and len(digits) == len(wanted) and (exponent := _DIGIT_FOR_EXPONENT.search(digits)):
        digits = f"{digits[:-4]}E{digits[-3:]}"
        if digits == wanted:
            return Judgement(Verdict.MISREAD, f"{'D' if 'D' in printed.text else 'E'} read as {exponent[1]}")
        value = value_of(digits) or value
    if value == expected:
        marks = [f"{_MEANT[mark]} read as {mark}" for mark in found.text if mark in _MEANT]
        return Judgement(Verdict.MISREAD, marks[0]) if marks else IDENTICAL
    unit = min(last_place(value), last_place(expected))
    is_count = not printed.is_real or len(wanted) == 2  # or a flag such as `3.`
    is_exact = is_count or ("E" in digits + wanted and not (value and expected))
    if not is_exact and abs(value - expected) <= unit:
        return Judgement(Verdict.LAST_DIGIT)
    if misreading := _misreading(digits, wanted):
        return Judgement(Verdict.MISREAD, misreading, _is_printable(digits, field))
    if printed.is_real and len(digits) > 2 and wanted.startswith(digits):
        return Judgement(Verdict.UNREADABLE, "its end is lost", True)
    if len(digits) > 4 and digits.strip("-")[::-1].translate(_TURNED) == wanted.strip("-") != digits.strip(
        "-"
    ):
        return Judgement(Verdict.MISREAD, "read upside down")
    return _garbled(digits, wanted, field) or Judgement(
        Verdict.DIFFERENT, _distance(value, expected, "E" in digits + wanted)
    )


def _is_printable(digits: str, field: Descriptor) -> bool:
    """Whether the field could print this at all. If not, it is misread whatever the original's value was."""
    value = value_of(digits)
    if value is None or field.kind not in "FEDG":
        return value is not None
    return spelt(write_number(float(value), field).strip()) == digits or not value


def _garbled(digits: str, wanted: str, field: Descriptor) -> Judgement | None:
    """The rerun's number with a character changed, lost or added, to make what no program printed."""
    if len(wanted) < 4 or "?" in digits or "*" in digits + wanted or _is_printable(digits, field):
        return None
    steps = SequenceMatcher(None, digits[:50], wanted, autojunk=False).get_opcodes()
    edits = sum(max(stop - start, last - first) for tag, start, stop, first, last in steps if tag != "equal")
    if len(digits) == len(wanted):
        edits = min(edits, sum(map(ne, digits, wanted)))
    if edits <= 1:
        return Judgement(Verdict.MISREAD, "a character is garbled")
    if edits == 2 and "E" in wanted:
        return Judgement(Verdict.UNREADABLE, "two characters are garbled", True)
    return None


def _without_value(text: str, wanted: str, width: int) -> Judgement:
    if text.startswith("*") and wanted.startswith("*"):
        return IDENTICAL
    if "?" in text:
        fits = len(text) != len(wanted) or all(
            mark in ("?", other) for mark, other in zip(spelt(text), spelt(wanted), strict=False)
        )
        if fits:
            return Judgement(Verdict.UNREADABLE, "a character is illegible", True)
        return Judgement(Verdict.DIFFERENT, "its legible digits differ")
    if text.startswith("*") and len(text) < width - 1:
        return Judgement(Verdict.UNREADABLE, "a smudge", True)
    return Judgement(
        Verdict.DIFFERENT, f"the {'rerun' if value_of(text) is not None else 'printout'} has no number"
    )


@lru_cache(maxsize=4096)
def spelt(text: str) -> str:
    """One spelling for the forms in which machines print the same number."""
    text = as_digits(re.sub(r"(?<=[ED]) (?=[0-9O])", "+", text)).replace("D", "E")
    return re.sub(r"^(-?)0*\.+", r"\g<1>0.", text)


def _misreading(digits: str, wanted: str) -> str:
    """The one character that OCR is known to get wrong and that explains the difference, if any."""
    if len(digits) == len(wanted):
        wrong = [pair for pair in zip(wanted, digits, strict=True) if pair[0] != pair[1]]
        if len(wrong) == 1 and frozenset(wrong[0]) in CONFUSED:
            return f"{wrong[0][0]} read as {wrong[0][1]}"
    for mark, name in (("-", "a minus sign"), (".", "the point")):
        if any(wanted[:n] + wanted[n + 1 :] == digits for n in range(len(wanted)) if wanted[n] == mark):
            return f"{name} is lost"
    return ""


def _distance(value: Decimal, expected: Decimal, is_relative: bool) -> str:
    if not is_relative:
        return f"{value - expected:+f} from the rerun"
    if not value or not expected:
        return "only one of the two is zero"
    ratio = value / expected
    return (
        f"{100 * (ratio - 1):+.2g} % from the rerun" if 0.5 < ratio < 1.5 else f"{ratio:.3g} times the rerun"
    )
