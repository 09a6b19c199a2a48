"""What a program's page tells of itself: where its samples begin, and which input it repeats."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from legacy_io.page import Form
from legacy_io.scan.numbers import letters, likeness
from legacy_io.scan.sheet import Name, Sheet
from models.problem import Problem
from models.system import ChemicalSystem

_SHORT = 6  # a heading of fewer letters must be a whole line, and faultless
_LINES_BEFORE = 12


class Section(NamedTuple):
    """The lines from one heading to the next. `heading` is empty for what comes before the first."""

    heading: str
    start: int
    stop: int


@dataclass(frozen=True)
class Echo:
    headings: tuple[str, ...]  # the words that open a sample, a job or a step
    forms: tuple[Form, ...]
    is_input: Callable[[Name], bool]
    read: Callable[[Sequence[Sheet], ChemicalSystem | None], Problem]  # given the program's database
    precision: str  # of the input that the page repeats
    opens_job: str | None = None  # the heading of input that several results share

    def sections(self, lines: Sequence[str]) -> list[Section]:
        starts = [
            (n, words) for n, line in enumerate(lines) if (words := _heading(letters(line), self.headings))
        ]
        if not starts or starts[0][0]:
            starts.insert(0, (0, ""))
        stops = [start for start, _ in starts[1:]] + [len(lines)]
        return [Section(words, start, stop) for (start, words), stop in zip(starts, stops, strict=True)]


def sheet_of(section: Section, lines: Sequence[str], raw: Sequence[str]) -> Sheet:
    heading, start, stop = section
    return Sheet(heading, lines[start:stop], raw[start:stop], raw[max(0, start - _LINES_BEFORE) : start])


def forms_among(values: Iterable[object]) -> tuple[Form, ...]:
    """Every form of a module, with those that it keeps in mappings."""
    groups = (value.values() if isinstance(value, dict) else [value] for value in values)
    return tuple(value for group in groups for value in group if isinstance(value, Form))


@lru_cache(maxsize=65_536)
def _heading(line: str, headings: tuple[str, ...]) -> str:
    for heading in headings:
        words = letters(heading)
        if line == words or (len(words) >= _SHORT and likeness(line[: len(words)], words) >= 0.82):
            return heading
    return ""
