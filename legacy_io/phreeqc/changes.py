"""The constants that a deck changes, as blocks that override those of PHREEQC's own databases."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from legacy_io.phreeqc.database import constant_lines, equation, gamma_lines, phase_name
from models.core.analysis import ChangedConstants
from models.core.log_k import sum_of_constants
from models.core.names import WATER, elements_of
from models.core.system import ChemicalSystem, Constant, Species

# PHREEQC's names for the phases that are spelt otherwise here.
_PHASE_NAMES = {"Muscovite": "K-mica", "Chlorite": "Chlorite(14A)", "Sepiolite(ppt)": "Sepiolite(d)"}
_SULPHIDE = "HS-"


def for_own_databases(changes: ChangedConstants) -> tuple[ChemicalSystem, list[str]]:
    """The changes as PHREEQC must have them, and their names.

    It forms H2S from HS-, so that reaction is turned round.
    """
    species = []
    for entry in changes.species:
        if entry.name == _SULPHIDE:
            constant = sum_of_constants([(-1, entry.constant)])
            species.append(Species("H2S", formed_from={_SULPHIDE: 1, "H+": 1}, constant=constant))
        else:
            species.append(entry)
    phases = [replace(phase, name=_PHASE_NAMES.get(phase.name, phase.name)) for phase in changes.phases]
    names = [*(entry.name for entry in changes.species), *(phase.name for phase in changes.phases)]
    return ChemicalSystem(species=tuple(species), phases=tuple(phases)), names


def override_lines(system: ChemicalSystem) -> Iterator[str]:
    yield from ["SOLUTION_SPECIES"] * bool(system.species)
    for species in system.species:
        terms = {species.name: 1.0} | {name: -count for name, count in species.formed_from.items()}
        yield equation(with_carbon_dioxide(terms))
        yield from constant_lines(species.constant)
        yield from gamma_lines(species, davies=False)
    yield from ["PHASES"] * bool(system.phases)
    for phase in system.phases:
        formula = "".join(f"{element}{count:g}" for element, count in elements_of(phase.formula).items())
        yield phase_name(phase)
        yield f"    {equation({formula: -1.0} | with_carbon_dioxide(phase.dissolves_to))}"
        yield from constant_lines(phase.constant or Constant())
        yield "    -no_check"  # some clays' formulas are rounded


def with_carbon_dioxide(terms: Mapping[str, float], waters: float = 1.0) -> dict[str, float]:
    """PHREEQC's databases have dissolved CO2 for H2CO3, which holds so many waters."""
    renamed = {"CO2" if name == "H2CO3" else name: count for name, count in terms.items()}
    renamed[WATER] = terms.get(WATER, 0) + waters * terms.get("H2CO3", 0)
    return {name: count for name, count in renamed.items() if count}
