"""Falck's (1991) shift of log K for what binds to a charged macromolecule."""

import math
from typing import NamedTuple

import numpy as np

from models.core.quirks import Settings
from models.equilibrium.network import ReactionNetwork
from models.equilibrium.options import ELEMENT_NUMBERS, RIGID_SPHERE
from models.equilibrium.thermodynamics import KELVIN, each_times
from models.numerics.arrays import Floats, Integers
from models.phreeqe import quirks

_KAPPA_SQUARED = 4.0748e22  # appendix A, DKAPPA, for the ionic strength in mol/L
_SPHERE_ENERGY = 2.69223e-6  # appendix A, DUMMY2: e^2 / (eps eps0 k)
_SURFACE_CHARGE = 4.5018e8  # appendix B, DUMMY1: F / sqrt(8 eps eps0 R)
_LN_10, _HALF_LN_10 = 2.3025851, 1.1512925  # as the listings round them
_ANGSTROM_M = 1e-10


class SphereTerms(NamedTuple):
    """Samples by complexes, as the .LGK file lists them."""

    molecule_charge: Floats
    screening: Floats
    energy: Floats
    phi: Floats


def restrained(shift: Floats) -> Floats:
    """Appendix B takes a tenth of the shift where log K would change by more than 2 in a pass.

    From that tenth the next change is 0.9 of the shift, so a large one stays restrained to the end.
    """
    return np.where(0.9 * np.abs(shift) > 2, shift / 10, shift)


class Electrostatics:
    """`charge` and `full_charge` weigh the species: the ratio of their sums is the degree of dissociation."""

    def __init__(self, network: ReactionNetwork, present: Integers, settings: Settings) -> None:
        self._settings = settings
        ligands = network.numbers[network.is_humic & network.is_master]
        self.complexes = np.flatnonzero((network.is_humic & ~network.is_master)[present])
        self.charge = (network.charge * network.is_humic)[present]
        counted = network.is_master & (network.numbers >= ELEMENT_NUMBERS[0])
        if not settings.keeps(quirks.INORGANIC_SITES):
            counted &= network.is_humic
        self.full_charge = network.content[present][:, network.numbers[counted]] @ network.charge[counted]
        rows = present[self.complexes]
        self.cation_charge = network.cation_charge[rows]
        self.radius_m = network.size_angstrom[rows] * _ANGSTROM_M
        self._weight_g_mol = np.zeros(len(rows))
        for number in ligands:  # the last ligand of a complex decides
            self._weight_g_mol[network.formation[rows, number] != 0] = network.weights_g_mol[number]

    def dissociation(self, molality: Floats) -> tuple[Floats, Floats]:
        """DEGDISS, and its slope against each molality."""
        charge, full = each_times(molality, np.column_stack([self.charge, self.full_charge])).T
        degree = charge / full
        return degree, (self.charge - degree[:, None] * self.full_charge) / full[:, None]

    def shift(self, strength: Floats, degree: Floats, temperature_c: Floats, humic_charge: Floats) -> Floats:
        """Samples by complexes: what is added to log K (-DPHI)."""
        if self._settings.edition == RIGID_SPHERE:
            return -self.rigid_sphere(strength, degree, temperature_c, humic_charge).phi
        return self.flat_surface(strength, degree, temperature_c, humic_charge)

    def flat_surface(
        self, strength: Floats, degree: Floats, temperature_c: Floats, sites_eq_m2: Floats
    ) -> Floats:
        """Gouy and Chapman's potential, in units of log K (appendix B, DUMMY1 and DPHI)."""
        keeps = self._settings.keeps
        strength = strength * (1 if keeps(quirks.SURFACE_UNITS) else 1000)
        density = sites_eq_m2 * degree * _SURFACE_CHARGE / np.sqrt((temperature_c + KELVIN) * strength)
        charge = np.ones(len(self.complexes)) if keeps(quirks.CATION_CHARGE) else self.cation_charge
        shift = np.arcsinh(density)[:, None] / _HALF_LN_10 * charge
        return restrained(shift) if keeps(quirks.SURFACE_RESTRAINT) else shift

    def rigid_sphere(
        self, strength: Floats, degree: Floats, temperature_c: Floats, acidity_eq_g: Floats
    ) -> SphereTerms:
        """Tanford's sphere (appendix A, DKAPPA to DPHI)."""
        keeps, kelvin = self._settings.keeps, (temperature_c + KELVIN)[:, None]
        kappa_squared = _KAPPA_SQUARED * strength[:, None] / kelvin
        kappa = np.sqrt(kappa_squared / (1 if keeps(quirks.SPHERE_KAPPA) else 4 * math.pi))
        approach_m = self.radius_m - _ANGSTROM_M
        charge = (acidity_eq_g * degree)[:, None] * self._weight_g_mol
        screening = kappa * approach_m / (1 + kappa * self.radius_m)
        energy = charge * self.cation_charge * _SPHERE_ENERGY / (kelvin * approach_m)
        energy /= 1 if keeps(quirks.SPHERE_ENERGY) else 4 * math.pi
        return SphereTerms(charge, screening, energy, energy * (1 - screening) / _LN_10)
