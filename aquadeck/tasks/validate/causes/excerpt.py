"""A few samples of a page as named numbers, against which a changed deck is cheaply tried."""

import math
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import accumulate, chain
from typing import Protocol

import numpy as np

from aquadeck.registry.program import Case
from aquadeck.tasks.validate.causes.relatives import relative_numbers
from aquadeck.tasks.validate.verdicts import Finding, Verdict
from legacy_io.printout.lines import Printout
from legacy_io.printout.numbers import last_place, value_of
from legacy_io.printout.sheet import Name
from models.core.problem import Job
from models.core.provenance import AquadeckError
from models.core.results import Results
from models.core.steps import Mixing, PhScan, Titration, plan_of
from models.numerics.arrays import Bools, Floats

_SAMPLES = 14  # a page of no more is taken whole
_MAX_SURPLUS = 40  # numbers of a sample that the rerun lacks
_MANY_PASSES = 1000  # as a corrected program spends on a sample that does not converge
_LAST_DIGITS = 1.5  # how far a value can be from a number that is within one last digit of it


class Checked(Protocol):
    """What is read here of a validation."""

    @property
    def findings(self) -> Sequence[Finding]: ...
    @property
    def missing_samples(self) -> Sequence[int]: ...
    @property
    def counts(self) -> Mapping[str, int]: ...


def as_printed(case: Case, printout: Printout) -> tuple[Case, list[str]]:
    """The case that gives the same results with the page's data table in place of cards, and a note if so."""
    constants = case.program.load_echo().constants
    if constants and constants.into_table and case.problem.waters:
        moved = constants.into_table(case.problem, case.settings, printout.lines)
        if moved:
            note = "The page's data table has the constants that the deck brings on cards."
            return Case(case.program, *moved), [note]
    return case, []


