"""PHREEQE's activity model: subroutine GAMMA of Falck's listings (1991, appendices A and B).

Its variables are ln of the ionic strength, ln of the sum of the molalities, and the degree of dissociation
of the macromolecules.
"""

import numpy as np

from models.core.quirks import Settings
from models.core.system import ChemicalSystem
from models.equilibrium.activity import Coefficients
from models.equilibrium.network import ELEMENTS, NUMBERS, ReactionNetwork
from models.equilibrium.options import (
    PROTON_NUMBER,
    RIGID_SPHERE,
    STANDARD,
    ActivityModel,
    SimulationOptions,
)
from models.equilibrium.quirks import ACID_ALKALINITY
from models.equilibrium.thermodynamics import KELVIN, LN_10, each_times, water_density_g_cm3
from models.numerics.arrays import Bools, Floats, Integers
from models.phreeqe.humic import Electrostatics

IONIC_STRENGTH, SOLUTES, DISSOCIATION = range(3)
MAX_IONIC_STRENGTH = 10.0  # GAMMA's MU goes no higher
MAX_SOLUTES_MOL_KG = 40.0  # above which GAMMA's AH2O stays at 0.32

_WATER_PER_SOLUTE = 0.017  # GAMMA's AH2O
_DAVIES_TERM = 0.3  # GAMMA's CMU
_UNCHARGED_TERM = 0.1  # GAMMA's ZCHRG
_ABSURD_MOL_KG = 1000.0
_NUDGE = 1e-6


def ionic_strength(variables: Floats) -> Floats:
    return np.minimum(np.exp(variables[:, IONIC_STRENGTH]), MAX_IONIC_STRENGTH)


def water_activity(variables: Floats) -> Floats:
    """1 - 0.017 times the sum of the molalities."""
    return 1 - _WATER_PER_SOLUTE * np.minimum(np.exp(variables[:, SOLUTES]), MAX_SOLUTES_MOL_KG)


def debye_huckel_constants(temperature_c: Floats) -> tuple[Floats, Floats]:
    """A and B, from the density and permittivity of water, as NETPATH has them from PHREEQE."""
    t, kelvin = temperature_c, temperature_c + KELVIN
    permittivity = np.where(
        t < 100,
        87.74 + t * (-0.4008 + t * (9.398e-4 - 1.41e-6 * t)),
        5321 / kelvin + 233.76 + kelvin * (-0.9297 + kelvin * (1.417e-3 - 8.292e-7 * kelvin)),
    )
    ratio = np.sqrt(water_density_g_cm3(t) / (permittivity * kelvin))
    return 1.8246e6 * ratio / (permittivity * kelvin), 50.29 * ratio


def debye_huckel(
    strength: Floats, limiting: Floats, screening: Floats, linear: Floats
) -> tuple[Floats, Floats]:
    """ln gamma = -limiting sqrt(I) / (1 + screening sqrt(I)) + linear I, and its slope against ln I.

    GAMMA's four formulas are cases of this one. In log10, with `limiting` always A z^2:

        statement  formula                screening  linear
        before 40  extended Debye-Huckel  B a        0
        40         uncharged species      -          0.1
        50         WATEQ                  B a        b
        60         Davies                 1          0.3 A z^2
    """
    root = np.sqrt(strength)
    screened = 1 / (1 + screening * root)
    curved, straight = limiting * root * screened, linear * strength
    return straight - curved, straight - 0.5 * curved * screened


class IonAssociation:
    def __init__(self, system: ChemicalSystem, options: SimulationOptions, settings: Settings) -> None:
        acids_count = options.is_converted or not settings.keeps(ACID_ALKALINITY)
        self.network = network = ReactionNetwork(
            system, acids_count, has_macromolecules=settings.edition != STANDARD
        )
        self.settings = settings
        self.is_davies = options.activity_model == ActivityModel.DAVIES
        self.refusal = ""
        radii = network.size_angstrom[network.is_humic & ~network.is_master]
        if options.activity_model == ActivityModel.PITZER:
            self.refusal = "IOPT(6) = 2 asks for Pitzer's equations, which need --program phrqpitz"
        elif settings.edition == RIGID_SPHERE and (radii <= 1).any():
            self.refusal = "a macromolecule's radius of gyration (DHA) must exceed 1 angstrom"

    def first_guess(self, totals: Floats) -> Floats:
        """As if nothing were bound."""
        network, weights = self.network, np.zeros((NUMBERS, 2))
        counted = network.is_master & ~network.is_humic & (network.numbers >= ELEMENTS.start)
        weights[network.numbers[counted], IONIC_STRENGTH] = network.charge[counted] ** 2 / 2
        weights[network.numbers[counted], SOLUTES] = 1
        sums = np.clip(each_times(np.abs(totals), weights), 1e-7, 1)
        return np.column_stack([np.log(sums), np.full(len(totals), 0.5 * network.is_humic.any())])

    def activities(self, present: Integers, temperature_c: Floats, humic_charge: Floats) -> "_Gammas":
        return _Gammas(self, present, temperature_c, humic_charge)


