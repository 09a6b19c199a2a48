"""Reads and writes the cards between a WATEQF analysis and its blank card."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import repeat
from typing import Any

import numpy as np

from legacy_io.cards.layout import Column
from legacy_io.cards.reading import Fields, Reading
from legacy_io.wateqf.layouts import LIST_WIDTH, NAMES, PAIRS, list_layout, option_layout
from models.numerics.arrays import Floats
from models.wateqf.options import REACTION_COUNT, SPECIES_COUNT, WORDS, Controls, OptionCard

MAX_NEW_EXPRESSIONS = 35  # the original has room for 50, and 15 of its own

_OWN_EXPRESSIONS = {13, 14, 15, 25, 26, 27, 36, 69, 73, 74, 75, 78, 79, 90, 92}
_EMPTY_SLOTS = (66, 69, 70, 71, 72, 84, 97, 114)
_LASTING = ("DELH", "TABL", "LOGK")
_CONTROLS = {"KSPEC": "listed_species", "KMIN": "listed_minerals", "SKIPPED": "skipped_cards"}
_COLUMNS = np.array([list(NAMES).index(n) if n in NAMES else -1 for n in range(SPECIES_COUNT + 1)])


Blocks = Sequence[tuple[str, Fields]]  # the cards of each terminal and layout


def read(reading: Reading, blocks: Blocks, amounts: Floats) -> dict[int, dict[str, Any]]:
    """Put the CONC cards into the amounts, samples by NAMES, and return what each sample's others control."""
    for _, fields in blocks:
        _check(fields)
    controls: dict[int, dict[str, Any]] = defaultdict(lambda: defaultdict(tuple))
    concentrations = [fields for terminal, fields in blocks if terminal == "CONC"]
    for sample, number, amount in _add_amounts(concentrations, amounts):
        controls[sample]["other_amounts"] = tuple(
            {**dict(controls[sample]["other_amounts"]), number: amount}.items()
        )

    expressions = set(_OWN_EXPRESSIONS)
    others = (
        entry for terminal, fields in blocks if terminal != "CONC" for entry in _cards(terminal, fields)
    )
    for index, sample, terminal, card in sorted(others):
        key = _CONTROLS.get(terminal, "cards")
        controls[sample][key] += card.numbers if terminal in ("KSPEC", "KMIN") else (card,)
        if terminal == "LOGK" and card.numbers[0] and card.numbers[0] not in expressions:
            expressions.add(card.numbers[0])
            if len(expressions) > len(_OWN_EXPRESSIONS) + MAX_NEW_EXPRESSIONS:
                expected = (
                    f"at most {MAX_NEW_EXPRESSIONS} new expressions (the original overwrites its memory)"
                )
                reading.fault(reading.deck.place(index, (6, 8)), f"expected {expected}", sample)
        if terminal in _LASTING and sample in reading.faulty_samples:
            message = "this card's sample has faults; if it is left out, later samples lose the change"
            reading.warn(reading.deck.place(index), message)
    return controls


def _indices(fields: Fields) -> list[str]:
    return [key for key in fields.layout.fields if key.startswith("number")]


def _value_of(index: str) -> str:
    return index.replace("number", "value")


def _cards(terminal: str, fields: Fields) -> Iterator[tuple[int, int, str, OptionCard]]:
    """Each card with its index and sample. A list is given as a card of numbers without values."""
    indices = _indices(fields)
    numbers = zip(*map(fields.integers, indices), strict=True)
    if terminal in ("KSPEC", "KMIN"):
        cards = [OptionCard(terminal, own, ()) for own in numbers]
    else:
        unused = len(PAIRS) - len(indices)
        values = zip(*(fields.optional(_value_of(key)) for key in indices), strict=True)
        cards = [
            OptionCard(word.strip().upper(), own + (0,) * unused, row + (None,) * unused)
            for word, own, row in zip(fields.texts("word"), numbers, values, strict=True)
        ]
    return zip(fields.cards, fields.samples, repeat(terminal), cards)


