"""Pitzer's equations as the solver's activity model. Its variables are the ln molalities of all solutes."""

import numpy as np

from models.core.quirks import Settings
from models.core.system import ChemicalSystem
from models.equilibrium.activity import Coefficients
from models.equilibrium.network import ALKALINITY, ELEMENTS, ReactionNetwork
from models.equilibrium.options import SimulationOptions
from models.equilibrium.thermodynamics import WATER_MOL_KG
from models.numerics.arrays import Bools, Floats, Integers
from models.phrqpitz import quirks
from models.phrqpitz.database import interactions, parameter_name
from models.phrqpitz.pitzer import ExcessEnergy, PitzerEquations, at_temperature, ln_gamma_of_kcl

_CHLORIDE = "Cl-"
_LN_MAX = np.log(60.0)  # no water holds more of one solute, so the iteration ends there
_LN_TRACE = np.log(1e-7)
_LN_DILUTE = np.log(0.5)  # up to which a molality may rise in one step
_NUDGE = 1e-6


class PitzerModel:
    refusal = ""

    def __init__(self, system: ChemicalSystem, options: SimulationOptions, settings: Settings) -> None:
        self.network = ReactionNetwork(system, acids_count=not settings.keeps(quirks.ACID_ALKALINITY))
        self.names = [parameter_name(species) for species in self.network.species]
        self.macinnes_sign = options.is_macinnes * (-1 if settings.keeps(quirks.MACINNES_SIGN) else 1)

    def first_guess(self, totals: Floats) -> Floats:
        """Each element as its master, but for carbon, boron and others that are mostly something else."""
        network = self.network
        is_free = network.is_master & (network.numbers >= ELEMENTS.start)
        is_free &= (network.charge != 0) & (network.content[:, ALKALINITY] == 0)
        guess = np.full((len(totals), len(is_free)), _LN_TRACE)
        guess[:, is_free] = np.log(np.maximum(totals[:, network.numbers[is_free]], np.exp(_LN_TRACE)))
        return guess

    def activities(self, present: Integers, temperature_c: Floats, _humic_charge: Floats) -> "Brines":
        return Brines(self, present, temperature_c)


class Brines:
    def __init__(self, model: PitzerModel, present: Integers, temperature_c: Floats) -> None:
        self._solutes = np.flatnonzero(model.network.is_solute[present])
        self._species, self._sign = len(present), model.macinnes_sign
        self.used = present[self._solutes]
        names, self._charges = [model.names[n] for n in self.used], model.network.charge[self.used]
        # The scale needs the activity coefficient of chloride, if only as a trace.
        self._added = int(_CHLORIDE not in names)
        names += [_CHLORIDE] * self._added
        self._chloride = names.index(_CHLORIDE)
        self._pitzer = PitzerEquations(names, np.append(self._charges, [-1] * self._added), temperature_c)
        self._kcl = at_temperature(np.array(interactions().salts["K+", _CHLORIDE]), temperature_c)

    def _evaluate(self, samples: Integers, variables: Floats) -> tuple[Floats, ExcessEnergy]:
        molality = np.zeros((len(variables), variables.shape[1] + self._added))
        molality[:, : variables.shape[1]] = np.where(variables < _LN_MAX, np.exp(variables), np.nan)
        return molality, self._pitzer.excess_energy(samples, molality)

    def coefficients(self, samples: Integers, variables: Floats) -> Coefficients:
        """ln a(H2O) = -phi sum(m) / 55.50837, whose slope follows from the Gibbs-Duhem equation."""
        molality, excess = self._evaluate(samples, variables)
        count, solutes = variables.shape[1], self._solutes
        moving = molality[:, :count]
        osmotic_sum = (molality[:, None, :] @ (1 + excess.ln_gamma)[:, :, None])[:, 0, 0] - excess.energy
        osmotic_slope = (1 + (molality[:, None, :] @ excess.gamma_slope)[:, 0, :count]) * moving
        own, own_slope = excess.ln_gamma[:, :count], excess.gamma_slope[:, :count, :count]
        if self._sign:
            shift, shift_slope = self._macinnes(samples, molality, excess)
            own = own + self._sign * self._charges * shift
            own_slope = own_slope + self._sign * self._charges[:, None] * shift_slope[:, None, :count]
        ln_gamma = np.zeros((len(samples), self._species))
        slope = np.zeros((*ln_gamma.shape, count))
        ln_gamma[:, solutes], slope[:, solutes] = own, own_slope * moving[:, None, :]
        return Coefficients(ln_gamma, slope, -osmotic_sum / WATER_MOL_KG, -osmotic_slope / WATER_MOL_KG)

    def _macinnes(self, samples: Integers, molality: Floats, excess: ExcessEnergy) -> tuple[Floats, Floats]:
        """ln gamma(Cl-) - ln gamma(KCl), which each ion gets z times (PHIMAC); and its slope."""
        strength, given = (
            self._pitzer.ionic_strength(molality),
            (self._pitzer.a_phi[samples], self._kcl[samples]),
        )
        kcl = ln_gamma_of_kcl(strength, *given)
        kcl_slope = (ln_gamma_of_kcl(strength * (1 + _NUDGE), *given) - kcl) / (strength * _NUDGE)
        slope = excess.gamma_slope[:, self._chloride] - kcl_slope * self._pitzer.strength_weights
        return excess.ln_gamma[:, [self._chloride]] - kcl, slope

    def macinnes_shift(self, ln_molality: Floats) -> Floats:
        """For every sample, from the species that are present. NaN stands for none."""
        samples, variables = (
            np.arange(len(ln_molality)),
            np.nan_to_num(ln_molality[:, self._solutes], nan=-np.inf),
        )
        return self._macinnes(samples, *self._evaluate(samples, variables))[0][:, 0]

    def variables_of(self, molality: Floats) -> tuple[Floats, Floats]:
        slopes = np.eye(self._species)[self._solutes]
        return np.log(molality[:, self._solutes]), np.broadcast_to(slopes, (len(molality), *slopes.shape))

    def step_length(self, variables: Floats, step: Floats, reach: float) -> Floats:
        """Concentration is approached from below, as the equations have false roots far above their range."""
        length: Floats = (step / (np.maximum(_LN_DILUTE - variables, 0) + reach / 4)).max(axis=1)
        return length

    def is_water(self, _variables: Floats, coefficients: Coefficients) -> Bools:
        is_possible: Bools = coefficients.ln_water < 0
        return is_possible
