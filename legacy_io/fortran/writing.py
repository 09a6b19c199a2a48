"""Numbers written under edit descriptors, a column at a time."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from legacy_io.fortran.descriptors import Descriptor
from models.numerics.arrays import Bools, Floats, Integers

Characters = NDArray[np.uint8]

_BLANK, _MINUS, _POINT, _ZERO = b" -.0"
_POWERS = np.array([float(f"1e{power}") for power in range(-128, 129)])
_MAX_DIGITS = 9  # what 32 bits hold


class Style(NamedTuple):
    """Where the Fortran libraries of different machines disagree."""

    exponent_plus: str = "+"  # IBM and ICL printed `E 00`
    g_zero_keeps_decimals: bool = False  # 0.0000, not 0.000, under G10.4
    two_digit_exponents: bool = False  # as under G10.4E2, where a third digit overflows the field


STANDARD = Style()


def write_number(value: float, field: Descriptor, style: Style = STANDARD) -> str:
    """One value, correctly rounded. What does not fit, or is not finite, is a row of asterisks."""
    if not math.isfinite(value):
        return "*" * field.width
    sign, size = "-" * (value < 0), abs(value)
    if field.kind == "G":
        power = int(f"{size:.{field.decimals - 1}e}".split("e")[1]) + 1
        if size == 0 and style.g_zero_keeps_decimals:
            power = 0
        if 0 <= power <= field.decimals:
            text = write_number(value, Descriptor("F", field.width - 4, field.decimals - power))
            return "*" * field.width if "*" in text else text + "    "
    if field.kind == "I":
        body = f"{size:.0f}"
    elif field.kind == "F":
        body = f"{size * 10.0**field.scale:#.{field.decimals}f}"
    else:
        body = _with_exponent(size, field, style)
    if len(sign + body) > field.width and body.startswith("0.") and field.decimals:
        body = body[1:]
    return (sign + body).rjust(field.width) if len(sign + body) <= field.width else "*" * field.width


def _with_exponent(size: float, field: Descriptor, style: Style) -> str:
    scale = field.scale
    mantissa, exponent = f"{size:.{_significant(field) - 1}e}".split("e")
    digits = mantissa.replace(".", "")
    body = f"{digits[:scale]}.{digits[scale:]}" if scale > 0 else "0." + "0" * -scale + digits
    power = int(exponent) + 1 - scale if size else 0
    if abs(power) > 99:
        return "*" * field.width if style.two_digit_exponents else f"{body}{power:+04d}"
    letter = "D" if field.kind == "D" else "E"
    return f"{body}{letter}{'-' if power < 0 else style.exponent_plus}{abs(power):02d}"


def _significant(field: Descriptor) -> int:
    return field.decimals + min(field.scale, 1)


def write_column(values: Floats, field: Descriptor, style: Style = STANDARD) -> Characters:
    """The same text as `write_number`, with one row of characters for each value."""
    out = np.full((len(values), field.width), _BLANK, dtype=np.uint8)
    with np.errstate(all="ignore"):
        if field.kind in "IF":
            singly = _fixed(values, field, out)
        elif field.kind == "G":
            singly = _general(values, field, style, out)
        else:
            singly, _ = _exponential(values, field, style, out)
    # Ties, overflow and three-digit exponents need exact arithmetic or another shape.
    if style.two_digit_exponents and singly.any():
        overflows = (np.abs(values) < 1e-101) & singly & (values != 0)
        out[overflows] = ord("*")
        singly &= ~overflows
    if singly.any():
        distinct, rows = np.unique(values[singly], return_inverse=True)
        text = "".join([write_number(value, field, style) for value in distinct.tolist()])
        out[singly] = np.frombuffer(text.encode(), dtype=np.uint8).reshape(-1, field.width)[rows]
    return out


def _rounded(scaled: Floats) -> tuple[NDArray[np.uint32], Bools]:
    nearest = np.rint(scaled)
    is_close = ~((np.abs(scaled - nearest) < 0.49999) & (nearest < 10.0**_MAX_DIGITS))
    nearest[is_close] = 0
    return nearest.astype(np.uint32), is_close


def _put_digits(number: NDArray[np.uint32], out: Characters, columns: range) -> NDArray[np.uint32]:
    """Fill the columns from the right, and return the digits that are left."""
    for column in reversed(columns):
        rest = number // 10
        out[:, column] = number - rest * 10 + _ZERO
        number = rest
    return number


def _fixed(values: Floats, field: Descriptor, out: Characters) -> Bools:
    units = field.width - 1 if field.kind == "I" else field.width - field.decimals - 2
    if units < 0 or field.scale:
        return np.ones(len(values), dtype=bool)
    number, singly = _rounded(np.abs(values) * 10.0**field.decimals)
    if field.kind == "F":
        number = _put_digits(number, out, range(units + 2, field.width))
        out[:, units + 1] = _POINT
    number = _put_digits(number, out, range(units, units + 1))
    sign_is_due = values < 0
    for column in reversed(range(units)):
        more = number > 0
        rest = number // 10
        out[:, column] = np.where(more, number - rest * 10 + _ZERO, sign_is_due * np.uint8(13) + _BLANK)
        sign_is_due &= more
        number = rest
        if not more.any():
            break
    return singly | (number > 0) | sign_is_due


def _exponential(values: Floats, field: Descriptor, style: Style, out: Characters) -> tuple[Bools, Integers]:
    """Also returns the power of ten that each rounded value lies just under."""
    digits = _significant(field)
    point = field.width - 5 - (digits - field.scale)
    if field.scale not in (0, 1) or point < 1 or digits > _MAX_DIGITS:
        return np.ones(len(values), dtype=bool), np.full(len(values), -1)
    size = np.abs(values)
    is_zero = size == 0
    decade = np.floor(np.log10(size + is_zero))
    in_range = np.abs(decade) < 98
    decade[~in_range] = 0
    power = decade.astype(np.int64) + 1
    number, singly = _rounded(size * _POWERS[128 + digits - power])
    carried = number == 10**digits
    number[carried] = 10 ** (digits - 1)
    power += carried
    out[:, point] = _POINT
    leading = _put_digits(number, out, range(point + 1, field.width - 4))
    out[:, point - 1] = leading + _ZERO
    negative = values < 0
    out[negative, max(point - 2, 0)] = _MINUS  # in a tight field the sign takes the place of the zero
    exponent = (power - field.scale) * ~is_zero
    out[:, -4] = ord("D" if field.kind == "D" else "E")
    out[:, -3] = np.where(exponent < 0, np.uint8(_MINUS), np.uint8(ord(style.exponent_plus)))
    _put_digits(np.abs(exponent).astype(np.uint32), out, range(field.width - 2, field.width))
    return singly | ~in_range | (negative & (point < 2 and field.scale == 1)), power


def _general(values: Floats, field: Descriptor, style: Style, out: Characters) -> Bools:
    if field.scale:
        return np.ones(len(values), dtype=bool)
    singly, power = _exponential(values, field, style, out)
    if style.g_zero_keeps_decimals:
        power[values == 0] = 0
    for whole_digits in range(field.decimals + 1):
        rows = np.flatnonzero((power == whole_digits) & ~singly)
        if len(rows):
            part = np.full((len(rows), field.width), _BLANK, dtype=np.uint8)
            fixed = Descriptor("F", field.width - 4, field.decimals - whole_digits)
            singly[rows] = _fixed(values[rows], fixed, part)
            out[rows] = part
    return singly


def punch_number(value: float, width: int) -> str:
    """The closest spelling of a value in a field: with a point, and ending in the last column.

    No blank rule and no implied point can change it. Raises ValueError if nothing fits.
    """
    value = float(value)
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
