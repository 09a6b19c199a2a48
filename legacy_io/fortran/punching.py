"""Numbers spelt for the fields of a card, singly or a column at a time."""

import math

import numpy as np

from legacy_io.fortran.writing import Characters, put_digits
from models.numerics.arrays import Bools, Floats

_BLANK, _MINUS, _POINT = b" -."
_MAX_WIDTH = 12  # with more digits, round-off could hide a tie
_POWERS = 10 ** np.arange(_MAX_WIDTH + 1)


def punch_number(value: float, width: int) -> str:
    """The closest spelling of a value in a field: with a point, and ending in the last column.

    No blank rule and no implied point can change it. Raises ValueError if nothing fits.
    """
    value = float(value)
    if 1e-3 <= value < 1e3 and 5 < width < 16:  # the usual case, where no exponent can gain a digit
        text = f"{value:.{width - 1 - (value >= 1) - (value >= 10) - (value >= 100)}f}".rstrip("0")
        return text.rjust(width) if len(text) <= width else text[1:]
    if math.isfinite(value):
        if len(text := _positional(value)) <= width:
            return text.rjust(width)
        for digits in range(min(width - 1, 17), 0, -1):
            mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
            plain = _positional(float(f"{mantissa}e{exponent}"))
            mantissa = mantissa.rstrip("0") if digits > 1 else mantissa + "."
            short = plain.replace("0.", ".", 1) if int(exponent) < 0 else plain
            for text in (plain, short, f"{mantissa}E{exponent}", f"{mantissa}E{int(exponent)}"):
                if len(text) <= width and "inf" not in plain:
                    return text.rjust(width)
    raise ValueError(f"{value:g} does not fit in {width} columns")


def _positional(value: float) -> str:
    """The fewest digits that give the value back, with a point and no exponent."""
    text = repr(value)
    return np.format_float_positional(value, trim=".") if "e" in text else text.rstrip("0")


def punch_column(values: Floats, width: int) -> tuple[Characters, Bools]:
    """The same text as `punch_number`, as a row for each value; and which values only that can spell."""
    out = np.empty((len(values), width), dtype=np.uint8)
    if not 2 < width <= _MAX_WIDTH:
        return out, np.ones(len(values), dtype=bool)
    negative = np.signbit(values)
    room = width - 1 - negative  # for digits
    singly = ~(np.abs(values) < _POWERS[room])
    size = np.where(singly, 0, np.abs(values))
    whole_digits = _POWERS.searchsorted(size, side="right")
    decimals = room - whole_digits
    scaled = size * _POWERS[decimals]
    nearest = np.rint(scaled)
    # Where a small number must be rounded, an exponent may keep more of its digits.
    may_round = (size >= 1e-3) & (width > 5) & (np.abs(scaled - nearest) < 0.499) & (nearest < _POWERS[room])
    singly |= ~may_round & (nearest / _POWERS[decimals] != size)

    number = nearest.astype(np.int64)
    for zeros in (8, 4, 2, 1):
        shorter = number // 10**zeros
        ends_in_zeros = (shorter * 10**zeros == number) & (decimals >= zeros)
        number, decimals = np.where(ends_in_zeros, shorter, number), decimals - zeros * ends_in_zeros
    whole, fraction = np.divmod(number, _POWERS[decimals])
    put_digits(whole * _POWERS[decimals + 1] + fraction, out, 0, width)
    point = width - 1 - decimals
    start = np.maximum(point - np.maximum(_POWERS.searchsorted(whole, side="right"), 1), negative)
    out = np.where(np.tri(width + 1, width, -1, dtype=bool).take(start, axis=0), np.uint8(_BLANK), out)
    out[np.arange(len(values)), point] = _POINT
    out[negative, start[negative] - 1] = _MINUS
    return out, singly
