"""WATEQF's data table, as the head of a page lists it."""

import re
from collections.abc import Iterator, Sequence
from itertools import takewhile

from legacy_io.cards.layout import deck_text
from legacy_io.printout.lines import squeezed
from legacy_io.printout.sheet import number_in
from legacy_io.wateqf.layouts import REACTION_ROW, SPECIES_ROW
from models.core.quirks import Settings
from models.wateqf.constants import WateqfTable, table_of
from models.wateqf.options import REACTION_COUNT, WATEQ, ConstantRow, DataTable, SpeciesRow

_LINES_SEEN = 1000
_REAL = r"(-?[0-9OIL]*\.[0-9OIL]{4})"
_REACTION = re.compile(rf"([0-9]{{1,3}}) (.{{0,10}}?) ?{_REAL} ?{_REAL}(?![0-9E]| -?[0-9]*\.[0-9]{{4}})")
_SPECIES = re.compile(r"\.[0-9]{4}\*? ([0-9]{1,3}) (.{1,8}?) (-?[0-9]) ([0-9]?\.[0-9]) ([0-9]*\.[0-9]{4})$")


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


def _listing(lines: Sequence[str]) -> Iterator[str]:
    return takewhile(
        lambda line: not line.startswith(("SUMMARY OF", "INITIAL SOLUTION")), lines[:_LINES_SEEN]
    )


def listed_reactions(lines: Sequence[str]) -> dict[int, ConstantRow]:
    """The legible rows, by their numbers."""
    rows = {}
    for line in _listing(lines):
        if (row := _REACTION.match(line)) and 0 < int(row[1]) <= REACTION_COUNT:
            rows[int(row[1])] = ConstantRow(row[2], number_in(row[3]) or 0.0, number_in(row[4]) or 0.0)
    return rows


def listed_database(raw: Sequence[str], settings: Settings) -> str | None:
    """An illegible row keeps our values."""
    lines = squeezed("\n".join(raw[:_LINES_SEEN]).upper())
    if settings.edition == WATEQ or len(reactions := listed_reactions(lines)) < REACTION_COUNT / 2:
        return None
    species = {
        int(row[1]): SpeciesRow(row[2], int(row[3]), float(row[5]), float(row[4]))
        for row in map(_SPECIES.search, _listing(lines))
        if row
    }
    own = data_table(table_of(settings))
    return table_cards(
        DataTable(
            tuple(species.get(number, row) for number, row in enumerate(own.species, 1)),
            tuple(reactions.get(number, row) for number, row in enumerate(own.reactions, 1)),
        )
    )


def table_cards(table: DataTable) -> str:
    """The file that `--database` takes."""
    species = [SPECIES_ROW.punch(row._asdict()) for row in table.species]
    reactions = [REACTION_ROW.punch(row._asdict()) for row in table.reactions]
    numbered = [f"{n:3d}{card[3:]}" for cards in (species, reactions) for n, card in enumerate(cards, 1)]
    return deck_text(numbered)
