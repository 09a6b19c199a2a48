"""WATSPEC's data, and its constants at a temperature (subroutine EQUCON)."""

from dataclasses import replace

import numpy as np

from models.chemistry.temperature import add_vant_hoff, analytic_log_k, vant_hoff_log_k
from models.core.data import constant_of, dissolution_of, formation_of, read_table
from models.core.names import charge_of
from models.core.quirks import Settings
from models.core.system import ChemicalSystem, Component, Constant, Phase, Species
from models.numerics.arrays import ByName, Floats

KELVIN = 273.15  # A35
NERNST_V_K = 1.98422e-4  # R ln(10) / F (C10)
_REFERENCE_KELVIN = 25 + KELVIN
_R_LN_10 = 1.3642378 / _REFERENCE_KELVIN  # kcal/(mol K) (B36)

_TOTALS = read_table(__file__, "totals.tsv")
_SPECIES = read_table(__file__, "species.tsv")


def _species(row: dict[str, str]) -> Species:
    return Species(
        name=row["name"],
        label=row["label"],
        number=int(row["number"]),
        charge=charge_of(row["name"]),
        formed_from=formation_of(row["name"], row["reaction"]) if row["reaction"] else {},
        constant=constant_of(row),
        ion_size_angstrom=float(row["ion_size_angstrom"]),
        b_kg_mol=float(row["b_kg_mol"]),
    )


def _mineral(row: dict[str, str]) -> Phase:
    return Phase(
        row["name"], row["label"], int(row["number"]), *dissolution_of(row["reaction"]), constant_of(row)
    )


def _with_water(borate: Species, water: Constant) -> Species:
    """The listing's expression is for boric acid with OH-, and it adds log K of water (B41)."""
    terms = borate.constant.analytic or ()
    analytic = add_vant_hoff(terms, water.log_k_25c, water.enthalpy_kcal, _REFERENCE_KELVIN, _R_LN_10)
    return replace(borate, constant=replace(borate.constant, analytic=analytic))


SPECIES = {row["name"]: _species(row) for row in _SPECIES}
SPECIES["H2BO3-"] = _with_water(SPECIES["H2BO3-"], SPECIES["OH-"].constant)
MINERALS = {row["name"]: _mineral(row) for row in read_table(__file__, "minerals.tsv")}
COUPLES = {row["name"]: constant_of(row) for row in read_table(__file__, "couples.tsv")}

WEIGHTS_G_MOL = {row["name"]: float(row["weight_g_mol"]) for row in _TOTALS}
FREE_SPECIES = {row["name"]: row["free_species"] for row in _TOTALS}
ALKALINITY_EQ = {row["name"]: float(row["alkalinity_eq"]) for row in _SPECIES}

SYSTEM = ChemicalSystem(
    "WATSPEC (Wigley, 1977)",
    tuple(Component(row["name"], int(row["number"]), float(row["weight_g_mol"])) for row in _TOTALS),
    tuple(SPECIES.values()),
    tuple(MINERALS.values()),
)


def _content(species: str, free: str) -> float:
    parts = SPECIES[species].formed_from if species in SPECIES else {}
    return 1.0 if species == free else sum(count * _content(part, free) for part, count in parts.items())


# For each free species: the species that hold it, itself included, and how many times (equation 13).
MASS_BALANCES = {
    free: {name: count for name in SPECIES if (count := _content(name, free))}
    for free in FREE_SPECIES.values()
}


def formation_constants(settings: Settings) -> dict[str, Constant]:
    """The program takes no database, but a site may have edited the constants in its source."""
    return {
        entry.name: entry.constant for entry in (settings.database or SYSTEM).species if entry.formed_from
    }


def mineral_constants(settings: Settings) -> dict[str, Constant]:
    return {phase.name: phase.constant for phase in (settings.database or SYSTEM).phases if phase.constant}


def log_k(constant: Constant, temperature_c: Floats) -> Floats:
    """By an expression where the listing has one (B39-B46), and otherwise by van 't Hoff (B36, B44)."""
    kelvin = temperature_c + KELVIN
    if constant.analytic:
        return analytic_log_k(constant.analytic, kelvin)
    return vant_hoff_log_k(constant.log_k_25c, constant.enthalpy_kcal, kelvin, _REFERENCE_KELVIN, _R_LN_10)


def log_k_table(constants: dict[str, Constant], temperature_c: Floats) -> ByName:
    return ByName(constants, np.array([log_k(constant, temperature_c) for constant in constants.values()]))


def debye_huckel_fit(temperature_c: Floats) -> tuple[Floats, Floats]:
    """A and B of equation 19, as Wigley fitted them between 0 and 100 C (B47-B48)."""
    squared = temperature_c * temperature_c
    return (
        0.48863 + temperature_c * 7.48e-4 + squared * 3.85e-6,
        0.32415 + temperature_c * 1.65e-4 + squared * 2.0e-7,
    )


def carbonic_acid_log_gamma(temperature_c: Floats, strength: Floats) -> Floats:
    """The salting out of H2CO3, after Wigley and Plummer (1976) (A70-A71)."""
    t = temperature_c
    salting = 33.5 - 0.109 * t + 0.0014 * t * t - strength * (1.5 + 0.015 * t - 0.0004 * t * t)
    return strength * salting / (t + KELVIN)
