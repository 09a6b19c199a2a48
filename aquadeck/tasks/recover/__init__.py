"""`recover`: a lost deck, rebuilt from the input that its printout repeats."""

import json
from dataclasses import dataclass
from html import escape
from textwrap import fill
from typing import Unpack

from aquadeck.inputs.reading import ReadOptions
from aquadeck.inputs.recognition import programs_shown
from aquadeck.outputs.export import SCHEMA
from aquadeck.registry import program_named
from aquadeck.registry.program import Program
from aquadeck.tasks.recover.draft import Draft
from aquadeck.tasks.validate.report import Validation
from aquadeck.tasks.validate.verdicts import Finding, Verdict
from aquadeck.version import __version__
from legacy_io.cards.text import Input, rereadable
from legacy_io.printout.lines import Printout, read_printout
from legacy_io.printout.numbers import last_place, value_of
from models.core.provenance import AquadeckError, file_error
from models.core.wording import listed

_GAPS_SHOWN = 20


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
        if self.validation.edition != program_named(self.program).editions[0]:
            lines.append(f"Run it with --edition {self.validation.edition}.")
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
    scan = read_printout(printout, options.get("encoding"))
    program = _program(scan, options.get("program"))
    database = rereadable(options.get("database"))
    drafts, refusals = [], []
    for edition in program.editions if options.get("edition") is None else [options["edition"]]:
        try:
            drafts.append(Draft(scan, program, edition, database))
        except AquadeckError as error:  # another edition may take what this one cannot
            refusals.append(error)
        if drafts and not drafts[-1].unlike_lines:
            break
    if not drafts:
        raise refusals[0]
    draft = min(drafts, key=lambda one: one.unlike_lines)
    draft.improve()
    return Recovery(program.name, draft.deck, program.load_echo().precision, _gaps(draft), draft.validation)


def _program(scan: Printout, name: str | None) -> Program:
    if name:
        return program_named(name)
    if not (shown := programs_shown(scan)):
        raise file_error(scan.name, "is not a printout of any program; if it is, name it with --program")
    return program_named(next(iter(shown)))


def _gaps(draft: Draft) -> list[Gap]:
    lines: dict[tuple[str, str], list[int]] = {}
    for section, sheet in draft.sheets:
        gaps = sheet.gaps
        if draft.samples and not sheet.water:
            gaps = {"the sample": "shows too little of its input, and is left out"} if sheet.heading else {}
        for gap in gaps.items():
            lines.setdefault(gap, []).append(section.start + 1)
    return [Gap(*gap, starts) for gap, starts in lines.items()]
