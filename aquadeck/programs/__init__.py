"""The registry: one entry for each program, which is all that the jobs across programs know of it."""

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field
from importlib import import_module
from typing import TYPE_CHECKING

from legacy_io.signature import Match
from models.provenance import AquadeckError, file_error

if TYPE_CHECKING:
    from legacy_io.cards import Deck
    from legacy_io.page import Page
    from legacy_io.reading import Reading
    from legacy_io.scan.echo import Echo
    from models.problem import Problem
    from models.quirks import Quirk, Settings
    from models.results import Results
    from models.system import ChemicalSystem

NAMES = ("archem", "wateqf", "watspec", "sias", "phreeqe")
# Their decks are one job of many waters. In the others' each water is a job.
ONE_JOB = ("archem", "wateqf", "watspec")


@dataclass(frozen=True)
class Program:
    name: str
    citation: str
    editions: tuple[str, ...]  # the default first
    quirks: tuple["Quirk", ...]
    read: Callable[["Reading"], "Problem"]  # leaves out the samples that have faults
    write: Callable[["Problem"], str]
    solve: Callable[["Problem", "Settings"], Iterator["Results"]]
    page: Callable[["Results"], "Page"]
    examples: Mapping[str, str] = field(default_factory=dict)  # a description of each bundled deck
    # The species, minerals and constants that a run uses; None where the deck brings them all.
    system: Callable[["Settings"], "ChemicalSystem"] | None = None
    read_database: Callable[["Reading"], "ChemicalSystem"] | None = None
    # The files that the original wrote beside its printout, by their extensions.
    side_files: Callable[["Results"], Mapping[str, "Page"]] | None = None

    @property
    def echo(self) -> "Echo":
        """How to read its printout. Only `validate` and `recover` load it."""
        echo: Echo = import_module(f"legacy_io.{self.name}.echo").ECHO
        return echo


def program_named(name: str) -> Program:
    if name.lower() not in NAMES:
        raise AquadeckError(f"unknown program {name!r}; choose from {', '.join(NAMES)}")
    program: Program = import_module(f"aquadeck.programs.{name.lower()}").PROGRAM
    return program


def refuse_unknown_quirks(names: Collection[str]) -> None:
    """For a call that runs several programs, each of which fixes the quirks that it has."""
    known = {quirk.name for name in NAMES for quirk in program_named(name).quirks} if names else set()
    if unknown := set(names) - known:
        raise AquadeckError(f"no program has a quirk {min(unknown)!r}")


def detect(deck: "Deck") -> Program:
    matches = {name: import_module(f"legacy_io.{name}.signature").recognise(deck) for name in NAMES}
    best = max(matches.values())
    if best == Match.NONE:
        raise file_error(deck.name, f"is not a deck of {', '.join(NAMES)}; if it is, name it with --program")
    candidates = [name for name, match in matches.items() if match == best]
    if len(candidates) > 1:
        raise file_error(deck.name, f"could be a deck of {' or '.join(candidates)}; choose with --program")
    return program_named(candidates[0])
