"""`translate`: the waters of any deck or table, as the input of another program."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cache
from html import escape
from typing import Unpack

from aquadeck.inputs.conversion import Waters, read_waters, referrals, summed
from aquadeck.inputs.reading import ReadOptions, settings_for
from aquadeck.outputs.warnings import summarise
from aquadeck.registry import names, phreeqc_ancestor, program_named
from aquadeck.tasks.translate.punching import BATCH, punch
from aquadeck.tasks.translate.rounding import Roundings
from legacy_io.cards.deck import DATA_WIDTH
from legacy_io.cards.text import Input
from legacy_io.tables.analyses import TableReading, rows_of
from models.core.analysis import SOLUTES, Analysis, Change
from models.core.conversion import ConvertedSample
from models.core.problem import Problem
from models.core.provenance import AquadeckError, Diagnostic, InputError, Place, file_error
from models.core.wording import samples_named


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
    return translation_of(source, to, legacy_constants, keep_going, options, by_sample=True)


def translation_of(
    source: Input, to: str, legacy_constants: bool, keep_going: bool, options: ReadOptions, by_sample: bool
) -> Translation:
    """The command shows only the summed notes, and so need not wait for those `by_sample`."""
    targets = [*names(), "phreeqc", "csv"]
    if (to := to.lower()) not in targets:
        raise AquadeckError(f"unknown target {to!r}; choose from {', '.join(targets)}")
    if legacy_constants and to != "phreeqc":
        raise AquadeckError("the legacy constants can be written only for PHREEQC: pass --to phreeqc")
    waters = read_waters(source, options, keep_going)
    is_used = to in names() or legacy_constants or (waters.case and waters.case.settings.database)
    if options.get("database") is not None and not is_used:
        raise AquadeckError(f"neither this input nor {to} takes a --database")
    database = None
    try:
        if to in names():
            text, samples = _deck(waters, to, options, by_sample)
        elif to == "csv":
            text, samples = _table(waters)
        else:
            text, database, samples = _modern(waters, legacy_constants, options)
    except InputError:
        raise
    except AquadeckError as error:  # a writer does not know whose problem it writes
        raise file_error(waters.reading.name, f"cannot be translated to {to}: {error}") from None
    refusals = [
        Diagnostic(Place(waters.reading.name), f"{samples} cannot be translated to {to}: {reason}")
        for reason, samples in _grouped(
            (sample.analysis.number, sample.refusal) for sample in samples
        ).items()
    ]
    worded = cache(str)  # most notes are the same for all samples
    taken = [converted for converted in samples if not converted.refusal]
    if refusals and not (keep_going and taken):
        raise InputError(refusals, "Pass --keep-going to write the other samples." if taken else "")
    return Translation(
        to,
        text,
        summed((sample.analysis.number, note) for sample in taken for note in sample.notes)
        + referrals(taken)
        + _unread_columns(waters, text),
        {sample.analysis.number: list(map(worded, sample.notes)) for sample in taken if by_sample},
        summarise(waters.reading.warnings)
        + [
            f"{samples} will not run to the end in {to}: {cause}"
            for cause, samples in _grouped(
                (sample.analysis.number, sample.outcome) for sample in taken
            ).items()
        ],
        summarise(waters.reading.faults) + [str(refusal) for refusal in refusals],
        database,
    )


def _unread_columns(waters: Waters, written: str) -> list[str]:
    """What cards have beyond column 72 and outside every field, unless the written cards have it too."""
    cards = waters.reading.deck.cards
    if not (long := [index for index, card in enumerate(cards) if len(card) > DATA_WIDTH]):
        return []
    layouts = waters.reading.layouts()
    if not layouts:  # free fields have no columns
        return []
    # A SIAS job without metals has a card without fields.
    ends = {
        own: max((field.stop for field in own.fields.values()), default=0) for own in set(layouts.values())
    }
    read_to = (max(DATA_WIDTH, ends[layouts[index]] if index in layouts else 0) for index in long)
    kept = {card[DATA_WIDTH:] for card in written.splitlines()}
    count = sum(
        len(cards[index]) > end and cards[index][DATA_WIDTH:] not in kept
        for index, end in zip(long, read_to, strict=True)
    )
    text = f"dropped: the sequence numbers or remarks in columns 73-80, on {count} card{'s' * (count > 1)}"
    return [text] * bool(count)


def _deck(
    waters: Waters, to: str, options: ReadOptions, by_sample: bool
) -> tuple[str, list[ConvertedSample]]:
    program, case = program_named(to), waters.case
    if program.write is None:
        raise program.no_deck_error()
    database = None if case and case.settings.database else options.get("database")
    edition = None if case else options.get("edition")
    settings = settings_for(program, waters.reading, edition, database, options.get("encoding"))
    analyses = waters.analyses
    if case and case.problem.edition in case.program.unwritten_editions:
        analyses = [replace(analysis, original=None) for analysis in analyses]
        if case.program is program:
            message = (
                f"the written deck runs with {program.label}'s other constants, "
                f"unless --edition {case.problem.edition} is given"
            )
            waters.reading.warn(Place(waters.reading.name), message)
    elif case and case.program is program:
        return program.write_deck(case.problem), [ConvertedSample(analysis, to) for analysis in analyses]
    converter = program.converter()
    if case and converter.takes_simulations and (to_simulations := case.program.converter().to_simulations):
        samples = [ConvertedSample(analysis, to) for analysis in analyses]
        simulations = to_simulations(case.problem.jobs, samples, program.system_for(settings))
        return program.write_deck(Problem(to, tuple(simulations))), samples
    if settings.edition != program.editions[0]:
        message = f"the written deck does not tell its edition; run it with --edition {settings.edition}"
        waters.reading.warn(Place(waters.reading.name), message)
    samples = program.convert(analyses, settings)
    if converter.before_writing:
        converter.before_writing([converted for converted in samples if converted.job])
    if len(samples) > BATCH:
        _release_analyses(waters, samples)
    return punch(program, settings, samples, Roundings(by_sample)), samples


def _release_analyses(waters: Waters, samples: Iterable[ConvertedSample]) -> None:
    """Only their numbers are still wanted, and the deck of a large table needs the room."""
    waters.analyses.clear()
    if isinstance(waters.reading, TableReading):
        waters.reading.analyses.clear()
    for converted in samples:
        analysis = converted.analysis
        converted.analysis = Analysis(analysis.number, "", analysis.temperature_c, analysis.ph)


def _modern(
    waters: Waters, legacy_constants: bool, options: ReadOptions
) -> tuple[str, str | None, list[ConvertedSample]]:
    from legacy_io.phreeqc.export import export_analyses

    case, name = waters.case, options.get("program")
    if case and case.program.to_phreeqc:
        return case.program.to_phreeqc(case, waters.analyses, legacy_constants)
    if not legacy_constants:
        return export_analyses(phreeqc_ancestor(), waters.analyses)
    program = case.program if case else program_named(name) if name else None
    if program is None or program.system is None:
        raise AquadeckError("a table has no constants; choose those of a water program with --program")
    if case and (case.settings.database or options.get("database") is None):
        settings = case.settings
    else:
        settings = settings_for(
            program, waters.reading, options.get("edition"), options.get("database"), options.get("encoding")
        )
    return export_analyses(phreeqc_ancestor(), waters.analyses, program.system(settings))


def _table(waters: Waters) -> tuple[str, list[ConvertedSample]]:
    from aquadeck.outputs.export import block_of, csv_text

    samples = [
        ConvertedSample(sample, "csv", list(sample.notes), sample.refusal) for sample in waters.analyses
    ]
    for converted in samples:
        if unknown := [name for name in converted.analysis.totals if name not in SOLUTES]:
            text = "a table is read without its columns for elements that a database adds"
            converted.note(Change.ASSUMED, text, ", ".join(unknown))
    headings, rows = rows_of([converted.analysis for converted in samples if not converted.refusal])
    return csv_text(block_of(list(rows), headings)), samples


def _grouped(reasons: Iterable[tuple[int, str]]) -> dict[str, str]:
    """The samples that each reason concerns."""
    numbers: dict[str, list[int]] = {}
    for number, reason in reasons:
        if reason:
            numbers.setdefault(reason, []).append(number)
    return {reason: samples_named(samples) for reason, samples in numbers.items()}
