"""Any input as analyses, and analyses as a case for any program. No card is punched, so no digit is lost."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import cast

from aquadeck.inputs.reading import ReadOptions, input_error, read_input, settings_for
from aquadeck.registry import ENTRIES, couples_program, names, program_named, speciation_program
from aquadeck.registry.program import Case, Program
from legacy_io.cards.reading import Reading
from legacy_io.cards.text import Input
from legacy_io.tables import headings
from legacy_io.tables.analyses import TableReading, possible_range
from models.core.analysis import COUPLE_TOTALS, Analysis, Change, Note, PeFrom, Subject
from models.core.conversion import ConvertedSample, jobs_of
from models.core.provenance import Place, Source, file_error
from models.core.quirks import Settings
from models.core.results import each_result
from models.core.wording import samples_named


@dataclass(frozen=True)
class Waters:
    """What an input holds. `case` is None for a table, whose reading has used no edition or database."""

    analyses: list[Analysis]
    case: Case | None
    reading: Reading


@dataclass(frozen=True)
class Conversion:
    """`samples` has an entry for each analysis. `case` gives one result for each of those `taken`."""

    case: Case
    samples: list[ConvertedSample]

    @property
    def taken(self) -> list[ConvertedSample]:
        return [converted for converted in self.samples if converted.job]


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
    analyses = case.program.converter().to_analyses(case.program, case.problem, case.settings)
    return [_screened(analysis) for analysis in analyses]


def _rows_of(reading: Reading) -> list[Analysis]:
    """A table's analyses. A pe from a redox couple takes a speciation."""
    analyses = cast(TableReading, reading).analyses
    pe: dict[int, float] = {}
    for couple in COUPLE_TOTALS:
        if chosen := [analysis for analysis in analyses if analysis.pe_from == couple]:
            program = speciation_program() if couple == PeFrom.SULPHIDE else couples_program()
            pe |= {
                chunk.numbers[n]: float(chunk.pe[n])
                for chunk, n in each_result(convert(chosen, program).case.fixing(corrected=True).solve())
                if chunk.outcomes.sound[n] and math.isfinite(chunk.pe[n])
            }
    return [replace(row, pe=pe[row.number]) if row.number in pe else row for row in analyses]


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
    settings = settings or program.default_settings()
    samples = program.convert(analyses, settings)
    return Conversion(Case(program, program.problem_of(jobs_of(samples), source), settings), samples)


def case_of_table(reading: Reading, options: ReadOptions, deck: Case | None = None) -> Case:
    """For the commands that run one program. What the conversion has to say goes to the reading.

    A program that has no deck of its own takes the waters of another's `deck` as it takes a table's.
    """
    if not (name := options.get("program")):
        if reading.faults:
            raise input_error(reading)
        raise file_error(reading.name, f"is a table; choose its program with --program: {', '.join(names())}")
    program = program_named(name)
    settings = settings_for(
        program, reading, options.get("edition"), options.get("database"), options.get("encoding")
    )
    conversion = convert(analyses_of(deck) if deck else _rows_of(reading), program, settings, reading)
    for converted in conversion.samples:
        if converted.refusal:
            place = reading.locate(converted.analysis.number, "")
            reading.fault(place, f"{program.name} cannot take this water: {converted.refusal}")
    taken = conversion.taken
    lost = ((sample.analysis.number, note) for sample in taken for note in sample.notes if note.matters)
    for line in summed(lost) + referrals(taken):
        reading.warn(Place(reading.name), line)
    return conversion.case


def referrals(samples: Iterable[ConvertedSample]) -> list[str]:
    """For the totals that were dropped, the program that would take them."""
    dropped = dict.fromkeys(name for converted in samples for name in converted.dropped)
    return [
        f"--program {entry.name} takes {', '.join(taken)}"
        for entry in ENTRIES
        if (taken := [name for name in dropped if name in entry.special_totals])
    ]


def summed(notes: Iterable[tuple[int, Note]]) -> list[str]:
    """One line for each thing said, with the samples that it concerns."""
    alike: defaultdict[tuple[Change, str, Subject | None], dict[int, str]] = defaultdict(dict)
    for number, (change, text, detail, subject) in notes:
        alike[change, text, subject][number] = detail
    lines = []
    for (change, text, subject), details in sorted(
        alike.items(), key=lambda entry: list(Change).index(entry[0][0])
    ):
        first, detail = next(iter(details.items()))
        if change == Change.DROPPED or subject == Subject.TOTALS:  # the details are lists of names
            detail = ", ".join(
                {name: None for own in dict.fromkeys(details.values()) for name in own.split(", ")}
            )
        elif len(set(details.values())) > 1:
            detail = f"sample {first}: {detail}"
        lines.append(f"{samples_named(list(details))}: {Note(change, text, detail)}")
    return lines
