"""A deck as a printout gives it, and the search for a better one."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from aquadeck.bundled import example
from aquadeck.loading import Case, ReadOptions, load, read_case
from aquadeck.programs import Program
from aquadeck.recovery.search import search
from aquadeck.validation import best_fit, named
from aquadeck.validation.report import Validation
from legacy_io.scan.echo import sheet_of
from legacy_io.scan.lines import Scan
from legacy_io.text import Input
from models.problem import Job, Problem
from models.provenance import AquadeckError, file_error

_MAX_VARIANTS = 60  # each costs a whole validation


class Draft:
    """The deck that a printout gives for one edition, at first with the likeliest of what it does not say."""

    def __init__(
        self, scan: Scan, program: Program, edition: str | None, database: Callable[[], Input | None]
    ) -> None:
        self.scan, self.program, self._edition, self._database = scan, program, edition, database
        # Any deck of the program serves to check the edition and to read the database.
        self.settings = read_case(example(program.name), **self._options())[0].settings
        sections = program.echo.sections(scan.lines)
        self.sheets = [(section, sheet_of(section, scan.lines, scan.raw)) for section in sections]
        system = program.system(self.settings) if program.system else None
        self.problem = program.echo.read([sheet for _, sheet in self.sheets], system)
        self.samples = [(section, sheet) for section, sheet in self.sheets if sheet.water]
        if not self.problem.waters:
            raise file_error(scan.name, f"repeats no input of {program.name.upper()} to rebuild a deck from")
        self.deck, self.validation = self._checked(self.problem)

    @property
    def unpaired(self) -> tuple[int, int]:
        """What only the page has, and what only the rerun. That tells editions apart before values fit."""
        findings = self.validation.findings
        return sum(not one.rerun for one in findings), sum(not one.printed for one in findings)

    def improve(self) -> None:
        counts = self.validation.counts
        if counts["identical"] < self.validation.compared and any(sheet.guesses for _, sheet in self.samples):
            case = self._numbered(Case(self.program, self.problem, self.settings))
            self._try((Job(tuple(search(case, self.scan, self.samples))),))
        heads = [sheet for _, sheet in self.sheets if sheet.job]
        variants = [(n, variant) for n, head in enumerate(heads) for variant in head.variants]
        for n, variant in variants[:_MAX_VARIANTS]:
            if self.validation.counts["different"]:
                jobs = self.problem.jobs
                self._try((*jobs[:n], variant(jobs[n]), *jobs[n + 1 :]))

    def _try(self, jobs: tuple[Job, ...]) -> None:
        problem = replace(self.problem, jobs=jobs)
        with suppress(AquadeckError):
            deck, validation = self._checked(problem)
            if validation.counts["identical"] > self.validation.counts["identical"]:
                self.problem, self.deck, self.validation = problem, deck, validation

    def _options(self) -> ReadOptions:
        return {"program": self.program.name, "edition": self._edition, "database": self._database()}

    def _checked(self, problem: Problem) -> tuple[str, Validation]:
        """It is the cards that are validated, as they may hold fewer digits than the problem."""
        try:
            deck = self.program.write(problem)
            case = load(named(deck, "the recovered deck"), self._options())
        except AquadeckError as error:
            raise file_error(
                self.scan.name, f"gives no valid deck; some input may be misread: {error}"
            ) from None
        return deck, best_fit([self._numbered(case)], self.scan)

    def _numbered(self, case: Case) -> Case:
        """Pages may be missing, so the samples keep the numbers that are printed, as far as those rise."""
        last = 0
        for water, (_, sheet) in zip(case.problem.waters, self.samples, strict=False):
            water.number = last = sheet.number if sheet.number and last < sheet.number < 10**6 else last + 1
        return case
