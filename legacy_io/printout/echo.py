"""What a program's page tells of itself: where its samples begin, and which input it repeats."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from legacy_io.printout.implied import ImpliedConstants
from legacy_io.printout.numbers import is_like, lines_opening_like, numbers_of
from legacy_io.printout.page import Form
from legacy_io.printout.sheet import Name, Sheet, words_of
from models.core.problem import Problem
from models.core.quirks import Settings
from models.core.system import ChemicalSystem

_SHORT = 6  # a heading of fewer letters must be a whole line, and faultless
_LINES_FOR_RELATIVE = 3000
_LEAST_SECTION = 8  # lines; nearer than that, a line that stands twice is the same line
_STAR_LETTERS = set("*AEHKORTWX")
_MAX_LEAD = 200  # lines from a title to its heading


class Section(NamedTuple):
    """The lines from one heading, or its title, to the next. `heading` is empty before the first."""

    heading: str
    start: int
    stop: int
    opening: int = 0  # how many lines lead up to the heading


class NamedNumber(NamedTuple):
    """A number of a page, with its name in the program's own or else the reason why it has none."""

    line: int
    text: str
    name: Name | None
    reason: str = ""


class Relative(NamedTuple):
    """A later program, whose page has the same headings and is told by one line."""

    name: str
    line: str
    numbers: Callable[[Sheet, ChemicalSystem], Iterable[NamedNumber]]

    def made(self, lines: Sequence[str]) -> bool:
        return self.line in lines[:_LINES_FOR_RELATIVE]


@dataclass(frozen=True)
class Echo:
    headings: tuple[str, ...]  # the words that open a sample, a job or a step
    forms: tuple[Form, ...]
    is_input: Callable[[Name, str], bool]  # of a number, under a heading
    read: Callable[[Sequence[Sheet], ChemicalSystem | None], Problem]  # given the program's database
    precision: str  # of the input that the page repeats
    opens_job: str | None = None  # the heading of input that several results share
    # Where a title comes before the first of the headings: how the lines between the two start.
    after_title: tuple[str, ...] | None = None
    # The size below which a number is the machine's own, so that no other can be expected to repeat it.
    round_off: Callable[[Name], float] = lambda _name: 0.0
    # Words that open one line of each sample, and so tell the samples apart where a heading is lost.
    once: str = ""
    constants: ImpliedConstants | None = None
    # The data file that a page lists, given its lines as in the file; None if it lists none.
    listed_database: Callable[[Sequence[str], Settings], str | None] | None = None
    relative: Relative | None = None
    # Where the results have more digits than the repeated input can fix: how far an input, given as its path
    # of attributes from a job and its value, may be from what was run.
    rounding: Callable[[tuple[str | int, ...], float], float] | None = None

    def sections(self, lines: Sequence[str]) -> list[Section]:
        sections = [Section("", 0, len(lines))]
        openings = (*self.headings, self.once) if self.once else self.headings
        marked = None  # the line of the last section that has those words
        for n in lines_opening_like(lines, openings):
            if not lines[n] or (n and lines[n] == lines[n - 1]):
                continue
            heading, last = _opening(lines[n], openings), sections[-1]
            if heading and heading == self.once:
                is_first = last.heading and (marked is None or n - marked < _LEAST_SECTION)
                heading, start, marked = "" if is_first else self.headings[0], n, n
            elif heading:
                start, marked = self._title(lines, n, last) if heading == self.headings[0] else n, None
            if heading:
                sections[-1:] = [last._replace(stop=start)] * (start > last.start)
                sections.append(Section(heading, start, len(lines), n - start))
        return sections

    def _title(self, lines: Sequence[str], heading: int, before: Section) -> int:
        if self.after_title is None:
            return heading
        start, first = heading, before.start + before.opening + bool(before.heading)
        for n in reversed(range(max(first, heading - _MAX_LEAD), heading)):
            if _heading(words_of(lines[n]), self.after_title):
                start = n
            elif any(map(str.isalnum, lines[n])):
                return n if sum(number.is_real for number in numbers_of(lines[n])) < 2 else start
        return start


def sheet_of(section: Section, lines: Sequence[str], raw: Sequence[str]) -> Sheet:
    heading, start, stop, opening = section
    return Sheet(heading, lines[start:stop], raw[start:stop], opening)


def forms_among(values: Iterable[object]) -> tuple[Form, ...]:
    """Every form of a module, with those that it keeps in mappings."""
    groups = (value.values() if isinstance(value, dict) else [value] for value in values)
    return tuple(value for group in groups for value in group if isinstance(value, Form))


def _opening(line: str, headings: tuple[str, ...]) -> str:
    """The heading that a line has, also behind stars that OCR took for letters."""
    first, _, rest = line.partition(" ")
    if heading := _heading(words_of(line), headings):
        return heading
    return _heading(words_of(rest), headings) if set(first) <= _STAR_LETTERS else ""


@lru_cache(maxsize=65_536)
def _heading(line: str, headings: tuple[str, ...]) -> str:
    for heading in headings:
        words = words_of(heading)
        if line == words or (len(words) >= _SHORT and is_like(line[: len(words)], words, 0.82)):
            return heading
    return ""
