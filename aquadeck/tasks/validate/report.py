"""The outcome of a validation, for terminals, notebooks and JSON."""

import json
from collections import Counter
from collections.abc import Iterator
from dataclasses import InitVar, dataclass, field
from textwrap import fill, shorten

from aquadeck.outputs.display import Cell, Table, parts_html, parts_text
from aquadeck.outputs.export import SCHEMA
from aquadeck.tasks.validate.causes import Causes, PageConstant
from aquadeck.tasks.validate.marks import MarkedPrintout
from aquadeck.tasks.validate.verdicts import WORDS, Finding, Verdict
from aquadeck.version import __version__
from models.core.wording import listed
from models.numerics.machines import DOUBLE, MACHINES

COMPARED = (
    Verdict.IDENTICAL,
    Verdict.LAST_DIGIT,
    Verdict.MISREAD,
    Verdict.DIFFERENT,
    Verdict.UNREADABLE,
    Verdict.ROUND_OFF,
)
_SHOWN = {Verdict.DIFFERENT: 20, Verdict.MISREAD: 20, Verdict.UNREADABLE: 10, Verdict.LAST_DIGIT: 10}
_ALIKE = 3  # more exceptions with the same evidence are counted, not listed


@dataclass(frozen=True, repr=False)
class Validation:
    """A printout beside the rerun of its deck. `ok` if a result was compared and nothing is different.

    `counts` holds how many numbers got each verdict, and `findings` those that are not identical,
    without the samples that are missing whole. `editions` holds the differences under each edition tried.
    `machine` is the one whose round-off is allowed for, and `causes` says why a page differs, if known.
    """

    ok: bool
    program: str
    edition: str
    corrected: list[str]
    deck: str
    printout: str
    editions: dict[str, int]
    counts: dict[str, int]
    samples: int
    missing_samples: list[int]
    notes: list[str]
    warnings: list[str]
    findings: list[Finding]
    machine: str = DOUBLE
    causes: Causes = field(default_factory=Causes)
    marked: InitVar[MarkedPrintout | None] = None  # no field, so that `asdict` gives plain data

    def __post_init__(self, marked: MarkedPrintout | None) -> None:
        object.__setattr__(self, "marked", marked)

    @property
    def constants(self) -> tuple[PageConstant, ...]:
        return self.causes.constants

    @property
    def compared(self) -> int:
        return sum(self.counts[verdict] for verdict in COMPARED)

    def to_json(self) -> str:
        head = {"schema": SCHEMA, "version": __version__} | vars(self)
        del head["marked"]
        head["findings"] = list(map(vars, self.findings))
        head |= self.causes.to_dict()
        return json.dumps(head, ensure_ascii=False, indent=1) + "\n"

    def to_html(self) -> str:
        """The printout itself with each number marked, as one file that needs nothing else."""
        from aquadeck.tasks.validate.marked_page import marked_page

        return marked_page(
            vars(self)["marked"],
            outcome=self._outcome(),
            subject=self._subject(),
            causes=self.causes.lines(),
            counts=self.counts,
            tables=list(self._tables()),
            notes=[*self._notes(), *self.warnings],
        )

    def __repr__(self) -> str:
        return parts_text(self._parts())

    def _repr_html_(self) -> str:
        return parts_html(self._parts())

    def _outcome(self) -> str:
        return "AGREES" if self.ok else "DIFFERS" if self.counts[Verdict.DIFFERENT] else "NOT VALIDATED"

    def _subject(self) -> str:
        fixes = f", with {len(self.corrected)} of its quirks fixed" if self.corrected else ""
        return f"{self.printout} against {self.deck} ({self.program.upper()}, edition {self.edition}{fixes})"

    def _parts(self) -> Iterator[str | Table]:
        yield f"{self._outcome()}: {self._subject()}"
        if self.causes:
            yield "\n".join(self.causes.lines())
        counts = [
            (count, WORDS[Verdict(verdict)])
            for verdict, count in self.counts.items()
            if count or verdict == Verdict.DIFFERENT
        ]
        yield Table(("numbers", ""), counts)
        yield from self._tables()
        if notes := self._notes():
            yield "\n".join(fill(note, 110, subsequent_indent="  ") for note in notes)

    def _tables(self) -> Iterator[Table]:
        for verdict, limit in self._shown().items():
            if findings := [finding for finding in self.findings if finding.verdict == verdict]:
                yield _table(verdict, findings, limit)

    def _notes(self) -> list[str]:
        return [*self._lacks(), *self._fit(), *self.notes]

    def _shown(self) -> dict[Verdict, int]:
        """How many findings of each verdict to list. A cause stands in place of its effects."""
        if not self.causes:
            return _SHOWN
        return {Verdict.DIFFERENT: 5} if self.causes.differences_left else {}

    def _lacks(self) -> Iterator[str]:
        if self.missing_samples:
            count = len(self.missing_samples)
            numbers = listed(self.missing_samples)
            yield f"The printout lacks {count} of the rerun's {self.samples} results: {numbers}."
        lost: dict[int | None, list[str]] = {}
        for finding in self.findings:
            if finding.verdict == Verdict.MISSING:
                lost.setdefault(finding.sample, []).append(finding.quantity)
        for sample, quantities in list(lost.items())[:3]:
            yield f"Sample {sample} lacks {listed(quantities, 8)}."
        if len(lost) > 3:
            yield f"Numbers are missing from {len(lost)} samples in all."

    def _fit(self) -> Iterator[str]:
        if self.compared:
            title = MACHINES[self.machine].title if self.machine in MACHINES else "double precision"
            yield f"Arithmetic: {title} (--machine {self.machine})."
        if len(self.editions) > 1 and self.compared:
            tried = ", ".join(f"{count} under edition {name}" for name, count in self.editions.items())
            yield f"Differences: {tried}."


def _table(verdict: Verdict, findings: list[Finding], limit: int) -> Table:
    """Where there are too many, a few of each kind."""
    kinds = [finding.evidence.partition(";")[0] if verdict == Verdict.MISREAD else "" for finding in findings]
    alike = Counter(kinds)
    seen: Counter[str] = Counter()
    rows: list[tuple[Cell, ...]] = []
    for finding, kind in zip(findings, kinds, strict=True):
        seen[kind] += 1
        if len(rows) < limit and not (kind and alike[kind] > limit and seen[kind] > _ALIKE):
            printed = shorten(finding.printed, 40)
            rows.append(
                (finding.line, finding.sample, finding.quantity, printed, finding.rerun, finding.evidence)
            )
    more = f", {len(rows)} of {len(findings)}; --format json lists all" if len(rows) < len(findings) else ""
    headings = (
        "line",
        "sample",
        "quantity",
        "printout",
        "rerun",
        "evidence" * (verdict != Verdict.LAST_DIGIT),
    )
    return Table(headings, rows, WORDS[verdict].capitalize() + more)
