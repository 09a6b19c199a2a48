"""From a user's file and options to a problem that is ready to run."""

from typing import Unpack

from aquadeck.inputs.reading import ReadOptions, input_error, read_input
from aquadeck.registry import names
from aquadeck.registry.program import Case
from legacy_io.cards.reading import Reading
from legacy_io.cards.text import Input
from models.core.provenance import Place, file_error


def read_case(source: Input, **options: Unpack[ReadOptions]) -> tuple[Case, Reading]:
    """Read an input to its end. Its faults are in the reading, and its sound samples in the case."""
    case, reading = read_input(source, **options)
    return case_to_run(case, reading, options), reading


def case_to_run(deck: Case | None, reading: Reading, options: ReadOptions) -> Case:
    """A deck as it is, unless it is to run with a program that has no deck of its own."""
    if deck and (options.get("program") or deck.program.name).lower() == deck.program.name:
        return deck
    from aquadeck.inputs.conversion import case_of_table
    from legacy_io.tables.analyses import TableReading

    if isinstance(reading, TableReading) and not (options.get("program") or reading.faults):
        choices = ", ".join(names())
        raise file_error(
            reading.name, f"is {reading.grid.shape}; choose its program with --program: {choices}"
        )
    return case_of_table(reading, options, deck)


def load(source: Input, options: ReadOptions, keep_going: bool = False) -> Case:
    """Read a deck, and raise all its faults unless asked to go on with the sound samples."""
    return accepted(*read_case(source, **options), keep_going)


def accepted(case: Case, reading: Reading, keep_going: bool) -> Case:
    if reading.faults and not (keep_going and case.problem.waters):
        raise input_error(reading)
    if reading.faults and reading.deck.cards and case.program.has_one_job:
        message = (
            "in the original a sample can affect the next, so those after a faulty one may differ from it"
        )
        reading.warn(Place(reading.name), message)
    return case
