"""Whose printout a file is, and what else a file that does not read as a deck may be."""

import re
from contextlib import suppress
from dataclasses import replace

from aquadeck.registry import detect, programs
from legacy_io.cards.deck import Deck
from legacy_io.printout.lines import Printout, read_printout
from models.core.provenance import InputError, file_error

_LINES_SEEN = 3000
_WORD = re.compile(r"\b[A-Z]{4,}\b")


def programs_shown(printout: Printout) -> dict[str, bool]:
    """The programs whose own words a printout has, the likeliest first, and whether it has their headings."""
    lines = printout.lines[:_LINES_SEEN]
    words = {word for line in lines for word in _WORD.findall(line)}
    ranks = {}
    for name, echo in {program.name: program.echo() for program in programs() if program.echo}.items():
        own = {word for form in echo.forms for word in _WORD.findall(form.text)}
        if len(words & own) > 0.15 * len(own):
            # Of all words on either side, so that a page which adds to another program's is told from it.
            share = len(words & own) / len(words | own)
            ranks[name] = any(section.heading for section in echo.sections(lines)), share
    return {name: ranks[name][0] for name in sorted(ranks, key=ranks.__getitem__, reverse=True)}


def refuse_printout(deck: Deck) -> None:
    shown = programs_shown(read_printout("\n".join(deck.cards[:_LINES_SEEN]) + "\n"))
    if name := next((name for name, has_heading in shown.items() if has_heading), None):
        advice = "`aquadeck validate` checks it against its deck, and `aquadeck recover` rebuilds that"
        raise file_error(deck.name, f"is a printout of {name.upper()}, and no deck; {advice}")


def refuse_blank_start(deck: Deck) -> None:
    """A blank card can be data, so it is never skipped."""
    start = next(n for n, card in enumerate(deck.cards) if card)
    name = None
    with suppress(InputError):
        name = detect(replace(deck, cards=deck.cards[start:], numbers=deck.numbers[start:])).name
    if name:
        raise file_error(deck.name, f"starts with a blank card; without it, it is a deck of {name.upper()}")