def _add_amounts(blocks: Sequence[Fields], amounts: Floats) -> list[tuple[int, int, float]]:
    """Apply the CONC cards in order. Returns the sample, number and amount of each that is no total."""
    if not blocks:
        return []
    parts = [
        np.array([fields.cards, fields.samples, fields[key], fields[_value_of(key)]])
        for fields in blocks
        for key in _indices(fields)
    ]
    pairs = np.nan_to_num(np.concatenate(parts, axis=1))
    pairs = pairs[:, (pairs[2] > 0) & (pairs[2] <= SPECIES_COUNT)]
    pairs = pairs[:, pairs[0].argsort(kind="stable")]
    (cards, samples, numbers), values = pairs[:3].astype(np.int64), pairs[3]
    columns = _COLUMNS[numbers]
    known = np.flatnonzero(columns >= 0)
    cells = (samples[known] - 1) * len(NAMES) + columns[known]
    replaces = np.ones(len(known), dtype=bool)
    firsts = np.unique(cells, return_index=True)[1]
    replaces[firsts] = np.nan_to_num(amounts.flat[cells[firsts]]) != 0
    reading = blocks[0].reading
    for pair in known[replaces].tolist():
        message = f"{NAMES[numbers[pair]]} is already given, and this card replaces it"
        reading.warn(reading.deck.place(cards[pair]), message, "replaced")
    amounts.put(cells, values[known])
    return list(zip(*(part[columns < 0].tolist() for part in (samples, numbers, values)), strict=True))


def _check(fields: Fields) -> None:
    kind, indices = fields.layout.name.split()[0], _indices(fields)
    is_species = kind in ("KSPEC", "CONC")
    highest = SPECIES_COUNT if is_species else REACTION_COUNT
    expected = f"a {'species' if is_species else 'reaction'} number of 1 to {highest}"
    for key in indices:
        numbers, value_key = np.nan_to_num(fields[key]).astype(np.int64), _value_of(key)
        if kind == "EROR":
            fields.warn(value_key, ~(fields[value_key] > 0), "is a tolerance that only chance can meet")
        if kind in ("EROR", "option") or (kind == "LOGK" and key != indices[0]):
            continue
        fields.refuse(key, (numbers < 0) | (numbers > highest), expected)
        if kind in ("KSPEC", "KMIN"):
            fields.warn(key, numbers == 0, "names nothing; the list is shorter than its count")
            continue
        values = np.nan_to_num(fields[value_key])
        fields.warn(key, (numbers == 0) & (values != 0), "names nothing, so its value is ignored")
        if kind == "CONC":
            fields.meanings[value_key] = [NAMES.get(number) for number in fields.integers(key)]
            fields.refuse(key, np.isin(numbers, _EMPTY_SLOTS), "the number of a dissolved species")
            no_total = (numbers > 0) & ~np.isin(numbers, list(NAMES))
            fields.warn(key, no_total, "names no total, so it only adds to the dissolved solids and charges")
            fields.warn(value_key, values < 0, "cannot be negative")


def write(controls: Controls, totals: Sequence[tuple[int, Column]], count: int) -> list[list[str]]:
    """Each card of `count` samples. `totals` are those that go on CONC cards, by number."""
    cards = []
    for kind, numbers in (("KSPEC", controls.listed_species), ("KMIN", controls.listed_minerals)):
        for start in range(0, len(numbers), LIST_WIDTH):
            listed = numbers[start : start + LIST_WIDTH]
            cards.append(list_layout(kind, len(listed)).punch_columns(listed, count))
    amounts = [*totals, *controls.other_amounts]
    for start in range(0, len(amounts), len(PAIRS)):
        cards.append(_punched("CONC", amounts[start : start + len(PAIRS)], count))
    for card in controls.cards + controls.skipped_cards:
        cards.append(_punched(card.word, zip(card.numbers, card.values, strict=False), count))
    return cards


def _punched(word: str, pairs: Iterable[tuple[int, Column]], count: int) -> list[str]:
    columns = [field for number, column in pairs for field in (number or None, column)]
    return option_layout(word if word in WORDS else "").punch_columns([word, *columns], count)
