"""Equilibrium constants at a temperature, as NETPATH has them from PHREEQE."""

from collections.abc import Sequence

import numpy as np

from models.core.system import Constant
from models.numerics.arrays import Floats

KELVIN = 273.15
LN_10 = float(np.log(10.0))
WATER_MOL_KG = 55.50837  # as in PHRQPITZ's subroutine PITZER
_GAS_CONSTANT_KCAL = 0.00198719


def expressions(constants: Sequence[Constant | None]) -> Floats:
    """Each constant as the six terms of `log_k`."""
    rows = [constant.analytic or _van_t_hoff(constant) for constant in (c or Constant() for c in constants)]
    return np.array(rows, dtype=np.float64).reshape(-1, 6)


def _van_t_hoff(constant: Constant) -> tuple[float, ...]:
    """log K = log K25 - dH (1/T - 1/298.15) / (R ln 10), for KFLAG = 0."""
    slope = constant.enthalpy_kcal / (_GAS_CONSTANT_KCAL * LN_10)
    return constant.log_k_25c + slope / (25 + KELVIN), 0, -slope, 0, 0, 0


def log_k(terms: Floats, temperature_c: Floats) -> Floats:
    """Samples by constants: A + B T + C/T + D log T + E/T^2 + F T^2."""
    kelvin = temperature_c[:, None] + KELVIN
    a, b, c, d, e, f = terms.T
    values: Floats = a + b * kelvin + c / kelvin + d * np.log10(kelvin) + e / kelvin**2 + f * kelvin**2
    return values


def water_density_g_cm3(temperature_c: Floats) -> Floats:
    """Of the liquid, as NETPATH computes it for its Debye-Huckel constants."""
    below_critical = 374.11 - temperature_c
    root = np.cbrt(below_critical)
    return (1 + 0.1342489 * root - 0.003946263 * below_critical) / (
        3.1975 - 0.3151548 * root - 0.001203374 * below_critical + 7.48908e-13 * (below_critical**2) ** 2
    )


def each_times(rows: Floats, matrix: Floats) -> Floats:
    """Each sample's row times the matrix. One large product would round differently for each chunk size."""
    product: Floats = (np.ascontiguousarray(rows)[:, None, :] @ matrix)[:, 0]
    return product
