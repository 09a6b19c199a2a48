"""`recover`: a lost deck, rebuilt from the input that its printout repeats."""

import json
from collections.abc import Callable
from dataclasses import dataclass, replace
from html import escape
from textwrap import fill
from typing import Unpack

from aquadeck.inputs.reading import ReadOptions
from aquadeck.inputs.recognition import programs_shown
from aquadeck.outputs.export import SCHEMA
from aquadeck.registry import program_named
from aquadeck.registry.program import Program
from aquadeck.tasks.recover.draft import Draft
from aquadeck.tasks.validate.causes import PageConstant
from aquadeck.tasks.validate.report import Validation
from aquadeck.tasks.validate.verdicts import Finding, Verdict
from aquadeck.version import __version__
from legacy_io.cards.text import Input, named, rereadable
from legacy_io.printout.lines import Printout, read_printout
from legacy_io.printout.numbers import last_place, value_of
from legacy_io.printout.sheet import words_of
from models.core.provenance import AquadeckError, file_error
from models.core.wording import listed

_DATA_FILE = "DECK.dat"
_GAPS_SHOWN = 20
_LINES_FOR_DATABASE = 3000


@dataclass(frozen=True)
class Gap:
    """A field that the printout does not give as it was punched, and the lines that open its samples."""

    field: str
    remark: str
    lines: list[int]


@dataclass(frozen=True, repr=False)
class Recovery:
    """A rebuilt `deck`, what it may lack, and its validation against the printout that it came from.

    `constants` are those of the page that differ from ours; the deck has them, if the program has cards for
    them. `options` are those of `run` that it needs. `within_rounding` counts the validation's differences
    that the missing digits of the input allow. `database` is the data file that the page lists, if the deck
    needs it.
    """

    program: str
    deck: str
    precision: str
    gaps: list[Gap]
    validation: Validation
    constants: tuple[PageConstant, ...] = ()
    options: tuple[str, ...] = ()
    within_rounding: int = 0
    database: str | None = None

    @property
    def ok(self) -> bool:
        return self.validation.ok or 0 < self.within_rounding == self.validation.counts[Verdict.DIFFERENT]

    def to_json(self) -> str:
        recovery = {"schema": SCHEMA, "version": __version__, "ok": self.ok} | vars(self)
        recovery |= {
            "gaps": list(map(vars, self.gaps)),
            "validation": json.loads(self.validation.to_json()),
            "constants": [constant.to_dict() for constant in self.constants],
        }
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
        if self.options:
            lines.append(f"Run it with {' '.join(self.options)}.")
        if self.database:
            lines.append(f"That is the data file which the page lists; -o DECK writes it as {_DATA_FILE}.")
        for gap in self.gaps[:_GAPS_SHOWN]:
            lines.append(
                f"From line{'s' * (len(gap.lines) > 1)} {listed(gap.lines, 5)}: {gap.field} {gap.remark}."
            )
        if len(self.gaps) > _GAPS_SHOWN:
            lines.append(f"And {len(self.gaps) - _GAPS_SHOWN} more fields; --format json lists all.")
        if self.constants and not self.validation.causes.constants:
            lines += [
                "The page was made with other constants, which are recovered too:",
                *map(str, self.constants),
            ]
        elif self.constants:
            lines.append("The page was made with other constants, which the deck does not have.")
        differences = [
            finding for finding in self.validation.findings if finding.verdict == Verdict.DIFFERENT
        ]
        if self.within_rounding:
            share = "all" if self.ok else f"{self.within_rounding} of"
            lines.append(f"The rounding of the repeated input allows {share} the differences below.")
        elif differences and all(map(_is_slight, differences)):
            lines.append("The differences are all slight, as those from rounded input are.")
        return lines


def _is_slight(finding: Finding) -> bool:
    printed, rerun = value_of(finding.printed), value_of(finding.rerun)
    if printed is None or rerun is None:
        return False
    return abs(printed - rerun) <= max(abs(rerun) / 100, 5 * last_place(rerun))


