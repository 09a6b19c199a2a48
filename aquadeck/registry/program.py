"""What the tasks know of a program, and a problem that is ready to run with one."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Literal

from models.core.plausibility import flagged
from models.core.port import Port
from models.core.problem import Problem
from models.core.provenance import AquadeckError
from models.core.quirks import Settings
from models.core.results import Results
from models.core.system import ChemicalSystem

if TYPE_CHECKING:
    from legacy_io.cards.reading import Reading
    from legacy_io.phreeqc.export import Export
    from legacy_io.printout.echo import Echo
    from legacy_io.printout.page import Page
    from models.core.analysis import Analysis


@dataclass(frozen=True, kw_only=True)
class Program(Port):
    """A port with its deck and its page. What is None, the program cannot do."""

    citation: str
    page: Callable[[Results], "Page"]
    title: str = ""  # in headings and figures, if not the name in capitals
    read: Callable[["Reading"], Problem] | None = None  # leaves out the samples that have faults
    write: Callable[[Problem], str] | None = None
    # Makes one deck of several written ones that change no constant. Without it, they are written again.
    join: Callable[[Sequence[str]], str] | None = None
    why_no_deck: str = ""  # for a program that neither reads nor writes one
    unwritten_editions: tuple[str, ...] = ()  # whose decks are read, and written as the default edition's
    # How to read its page back. A function, as only `validate` and `recover` import it.
    echo: Callable[[], "Echo"] | None = None
    read_database: Callable[["Reading"], ChemicalSystem] | None = None
    # The bundled databases that `--database` takes by name.
    databases: Mapping[str, Callable[[], ChemicalSystem]] = field(default_factory=dict)
    # The files that the original wrote beside its printout, by their extensions.
    side_files: Callable[[Results], Mapping[str, "Page"]] | None = None
    # A whole deck for PHREEQC, with the legacy constants or without, where it holds more than analyses.
    to_phreeqc: Callable[["Case", Sequence["Analysis"], bool], "Export"] | None = None
    # What `plot` draws: saturation indices, an ion balance, species against pH, or a reaction's steps.
    figure: Literal["indices", "balance", "distribution", "path"] = "indices"
    # `compare` takes each difference from the first program that has the mineral: those with most go first.
    comparison_order: int = 100
    # Whether `compare` includes it unasked, given the waters.
    is_compared: Callable[[Sequence["Analysis"]], bool] = lambda _analyses: True
    why_it_differs: str = ""  # from the other programs, for the waters that it is compared on
    examples: Mapping[str, str] = field(default_factory=dict)  # a description of each bundled input

    @property
    def label(self) -> str:
        return self.title or self.name.upper()

    def read_deck(self, reading: "Reading") -> Problem:
        if self.read is None:
            raise self.no_deck_error()
        return self.read(reading)

    def write_deck(self, problem: Problem) -> str:
        if self.write is None:
            raise self.no_deck_error()
        return self.write(problem)

    def load_echo(self) -> "Echo":
        if self.echo is None:
            raise AquadeckError(f"no page of {self.label} is known, so none can be read")
        return self.echo()

    def no_deck_error(self) -> AquadeckError:
        return AquadeckError(
            f"{self.label} has no card deck" + f": {self.why_no_deck}" * bool(self.why_no_deck)
        )


@dataclass(frozen=True)
class Case:
    """A problem, its program, and how to run it."""

    program: Program
    problem: Problem
    settings: Settings

    def solve(self) -> Iterator[Results]:
        return flagged(self.program.solve(self.problem, self.settings), self.problem)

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
