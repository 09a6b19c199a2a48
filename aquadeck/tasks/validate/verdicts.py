"""The verdict on one printed number, from its characters alone."""

import re
from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum
from typing import NamedTuple

from legacy_io.printout.numbers import DIGIT_FOR, Number, as_digits, last_place, value_of

# Characters that worn type and OCR turn into each other.
CONFUSED = frozenset(
    map(frozenset, ("03", "06", "08", "09", "17", "27", "35", "38", "49", "56", "58", "68", "89", "+-"))
)


class Verdict(StrEnum):
    IDENTICAL = "identical"
    LAST_DIGIT = "last-digit"
    MISREAD = "misread"
    DIFFERENT = "different"
    UNREADABLE = "unreadable"
    MISSING = "missing"  # the rerun prints it, and the printout lacks it
    REPEATED = "repeated"  # the printout has it twice
    ROUND_OFF = "round-off"  # within what the machine's arithmetic could move it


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


def judge(found: Number, printed: Number, width: int) -> Judgement:
    if found.text == printed.text or found.lead + found.text == printed.lead + printed.text:
        return Judgement(Verdict.IDENTICAL)
    value, expected = value_of(found.text), value_of(printed.text)
    if value is None or expected is None:
        return _without_value(found.text, printed.text, width)
    digits, wanted = spelt(found.text), spelt(printed.text)
    # 2.941D+01 with its D read as 0 is a number all the same, of one more digit.
    if re.sub(r"0(?=[-+][0-9]{2}$)", "E", digits) == wanted != digits:
        return Judgement(Verdict.MISREAD, f"{'D' if 'D' in printed.text else 'E'} read as 0")
    if re.search(r"0[-+][0-9]{2}$", digits) and "E" in wanted and len(digits) == len(wanted):
        digits = f"{digits[:-4]}E{digits[-3:]}"
        value = value_of(digits) or value
    if value == expected:
        letters = [f"{DIGIT_FOR[mark]} read as {mark}" for mark in found.text if mark in DIGIT_FOR]
        return Judgement(Verdict.MISREAD, letters[0]) if letters else Judgement(Verdict.IDENTICAL)
    unit = min(last_place(value), last_place(expected))
    is_count = not printed.is_real or len(wanted) == 2  # or a flag such as `3.`
    is_exact = is_count or ("E" in digits + wanted and not (value and expected))
    if not is_exact and abs(value - expected) <= unit:
        return Judgement(Verdict.LAST_DIGIT)
    if misreading := _misreading(digits, wanted):
        return Judgement(Verdict.MISREAD, misreading, True)
    if printed.is_real and len(digits) > 2 and wanted.startswith(digits):
        return Judgement(Verdict.UNREADABLE, "its end is lost", True)
    return Judgement(Verdict.DIFFERENT, _distance(value, expected, "E" in digits + wanted))


def _without_value(text: str, wanted: str, width: int) -> Judgement:
    if text.startswith("*") and wanted.startswith("*"):
        return Judgement(Verdict.IDENTICAL)
    if "?" in text:
        fits = len(text) != len(wanted) or all(
            one in ("?", other) for one, other in zip(spelt(text), spelt(wanted), strict=False)
        )
        if fits:
            return Judgement(Verdict.UNREADABLE, "a character is illegible", True)
        return Judgement(Verdict.DIFFERENT, "its legible digits differ")
    if text.startswith("*") and len(text) < width - 1:
        return Judgement(Verdict.UNREADABLE, "a smudge", True)
    return Judgement(
        Verdict.DIFFERENT, f"the {'rerun' if value_of(text) is not None else 'printout'} has no number"
    )


def spelt(text: str) -> str:
    """One spelling for the forms in which machines print the same number."""
    text = as_digits(re.sub(r"(?<=[ED]) (?=[0-9O])", "+", text)).replace("D", "E")
    return re.sub(r"^(-?)\.", r"\g<1>0.", text)


def _misreading(digits: str, wanted: str) -> str:
    """The one character that OCR is known to get wrong and that explains the difference, if any."""
    if len(digits) == len(wanted):
        wrong = [pair for pair in zip(wanted, digits, strict=True) if pair[0] != pair[1]]
        if len(wrong) == 1 and frozenset(wrong[0]) in CONFUSED:
            return f"{wrong[0][0]} read as {wrong[0][1]}"
    for mark, name in (("-", "a minus sign"), (".", "the point")):
        if any(wanted[:n] + wanted[n + 1 :] == digits for n, one in enumerate(wanted) if one == mark):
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
