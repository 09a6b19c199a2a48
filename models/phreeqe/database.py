"""PHREEQE's default database, and the names of the one that is made of WATEQF's constants."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from pathlib import Path

from models.core.data import constant_of, dissolution_of, formation_of, read_table
from models.core.log_k import sum_of_constants
from models.core.names import ELECTRON, charge_of
from models.core.system import ChemicalSystem, Component, Constant, Phase, Species
from models.equilibrium.options import (
    ElementOptions,
    GammaFormula,
    PhaseOptions,
    SpeciesOptions,
    SystemOptions,
    with_acids_of_1992,
)

DEFAULT_NAME = "aquadeck's default: PHREEQE's numbering with the USGS's constants of 1989-96"
WATEQF_NAME = "wateqf: WATEQF's constants, the default of aquadeck 0.1.0"
WATEQF_FILE = Path(__file__).with_name("database_wateqf.dat")


@cache
def default_database() -> ChemicalSystem:
    elements = read_table(__file__, "database_elements.tsv")
    rows = {_species_name(row["reaction"]): row for row in species_rows()}
    formations = {
        name: (formation_of(name, row["reaction"]), constant_of(row))
        for name, row in rows.items()
        if " = " in row["reaction"]
    }
    by_number = {row["number"]: float(row["valence"]) for row in elements}
    valences = {name: by_number.get(row["number"], 0.0) for name, row in rows.items()}
    species = []
    for name, row in rows.items():
        terms, constant = _from_masters(name, formations) if name in formations else ({}, Constant())
        valences[name] += _valence(terms, valences)
        formula = GammaFormula.WATEQ if row["b_kg_mol"] else GammaFormula.BY_OPTION
        options = SpeciesOptions(valences[name], float(row["alkalinity_eq"]), formula)
        size, b = float(row["ion_size_angstrom"] or 0), float(row["b_kg_mol"] or 0)
        number, charge = int(row["number"]), float(charge_of(name))
        species.append(Species(name, row["label"], number, charge, terms, constant, size, b, options))
    components = tuple(
        Component(
            row["name"], int(row["number"]), float(row["weight_g_mol"]), ElementOptions(row["name"].upper())
        )
        for row in elements
    )
    phases = tuple(_phase(row, valences) for row in phase_rows())
    return with_acids_of_1992(
        ChemicalSystem(DEFAULT_NAME, components, tuple(species), phases, SystemOptions())
    )


@cache
def species_rows() -> list[dict[str, str]]:
    return read_table(__file__, "database_species.tsv")


@cache
def phase_rows() -> list[dict[str, str]]:
    return read_table(__file__, "database_phases.tsv")


def _species_name(reaction: str) -> str:
    return reaction.rpartition(" = ")[2].split()[0]


def _from_masters(
    name: str, formations: Mapping[str, tuple[dict[str, float], Constant]]
) -> tuple[dict[str, float], Constant]:
    """PHREEQE forms every species from masters, so HS- and NH4+ give way to their own reactions."""
    given, constant = formations[name]
    terms: dict[str, float] = {}
    for part, count in given.items():
        masters, addend = formations.get(part, ({part: 1.0}, None))
        constant = (
            replace(sum_of_constants([(1, constant), (count, addend)]), source=constant.source)
            if addend
            else constant
        )
        for master, times in masters.items():
            terms[master] = terms.get(master, 0.0) + count * times
    return {master: count for master, count in terms.items() if count}, constant


def _valence(terms: Mapping[str, float], valences: Mapping[str, float]) -> float:
    """The operational valence of a reaction: that of its terms, less its electrons."""
    return sum(valences[name] * count for name, count in terms.items()) - terms.get(ELECTRON, 0.0)


def _phase(row: dict[str, str], valences: Mapping[str, float]) -> Phase:
    formula, terms = dissolution_of(row["reaction"])
    constant = replace(constant_of(row), doubt=row["confidence"]) if row["confidence"] else constant_of(row)
    options = PhaseOptions(_valence(terms, valences))
    return Phase(row["name"], row["label"], 0, formula.removesuffix("(g)"), terms, constant, options)


def with_modern_names(database: ChemicalSystem) -> ChemicalSystem:
    """The database of WATEQF's constants as read, with the names that eight columns cannot hold."""
    rows = {(row["kind"], row["label"]): row for row in read_table(__file__, "database_wateqf.tsv")}
    names = {species.name: rows["species", species.name]["name"] for species in database.species}

    def renamed(terms: Mapping[str, float]) -> dict[str, float]:
        return {names[label]: coefficient for label, coefficient in terms.items()}

    named_species = [
        replace(species, name=names[species.name], formed_from=renamed(species.formed_from))
        for species in database.species
    ]
    phases = [
        replace(
            phase,
            name=row["name"],
            formula=row["formula"],
            dissolves_to=renamed(phase.dissolves_to),
            constant=phase.constant and replace(phase.constant, doubt=row["doubt"]),
        )
        for phase in database.phases
        for row in [rows["phase", phase.name]]
    ]
    elements = [replace(element, name=element.name.capitalize()) for element in database.components]
    return ChemicalSystem(WATEQF_NAME, tuple(elements), tuple(named_species), tuple(phases), database.options)
