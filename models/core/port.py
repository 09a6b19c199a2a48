"""What a port can do, as far as that is chemistry. The registry's `Program` adds its decks and pages."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Literal, NamedTuple

from models.core.problem import Job, Problem
from models.core.provenance import Source
from models.core.quirks import Quirk, Settings
from models.core.results import Outcomes, Results
from models.core.system import ChemicalSystem

if TYPE_CHECKING:
    from models.core.analysis import Analysis
    from models.core.conversion import ConvertedSample


class ValidRange(NamedTuple):
    """The values of a condition for which a program is meant, and on whose word."""

    quantity: Literal["temperature_c", "ph", "ionic_strength"]
    low: float
    high: float
    grounds: str


class Converter(NamedTuple):
    """A program's waters as analyses, and back."""

    to_analyses: Callable[["Port", Problem, Settings], Iterator["Analysis"]]
    # Gives each sample a job or a refusal.
    from_analyses: Callable[["Port", Sequence["ConvertedSample"], Settings], None]
    # Fills in what the port does without, and the original needs on its cards.
    before_writing: Callable[[Sequence["ConvertedSample"]], None] | None = None
    # For jobs that are no waters: simulations that define their species beside those of a database.
    to_simulations: (
        Callable[[Sequence[Job], Sequence["ConvertedSample"], ChemicalSystem], list[Job]] | None
    ) = None
    takes_simulations: bool = False


@dataclass(frozen=True, kw_only=True)
class Port:
    name: str
    editions: tuple[str, ...]  # the default first
    solve: Callable[[Problem, Settings], Iterator[Results]]
    # A function, so that a plain run does not import it.
    converter: Callable[[], Converter]
    # The statuses that `solve` would give, without the work of its results.
    check: Callable[[Problem, Settings], Iterator[Outcomes]] | None = None
    quirks: tuple[Quirk, ...] = ()
    # The species, minerals and constants that a run uses; None where the deck brings them all.
    system: Callable[[Settings], ChemicalSystem] | None = None
    # Whether a deck is one job of many waters, of which one can affect the next. If not, each is a job.
    has_one_job: bool = False
    # Whether reactions are written in master species, whatever their names, as in the PHREEQE family.
    has_master_species: bool = False
    # Whether it takes Fe(II) apart from Fe(III), and so on. If not, it gets their sum.
    keeps_oxidation_states: bool = False
    ranges: tuple[ValidRange, ...] = ()
    machines: tuple[str, ...] = ()  # that the original ran on, by their names in `validate --machine`

    def default_settings(self) -> Settings:
        return Settings(self.editions[0])

    def corrected(self, settings: Settings | None = None) -> Settings:
        """The settings with every quirk turned off."""
        fixed = frozenset(quirk.name for quirk in self.quirks)
        return replace(settings or self.default_settings(), fixed=fixed)

    def outcomes_of(self, problem: Problem, settings: Settings) -> Iterator[Outcomes]:
        if self.check:
            return self.check(problem, settings)
        return (results.outcomes for results in self.solve(problem, settings))

    def system_for(self, settings: Settings) -> ChemicalSystem:
        return self.system(settings) if self.system else ChemicalSystem()

    def convert(
        self, analyses: Iterable["Analysis"], settings: Settings, target: str = ""
    ) -> list["ConvertedSample"]:
        """A water that came from a deck of this program goes back as it was punched.

        `target` is the program that the notes name, if this port only stands in for it.
        """
        from models.core.conversion import ConvertedSample

        samples = [
            ConvertedSample(analysis, target or self.name, list(analysis.notes), analysis.refusal)
            for analysis in analyses
        ]
        for sample in samples:
            if sample.analysis.original and sample.analysis.origin == self.name:
                sample.job, sample.notes, sample.refusal = sample.analysis.original, [], ""
            elif not self.keeps_oxidation_states:
                sample.sum_oxidation_states()
        self.converter().from_analyses(
            self, [converted for converted in samples if not (converted.job or converted.refusal)], settings
        )
        return samples

    def problem_of(self, jobs: Iterable[Job], source: Source | None = None) -> Problem:
        if self.has_one_job:
            jobs = [Job(tuple(water for job in jobs for water in job.waters))]
        return Problem(self.name, tuple(jobs), source=source)
