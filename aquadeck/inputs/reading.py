"""Reading a user's file with the user's options: as a deck, or as a table."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Literal, TypedDict, cast

from aquadeck.registry import detect, program_named, programs
from aquadeck.registry.program import Case, Program
from legacy_io.cards.deck import Deck, deck_of, is_collapsed, read_deck
from legacy_io.cards.reading import Reading
from legacy_io.cards.text import Input, read_bytes, text_of
from legacy_io.tables.signature import is_table, is_workbook
from models.core.provenance import AquadeckError, InputError, Place
from models.core.quirks import Settings


class ReadOptions(TypedDict, total=False):
    """The keyword arguments of every function that reads a deck. They mirror the command line's."""

    program: str | None
    edition: str | None
    database: Input | None
    blanks: Literal["zero", "ignore"]
    encoding: str | None
    below_detection: Literal["zero", "half", "limit"] | None
    units: str | None
    columns: Mapping[str, str | None] | Iterable[str] | None
    missing: Iterable[str | float] | float | None
    decimal: Literal["point", "comma"] | None


def read_input(
    source: Input,
    lends_database: bool = False,
    *,
    program: str | None = None,
    edition: str | None = None,
    database: Input | None = None,
    blanks: str = "zero",
    encoding: str | None = None,
    below_detection: str | None = None,
    units: str | None = None,
    columns: Mapping[str, str | None] | Iterable[str] | None = None,
    missing: Iterable[str | float] | float | None = None,
    decimal: str | None = None,
) -> tuple[Case | None, Reading]:
    """Read a deck or a table to its end. A table is for no one program: its reading is a TableReading.

    With `lends_database`, a database that the deck's program cannot take is left for another program.
    """
    if blanks not in ("zero", "ignore"):
        raise AquadeckError(f"blanks must be 'zero' or 'ignore', not {blanks!r}")
    name, content = read_bytes(source)
    text = None if isinstance(content, bytes) and is_workbook(content) else text_of(name, content, encoding)
    if text is None or is_table(name, text.lines, is_expected=bool(units or columns)):
        from legacy_io.tables.analyses import TableReading
        from legacy_io.tables.shapes import grid_of, table_options

        options = table_options(units, columns, missing, below_detection, decimal)
        grid = grid_of(name, text or cast(bytes, content), options)
        del text, content  # a large table's analyses need the room
        reading: Reading = TableReading(grid, options)
        reading.blanks_are_zeros = blanks == "zero"
        return None, reading
    deck = deck_of(text)
    del text, content  # a large deck's waters need the room
    named = program_named(program) if program else None
    chosen = named if named and named.read else _detected(deck)
    if named and named is not chosen:  # it has no deck, so the options are not for this one
        edition = database = None
    reading = Reading(deck, blanks_are_zeros=blanks == "zero")
    if units or columns or missing or decimal:
        reading.warn(
            Place(name), "is a deck, and --units, --column, --missing and --decimal are for tables only"
        )
    if lends_database and (chosen.read_database is None or _is_another_programs(database, chosen)):
        database = None
    settings = settings_for(chosen, reading, edition, database, encoding)
    reading.edition, reading.database = edition and settings.edition, settings.database
    try:
        problem = chosen.read_deck(reading)
    except InputError:
        _refuse_printout(deck)
        raise
    if reading.faults and not problem.waters:
        _refuse_printout(deck)
    if edition is None and problem.edition:
        settings = replace(settings, edition=problem.edition)
    return Case(chosen, problem, settings), reading


def _is_another_programs(database: Input | None, chosen: Program) -> bool:
    """Whether it names a database that is bundled with another program."""
    if not isinstance(database, str) or database in chosen.databases:
        return False
    return any(database in program.databases for program in programs())


def _detected(deck: Deck) -> Program:
    try:
        return detect(deck)
    except InputError:
        from aquadeck.inputs.recognition import refuse_blank_start

        _refuse_printout(deck)
        refuse_blank_start(deck)
        raise


def _refuse_printout(deck: Deck) -> None:
    from aquadeck.inputs.recognition import refuse_printout  # it loads every program

    refuse_printout(deck)


def settings_for(
    program: Program, reading: Reading, edition: str | None, database: Input | None, encoding: str | None
) -> Settings:
    """The warnings about a database go to the reading of the input."""
    edition = None if edition is None else str(edition)
    if edition is not None and edition not in program.editions:
        raise AquadeckError(
            f"{program.name} has no edition {edition!r}; choose from {', '.join(program.editions)}"
        )
    if database is None:
        return Settings(edition or program.editions[0])
    if isinstance(database, str) and database in program.databases:
        return Settings(edition or program.editions[0], database=program.databases[database]())
    if program.read_database is None:
        raise AquadeckError(f"{program.name} has its constants built in, and takes no --database")
    own = Reading(read_deck(database, encoding), blanks_are_zeros=reading.blanks_are_zeros, edition=edition)
    system = program.read_database(own)
    if own.faults:
        raise InputError(own.faults)
    reading.warnings += own.warnings
    return Settings(edition or program.editions[0], database=system)


def input_error(reading: Reading) -> InputError:
    advice = getattr(reading, "advice", "")
    has_columns = any(fields.numbers for fields in reading.blocks) or (
        reading.layouts() and not reading.blocks
    )
    is_retyped = reading.faults and has_columns and all(map(is_collapsed, reading.deck.cards))
    if is_retyped or any(fault.kind == "columns" for fault in reading.faults):
        advice = "The columns seem lost to tabs or retyping. `aquadeck explain --repair` may restore them."
    return InputError(reading.faults, advice)
