"""A chunk of WATSPEC samples, from the analyses to the start of the iteration."""

from dataclasses import dataclass

import numpy as np

from models.chemistry.redox import calomel_potential_v, zobell_potential_v
from models.core.memory import Memory
from models.core.names import ALKALINITY
from models.core.quirks import Settings
from models.core.results import Outcomes, Status
from models.numerics.arrays import Bools, ByName, Floats, Integers, antilog, weighted_sum
from models.watspec import quirks
from models.watspec.columns import WatspecColumns
from models.watspec.constants import (
    COUPLES,
    KELVIN,
    NERNST_V_K,
    SPECIES,
    WEIGHTS_G_MOL,
    debye_huckel_fit,
    formation_constants,
    log_k_table,
)
from models.watspec.options import EhOption

NO_PE = 99.99  # A39
_ARBITRARY_PE = 10.0  # for iron without an Eh card (A94)
_SAME_TEMPERATURE_C = 0.1  # a smaller step from the sample before keeps its constants (A36)
_UNSET = 1000.0  # the temperature and the total carbon from which the first comparisons start (A18, A40)


@dataclass
class WatspecSolution:
    """The state of the iteration. Concentrations are molal."""

    temperature_c: Floats
    constants_temperature_c: Floats
    ph: Floats
    density_g_cm3: Floats
    dissolved_solids_g_l: Floats
    water_g_l: Floats
    eh_option: Integers
    eh_value: Floats
    runs: Bools
    totals: ByName
    k: ByName
    couple_log_k: ByName
    debye_huckel_a: Floats
    debye_huckel_b: Floats
    molality: ByName
    activity: ByName
    gamma: ByName
    pe: Floats
    ionic_strength: Floats
    total_carbon: Floats
    log_pch4: Floats
    implied_ammonium: Floats
    implied_nitrate: Floats

    @property
    def has_eh(self) -> Bools:
        return self.eh_option >= 0

    @property
    def sulphide_is_implied(self) -> Bools:
        """Whether the sulphide comes from sulphate and pe, with no card that states it."""
        implied: Bools = self.has_eh & (self.eh_option != EhOption.SULPHIDE) & ~(self.totals["H2S"] > 0)
        return implied


def prepare(
    waters: WatspecColumns, memory: Memory, settings: Settings, outcomes: Outcomes
) -> WatspecSolution:
    count, given = len(waters), waters.by_key()
    temperature_c, ph, density = given["temperature_c"], given["ph"], given["density_g_cm3"]
    stays_negative = (density < 0) & settings.keeps(quirks.NEGATIVE_DENSITY)
    outcomes.warn(stays_negative, "the negative density is used as it is", quirks.NEGATIVE_DENSITY)
    density = np.where((density < 1) & ~stays_negative, 1.0, density)

    totals = ByName(WEIGHTS_G_MOL, np.array([given[name] for name in WEIGHTS_G_MOL]))
    grams = ByName(totals, totals.matrix * np.array(list(WEIGHTS_G_MOL.values()))[:, None] / 1000)
    if not settings.keeps(quirks.NEGATIVE_ALKALINITY):
        grams[ALKALINITY] = np.maximum(grams[ALKALINITY], 0)
    solids_g_l = weighted_sum(grams, dict.fromkeys(grams, 1))
    water_g_l = 1000 * density - solids_g_l
    totals.matrix /= water_g_l  # from mmol/L to mol/kg (equation 5, A41-A47)

    constants_c = _constants_temperature(temperature_c, memory, settings)
    k = log_k_table(formation_constants(settings), constants_c)
    k.matrix = antilog(k.matrix)
    activity = ByName.full([*SPECIES, "H2O", "e-"], count)
    activity["H+"] = antilog(-ph)
    molality = _first_estimate(totals, k, activity["H+"])

    option, value, zobell_v = given["eh_option"], given["eh_value"], given["zobell_v"]
    if not settings.keeps(quirks.STALE_EH):
        option[option == EhOption.BLANK] = EhOption.NO_CARD
    _screen(outcomes, totals, molality["HCO3-"], option)
    eh_v = _eh_v(option, value, zobell_v, temperature_c, outcomes.sound, memory)
    outcomes.warn(
        option == EhOption.BLANK, "Eh option 0 takes an earlier sample's Eh, or 0 V", quirks.STALE_EH
    )
    pe = np.where(totals["Fe"] > 0, _ARBITRARY_PE, NO_PE)
    pe = np.where(option == EhOption.NO_CARD, pe, eh_v / (NERNST_V_K * (temperature_c + KELVIN)))

    debye_huckel_a, debye_huckel_b = debye_huckel_fit(constants_c)
    return WatspecSolution(
        temperature_c=temperature_c,
        constants_temperature_c=constants_c,
        ph=ph,
        density_g_cm3=density,
        dissolved_solids_g_l=solids_g_l,
        water_g_l=water_g_l,
        eh_option=option.astype(np.int64),
        eh_value=value,
        runs=outcomes.sound,
        totals=totals,
        k=k,
        couple_log_k=log_k_table(COUPLES, constants_c),
        debye_huckel_a=debye_huckel_a,
        debye_huckel_b=debye_huckel_b,
        molality=molality,
        activity=activity,
        gamma=ByName.full(list(SPECIES), count, 1.0),
        pe=pe,
        ionic_strength=np.zeros(count),
        total_carbon=np.full(count, _UNSET),
        log_pch4=np.zeros(count),
        implied_ammonium=np.zeros(count),
        implied_nitrate=np.zeros(count),
    )


