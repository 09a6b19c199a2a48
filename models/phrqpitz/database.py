"""PHRQPITZ's default database, and its parameters for Pitzer's equations."""

from collections.abc import Mapping
from functools import cache
from typing import NamedTuple

from models.core.data import constant_of, dissolution_of, formation_of, read_table
from models.core.names import charge_of
from models.core.system import ChemicalSystem, Component, Constant, Phase, Species
from models.equilibrium.options import (
    ElementOptions,
    PhaseOptions,
    SpeciesOptions,
    SystemOptions,
    with_acids_of_1992,
)

DEFAULT_NAME = "aquadeck's default: PHRQPITZ's constants as the USGS kept them in 2005"
SALT_PARAMETERS = ("beta0", "beta1", "beta2", "c_phi")
TEMPERATURE_TERMS = 5

# Those whose mean activity coefficients the database asks for (MEAN GAM), with their ions.
MEAN_SALTS = {
    "CaCl2": ("Ca+2", "Cl-"),
    "CaSO4": ("Ca+2", "SO4-2"),
    "CaCO3": ("Ca+2", "CO3-2"),
    "Ca(OH)2": ("Ca+2", "OH-"),
    "MgCl2": ("Mg+2", "Cl-"),
    "MgSO4": ("Mg+2", "SO4-2"),
    "MgCO3": ("Mg+2", "CO3-2"),
    "Mg(OH)2": ("Mg+2", "OH-"),
    "NaCl": ("Na+", "Cl-"),
    "Na2SO4": ("Na+", "SO4-2"),
    "NaHCO3": ("Na+", "HCO3-"),
    "Na2CO3": ("Na+", "CO3-2"),
    "NaOH": ("Na+", "OH-"),
    "KCl": ("K+", "Cl-"),
    "K2SO4": ("K+", "SO4-2"),
    "KHCO3": ("K+", "HCO3-"),
    "K2CO3": ("K+", "CO3-2"),
    "KOH": ("K+", "OH-"),
    "HCl": ("H+", "Cl-"),
    "H2SO4": ("H+", "SO4-2"),
    "HBr": ("H+", "Br-"),
}


class Interactions(NamedTuple):
    """Keyed by the species that they are for."""

    salts: Mapping[tuple[str, str], list[list[float]]]  # SALT_PARAMETERS by their temperature terms
    mixtures: Mapping[tuple[str, ...], float]  # theta and lambda of pairs, psi and zeta of triples


@cache
def interactions() -> Interactions:
    def terms(cell: str) -> list[float]:
        return ([float(term) for term in cell.split()] + [0.0] * TEMPERATURE_TERMS)[:TEMPERATURE_TERMS]

    salts, mixtures = read_table(__file__, "salts.tsv"), read_table(__file__, "mixtures.tsv")
    return Interactions(
        {(row["cation"], row["anion"]): [terms(row[name]) for name in SALT_PARAMETERS] for row in salts},
        {tuple(row["species"].split()): float(row["value"]) for row in mixtures},
    )


@cache
def default_database() -> ChemicalSystem:
    valences: dict[str, float] = {}

    def valence_of(terms: Mapping[str, float]) -> float:
        return sum(valences[name] * count for name, count in terms.items())

    elements, species, phases = [], [], []
    for row in read_table(__file__, "database_species.tsv"):
        reactants, _, products = row["reaction"].rpartition(" = ")
        name, number = products.split()[0], int(row["number"])
        terms = formation_of(name, row["reaction"]) if reactants else {}
        valences[name] = float(row["valence"] or valence_of(terms))
        options = SpeciesOptions(valences[name], float(row["alkalinity_eq"]))
        constant = constant_of(row) if terms else Constant()
        species.append(Species(name, row["label"], number, charge_of(name), terms, constant, options=options))
        if element := row["element"]:
            elements.append(
                Component(element, number, float(row["weight_g_mol"]), ElementOptions(element.upper()))
            )
    for row in read_table(__file__, "database_phases.tsv"):
        formula, terms = dissolution_of(row["reaction"])
        phases.append(
            Phase(
                row["name"],
                row["label"],
                0,
                formula,
                terms,
                constant_of(row),
                PhaseOptions(valence_of(terms)),
            )
        )
    return with_acids_of_1992(
        ChemicalSystem(DEFAULT_NAME, tuple(elements), tuple(species), tuple(phases), SystemOptions())
    )


def parameter_name(species: Species) -> str:
    """The name under which a species has its parameters. A card gives only its label, in capitals."""
    return _names_by_label().get(species.label.upper(), species.name)


@cache
def _names_by_label() -> dict[str, str]:
    known = default_database().species
    return {label.upper(): species.name for species in known for label in (species.label, species.name)}
