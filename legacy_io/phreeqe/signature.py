"""Whether a deck is PHREEQE's, or one of the files that are mistaken for it."""

import re
from collections.abc import Sequence

from legacy_io.cards.deck import DATA_WIDTH, Deck
from legacy_io.cards.signature import Match, is_numeric

DEFINITIONS = ("ELEMENTS", "SPECIES", "LOOK MIN", "SUMS")
# Blocks whose layout is unknown, and why they can be read past.
SKIPPED = {
    "KNOBS": "it tunes the original's iteration, which is not the one used",
    "MEAN GAM": "PHRQPITZ gives the mean activity coefficients of its database's salts",
}
KEYWORDS = frozenset(
    (*DEFINITIONS, *SKIPPED, "SOLUTION", "MINERALS", "TEMP", "STEPS", "REACTION", "NEUTRAL", "END")
)
OPTION_CARD = re.compile(r"[0-9]{9}[-+0-9.Ee\s]*$")

_CARDS_SEEN = 200
_PHREEQC = re.compile(
    r"\s*(?:(?:SOLUTION_[A-Z_]+|EQUILIBRIUM_PHASES|SELECTED_OUTPUT|PHASES)\b"
    r"|-?(?:units\s+\S+/|units\s+pp|(?:temp|temperature|pH|pe|Alkalinity|Ca|Na|Cl)\s+-?[0-9.]+\s*(?:$|[#a-z])))",
    re.IGNORECASE,
)
_BLOCK = re.compile(r"\s*(?:SOLUTION|PHASES|EQUILIBRIUM_PHASES)", re.IGNORECASE)


def keyword_of(card: str) -> str | None:
    """The keyword in the first eight columns."""
    word = card[:8].rstrip().upper()
    return word if word in KEYWORDS else None


def recognise(deck: Deck) -> Match:
    """A title, a card of digits, then a keyword. Modern input is claimed too, to be named as such."""
    cards = [card[:DATA_WIDTH].rstrip() for card in deck.cards[:_CARDS_SEEN]]
    keywords = [(index, word) for index, card in enumerate(cards) if (word := keyword_of(card))]
    if keywords and keywords[0][0] > 0 and OPTION_CARD.match(cards[keywords[0][0] - 1]):
        return Match.BY_KEYWORD
    if is_phreeqc(cards) or len({word for _, word in keywords}) > 1:
        return Match.LIKELY
    return Match.POSSIBLE if any(word != "END" for _, word in keywords) else Match.NONE


def is_phreeqc(cards: Sequence[str]) -> bool:
    """Whether the cards are free-format input or a database for PHREEQC, PHREEQE's successor."""
    cards = [card[:DATA_WIDTH].rstrip() for card in cards[:_CARDS_SEEN]]
    for before, card, conditions in zip(["", *cards], cards, [*cards[2:], "", ""], strict=False):
        if keyword_of(card) and OPTION_CARD.match(before):
            return False
        if keyword_of(card) == "SOLUTION" and is_numeric(conditions[:50]):
            return False
    first = next((card for card in cards if card and not card.startswith("#")), "")
    return any(map(_BLOCK.match, cards)) and (any(map(_PHREEQC.match, cards)) or bool(_BLOCK.match(first)))