def recover(printout: Input, **options: Unpack[ReadOptions]) -> Recovery:
    """Rebuild a deck from its printout, and validate it against that. The options are those of `run`."""
    page = read_printout(printout, options.get("encoding"))
    program = _program(page, options.get("program"))
    given = options.get("database")
    drafts: dict[str | None, Draft] = {}
    for name in [None] if given else _bundled_databases(program, page):
        drafts[name] = _draft(page, program, options.get("edition"), rereadable(name or given))
        if not drafts[name].deck.differences:
            break
    database, draft = min(drafts.items(), key=lambda pair: pair[1].deck.misfit)
    draft.improve()
    constants, data_file = draft.deck.constants, None
    if draft.deck.differences > draft.within_rounding and not given and (own := _with_listed_database(draft)):
        (draft, data_file), database = own, _DATA_FILE
    if draft.deck.differences:
        draft = _explained(draft)
        constants = (constants if data_file else draft.deck.constants) or draft.causes.constants
    deck = draft.deck
    needs = [("--edition", deck.validation.edition)] * (deck.validation.edition != program.editions[0])
    needs += [("--database", database)] if database else []
    needs += [("--fix", quirk) for quirk in sorted(draft.settings.fixed)]
    return Recovery(
        program.name,
        deck.text,
        draft.echo.precision,
        _gaps(draft),
        replace(deck.validation, causes=draft.causes),
        constants,
        tuple(word for option in needs for word in option),
        draft.within_rounding,
        data_file,
    )


def _explained(draft: Draft) -> Draft:
    """With the causes of its differences, or for the corrected program if that is the cause."""
    draft.find_causes()
    if not draft.likely_fixed:
        return draft
    corrected = draft.fixing(draft.likely_fixed)
    corrected.improve()
    return min(draft, corrected, key=lambda draft: draft.deck.misfit)


def _with_listed_database(draft: Draft) -> tuple[Draft, str] | None:
    """For a site that changed what no card can, such as an ion size, and whose page lists its data."""
    read = draft.echo.listed_database
    if not (read and (cards := read(draft.printout.raw, draft.settings))):
        return None
    try:
        database = rereadable(named(cards, "the page's data"))
        other = Draft(draft.printout, draft.program, draft.settings.edition, database)
        other.improve()
    except AquadeckError:  # the listing is too damaged
        return None
    return (other, cards) if other.deck.differences < draft.deck.differences else None


def _bundled_databases(program: Program, printout: Printout) -> list[str | None]:
    """The one that the page names, or else all. None is the default."""
    head = words_of("".join(printout.lines[:_LINES_FOR_DATABASE]))
    names: dict[str | None, str] = {key: database().name for key, database in program.databases.items()}
    names |= {None: program.system_for(program.default_settings()).name} if names else {}
    return [key for key, name in names.items() if words_of(name.upper()) in head][:1] or [
        None,
        *program.databases,
    ]


def _draft(
    printout: Printout, program: Program, edition: str | None, database: Callable[[], Input | None]
) -> Draft:
    drafts, refusals = [], []
    for name in program.editions if edition is None else [edition]:
        try:
            drafts.append(Draft(printout, program, name, database))
        except AquadeckError as error:  # another edition may take what this one cannot
            refusals.append(error)
        if drafts and edition is None and drafts[-1].edition_named not in (None, name):
            drafts.pop()
        elif drafts and not drafts[-1].unlike_lines:
            break
    if not drafts:
        raise refusals[0]
    return min(drafts, key=lambda draft: draft.unlike_lines)


def _program(printout: Printout, name: str | None) -> Program:
    if name:
        return program_named(name)
    if not (shown := programs_shown(printout)):
        raise file_error(printout.name, "is not a printout of any program; if it is, name it with --program")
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
