"""A chunk of ARCHEM samples, from the analyses to the start of the iteration."""

from dataclasses import dataclass

import numpy as np

from models.archem import quirks
from models.archem.columns import FLAG_KEYS, ArchemColumns
from models.archem.constants import (
    COMPLEXES,
    FREE_SPECIES,
    IN_MICROGRAMS,
    MEQ_PER_MG,
    MMOL_PER_MG,
    SPECIES,
    debye_huckel_fit,
    ferric_per_ferrous,
    k_25c,
    organic_anion_eq_l,
    pe_of_oxygen,
    vant_hoff_factors,
)
from models.archem.options import FLAGGED, LAB_TEMPERATURE_C
from models.core.memory import Memory
from models.core.names import ALKALINITY
from models.core.quirks import Settings
from models.numerics.arrays import Bools, ByName, Floats, antilog

_FIRST_FREE_SULPHATE = 0.1  # as a fraction of the total (361-362)


@dataclass
class ArchemInput:
    """The samples as given, with blanks as zeros. `masses` are in mg/L or ug/L, as the page has them."""

    dates: list[str]
    uses_field_data: Bools
    field_ph: Floats
    lab_ph: Floats
    field_temperature_c: Floats
    field_conductance_us_cm: Floats
    lab_conductance_us_cm: Floats
    masses: ByName
    oxygen_mg_l: Floats
    organic_aluminium_ug_l: Floats
    speciates: Bools
    has_odd_flag: Bools
    fluoride_is_total: Bools
    flags: ByName

    @property
    def conductance_us_cm(self) -> Floats:
        return np.where(self.uses_field_data, self.field_conductance_us_cm, self.lab_conductance_us_cm)


@dataclass
class ArchemSolution:
    """The state of the iteration. Concentrations are molar."""

    temperature_c: Floats
    ph: Floats
    pe: Floats
    ferric_ratio: Floats
    hydrogen_activity: Floats
    organic_anion: Floats
    organic_aluminium: Floats
    speciates: Bools
    lumps_aluminium: Bools  # the total counts as Al+3
    fluoride_is_total: Bools
    totals: ByName
    k: ByName
    debye_huckel_a: Floats
    debye_huckel_b: Floats
    molarity: ByName
    gamma: ByName
    aluminium_activity: Floats
    ionic_strength: Floats
    root_strength: Floats  # of the pass before, from which the activity coefficients come
    sulphate_left: Floats  # the total less the complexes
    last_change: Floats  # the larger of those of HCO3- and F-, as a fraction


def analysis_of(waters: ArchemColumns) -> ArchemInput:
    values, names = waters.by_key(), [*FREE_SPECIES, ALKALINITY, "DOC"]
    masses = ByName(names, np.array([values[name] for name in names]))
    for name, meq_per_mg in MEQ_PER_MG.items():
        equivalents = masses[name] if name in IN_MICROGRAMS else masses[name] * 0.001
        np.copyto(masses[name], equivalents / meq_per_mg, where=values["in_equivalents"] == 2)
    speciation = values["speciates_aluminium"]
    return ArchemInput(
        dates=[date for _, date in waters.texts],
        uses_field_data=values["uses_field_data"] == 2,
        field_ph=values["field_ph"],
        lab_ph=values["lab_ph"],
        field_temperature_c=values["temperature_c"],
        field_conductance_us_cm=values["field_conductance_us_cm"],
        lab_conductance_us_cm=values["lab_conductance_us_cm"],
        masses=masses,
        oxygen_mg_l=values["oxygen_mg_l"],
        organic_aluminium_ug_l=values["organic_aluminium_ug_l"],
        speciates=speciation == 2,
        has_odd_flag=(speciation != 1) & (speciation != 2),
        fluoride_is_total=values["fluoride_is_total"] == 2,
        flags=ByName(FLAGGED, np.array([values[key] for key in FLAG_KEYS])),
    )


def prepare(analysis: ArchemInput, memory: Memory, settings: Settings) -> ArchemSolution:
    count = len(analysis.dates)
    ph = np.where(analysis.uses_field_data, analysis.field_ph, analysis.lab_ph)
    temperature_c = np.where(analysis.uses_field_data, analysis.field_temperature_c, LAB_TEMPERATURE_C)
    has_oxygen = analysis.oxygen_mg_l != 0
    pe = np.where(has_oxygen, pe_of_oxygen(analysis.oxygen_mg_l, ph), np.nan)
    ferric_ratio = np.where(has_oxygen, ferric_per_ferrous(pe), 1.0)

    totals = ByName.full([*FREE_SPECIES, ALKALINITY], count)
    molarity = ByName.full(list(SPECIES), count)
    for name, free in FREE_SPECIES.items():
        totals[name] = molarity[free] = _molarity(name, analysis.masses[name], settings)
    totals[ALKALINITY] = molarity["HCO3-"] = analysis.masses[ALKALINITY]
    molarity["SO4-2"] *= _FIRST_FREE_SULPHATE
    molarity["Al+3"] = 0
    molarity["Fe+3"] = np.where(ferric_ratio >= 1, totals["Fe"], 0)
    molarity["Fe+2"] -= molarity["Fe+3"]

    debye_huckel_a, debye_huckel_b = debye_huckel_fit(temperature_c)
    return ArchemSolution(
        temperature_c=temperature_c,
        ph=ph,
        pe=pe,
        ferric_ratio=ferric_ratio,
        hydrogen_activity=antilog(-ph),
        organic_anion=organic_anion_eq_l(analysis.masses["DOC"], ph),
        organic_aluminium=_molarity("Al", analysis.organic_aluminium_ug_l, settings),
        speciates=analysis.speciates,
        lumps_aluminium=~analysis.speciates
        & ~(analysis.has_odd_flag & settings.keeps(quirks.SPECIATION_FLAG)),
        fluoride_is_total=analysis.fluoride_is_total,
        totals=totals,
        k=_constants(temperature_c, memory, settings),
        debye_huckel_a=debye_huckel_a,
        debye_huckel_b=debye_huckel_b,
        molarity=molarity,
        gamma=ByName.full(list(SPECIES), count, 1.0),
        aluminium_activity=np.zeros(count),
        ionic_strength=np.zeros(count),
        root_strength=np.zeros(count),
        sulphate_left=np.zeros(count),
        last_change=np.zeros(count),
    )


def _molarity(name: str, mass: Floats, settings: Settings) -> Floats:
    """Multiplied in the listing's order, because round inputs often give exact ties in the last digit."""
    mmol_per_mg = MMOL_PER_MG[name]
    if name == "Al" and not settings.keeps(quirks.ALUMINIUM_WEIGHT):
        mmol_per_mg = MEQ_PER_MG[name] / 3
    moles = mass * 0.001 * mmol_per_mg
    return moles * 0.001 if name in IN_MICROGRAMS else moles


def own_constants(temperature_c: Floats, settings: Settings) -> ByName:
    """The constants that each sample would get as the first of its deck."""
    k = vant_hoff_factors(temperature_c, settings)
    k.matrix *= k_25c(settings).matrix
    return k


def _constants(temperature_c: Floats, memory: Memory, settings: Settings) -> ByName:
    k = own_constants(temperature_c, settings)
    if settings.keeps(quirks.COMPOUNDING_CONSTANTS):
        factors, first = vant_hoff_factors(temperature_c, settings), k_25c(settings)
        for name in COMPLEXES["Al+3"]:
            k[name] = memory.product(f"K of {name}", factors[name], first[name].item())
    return k
