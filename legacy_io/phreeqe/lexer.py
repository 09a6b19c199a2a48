"""Tells PHREEQE's cards apart, by the keywords and counts before them, and parses them into blocks."""

import re
from array import array
from collections.abc import Generator, Iterator
from typing import Any

from lark import Transformer

from legacy_io.cards.deck import CARD_WIDTH, DATA_WIDTH
from legacy_io.cards.grammar import Card, Grammar
from legacy_io.cards.layout import Layout
from legacy_io.cards.reading import Reading
from legacy_io.cards.signature import is_numeric
from legacy_io.phreeqe import layouts
from legacy_io.phreeqe.layouts import ListLayout, Process, Temperatures
from legacy_io.phreeqe.signature import DEFINITIONS, KEYWORDS, OPTION_CARD, keyword_of
from models.equilibrium.options import STANDARD

_LISTS = ("TOTALS", "TERMS", "MEMBERS", "TEMPERATURES", "AMOUNTS", "REACTANTS")
_KEYWORDS = {word: word.replace(" ", "_") for word in sorted(KEYWORDS)} | {"END": "_END", "KNOBS": "_KNOBS"}
LAYOUTS: dict[str, Layout] = dict.fromkeys(_KEYWORDS.values(), layouts.KEYWORD)
LAYOUTS |= {name: layout for name, layout in vars(layouts).items() if isinstance(layout, Layout)}
LAYOUTS |= {f"MORE_{name}": LAYOUTS[name] for name in _LISTS}
LAYOUTS |= {"PURE_WATER": layouts.CONDITIONS, "ANALYTIC_PHASE": layouts.PHASE, "DELETE": layouts.KEYWORD}

_WORDS = {name: f"the {layout.name}" for name, layout in LAYOUTS.items()}
_WORDS |= {terminal: word for word, terminal in _KEYWORDS.items()}
_WORDS |= {"DELETE": "the phase card", "_BLANK": "a blank card", "_NO_NAME": "a blank card"}
_WORDS |= {"_DATABASE": "the title card", "UNKNOWN": "a card that is no keyword and that no count calls for"}

_SEQUENCE_NUMBER = re.compile(r"([A-Za-z ]*?) *([0-9]+)")
_SEQUENCE_GAP = 1000

# Yields tokens, and returns the index of the next card.
Tokens = Generator[Card, None, int]


class Block(tuple[Any, ...]):
    """A keyword's card with its cards or entries, or one entry of several cards."""

    __slots__ = ()


class Blocks(tuple[Any, ...]):
    """A simulation, as its title card, option card and blocks; or the blocks of a database."""

    __slots__ = ()


class _Builder(Transformer[Any, Any]):
    simulation = database = Blocks
    elements = species = look_min = minerals = sums = solution = temperatures = steps = reaction = Block
    neutral = one_species = phase = delete = one_sum = Block


GRAMMAR = Grammar(__file__, _Builder(), Blocks, _WORDS)


