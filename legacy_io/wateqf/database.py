"""Reads WATEQF's data table in its original cards: 115 species, then 193 reactions."""

from pathlib import PurePath

import numpy as np

from legacy_io.cards.reading import Fields, Reading
from legacy_io.wateqf.layouts import NAMES, REACTION_ROW, SPECIES_ROW
from models.core.names import charge_of
from models.core.problem import blank_as_zero
from models.core.provenance import AquadeckError, file_error
from models.core.system import ChemicalSystem
from models.wateqf.options import (
    REACTION_COUNT,
    SPECIES_COUNT,
    TOTALS,
    WATEQ,
    ConstantRow,
    DataTable,
    SpeciesRow,
)


def read_database(reading: Reading) -> ChemicalSystem:
    """The table has no structure but its counts, so a missing card would shift every later meaning."""
    if reading.edition == WATEQ:
        raise AquadeckError(f"edition {WATEQ} has its constants built in, and takes no --database")
    deck, count = reading.deck, SPECIES_COUNT + REACTION_COUNT
    if deck.end != count:
        raise file_error(
            deck.name,
            f"expected WATEQF's table of {SPECIES_COUNT} species cards and {REACTION_COUNT} reaction cards,"
            f" found {deck.end} {'card' if deck.end == 1 else 'cards'}",
        )
    numbers = [*range(1, SPECIES_COUNT + 1), *range(1, REACTION_COUNT + 1)]
    species = reading.read(SPECIES_ROW, range(SPECIES_COUNT), [0] * SPECIES_COUNT)
    reactions = reading.read(REACTION_ROW, range(SPECIES_COUNT, count), [0] * REACTION_COUNT)
    for index, (card, number) in enumerate(zip(deck.cards, numbers, strict=False)):
        punched = card[:5].strip()
        if punched.isascii() and punched.isdigit() and int(punched) not in (number, index + 1):
            message = f"expected row {number}, found {punched}; the position of a card decides what it is"
            reading.fault(deck.place(index, (1, 5)), message)
    # The original skips these columns, so a row's number is no stray.
    reading.warnings = [
        warning
        for warning in reading.warnings
        if warning.kind != "stray" or (warning.place.columns or (9,))[0] > 5
    ]
    _check(species)

    weights, sizes = (blank_as_zero(species[key]).tolist() for key in ("weight_g_mol", "ion_size_angstrom"))
    enthalpies, log_ks = (blank_as_zero(reactions[key]).tolist() for key in ("enthalpy_kcal", "log_k_25c"))
    table = DataTable(
        tuple(map(SpeciesRow, species.texts("label"), species.integers("charge"), weights, sizes)),
        tuple(map(ConstantRow, reactions.texts("label"), enthalpies, log_ks)),
    )
    return ChemicalSystem(PurePath(deck.name).name, options=table)


def _check(species: Fields) -> None:
    is_total = np.isin(np.arange(1, SPECIES_COUNT + 1), list(NAMES))
    weights = species["weight_g_mol"]
    species.refuse("weight_g_mol", (is_total & ~(weights > 0)) | (weights < 0), "a formula weight above 0")
    charges = species.integers("charge")
    for number, name in NAMES.items():
        formula = TOTALS[name][1]
        if charges[number - 1] != charge_of(formula):
            message = f"expected the charge of {formula}, whose card this is, found {charges[number - 1]}"
            species.fault(number - 1, "charge", message)
