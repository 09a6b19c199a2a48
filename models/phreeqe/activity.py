"""What a solution as a whole does to its species (subroutine GAMMA of Falck's listings).

That is set by three numbers, here called the medium: ln of the ionic strength, ln of the sum of the
molalities, and the degree of dissociation of the macromolecules.
"""

import math

import numpy as np

from models.core.quirks import Settings
from models.equilibrium.options import ELEMENT_NUMBERS, PROTON_NUMBER, RIGID_SPHERE
from models.numerics.arrays import Floats, Integers
from models.phreeqe import quirks
from models.phreeqe.constants import KELVIN, LN_10, debye_huckel, each_times
from models.phreeqe.network import NUMBERS, Network

IONIC_STRENGTH, SOLUTES, DISSOCIATION = range(3)
MAX_IONIC_STRENGTH = 10.0
MAX_SOLUTES_MOL_KG = 40.0
_WATER_PER_SOLUTE = 0.017


def ionic_strength(medium: Floats) -> Floats:
    return np.minimum(np.exp(medium[:, IONIC_STRENGTH]), MAX_IONIC_STRENGTH)


def water_activity(medium: Floats) -> tuple[Floats, Floats]:
    """Also returns the slope of its ln against the medium."""
    solutes = np.exp(medium[:, SOLUTES])
    activity = 1 - _WATER_PER_SOLUTE * np.minimum(solutes, MAX_SOLUTES_MOL_KG)
    return activity, (solutes < MAX_SOLUTES_MOL_KG) * (activity - 1) / activity


class Gammas:
    """All three formulas as one: log gamma = -A z^2 sqrt(I) / (1 + screening sqrt(I)) + linear I."""

    def __init__(self, network: Network, present: Integers, davies: bool, temperature_c: Floats) -> None:
        is_proton = network.numbers[present] == PROTON_NUMBER
        counts = (network.is_solute & ~network.is_humic)[present]
        charge, size = network.charge[present], network.size_angstrom[present]
        is_wateq = network.is_wateq[present] & ~is_proton
        is_davies = ~is_wateq & (davies | ((size <= 0) & ~is_proton))
        a, b = (values[:, None] for values in debye_huckel(temperature_c))
        self._limiting = LN_10 * a * (charge**2 * counts)
        self._screening = np.where(is_davies, 1.0, b * size)
        linear = np.where(charge == 0, 0.1, network.b_kg_mol[present] * is_wateq) * counts
        self._linear = LN_10 * linear + 0.3 * is_davies * self._limiting

    def ln_gamma(self, samples: Integers, medium: Floats) -> tuple[Floats, Floats]:
        """Samples by species, and its slope against the medium."""
        strength = ionic_strength(medium)[:, None]
        root = np.sqrt(strength)
        screened = 1 / (1 + self._screening[samples] * root)
        curved, straight = self._limiting[samples] * root * screened, self._linear[samples] * strength
        return straight - curved, (straight - 0.5 * curved * screened) * (strength < MAX_IONIC_STRENGTH)


class Electrostatics:
    """Falck's shift of log K for what binds to a charged macromolecule.

    `charge` and `full_charge` weigh the species: the ratio of their sums is the degree of dissociation.
    """

    def __init__(self, network: Network, present: Integers, settings: Settings) -> None:
        self._settings = settings
        is_master = network.numbers < NUMBERS
        ligands = network.numbers[network.is_humic & is_master]
        self.complexes = np.flatnonzero((network.is_humic & ~is_master)[present])
        self.charge = (network.charge * network.is_humic)[present]
        counted = is_master & (network.numbers >= ELEMENT_NUMBERS[0])
        if not settings.keeps(quirks.INORGANIC_SITES):
            counted &= network.is_humic
        self.full_charge = network.content[present][:, network.numbers[counted]] @ network.charge[counted]
        rows = present[self.complexes]
        self.cation_charge = network.cation_charge[rows]
        self.radius_m = network.size_angstrom[rows] * 1e-10
        self._weight_g_mol = np.zeros(len(rows))
        for number in ligands:  # the last ligand of a complex decides
            self._weight_g_mol[network.formation[rows, number] != 0] = network.weights_g_mol[number]

    def dissociation(self, molality: Floats) -> tuple[Floats, Floats]:
        """The degree of dissociation, and its slope against each molality."""
        charge, full = each_times(molality, np.column_stack([self.charge, self.full_charge])).T
        degree = charge / full
        return degree, (self.charge - degree[:, None] * self.full_charge) / full[:, None]

    def shift(self, medium: Floats, temperature_c: Floats, humic_charge: Floats) -> Floats:
        """Samples by complexes: what is added to log K (-DPHI)."""
        if self._settings.edition == RIGID_SPHERE:
            return -self.sphere_terms(medium, temperature_c, humic_charge)["phi"]
        strength = ionic_strength(medium) * (1 if self._settings.keeps(quirks.SURFACE_UNITS) else 1000)
        density = (
            humic_charge * medium[:, DISSOCIATION] * 4.5018e8 / np.sqrt((temperature_c + KELVIN) * strength)
        )
        charge = (
            np.ones(len(self.complexes)) if self._settings.keeps(quirks.CATION_CHARGE) else self.cation_charge
        )
        return np.arcsinh(density)[:, None] / 1.1512925 * charge

    def sphere_terms(self, medium: Floats, temperature_c: Floats, acidity_eq_g: Floats) -> dict[str, Floats]:
        """Tanford's rigid sphere, term by term as the .LGK file lists it."""
        keeps, kelvin = self._settings.keeps, (temperature_c + KELVIN)[:, None]
        kappa_squared = 4.0748e22 * ionic_strength(medium)[:, None] / kelvin
        kappa = np.sqrt(kappa_squared / (1 if keeps(quirks.SPHERE_KAPPA) else 4 * math.pi))
        approach_m = self.radius_m - 1e-10
        charge = (acidity_eq_g * medium[:, DISSOCIATION])[:, None] * self._weight_g_mol
        screening = kappa * approach_m / (1 + kappa * self.radius_m)
        energy = charge * self.cation_charge * 2.69223e-6 / (kelvin * approach_m)
        energy /= 1 if keeps(quirks.SPHERE_ENERGY) else 4 * math.pi
        phi = energy * (1 - screening) / 2.3025851
        return {"molecule_charge": charge, "screening": screening, "energy": energy, "phi": phi}
