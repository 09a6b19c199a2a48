"""Whether a deck of the PHREEQE family is PHRQPITZ's."""

from itertools import pairwise

from legacy_io.cards.deck import DATA_WIDTH, Deck
from legacy_io.cards.signature import Match, is_numeric
from legacy_io.phreeqe import signature

_CARDS_SEEN = 200


def recognise(deck: Deck) -> Match:
    """At least half of the first option cards have IOPT(6) = 2."""
    cards = [card[:DATA_WIDTH] for card in deck.cards[:_CARDS_SEEN]]
    words = ["END", *map(signature.keyword_of, cards)]
    # An option card is the last before the first keyword of a simulation.
    keywords = [n for n, word in enumerate(words) if word]
    options = [
        cards[n - 2]
        for before, n in pairwise(keywords)
        if words[before] == "END" and n - before > 1 and is_numeric(cards[n - 2][:14])
    ]
    pitzer = sum(card[5:6] == "2" for card in options)
    return signature.recognise(deck) if pitzer and 2 * pitzer >= len(options) else Match.NONE
