"""Eh, pe and the redox couples. Equation numbers are WATEQ's (Truesdell and Jones, 1974).

`log_water` and the other logarithms are of activities.
"""

from models.numerics.arrays import Floats

OXYGEN_MG_MOL = 32e3


def nernst_slope_v(kelvin: Floats, r_ln_10: float, faraday: float) -> Floats:
    """2.303 RT/F: pe is Eh divided by it (equation 41)."""
    return r_ln_10 * kelvin / faraday


def calomel_potential_v(temperature_c: Floats) -> Floats:
    """What is added to a reading against calomel to give Eh (WATSPEC's line C8; the same in WATEQF)."""
    return 0.244 + 8.6e-4 * (25 - temperature_c)


def zobell_potential_v(temperature_c: Floats) -> Floats:
    """The Eh of Zobell's solution (WATSPEC's line C9; the same in WATEQF)."""
    return 0.429 + 2.4e-3 * (25 - temperature_c)


def oxygen_pe(
    log_k: Floats | float, log_oxygen: Floats | float, ph: Floats, log_water: Floats | float
) -> Floats:
    """From 1/2 H2O = 1/4 O2 + H+ + e- (equation 44)."""
    return 0.25 * log_oxygen - ph - 0.5 * log_water - log_k


def sulphide_pe(log_k: Floats, log_sulphate_per_h2s: Floats, ph: Floats, log_water: Floats) -> Floats:
    """From SO4-2 + 10 H+ + 8 e- = H2S + 4 H2O (equation 46)."""
    return (log_k + log_sulphate_per_h2s - 10 * ph - 4 * log_water) / 8


def ammonium_pe(
    log_k: Floats, log_nitrate_per_ammonium: Floats | float, ph: Floats, log_water: Floats
) -> Floats:
    """From NO3- + 10 H+ + 8 e- = NH4+ + 3 H2O (equation 47)."""
    return (log_k + (log_nitrate_per_ammonium - 3 * log_water) - 10 * ph) / 8


def log_methane_atm(
    log_k: Floats, log_bicarbonate: Floats, ph: Floats, pe: Floats, log_water: Floats
) -> Floats:
    """From HCO3- + 9 H+ + 8 e- = CH4 + 3 H2O (equation 50, with the 8 pe of the listings)."""
    return log_k - 8 * pe - 9 * ph - 3 * log_water + log_bicarbonate
