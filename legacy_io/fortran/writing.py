"""Numbers written under edit descriptors, a column at a time."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from legacy_io.fortran.descriptors import Descriptor
from models.numerics.arrays import Bools, Floats, Integers

Characters = NDArray[np.uint8]

_BLANK, _MINUS, _POINT = b" -."
_MAX_DIGITS = 9  # with more, round-off could hide a tie
_FEW = 24  # values, for which the calls to numpy take longer than writing each
_MAX_POWER = 290  # of ten; numbers beyond it are written singly
_POWERS = np.array([float(f"1e{power}") for power in range(-308, 309)])
# For each binary exponent, the power of ten that its smallest number lies just under.
_POWER_OF_BINARY = np.clip(
    np.floor(np.arange(-1023, 1025) * np.log10(2)) + 1, -_MAX_POWER, _MAX_POWER
).astype(np.int64)
_POWER_OF_BINARY[0] = 1  # of zero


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
    if abs(power) > 99 and style.two_digit_exponents:
        return "*" * field.width
    return body + _exponent(power, "D" if field.kind == "D" else "E", style.exponent_plus)


def _exponent(power: int, letter: str, plus: str) -> str:
    return f"{power:+04d}" if abs(power) > 99 else f"{letter}{'-' if power < 0 else plus}{abs(power):02d}"


def _significant(field: Descriptor) -> int:
    return field.decimals + min(field.scale, 1)


def write_column(values: Floats, field: Descriptor, style: Style = STANDARD) -> Characters:
    """The same text as `write_number`, with one row of characters for each value."""
    if len(values) < _FEW:
        return _written_singly(values, field, style)
    out = np.full((len(values), field.width), _BLANK, dtype=np.uint8)
    with np.errstate(all="ignore"):
        if field.kind in "IF":
            singly = _fixed(values, field, out)
        elif field.kind == "G":
            singly = _general(values, field, style, out)
        else:
            singly, _ = _exponential(values, field, style, out)
    # Ties and overflow need exact arithmetic or another shape.
    if singly.any():
        distinct, rows = np.unique(values[singly], return_inverse=True)
        as_items(out)[singly] = as_items(_written_singly(distinct, field, style))[rows]
    return out


def _written_singly(values: Floats, field: Descriptor, style: Style) -> Characters:
    text = bytearray("".join([write_number(value, field, style) for value in values.tolist()]), "ascii")
    return np.frombuffer(text, dtype=np.uint8).reshape(-1, field.width)


def as_items(characters: Characters) -> NDArray[np.void]:
    """A view of each row as one item, which is copied several times faster than its characters."""
    return characters.view(f"V{characters.shape[1]}")[:, 0]


def _table(texts: list[str]) -> NDArray[np.void]:
    return np.frombuffer("".join(texts).encode(), dtype=f"V{len(texts[0])}")


@cache
def _digit_groups(size: int) -> NDArray[np.void]:
    """0000 to 9999, for a size of 4."""
    digits = np.indices((10,) * size, dtype=np.uint8).reshape(size, -1) + ord("0")
    return as_items(np.ascontiguousarray(digits.T))


@cache
def _signed_numbers(size: int) -> NDArray[np.void]:
    """0 to 999 and then -0 to -999, right-justified and cut to size."""
    if size < 4:
        return as_items(_signed_numbers(4).view(np.uint8).reshape(-1, 4)[:, -size:].copy())
    return _table([f"{sign}{number}".rjust(4) for sign in ("", "-") for number in range(1000)])


@cache
def _exponents(letter: str, plus: str) -> NDArray[np.void]:
    return _table([_exponent(power, letter, plus) for power in range(-308, 309)])


def _rounded(scaled: Floats) -> tuple[Integers, Bools]:
    """Also where the rounding is too close to call, or the number too large."""
    nearest = np.rint(scaled)
    singly = ~((np.abs(scaled - nearest) < 0.49999) & (nearest < 10.0**_MAX_DIGITS))
    nearest[singly] = 0
    return nearest.astype(np.int64), singly


def put_digits(number: Integers, out: Characters, start: int, stop: int) -> Integers:
    """Fill the columns from the right, and return the digits that are left."""
    while size := min(stop - start, 4):
        rest = number // 10**size
        as_items(out[:, stop - size : stop])[:] = _digit_groups(size).take(number - rest * 10**size)
        number, stop = rest, stop - size
    return number


def _put_signed(number: Integers, negative: Bools, out: Characters, stop: int) -> Bools:
    """Right-justify whole numbers before a column, and return those that do not fit."""
    size = min(stop, 4)
    as_items(out[:, stop - size : stop])[:] = _signed_numbers(size).take(
        number + 1000 * negative, mode="clip"
    )
    if stop < 4:
        return np.asarray(number >= np.where(negative, 10 ** (stop - 1) * (stop > 1), 10**stop))
    overflows = number > 999
    if len(rows := np.flatnonzero(overflows)):
        part = np.full((len(rows), stop), _BLANK, dtype=np.uint8)
        thousands = put_digits(number[rows], part, stop - 3, stop)
        overflows[rows] = _put_signed(thousands, negative[rows], part, stop - 3)
        as_items(out[:, :stop])[rows] = as_items(part)
    return overflows


def _fixed(values: Floats, field: Descriptor, out: Characters) -> Bools:
    point = field.width if field.kind == "I" else field.width - field.decimals - 1
    if point < 1 or field.scale:
        return np.ones(len(values), dtype=bool)
    number, singly = _rounded(np.abs(values) * 10.0**field.decimals)
    if field.kind == "F":
        number = put_digits(number, out, point + 1, field.width)
        out[:, point] = _POINT
    return singly | _put_signed(number, values < 0, out, point)


def _exponential(values: Floats, field: Descriptor, style: Style, out: Characters) -> tuple[Bools, Integers]:
    """Also returns the power of ten that each rounded value lies just under."""
    digits = _significant(field)
    point = field.width - 5 - (digits - field.scale)
    if field.scale not in (0, 1) or point < 1 or digits > _MAX_DIGITS:
        return np.ones(len(values), dtype=bool), np.full(len(values), -1)
    size, negative = np.abs(values), values < 0
    power = _POWER_OF_BINARY.take(size.view(np.int64) >> 52)
    power += size >= _POWERS.take(power + 308)
    scaled = size * _POWERS.take(308 + digits - power)
    number, singly = _rounded(scaled)
    if len(ties := np.flatnonzero(singly & (scaled < 10**digits - 1) & (scaled > 10 ** (digits - 1)))):
        # A total that is printed with one digit less than it was punched with gives many.
        distinct, rows = np.unique(size[ties], return_inverse=True)
        texts = map(f"{{:.{digits - 1}e}}".format, distinct.tolist())
        number[ties] = np.array([int(text.replace(".", "")[:digits]) for text in texts])[rows]
        singly[ties] = False
    is_nonzero, carried = size != 0, np.flatnonzero(number == 10**digits)
    singly |= ((power <= -_MAX_POWER) | (power > _MAX_POWER) | (number == 0)) & is_nonzero
    number[carried], power[carried] = 10 ** (digits - 1), power[carried] + 1
    exponent = (power - field.scale) * is_nonzero
    letter = "D" if field.kind == "D" else "E"
    as_items(out[:, -4:])[:] = _exponents(letter, style.exponent_plus).take(exponent + 308)
    out[:, point] = _POINT
    out[:, point - 1] = put_digits(number, out, point + 1, field.width - 4) + ord("0")
    out[np.flatnonzero(negative), max(point - 2, 0)] = _MINUS  # in a tight field it takes the zero's place
    if point < 2 and field.scale:
        singly |= negative
    if style.two_digit_exponents:
        as_items(out)[np.abs(exponent) > 99] = b"*" * field.width
    return singly, power


def _general(values: Floats, field: Descriptor, style: Style, out: Characters) -> Bools:
    if field.scale:
        return np.ones(len(values), dtype=bool)
    singly, power = _exponential(values, field, style, out)
    if style.g_zero_keeps_decimals:
        power[values == 0] = 0
    in_range = np.flatnonzero((power >= 0) & (power <= field.decimals) & ~singly)
    power = power[in_range]
    for whole_digits in range(field.decimals + 1):
        if len(rows := in_range[power == whole_digits]):
            part = np.full((len(rows), field.width), _BLANK, dtype=np.uint8)
            fixed = Descriptor("F", field.width - 4, field.decimals - whole_digits)
            singly[rows] = _fixed(values[rows], fixed, part)
            as_items(out)[rows] = as_items(part)
    return singly
