"""`explain --repair`: a deck whose columns were lost, back in true columns where only one reading fits."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Unpack

from aquadeck.inputs.loading import read_case
from aquadeck.inputs.reading import ReadOptions
from aquadeck.registry.program import Case
from legacy_io.cards.columns import Placement, card_of, placements
from legacy_io.cards.deck import Deck, deck_of, has_line_numbers, is_collapsed
from legacy_io.cards.layout import Layout, deck_text
from legacy_io.cards.reading import MISPLACED, Reading
from legacy_io.cards.text import Input, Text, read_text, rereadable
from legacy_io.tables.signature import is_table
from models.core.provenance import Diagnostic, InputError, Place, file_error

# Each round settles the counts on at least one more card, and usually on all.
_MAX_ROUNDS = 100
_MAX_MARGIN = 16

_Read = Callable[[list[str]], tuple[Case, Reading]]


@dataclass(frozen=True, repr=False)
class Repair:
    """`deck` is the text in true columns. The cards that `questions` asks about are left as they were."""

    deck: str
    changes: list[str]
    questions: list[str]

    @property
    def ok(self) -> bool:
        return not self.questions

    def __repr__(self) -> str:
        counts = f"{len(self.changes)} cards changed, {len(self.questions)} to settle by hand"
        return "\n".join([*self.changes, *self.questions, counts])


def repair(source: Input, **options: Unpack[ReadOptions]) -> Repair:
    """Restore the columns of a deck that has lost them. The options are those of `run`."""
    text = read_text(source, options.get("encoding"))
    if is_table(text.name, text.lines):
        raise file_error(text.name, "is a table, which has no fixed columns to repair")
    database = rereadable(options.get("database"))

    def read(cards: list[str]) -> tuple[Case, Reading]:
        options["database"] = database()
        return read_case(deck_text(cards), **options)

    changes = _strip_line_numbers(text) + _strip_margin(text, read)
    deck = deck_of(text)
    cards = deck.cards
    known: dict[tuple[str, Layout], list[Placement] | None] = {}
    for _ in range(_MAX_ROUNDS):
        # The counts on one card decide the layout of the next, so read again until nothing moves.
        case, reading = read(cards)
        options["program"] = case.program.name
        layouts, found = reading.layouts(), {}
        for index, layout in layouts.items():
            if (key := (deck.cards[index], layout)) not in known:
                known[key] = _readings(*key)
            if (readings := known[key]) is not None:
                found[index] = readings
        before, cards = cards, list(deck.cards)
        for index, readings in found.items():
            if len(readings) == 1:
                cards[index] = card_of(readings[0], layouts[index])
        if cards == before:
            break

    changes += [
        f"{Place(deck.name, deck.numbers[index])}: {layouts[index].name}\n"
        f"    was |{deck.cards[index]}\n    now |{card}"
        for index, card in enumerate(cards)
        if card != deck.cards[index]
    ]
    questions = {
        index + 1: Diagnostic(deck.place(index), _question(readings, layouts[index]))
        for index, readings in found.items()
        if len(readings) != 1
    }
    # A damaged card can read without a fault by chance. Then only a doubt about its values betrays it.
    doubts = [
        one
        for one in reading.warnings
        if one.place.columns and one.place.card and one.place.card - 1 in layouts
        if (is_collapsed(one.place.text) and not one.place.text.strip().isdigit())
        or (changes and one.kind in MISPLACED)
    ]
    remaining = [_relocated(one, deck) for one in reading.faults + doubts if one.place.card not in questions]
    asked = sorted([*questions.values(), *remaining], key=lambda one: one.place.card or 0)
    return Repair(deck_text(cards), changes, [str(question) for question in asked])


def _strip_line_numbers(text: Text) -> list[str]:
    if not has_line_numbers(text.lines):
        return []
    lines = [re.sub(r"^\s*\d+: ?", "", line) for line in text.lines if line.strip(" `")]
    text.lines = [
        "" if re.fullmatch(r"\(blank(?: card)?\)", line.strip().lower()) else line for line in lines
    ]
    return [f"{text.name}: line numbers removed"]


def _strip_margin(text: Text, read: _Read) -> list[str]:
    """A deck that was listed or mailed may have every card indented alike."""
    margin = min((len(line) - len(line.lstrip(" ")) for line in text.lines if line.strip()), default=0)
    widths = range(min(margin, _MAX_MARGIN) + 1) if margin else ()
    clean = [width for width in widths if _reads_cleanly([line[width:] for line in text.lines], read)]
    if len(clean) != 1 or not clean[0]:
        return []
    text.lines = [line[clean[0] :] for line in text.lines]
    return [f"{text.name}: a margin of {clean[0]} removed from every card"]


def _reads_cleanly(cards: list[str], read: _Read) -> bool:
    try:
        _, reading = read(cards)
    except InputError:
        return False
    return not reading.faults and not any(one.kind in MISPLACED for one in reading.warnings)


def _readings(card: str, layout: Layout) -> list[Placement] | None:
    """None for a card that needs no repair."""
    if "\t" not in card:
        trial = _trial(card, layout)
        # In a card that has kept its runs of blanks, implied decimals and zeros are what was punched.
        if not trial.faults and not (trial.warnings and is_collapsed(card)):
            return None
        return placements(card, layout)
    if all(field.descriptor.kind == "A" for field in layout.fields.values()):
        return None
    return _tab_readings(card, layout)


def _tab_readings(card: str, layout: Layout) -> list[Placement]:
    """A tab may stand for any gap, end a cell of a spreadsheet, or reach a stop every eight columns."""
    by_words = placements(card, layout)
    candidates = by_words[:1] if len(by_words) == 1 else []
    cells = [cell.strip() for cell in card.split("\t")]
    if "" in cells[1:] and len(cells) <= len(layout.fields) and " " not in "".join(cells):
        by_cells = {key: cell for key, cell in zip(layout.fields, cells, strict=False) if cell}
        if all(len(cell) <= layout.fields[key].descriptor.width for key, cell in by_cells.items()):
            candidates += [by_cells] * _is_clean(card_of(by_cells, layout), layout)
    if _is_clean(expanded := card.expandtabs(8), layout):
        texts = {key: expanded[field.start : field.stop].strip() for key, field in layout.fields.items()}
        candidates.append({key: text for key, text in texts.items() if text})
    distinct = list({card_of(candidate, layout): candidate for candidate in candidates}.values())
    return distinct or by_words


def _trial(card: str, layout: Layout) -> Reading:
    reading = Reading(Deck("", [card], [1]))
    reading.read(layout, [0], [1])
    return reading


def _is_clean(card: str, layout: Layout) -> bool:
    trial = _trial(card, layout)
    return not trial.faults and not trial.warnings


def _question(readings: list[Placement], layout: Layout) -> str:
    if not readings:
        return f"no reading fits the {layout.name} ({layout.statement}); retype it"
    first, second = readings[:2]
    keys = [key for key in layout.fields if first.get(key) != second.get(key)][:2]
    either = [
        "; ".join(f"{layout.fields[key].label}: {one.get(key, 'blank')}" for key in keys)
        for one in (first, second)
    ]
    return (
        f"more than one reading fits the {layout.name} ({layout.statement}). "
        f"Is it [{either[0]}], [{either[1]}] or another?"
    )


def _relocated(fault: Diagnostic, deck: Deck) -> Diagnostic:
    card = fault.place.card and deck.place(fault.place.card - 1).card
    return replace(fault, place=replace(fault.place, file=deck.name, card=card))
