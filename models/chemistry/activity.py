"""Activity coefficients and the activity of water. Each program passes in its own constants.

Equation numbers are those of WATEQ's report (Truesdell and Jones, 1974). Logarithms are to base 10, and the
arguments broadcast, so that a column of species and a row of samples give a matrix.
"""

from collections.abc import Iterable, Mapping

import numpy as np

from models.core.system import Species
from models.numerics.arrays import Floats, antilog, weighted_sum

NEUTRAL_B_KG_MOL = 0.1  # an uncharged species has log gamma = 0.1 I (Wigley, 1977, equation 20)
WATER_KG_MOL = 0.017  # of equation 51
CRITICAL_TEMPERATURE_C = 374.11


def ionic_strength(molality: Mapping[str, Floats], species: Iterable[Species]) -> Floats:
    """I = 1/2 sum(m z^2) (Wigley, 1977, equation 17)."""
    return weighted_sum(molality, {ion.name: 0.5 * ion.charge**2 for ion in species})


def debye_huckel_log_gamma(
    a: Floats | float,
    b: Floats | float,
    charge: Floats | float,
    ion_size_angstrom: Floats | float,
    strength: Floats,
    b_kg_mol: Floats | float = 0.0,
) -> Floats:
    """log gamma = -A z^2 sqrt(I) / (1 + B a sqrt(I)) + b I (equation 6, and 7 with b)."""
    root: Floats = np.sqrt(strength)
    return b_kg_mol * strength - charge * charge * a * root / (1 + ion_size_angstrom * b * root)


def davies_log_gamma(
    a: Floats | float, charge: Floats | float, strength: Floats, linear_term: float = 0.3
) -> Floats:
    """log gamma = -A z^2 (sqrt(I) / (1 + sqrt(I)) - 0.3 I) (Davies, 1962)."""
    root: Floats = np.sqrt(strength)
    slope = charge * charge * a
    return linear_term * slope * strength - slope * root / (1 + root)


def water_activity(total_molality: Floats) -> Floats:
    """1 - 0.017 sum(m), after Garrels and Christ (equation 51)."""
    return 1 - WATER_KG_MOL * total_molality


def debye_huckel_a_b(temperature_c: Floats, kelvin: Floats) -> tuple[Floats, Floats]:
    """A, and B per angstrom, from the density and the dielectric constant of water (equations 8 and 9).

    The figures are those of WATEQF's listing (PREP, labels 450-470).
    """
    dielectric = _dielectric_constant(temperature_c, kelvin)
    root = np.sqrt(_water_density_g_cm3(temperature_c) / (dielectric * kelvin))
    return 1.8246e6 * root / (dielectric * kelvin), 50.29 * root


def _water_density_g_cm3(temperature_c: Floats) -> Floats:
    below_critical = CRITICAL_TEMPERATURE_C - temperature_c
    root = below_critical**0.333333
    return (1 + 0.1342489 * root - 3.946263e-3 * below_critical) / (
        3.1975 - 0.3151548 * root - 1.203374e-3 * below_critical + 7.48908e-13 * below_critical**4
    )


def _dielectric_constant(temperature_c: Floats, kelvin: Floats) -> Floats:
    return np.where(
        temperature_c < 100,
        87.74 - temperature_c * (temperature_c * (1.41e-6 * temperature_c - 9.398e-4) + 0.4008),
        5321 / kelvin + 233.76 - kelvin * (kelvin * (8.292e-7 * kelvin - 1.417e-3) + 0.9297),
    )


class ActivityCoefficients:
    """The coefficients of many species at once. Those with the same parameters are computed only once."""

    def __init__(self, species: Iterable[Species]) -> None:
        parameters = [
            (abs(ion.charge), ion.ion_size_angstrom, ion.b_kg_mol) if ion.charge else (0, 0, NEUTRAL_B_KG_MOL)
            for ion in species
        ]
        distinct = list(dict.fromkeys(parameters))
        self._parameters = np.array(distinct).T[:, :, None]
        self._rows = np.array([distinct.index(own) for own in parameters])

    def debye_huckel(self, a: Floats, b: Floats, strength: Floats, out: Floats | None = None) -> Floats:
        """Species by samples."""
        charge, size, b_kg_mol = self._parameters
        gamma = antilog(debye_huckel_log_gamma(a, b, charge, size, strength, b_kg_mol))
        return gamma.take(self._rows, axis=0, out=out, mode="clip")  # which, unlike "raise", makes no copy
