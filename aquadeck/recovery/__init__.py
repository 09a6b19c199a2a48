"""`recover`: a lost deck, rebuilt from the input that its printout repeats."""

import json
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from html import escape
from textwrap import fill
from typing import Unpack

from aquadeck.bundled import example
from aquadeck.export import SCHEMA
from aquadeck.loading import Case, ReadOptions, load, read_case
from aquadeck.programs import Program, program_named
from aquadeck.recovery.search import search
from aquadeck.validation import best_fit, misfit, named, programs_shown, rereadable
from aquadeck.validation.report import Validation, listed
from aquadeck.validation.verdicts import Finding, Verdict
from aquadeck.version import __version__
from legacy_io.scan.echo import Section, sheet_of
from legacy_io.scan.lines import Scan, read_scan
from legacy_io.scan.numbers import last_place, value_of
from legacy_io.scan.sheet import Sheet
from legacy_io.text import Input
from models.problem import Job, Problem
from models.provenance import AquadeckError, file_error

_GAPS_SHOWN = 20
_MAX_VARIANTS = 60  # each costs a whole validation


@dataclass(frozen=True)
class Gap:
    """A field that the printout does not give as it was punched, and the lines that open its samples."""

    field: str
    remark: str
    lines: list[int]


@dataclass(frozen=True, repr=False)
class Recovery:
    """A rebuilt `deck`, what it may lack, and its validation against the printout that it came from."""

    program: str
    deck: str
    precision: str
    gaps: list[Gap]
    validation: Validation

    @property
    def ok(self) -> bool:
        return self.validation.ok

    def to_json(self) -> str:
        recovery = {"schema": SCHEMA, "version": __version__, "ok": self.ok} | vars(self)
        recovery |= {"gaps": list(map(vars, self.gaps)), "validation": json.loads(self.validation.to_json())}
        return json.dumps(recovery, ensure_ascii=False, indent=1) + "\n"

    def __repr__(self) -> str:
        return "\n".join(
            [*(fill(line, 110, subsequent_indent="  ") for line in self._lines()), "", str(self.validation)]
        )

    def _repr_html_(self) -> str:
        lines = "".join(f"<p>{escape(line)}</p>" for line in self._lines())
        return f"<pre>{escape(self.deck)}</pre>{lines}{self.validation._repr_html_()}"

    def _lines(self) -> list[str]:
        cards = self.deck.count("\n")
        lines = [f"Recovered {cards} cards of {self.program.upper()}. The page gives {self.precision}."]
        for gap in self.gaps[:_GAPS_SHOWN]:
            lines.append(
                f"From line{'s' * (len(gap.lines) > 1)} {listed(gap.lines, 5)}: {gap.field} {gap.remark}."
            )
        if len(self.gaps) > _GAPS_SHOWN:
            lines.append(f"And {len(self.gaps) - _GAPS_SHOWN} more fields; --format json lists all.")
        differences = [one for one in self.validation.findings if one.verdict == Verdict.DIFFERENT]
        if differences and all(map(_is_slight, differences)):
            lines.append("The differences are all slight, as those from rounded input are.")
        return lines


def _is_slight(finding: Finding) -> bool:
    printed, rerun = value_of(finding.printed), value_of(finding.rerun)
    if printed is None or rerun is None:
        return False
    return abs(printed - rerun) <= max(abs(rerun) / 100, 5 * last_place(rerun))


def recover(printout: Input, **options: Unpack[ReadOptions]) -> Recovery:
    """Rebuild a deck from its printout, and validate it against that. The options are those of `run`."""
    scan = read_scan(printout, options.get("encoding"))
    program = _program(scan, options.get("program"))
    database = options.get("database")
    again = (lambda: None) if database is None else rereadable(database)

    def chosen(edition: str | None) -> ReadOptions:
        return {"program": program.name, "edition": edition, "database": again()}

    recoveries, refusals = [], []
    for edition in program.editions if options.get("edition") is None else [options["edition"]]:
        try:
            recoveries.append(_recover(scan, partial(chosen, edition)))
        except AquadeckError as error:  # another edition may take what this one cannot
            refusals.append(error)
        if recoveries and recoveries[-1].ok and not recoveries[-1].validation.counts["missing"]:
            break
    if not recoveries:
        raise refusals[0]
    return min(recoveries, key=lambda one: misfit(one.validation))


def _program(scan: Scan, name: str | None) -> Program:
    if name:
        return program_named(name)
    if not (shown := programs_shown(scan)):
        raise file_error(scan.name, "is not a printout of any program; if it is, name it with --program")
    return program_named(shown[0])


def _recover(scan: Scan, options: Callable[[], ReadOptions]) -> Recovery:
    # Any deck of the program serves to check the options and to read the database.
    setting, _ = read_case(example(str(options()["program"])), **options())
    program, settings, echo = setting.program, setting.settings, setting.program.echo
    sheets = [(section, sheet_of(section, scan.lines, scan.raw)) for section in echo.sections(scan.lines)]
    problem = echo.read([sheet for _, sheet in sheets], program.system(settings) if program.system else None)
    if not problem.jobs or not (problem.waters or echo.opens_job):
        raise file_error(
            scan.name, f"repeats no input of {program.name.upper()}, so no deck can be rebuilt from it"
        )
    samples = [(section, sheet) for section, sheet in sheets if sheet.water]
    if any(sheet.guesses for _, sheet in samples):
        case = _numbered(Case(program, problem, settings), samples)
        problem = replace(problem, jobs=(Job(tuple(search(case, scan, samples))),))

    def checked(problem: Problem) -> tuple[str, Validation]:
        try:
            deck = program.write(problem)
            case = load(named(deck, "the recovered deck"), options())
        except AquadeckError as error:
            raise file_error(scan.name, f"gives no valid deck, so some input is misread: {error}") from None
        validation = best_fit([case if echo.opens_job else _numbered(case, samples)], scan)
        return deck, validation

    deck, validation = checked(problem)
    variants = [
        (n, one)
        for n, sheet in enumerate(sheet for _, sheet in sheets if sheet.job)
        for one in sheet.variants
    ]
    for n, variant in variants[:_MAX_VARIANTS]:
        if not validation.counts["different"]:
            break
        other = replace(problem, jobs=(*problem.jobs[:n], variant(problem.jobs[n]), *problem.jobs[n + 1 :]))
        with suppress(AquadeckError):
            if (tried := checked(other))[1].counts["identical"] > validation.counts["identical"]:
                problem, (deck, validation) = other, tried
    return Recovery(program.name, deck, echo.precision, _gaps(sheets, echo.opens_job is None), validation)


def _numbered(case: Case, samples: Sequence[tuple[Section, Sheet]]) -> Case:
    """Pages may be missing, so the samples keep the numbers that are printed, as far as those rise."""
    last = 0
    for water, (_, sheet) in zip(case.problem.waters, samples, strict=True):
        water.number = last = sheet.number if sheet.number and last < sheet.number < 10**6 else last + 1
    return case


def _gaps(sheets: Sequence[tuple[Section, Sheet]], sheets_are_samples: bool) -> list[Gap]:
    lines: dict[tuple[str, str], list[int]] = {}
    for section, sheet in sheets:
        gaps = sheet.gaps
        if sheets_are_samples and not sheet.water:
            gaps = {"the sample": "shows too little of its input, and is left out"} if sheet.heading else {}
        for gap in gaps.items():
            lines.setdefault(gap, []).append(section.start + 1)
    return [Gap(*gap, starts) for gap, starts in lines.items()]
