"""`translate`: the waters of any deck or table, as the input of another program."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from html import escape
from typing import Unpack

from aquadeck.loading import ReadOptions, settings_for
from aquadeck.notices import samples_named, summarise
from aquadeck.programs import NAMES, program_named
from aquadeck.translation.archem import fill_conductance
from aquadeck.translation.conversion import Waters, convert, read_waters, summed
from aquadeck.translation.passage import Passage
from aquadeck.translation.punching import punch
from legacy_io.text import Input
from models.analysis import SOLUTES, Change
from models.options.wateqf import WATEQ
from models.problem import Problem
from models.provenance import AquadeckError, Diagnostic, InputError, Place, file_error

TARGETS = (*NAMES, "phreeqc", "csv")


@dataclass(frozen=True, repr=False)
class Translation:
    """`text` is the deck, PHREEQC input or table, and `database` the legacy constants if they were asked for.

    `notes` say what was dropped, assumed, converted or rounded, summed over the samples; `notes_by_sample`
    say it for each. `faults` are the faulty and refused samples that `keep_going` passed.
    """

    to: str
    text: str
    notes: list[str] = field(default_factory=list)
    notes_by_sample: dict[int, list[str]] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)
    database: str | None = None

    @property
    def ok(self) -> bool:
        return not self.faults

    def __repr__(self) -> str:
        return "\n".join([self.text, *self.faults, *self.warnings, *self.notes])

    def _repr_html_(self) -> str:
        items = "".join(f"<li>{escape(line)}</li>" for line in (*self.faults, *self.warnings, *self.notes))
        return f"<pre>{escape(self.text)}</pre><ul>{items}</ul>"


def translate(
    source: Input,
    to: str,
    *,
    legacy_constants: bool = False,
    keep_going: bool = False,
    **options: Unpack[ReadOptions],
) -> Translation:
    """Write a deck or a table of analyses for another program, for modern PHREEQC, or as CSV.

    `legacy_constants` adds the input's own constants as a database for PHREEQC. `keep_going` leaves out
    the samples that are faulty or have no meaning in the target, instead of raising InputError. The other
    options are those of `run`; `database` is the target's where the input takes none.
    """
    if (to := to.lower()) not in TARGETS:
        raise AquadeckError(f"unknown target {to!r}; choose from {', '.join(TARGETS)}")
    if legacy_constants and to != "phreeqc":
        raise AquadeckError("the legacy constants can be written only for PHREEQC: pass --to phreeqc")
    waters = read_waters(source, options, keep_going)
    is_used = to in NAMES or legacy_constants or (waters.case and waters.case.settings.database)
    if options.get("database") is not None and not is_used:
        raise AquadeckError(f"neither this input nor {to} takes a --database")
    database = None
    try:
        if to in NAMES:
            text, passages = _deck(waters, to, options)
        elif to == "csv":
            text, passages = _table(waters)
        else:
            text, database, passages = _modern(waters, legacy_constants, options)
    except InputError:
        raise
    except AquadeckError as error:  # a writer does not know whose problem it writes
        raise file_error(waters.reading.name, f"cannot be translated to {to}: {error}") from None
    refusals = [
        Diagnostic(Place(waters.reading.name), f"{samples} cannot be translated to {to}: {reason}")
        for reason, samples in _grouped((one.analysis.number, one.refusal) for one in passages).items()
    ]
    taken = [passage for passage in passages if not passage.refusal]
    if refusals and not (keep_going and taken):
        raise InputError(refusals, "Pass --keep-going to write the other samples." if taken else "")
    return Translation(
        to,
        text,
        summed((one.analysis.number, note) for one in taken for note in one.notes),
        {one.analysis.number: [str(note) for note in one.notes] for one in taken},
        summarise(waters.reading.warnings)
        + [
            f"{samples} will not run to the end in {to}: {cause}"
            for cause, samples in _grouped((one.analysis.number, one.outcome) for one in taken).items()
        ],
        summarise(waters.reading.faults) + [str(refusal) for refusal in refusals],
        database,
    )


def _deck(waters: Waters, to: str, options: ReadOptions) -> tuple[str, list[Passage]]:
    program, case = program_named(to), waters.case
    database = None if case and case.settings.database else options.get("database")
    edition = None if case else options.get("edition")
    settings = settings_for(program, waters.reading, edition, database, options.get("encoding"))
    analyses = waters.analyses
    if case and case.problem.edition == WATEQ:  # its free fields are no WATEQF deck
        analyses = [replace(analysis, original=None) for analysis in analyses]
        if to == "wateqf":
            message = (
                f"the written deck runs with WATEQF's other constants, unless --edition {WATEQ} is given"
            )
            waters.reading.warn(Place(waters.reading.name), message)
    elif case and case.program.name == to:
        return program.write(case.problem), [Passage(analysis, to) for analysis in analyses]
    if case and (case.program.name, to) == ("sias", "phreeqe"):
        from aquadeck.translation.mixtures import as_simulations
        from aquadeck.translation.phreeqe import system_of

        passages = [Passage(analysis, to) for analysis in waters.analyses]
        simulations = as_simulations(case.problem.jobs, passages, system_of(settings))
        return program.write(Problem(to, tuple(simulations))), passages
    if settings.edition != program.editions[0]:
        message = f"the written deck does not tell its edition; run it with --edition {settings.edition}"
        waters.reading.warn(Place(waters.reading.name), message)
    conversion = convert(analyses, program, settings)
    if to == "archem":
        fill_conductance(conversion.taken)
    return punch(conversion), conversion.passages


def _modern(
    waters: Waters, legacy_constants: bool, options: ReadOptions
) -> tuple[str, str | None, list[Passage]]:
    from aquadeck.translation import phreeqc

    case, name = waters.case, options.get("program")
    if case and case.program.name in ("phreeqe", "sias"):
        export = phreeqc.export_mixtures if case.program.name == "sias" else phreeqc.export_simulations
        return export(case, waters.analyses, legacy_constants)
    if not legacy_constants:
        return phreeqc.export_analyses(waters.analyses)
    program = case.program if case else program_named(name) if name else None
    if program is None or program.system is None:
        raise AquadeckError("a table has no constants; choose those of a water program with --program")
    if case and (case.settings.database or options.get("database") is None):
        settings = case.settings
    else:
        settings = settings_for(
            program, waters.reading, options.get("edition"), options.get("database"), options.get("encoding")
        )
    return phreeqc.export_analyses(waters.analyses, program.system(settings))


def _table(waters: Waters) -> tuple[str, list[Passage]]:
    from aquadeck.export import csv_pieces
    from legacy_io.tables.analyses import rows_of

    passages = [Passage(one, "csv", list(one.notes), one.refusal) for one in waters.analyses]
    for passage in passages:
        if unknown := [name for name in passage.analysis.totals if name not in SOLUTES]:
            text = "a table is read without its columns for elements that a database adds"
            passage.note(Change.ASSUMED, text, ", ".join(unknown))
    return "".join(csv_pieces(*rows_of([one.analysis for one in passages if not one.refusal]))), passages


def _grouped(reasons: Iterable[tuple[int, str]]) -> dict[str, str]:
    """The samples that each reason concerns."""
    numbers: dict[str, list[int]] = {}
    for number, reason in reasons:
        if reason:
            numbers.setdefault(reason, []).append(number)
    return {reason: samples_named(samples) for reason, samples in numbers.items()}
