"""Equilibrium constants added as their reactions are."""

import math
from collections.abc import Iterable

from models.core.system import Constant

KELVIN_25C = 298.15
_R_LN10_KCAL_MOL_K = 0.00198719 * math.log(10)
_DIGITS = 10  # of a sum of figures, to drop the error of binary fractions


def _expression_of(constant: Constant) -> tuple[float, ...]:
    """Van 't Hoff's equation can become an expression, but not the reverse."""
    slope = constant.enthalpy_kcal / _R_LN10_KCAL_MOL_K
    return constant.analytic or (constant.log_k_25c + slope / KELVIN_25C, 0.0, -slope, 0.0, 0.0, 0.0)


def sum_of_constants(parts: Iterable[tuple[float, Constant]]) -> Constant:
    """The constant of a sum of multiples of reactions."""
    parts = list(parts)
    analytic = None
    if any(constant.analytic for _, constant in parts):
        terms = ([times * term for term in _expression_of(constant)] for times, constant in parts)
        analytic = tuple(float(f"{sum(column):.13g}") for column in zip(*terms, strict=True))
    return Constant(
        round(sum(times * constant.log_k_25c for times, constant in parts), _DIGITS),
        round(sum(times * constant.enthalpy_kcal for times, constant in parts), _DIGITS),
        analytic,
    )
