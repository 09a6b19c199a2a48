"""Reads and writes the cards between a WATEQF analysis and its blank card."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from legacy_io.grammar import Card
from legacy_io.reading import Fields, Reading
from legacy_io.wateqf.layouts import LIST_WIDTH, NAMES, PAIRS, list_layout, option_layout
from models.options.wateqf import REACTION_COUNT, SPECIES_COUNT, WORDS, Controls, OptionCard

MAX_CARDS = 250  # in one sample
MAX_NEW_EXPRESSIONS = 35  # the original has room for 50, and 15 of its own

_OWN_EXPRESSIONS = {13, 14, 15, 25, 26, 27, 36, 69, 73, 74, 75, 78, 79, 90, 92}
_EMPTY_SLOTS = (66, 69, 70, 71, 72, 84, 97, 114)
_LASTING = ("DELH", "TABL", "LOGK")


class Extras:
    """The option cards and lists of a whole deck, checked and ready to be added to their samples."""

    def __init__(self, reading: Reading, blocks: Sequence[Fields]) -> None:
        self._reading = reading
        self._cards: dict[int, OptionCard] = {}
        self._expressions = set(_OWN_EXPRESSIONS)
        for fields in blocks:
            kind = fields.layout.name.split()[0]
            indices = [key for key in fields.layout.fields if key.startswith("number")]
            if not indices:
                continue
            _check(fields, kind, indices)
            numbers = zip(*map(fields.integers, indices), strict=True)
            if kind in ("KSPEC", "KMIN"):
                self._cards |= {
                    n: OptionCard(kind, row, ()) for n, row in zip(fields.cards, numbers, strict=True)
                }
                continue
            values = zip(*(fields.optional(key.replace("number", "value")) for key in indices), strict=True)
            unused = len(PAIRS) - len(indices)
            for index, word, own, row in zip(
                fields.cards, fields.texts("word"), numbers, values, strict=True
            ):
                self._cards[index] = OptionCard(
                    word.strip().upper(), own + (0,) * unused, row + (None,) * unused
                )

    def apply(
        self, cards: Sequence[Card], sample: int, totals: dict[str, float], controls: Controls
    ) -> Controls:
        """Add the CONC cards to the totals, and return the controls with the other cards."""
        if len(cards) > MAX_CARDS + 1:
            message = f"the sample has more than the limit of {MAX_CARDS} option cards"
            self._reading.fault(self._reading.deck.place(cards[MAX_CARDS].index), message, sample)
        others: dict[int, float] = {}
        kinds: dict[str, list[OptionCard]] = {}
        for token in cards:
            if token.type == "END":
                continue
            card = self._cards[token.index]
            if token.type == "CONC":
                self._add_amounts(card, token.index, totals, others)
                continue
            kinds.setdefault("own" if token.type in WORDS else token.type, []).append(card)
            if token.type == "LOGK":
                self._count_expression(card, token.index, sample)
            if token.type in _LASTING and sample in self._reading.faulty_samples:
                message = "this card's sample has faults; if it is left out, later samples lose the change"
                self._reading.warn(self._reading.deck.place(token.index), message)
        if not kinds and not others:
            return controls
        return replace(
            controls,
            listed_species=tuple(n for card in kinds.get("KSPEC", ()) for n in card.numbers),
            listed_minerals=tuple(n for card in kinds.get("KMIN", ()) for n in card.numbers),
            other_amounts=tuple(others.items()),
            cards=tuple(kinds.get("own", ())),
            skipped_cards=tuple(kinds.get("SKIPPED", ())),
        )

    def _add_amounts(
        self, card: OptionCard, index: int, totals: dict[str, float], others: dict[int, float]
    ) -> None:
        for number, amount in card.pairs:
            if number not in NAMES:
                others[number] = amount
                continue
            if totals.get(NAMES[number]):
                message = f"{NAMES[number]} is already given, and this card replaces it"
                self._reading.warn(self._reading.deck.place(index), message, "replaced")
            totals[NAMES[number]] = amount

    def _count_expression(self, card: OptionCard, index: int, sample: int) -> None:
        if card.numbers[0] and card.numbers[0] not in self._expressions:
            if len(self._expressions) < len(_OWN_EXPRESSIONS) + MAX_NEW_EXPRESSIONS:
                self._expressions.add(card.numbers[0])
                return
            message = (
                f"expected at most {MAX_NEW_EXPRESSIONS} new expressions (the original overwrites its memory)"
            )
            self._reading.fault(self._reading.deck.place(index, (6, 8), "reaction number"), message, sample)


def _check(fields: Fields, kind: str, indices: Sequence[str]) -> None:
    is_species = kind in ("KSPEC", "CONC")
    highest = SPECIES_COUNT if is_species else REACTION_COUNT
    expected = f"a {'species' if is_species else 'reaction'} number of 1 to {highest}"
    for key in indices:
        numbers, value_key = np.nan_to_num(fields[key]), key.replace("number", "value")
        if kind == "EROR":
            fields.doubt(value_key, ~(fields[value_key] > 0), "is a tolerance that only chance can meet")
        if kind in ("EROR", "option") or (kind == "LOGK" and key != indices[0]):
            continue
        fields.refuse(key, (numbers < 0) | (numbers > highest), expected)
        if kind in ("KSPEC", "KMIN"):
            fields.doubt(key, numbers == 0, "names nothing; the list is shorter than its count")
            continue
        values = np.nan_to_num(fields[value_key])
        fields.doubt(key, (numbers == 0) & (values != 0), "names nothing, so its value is ignored")
        if kind == "CONC":
            fields.meanings[value_key] = [NAMES.get(number) for number in fields.integers(key)]
            fields.refuse(key, np.isin(numbers, _EMPTY_SLOTS), "the number of a dissolved species")
            no_total = (numbers > 0) & ~np.isin(numbers, list(NAMES))
            fields.doubt(key, no_total, "names no total, so it only adds to the dissolved solids and charges")
            fields.doubt(value_key, values < 0, "cannot be negative")


def write(controls: Controls) -> list[str]:
    """`other_amounts` must hold all that goes on CONC cards."""
    cards = []
    for kind, numbers in (("KSPEC", controls.listed_species), ("KMIN", controls.listed_minerals)):
        for start in range(0, len(numbers), LIST_WIDTH):
            layout = list_layout(kind, min(len(numbers) - start, LIST_WIDTH))
            cards.append(layout.punch(dict(zip(layout.fields, numbers[start:], strict=False))))
    amounts = controls.other_amounts
    parts = (
        zip(*amounts[start : start + len(PAIRS)], strict=True) for start in range(0, len(amounts), len(PAIRS))
    )
    for card in (*(OptionCard("CONC", *part) for part in parts), *controls.cards, *controls.skipped_cards):
        values: dict[str, float | str | None] = {"word": card.word}
        for pair, number, value in zip(PAIRS, card.numbers, card.values, strict=False):
            values |= {f"number {pair}": number or None, f"value {pair}": value}
        cards.append(option_layout(card.word if card.word in WORDS else "").punch(values))
    return cards
