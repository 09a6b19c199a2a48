"""A long printout against a rerun. The samples that are the same to the letter are counted, and not kept."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from aquadeck.outputs.stream import Output
from aquadeck.registry.program import Case
from aquadeck.tasks.validate.checking import OTHER_ORDER, check
from aquadeck.tasks.validate.report import Validation
from aquadeck.tasks.validate.rerun import LONG_CHUNK, Rerun
from aquadeck.tasks.validate.verdicts import Verdict
from legacy_io.printout.echo import Echo
from legacy_io.printout.lines import squeezed_page
from legacy_io.printout.long_file import LongFile
from legacy_io.printout.outline import outline_of
from models.numerics.arrays import Bools, Integers

_FIRST_LINES = 3000  # are always kept: they show whether it is a program's own file, and with what tables
_LONGEST_SECTION = 100_000  # lines


class _Sections(NamedTuple):
    """For each section: its lines, those of them that are `_filled`, and the hash of their text."""

    lengths: Integers
    filled: Integers
    hashes: Integers


@dataclass
class LongPrintout:
    file: LongFile
    echo: Echo

    @cached_property
    def _sections(self) -> _Sections:
        return _sections_of(self.file.lines(), self.echo)

    def check(self, case: Case, machine: str | None) -> Validation:
        output = Output(replace(case, settings=replace(case.settings, chunk_size=LONG_CHUNK)))
        results = _Results()
        ours, theirs = _sections_of(results.lines(output), self.echo), self._sections
        partners = _partners(ours.hashes, theirs.hashes)
        partners[partners <= np.searchsorted(theirs.lengths.cumsum(), _FIRST_LINES)] = -1

        # Lines are left out only between cuts that end both a section and a result.
        filled, numbers = np.concatenate(results.filled), np.concatenate(results.numbers)
        cuts = np.intersect1d(ours.filled.cumsum(), filled.cumsum())
        of_section, of_result = (np.searchsorted(cuts, sizes.cumsum()) for sizes in (ours.filled, filled))
        for is_last_try in (False, True):
            is_open = np.bincount(of_section[partners < 0], minlength=len(cuts) + 1) > 0
            is_kept = np.ones(len(theirs.hashes), dtype=bool)
            is_kept[same := partners[~is_open[of_section]]] = False
            rerun = Rerun(case, only=is_open[of_result] | (filled == 0))
            printout = self.file.abridged(theirs.lengths, is_kept)
            validation = check(rerun, printout, machine)
            if is_last_try or not validation.counts[Verdict.DIFFERENT]:
                break
            # A page that stands twice needs its first copy beside it.
            if not (originals := self._holding(set(printout.lines).difference(rerun.lines), ~is_kept)):
                break
            partners[np.isin(partners, originals)] = -1
        validation.counts[Verdict.IDENTICAL] += int(numbers[~is_open[of_result]].sum())
        if (np.diff(same) < 0).any() and OTHER_ORDER not in validation.notes:
            validation.notes.insert(0, OTHER_ORDER)
        validation.warnings[len(validation.warnings) - len(rerun.warnings) :] = output.warnings()
        return validation

    def _holding(self, wanted: set[str], among: Bools) -> list[int]:
        """For each of these lines, the first section that has it."""
        ends, start, found = self._sections.lengths.cumsum(), 0, []
        for lines in self.file.lines() if wanted and among.any() else ():
            for n, line in enumerate(lines, start) if not wanted.isdisjoint(lines) else ():
                if line in wanted and among[section := int(np.searchsorted(ends, n, "right"))]:
                    wanted.remove(line)
                    found.append(section)
            start += len(lines)
        return found


@dataclass
class _Results:
    """By chunk and result: the lines that are `_filled`, and the numbers that they print."""

    filled: list[Integers] = field(default_factory=list)
    numbers: list[Integers] = field(default_factory=list)

    def lines(self, output: Output) -> Iterator[list[str]]:
        for results in output.chunks():
            page = output.case.program.page(results)
            outline, text = outline_of(page), page.encode(carriage_control=True).decode()
            lines = squeezed_page(text.removesuffix("\n")) if text else []
            is_filled = np.array(_filled(lines), dtype=bool)
            self.filled.append(np.bincount(outline.sample[is_filled], minlength=len(results)))
            self.numbers.append(np.bincount(outline.sample.repeat(outline.numbers), minlength=len(results)))
            yield lines


def _filled(lines: list[str]) -> list[bool]:
    """A rule of stars does not count, as it may open a result and close the section before."""
    return [line.strip("*") != "" for line in lines]


def _sections_of(blocks: Iterable[list[str]], echo: Echo) -> _Sections:
    def measured(lines: list[str]) -> tuple[int, int, int]:
        return len(lines), sum(_filled(lines)), hash("\n".join(filter(None, lines)))

    rows: list[tuple[int, int, int]] = []
    rest: list[str] = []
    for block in blocks:
        lines = rest + block
        *whole, last = echo.sections(lines)
        rows += [measured(lines[section.start : section.stop]) for section in whole]
        if len(rest := lines[last.start :]) > _LONGEST_SECTION:
            rows.append(measured(rest))
            rest = []
    return _Sections(*np.array([*rows, measured(rest)], dtype=np.int64).T)


def _partners(ours: Integers, theirs: Integers) -> Integers:
    """For each of our sections one of theirs that is the same, or -1. Its own place comes first."""
    partners, is_free = np.full(len(ours), -1), np.ones(len(theirs), dtype=bool)
    in_place = np.flatnonzero(ours[: len(theirs)] == theirs[: len(ours)])
    partners[in_place], is_free[in_place] = in_place, False
    free: dict[int, list[int]] = {}
    for index in np.flatnonzero(is_free)[::-1].tolist():
        free.setdefault(int(theirs[index]), []).append(index)
    for index in np.flatnonzero(partners < 0).tolist():
        if same := free.get(int(ours[index])):
            partners[index] = same.pop()
    return partners
