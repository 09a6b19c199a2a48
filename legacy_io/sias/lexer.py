"""Tells the cards of a SIAS deck apart, by the counts that the deck gives."""

from collections.abc import Generator, Iterator

import numpy as np

from legacy_io.cards.grammar import Card
from legacy_io.cards.reading import Reading
from legacy_io.cards.signature import is_numeric
from legacy_io.sias.layouts import COUNTS, JOBS, PH, totals_cards
from legacy_io.sias.signature import is_totals, opens_species
from models.sias.options import LIGANDS, MAX_OF_A_KIND, MAX_SPECIES, METALS, TEXT_CARDS

TERMINALS = {
    "_JOBS": "the first card",
    "TITLE": "the title card",
    "TEXT": "a text card (a job has five)",
    "COUNTS": "the counts card",
    "SPECIES": "a species card",
    "LIGAND_TOTALS": "the ligand totals",
    "METAL_TOTALS": "the metal totals",
    "PH": "a pH card",
    "LAST_PH": "the last pH card (marked in column 11)",
    "NEXT_JOB": "the title of another job",
}

_HEAD = 1 + TEXT_CARDS  # the cards before the counts


def lex(reading: Reading) -> Iterator[Card]:
    """A title card carries the number of its job, and a card of totals its layout."""
    first = reading.read(JOBS, [0], [0])
    first.warn("jobs", first["jobs"] < 0, "acts as 1")
    jobs, index = max(first.integers("jobs")[0], 1), 1
    counted = f"the first card counts {jobs} job{'s' * (jobs > 1)}"
    yield Card("_JOBS", 0)
    for number in range(1, jobs + 1):
        if index < reading.deck.end:
            index = yield from _lex_job(reading, index, number)
        elif number == 1:
            reading.fault(reading.deck.place(index), "expected the title card, found the end of the deck")
            return
        else:
            message = f"{counted}, but the deck ends after {number - 1}; check that it is complete"
            reading.warn(first.place(0, "jobs"), message)
            return
    reading.report_unread(index, counted)


def _lex_job(reading: Reading, start: int, number: int) -> Generator[Card, None, int]:
    """Returns the index of the card after the job."""
    deck, end = reading.deck, reading.deck.end
    # Looking for the counts makes a lost or extra text card one fault, not one on every later card.
    nearby = (start + _HEAD, *range(start + 1, start + 2 * _HEAD))
    counts = next((index for index in nearby if opens_species(deck, index)), start + _HEAD)
    due: list[tuple[str, object]] = [("TITLE", number)]
    due += [("TEXT", None)] * (counts - start - 1) + [("COUNTS", None)]
    if counts < end:
        if (body := _body(reading, counts, number)) is None:
            later = range(counts + 1 + _HEAD, end)
            return next((index - _HEAD for index in later if opens_species(deck, index)), end)
        due += body
    for index, (terminal, value) in zip(range(start, end), due, strict=False):
        yield Card(terminal, index, value)
    for index in range(start + len(due), end):
        is_marked = reading.peek(PH, index, "last")
        if opens_species(deck, index + _HEAD) and not (is_marked and is_numeric(deck.cards[index][:10])):
            yield Card("NEXT_JOB", index)  # which the grammar refuses: no card was marked as the last
            return index
        if not is_marked and index == end - 1:
            message = "no pH card is marked as the last, in column 11; check that the deck is complete"
            reading.warn(deck.place(index, PH.fields["last"].columns), message)
        if is_marked or index == end - 1:
            yield Card("LAST_PH", index)
            return index + 1
        yield Card("PH", index)
    return end


def _body(reading: Reading, index: int, number: int) -> list[tuple[str, object]] | None:
    """The cards that a counts card announces, or None if it is faulty."""
    counts = reading.read(COUNTS, [index], [number])
    ligands, metals, species = (counts.integers(key)[0] for key in COUNTS.fields)
    for key, count in (("ligands", ligands), ("metals", metals)):
        counts.refuse(key, np.array([not 0 <= count <= MAX_OF_A_KIND]), f"0 to {MAX_OF_A_KIND} {key}")
    counts.refuse("species", np.array([not 1 <= species <= MAX_SPECIES]), f"1 to {MAX_SPECIES} species")
    if not counts.unreadable:
        counts.refuse("metals", np.array([ligands == metals == 0]), "a metal, as there is no ligand")
    if counts.unreadable:
        return None
    for key, count in (("ligands", ligands), ("metals", metals)):
        counts.warn(key, np.array([count == 0]), "may have failed in the original, whose loops all ran once")
    promised = reading.deck.cards[index + 1 : index + 1 + species]
    if found := next((before for before, card in enumerate(promised) if is_totals(card)), 0):
        message = f"expected {found}, the number of species cards before the totals, found {species}"
        kind = "" if opens_species(reading.deck, index) else "columns"
        reading.fault(counts.place(0, "species"), message, number, kind)
    return [
        *[("SPECIES", None)] * (found or species),
        *(("LIGAND_TOTALS", layout) for layout in totals_cards("ligand", LIGANDS[:ligands])),
        *(("METAL_TOTALS", layout) for layout in totals_cards("metal", METALS[:metals])),
    ]
