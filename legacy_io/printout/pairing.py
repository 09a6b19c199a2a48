"""Which number of a rerun each number of a scan is, when cells are lost, repeated or out of place."""

from collections import Counter
from collections.abc import Hashable, Sequence
from functools import lru_cache
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from legacy_io.printout.numbers import Number, as_digits, value_of

Scores = NDArray[np.float32]

_MAX_SCORES = 6_000_000
_FEATURES = 512
# A pair is worth making above 0. A label in its place makes one whatever the value, and so does a
# rare value whatever the label. A zero or a small integer could be anything, and needs some label.
_LABEL, _PLACE, _VALUE, _RARE_VALUE, _DIGITS, _OTHER_KIND, _COST = 3.0, 1.0, 1.2, 3.0, 1.0, 1.5, 1.9
SURE = 1.5  # what it takes to pair a number that is out of order


def in_order(found: Sequence[Number], printed: Sequence[Number]) -> list[tuple[int, int]]:
    """The best pairs that keep both orders."""
    if [number[1:3] for number in found] == [number[1:3] for number in printed]:
        return [(n, n) for n in range(len(found))]
    if not found or not printed:
        return []
    if len(found) * len(printed) > _MAX_SCORES:
        i, j = len(found) // 2, len(printed) // 2
        rest = in_order(found[i:], printed[j:])
        return in_order(found[:i], printed[:j]) + [(i + row, j + column) for row, column in rest]
    worth = scores(found, printed)
    # Several poor pairs in a row must not outweigh the good pair that each has out of order.
    rival = np.maximum(worth.max(axis=1)[:, None], worth.max(axis=0))
    is_poor = worth < _LABEL + _PLACE - _COST - 0.01
    worth[is_poor & (rival > _RARE_VALUE + _VALUE - 0.5)] = -1
    best = np.zeros((len(found) + 1, len(printed) + 1), dtype=np.float32)
    for i, row in enumerate(worth):
        best[i + 1, 1:] = np.maximum.accumulate(np.maximum(best[i, 1:], best[i, :-1] + row))
    pairs, i, j = [], len(found), len(printed)
    while i and j:
        if best[i, j] == best[i, j - 1]:
            j -= 1
        elif best[i, j] == best[i - 1, j]:
            i -= 1
        else:
            i, j = i - 1, j - 1
            pairs.append((i, j))
    return pairs[::-1]


def scores(found: Sequence[Number], printed: Sequence[Number]) -> Scores:
    """How well each number found fits each number printed."""
    sides = found, printed
    values = [[value_of(number.text) for number in side] for side in sides]
    counts = Counter(values[1])
    is_rare = np.array(
        [
            bool(value) and number.is_real and counts[value] <= 4
            for value, number in zip(values[1], printed, strict=True)
        ]
    )
    vectors = [np.array([_vector(number.label) for number in side]) for side in sides]
    worth: Scores = np.float32(_LABEL) * (vectors[0] @ vectors[1].T) - np.float32(_COST)
    worth += _PLACE * _equal(*([number.place for number in side] for side in sides))
    worth += _equal(*values) * (_VALUE + _RARE_VALUE * is_rare)
    worth -= _OTHER_KIND * ~_equal(*([_shape(number.text) for number in side] for side in sides))
    # A misread number keeps one of its halves.
    halves = [[_halves(number.text) for number in side] for side in sides]
    alike = [_equal(*([pair[half] for pair in side] for side in halves)) for half in (0, 1)]
    worth += _DIGITS * ((alike[0] | alike[1]) & is_rare)
    return worth


def _shape(text: str) -> tuple[bool, bool]:
    """Whether it has a point, and whether an exponent."""
    return "." in as_digits(text), any(mark in text[1:] for mark in "+- ")


def _halves(text: str) -> tuple[str, str]:
    digits = as_digits(text).lstrip("-0.")
    cut = 3 if len(digits) > 5 else 2
    return digits[:cut], digits[cut - 1 :] if len(digits) <= 5 else digits[cut:]


def _equal(firsts: Sequence[Hashable], others: Sequence[Hashable]) -> NDArray[np.bool_]:
    ids: dict[Hashable, int] = {}
    rows, columns = (np.array([ids.setdefault(item, len(ids)) for item in side]) for side in (firsts, others))
    equal: NDArray[np.bool_] = rows[:, None] == columns
    return equal


@lru_cache(maxsize=8192)
def _vector(label: str) -> Scores:
    """A label's letters and pairs of letters, so that the product of two vectors is their likeness."""
    vector = np.zeros(_FEATURES, dtype=np.float32)
    codes = [0, *map(ord, label), 0]
    for code, following in pairwise(codes):
        vector[code % 128] += bool(code)
        vector[128 + (code * 61 + following) % (_FEATURES - 128)] += 1
    return vector / np.float32(np.linalg.norm(vector))
