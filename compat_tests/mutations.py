"""Damage to a file: lines dropped, repeated, swapped or shifted, bytes and numbers replaced, a cut."""

import re

from hypothesis import strategies as st

_NUMBER = re.compile(rb"[-+]?(?:\d+\.?\d*|\.\d+)(?:[ED][-+ ]?\d+)?")
_NUMBERS = [
    b"0",
    b"-1",
    b"99",
    b"999",
    b"1E99",
    b"1E-99",
    b"9E307",
    b"1E999",
    b"-9999.",
    b"99999999",
    b"NaN",
    b"",
]
_BYTES = b"0123456789 .,-+EDO*/'\"=;<\t\n\r\f\x00\x1a\xa0\xb5\xff"


def _pick(items, where):
    return where % max(len(items), 1)


def _on_lines(change):
    def mutate(content, first, second):
        lines = content.split(b"\n")
        change(lines, _pick(lines, first), second)
        return b"\n".join(lines)

    return mutate


@_on_lines
def drop_line(lines, n, _):
    del lines[n]


@_on_lines
def repeat_line(lines, n, other):
    lines.insert(_pick(lines, other), lines[n])


@_on_lines
def swap_lines(lines, n, other):
    other = _pick(lines, other)
    lines[n], lines[other] = lines[other], lines[n]


@_on_lines
def shift_line(lines, n, by):
    by = by % 7 - 3
    lines[n] = b" " * by + lines[n] if by > 0 else lines[n][-by:]


@_on_lines
def cut_line(lines, n, column):
    lines[n] = lines[n][: _pick(lines[n], column)]


def truncate(content, where, _):
    return content[: _pick(content, where)]


def drop_byte(content, where, _):
    where = _pick(content, where)
    return content[:where] + content[where + 1 :]


def replace_byte(content, where, which):
    where = _pick(content, where)
    byte = which % 256 if which % 5 == 0 else _BYTES[_pick(_BYTES, which)]
    return content[:where] + bytes([byte]) + content[where + 1 :]


def _on_match(pattern, replacement):
    def mutate(content, where, which):
        matches = list(re.finditer(pattern, content))
        if not matches:
            return content
        match = matches[_pick(matches, where)]
        return content[: match.start()] + replacement(match[0], which) + content[match.end() :]

    return mutate


# These two leave a file readable, so that the damage reaches the solver.
replace_digit = _on_match(rb"\d", lambda _, which: str(which % 10).encode())
replace_number = _on_match(_NUMBER, lambda old, which: _NUMBERS[_pick(_NUMBERS, which)].rjust(len(old)))

_KINDS = [drop_line, repeat_line, swap_lines, shift_line, cut_line, truncate, drop_byte, replace_byte]
_KINDS += [replace_digit, replace_number] * 3


@st.composite
def damaged(draw, originals):
    """One of the originals, with up to four faults. Hypothesis would crowd them at the start of the file."""
    random = draw(st.randoms(use_true_random=True))
    content = random.choice(originals)
    for _ in range(draw(st.integers(1, 4))):
        content = random.choice(_KINDS)(content, random.getrandbits(30), random.getrandbits(30))
    return content
