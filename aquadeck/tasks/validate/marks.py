"""Where each compared number stands on the printout, with its verdict."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from aquadeck.tasks.validate.pairs import Compared
from aquadeck.tasks.validate.rerun import Rerun, RerunNumber
from aquadeck.tasks.validate.verdicts import IDENTICAL, Judgement, Verdict
from legacy_io.printout.lines import Printout


class Mark(NamedTuple):
    """The line and the columns count from 0, in the printout's own text."""

    line: int
    start: int
    stop: int
    verdict: Verdict
    quantity: str
    rerun: str
    evidence: str


@dataclass(frozen=True, repr=False)
class MarkedPrintout:
    """What a comparison knows of the printout's numbers. The marks are made only when they are asked for."""

    printout: Printout
    rerun: Rerun
    parts: Sequence[Compared]

    def marks(self, part: Compared) -> Iterator[Mark]:
        for pair in part.pairs:
            if pair.found:
                span = self.printout.span(pair.found.line, pair.found.number)
                yield _mark(pair.found.line, span, pair.printed, pair.judgement)
        for line, ours in part.same_line_pairs(self.printout, self.rerun):
            for cell in self.rerun.printed(ours):
                if cell.name:
                    yield _mark(line, self.printout.span(line, self.rerun.squeezed(cell)), cell, IDENTICAL)


def _mark(line: int, span: tuple[int, int], ours: RerunNumber | None, judgement: Judgement) -> Mark:
    quantity, text = (ours.quantity, ours.number.text) if ours else ("", "")
    return Mark(line, *span, judgement.verdict, quantity, text, judgement.evidence)