def _constants_temperature(temperature_c: Floats, memory: Memory, settings: Settings) -> Floats:
    if not settings.keeps(quirks.KEPT_CONSTANTS):
        return temperature_c
    moved = (
        np.abs(temperature_c - memory.previous("temperature", temperature_c, _UNSET)) > _SAME_TEMPERATURE_C
    )
    return memory.carry("temperature of the constants", temperature_c, moved)


def _first_estimate(totals: ByName, k: ByName, hydrogen: Floats) -> ByName:
    """All ions free, but for the carbonate pairs of Ca, Mg and Na, in an ideal solution (A48-A55)."""
    molality = ByName.full(list(SPECIES), len(hydrogen))
    molality.matrix[: len(totals)] = totals.matrix
    molality["H+"] = hydrogen
    molality["OH-"] = k["OH-"] / hydrogen
    calcium, magnesium, sodium = totals["Ca"], totals["Mg"], totals["Na"]
    bicarbonates = 1 + calcium * k["CaHCO3+"] + magnesium * k["MgHCO3+"] + sodium * k["NaHCO3"]
    carbonates = 1 + calcium * k["CaCO3"] + magnesium * k["MgCO3"] + sodium * k["NaCO3-"]
    alkalinity = totals[ALKALINITY] + hydrogen - molality["OH-"]
    molality["HCO3-"] = alkalinity / (bicarbonates + 2 * carbonates * k["CO3-2"] / hydrogen)
    return molality


def _screen(outcomes: Outcomes, totals: ByName, bicarbonate: Floats, option: Floats) -> None:
    outcomes.stop(
        (totals["H2S"] > 0) & (option == EhOption.NO_CARD),
        Status.REJECTED,
        "sulphide is given but no Eh card",
    )
    outcomes.stop(
        bicarbonate < 0,
        Status.REJECTED,
        "the first estimate of HCO3- is negative; check the pH and the alkalinity",
    )
    outcomes.stop(option > EhOption.SULPHIDE, Status.FAILED, "the Eh option is not one of 1 to 5")
    outcomes.stop(
        (option == EhOption.SULPHIDE) & ~(totals["SO4"] > 0),
        Status.FAILED,
        "Eh option 5 takes pe from sulphide and sulphate, and there is no sulphate",
    )


def _eh_v(
    option: Floats, value: Floats, zobell_v: Floats, temperature_c: Floats, runs: Bools, memory: Memory
) -> Floats:
    """C7-C9."""
    measured = [option == EhOption.EH, option == EhOption.CALOMEL, option == EhOption.ZOBELL]
    references_v: list[Floats | float] = [
        0.0,
        calomel_potential_v(temperature_c),
        zobell_potential_v(temperature_c) - zobell_v,
    ]
    eh_v = value + np.select(measured, references_v)
    return memory.carry("Eh", eh_v, np.logical_or.reduce(measured) & runs)