class Lexer:
    """One pass over the cards. A token's value is its row among the cards of its layout."""

    def __init__(self, reading: Reading) -> None:
        _drop_sequence_numbers(reading)
        self.reading = reading
        self.cards = reading.deck.cards
        self.end = reading.deck.end
        # The cards of each layout, and the solutions that they belong to.
        self.found = {layout: (array("q"), array("q")) for layout in LAYOUTS.values()}
        self.titles: list[int] = []
        self._options = 0  # the index of the latest option card
        self._solutions = 0

    def deck(self) -> Iterator[Card]:
        index = 0
        while index < self.end:
            keyword = self._next_keyword(index + 1)
            if keyword == self.end and self.titles:
                self.reading.report_unread(index, "no keyword follows, so it starts no simulation")
                return
            while keyword - index > 2 and not self.cards[index]:
                index += 1
            index = yield from self._simulation(index)

    def database(self) -> Iterator[Card]:
        """Any text may stand between the blocks and after END, as in NETPATH's database."""
        yield Card("_DATABASE", 0)
        index = self._next_keyword(0)
        while index < self.end and (word := keyword_of(self.cards[index])) != "END":
            if word not in DEFINITIONS:
                yield self._card(_KEYWORDS[word or ""], index)
                return
            index = yield from self._block(word, index)
            following = self._next_keyword(index)
            for skipped in range(index, following):
                if is_numeric(self.cards[skipped][10:DATA_WIDTH]) or is_numeric(self.cards[skipped]):
                    message = "these numbers are taken for a comment, as a blank card has closed their block"
                    self.reading.warn(self.reading.deck.place(skipped), message)
                    break
            index = following
        yield self._end(index, "database")

    def _simulation(self, index: int) -> Tokens:
        self.titles.append(index)
        yield self._card("TITLE", index)
        self._options = index + 1
        index = yield from self._cards(index + 1, "OPTIONS")
        while index < self.end:
            card = self.cards[index]
            word = keyword_of(card)
            if word == "END":
                break
            if word:
                index = yield from self._block(word, index)
            elif index + 1 < self.end and OPTION_CARD.match(self.cards[index + 1]):
                return index  # END is missing, which the grammar reports
            else:
                if card:
                    yield Card("UNKNOWN", index)
                index += 1
        yield self._end(index, "deck")
        return index + 1

    def _end(self, index: int, what: str) -> Card:
        if index < self.end:
            return self._card("_END", index)
        place = self.reading.deck.place(len(self.cards))
        self.reading.warn(place, f"the {what} has no END card; check that it is complete")
        return Card("_END", len(self.cards))

    def _block(self, word: str, index: int) -> Tokens:
        if word == "SOLUTION":
            return (yield from self._solution(index))
        yield self._card(_KEYWORDS[word], index)
        index += 1
        match word:
            case "TEMP":
                kind = self._option("temperatures")
                count = self._option("steps") if kind == Temperatures.LISTED else kind
                return (yield from self._list(index, "TEMPERATURES", count))
            case "STEPS":
                count = 1 if self._option("process") == Process.EQUAL_REACTION else self._option("steps")
                return (yield from self._list(index, "AMOUNTS", count))
            case "REACTION":
                return (yield from self._list(index, "REACTANTS", self._option("reactants")))
            case "NEUTRAL":
                return (yield from self._cards(index, "IONS"))
            case "KNOBS":
                message = "KNOBS is read past: it tunes the original's iteration, which is not the one used"
                self.reading.warn(self.reading.deck.place(index - 1), message)
                return self._next_keyword(index)
        while self._is_data(index) and self.cards[index]:
            index = yield from self._entry(word, index)
        if not self._is_data(index):
            return index
        yield Card("_BLANK", index)
        self.reading.notes[index] = [f"blank card, which closes {word}"]
        return index + 1

    def _entry(self, word: str, index: int) -> Tokens:
        peek = self.reading.peek
        if word == "ELEMENTS":
            return (yield from self._cards(index, "ELEMENT"))
        if word == "SPECIES":
            yield self._card("NUMBER", index)
            if self._is_data(index + 1) and not self.cards[index + 1]:
                yield Card("_NO_NAME", index + 1)
                return index + 2
            return (yield from self._cards(index + 1, "NAME", "CONSTANTS", "FORMATION"))
        if word == "SUMS":
            yield self._card("SUM", index)
            return (yield from self._list(index + 1, "MEMBERS", max(peek(layouts.SUM, index, "members"), 1)))
        if word == "LOOK MIN" and self.cards[index][:8].upper().rstrip() == "DELETE":
            return (yield from self._cards(index, "DELETE"))
        has_expression = peek(layouts.PHASE, index, "has_expression") == 1
        yield self._card("ANALYTIC_PHASE" if has_expression else "PHASE", index)
        index = yield from self._list(index + 1, "TERMS", max(peek(layouts.PHASE, index, "terms"), 1))
        return (yield from self._cards(index, "EXPRESSION")) if has_expression else index

    def _solution(self, index: int) -> Tokens:
        self._solutions += 1
        number = self._solutions
        yield self._card("SOLUTION", index, number)
        if index + 1 >= len(self.cards):
            return index + 1
        yield self._card("HEADING", index + 1, number)
        if not self._is_data(index + 2):
            return index + 2
        count = self.reading.peek(layouts.CONDITIONS, index + 2, "totals")
        yield self._card("CONDITIONS" if count > 0 else "PURE_WATER", index + 2, number)
        index = yield from self._list(index + 3, "TOTALS", count, number)
        if self._is_data(index) and self._is_humic(self.cards[index]):
            yield self._card("HUMIC", index, number)
            return index + 1
        return index

    def _is_humic(self, card: str) -> bool:
        """Falck's extra card. It must not be a card of totals that NTOTS leaves out."""
        if self.reading.edition not in (None, STANDARD) or re.match("SPECIFIC|SITE", card.lstrip().upper()):
            return True
        return is_numeric(card[24:36]) and not is_numeric(card[:24]) and not card[36:DATA_WIDTH]

    def _list(self, index: int, terminal: str, count: int, sample: int = 0) -> Tokens:
        layout = LAYOUTS[terminal]
        assert isinstance(layout, ListLayout)
        more = [f"MORE_{terminal}"] * ((count - 1) // layout.entries)
        return self._cards(index, *more, *[terminal] * (count > 0), sample=sample)

    def _cards(self, index: int, *terminals: str, sample: int = 0) -> Tokens:
        """A keyword cuts the cards short, and the grammar then says what is missing."""
        for terminal in terminals:
            if not self._is_data(index):
                break
            yield self._card(terminal, index, sample)
            index += 1
        return index

    def _card(self, terminal: str, index: int, sample: int = 0) -> Card:
        cards, samples = self.found[LAYOUTS[terminal]]
        cards.append(index)
        samples.append(sample)
        return Card(terminal, index, len(cards) - 1)

    def _is_data(self, index: int) -> bool:
        """Whether there is a card, and no keyword. An element or phase may be named like one."""
        if index >= len(self.cards):
            return False
        return not keyword_of(card := self.cards[index]) or card[11:13].strip().isdigit()

    def _next_keyword(self, index: int) -> int:
        return next((n for n in range(index, self.end) if keyword_of(self.cards[n])), self.end)

    def _option(self, key: str) -> int:
        return self.reading.peek(layouts.OPTIONS, self._options, key)


def _drop_sequence_numbers(reading: Reading) -> None:
    """Many fields reach into columns 73-80, so the keyword cards must show that the deck is numbered."""
    cards = reading.deck.cards
    first = next((card for card in cards if keyword_of(card)), "")
    pattern = _SEQUENCE_NUMBER.fullmatch(first[DATA_WIDTH:]) if len(first) == CARD_WIDTH else None
    if pattern is None:
        return
    latest = int(pattern[2])
    for index, card in enumerate(cards):
        match = _SEQUENCE_NUMBER.fullmatch(card[DATA_WIDTH:]) if len(card) == CARD_WIDTH else None
        if match and match[1] == pattern[1]:
            padded_alike = match.start(2) == pattern.start(2) and card[DATA_WIDTH - 1] == " "
            if padded_alike or 0 < int(match[2]) - latest <= _SEQUENCE_GAP or keyword_of(card):
                cards[index], latest = card[:DATA_WIDTH].rstrip(), int(match[2])
