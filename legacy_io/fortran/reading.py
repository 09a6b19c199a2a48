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


def read_column(characters: NDArray[np.uint8], field: Descriptor) -> tuple[Floats, Bools]:
    """One field of many cards: the values that no blank rule can change, and which cards remain."""
    by_column = np.ascontiguousarray(characters.T)
    filled = by_column != _BLANK
    digit = by_column - np.uint8(ord("0")) < 10
    point, letter = by_column == ord("."), by_column == ord("E")
    sign = (by_column == ord("-")) | (by_column == ord("+"))
    opens = filled.copy()
    opens[1:] &= ~filled[:-1]
    plain = (opens.sum(axis=0) == 1) & digit.any(axis=0)
    plain &= ~(sign[1:] & ~opens[1:] & ~letter[:-1]).any(axis=0)
    if field.kind == "I":
        plain &= (digit | sign | ~filled).all(axis=0) & filled[-1]
    else:
        plain &= (digit | sign | point | letter | ~filled).all(axis=0) & (field.scale == 0)
        plain &= point.any(axis=0) | (filled[-1] & (field.decimals == 0))
        plain &= ~letter.any(axis=0) | filled[-1]
    values = np.full(len(characters), np.nan)
    try:
        with np.errstate(over="ignore"):
            values[plain] = characters[plain].view(f"S{field.width}").ravel().astype(np.float64)
    except ValueError:  # some card is malformed, and reading them singly finds it
        return values, filled.any(axis=0)
    return values, filled.any(axis=0) & ~np.isfinite(values)
