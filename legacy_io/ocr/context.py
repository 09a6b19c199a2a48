"""What its neighbours say of a character: a hidden Markov model of words and Fortran's numbers.

It knows no program and no value. All ten digits are equally likely everywhere.
"""

import numpy as np

from legacy_io.ocr.glyphs import ALPHABET
from legacy_io.ocr.network import Floats

_DIGITS, _CAPITALS, _SMALL = ALPHABET[1:11], ALPHABET[11:37], ALPHABET[-26:]
# Each state: its characters, and the weights of the states that follow it. Any other has the weight _RARE.
_STATES: dict[str, tuple[str, dict[str, float]]] = {
    "margin": (
        " ",
        {"margin": 900, "sign": 15, "whole": 40, "bare point": 0.7, "capital": 30, "mark": 3, "rule": 1},
    ),
    "blank": (
        " ",
        {"margin": 450, "sign": 80, "whole": 220, "bare point": 6, "capital": 200, "small": 3, "mark": 40},
    ),
    "sign": ("-+", {"whole": 900, "bare point": 40, "capital": 20, "blank": 10, "rule": 10}),
    "whole": (
        _DIGITS,
        {"whole": 300, "point": 500, "blank": 180, "capital": 3, "mark": 10, "sign": 2, "E": 1},
    ),
    "point": (".", {"fraction": 900, "blank": 90, "E": 2, "mark": 2, "sign": 1}),
    "bare point": (".", {"fraction": 1000}),
    "fraction": (
        _DIGITS,
        {"fraction": 700, "blank": 170, "E": 110, "capital": 1, "mark": 4, "sign": 3, "point": 0.5},
    ),
    "E": ("ED", {"exponent's sign": 980, "exponent": 10, "capital": 10}),
    "exponent's sign": ("-+ ", {"exponent": 1000}),
    "exponent": (_DIGITS, {"last": 970, "blank": 30}),
    "last": (_DIGITS, {"blank": 960, "sign": 10, "whole": 10, "mark": 10, "capital": 2}),
    "capital": (
        _CAPITALS,
        {"capital": 700, "blank": 170, "subscript": 60, "mark": 30, "charge": 20, "stop": 4, "small": 2},
    ),
    "small": (_SMALL, {"small": 750, "blank": 170, "mark": 30, "stop": 20, "subscript": 10, "capital": 10}),
    "subscript": (
        _DIGITS,
        {"capital": 250, "blank": 450, "subscript": 80, "mark": 100, "charge": 100, "point": 8},
    ),
    "charge": ("-+", {"blank": 500, "charge": 150, "subscript": 150, "capital": 100, "mark": 60}),
    "stop": (".", {"blank": 600, "capital": 300, "stop": 50, "subscript": 50}),
    "mark": (
        ALPHABET[38] + ALPHABET[41:-26],
        {
            "blank": 400,
            "mark": 250,
            "capital": 200,
            "whole": 100,
            "sign": 30,
            "small": 5,
            "charge": 10,
            "bare point": 3,
        },
    ),
    "rule": ("-_", {"rule": 900, "blank": 90, "capital": 5}),
}
_RARE = 0.03
_COMMON_MARKS = ",*/=()"


def _tables() -> tuple[Floats, Floats]:
    emits = np.array(
        [
            [(character in own) * (8.0 if character in _COMMON_MARKS else 1.0) for character in ALPHABET]
            for own, _ in _STATES.values()
        ]
    )
    follows = np.array([[weights.get(state, _RARE) for state in _STATES] for _, weights in _STATES.values()])
    return emits / emits.sum(1, keepdims=True), follows / follows.sum(1, keepdims=True)


def in_context(likelihoods: Floats) -> Floats:
    """The chance of each character given its whole row. Both arrays are by row, column and character."""
    emits, follows = _tables()
    evidence = likelihoods @ emits.T
    rows, columns, _ = evidence.shape
    before, after = np.empty_like(evidence), np.empty_like(evidence)
    forward, backward = np.tile(follows[1], (rows, 1)), np.tile(follows[:, :2].sum(1), (rows, 1))
    for column in range(columns):
        before[:, column], after[:, -1 - column] = forward, backward
        forward = _normalised((forward * evidence[:, column]) @ follows)
        backward = _normalised((backward * evidence[:, -1 - column]) @ follows.T)
    return _normalised((before * after) @ emits * likelihoods)


def _normalised(weights: Floats) -> Floats:
    shares: Floats = weights / weights.sum(-1, keepdims=True)
    return shares
