"""Whether a deck is SIAS's."""

import re

from legacy_io.cards.deck import DATA_WIDTH, Deck
from legacy_io.cards.signature import Match, is_numeric

_JOBS = re.compile(r"\s*\d{0,2}\s*")
_COUNTS = re.compile(r"[ \d]{0,6}\d(?: |$)")
_SPECIES = re.compile(r".{20}(?=.{0,41}\d)[- \d]{42}.{6} *[-+.\d]")
_RETYPED_SPECIES = re.compile(r"(?:\s+\d){18}")


def recognise(deck: Deck) -> Match:
    """A count of jobs, six cards of text, three counts, and then rows of coefficients."""
    counts_jobs = _JOBS.fullmatch(deck.cards[0][:DATA_WIDTH])
    if any(opens_species(deck, index) for index in range(12)):
        return Match.SURE if counts_jobs else Match.LIKELY
    if any(_SPECIES.match(card) or _RETYPED_SPECIES.search(card[:200]) for card in deck.cards[2:12]):
        return Match.LIKELY if counts_jobs else Match.POSSIBLE
    return Match.NONE


def is_totals(card: str) -> bool:
    """Whether a card starts with a real number and is no species card."""
    return "." in card[:10] and is_numeric(card[:DATA_WIDTH]) and not _SPECIES.match(card)


def opens_species(deck: Deck, index: int) -> bool:
    """Whether this card and the next look like the counts card and a species card."""
    cards = deck.cards
    return index + 1 < len(cards) and bool(_SPECIES.match(cards[index + 1]) and _COUNTS.match(cards[index]))
