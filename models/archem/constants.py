"""ARCHEM's data and formulas. Equation numbers are its report's, and the others are lines of its listing.

Van 't Hoff and Debye-Huckel are written out here because their order of operations decides a printed
digit: a round total of aluminium often gives an exact tie in the sum of its species.
"""

import math

import numpy as np

from models.archem import quirks
from models.chemistry.redox import OXYGEN_MG_MOL, oxygen_pe
from models.core.data import dissolution_of, formation_of, read_table
from models.core.names import WATER, charge_of
from models.core.quirks import Settings
from models.core.system import ChemicalSystem, Component, Constant, Phase, Species
from models.numerics.arrays import ByName, Floats, antilog

KELVIN = 273.15  # 314
_LN_10 = 2.303
# The listing's rounded values (315-316), and those that its fixes use. R is in kcal/(mol K).
_LISTED_GAS_CONSTANT, _GAS_CONSTANT = 1.9e-3, 1.987e-3
_LISTED_INVERSE_25C, _INVERSE_25C = 3.35e-3, 1 / (25 + KELVIN)
_OXYGEN_LOG_K = -11.385  # Sato's relation, at any temperature (equation 19)
_IRON_PE = 13.01  # at which Fe+3 equals Fe+2 (equation 20)

_TOTALS = read_table(__file__, "totals.tsv")
_SPECIES = read_table(__file__, "species.tsv")


def _k_25c(row: dict[str, str]) -> float:
    value = float(row["constant"])
    return 10**value if row["form"] == "log K" else 1 / value if row["form"] == "1/K" else value


_K_25C = {row["name"]: _k_25c(row) for row in _SPECIES if row["reaction"]}


def _species(number: int, row: dict[str, str]) -> Species:
    name = row["name"]
    return Species(
        name=name,
        label=row["label"],
        number=number,
        charge=charge_of(name),
        formed_from=formation_of(name, row["reaction"]) if row["reaction"] else {},
        constant=Constant(
            math.log10(_K_25C.get(name, 1)), float(row["enthalpy_kcal"] or 0), None, row["source"]
        ),
        ion_size_angstrom=float(row["ion_size_angstrom"]),
    )


SPECIES = {row["name"]: _species(number, row) for number, row in enumerate(_SPECIES, 1)}
CONDUCTANCE_S_CM2_EQ = {row["name"]: float(row["conductance"]) for row in _SPECIES}
# Water has an activity of 1 throughout.
REACTIONS = {
    name: {part: count for part, count in SPECIES[name].formed_from.items() if part != WATER}
    for name in _K_25C
}

FREE_SPECIES = {row["name"]: row["free_species"] for row in _TOTALS}
IN_MICROGRAMS = {row["name"] for row in _TOTALS if row["unit"] == "ug/L"}
MMOL_PER_MG = {row["name"]: float(row["mmol_per_mg"]) for row in _TOTALS}
MEQ_PER_MG = {row["name"]: float(row["meq_per_mg"]) for row in _TOTALS}

# For each free ion: its complexes, and how many times each holds it.
COMPLEXES = {
    free: {name: parts[free] for name, parts in REACTIONS.items() if free in parts}
    for free in ("Ca+2", "Mg+2", "Al+3", "SO4-2", "F-")
}
ALUMINIUM = ("Al+3", *COMPLEXES["Al+3"])

JURBANITE_K = 5.89e-18  # the report's basic aluminium sulphate, at any temperature
JURBANITE = Phase(
    "Jurbanite",
    "BASIC ALUMINUM SULFATE",
    1,
    *dissolution_of("AlOHSO4 = Al+3 + OH- + SO4-2"),
    Constant(math.log10(JURBANITE_K), source="listing 600"),
)

SYSTEM = ChemicalSystem(
    "ARCHEM (Johnsson and Lord, 1987)",
    tuple(Component(name, number, 1 / MMOL_PER_MG[name]) for number, name in enumerate(FREE_SPECIES, 1)),
    tuple(SPECIES.values()),
    (JURBANITE,),
)


def _constants(settings: Settings) -> dict[str, Constant]:
    """The program takes no database, but a site may have edited the constants in its source."""
    constants = {species.name: species.constant for species in (settings.database or SYSTEM).species}
    return {name: constants[name] for name in _K_25C}


def k_25c(settings: Settings) -> ByName:
    edits = {
        name: own.log_k_25c - SPECIES[name].constant.log_k_25c for name, own in _constants(settings).items()
    }
    return ByName(_K_25C, np.array([k * 10 ** edits[name] for name, k in _K_25C.items()])[:, None])


def jurbanite_k(settings: Settings) -> float:
    constant = settings.database and settings.database.phases[0].constant
    return 10**constant.log_k_25c if constant else JURBANITE_K


def vant_hoff_factors(temperature_c: Floats, settings: Settings) -> ByName:
    """What van 't Hoff's equation multiplies each constant by (equation 2, 314-337)."""
    enthalpies_kcal = {name: constant.enthalpy_kcal for name, constant in _constants(settings).items()}
    if settings.keeps(quirks.HEXAFLUORIDE_ENTHALPY):
        enthalpies_kcal["AlF6-3"] = 0
    column = np.array(list(enthalpies_kcal.values()))[:, None]
    return ByName(_K_25C, antilog(vant_hoff_log_factor(column, temperature_c, settings)))


def vant_hoff_log_factor(
    enthalpy_kcal: Floats | float, temperature_c: Floats | float, settings: Settings
) -> Floats:
    gas_constant = _LISTED_GAS_CONSTANT if settings.keeps(quirks.GAS_CONSTANT) else _GAS_CONSTANT
    reference = _LISTED_INVERSE_25C if settings.keeps(quirks.REFERENCE_TEMPERATURE) else _INVERSE_25C
    factor: Floats = np.multiply(
        enthalpy_kcal / (gas_constant * _LN_10), reference - 1 / (temperature_c + KELVIN)
    )
    return factor


def debye_huckel_fit(temperature_c: Floats) -> tuple[Floats, Floats]:
    """A and B of equation 13, as straight lines (384-385)."""
    return 0.00082 * (temperature_c - 5) + 0.4921, 0.3241 + 0.0008 * (temperature_c / 5)


def debye_huckel_gamma(
    a: Floats, b: Floats, charge: float, ion_size_angstrom: float, root_strength: Floats
) -> Floats:
    """log gamma = -A z^2 sqrt(I) / (1 + B a sqrt(I)) (equation 13, 467-491)."""
    return antilog(charge**2 * (-a * root_strength) / (1 + ion_size_angstrom * (b * root_strength)))


def organic_anion_eq_l(doc_mg_l: Floats, ph: Floats) -> Floats:
    """Oliver's model: 10 ueq of acid in each mg of carbon, and a pK by the pH (equations 3-4, 375-378)."""
    k = antilog(-(0.96 + 0.9 * ph - 0.039 * ph * ph))
    return k * (doc_mg_l * 1e-5) / (k + antilog(-ph))


def pe_of_oxygen(oxygen_mg_l: Floats, ph: Floats) -> Floats:
    """Equations 18 and 19 (273-274)."""
    return oxygen_pe(_OXYGEN_LOG_K, np.log10(oxygen_mg_l / OXYGEN_MG_MOL), ph, 0.0)


def ferric_per_ferrous(pe: Floats) -> Floats:
    """Equation 20 (275)."""
    return antilog(pe - _IRON_PE)


def conductance_fraction(charge: float, root_strength: Floats) -> Floats:
    """What is left of an ion's limiting conductance at an ionic strength (equation 22, 517-531)."""
    return 1 - 0.634 * charge * root_strength
