"""What a deck's DELH, TABL and LOGK cards mean, and the cards that make such changes."""

from collections.abc import Sequence
from dataclasses import replace

from models.core.analysis import ChangedConstants
from models.core.data import dissolution_of
from models.core.system import Constant, Phase, Species
from models.wateqf.constants import BORATE_REACTION, WATER_REACTION, WateqfTable
from models.wateqf.options import WORDS, OptionCard


def apply_cards(
    cards: Sequence[OptionCard], table: WateqfTable, constants: dict[int, Constant], ignored: set[int]
) -> None:
    """What DELH, TABL and LOGK cards mean. `ignored` are the reactions on which the original fails them."""
    for card in cards:
        for number, value in [(card.numbers[0], 0.0)] if card.word == "LOGK" else card.pairs:
            if not 0 < number <= len(table.reactions):
                continue
            old = constants.get(number, table.reactions[number - 1].constant)
            if card.word == "LOGK":
                a, b, c, squared, inverse_squared = (term or 0.0 for term in card.values)
                constants[number] = replace(old, analytic=(a, b, c, 0.0, inverse_squared, squared))
                ignored.discard(number)
            elif card.word == "DELH":
                constants[number] = replace(old, enthalpy_kcal=value, analytic=None)
            else:
                constants[number] = replace(old, log_k_25c=value, analytic=None)
            if number in (WATER_REACTION, BORATE_REACTION) if card.word == "LOGK" else old.analytic:
                ignored.add(number)


def changed_constants(
    table: WateqfTable, constants: dict[int, Constant], ignored: set[int]
) -> ChangedConstants:
    species, phases = [], []
    for number, constant in constants.items():
        row = table.reactions[number - 1]
        if row.kind == "species":
            species.append(replace(table.species[row.name], number=number, constant=constant))
        elif row.kind == "mineral" or row.name == "CO2(g)":
            formula, terms = dissolution_of(row.equation)
            phases.append(Phase(row.name, row.label, number, formula, terms, constant))
    formations = {name: entry.formed_from for name, entry in table.species.items() if entry.formed_from}
    names = frozenset(table.reactions[number - 1].name for number in ignored)
    return ChangedConstants(tuple(species), tuple(phases), formations, names)


def option_cards(entries: Sequence[Species | Phase]) -> tuple[OptionCard, ...]:
    """The cards that give reactions these constants, in the order that a deck needs."""
    cards = []
    for entry in entries:
        constant, numbers = entry.constant or Constant(), (entry.number, 0, 0, 0, 0)
        if constant.analytic:
            a, b, c, _, inverse_squared, squared = constant.analytic
            cards.append(OptionCard("LOGK", numbers, (a, b, c, squared, inverse_squared)))
        else:
            cards.append(OptionCard("DELH", numbers, (constant.enthalpy_kcal, *[None] * 4)))
            cards.append(OptionCard("TABL", numbers, (constant.log_k_25c, *[None] * 4)))
    return tuple(sorted(cards, key=lambda card: WORDS.index(card.word)))
