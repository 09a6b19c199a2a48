"""Whether the printout's own results show that an input which it repeats is misread.

The sample is rebuilt from its page twice, with the deck's value and with the printout's. If that moves
results on which deck and printout agree, the original cannot have run with the printout's value.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from aquadeck.tasks.validate.pairs import Compared, Pair
from aquadeck.tasks.validate.rerun import Rerun
from aquadeck.tasks.validate.verdicts import Judgement, Verdict
from legacy_io.printout.echo import Section, sheet_of
from legacy_io.printout.lines import squeezed_page
from legacy_io.printout.numbers import as_digits, last_place, value_of
from legacy_io.printout.sheet import Sheet
from models.core.provenance import AquadeckError

_MAX_TRIALS = 2000
_SUSPECTS_OF_A_SECTION = 120


def check_misread_inputs(parts: Sequence[Compared], rerun: Rerun) -> None:
    trials = 0
    for position, part in enumerate(parts):
        groups = list(_suspects(part, rerun))
        if not groups or part.section is None:
            continue
        sample = _Sample(part, parts[position + 1 : position + 2], rerun)
        for pairs in groups:
            trials += 1
            is_tried = trials <= _MAX_TRIALS and len(groups) <= _SUSPECTS_OF_A_SECTION
            moved = sample.results_moved_by(pairs) if is_tried else 0
            for pair in pairs:
                pair.judgement = _judgement(pair, moved)


def _suspects(part: Compared, rerun: Rerun) -> Iterator[list[Pair]]:
    """Each input with one wrong character. The coefficients of a row go together, as OCR shifts them."""
    rows: dict[int, list[Pair]] = {}
    for pair in part.pairs:
        if not (pair.found and pair.printed and pair.printed.name and rerun.is_input(pair.printed)):
            continue
        verdict, _, is_tentative = pair.judgement
        if verdict == Verdict.DIFFERENT and len(pair.found.number.text) == len(pair.printed.number.text) == 1:
            rows.setdefault(pair.printed.line, []).append(pair)
        elif verdict == Verdict.MISREAD and is_tentative:
            yield [pair]
    yield from rows.values()


def _judgement(pair: Pair, moved: int) -> Judgement:
    if not moved:
        return Judgement(Verdict.DIFFERENT, "the input differs, and no result speaks for the deck's")
    misreading = (
        pair.judgement.evidence if pair.judgement.verdict == Verdict.MISREAD else "a coefficient is misplaced"
    )
    return Judgement(
        Verdict.MISREAD, f"{misreading}; it would change {moved} agreeing result{'s' * (moved > 1)}"
    )


class _Sample:
    """A section of the rerun that can be run alone, and the results that the printout confirms."""

    def __init__(self, part: Compared, following: Sequence[Compared], rerun: Rerun) -> None:
        self._rerun = rerun
        own, job = part.section or Section("", 0, 0), rerun.echo.opens_job
        self._sections, parts = [own], [part]
        if own.heading == job:
            parts += [other for other in following if other.section and self._job_of(other.section) == [own]]
            self._sections += [other.section for other in parts[1:] if other.section]
        elif job:
            self._sections[:0] = self._job_of(own)
        cells = [cell for other in parts for line in other.same_lines for cell in rerun.printed(line)]
        for other in parts:
            cells += [pair.printed for pair in other.pairs if pair.printed and pair.agrees]
        self._units = {
            cell.name: float(last_place(value))
            for cell in cells
            if cell.name and not rerun.is_input(cell) and (value := value_of(cell.number.text)) is not None
        }
        self._as_punched = self._results([])

    def _job_of(self, section: Section) -> list[Section]:
        heads = (head for head in self._rerun.sections if head.heading == self._rerun.echo.opens_job)
        return [head for head in heads if head.start <= section.start][-1:]

    def results_moved_by(self, pairs: Sequence[Pair]) -> int:
        if not (other := self._results(pairs)):
            return 0
        return sum(
            not abs(other.get(name, math.nan) - self._as_punched[name]) <= unit
            for name, unit in self._units.items()
            if name in self._as_punched
        )

    def _results(self, misread: Sequence[Pair]) -> dict[tuple[str, str, str], float]:
        case = self._rerun.case
        program = case.program
        sheets = [self._sheet(section, misread) for section in self._sections]
        try:
            problem = program.load_echo().read(
                sheets, program.system(case.settings) if program.system else None
            )
            pages = [program.page(results) for results in program.solve(problem, case.settings)]
        except AquadeckError:
            return {}
        return {
            name: value for page in pages for numbers in page.numbers() for name, value in numbers.items()
        }

    def _sheet(self, section: Section, misread: Sequence[Pair]) -> Sheet:
        sheet = sheet_of(section, self._rerun.lines, self._rerun.raw)
        lines, raw = list(sheet.lines), list(sheet.raw)
        for pair in reversed(misread):
            if pair.found and pair.printed and section.start <= pair.printed.line < section.stop:
                n, start = pair.printed.line - section.start, pair.printed.start
                text = pair.found.number.text.replace("E ", "E+").replace("D ", "D+")
                text = as_digits(text).rjust(pair.printed.width)
                raw[n] = raw[n][:start] + text + raw[n][start + pair.printed.width :]
                lines[n] = squeezed_page(raw[n])[0]
        return replace(sheet, lines=lines, raw=raw)
