"""Equilibrium constants at a temperature. Equation numbers are WATEQ's (Truesdell and Jones, 1974)."""

from collections.abc import Sequence

import numpy as np

from models.numerics.arrays import Floats


def vant_hoff_log_k(
    log_k_25c: Floats | float,
    enthalpy_kcal: Floats | float,
    kelvin: Floats,
    reference_kelvin: float,
    r_ln_10: float,
) -> Floats:
    """log K = log K(Tr) - dH / (2.303 R) (1/T - 1/Tr), van 't Hoff's equation (40).

    Each program has its own 25 C in kelvin, and its own R ln(10) in kcal/(mol K).
    """
    return log_k_25c - enthalpy_kcal * ((reference_kelvin - kelvin) / (reference_kelvin * kelvin * r_ln_10))


def analytic_log_k(terms: Sequence[float] | Floats, kelvin: Floats) -> Floats:
    """log K = A + B T + C/T + D log T + E/T^2 + F T^2: equation 39, and the terms that WATEQF added."""
    a, b, c, d, e, f = terms
    squared = kelvin * kelvin
    return a + b * kelvin + c / kelvin + f * squared + e / squared + d * np.log10(kelvin)


def add_vant_hoff(
    terms: Sequence[float], log_k_25c: float, enthalpy_kcal: float, reference_kelvin: float, r_ln_10: float
) -> tuple[float, ...]:
    """The terms of an analytic expression for the sum of its reaction and one that follows van 't Hoff."""
    a, b, c, *rest = terms
    slope = enthalpy_kcal / r_ln_10
    return a + log_k_25c + slope / reference_kelvin, b, c - slope, *rest
