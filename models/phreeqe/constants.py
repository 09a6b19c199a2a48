"""Constants at a temperature, as NETPATH has them from PHREEQE."""

from collections.abc import Sequence

import numpy as np

from models.core.system import Constant
from models.numerics.arrays import Floats

KELVIN = 273.15
LN_10 = float(np.log(10.0))
_GAS_CONSTANT_KCAL = 0.00198719


def expressions(constants: Sequence[Constant | None]) -> Floats:
    """Each constant as the six terms of an expression, which can hold van 't Hoff's equation too."""
    rows = []
    for constant in (one or Constant() for one in constants):
        slope = constant.enthalpy_kcal / (_GAS_CONSTANT_KCAL * LN_10)
        rows.append(constant.analytic or (constant.log_k_25c + slope / (25 + KELVIN), 0, -slope, 0, 0, 0))
    return np.array(rows, dtype=np.float64).reshape(-1, 6)


def log_k(terms: Floats, temperature_c: Floats) -> Floats:
    """Samples by constants."""
    kelvin = temperature_c[:, None] + KELVIN
    a, b, c, d, e, f = terms.T
    values: Floats = a + b * kelvin + c / kelvin + d * np.log10(kelvin) + e / kelvin**2 + f * kelvin**2
    return values


def debye_huckel(temperature_c: Floats) -> tuple[Floats, Floats]:
    """A and B, from the density and permittivity of water."""
    t, kelvin, below_critical = temperature_c, temperature_c + KELVIN, 374.11 - temperature_c
    root = np.cbrt(below_critical)
    density = (1 + 0.1342489 * root - 0.003946263 * below_critical) / (
        3.1975 - 0.3151548 * root - 0.001203374 * below_critical + 7.48908e-13 * (below_critical**2) ** 2
    )
    permittivity = np.where(
        t < 100,
        87.74 + t * (-0.4008 + t * (9.398e-4 - 1.41e-6 * t)),
        5321 / kelvin + 233.76 + kelvin * (-0.9297 + kelvin * (1.417e-3 - 8.292e-7 * kelvin)),
    )
    ratio = np.sqrt(density / (permittivity * kelvin))
    return 1.8246e6 * ratio / (permittivity * kelvin), 50.29 * ratio


def each_times(rows: Floats, matrix: Floats) -> Floats:
    """Each sample's row times the matrix. One large product would round differently for each chunk size."""
    product: Floats = (np.ascontiguousarray(rows)[:, None, :] @ matrix)[:, 0]
    return product
