"""Tells PHREEQE's cards apart: by keywords, by the counts before them, and by what the grammar expects."""

import re
from array import array
from collections.abc import Collection, Generator, Iterator

from legacy_io.cards.deck import CARD_WIDTH, DATA_WIDTH
from legacy_io.cards.grammar import Card, Cards, Expected, Grammar
from legacy_io.cards.layout import Layout
from legacy_io.cards.reading import Reading
from legacy_io.cards.signature import is_numeric
from legacy_io.phreeqe import layouts
from legacy_io.phreeqe.layouts import ListLayout, Process, Temperatures
from legacy_io.phreeqe.signature import KEYWORDS, OPTION_CARD, SKIPPED, keyword_of
from models.equilibrium.options import FLAT_SURFACE, RIGID_SPHERE

# The terminals of lists, with the number of entries on a card.
_LISTS = {
    name: layout.entries
    for name, layout in vars(layouts).items()
    if isinstance(layout, ListLayout) and layout is not layouts.FORMATION
}
_KEYWORDS = {word: word.replace(" ", "_") for word in sorted(KEYWORDS)}
_KEYWORDS |= {"END": "_END"} | dict.fromkeys(SKIPPED, "_SKIPPED")
LAYOUTS: dict[str, Layout] = dict.fromkeys(_KEYWORDS.values(), layouts.KEYWORD)
LAYOUTS |= {name: layout for name, layout in vars(layouts).items() if isinstance(layout, Layout)}
LAYOUTS |= {f"MORE_{name}": LAYOUTS[name] for name in _LISTS}
LAYOUTS |= {"PURE_WATER": layouts.CONDITIONS, "ANALYTIC_PHASE": layouts.PHASE, "DELETE": layouts.KEYWORD}

_WORDS = {name: f"the {layout.name}" for name, layout in LAYOUTS.items()}
_WORDS |= {terminal: word for word, terminal in _KEYWORDS.items()}
_WORDS |= {"DELETE": "the phase card", "_BLANK": "a blank card", "_SKIPPED": "KNOBS"}
_WORDS |= {"_DATABASE": "the title card", "UNKNOWN": "a card that is no keyword and that no count calls for"}

# Cards that may be blank, and cards that a blank one would close the list of.
_REQUIRED = ("CONDITIONS", "OPTIONS", "CONSTANTS", "FORMATION", "EXPRESSION", "IONS", "_UNREAD")
_OPTIONAL = ("ELEMENT", "NUMBER", "NAME", "PHASE", "SUM")
_OF_A_SOLUTION = frozenset(
    ("SOLUTION", "HEADING", "CONDITIONS", "PURE_WATER", "MORE_TOTALS", "TOTALS", "HUMIC")
)

_HUMIC_REMARK = re.compile(r"\s*(SPECIFIC|SITE)", re.IGNORECASE)
_SEQUENCE_NUMBER = re.compile(r"([A-Za-z ]*?) *([0-9]+)")
_SEQUENCE_GAP = 1000


class Simulation(Cards):
    """A title card, an option card and blocks; or the blocks of a database."""

    __slots__ = ()


