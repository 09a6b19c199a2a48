"""Tells the cards of a WATEQF deck apart."""

from collections.abc import Iterator

from legacy_io.cards.deck import CARD_WIDTH, DATA_WIDTH
from legacy_io.cards.grammar import Card, Expected
from legacy_io.cards.layout import Layout
from legacy_io.cards.reading import Reading
from legacy_io.cards.signature import is_numeric
from legacy_io.wateqf import layouts
from legacy_io.wateqf.signature import is_conditions
from models.wateqf.options import WORDS

MAX_LISTED = {"KSPEC": 120, "KMIN": 200}  # the original's dimensions
COUNT_KEYS = {"KSPEC": "species_count", "KMIN": "mineral_count"}

_ANALYSIS = {"CONDITIONS": layouts.CONDITIONS, "MAJOR": layouts.MAJOR, "MINOR": layouts.MINOR}


def lex(reading: Reading, expected: Expected) -> Iterator[Card]:
    """Each token's value is the layout of its card."""
    deck = reading.deck
    cards, end = deck.cards, deck.end
    lists: list[tuple[str, Layout]] = []
    for index, card in enumerate(cards):
        due, word = expected(), card[:4].strip().upper()
        if len(due) == 1:
            [terminal] = due
            if terminal == "CONDITIONS" and card[55:61].strip(" 0"):
                lists = _lists(reading, index)
            yield Card(terminal, index, _ANALYSIS[terminal])
            if terminal == "MINOR" and lists:
                yield Card("_LISTS", index)
        elif lists:
            terminal, layout = lists.pop()
            yield Card(terminal, index, layout)
            if not lists:
                yield Card("_COUNT_REACHED", index)
        elif "TITLE" in due or (word not in WORDS and _is_title(cards, index)):
            if deck.is_blank(index) and not (index + 1 < end and is_conditions(cards[index + 1])):
                message = "a surplus blank card is skipped; the original would stop with a read error"
                reading.warn(deck.place(index), message)
            else:
                yield Card("TITLE", index, layouts.TITLE)
        elif not word:
            if not deck.is_blank(index):
                reading.warn(deck.place(index), "columns 1-4 are blank, so this card ends the sample unread")
            yield Card("END", index, layouts.END)
        elif word in WORDS and word in due:
            yield Card(word, index, _option_layout(word, card))
        else:
            if WORDS[-1] in due:  # so no card has been skipped yet
                cause = f"out of the order {', '.join(WORDS)}" if word in WORDS else "of no known kind"
                message = f"this card is {cause}; the original skips it and the rest of its sample's cards"
                reading.warn(deck.place(index, (1, 4)), message)
            yield Card("SKIPPED", index, _option_layout(word if word in WORDS else "", card))
    if "END" in expected():
        reading.warn(deck.place(len(cards)), "the last sample has no blank card; check that it is complete")


def _lists(reading: Reading, conditions: int) -> list[tuple[str, Layout]]:
    """The KSPEC and KMIN cards that are due, the last first."""
    due = []
    for kind, key in COUNT_KEYS.items():
        count = reading.peek(layouts.CONDITIONS, conditions, key)
        for start in range(0, count if count <= MAX_LISTED[kind] else 0, layouts.LIST_WIDTH):
            due.append((kind, layouts.list_layout(kind, min(count - start, layouts.LIST_WIDTH))))
    return due[::-1]


def _is_title(cards: list[str], index: int) -> bool:
    """Whether a card among the option cards starts the next sample, so that a blank card is missing."""
    card = cards[index][:DATA_WIDTH]
    if not card.strip():
        return False
    has_text = bool(card[5:].strip()) and not is_numeric(card[5:])
    return has_text or (index + 1 < len(cards) and is_conditions(cards[index + 1]))


def _option_layout(word: str, card: str) -> Layout:
    tail = card[DATA_WIDTH:CARD_WIDTH]
    is_sequenced = not card[65:DATA_WIDTH].strip() and len(tail) == 8 and tail.isalnum()
    return layouts.option_layout(word, len(layouts.PAIRS) - is_sequenced)
