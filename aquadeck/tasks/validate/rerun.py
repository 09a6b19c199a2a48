"""A rerun's page, line by line, with the name of each number."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from contextlib import nullcontext
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from aquadeck.outputs.stream import Output
from aquadeck.registry import program_named
from aquadeck.registry.program import Case
from legacy_io.fortran.descriptors import Descriptor
from legacy_io.printout.echo import Section
from legacy_io.printout.lines import squeezed_page
from legacy_io.printout.numbers import Number, numbers_of, spans_of
from legacy_io.printout.outline import outline_of, values_of
from legacy_io.printout.page import Pattern
from legacy_io.printout.sheet import Name
from models.core.problem import Problem, Water
from models.core.quirks import Settings
from models.numerics.arrays import Bools, Floats
from models.numerics.machines import Trial, running

LONG_CHUNK = 500  # results that are printed at once, where a printout is not held whole
_FEW_SAMPLES = 50
_LINES_KEPT = 2000  # a shorter rerun keeps its trials, for the next page that it is compared with

_Values = tuple[int, dict[Name, Floats]]  # how many results, and each number for all of them


class RerunNumber(NamedTuple):
    """A number of the rerun. One that stands in a title or a heading has no name, and is not judged."""

    number: Number
    name: Name | None
    line: int
    start: int
    field: Descriptor

    @property
    def quantity(self) -> str:
        return " ".join(filter(None, self.name or ()))

    @property
    def width(self) -> int:
        return self.field.width


class Rerun:
    def __init__(self, case: Case, lines: int | None = None, only: Bools | None = None) -> None:
        """With `lines`, it stops once it has printed that many. With `only`, it prints just those results."""
        self.case, self.echo, self._only = case, case.program.load_echo(), only
        self.left_out = 0 if only is None else int((~only).sum())
        if lines or self.left_out:
            size = _FEW_SAMPLES if lines else LONG_CHUNK
            case = replace(case, settings=replace(case.settings, chunk_size=size))
        self.lines: list[str] = []  # spelt as a printout's are
        self.samples: list[int] = []  # the number of the result that each line belongs to
        self.raw: list[str] = []  # with carriage control
        self.positions: list[int] = []  # and how many results come before that one
        self.counts: list[int] = []  # how many numbers each line prints
        self._kinds: list[tuple[str, Pattern]] = []
        self._values: dict[tuple[str, int | None] | None, list[_Values]] = {}
        output, before = Output(case), 0
        for results in output.chunks():
            page = case.program.page(results)
            if only is not None:
                page = page.only(only[before : before + len(results)])
            if page.blocks:
                text = page.encode(carriage_control=True).decode().removesuffix("\n")
                self.raw += text.split("\n")
                self.lines += squeezed_page(text)
                outline = outline_of(page)
                self._kinds += map(outline.kinds.__getitem__, outline.kind.tolist())
                self.samples += np.asarray(results.numbers)[outline.sample].tolist()
                self.positions += (before + outline.sample).tolist()
                self.counts += outline.numbers.tolist()
            before += len(results)
            if (lines and len(self.lines) >= lines) or (only is not None and not only[before:].any()):
                break
        self.warnings = output.warnings()

    def __reduce__(self) -> tuple[object, ...]:
        """The program goes by its name, and the page is computed again."""
        return _unpickled, (self.case.program.name, self.case.problem, self.case.settings, self._only)

    @cached_property
    def sections(self) -> list[Section]:
        return self.echo.sections(self.lines)

    def values(self, trial: Trial | None, results: int) -> Iterable[_Values]:
        """The numbers of at least so many results before they are rounded, a chunk at a time."""
        if self.left_out or len(self.lines) > _LINES_KEPT:
            return _values(self.case, trial, results)
        key = (trial.machine.name, trial.seed) if trial else None
        if key not in self._values:
            self._values[key] = list(_values(self.case, trial, len(self.lines)))
        return self._values[key]

    def is_input(self, cell: RerunNumber) -> bool:
        section = self.sections[bisect_right(self.sections, cell.line, key=lambda section: section.start) - 1]
        return cell.name is not None and self.echo.is_input(cell.name, section.heading)

    def cells(self, line: int) -> Iterator[tuple[Name, int, Descriptor]]:
        """The name, the first column and the format of each numeric field that is not blank."""
        row, pattern = self._kinds[line]
        for start, slot in pattern.slots:
            if slot.descriptor.kind != "A" and self.raw[line][start : start + slot.descriptor.width].strip():
                yield Name(pattern.form, row, slot.key), start, slot.descriptor

    def texts(self, line: int) -> Iterator[tuple[Name, str]]:
        text = self.raw[line]
        return ((name, text[start : start + field.width].strip()) for name, start, field in self.cells(line))

    def squeezed(self, cell: RerunNumber) -> Number:
        """A number with its place in `lines`, and so in a printout's line that is the same."""
        end = len(squeezed_page(self.raw[cell.line][: cell.start + cell.width])[0])
        return cell.number._replace(start=end - len(cell.number.text))

    def printed(self, line: int) -> list[RerunNumber]:
        text = self.raw[line]
        if len(capitals := text.upper()) == len(text):
            text = " " + capitals[1:] if capitals[:1] in ("0", "1", "+") else capitals
        cells: list[tuple[Name | None, int, Descriptor]] = []
        end = 0
        for cell in [*self.cells(line), (None, len(text), Descriptor("A", 0))]:
            if (between := text[end : cell[1]]).strip():
                cells += [
                    (None, end + start, Descriptor("A", stop - start)) for start, stop in spans_of(between)
                ]
            cells.append(cell)
            end = cell[1] + cell[2].width
        numbers = numbers_of(text, [(start, start + field.width) for _, start, field in cells[:-1]])
        return [
            RerunNumber(number, name, line, start, field)
            for number, (name, start, field) in zip(numbers, cells, strict=False)
        ]


def _unpickled(program: str, problem: Problem, settings: Settings, only: Bools | None = None) -> Rerun:
    return Rerun(Case(program_named(program), problem, settings), only=only)


def _values(case: Case, trial: Trial | None, results: int) -> Iterator[_Values]:
    chunks = (_warmed(case, trial.temperature_error_c) if trial else case).solve()
    while results > 0:
        with running(trial) if trial else nullcontext():
            if (chunk := next(chunks, None)) is None:
                return
            values = values_of(case.program.page(chunk))
        yield len(chunk), values
        results -= len(chunk)


def _warmed(case: Case, degrees: float) -> Case:
    def warmed(water: Water) -> Water:
        return (
            water
            if water.temperature_c is None
            else replace(water, temperature_c=water.temperature_c + degrees)
        )

    jobs = tuple(replace(job, waters=tuple(map(warmed, job.waters))) for job in case.problem.jobs)
    return replace(case, problem=replace(case.problem, jobs=jobs))
