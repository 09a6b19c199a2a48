"""What each file of an archive is, by its content alone."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import lru_cache
from pathlib import Path

from aquadeck.inputs.loading import load
from aquadeck.inputs.reading import ReadOptions, input_error, read_input
from aquadeck.inputs.recognition import programs_shown
from aquadeck.registry import detect, programs
from aquadeck.registry.program import Case
from aquadeck.tasks.archive.listing import StoredFile, reason_of
from aquadeck.tasks.archive.samples import DeckSample, PrintedSample, samples_of_deck, samples_of_page
from aquadeck.tasks.archive.store import Store
from legacy_io.cards.deck import read_deck
from legacy_io.cards.reading import Reading
from legacy_io.cards.text import Input, read_bytes
from legacy_io.ocr.signature import is_scan
from legacy_io.printout.lines import read_printout
from models.core.provenance import AquadeckError


class Kind(StrEnum):
    DECK = "deck"
    PRINTOUT = "printout"
    SCAN = "scan"
    DATABASE = "database"
    TABLE = "table"
    ARCHIVE = "archive"
    OTHER = "other"


@dataclass(frozen=True)
class Content:
    """`holds` is what the text is, which for a scan may be a deck or a printout."""

    file: StoredFile
    holds: Kind
    program: str | None = None
    is_scan: bool = False
    fault: str = ""
    remark: str = ""
    samples: Sequence[PrintedSample] = ()
    line_count: int = 0

    @property
    def kind(self) -> Kind:
        return Kind.SCAN if self.is_scan else self.holds


@dataclass(frozen=True)
class DeckRun:
    """A deck with one of the databases that it may have run with, or with none."""

    deck: Content
    database: StoredFile | None
    samples: Sequence[DeckSample] = ()
    input_quantities: frozenset[str] = frozenset()
    fault: str = ""


@dataclass(frozen=True)
class Workspace:
    """What every step needs: the store, the user's options, and the folder of the report, if there is one."""

    store: Store
    options: ReadOptions
    edition: str | None = None
    corrected: bool = False
    fix: tuple[str, ...] = ()
    machine: str | None = None
    report_folder: Path | None = None

    def source(self, file: StoredFile, is_scanned: bool) -> Input:
        """A scan is transcribed once."""
        if not is_scanned:
            return file.source()
        from aquadeck.tasks.transcribe import transcribe

        return self.store.remembered(("text", file.path, file.sha256), lambda: transcribe(file.source()))

    def lines(self, file: StoredFile) -> list[str]:
        return _lines(file, self.options.get("encoding"))

    def options_for(self, program: str | None, database: StoredFile | None) -> ReadOptions:
        editions = next((other.editions for other in programs() if other.name == program), ())
        edition = self.edition if self.edition in editions else None
        return {
            **self.options,
            "program": program,
            "edition": edition,
            "database": database.source() if database else None,
        }

    def case(self, deck: Content, database: StoredFile | None) -> Case:
        case = load(self.source(deck.file, deck.is_scan), self.options_for(deck.program, database))
        return case.fixing(
            [quirk.name for quirk in case.program.quirks if quirk.name in self.fix], self.corrected
        )


@lru_cache(maxsize=1)
def _lines(file: StoredFile, encoding: str | None) -> list[str]:
    """The jobs of one file follow one another, so it is read once."""
    return read_printout(file.source(), encoding).raw


def identify(workspace: Workspace, file: StoredFile) -> Content:
    if file.fault or file.is_archive:
        return Content(file, Kind.ARCHIVE if file.is_archive else Kind.OTHER, fault=file.fault)
    content = workspace.store.remembered(
        ("content", file.path, file.sha256), lambda: _identified(workspace, file)
    )
    return replace(content, file=file)


def _identified(workspace: Workspace, file: StoredFile) -> Content:
    unknown = Content(file, Kind.OTHER)
    try:
        _, content = read_bytes(file.source())
        unknown = replace(unknown, is_scan=isinstance(content, bytes) and is_scan(content))
        return _as_text(workspace, unknown)
    except Exception as error:  # one bad file never stops the rest
        return replace(unknown, fault=reason_of(error))


def _as_text(workspace: Workspace, unknown: Content) -> Content:
    """A sound deck first, since a title may read like a page's heading, and a faulty deck last."""

    def source() -> Input:
        return workspace.source(unknown.file, unknown.is_scan)

    source()  # a scan that cannot be read is a fault, where a stray file is none
    try:
        case, reading = read_input(source(), **workspace.options)
        if case and case.problem.waters and not reading.faults:
            return replace(unknown, holds=Kind.DECK, program=case.program.name)
        is_table, refusal = case is None, reason_of(input_error(reading))
    except AquadeckError as error:
        is_table, refusal = False, reason_of(error)
    encoding = workspace.options.get("encoding")
    with suppress(AquadeckError):
        printout = read_printout(source(), encoding)
        samples = samples_of_page(printout.lines)
        page = replace(unknown, holds=Kind.PRINTOUT, samples=samples, line_count=len(printout.lines))
        shown = programs_shown(printout)
        if samples:
            return replace(
                page,
                program=next((name for name in shown if name in samples[0].programs), samples[0].programs[0]),
            )
        if program := _program_of_database(source(), encoding):
            return replace(unknown, holds=Kind.DATABASE, program=program)
        if not is_table and (program := _program_of_deck(source(), encoding)):
            return replace(unknown, holds=Kind.DECK, program=program, fault=refusal)
        if program := next((name for name, has_heading in shown.items() if has_heading), None):
            return replace(page, program=program)
    if is_table:
        return replace(
            unknown, holds=Kind.TABLE, remark="A table has no page to validate; `aquadeck run` takes it."
        )
    return replace(unknown, remark=f"It {refusal.partition(';')[0]}.")


def _program_of_deck(source: Input, encoding: str | None) -> str | None:
    with suppress(AquadeckError):
        return detect(read_deck(source, encoding)).name
    return None


def _program_of_database(source: Input, encoding: str | None) -> str | None:
    deck = read_deck(source, encoding)
    for program in programs():
        with suppress(AquadeckError):
            reading = Reading(deck)
            if program.read_database and program.read_database(reading).species and not reading.faults:
                return program.name
    return None


def rerun_for_pairing(workspace: Workspace, run: DeckRun) -> DeckRun:
    def samples() -> DeckRun:
        try:
            found, quantities = samples_of_deck(workspace.case(run.deck, run.database))
        except Exception as error:  # one bad file never stops the rest
            return replace(run, fault=reason_of(error))
        return replace(run, samples=found, input_quantities=quantities)

    key = ("samples", run.deck.file.path, run.deck.file.sha256, run.database and run.database.sha256)
    return replace(workspace.store.remembered(key, samples), deck=run.deck, database=run.database)
