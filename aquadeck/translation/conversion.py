"""Any input as analyses, and analyses as a case for any program. No card is punched, so no digit is lost."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from importlib import import_module
from typing import Protocol, cast

from aquadeck.loading import Case, ReadOptions, input_error, read_input, settings_for
from aquadeck.notices import samples_named
from aquadeck.programs import NAMES, ONE_JOB, Program, program_named
from aquadeck.translation.passage import Passage, solved
from legacy_io.reading import Reading
from legacy_io.tables import headings
from legacy_io.tables.analyses import TableReading, possible_range
from legacy_io.text import Input
from models.analysis import Analysis, Change, Note, PeFrom
from models.problem import Job, Problem
from models.provenance import Place, Source, file_error
from models.quirks import Settings


class _Translator(Protocol):
    """The module of this package that bears a program's name."""

    def analyses(self, case: Case) -> Iterator[Analysis]: ...

    def translate(self, passages: Sequence[Passage], settings: Settings) -> None:
        """Give each passage a job or a refusal."""


@dataclass(frozen=True)
class Waters:
    """What an input holds. `case` is None for a table, whose reading has used no edition or database."""

    analyses: list[Analysis]
    case: Case | None
    reading: Reading


@dataclass(frozen=True)
class Conversion:
    """`passages` has an entry for each analysis. `case` gives one result for each of those `taken`."""

    case: Case
    passages: list[Passage]

    @property
    def taken(self) -> list[Passage]:
        return [passage for passage in self.passages if passage.job]

    def alone(self, passage: Passage) -> Case:
        """One water as a deck of its own, which nothing that an earlier sample leaves behind can touch."""
        return replace(
            self.case, problem=problem_of(self.case.program.name, [passage], self.case.problem.source)
        )


def read_waters(source: Input, options: ReadOptions, keep_going: bool = False) -> Waters:
    """The analyses of a deck or a table, as its own program understands them."""
    return waters_of(*read_input(source, lends_database=True, **options), keep_going)


def waters_of(case: Case | None, reading: Reading, keep_going: bool = False) -> Waters:
    if reading.faults and not keep_going:
        raise input_error(reading)
    analyses = analyses_of(case) if case else _rows_of(reading)
    if not analyses:
        raise input_error(reading) if reading.faults else file_error(reading.name, "holds no waters")
    return Waters(analyses, case, reading)


def analyses_of(case: Case) -> list[Analysis]:
    return [_screened(analysis) for analysis in _translator(case.program.name).analyses(case)]


def _rows_of(reading: Reading) -> list[Analysis]:
    """A table's analyses. A pe from sulphide takes a speciation, for which WATEQF has the most species."""
    analyses = cast(TableReading, reading).analyses
    if not (sulphidic := [one for one in analyses if one.pe_from == PeFrom.SULPHIDE]):
        return analyses
    case = convert(sulphidic, program_named("wateqf")).case.fixing(corrected=True)
    pe = {chunk.numbers[n]: float(chunk.pe[n]) for chunk, n in solved(case) if chunk.outcomes.sound[n]}
    return [
        replace(one, pe=pe[one.number]) if math.isfinite(pe.get(one.number, math.nan)) else one
        for one in analyses
    ]


def _screened(analysis: Analysis) -> Analysis:
    """A deck can hold numbers that its program runs with, and that are no water."""
    if analysis.refusal:
        return analysis
    conditions = {
        headings.PH: analysis.ph,
        headings.TEMPERATURE: analysis.temperature_c,
        headings.DENSITY: analysis.density_g_cm3,
        headings.EH: analysis.eh_v,
        headings.PE: analysis.pe,
        headings.OXYGEN: analysis.oxygen_mg_l,
        headings.CONDUCTANCE: analysis.conductance_us_cm,
    }
    for name, value in (*conditions.items(), *analysis.totals.items()):
        low, high = possible_range(name)
        if value is not None and not low <= value <= high:
            return replace(analysis, refusal=f"no water has {name} = {value:.6g}")
    if not analysis.water_kg_l > 0:
        return replace(analysis, refusal="its dissolved solids weigh more than the solution")
    return analysis


def convert(
    analyses: Iterable[Analysis],
    program: Program,
    settings: Settings | None = None,
    source: Source | None = None,
) -> Conversion:
    """A water that came from a deck of the same program goes back as it was punched."""
    settings = settings or Settings(program.editions[0])
    passages = [Passage(one, program.name, list(one.notes), one.refusal) for one in analyses]
    for passage in passages:
        original = passage.analysis.original
        if original and passage.analysis.origin == program.name:
            passage.job, passage.notes, passage.refusal = original, [], ""
    _translator(program.name).translate([one for one in passages if not (one.job or one.refusal)], settings)
    return Conversion(Case(program, problem_of(program.name, passages, source), settings), passages)


def problem_of(program: str, passages: Iterable[Passage], source: Source | None = None) -> Problem:
    jobs = tuple(passage.job for passage in passages if passage.job)
    if program in ONE_JOB:
        jobs = (Job(tuple(water for job in jobs for water in job.waters)),)
    return Problem(program, jobs, source=source)


def case_of_table(reading: Reading, options: ReadOptions) -> Case:
    """For the commands that run one program. What the conversion has to say goes to the reading."""
    if not (name := options.get("program")):
        if reading.faults:
            raise input_error(reading)
        raise file_error(reading.name, f"is a table; choose its program with --program: {', '.join(NAMES)}")
    program = program_named(name)
    settings = settings_for(
        program, reading, options.get("edition"), options.get("database"), options.get("encoding")
    )
    conversion = convert(_rows_of(reading), program, settings, reading)
    for passage in conversion.passages:
        if passage.refusal:
            place = reading.locate(passage.analysis.number, "")
            reading.fault(place, f"{program.name} cannot take this water: {passage.refusal}")
    lost = [(one.analysis.number, note) for one in conversion.taken for note in one.notes if note.matters]
    for line in summed(lost):
        reading.warn(Place(reading.name), line)
    return conversion.case


def summed(notes: Iterable[tuple[int, Note]]) -> list[str]:
    """One line for each thing said, with the samples that it concerns."""
    alike: dict[tuple[Change, str], dict[int, str]] = {}
    for number, note in notes:
        alike.setdefault((note.change, note.text), {})[number] = note.detail
    lines = []
    for (change, text), details in sorted(alike.items(), key=lambda one: list(Change).index(one[0][0])):
        first, detail = next(iter(details.items()))
        if change == Change.DROPPED or text.endswith("below detection"):  # the details are lists of names
            detail = ", ".join({name: None for names in details.values() for name in names.split(", ")})
        elif len(set(details.values())) > 1:
            detail = f"sample {first}: {detail}"
        lines.append(f"{samples_named(list(details))}: {Note(change, text, detail)}")
    return lines


def _translator(program: str) -> _Translator:
    return cast(_Translator, import_module(f"aquadeck.translation.{program}"))
