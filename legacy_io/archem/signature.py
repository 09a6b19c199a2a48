"""Whether a deck is ARCHEM's."""

import re

from legacy_io.cards.deck import DATA_WIDTH, Deck
from legacy_io.cards.signature import Match

_QUOTED = r"""(?:'(?:[^']|'')*+'|"(?:[^"]|"")*+")"""
_NAMES = re.compile(rf"\s*{_QUOTED}[\s,]+{_QUOTED}(?:[\s,/]|$)")
_NUMBER = re.compile(r"(?<![^\s,])(?:[0-9]+\*)?[-+]?\.?[0-9]")


def recognise(deck: Deck) -> Match:
    """It alone starts with two quoted texts, and its numbers follow at once."""
    cards = [card for card in deck.cards[:60] if card.strip()]
    start = " ".join(cards[:2])
    counts = [len(_NUMBER.findall(card[:DATA_WIDTH])) for card in cards[:6]]
    if names := _NAMES.match(start):
        rest = " ".join(cards[:4])[names.end() :].lstrip(", \t")
        return Match.SURE if _NUMBER.match(rest) or rest[:1] in ("", "/") else Match.POSSIBLE
    # With a quote or two lost, the manual's last two cards still tell.
    if counts[4:] == [5, 17]:
        return Match.LIKELY
    return Match.POSSIBLE if start.lstrip().startswith("'") and sum(counts) > 20 else Match.NONE
