"""The numbers of a printout, set against those of a rerun."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from aquadeck.tasks.validate.rerun import Rerun, RerunNumber
from aquadeck.tasks.validate.verdicts import Judgement, Verdict
from legacy_io.printout.echo import Section
from legacy_io.printout.lines import Printout
from legacy_io.printout.numbers import Number


class PageNumber(NamedTuple):
    number: Number
    line: int


class Mended(NamedTuple):
    """A number with a misreading undone, and its verdict should it then agree."""

    text: str
    judgement: Judgement


@dataclass(slots=True)
class Pair:
    """A number of the printout, of the rerun, or of both."""

    found: PageNumber | None
    printed: RerunNumber | None
    judgement: Judgement
    mended: Mended | None = None

    @property
    def agrees(self) -> bool:
        """Whether the digits bear the rerun out, even if a letter stands for one of them."""
        verdict, _, is_tentative = self.judgement
        return verdict in (Verdict.IDENTICAL, Verdict.LAST_DIGIT, Verdict.MISREAD) and not is_tentative


@dataclass
class Compared:
    """`same_lines` are the rerun's lines that the printout has to the letter. `pairs` hold the rest."""

    section: Section | None
    same_lines: Sequence[int] = ()
    pairs: list[Pair] = field(default_factory=list)
    other_lines: list[int] = field(default_factory=list)  # of the printout, with numbers that are no results
    spans: Sequence[range] = ()  # of the printout

    def same_line_pairs(self, printout: Printout, rerun: Rerun) -> Iterator[tuple[int, int]]:
        """Each of those lines that has numbers: where it is on the printout, and in the rerun."""
        ours = {rerun.lines[n]: n for n in self.same_lines if rerun.counts[n]}
        lines = (n for span in self.spans for n in span)
        return ((n, ours[printout.lines[n]]) for n in lines if printout.lines[n] in ours)

    @property
    def lines(self) -> Iterator[int]:
        """The rerun's lines that the printout shows."""
        yield from self.same_lines
        yield from (pair.printed.line for pair in self.pairs if pair.printed and pair.found)
