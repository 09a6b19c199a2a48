"""A deck as a printout gives it, and the search for a better one."""

import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

from aquadeck.inputs.loading import load, read_case
from aquadeck.inputs.reading import ReadOptions
from aquadeck.registry.program import Case, Program
from aquadeck.tasks.example import example
from aquadeck.tasks.recover.search import search
from aquadeck.tasks.validate import check
from aquadeck.tasks.validate.report import Validation
from aquadeck.tasks.validate.rerun import Rerun
from legacy_io.cards.text import Input, named
from legacy_io.printout.echo import sheet_of
from legacy_io.printout.lines import Printout
from legacy_io.printout.numbers import letters
from models.core.problem import Job, Problem
from models.core.provenance import AquadeckError, file_error

_MAX_VARIANTS = 60  # each costs a whole validation
_LINES_SEEN = 20_000


class Draft:
    """The deck that a printout gives for one edition, at first with the likeliest of what it does not say."""

    def __init__(
        self, scan: Printout, program: Program, edition: str | None, database: Callable[[], Input | None]
    ) -> None:
        self.scan, self.program, self._edition, self._database = scan, program, edition, database
        # Any deck of the program serves to check the edition and to read the database.
        self.settings = read_case(example(program.name), **self._options())[0].settings
        sections = program.load_echo().sections(scan.lines)
        self.sheets = [(section, sheet_of(section, scan.lines, scan.raw)) for section in sections]
        system = program.system(self.settings) if program.system else None
        self.problem = program.load_echo().read([sheet for _, sheet in self.sheets], system)
        self.samples = [(section, sheet) for section, sheet in self.sheets if sheet.water]
        if not self.problem.waters:
            raise file_error(scan.name, f"repeats no input of {program.name.upper()} to rebuild a deck from")
        self.deck, self._rerun = self._punched(self.problem)

    @cached_property
    def unlike_lines(self) -> int:
        """The kinds of line that only one of page and rerun has, which tell the editions apart."""
        forms = self.program.load_echo().forms
        known = _wording(re.sub(r"\{[^{}]*\}", "", line) for form in forms for line in form.text.split("\n"))
        return len(
            (_wording(self.scan.lines[:_LINES_SEEN]) ^ _wording(self._rerun.lines[:_LINES_SEEN])) & known
        )

    @cached_property
    def validation(self) -> Validation:
        return check(self._rerun, self.scan)

    def improve(self) -> None:
        counts = self.validation.counts
        if counts["identical"] < self.validation.compared and any(sheet.guesses for _, sheet in self.samples):
            case = self._numbered(Case(self.program, self.problem, self.settings))
            self._try((Job(tuple(search(case, self.scan, self.samples))),))
        heads = [sheet for _, sheet in self.sheets if sheet.job]
        variants = [(n, variant) for n, head in enumerate(heads) for variant in head.variants]
        # What one simulation saves may show only once the next is right, so several get a second round.
        for n, variant in (variants * min(len(heads), 2))[:_MAX_VARIANTS]:
            if self.validation.counts["different"]:
                jobs = self.problem.jobs
                self._try((*jobs[:n], variant(jobs[n]), *jobs[n + 1 :]))

    def _try(self, jobs: tuple[Job, ...]) -> None:
        problem = replace(self.problem, jobs=jobs)
        with suppress(AquadeckError):
            deck, rerun = self._punched(problem)
            validation = check(rerun, self.scan)
            if validation.counts["identical"] > self.validation.counts["identical"]:
                self.problem, self.deck, self.validation = problem, deck, validation

    def _options(self) -> ReadOptions:
        return {"program": self.program.name, "edition": self._edition, "database": self._database()}

    def _punched(self, problem: Problem) -> tuple[str, Rerun]:
        """It is the cards that are validated, as they may hold fewer digits than the problem."""
        try:
            deck = self.program.write_deck(problem)
            case = load(named(deck, "the recovered deck"), self._options())
        except AquadeckError as error:
            raise file_error(
                self.scan.name, f"gives no valid deck; some input may be misread: {error}"
            ) from None
        return deck, Rerun(self._numbered(case))

    def _numbered(self, case: Case) -> Case:
        """Pages may be missing, so the samples keep the numbers that are printed, as far as those rise."""
        last = 0
        for water, (_, sheet) in zip(case.problem.waters, self.samples, strict=False):
            water.number = last = sheet.number if sheet.number and last < sheet.number < 10**6 else last + 1
        return case


def _wording(lines: Iterable[str]) -> set[str]:
    """Each line's letters, less those that exponents bring."""
    return {letters(line.upper()).replace("E", "").replace("D", "") for line in lines}