class _Gammas:
    used = np.arange(3)

    def __init__(
        self, model: IonAssociation, present: Integers, temperature_c: Floats, humic_charge: Floats
    ) -> None:
        network = model.network
        is_proton = network.numbers[present] == PROTON_NUMBER
        counts = (network.is_solute & ~network.is_humic)[present]
        charge, size = network.charge[present], network.size_angstrom[present]
        is_wateq = network.is_wateq[present] & ~is_proton
        is_davies = ~is_wateq & (model.is_davies | ((size <= 0) & ~is_proton))
        a, b = (values[:, None] for values in debye_huckel_constants(temperature_c))
        self._limiting = LN_10 * a * (charge**2 * counts)
        self._screening = np.where(is_davies, 1.0, b * size)
        linear = np.where(charge == 0, _UNCHARGED_TERM, network.b_kg_mol[present] * is_wateq) * counts
        self._linear = LN_10 * linear + _DAVIES_TERM * is_davies * self._limiting
        self._weights = np.array([0.5 * charge**2 * counts, counts])
        has_sites = (network.is_humic * network.charge)[present].any()
        self._humic = Electrostatics(network, present, model.settings) if has_sites else None
        self._temperature_c, self._humic_charge = temperature_c, humic_charge

    def coefficients(self, samples: Integers, variables: Floats) -> Coefficients:
        strength, water = ionic_strength(variables)[:, None], water_activity(variables)
        terms = self._limiting[samples], self._screening[samples], self._linear[samples]
        ln_gamma, slope = debye_huckel(strength, *terms)
        gamma_slope, water_slope = np.zeros((*slope.shape, 3)), np.zeros(variables.shape)
        gamma_slope[:, :, IONIC_STRENGTH] = slope * (strength < MAX_IONIC_STRENGTH)
        water_slope[:, SOLUTES] = (np.exp(variables[:, SOLUTES]) < MAX_SOLUTES_MOL_KG) * (water - 1) / water
        return Coefficients(
            ln_gamma, gamma_slope, np.log(water), water_slope, self._shift(samples, variables)
        )

    def _shift(self, samples: Integers, variables: Floats) -> tuple[Floats, Floats] | None:
        if (humic := self._humic) is None:
            return None
        given = self._temperature_c[samples], self._humic_charge[samples]
        here, *nudged = (
            LN_10 * humic.shift(ionic_strength(moved), moved[:, DISSOCIATION], *given)
            for moved in (variables, *(variables + _NUDGE * np.eye(3)[:, None, :]))
        )
        shift = np.zeros((len(samples), len(humic.charge)))
        slope = np.zeros((*shift.shape, 3))
        shift[:, humic.complexes] = here
        slope[:, humic.complexes] = (np.stack(nudged, axis=2) - here[:, :, None]) / _NUDGE
        return shift, slope

    def variables_of(self, molality: Floats) -> tuple[Floats, Floats]:
        sums = each_times(molality, self._weights.T)
        dissociation, slopes = np.zeros(len(molality)), np.zeros((len(molality), 3, molality.shape[1]))
        slopes[:, :DISSOCIATION] = self._weights / sums[:, :, None]
        if self._humic:
            dissociation, slopes[:, DISSOCIATION] = self._humic.dissociation(molality)
        return np.column_stack([np.log(sums), dissociation]), slopes * molality[:, None, :]

    def step_length(self, _variables: Floats, step: Floats, reach: float) -> Floats:
        length: Floats = np.abs(step * (1, 1, 10)).max(axis=1) / reach
        return length

    def is_water(self, variables: Floats, _coefficients: Coefficients) -> Bools:
        is_possible: Bools = variables[:, SOLUTES] < np.log(_ABSURD_MOL_KG)
        return is_possible
