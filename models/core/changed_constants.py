"""The constants that a deck changes for its own run, on their way to another program's data."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from models.core.analysis import Change, ChangedConstants, Subject
from models.core.conversion import ConvertedSample
from models.core.log_k import KELVIN_25C, sum_of_constants
from models.core.names import WATER
from models.core.system import ChemicalSystem, Constant, Species

_LABEL_WIDTH = 8


def note_carried(converted: ConvertedSample, taken: Sequence[str], means: str) -> None:
    """An analysis comes with a note that its changed constants are dropped. That now holds for the rest."""
    notes, converted.notes = converted.notes, []
    for note in notes:
        if note.subject != Subject.CONSTANTS:
            converted.notes.append(note)
        elif left := [name for name in note.detail.split(", ") if name not in taken]:
            converted.notes.append(note._replace(detail=", ".join(left)))
    if taken:
        converted.note(Change.CONVERTED, f"the constants that the deck changes to {means}", ", ".join(taken))
        changes = converted.analysis.changed_constants
        if ignored := [name for name in taken if changes and name in changes.ignored]:
            text = "that cards are meant which the deck's own program ignores, by a known bug"
            converted.note(Change.ASSUMED, text, ", ".join(ignored))


def in_own_system(changes: ChangedConstants, system: ChemicalSystem) -> tuple[ChemicalSystem, list[str]]:
    """The system of the deck's own program with the changes, and the names of those that it takes."""
    species = {entry.name: entry for entry in changes.species}
    phases = {entry.name: entry for entry in changes.phases}
    taken = [old.name for old in system.species if old.name in species and old.formed_from]
    changed = replace(
        system,
        species=tuple(
            replace(old, constant=species[old.name].constant) if old.name in taken else old
            for old in system.species
        ),
        phases=tuple(({old.name: old for old in system.phases} | phases).values()),
    )
    return changed, [*taken, *phases]


def in_master_species(
    changes: ChangedConstants, database: ChemicalSystem
) -> tuple[ChemicalSystem, list[str]]:
    """A database of the PHREEQE family with the changes, and the names of those that it takes."""
    known = {entry.name: entry for entry in database.species}
    changed = {entry.name: entry for entry in changes.species if _has_same_masters(entry, known)}

    @cache
    def constant_of(name: str) -> Constant:
        old = known[name].constant
        if name in changed:
            parts = ((count, constant_of(part)) for part, count in changed[name].formed_from.items())
            return sum_of_constants([(1, changed[name].constant), *parts])
        shifts = [
            shift
            for part, count in changes.formations.get(name, {}).items()
            if known[name].formed_from and part in known and constant_of(part) is not known[part].constant
            for shift in ((count, constant_of(part)), (-count, known[part].constant))
        ]
        return sum_of_constants([(1, old), *shifts]) if shifts else old

    species = tuple(
        old
        if constant_of(old.name) is old.constant
        else replace(old, label=_label(old), constant=_for_cards(constant_of(old.name)))
        for old in database.species
    )
    phases = {old.name: old for old in database.phases}
    taken = list(changed)
    for phase in changes.phases:
        if phase.constant and phase.dissolves_to.keys() <= known.keys():
            old = phases.get(phase.name, phase)
            terms = dict(phase.dissolves_to)
            if acid := terms.get("H2CO3"):  # which the family's own databases form without its water
                terms[WATER] = terms.get(WATER, 0) - acid * known["H2CO3"].formed_from.get(WATER, 0)
            is_same_word = phase.name.upper() == old.label.upper()  # LOOK MIN replaces by label
            phases[phase.name] = replace(
                phase,
                label=phase.name if is_same_word else old.label,
                number=0,
                dissolves_to={name: count for name, count in terms.items() if count},
                constant=_for_cards(phase.constant),
            )
            taken.append(phase.name)
    return replace(database, species=species, phases=tuple(phases.values())), taken


def _label(species: Species) -> str:
    """A deck's own species is reported by its label, so that is the modern name wherever it fits."""
    return species.name if len(species.name) <= _LABEL_WIDTH else species.label


def _has_same_masters(species: Species, known: Mapping[str, Species]) -> bool:
    if not {species.name, *species.formed_from} <= known.keys():
        return False
    masters = {name: -count for name, count in known[species.name].formed_from.items()}
    for part, count in species.formed_from.items():
        for master, times in (known[part].formed_from or {part: 1.0}).items():
            masters[master] = masters.get(master, 0.0) + count * times
    return not any(count for name, count in masters.items() if name != WATER)


def _for_cards(constant: Constant) -> Constant:
    """PHREEQE's expression has no term in T squared, so that term is refitted from 0 to 100 C."""
    if constant.analytic is None:
        return constant
    terms = np.array(constant.analytic)
    kelvin = np.array([KELVIN_25C, *np.linspace(273.15, 373.15, 21)])
    powers = np.column_stack([kelvin**0, kelvin, 1 / kelvin, np.log10(kelvin), kelvin**-2.0, kelvin**2])
    if terms[5]:
        terms[:4] += np.linalg.lstsq(powers[:, :4], terms[5] * powers[:, 5], rcond=None)[0]
        terms[5] = 0.0
    return replace(constant, log_k_25c=round(float(powers[0] @ terms), 4), analytic=tuple(terms.tolist()))
