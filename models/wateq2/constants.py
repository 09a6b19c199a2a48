"""The reconstruction's species, minerals and redox couples, from the tables beside this file."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cache

import numpy as np

from models.chemistry.temperature import analytic_log_k, vant_hoff_log_k
from models.core.data import constant_of, dissolution_of, formation_of, read_table
from models.core.names import ELECTRON, PROTON, TOTAL_CARBON, WATER, charge_of, parse_reaction
from models.core.quirks import Settings
from models.core.system import ChemicalSystem, Component, Constant, Phase, Species
from models.numerics.arrays import Floats

EDITION = "reconstruction"
KELVIN = 273.15
R_LN_10_KCAL = 1.98720e-3 * math.log(10)
FARADAY_KCAL_V = 23.0605

# Each total's free form, in which the paper writes all reactions of solutes.
CATIONS = {name: f"{name}+" for name in ("Na", "K", "Li", "Rb", "Cs", "NH4", "Ag")}
CATIONS |= {name: f"{name}+2" for name in ("Ca", "Mg", "Sr", "Ba", "Fe", "Mn", "Cu", "Zn", "Cd", "Pb", "Ni")}
CATIONS |= {"Al": "Al+3"}
LIGANDS = {"As": "H3AsO4", "Si": "H4SiO4", "B": "H3BO3", "H2S": "HS-", TOTAL_CARBON: "CO3-2", "PO4": "PO4-3"}
LIGANDS |= {name: f"{name}-2" for name in ("SO4", "Fulvate", "Humate")}
LIGANDS |= {name: f"{name}-" for name in ("F", "Cl", "Br", "I", "NO3", "NO2")}
FREE_SPECIES = CATIONS | LIGANDS

# The paper keeps WATEQ's fitted ion size (angstrom) and b (kg/mol) for these six: WATEQ's Table 2.
_FITTED = {"Ca+2": (5.0, 0.165), "Mg+2": (5.5, 0.2), "Na+": (4.0, 0.075), "K+": (3.5, 0.015)}
_FITTED |= {"Cl-": (3.5, 0.015), "SO4-2": (5.0, -0.04)}
# Inferred: the paper does not list carbonate, but that table has it among the major ions, and WATEQF never
# gives it the Davies equation. That would raise calcite's index in sea water by 0.03.
_FITTED |= {"HCO3-": (5.4, 0.0), "CO3-2": (5.4, 0.0)}

_SPECIES, _MINERALS, _COUPLES = (
    {row["name"]: row for row in read_table(__file__, f"{table}.tsv")}
    for table in ("species", "minerals", "couples")
)
# Where each constant is found: see species.tsv.
STANDING = {name: row["standing"] for name, row in (_SPECIES | _MINERALS | _COUPLES).items()}
SIGMA_T = {name: float(row["sigma"]) for name, row in _MINERALS.items() if row["sigma"]}
COUPLES = {name: (parse_reaction(row["reaction"]), constant_of(row)) for name, row in _COUPLES.items()}


@cache
def species() -> dict[str, Species]:
    """An ion without an ion size takes the Davies equation."""
    table = {}
    for name in (PROTON, *FREE_SPECIES.values()):
        size, b_kg_mol = _FITTED.get(name, (0.0, 0.0))
        table[name] = Species(name, charge=charge_of(name), ion_size_angstrom=size, b_kg_mol=b_kg_mol)
    for name, row in _SPECIES.items():
        size, _ = _FITTED.get(name, (float(row["ion_size_angstrom"] or 0), 0.0))
        table[name] = Species(
            name,
            charge=charge_of(name),
            formed_from=formation_of(name, row["reaction"]),
            constant=constant_of(row),
            ion_size_angstrom=size,
        )
    return table


@cache
def minerals() -> dict[str, Phase]:
    table = {}
    for name, row in _MINERALS.items():
        formula, products = dissolution_of(row["reaction"])
        constant = constant_of(row) if row["log_k_25c"] else None
        table[name] = Phase(name, formula=formula, dissolves_to=products, constant=constant)
    return table


def system(_settings: Settings | None = None) -> ChemicalSystem:
    components = tuple(map(Component, FREE_SPECIES))
    return ChemicalSystem(EDITION, components, tuple(species().values()), tuple(minerals().values()))


@cache
def overall_reaction(name: str) -> Mapping[str, float]:
    """What forms a species from the free forms, H+, water and electrons."""
    if name in (WATER, ELECTRON) or not species()[name].formed_from:
        return {name: 1.0}
    reaction: dict[str, float] = defaultdict(float)
    for reactant, count in species()[name].formed_from.items():
        for free, moles in overall_reaction(reactant).items():
            reaction[free] += count * moles
    return {free: count for free, count in reaction.items() if count}


def log_k_at(constants: Sequence[Constant], kelvin: Floats) -> Floats:
    """Constants by samples."""
    pairs = [(constant.log_k_25c, constant.enthalpy_kcal) for constant in constants]
    log_k_25c, enthalpy = np.array(pairs).T[:, :, None]
    log_k = vant_hoff_log_k(log_k_25c, enthalpy, kelvin, 25 + KELVIN, R_LN_10_KCAL)
    for row, constant in enumerate(constants):
        if constant.analytic:
            log_k[row] = analytic_log_k(constant.analytic, kelvin)
    return log_k
