"""WATEQF's data table, as the head of a page lists it."""

import re
from collections.abc import Sequence

from legacy_io.cards.layout import deck_text
from legacy_io.printout.sheet import number_in
from legacy_io.wateqf.layouts import REACTION_ROW, SPECIES_ROW
from models.wateqf.constants import WateqfTable
from models.wateqf.options import REACTION_COUNT, ConstantRow, DataTable, SpeciesRow

_LINES_SEEN = 1000
_REAL = r"(-?[0-9OIL]*\.[0-9OIL]{4})"
_REACTION = re.compile(rf"([0-9]{{1,3}}) (.{{0,10}}?) ?{_REAL} ?{_REAL}(?![0-9E]| -?[0-9]*\.[0-9]{{4}})")


def data_table(table: WateqfTable) -> DataTable:
    """The cards that give a table."""
    species = tuple(
        SpeciesRow(slot.label, int(slot.charge), weight, slot.ion_size_angstrom)
        for slot, weight in zip(table.slots, table.weights_g_mol, strict=True)
    )
    reactions = tuple(
        ConstantRow(row.label, row.constant.enthalpy_kcal, row.constant.log_k_25c) for row in table.reactions
    )
    return DataTable(species, reactions)


def listed_reactions(lines: Sequence[str]) -> dict[int, ConstantRow]:
    """The legible rows, by their numbers."""
    rows = {}
    for line in lines[:_LINES_SEEN]:
        if line.startswith(("SUMMARY OF ANALYTICAL", "INITIAL SOLUTION")):
            break
        if (row := _REACTION.match(line)) and 0 < int(row[1]) <= REACTION_COUNT:
            rows[int(row[1])] = ConstantRow(row[2], number_in(row[3]) or 0.0, number_in(row[4]) or 0.0)
    return rows


def table_cards(table: DataTable) -> str:
    """The file that `--database` takes."""
    species = [SPECIES_ROW.punch(row._asdict()) for row in table.species]
    reactions = [REACTION_ROW.punch(row._asdict()) for row in table.reactions]
    numbered = [f"{n:3d}{card[3:]}" for cards in (species, reactions) for n, card in enumerate(cards, 1)]
    return deck_text(numbered)