class Excerpt:
    """`printed` holds the page's legible numbers, `unit` their last digits, and `differs` their verdicts.

    A part of a deck is a water where the deck is one job, and otherwise a job. Samples are by their numbers.
    """

    def __init__(
        self,
        case: Case,
        printout: Printout,
        checked: Checked,
        keep: Collection[int] = (),
        whole: bool = False,
    ) -> None:
        self.printout, self.echo = printout, case.program.load_echo()
        chunks = list(as_printed(case, printout)[0].solve())
        self._numbers = [int(number) for results in chunks for number in results.numbers]
        notices = (notice for results in chunks for notice in results.outcomes.notices)
        self.warned = {notice.quirk.name for notice in notices if notice.quirk}
        self.slow_runs = 0
        self._sizes = list(_sizes(case))
        parts = [part for part, size in enumerate(self._sizes) for _ in range(size)]
        self.part_of = dict(zip(self._numbers, parts, strict=False))
        temperatures = (float(value) for results in chunks for value in results.temperature_c)
        self.temperature_c = dict(zip(self._numbers, temperatures, strict=True))
        shown = sorted(self.part_of.keys() - set(checked.missing_samples))
        self.samples = shown if whole or len(shown) <= _SAMPLES else self._telling(checked.findings, keep)
        self._is_wanted = set(self.samples)
        self.group_of = range(len(self._sizes)) if case.program.has_one_job else _groups(case.problem.jobs)
        self._parts = self._with_origins([0, *(self.part_of[sample] for sample in self.samples)])
        self._read(case, chunks, checked.findings)

    def _telling(self, findings: Iterable[Finding], keep: Collection[int]) -> list[int]:
        """The samples that show most of what differs, with the coldest and the warmest."""
        differing: dict[int, set[str]] = {}
        for finding in findings:
            if finding.verdict == Verdict.DIFFERENT and finding.sample in self.part_of:
                differing.setdefault(finding.sample, set()).add(finding.quantity)
        by_temperature = sorted(differing, key=self.temperature_c.__getitem__)
        chosen = {*sorted(keep)[:_SAMPLES], *by_temperature[:1], *by_temperature[-1:], *list(differing)[:3]}
        seen: set[str] = set()
        for _ in range(_SAMPLES // 2 if differing else 0):
            sample = max(differing, key=lambda sample: len(differing[sample] - seen))
            chosen.add(sample)
            seen |= differing[sample]
        return sorted(chosen)

    def _read(self, case: Case, chunks: Sequence[Results], findings: Sequence[Finding]) -> None:
        whole = self._values(case, chunks, self._numbers)
        # A sample may hang on those before it.
        for parts in (
            self._parts,
            sorted({max(part - back, 0) for part in self._parts for back in (0, 1)}),
            list(range(self._parts[-1] + 1)),
        ):
            self._parts = parts
            cut = self._solved(case, parts) if len(parts) < len(self._sizes) else chunks
            if cut is chunks or _are_same(whole, self._values(case, cut, self._numbers_of(self._parts))):
                break
        found = {
            (finding.sample, finding.quantity): finding
            for finding in findings
            if finding.sample in whole and finding.verdict != Verdict.REPEATED
        }
        self.lacks_input = False
        self.cells: dict[tuple[int, Name], int] = {}
        rows: list[tuple[float, float, bool, bool]] = []
        for sample, name, text in self._named(case) or self._texts(case, cut):
            finding = found.get((sample, name.words))
            verdict = finding.verdict if finding else Verdict.IDENTICAL
            value = value_of(finding.printed if finding else text)
            is_doubted = verdict == Verdict.UNREADABLE or (verdict == Verdict.MISREAD and self.is_input(name))
            self.lacks_input |= verdict == Verdict.MISSING and self.is_input(name)
            if value is None or is_doubted or (sample, name) in self.cells:
                continue
            if (noise := self.echo.round_off(name)) < math.inf:
                self.cells[sample, name] = len(rows)
                unit = noise if noise > abs(value) else float(last_place(value))
                rows.append(
                    (float(value), unit, verdict == Verdict.DIFFERENT, not {"E", "D"}.isdisjoint(text))
                )
        self._known = {sample: set(values) for sample, values in whole.items()}
        self._surplus: list[tuple[int, float]] = []
        counts: Counter[int | None] = Counter()
        for finding in findings:
            is_surplus = (
                finding.verdict == Verdict.DIFFERENT
                and not finding.rerun
                and finding.sample in whole
                and bool(finding.quantity)
            )
            if is_surplus and counts[finding.sample] < _MAX_SURPLUS and (value := value_of(finding.printed)):
                counts[finding.sample] += 1
                self._surplus.append((finding.sample or 0, float(value)))
                rows.append((float(value), float(last_place(value)), True, False))
        self.sample_of = np.array([sample for sample, _ in (*self.cells, *self._surplus)], dtype=int)
        self.is_echo = np.zeros(len(rows), dtype=bool)
        self.is_echo[: len(self.cells)] = [self.is_input(name) for _, name in self.cells]
        self.printed, self.unit, differs, exponents = np.array(rows, dtype=np.float64).reshape(-1, 4).T
        self.has_exponent: Bools = exponents > 0
        self.differs: Bools = differs > 0
        self.ours = self._vector(whole)

    def is_input(self, name: Name) -> bool:
        return any(self.echo.is_input(name, heading) for heading in self.echo.headings)

    def rerun(self, case: Case, parts: Collection[int] | None = None) -> Floats:
        """What a case of the same samples, or some parts of it, gives for each cell; NaN if nothing."""
        run = self._parts if parts is None else self._with_origins(parts)
        return self._vector(self._values(case, self._solved(case, run), self._numbers_of(run)))

    def _with_origins(self, parts: Iterable[int]) -> list[int]:
        return sorted({part for last in parts for part in range(self.group_of[last], last + 1)})

    def distance(self, values: Floats) -> Floats:
        """From the page, in its last digits."""
        with np.errstate(all="ignore"):
            return np.nan_to_num(np.abs(values - self.printed) / self.unit, nan=1e9, posinf=1e9)

    def misfits(self, values: Floats) -> Floats:
        """Zero for a value that rounds to the printed one. No misread number weighs much."""
        misfits: Floats = np.log1p(np.clip(self.distance(values) - 0.501, 0, 1e6))
        return misfits

    def explained(self, values: Floats) -> tuple[Bools, Bools]:
        """The differences that other values remove, and the numbers that they make worse."""
        before, after = self.distance(self.ours), self.distance(values)
        gained = self.differs & (after < before) & (after <= np.maximum(_LAST_DIGITS, before / 30))
        return gained, after > np.maximum(_LAST_DIGITS, 3 * before)

    def _solved(self, case: Case, parts: Sequence[int]) -> list[Results]:
        jobs = case.problem.jobs
        if case.program.has_one_job:
            waters = case.problem.waters
            jobs = (Job(tuple(waters[part] for part in parts)),)
        else:
            jobs = tuple(jobs[part] for part in parts)
        cut = replace(case, problem=replace(case.problem, jobs=jobs))
        try:
            chunks = list(as_printed(cut, self.printout)[0].solve())
        except (AquadeckError, LookupError, ValueError, ArithmeticError):  # no reader has vetted a trial
            return []
        passes = (np.nan_to_num(results.extra.get("iterations", 0)).max() for results in chunks)
        self.slow_runs += max(passes, default=0) > _MANY_PASSES
        return chunks

    def _numbers_of(self, parts: Sequence[int]) -> list[int]:
        starts = [0, *accumulate(self._sizes)]
        return [number for part in parts for number in self._numbers[starts[part] : starts[part + 1]]]

    def _wanted(
        self, chunks: Sequence[Results], numbers: Sequence[int]
    ) -> Iterator[tuple[Results, Sequence[int]]]:
        start = 0
        for results in chunks:
            own = numbers[start : (start := start + len(results))]
            if not self._is_wanted.isdisjoint(own):
                yield results, own

    def _values(
        self, case: Case, chunks: Sequence[Results], numbers: Sequence[int]
    ) -> dict[int, dict[tuple[str, str, str], float]]:
        return {
            sample: values
            for results, own in self._wanted(chunks, numbers)
            for sample, values in zip(own, case.program.page(results).numbers(), strict=False)
            if sample in self._is_wanted
        }

    def _named(self, case: Case) -> list[tuple[int, Name, str]]:
        """The numbers of a later program's page, which has its own digits."""
        samples = zip(self._numbers, relative_numbers(case, self.printout) or (), strict=False)
        return [
            (sample, name, text)
            for sample, numbers in samples
            for _, text, name, _ in numbers
            if name and sample in self._is_wanted
        ]

    def _texts(self, case: Case, chunks: Sequence[Results]) -> Iterator[tuple[int, Name, str]]:
        for results, own in self._wanted(chunks, self._numbers_of(self._parts)):
            page = case.program.page(results)
            lines = page.encode(carriage_control=True).decode().split("\n")
            for (position, row, pattern), line in zip(page.outline(), lines, strict=False):
                for start, slot in pattern.slots if own[position] in self._is_wanted else ():
                    # A heading counts the samples, which is another count in a part of the deck.
                    if slot.descriptor.kind not in ("AI" if pattern.form == "heading" else "A"):
                        text = line[start : start + slot.descriptor.width].strip()
                        yield own[position], Name(pattern.form, row, slot.key), text

    def _vector(self, values: Mapping[int, Mapping[tuple[str, str, str], float]]) -> Floats:
        cells = (
            values[sample].get(name, math.nan) if sample in values else math.nan
            for sample, name in self.cells
        )
        # A number that the first rerun lacks has no name, so it gets the nearest of those that are new.
        new = {
            sample: [values[sample][name] for name in values[sample].keys() - self._known[sample]]
            for sample in values.keys() & {sample for sample, _ in self._surplus}
        }
        nearest = (
            min(new.get(sample, ()), key=lambda value: abs(value - printed), default=math.nan)
            for sample, printed in self._surplus
        )
        return np.fromiter(chain(cells, nearest), np.float64)


def _sizes(case: Case) -> Iterator[int]:
    """How many results each part of a deck gives."""
    if case.program.has_one_job:
        yield from [1] * len(case.problem.waters)
        return
    for job in case.problem.jobs:
        scan = next((step for step in job.steps if isinstance(step, PhScan)), None)
        stages = len(plan_of(job.steps)[1]) if job.steps else 0
        yield len(scan.ph_values) if scan else len(job.waters) + stages


def _groups(jobs: Sequence[Job]) -> list[int]:
    """For each job, the first of those whose solutions it may work on."""
    firsts: list[int] = []
    for position, job in enumerate(jobs):
        wanted = 2 if any(isinstance(step, Mixing | Titration) for step in job.steps) else 1
        first = position
        while first and sum(len(other.waters) for other in jobs[first : position + 1]) < wanted:
            first = firsts[first - 1]
        firsts[first:] = [first] * (position + 1 - first)
    return firsts


def _are_same(
    whole: Mapping[int, Mapping[tuple[str, str, str], float]],
    cut: Mapping[int, Mapping[tuple[str, str, str], float]],
) -> bool:
    """Headings count the samples, and so do not stay."""
    return all(
        value != value or name[0] == "heading" or cut.get(sample, {}).get(name) == value
        for sample, values in whole.items()
        for name, value in values.items()
    )
