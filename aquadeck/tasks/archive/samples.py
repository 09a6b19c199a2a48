"""The samples of a page, or of a deck's rerun, with the words and numbers by which they are paired.

A sample is what stands under a program's first heading: a water, a SIAS job or a PHREEQE simulation.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import islice

from aquadeck.inputs.loading import load
from aquadeck.registry import program_named, programs
from aquadeck.registry.program import Case
from aquadeck.tasks.example import example
from aquadeck.tasks.validate.rerun import Rerun
from legacy_io.printout.echo import Echo, Section
from legacy_io.printout.lines import squeezed
from legacy_io.printout.numbers import letters
from models.core.provenance import AquadeckError

_REAL = re.compile(r"(?:\d+\.\d*|\.\d+)(?:[ED][-+]\d\d)?")
_WORD = re.compile(r"[A-Z0-9]+")
_LONG_WORD = re.compile(r"\b[A-Z]{4,}\b")
_TITLE_LINES = 3  # that are not blank, from a sample's start
_LEAST_VOCABULARY = 0.15  # the share of a program's own words that its pages have


@dataclass(frozen=True)
class DeckSample:
    title: frozenset[str]
    inputs: frozenset[str]


@dataclass(frozen=True)
class PrintedSample:
    """It runs from its `start` to the next sample's. `programs` are those that have its heading."""

    programs: tuple[str, ...]
    start: int
    title: frozenset[str]
    numbers: frozenset[str]
    opens_job: bool  # by its number, or by what only a job's first sample has above it


def samples_of_deck(case: Case) -> tuple[list[DeckSample], frozenset[str]]:
    """And the quantities of the page that repeat the input, as a validation names them."""
    rerun = Rerun(case)
    echo, samples, quantities = rerun.echo, list[tuple[frozenset[str], list[str]]](), set()
    titles = [job.title for job in case.problem.jobs] + [water.title for water in case.problem.waters]
    words = frozenset(_WORD.findall(" ".join(titles).upper()))
    for section in rerun.sections:
        if section.heading == echo.headings[0]:
            head = _title(rerun.lines, section, case.program.name, _TITLE_LINES)
            in_heading = _WORD.findall(rerun.lines[section.start + section.opening])
            samples.append((head & words | head.intersection(in_heading), []))
        for line in range(section.start, section.stop) if samples else ():
            for name, text in rerun.texts(line):
                if echo.is_input(name, section.heading):
                    samples[-1][1].append(text)
                    quantities.add(" ".join(filter(None, name)))
    found = [DeckSample(title, _numbers(squeezed("\n".join(texts)))) for title, texts in samples]
    return found, frozenset(quantities)


def samples_of_page(lines: Sequence[str]) -> list[PrintedSample]:
    """Of any program, as one file may hold the pages of several."""
    words = set(_LONG_WORD.findall("\n".join(lines)))
    found: dict[int, tuple[Section, list[str]]] = {}
    heading_lines: dict[str, set[int]] = defaultdict(set)
    for name, echo in _echoes().items():
        own = {word for word in _vocabulary(name) if _LONG_WORD.fullmatch(word)}
        for section in echo.sections(lines) if len(words & own) > _LEAST_VOCABULARY * len(own) else ():
            if section.heading:
                heading_lines[name].add(section.start + section.opening)
            if section.heading == echo.headings[0]:
                found.setdefault(section.start + section.opening, (section, []))[1].append(name)
    # One program's title may read like another's heading. It stands above its own heading, or below it.
    titles = {section.start for section, _ in found.values() if section.opening}
    headings: list[int] = []
    for heading in sorted(found.keys() - titles):
        section, names = found[heading]
        previous = found[headings[-1]][1][0] if headings else names[0]
        above = next((n for n in reversed(range(heading)) if lines[n]), None)
        if previous in names or above not in heading_lines[previous]:
            headings.append(heading)
    starts: list[int] = []
    for before, heading in zip([-1, *headings], headings, strict=False):
        section, names = found[heading]
        starts.append(_start_of_preamble(lines, before + 1, max(section.start, before + 1), names[0]))
    return [
        PrintedSample(
            tuple(names),
            start,
            _title(lines, section, names[0], 2 * _TITLE_LINES),
            _numbers(lines[section.start : stop]),
            any(map(letters, lines[start : section.start])) or _is_first(lines[heading], section.heading),
        )
        for heading, start, stop in zip(headings, starts, [*starts[1:], len(lines)], strict=False)
        for section, names in [found[heading]]
    ]


def _numbers(lines: Iterable[str]) -> frozenset[str]:
    """To four digits, which any machine gets right, and without their signs. Zeros tell nothing."""
    values = (float(text.replace("D", "E")) for text in set(_REAL.findall(" ".join(lines))))
    return frozenset(f"{value:.3e}" for value in values if value)


def _title(lines: Sequence[str], section: Section, program: str, count: int) -> frozenset[str]:
    """The words at a sample's head that are the user's, and no part of the program's forms."""
    head = islice(filter(None, lines[section.start : min(section.stop, section.start + 10 * count)]), count)
    return frozenset(_WORD.findall(_REAL.sub(" ", " ".join(head)))) - _vocabulary(program)


def _is_first(line: str, heading: str) -> bool:
    return line.endswith(f"{heading} 1")


def _start_of_preamble(lines: Sequence[str], earliest: int, start: int, program: str) -> int:
    """Where what stands above a sample begins, such as a table of constants, with the rule above that."""
    preamble = _preamble(program)
    start = next((n for n in range(earliest, start) if preamble and letters(lines[n]) in preamble), start)
    rules = 0
    while start > earliest and not _WORD.search(lines[start - 1]) and rules + bool(lines[start - 1]) < 2:
        start, rules = start - 1, rules + bool(lines[start - 1])
    return start


@cache
def _echoes() -> dict[str, Echo]:
    return {program.name: program.echo() for program in programs() if program.echo and program.read}


@cache
def _vocabulary(program: str) -> frozenset[str]:
    texts = (
        re.sub(r"^[01+]|\{[^}]*\}", " ", form.text, flags=re.MULTILINE)
        for form in program_named(program).load_echo().forms
    )
    return frozenset(_WORD.findall(" ".join(texts).upper()))


@cache
def _preamble(program: str) -> frozenset[str]:
    """The letters of the lines that the program's example prints above its first sample, and nowhere else."""
    try:
        rerun = Rerun(load(example(program), {}))
    except AquadeckError:
        return frozenset()
    first = next((section.start for section in rerun.sections if section.heading), 0)
    above = set(map(letters, rerun.lines[:first])) - set(map(letters, rerun.lines[first:]))
    return frozenset(line for line in above if len(line) >= 4)
