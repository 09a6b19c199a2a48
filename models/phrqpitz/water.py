"""The Debye-Huckel slope of Pitzer's equations, from the properties of water (subroutine PTEMP)."""

import numpy as np
from numpy.polynomial import Chebyshev

from models.equilibrium.thermodynamics import KELVIN
from models.numerics.arrays import Bools, Floats

REFERENCE_K = 298.15
A_PHI_25C = 0.392

_ATMOSPHERE_BAR = 1.01325
_BOILING_C = 100.0
# Our fits, within 2E-5 from -10 to 350 C, to the equation of state of Haar, Gallagher and Kell (1984) that
# subroutine DW solves: at 1 atm against t, and for the boiling liquid against the cube root of 374 - t.
_COLD_DENSITY = Chebyshev(
    (0.98441473, -0.02069111, -0.006022, 0.00088568, -0.00025163, 7.6e-05, -2.235e-05, 6.68e-06), (-10, 100)
)
_HOT_DENSITY = Chebyshev(
    (0.7627078, 0.19847383, 3.8625e-4, -2.02278e-3, -4.8734e-4, -1.4773e-4, -4.149e-5, -1.795e-5), (2.8, 6.5)
)
_VAPOUR_TERMS = (-7.8889166, 2.5514255, -6.716169, 33.239495, -105.38479, 174.35319, -148.39348, 48.631602)


def a_phi(temperature_c: Floats) -> Floats:
    """1.400684E6 sqrt(d / (eps T)^3), but at 25 C the 0.392 with which the parameters were fitted."""
    kelvin = temperature_c + KELVIN
    slope = 1.400684e6 * np.sqrt(density_g_cm3(temperature_c) / (permittivity(kelvin) * kelvin) ** 3)
    return np.where(is_reference(kelvin), A_PHI_25C, slope)


def is_reference(kelvin: Floats) -> Bools:
    return np.abs(kelvin - REFERENCE_K) < 0.01


def density_g_cm3(temperature_c: Floats) -> Floats:
    cold = _COLD_DENSITY(np.maximum(temperature_c, -20))
    return np.where(temperature_c > _BOILING_C, _HOT_DENSITY(np.cbrt(374 - temperature_c)), cold)


def pressure_bar(kelvin: Floats) -> Floats:
    """1 atm, or the vapour pressure of Haar, Gallagher and Kell (function PS)."""
    reduced = kelvin / 647.25
    series = sum(term * np.abs(1 - reduced) ** (n / 2) for n, term in enumerate(_VAPOUR_TERMS, 2))
    return np.where(kelvin > _BOILING_C + KELVIN, 220.93 * np.exp(series / reduced), _ATMOSPHERE_BAR)


def permittivity(kelvin: Floats) -> Floats:
    """Bradley and Pitzer (1979), as in function DC."""
    at_1000_bar = 342.79 * np.exp(-5.0866e-3 * kelvin + 9.469e-7 * kelvin**2)
    c = -2.0525 + 3115.9 / (kelvin - 182.89)
    b = -8032.5 + 4.2142e6 / kelvin + 2.1417 * kelvin
    relative: Floats = at_1000_bar + c * np.log((b + pressure_bar(kelvin)) / (b + 1000))
    return relative
