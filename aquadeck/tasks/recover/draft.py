"""A deck as a printout gives it, and the search for a better one."""

import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain

from aquadeck.inputs.loading import load, read_case
from aquadeck.inputs.reading import ReadOptions
from aquadeck.registry.program import Case, Program
from aquadeck.tasks.example import example
from aquadeck.tasks.recover.digits import Digits
from aquadeck.tasks.recover.search import search
from aquadeck.tasks.recover.variants import best_variants
from aquadeck.tasks.validate import check
from aquadeck.tasks.validate.causes import Causes, PageConstant, as_printed, find_causes, with_page_constants
from aquadeck.tasks.validate.causes.constants import page_constants
from aquadeck.tasks.validate.causes.excerpt import Excerpt
from aquadeck.tasks.validate.report import Validation
from aquadeck.tasks.validate.rerun import Rerun
from aquadeck.tasks.validate.verdicts import Verdict
from legacy_io.cards.text import Input, named
from legacy_io.printout.echo import sheet_of
from legacy_io.printout.lines import Printout
from legacy_io.printout.sheet import words_of
from models.core.problem import Job, Problem
from models.core.provenance import AquadeckError, file_error

_LINES_SEEN = 20_000
_ROUNDS = 2  # the constants are read with the flags that were guessed, and those with the constants


@dataclass
class PunchedDeck:
    """It is the cards that are validated, as they may hold fewer digits than the problem."""

    problem: Problem  # without the constants
    constants: tuple[PageConstant, ...]
    text: str
    meant: Case
    case: Case  # as the cards give it
    printout: Printout

    @cached_property
    def rerun(self) -> Rerun:
        return Rerun(as_printed(self.case, self.printout)[0])

    @cached_property
    def validation(self) -> Validation:
        return check(self.rerun, self.printout)

    @property
    def differences(self) -> int:
        return self.validation.counts[Verdict.DIFFERENT]

    @property
    def misfit(self) -> tuple[int, int]:
        return self.differences, -self.validation.counts[Verdict.IDENTICAL]

    def excerpt(self, whole: bool = False) -> Excerpt:
        """With the names of the problem, as cards that redefine a species or a phase may rename it."""
        validation = self.validation
        if not self.case.program.has_one_job and (
            self.constants or any(job.steps for job in self.problem.jobs)
        ):
            validation = check(Rerun(self.meant), self.printout)
        return Excerpt(self.meant, self.printout, validation, whole=whole)


