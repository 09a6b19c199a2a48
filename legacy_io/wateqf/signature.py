"""Whether a deck is WATEQF's, or in the free fields of WATEQ."""

import re

from legacy_io.cards.deck import DATA_WIDTH, Deck
from legacy_io.cards.signature import Match, is_numeric

# Five fields with a blank after each, density and oxygen, a blank, and then flags only.
_CONDITIONS = re.compile(r"(?:[-+.\d ]{6} ){5}[-+.\d ]{10} [\d ]{15}")
_FREE_CONDITIONS = re.compile(r"\s*(?:[-+.\dEe]+[\s,]+){1,4}['\"]?(?:PPM|M[GEO][A-Z/]*)", re.IGNORECASE)
_SPECIES = re.compile(r"[ \d]{5}[A-Za-z].{9}[-+ \d]\d   [ \d]+\.\d* +\d+\.")


def recognise(deck: Deck) -> Match:
    """A title, then a card of conditions and flags and one of concentrations."""
    if is_free_field(deck) or starts_with_table(deck):
        return Match.SURE
    title, conditions, major = (card[:DATA_WIDTH] for card in [*deck.cards[:3], "", ""][:3])
    has_words = any(map(str.isalpha, title)) and not title.lstrip().startswith(("'", '"'))
    in_columns = is_conditions(conditions) and _CONDITIONS.match(conditions.ljust(61))
    if in_columns and (has_words or (conditions[46:47].isdigit() and conditions[47:49].strip())):
        return Match.SURE if is_numeric(major) or len(conditions) > 46 else Match.LIKELY
    mostly_digits = all(
        sum(map(str.isdigit, card)) > 2 * sum(map(str.isalpha, card)) for card in (conditions, major)
    )
    return Match.POSSIBLE if has_words and mostly_digits and len(conditions.split()) > 3 else Match.NONE


def is_conditions(card: str) -> bool:
    """Whether a card could be the second of a sample, and is no title."""
    return is_numeric(card[:61]) and len(card[:61].split()) > 1


def is_free_field(deck: Deck) -> bool:
    return len(deck.cards) > 1 and bool(_FREE_CONDITIONS.match(deck.cards[1][:200]))


def starts_with_table(deck: Deck) -> bool:
    return len(deck.cards) > 2 and all(map(_SPECIES.match, deck.cards[:3]))
