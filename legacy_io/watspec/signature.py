"""Whether a deck is WATSPEC's."""

import re

from legacy_io.cards.deck import DATA_WIDTH, Deck
from legacy_io.cards.signature import Match, is_numeric

_CONTROL = re.compile(r"(?:[0-9 ]{2}|[0-9]?$)[-0-9.\s]{0,12}")


def recognise(deck: Deck) -> Match:
    """It has no titles: two flags and a density, then a card of numbers."""
    control, analysis = (card[:DATA_WIDTH].rstrip() for card in [*deck.cards[:2], ""][:2])
    if not _CONTROL.fullmatch(control[:14]):
        return Match.NONE
    if is_numeric(analysis[:54]) and analysis.count(".") + len(analysis.split()) >= 3:
        return Match.SURE if len(control) <= 14 and len(analysis) <= 54 else Match.LIKELY
    digits = sum(character.isdigit() for character in analysis[:54])
    return Match.POSSIBLE if digits > 2 * sum(map(str.isalpha, analysis[:54])) + 3 else Match.NONE