class Draft:
    """The deck that a printout gives for one edition, at first with the likeliest of what it does not say."""

    def __init__(
        self,
        printout: Printout,
        program: Program,
        edition: str | None,
        database: Callable[[], Input | None],
        fixed: frozenset[str] = frozenset(),
    ) -> None:
        self.printout, self.program, self._edition, self.database = printout, program, edition, database
        self.echo = program.load_echo()
        # Any deck of the program serves to check the edition and to read the database.
        self.settings = read_case(example(program.name), **self._options())[0].fixing(fixed).settings
        sections = self.echo.sections(printout.lines)
        self.sheets = [(section, sheet_of(section, printout.lines, printout.raw)) for section in sections]
        system = program.system(self.settings) if program.system else None
        problem = self.echo.read([sheet for _, sheet in self.sheets], system)
        self.samples = [(section, sheet) for section, sheet in self.sheets if sheet.water]
        if not problem.waters:
            raise file_error(printout.name, f"repeats no input of {program.label} to rebuild a deck from")
        self.edition_named = problem.edition
        self.deck = self._first = self._punched(problem)
        self._as_repeated = problem
        self.causes = Causes()  # of the differences that the deck is left with
        self.within_rounding = 0  # of those
        self.likely_fixed = frozenset[str]()

    def fixing(self, quirks: frozenset[str]) -> "Draft":
        return Draft(self.printout, self.program, self._edition, self.database, quirks)

    @cached_property
    def unlike_lines(self) -> int:
        """The kinds of line that only one of page and rerun has, which tell the editions apart."""
        forms = self.echo.forms
        known = _wording(re.sub(r"\{[^{}]*\}", "", line) for form in forms for line in form.text.split("\n"))
        page, rerun = (
            _wording(lines[:_LINES_SEEN]) for lines in (self.printout.lines, self._first.rerun.lines)
        )
        return len((page ^ rerun) & known)

    def improve(self) -> None:
        self._read_constants()
        for _ in range(_ROUNDS):
            self._guess()
            if not self._read_constants():
                break
        self._as_repeated = self.deck.problem
        digits = self._fit_digits()
        fitted = self.deck
        if fitted.differences and fitted.constants and self._read_constants(all_digits=True):
            if self.deck.differences < fitted.differences:
                self._fit_digits()
            else:
                self.deck = fitted
        self.within_rounding = digits.allows(self.deck.validation.findings) if digits else 0

    def _read_constants(self, all_digits: bool = False) -> bool:
        """Whether the deck now has others. More digits than a table's would take up errors of the input."""
        before, implied = self.deck, self.echo.constants
        if implied and implied.on_cards and (before.differences or before.constants):
            sets = page_constants(self._case(before.problem), before.excerpt())
            for constants in map(tuple, chain([next(sets, [])], sets if all_digits else ())):
                if constants != before.constants:
                    # A constant that was read with a wrong option may do no harm, and is still wrong.
                    self._try(before.problem, constants, unless_worse=len(constants) < len(before.constants))
                if not self.deck.differences:
                    break
        return self.deck is not before

    def _guess(self) -> None:
        """Afresh from what the page says, as a guess that suited other constants cannot be undone."""
        deck, problem = self.deck, self._first.problem
        if deck.validation.counts[Verdict.IDENTICAL] == deck.validation.compared:
            return
        if any(sheet.guesses for _, sheet in self.samples):
            waters = search(self._case(problem), self.printout, self.samples, deck.constants)
            problem = replace(problem, jobs=(Job(tuple(waters)),))
        heads = [sheet for _, sheet in self.sheets if sheet.job]
        if deck.differences and any(head.variants for head in heads):
            problem = best_variants(self._case(problem), deck.constants, heads, deck.excerpt(whole=True))
        if problem != deck.problem:
            self._try(problem, deck.constants)

    def _fit_digits(self) -> Digits | None:
        if not (self.deck.differences and self.echo.rounding):
            return None
        digits = Digits(self._case(self.deck.problem), self.deck.constants, self.deck.excerpt(whole=True))
        for moves_all in (False, True):
            if self.deck.differences:
                with suppress(AquadeckError):
                    fitted = digits.fitted(moves_all, lambda problem: self._punched(problem).case.problem)
                    self._try(fitted, self.deck.constants)
        return digits

    def find_causes(self) -> None:
        """Of what still differs. Fitted digits would hide a small one."""

        def check_case(case: Case) -> Validation:
            return check(Rerun(as_printed(case, self.printout)[0]), self.printout)

        deck, causes = self.deck, find_causes(self._case(self._as_repeated), self.printout, check_case)
        self.likely_fixed = frozenset(causes.fixed_quirks)
        if causes.differences_left < deck.differences:
            constants = () if deck.constants else causes.constants
            self.causes = replace(causes, constants=constants, differences=deck.differences)

    def _try(self, problem: Problem, constants: tuple[PageConstant, ...], unless_worse: bool = False) -> None:
        with suppress(AquadeckError):
            other = self._punched(problem, constants)
            if other.misfit < self.deck.misfit or (
                unless_worse and other.differences <= self.deck.differences
            ):
                self.deck = other

    def _options(self) -> ReadOptions:
        return {"program": self.program.name, "edition": self._edition, "database": self.database()}

    def _case(self, problem: Problem) -> Case:
        return self._numbered(Case(self.program, problem, self.settings))

    def _punched(self, problem: Problem, constants: tuple[PageConstant, ...] = ()) -> PunchedDeck:
        try:
            meant = with_page_constants(self._case(problem), constants)
            text = self.program.write_deck(meant.problem)
            case = load(named(text, "the recovered deck"), self._options())
        except AquadeckError as error:
            message = f"gives no valid deck; some input may be misread: {error}"
            raise file_error(self.printout.name, message) from None
        case = self._numbered(case.fixing(self.settings.fixed))
        return PunchedDeck(problem, constants, text, meant, case, self.printout)

    def _numbered(self, case: Case) -> Case:
        """Pages may be missing, so the samples keep the numbers that are printed, as far as those rise."""
        last = 0
        for water, (_, sheet) in zip(case.problem.waters, self.samples, strict=False):
            water.number = last = sheet.number if sheet.number and last < sheet.number < 10**6 else last + 1
        return case


def _wording(lines: Iterable[str]) -> set[str]:
    """Each line's letters, less those that exponents bring."""
    return {words_of(line.upper()).replace("E", "").replace("D", "") for line in lines}
