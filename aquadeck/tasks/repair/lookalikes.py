"""A zero in a keyword, or a letter O in a number, as OCR and typists leave them."""

import re

from aquadeck.tasks.repair.listing import ReadCards
from legacy_io.cards.deck import Deck
from models.core.provenance import InputError, Place

_MAX_TRIALS = 200
_TO_LETTERS = str.maketrans("0158", "OISB")
_TO_DIGITS = str.maketrans("OoIl", "0011")
_WORD = re.compile(r"\S+")
_NUMBERS = re.compile(r"[-+.\d]+(?:[ED][-+.\d]+)*")

_Spot = tuple[int, tuple[int, int] | None]  # a card's index, and columns


def replace_lookalikes(deck: Deck, read: ReadCards) -> list[str]:
    """Change a word only where the deck's reader complains of it, and no longer does after the change."""
    changes: list[str] = []
    tried: set[tuple[int, int]] = set()
    spots = _complaints(deck.cards, read) or []
    while len(tried) < _MAX_TRIALS and (trial := _next_trial(deck.cards, spots, tried)):
        spot, word, mended = trial
        index, cards = spot[0], list(deck.cards)
        tried.add((index, word.start()))
        cards[index] = cards[index][: word.start()] + mended + cards[index][word.end() :]
        if (after := _complaints(cards, read)) is not None and spot not in after:
            place = Place(deck.name, deck.numbers[index], columns=(word.start() + 1, word.end()))
            changes.append(f"{place}: {word[0]} taken for {mended}")
            deck.cards, spots = cards, after
    return changes


def _complaints(cards: list[str], read: ReadCards) -> list[_Spot] | None:
    try:
        _, reading = read(cards)
    except InputError:
        return None
    places = [complaint.place for complaint in reading.faults + reading.warnings]
    return [(place.card - 1, place.columns) for place in places if place.card and place.card <= len(cards)]


def _next_trial(
    cards: list[str], spots: list[_Spot], tried: set[tuple[int, int]]
) -> tuple[_Spot, re.Match[str], str] | None:
    for index, columns in spots:
        first, last = columns or (1, len(cards[index]))
        for word in _WORD.finditer(cards[index], first - 1, last):
            if (index, word.start()) not in tried and (mended := _mended(word[0])) != word[0]:
                return (index, columns), word, mended
    return None


def _mended(word: str) -> str:
    if _NUMBERS.fullmatch(number := word.translate(_TO_DIGITS)):
        return number if re.search(r"[\d.]", word) else word
    return keyword if (keyword := word.translate(_TO_LETTERS)).isalpha() else word
