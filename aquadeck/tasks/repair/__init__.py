"""`explain --repair`: a deck whose columns were lost, back in true columns where only one reading fits."""

from dataclasses import dataclass, replace
from typing import Unpack

from aquadeck.inputs.loading import read_case
from aquadeck.inputs.reading import ReadOptions
from aquadeck.registry.program import Case
from aquadeck.tasks.repair.listing import align_scan, captions, strip_line_numbers, strip_margin
from aquadeck.tasks.repair.lookalikes import replace_lookalikes
from legacy_io.cards.columns import Placement, card_of, placements
from legacy_io.cards.deck import Deck, deck_of, is_collapsed, uncertain_digits
from legacy_io.cards.layout import Layout, deck_text
from legacy_io.cards.reading import MISPLACED, Reading
from legacy_io.cards.text import Input, Text, named, read_text, rereadable
from legacy_io.tables.signature import is_table
from models.core.provenance import Diagnostic, Place, file_error

# Each round settles the counts on at least one more card, and usually on all.
_MAX_ROUNDS = 100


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
    """Restore the columns of a retyped or scanned deck. The options are those of `run`."""
    text = read_text(source, options.get("encoding"))
    if is_table(text.name, text.lines):
        raise file_error(text.name, "is a table, which has no fixed columns to repair")
    database = rereadable(options.get("database"))

    def read(cards: list[str]) -> tuple[Case, Reading]:
        options["database"] = database()
        return read_case(named(deck_text(cards), text.name), **options)

    is_scan = text.transcription is not None
    changes, uncertain = _without_page(text) if is_scan else ([], [])
    changes += strip_line_numbers(text) + (align_scan if is_scan else strip_margin)(text, read)
    is_moved = is_scan or bool(changes)
    deck = deck_of(text)
    changes += replace_lookalikes(deck, read)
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
    suspects = [
        warning
        for warning in reading.warnings
        if (warning.place.card or 0) - 1 in layouts and _is_suspect(warning, is_moved or cards != deck.cards)
    ]
    remaining = [
        _relocated(fault, deck) for fault in reading.faults + suspects if fault.place.card not in questions
    ]
    asked = sorted([*questions.values(), *remaining, *uncertain], key=lambda fault: fault.place.card or 0)
    return Repair(deck_text(cards), changes, [str(question) for question in asked])


def _without_page(text: Text) -> tuple[list[str], list[Diagnostic]]:
    """Take the captions out of a scan. Returns the changes, and the uncertain digits in what is left."""
    left_out = set(captions(text.lines))
    changes = [
        f"{text.name}: left out as no part of the deck: {line.strip()}"
        for index, line in enumerate(text.lines)
        if index in left_out and line
    ]
    uncertain = [digit for digit in uncertain_digits(text) if (digit.place.card or 0) - 1 not in left_out]
    text.lines = [line for index, line in enumerate(text.lines) if index not in left_out]
    text.transcription = None
    return changes, [*text.notices, *uncertain]


def _is_suspect(warning: Diagnostic, has_changes: bool) -> bool:
    """A damaged card can read without a fault by chance. Then only a warning betrays it."""
    if warning.place.columns is None:
        return False
    card, (first, last) = warning.place.text, warning.place.columns
    is_keyword = first == 1 and card[:1].isalpha() and card[:last].isalnum()
    is_retyped = is_collapsed(card) and not card.strip().isdigit()
    return is_keyword or is_retyped or (has_changes and warning.kind in MISPLACED)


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
        "; ".join(f"{layout.fields[key].label}: {placement.get(key, 'blank')}" for key in keys)
        for placement in (first, second)
    ]
    return (
        f"more than one reading fits the {layout.name} ({layout.statement}). "
        f"Is it [{either[0]}], [{either[1]}] or another?"
    )


def _relocated(fault: Diagnostic, deck: Deck) -> Diagnostic:
    card = fault.place.card and deck.place(fault.place.card - 1).card
    return replace(fault, place=replace(fault.place, file=deck.name, card=card))
