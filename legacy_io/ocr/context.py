"""What its neighbours say of a character: a hidden Markov model of words and Fortran's numbers.

It knows no program and no value. Only the formats favour a digit: the zero of 0.1234E-05, in both places.
"""

from functools import cache

import numpy as np
from scipy import ndimage

from legacy_io.ocr.glyphs import ALPHABET
from legacy_io.ocr.network import Floats

_DIGITS, _CAPITALS, _SMALL = ALPHABET[1:11], ALPHABET[11:37], ALPHABET[-26:]
_MARKS = "".join(character for character in ALPHABET if not character.isalnum() and character not in " .+-_")
# Each state's characters, and how often in about 1,000 times each state follows it.
_STATES = {
    "gap": (" ", "gap 900 sign 15 whole 32 naught 8 first_point 0.7 capital 30 mark 3 rule 1 E 0.3"),
    "blank": (
        " ",
        "gap 450 sign 80 whole 180 naught 40 first_point 6 capital 200 small 3 mark 40 charge 5 E 1",
    ),
    "sign": ("-+", "whole 750 naught 150 first_point 40 capital 20 blank 10 rule 10"),
    "whole": (_DIGITS, "whole 300 point 500 blank 180 capital 3 mark 10 sign 2 E 1"),
    "point": (".", "fraction 900 blank 90 E 2 mark 2 sign 1"),
    "first_point": (".", "fraction 1000"),
    "fraction": (_DIGITS, "fraction 700 blank 170 E 110 capital 1 mark 4 sign 3 point 0.5"),
    # Without a scale factor, an E format begins every number with "0.".
    "naught": ("0", "second_point 1000"),
    "second_point": (".", "mantissa 970 blank 30"),
    "mantissa": (_DIGITS, "mantissa 700 blank 140 E 140 capital 1 mark 4 sign 3"),
    "E": ("ED", "minus 650 plus 330 exponent 10 capital 10"),
    "plus": ("+ ", "exponent 1000"),
    # No exponent is -00.
    "minus": ("-", "exponent_zero 500 tens 500"),
    "exponent_zero": ("0", "units 1000"),
    "units": (_DIGITS[1:], "blank 960 sign 10 whole 10 mark 10 capital 2"),
    "tens": (_DIGITS[1:], "last_digit 970 blank 30"),
    "exponent": (_DIGITS, "last_digit 970 blank 30"),
    "last_digit": (_DIGITS, "blank 960 sign 10 whole 10 mark 10 capital 2"),
    "capital": (_CAPITALS, "capital 700 blank 170 subscript 55 zero 4 mark 30 charge 20 stop 4 small 2"),
    "small": (_SMALL, "small 750 blank 170 mark 30 stop 20 subscript 10 capital 10"),
    "subscript": (_DIGITS[1:], "capital 250 blank 450 subscript 50 zero 50 mark 100 charge 100 point 8"),
    "zero": ("0", "blank 800 mark 60 zero 40 capital 30 charge 20 subscript 20 point 30"),
    "charge": ("-+", "blank 500 charge 150 subscript 150 capital 100 mark 60"),
    "stop": (".", "blank 600 capital 300 stop 50 subscript 50"),
    "mark": (_MARKS, "blank 400 mark 250 capital 200 whole 100 sign 30 small 5 charge 10 first_point 3"),
    "rule": ("-_", "rule 900 blank 90 capital 5"),
}
_UNLISTED = 0.03
_COMMON_MARKS = ",*/=()"
_HABIT = 60  # how many of a page's own steps from a state weigh as much as the table

_KINDS = (" ", _DIGITS, ".", "-+", _CAPITALS + _SMALL, _MARKS + "_")
_BESIDE, _ABOVE = 5, 6  # columns to each side that are compared, in so many rows above and below
_UNLIKE = 0.05  # what is left of a row's vote for each of those columns that holds another kind
_VOTE = 3


@cache
def _tables() -> tuple[Floats, Floats]:
    """The chance of each character in each state, and of each state after each."""
    emits = np.array([[character in own for character in ALPHABET] for own, _ in _STATES.values()], float)
    emits[:, [ALPHABET.index(mark) for mark in _COMMON_MARKS]] *= 8
    follows = np.full((len(_STATES), len(_STATES)), _UNLISTED)
    for row, (_, listed) in zip(follows, _STATES.values(), strict=True):
        words = listed.split()
        row[[list(_STATES).index(state) for state in words[::2]]] = [float(count) for count in words[1::2]]
    return _normalised(emits), _normalised(follows)


def in_context(likelihoods: Floats) -> Floats:
    """The chance of each character, given its whole row. Both arrays are by row, column and character."""
    emits, usual = _tables()
    evidence = likelihoods @ emits.T
    # A deck's numbers have other shapes than a printout's: one step of Baum and Welch learns the page's.
    before, after = _forward_and_backward(evidence, usual)
    here, ahead = (before * evidence)[:, :-1], (after * evidence)[:, 1:]
    here /= ((here @ usual) * ahead).sum(2, keepdims=True)
    steps = usual * np.tensordot(here, ahead, ((0, 1), (0, 1)))
    steps[0] = 0  # the size of the margins says nothing of the text
    # A machine writes a positive exponent with a plus or with a blank, and a format has either E or D.
    learnt = [list(_STATES).index(state) for state in ("E", "plus")]
    weights = (before * after / (before * after * evidence).sum(2, keepdims=True))[..., learnt]
    seen = emits[learnt] * np.tensordot(weights, likelihoods, ((0, 1), (0, 1)))
    emits = emits.copy()
    emits[learnt] = _normalised(seen + emits[learnt])
    before, after = _forward_and_backward(likelihoods @ emits.T, _normalised(steps + _HABIT * usual))
    return _normalised((before * after) @ emits * likelihoods)


def by_columns(chances: Floats) -> Floats:
    """How well each character suits a cell, by what stands in its column in nearby rows that are alike."""
    kinds = np.array([[character in kind for kind in _KINDS] for character in ALPHABET], float)
    layout = chances @ kinds
    window = np.array([1] * _BESIDE + [0] + [1] * _BESIDE, float)
    has_text = ndimage.convolve1d(1 - layout[..., 0], window, axis=1, mode="constant") > 0.9
    votes = np.zeros_like(layout)
    for step in range(1, _ABOVE + 1):
        unlike = 1 - (layout[step:] * layout[:-step]).sum(2)
        weights = _UNLIKE ** ndimage.convolve1d(unlike, window, axis=1, mode="constant")[..., None]
        votes[step:] += weights * layout[:-step]
        votes[:-step] += weights * layout[step:]
    suits: Floats = (1 + _VOTE * votes * has_text[..., None]) @ kinds.T
    return suits


def _forward_and_backward(evidence: Floats, follows: Floats) -> tuple[Floats, Floats]:
    """What the cells to the left, and those to the right, say of each cell's state."""
    before, after = np.empty_like(evidence), np.empty_like(evidence)
    forward, backward = follows[1], follows[:, :2].sum(1)
    for column in range(evidence.shape[1]):
        before[:, column], after[:, -1 - column] = forward, backward
        forward = _normalised((forward * evidence[:, column]) @ follows)
        backward = _normalised((backward * evidence[:, -1 - column]) @ follows.T)
    return before, after


def _normalised(weights: Floats) -> Floats:
    shares: Floats = weights / weights.sum(-1, keepdims=True)
    return shares
