"""From a user's file and options to a problem that is ready to run."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Literal, TypedDict

from aquadeck.programs import Program, detect, program_named
from legacy_io.cards import read_deck
from legacy_io.reading import Reading
from legacy_io.text import Input
from models.problem import Problem
from models.provenance import AquadeckError, InputError
from models.quirks import Settings
from models.results import Results
from models.system import ChemicalSystem


class ReadOptions(TypedDict, total=False):
    """The keyword arguments of every function that reads a deck. They mirror the command line's."""

    program: str | None
    edition: str | None
    database: Input | None
    blanks: Literal["zero", "ignore"]
    encoding: str | None


@dataclass(frozen=True)
class Case:
    """A problem, its program, and how to run it."""

    program: Program
    problem: Problem
    settings: Settings

    def solve(self) -> Iterator[Results]:
        return self.program.solve(self.problem, self.settings)

    def fixing(self, fix: Iterable[str] | str = (), corrected: bool = False) -> "Case":
        """The same case with the named quirks, or all of them, turned off."""
        known = [quirk.name for quirk in self.program.quirks]
        names = [fix] if isinstance(fix, str) else list(fix)
        for name in names:
            if name not in known:
                raise AquadeckError(
                    f"{self.program.name} has no quirk {name!r}; choose from {', '.join(known)}"
                )
        return replace(self, settings=replace(self.settings, fixed=frozenset(known if corrected else names)))


def read_case(
    source: Input,
    *,
    program: str | None = None,
    edition: str | None = None,
    database: Input | None = None,
    blanks: str = "zero",
    encoding: str | None = None,
) -> tuple[Case, Reading]:
    """Read a deck to its end. Its faults are in the reading, and its sound samples in the case."""
    if blanks not in ("zero", "ignore"):
        raise AquadeckError(f"blanks must be 'zero' or 'ignore', not {blanks!r}")
    deck = read_deck(source, encoding)
    chosen = program_named(program) if program else detect(deck)
    edition = None if edition is None else str(edition)
    if edition is not None and edition not in chosen.editions:
        raise AquadeckError(
            f"{chosen.name} has no edition {edition!r}; choose from {', '.join(chosen.editions)}"
        )
    reading = Reading(deck, blanks_are_zeros=blanks == "zero", edition=edition)
    if database is not None:
        reading.database = _read_database(chosen, database, encoding, reading)
    problem = chosen.read(reading)
    settings = Settings(edition or problem.edition or chosen.editions[0], database=reading.database)
    return Case(chosen, problem, settings), reading


def load(source: Input, options: ReadOptions, keep_going: bool = False) -> Case:
    """Read a deck, and raise all its faults unless asked to go on with the sound samples."""
    case, reading = read_case(source, **options)
    if reading.faults and not (keep_going and case.problem.waters):
        raise input_error(reading)
    return case


def input_error(reading: Reading) -> InputError:
    advice = ""
    if any(fault.kind == "columns" for fault in reading.faults):
        advice = "The columns seem lost to tabs or retyping. `aquadeck explain --repair` may restore them."
    return InputError(reading.faults, advice)


def _read_database(program: Program, source: Input, encoding: str | None, deck: Reading) -> ChemicalSystem:
    if program.read_database is None:
        raise AquadeckError(f"{program.name} has its constants built in, and takes no --database")
    reading = Reading(
        read_deck(source, encoding), blanks_are_zeros=deck.blanks_are_zeros, edition=deck.edition
    )
    system = program.read_database(reading)
    if reading.faults:
        raise InputError(reading.faults)
    deck.warnings += reading.warnings
    return system
