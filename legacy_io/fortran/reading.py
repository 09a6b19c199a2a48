"""Numbers read from fixed fields, by the rules of FORTRAN IV."""

import math
import re
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from legacy_io.fortran.descriptors import Descriptor
from models.numerics.arrays import Bools, Floats

_INTEGER = re.compile(r"[+-]?[0-9]+")
_REAL = re.compile(r"([+-]?)([0-9]*)(\.[0-9]*)?(?:[EDed]([+-]?[0-9]+)|([+-][0-9]+))?")
_BLANK = ord(" ")
_EXACT_DIGITS = 15  # of a whole number in double precision
_EXACT_POWERS = np.array([float(10**power) for power in range(23)])
_NON_NUMBERS = (
    (
        r"<.*|L[TE] *[0-9.]+|N\.?D\.?|B\.?D\.?L?\.?",
        "that is a value below detection, which no card can state: give 0, or half the limit",
    ),
    (r">.*", "that is a value above the range of its method, which no card can state: give a number"),
    (
        r"(?=.*&)&?[0-9. ]+(?:[ED]?[&-]? ?[0-9]+)?",
        "& is probably the + of an IBM 026 keypunch, read in the code of the 029: replace it",
    ),
)


@lru_cache(maxsize=4096)
def read_number(text: str, field: Descriptor, blanks_are_zeros: bool = True) -> float:
    """The value of one field: NaN if it is blank, ValueError if it holds no number.

    Leading blanks never count. The others are zeros, as on the machines of the day, or are skipped.
    """
    digits = text.ljust(field.width).lstrip(" ").replace(" ", "0" if blanks_are_zeros else "")
    if not digits:
        return math.nan
    if field.kind == "I":
        if not _INTEGER.fullmatch(digits):
            raise ValueError("expected a whole number")
        return float(digits)
    match = _REAL.fullmatch(digits)
    if match is None or not (match[2] or match[3]):
        raise ValueError("expected a number")
    sign, whole, fraction, exponent = match[1], match[2], match[3], match[4] or match[5]
    power = (int(exponent) if exponent else -field.scale) - (0 if fraction else field.decimals)
    value = float(f"{sign}0{whole}{fraction or ''}e{power}")
    if math.isinf(value):
        padded = blanks_are_zeros and not text.ljust(field.width)[-1].strip()
        raise ValueError(
            "expected an exponent that ends in the last column: the blanks after it count as zeros"
            if padded
            else "expected a number within the range of a computer"
        )
    return value


def read_as_written(text: str, field: Descriptor) -> float | None:
    """The value that a person would see in a field: no blank is a zero and no point is implied."""
    try:
        return read_number(text, field._replace(decimals=0, scale=0), False)
    except ValueError:
        return None


def explain_non_number(text: str) -> str:
    """What a field that holds no number probably means, to follow a message. Empty if nothing is known."""
    return next(
        (f"; {meaning}" for pattern, meaning in _NON_NUMBERS if re.fullmatch(pattern, text.strip().upper())),
        "",
    )


def read_column(characters: NDArray[np.uint8], field: Descriptor) -> tuple[Floats, Bools]:
    """One field of many cards: the values that no blank rule can change, and which cards remain."""
    by_column = np.ascontiguousarray(characters.T)
    filled = by_column != _BLANK
    if field.scale or field.width > _EXACT_DIGITS:
        return np.full(len(characters), np.nan), filled.any(axis=0)
    digits = by_column - np.uint8(ord("0"))
    digit, minus = digits < 10, by_column == ord("-")
    point, letter, sign = by_column == ord("."), by_column == ord("E"), minus | (by_column == ord("+"))
    opens = filled.copy()
    opens[1:] &= ~filled[:-1]
    # Columns are counted from the right, from 1, and 0 is none.
    places = np.arange(field.width, 0, -1, dtype=np.uint8)[:, None]
    first_digit, point_at, letter_at = ((mask * places).max(axis=0) for mask in (digit, point, letter))
    trailing = np.uint8(field.width) - (filled * places[::-1]).max(axis=0)

    plain = (
        (_count(opens) == 1)
        & (digit | sign | point | letter | ~filled).all(axis=0)
        & (first_digit > letter_at)
    )
    plain &= (_count(point) <= 1) & (_count(letter) <= 1) & ((letter_at == 0) | digit[-1])
    plain &= ~(sign[1:] & ~opens[1:] & ~letter[:-1]).any(axis=0)
    plain &= np.where(point_at > 0, point_at > letter_at, filled[-1] & (field.decimals == 0))
    if field.kind == "I":
        plain &= (point_at | letter_at) == 0

    # All the digits as one whole number, with a zero in every other column.
    whole = _EXACT_POWERS[field.width - 1 :: -1].copy() @ (digits * digit).astype(np.float64)
    after = np.maximum(letter_at, trailing)  # the columns that follow the mantissa
    mantissa, exponent = _split(whole, after)
    decimals = np.where(plain & (point_at > 0), point_at - after - 1, 0)
    units, fraction = _split(mantissa, decimals)
    mantissa = np.where(point_at > 0, units / 10 * _EXACT_POWERS[decimals] + fraction, mantissa)
    power = np.where((minus & ~opens).any(axis=0), -exponent, exponent) - decimals
    # One operation on two exact numbers is correctly rounded.
    plain &= np.abs(power) < len(_EXACT_POWERS)
    scale = _EXACT_POWERS[np.where(plain, np.abs(power), 0).astype(np.intp)]
    values = np.where(power < 0, mantissa / scale, mantissa * scale)
    np.negative(values, out=values, where=(minus & opens).any(axis=0))
    return np.where(plain, values, np.nan), (trailing < field.width) & ~plain


def _count(mask: Bools) -> NDArray[np.uint8]:
    return np.asarray(mask.view(np.uint8).sum(axis=0, dtype=np.uint8))


def _split(number: Floats, digits: NDArray[np.uint8]) -> tuple[Floats, Floats]:
    """A whole number without its last digits, and those."""
    scale = _EXACT_POWERS.take(digits)
    head = np.floor(number / scale)
    return head, number - head * scale
