"""The page of a later program, which has the same quantities in another layout and with other digits."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from aquadeck.registry.program import Case
from aquadeck.tasks.validate.verdicts import Finding, Verdict
from legacy_io.printout.echo import NamedNumber, sheet_of
from legacy_io.printout.lines import Printout
from legacy_io.printout.numbers import last_place, value_of

_NEAR = 0.01  # of a value, or in a logarithm


class ComparedByName(NamedTuple):
    samples: int
    counts: dict[str, int]
    findings: list[Finding]
    notes: list[str]


def relative_numbers(case: Case, printout: Printout) -> list[list[NamedNumber]] | None:
    """Each sample's numbers, with their lines in the file. None for a page of the program itself."""
    echo = case.program.load_echo()
    if not (echo.relative and echo.relative.made(printout.lines)):
        return None
    system = case.program.system_for(case.settings)
    return [
        [
            number._replace(line=section.start + number.line + 1)
            for number in echo.relative.numbers(sheet_of(section, printout.lines, printout.raw), system)
        ]
        for section in echo.sections(printout.lines)
        if section.heading
    ]


def compare_by_name(case: Case, printout: Printout) -> ComparedByName | None:
    """Each number of such a page against the rerun's, rounded to the page's digits. Samples go by order."""
    relative = case.program.load_echo().relative
    if not relative or (samples := relative_numbers(case, printout)) is None:
        return None
    reruns = (numbers for results in case.solve() for numbers in case.program.page(results).numbers())
    findings = [
        finding
        for sample, numbers in enumerate(samples, 1)
        for finding in _judged(sample, numbers, next(reruns, {}))
    ]
    counts = Counter(finding.verdict for finding in findings)
    different = [finding for finding in findings if finding.verdict == Verdict.DIFFERENT]
    kinds = Counter(finding.evidence for finding in different)
    notes = [
        f"The page is of {relative.name}, a later program. Its numbers are compared by name, to its digits."
    ]
    notes += [f"Of those that differ, {count} are {kind}." for kind, count in kinds.most_common()]
    return ComparedByName(
        len(samples),
        {str(verdict): counts[verdict] for verdict in Verdict},
        [finding for finding in findings if finding.verdict != Verdict.IDENTICAL],
        notes,
    )


def _judged(
    sample: int, numbers: list[NamedNumber], rerun: dict[tuple[str, str, str], float]
) -> Iterator[Finding]:
    for line, text, name, reason in numbers:
        value, ours = value_of(text), rerun.get(name) if name else None
        quantity = name.words if name else ""
        if value is None or ours is None:
            evidence = reason or "not printed by the rerun"
            yield Finding(Verdict.DIFFERENT, sample, quantity, line, text, "", evidence)
            continue
        off, has_exponent = abs(ours - float(value)), "E" in text
        units = off / float(last_place(value))
        verdict = (
            Verdict.IDENTICAL if units <= 0.501 else Verdict.LAST_DIGIT if units < 1.5 else Verdict.DIFFERENT
        )
        is_near = off <= _NEAR * (1 if "log" in quantity or "index" in quantity else abs(ours))
        evidence = "within 1 %, or 0.01 in a logarithm" if is_near else "further off"
        digits = len(text.partition(".")[2].partition("E")[0])
        shown = f"{ours:.{digits}{'E' if has_exponent else 'f'}}"
        yield Finding(verdict, sample, quantity, line, text, shown, evidence * (verdict == Verdict.DIFFERENT))
