"""One section of a scan, read without a rerun: its numbers by name, and what it does not tell."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from legacy_io.printout.numbers import (
    Number,
    fold,
    is_like,
    letters,
    likeness,
    numbers_of,
    spans_of,
    value_of,
)
from legacy_io.printout.page import Form, patterns_of
from legacy_io.printout.pairing import in_order
from models.core.problem import Job, Water

_ZERO = re.compile(r"[0O]?\.[0O][0-9O]+[ED][+ ][0O]{2}")
_WORD_WITH_ZERO = re.compile(r"(?<![\w.+-])(?=[A-Z0-9]{0,20}[A-Z])[A-Z0-9]{2,30}")


class Name(NamedTuple):
    """Which number of a page: its form, its row if the form is a table's, and its field."""

    form: str
    row: str
    key: str

    @property
    def words(self) -> str:
        return " ".join(filter(None, self))


Template = list[tuple[Name | None, Number]]


class Guess(NamedTuple):
    """A way in which a sample may have been punched. Where it takes a value, that lies in a range."""

    apply: Callable[[Water, float], Water]
    low: float = 0.0
    high: float = 0.0


@dataclass
class Sheet:
    """`lines` are spelt as a scan's, and `raw` as in the file. `opening` is the line of the heading.

    A reader notes in `gaps` each field that it cannot take as punched. For each thing that the page
    does not repeat, it leaves other ways to try: `guesses` at a water, or `variants` of a job.
    """

    heading: str
    lines: Sequence[str]
    raw: Sequence[str]
    opening: int = 0
    gaps: dict[str, str] = field(default_factory=dict)
    number: int | None = None  # of the sample, where the page prints one
    water: Water | None = None  # what was made of a sheet that is a sample
    guesses: list[list[Guess]] = field(default_factory=list)
    job: Job | None = None  # and of one that opens a job
    variants: list[Callable[[Job], Job]] = field(default_factory=list)
    savings: list[Callable[[Job], Job]] = field(
        default_factory=list
    )  # each way to leave its result to later jobs
    borrows: bool = False  # whether it starts from a solution of an earlier job

    def values(self, template: Template) -> dict[Name, float]:
        """The legible numbers, found by their labels and their order."""
        found = [number for line in self.lines for number in numbers_of(line)]
        pairs = dict(in_order(found, [number for _, number in template]))
        taken = set(pairs.values())
        free = {number[1:3]: j for j, (_, number) in enumerate(template) if j not in taken}
        pairs |= {
            i: free.pop(loose[1:3]) for i, loose in enumerate(found) if i not in pairs and loose[1:3] in free
        }
        named = ((template[j][0], _input_in(found[i].text)) for i, j in pairs.items())
        return {name: value for name, value in named if name and value is not None}

    def take(self, values: dict[Name, float], name: Name, label: str) -> float | None:
        if name not in values:
            self.gaps[label] = LOST
        return values.get(name)

    def has(self, words: str) -> bool:
        return self._find(words, 0) < len(self.lines)

    def _find(self, words: str, start: int) -> int:
        """The next line that starts with these words, or nearly."""
        wanted = words_of(words)
        starts = (words_of(line)[: len(wanted)] for line in self.lines[start:])
        near = (n for n, words in enumerate(starts, start) if words == wanted or is_like(words, wanted, 0.88))
        return next(near, len(self.lines))

    def part(self, after: str, *before: str, keep: bool = False) -> "Sheet":
        """The lines between two headings or, with `keep`, from the first of them."""
        start = min(self._find(after, 0) + (not keep), len(self.lines))
        stop = min(self._find(words, start) for words in before)
        return Sheet("", self.lines[start:stop], self.raw[start:stop], gaps=self.gaps)

    def rows(self) -> list[tuple[str, list[float]]]:
        """Each line that has numbers with a point: its other words, and those numbers."""
        rows = []
        for line in self.lines:
            reals = [(start, stop) for start, stop in spans_of(line) if "." in line[start:stop]]
            if values := [
                value for start, stop in reals if (value := number_in(line[start:stop])) is not None
            ]:
                edges = [0, *(edge for span in reals for edge in span), len(line)]
                words = " ".join(
                    line[start:stop] for start, stop in zip(edges[::2], edges[1::2], strict=True)
                )
                rows.append((" ".join(words.split()), values))
        return rows

    def title(self) -> str:
        return self.raw[0].strip() if self.opening else ""

    def text_after_heading(self) -> str:
        return "".join(self.raw[self.opening + 1 : self.opening + 2]).strip()


LOST = "is lost or illegible, and is left blank"


def words_of(line: str) -> str:
    """A line's letters, with the O back for which OCR has put a zero in a word."""
    return letters(_WORD_WITH_ZERO.sub(lambda word: word[0].replace("0", "O"), line) if "0" in line else line)


def number_in(text: str) -> float | None:
    value = value_of(text)
    return float(value) if value is not None and math.isfinite(value) else None


def _input_in(text: str) -> float | None:
    """Only a zero prints with no leading digit, so one of its other digits is misread."""
    return 0.0 if _ZERO.fullmatch(text) else number_in(text)


def closest(label: str, known: Iterable[str]) -> str | None:
    """The known label that a scanned one is, if only one is much like it."""
    if label in (known := list(known)):
        return label
    best = sorted(((likeness(fold(label), fold(other)), other) for other in known), reverse=True)[:2]
    is_clear = best and best[0][0] >= 0.75 and (len(best) == 1 or best[0][0] > best[1][0])
    return best[0][1] if is_clear else None


def template_of(forms: Iterable[Form], row: str = "", label: str = "") -> Template:
    """The numbers that forms print, without their values. `label` fills their fields of text."""
    template: Template = []
    for form in forms:
        for line, pattern in zip(form.text.upper().split("\n"), patterns_of(form), strict=True):
            text, names = "", {}
            literals = re.split(r"\{[^{}]*\}", re.sub("^[01+]", " ", line))
            for literal, (_, slot) in zip(literals, pattern.slots, strict=False):
                text += literal + " "
                if slot.descriptor.kind != "A":
                    names[len(text)] = Name(form.name, row, slot.key)
                text += {"A": label, "I": "987654"}.get(slot.descriptor.kind, "987.654")
                text += "E+01 " if slot.descriptor.kind in "ED" else " "
            text += literals[-1]
            spans = list(spans_of(text))
            template += [
                (names.get(span[0]), number)
                for span, number in zip(spans, numbers_of(text, spans), strict=True)
            ]
    return template


def rounding_error(value: float, digits: int) -> float:
    """Half of the last of so many significant digits."""
    return 5 * 10.0 ** (math.floor(math.log10(abs(value))) - digits) if value else 0.0


def shortest(low: float, high: float) -> float:
    """The number of fewest digits in a range, which is the likeliest to have been punched."""
    middle = (low + high) / 2
    rounded = (float(f"{middle:.{digits}e}") for digits in range(10))
    return 0.0 if low <= 0 <= high else next((value for value in rounded if low <= value <= high), middle)