# A block is its keyword's card with its cards or entries. An entry is one or more cards.
_PARTS = (
    "elements species look_min minerals sums solution temperatures steps reaction neutral "
    "one_species phase delete one_sum"
)
GRAMMAR = Grammar(
    __file__,
    dict.fromkeys(_PARTS.split(), Cards) | dict.fromkeys(("simulation", "database"), Simulation),
    Simulation,
    _WORDS,
)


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
        self._solutions = 0
        self._keyword = ""  # the latest
        self._entries_left = 0  # of the list that a count has announced

    def deck(self, expected: Expected) -> Generator[Card, None, None]:
        index = 0
        while index < self.end:
            keyword = self._next_keyword(index + 1)
            if keyword == self.end and self.titles:
                self.reading.report_unread(index, "no keyword follows, so it starts no simulation")
                return
            while keyword - index > 2 and not self.cards[index]:
                index += 1
            self.titles.append(index)
            yield self._card("TITLE", index)
            index = yield from self._up_to_end(index + 1, expected, "deck")

    def database(self, expected: Expected) -> Iterator[Card]:
        """Any text may stand between the blocks and after END, as in NETPATH's database."""
        yield Card("_DATABASE", 0)
        yield from self._up_to_end(self._next_keyword(0), expected, "database")

    def _up_to_end(self, start: int, expected: Expected, what: str) -> Generator[Card, None, int]:
        """Returns the index of the card after the simulation."""
        self._entries_left, in_comment = 0, False
        for index in range(start, len(self.cards)):
            choices = expected()
            if index >= self.end and "_END" in choices and self._entries_left <= 0:
                break
            terminal = self._terminal(index, choices)
            if terminal in LAYOUTS:
                in_comment = False
                yield self._card(terminal, index)
                if terminal == "_END":
                    return index + 1
            elif terminal == "UNKNOWN" and what == "database":
                in_comment = in_comment or self._warn_of_numbers(index)
            elif terminal == "UNKNOWN" and index + 1 < self.end and OPTION_CARD.match(self.cards[index + 1]):
                return index  # END is missing, which the grammar reports
            elif terminal:
                yield Card(terminal, index)
        place = self.reading.deck.place(len(self.cards))
        self.reading.warn(place, f"the {what} has no END card; check that it is complete")
        yield Card("_END", len(self.cards))
        return len(self.cards)

    def _terminal(self, index: int, choices: Collection[str]) -> str:
        """Empty for a blank card between blocks."""
        card = self.cards[index]
        if "HEADING" in choices:
            return "HEADING"
        # An element or phase may be named like a keyword.
        if (word := keyword_of(card)) and ("_END" in choices or not card[11:13].strip().isdigit()):
            self._open_block(word, index)
            return _KEYWORDS[word]
        if self._entries_left > 0:
            name = next(name for name in _LISTS if name in choices)
            self._entries_left = max(self._entries_left - _LISTS[name], 0)
            return f"MORE_{name}" if self._entries_left else name
        if "HUMIC" in choices and self._is_humic(card):
            return "HUMIC"
        for name in _REQUIRED + _OPTIONAL if card else _REQUIRED:
            if name in choices:
                return self._by_its_counts(name, index)
        if not card and "NAME" not in choices and "_BLANK" in choices:
            self.reading.notes[index] = [f"blank card, which closes {self._keyword}"]
        return "UNKNOWN" if card else "_BLANK" * ("_BLANK" in choices)

    def _open_block(self, word: str, index: int) -> None:
        """The option card has the counts of three blocks."""
        self._keyword, self._entries_left = word, 0
        if word == "SOLUTION":
            self._solutions += 1
        elif word == "TEMP":
            kind = self._option("temperatures")
            self._entries_left = self._option("steps") if kind == Temperatures.LISTED else kind
        elif word == "STEPS":
            is_one_amount = self._option("process") == Process.EQUAL_REACTION
            self._entries_left = 1 if is_one_amount else self._option("steps")
        elif word == "REACTION":
            self._entries_left = self._option("reactants")
        elif word in SKIPPED:
            self.reading.warn(self.reading.deck.place(index), f"{word} is read past: {SKIPPED[word]}")

    def _by_its_counts(self, name: str, index: int) -> str:
        """Three cards say what follows them."""
        peek = self.reading.peek
        if name == "CONDITIONS":
            self._entries_left = peek(layouts.CONDITIONS, index, "totals")
            return name if self._entries_left > 0 else "PURE_WATER"
        if name == "SUM":
            self._entries_left = max(peek(layouts.SUM, index, "members"), 1)
        if name != "PHASE":
            return name
        if self._keyword == "LOOK MIN" and self.cards[index][:8].upper().rstrip() == "DELETE":
            return "DELETE"
        self._entries_left = max(peek(layouts.PHASE, index, "terms"), 1)
        return "ANALYTIC_PHASE" if peek(layouts.PHASE, index, "has_expression") == 1 else name

    def _is_humic(self, card: str) -> bool:
        """Falck's extra card. It must not be a card of totals that NTOTS leaves out."""
        if self.reading.edition in (RIGID_SPHERE, FLAT_SURFACE) or _HUMIC_REMARK.match(card):
            return True
        return is_numeric(card[24:36]) and not is_numeric(card[:24]) and not card[36:DATA_WIDTH]

    def _warn_of_numbers(self, index: int) -> bool:
        card = self.cards[index]
        if has_numbers := is_numeric(card[10:DATA_WIDTH]) or is_numeric(card):
            message = "these numbers are taken for a comment, as a blank card has closed their block"
            self.reading.warn(self.reading.deck.place(index), message)
        return has_numbers

    def _card(self, terminal: str, index: int) -> Card:
        cards, samples = self.found[LAYOUTS[terminal]]
        cards.append(index)
        samples.append(self._solutions if terminal in _OF_A_SOLUTION else 0)
        return Card(terminal, index, len(cards) - 1)

    def _next_keyword(self, index: int) -> int:
        return next((n for n in range(index, self.end) if keyword_of(self.cards[n])), self.end)

    def _option(self, key: str) -> int:
        """0 in a database, which has no option card."""
        cards, _ = self.found[layouts.OPTIONS]
        return self.reading.peek(layouts.OPTIONS, cards[-1], key) if cards else 0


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
