"""A SIAS system for PHREEQE, which can define any species, but must be kept from applying activity."""

import re
from collections.abc import Mapping, Sequence
from itertools import islice

from models.core.analysis import Change
from models.core.conversion import ConvertedSample
from models.core.names import PROTON
from models.core.problem import Job, Redox, Water
from models.core.system import ChemicalSystem, Component, Constant, Species
from models.core.units import Measure, Unit
from models.equilibrium.options import (
    ELEMENT_NUMBERS,
    GammaFormula,
    SimulationOptions,
    SolutionOptions,
    SpeciesOptions,
)
from models.sias.options import scanned_ph

# PHREEQE gives a neutral species log gamma = 0.1 I, but a huge ion of any charge 0.
_NOMINAL_CHARGE, _HUGE_ION_ANGSTROM = 0.001, 1e8
_MAX_TERMS, _LABEL_WIDTH, _LAST_SPECIES = 6, 8, 250


def as_simulations(
    jobs: Sequence[Job], samples: Sequence[ConvertedSample], database: ChemicalSystem
) -> list[Job]:
    """One simulation for each pH of each job. The first of a job defines its species."""
    simulations = []
    # A deck cannot remove a master species, so every job has the components of all.
    names = sorted(
        {component.name for job in jobs if job.system for component in job.system.components}, key=_by_number
    )
    for job, converted in zip(jobs, samples, strict=True):
        given = job.system or ChemicalSystem()
        converted.refusal = _obstacle(given, job.waters[0])
        if converted.refusal:
            continue
        system = _system(given, names, database, converted)
        converted.note(Change.ASSUMED, "25 C, and a litre is a kilogram of water")
        converted.note(Change.ASSUMED, "activity coefficients of 1, as SIAS's constants are conditional")
        converted.note(Change.ASSUMED, "to that end, nominal charges and huge ion sizes")
        converted.note(Change.DROPPED, "the text cards and the tags")
        totals = {name: total for name, total in job.waters[0].totals.items() if total}
        measures = dict.fromkeys(totals, Measure(Unit.MOL_PER_KG))
        for ph in scanned_ph(job):
            water = Water(
                f"pH {ph:g}", 25.0, ph, 1.0, Redox(pe=round(10 - ph, 4)), totals, measures, SolutionOptions()
            )
            simulations.append(Job((water,), job.title, system, options=SimulationOptions(database=database)))
    return simulations


def _by_number(name: str) -> tuple[str, int, str]:
    return name[0], len(name), name


def _obstacle(system: ChemicalSystem, water: Water) -> str:
    if any(total < 0 for total in water.totals.values()):
        return "it has a negative total"
    for species in system.species:
        if len(species.formed_from) > _MAX_TERMS:
            return f"{species.name} has more than the {_MAX_TERMS} terms that a PHREEQE reaction may have"
    return ""


def _system(
    given: ChemicalSystem, names: Sequence[str], database: ChemicalSystem, converted: ConvertedSample
) -> ChemicalSystem:
    """The components take the highest element numbers, which displaces as little as can be."""
    numbers = ELEMENT_NUMBERS[len(ELEMENT_NUMBERS) - len(names) :]
    displaced = {species.name for species in database.species if species.number in numbers}
    kept = [species for species in database.species if not displaced & {species.name, *species.formed_from}]
    if len(kept) + len(given.species) > _LAST_SPECIES - len(ELEMENT_NUMBERS):
        kept = [species for species in kept if species.number < ELEMENT_NUMBERS.stop]
    proton = min(kept, key=lambda species: species.number).name
    elements = [Component(name, n, 0.0) for name, n in zip(names, numbers, strict=True)]
    added = [_ideal(element.name, element.number, {}, Constant()) for element in elements]
    taken = {text.upper() for species in (*kept, *added) for text in (species.name, species.label)}
    used = {species.number for species in kept}
    free = (number for number in range(_LAST_SPECIES, ELEMENT_NUMBERS.stop - 1, -1) if number not in used)
    for species, number in zip(given.species, sorted(islice(free, len(given.species))), strict=True):
        if not species.formed_from.keys() - {PROTON}:
            converted.note(
                Change.DROPPED, "the species that hold no metal or ligand, and so enter no balance"
            )
            continue
        name = re.sub(r"^\s*\d+\s+", "", species.name)  # a serial number
        label = name[:_LABEL_WIDTH].strip()
        if label.upper() in taken:
            label = f"{label[: _LABEL_WIDTH - len(str(species.number)) - 1]}#{species.number}"
        if label != name:
            converted.note(Change.ROUNDED, f"the names of species, to {_LABEL_WIDTH} columns")
        taken.add(label.upper())
        added.append(_ideal(label, number, species.formed_from, species.constant, proton))
    others = [element for element in database.components if element.number not in numbers]
    return ChemicalSystem(given.name, (*others, *elements), (*kept, *added))


def _ideal(
    name: str, number: int, formed_from: Mapping[str, float], constant: Constant, proton: str = PROTON
) -> Species:
    charges = (count * (1 if key == PROTON else _NOMINAL_CHARGE) for key, count in formed_from.items())
    return Species(
        name,
        name,
        number,
        round(sum(charges), 3) or _NOMINAL_CHARGE,
        {proton if key == PROTON else key: count for key, count in formed_from.items()},
        constant,
        _HUGE_ION_ANGSTROM,
        options=SpeciesOptions(gamma_formula=GammaFormula.WATEQ),
    )
