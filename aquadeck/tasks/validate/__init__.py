"""`validate`: every number of an old printout beside the rerun of its deck."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Unpack

from aquadeck.inputs.loading import load
from aquadeck.inputs.reading import ReadOptions
from aquadeck.inputs.recognition import programs_shown
from aquadeck.outputs.stream import Output
from aquadeck.registry.program import Case
from aquadeck.tasks.validate.patterns import expose_patterns
from aquadeck.tasks.validate.report import Validation
from aquadeck.tasks.validate.rerun import Rerun
from aquadeck.tasks.validate.sections import Compared, Pair, compare_section, compare_stray
from aquadeck.tasks.validate.verdicts import Finding, Judgement, Verdict
from aquadeck.tasks.validate.vouching import vouch_for_input
from legacy_io.cards.text import Input, rereadable
from legacy_io.printout.lines import Printout, read_printout
from legacy_io.printout.matching import match_sections
from legacy_io.printout.numbers import value_of
from models.core.provenance import AquadeckError
from models.core.wording import listed

_LINES_FOR_EDITION = 3000


def validate(
    deck: Input,
    printout: Input,
    *,
    corrected: bool = False,
    fix: Iterable[str] | str = (),
    **options: Unpack[ReadOptions],
) -> Validation:
    """Rerun a deck, and compare every number with a printout of it, which may be a damaged scan.

    Unless `edition` names one, each edition of the program is tried, and the one that fits best is
    reported. The other options are those of `run`.
    """
    fix = [fix] if isinstance(fix, str) else list(fix)
    cases = [case.fixing(fix, corrected) for case in _editions(deck, options)]
    return _best_fit(cases, read_printout(printout, options.get("encoding")))


def _editions(deck: Input, options: ReadOptions) -> Iterator[Case]:
    again, database_again = rereadable(deck), rereadable(options.get("database"))
    case = load(again(), {**options, "database": database_again()})
    yield case
    for edition in case.program.editions if options.get("edition") is None else ():
        if edition != case.settings.edition:
            try:
                yield load(again(), {**options, "database": database_again(), "edition": edition})
            except AquadeckError:  # the deck is not one that this edition can read
                continue


def _best_fit(cases: Sequence[Case], scan: Printout) -> Validation:
    """A long printout's first pages are enough to tell its edition."""
    is_long = len(cases) > 1 and len(scan.lines) > _LINES_FOR_EDITION
    start = replace(scan, lines=scan.lines[:_LINES_FOR_EDITION]) if is_long else scan
    reruns = (Rerun(case) for case in cases)
    editions: dict[str, int] = {}

    def tried(rerun: Rerun) -> tuple[Validation, Rerun]:
        validation = check(rerun, start)
        editions[validation.edition] = validation.counts[Verdict.DIFFERENT]
        return validation, rerun

    best, rerun = min(map(tried, reruns), key=lambda pair: _misfit(pair[0]))
    if is_long:
        best = check(rerun, scan)
        best.notes.append(f"The editions were tried on the first {_LINES_FOR_EDITION:,} lines.")
    return replace(best, editions=editions)


def _misfit(validation: Validation) -> tuple[int, ...]:
    counts = validation.counts
    return not validation.ok, counts[Verdict.DIFFERENT], -counts[Verdict.IDENTICAL], counts[Verdict.MISSING]


def check(rerun: Rerun, scan: Printout) -> Validation:
    found = rerun.echo.sections(scan.lines)
    matching = match_sections(scan.lines, found, rerun.lines, rerun.sections)
    parts = [compare_section(scan, spans, rerun, rerun.sections[n]) for n, spans in matching.shown.items()]
    _excuse_round_off(parts, rerun)
    vouch_for_input(parts, rerun)
    expose_patterns(parts, rerun)
    headings = {section.start for section in found if section.heading}
    parts += [compare_stray(scan, span, span.start in headings) for span in matching.strays]

    counts = Counter(pair.judgement.verdict for part in parts for pair in part.pairs)
    counts[Verdict.IDENTICAL] += sum(rerun.count(line) for part in parts for line in part.same_lines)
    absent = [section for n, section in enumerate(rerun.sections) if n not in matching.shown]
    counts[Verdict.MISSING] += sum(
        rerun.count(n) for section in absent for n in range(section.start, section.stop)
    )
    of_results = [
        part for part in parts if part.section and part.section.heading not in ("", rerun.echo.opens_job)
    ]
    shown = {rerun.samples[n] for part in of_results for n in part.lines if rerun.count(n)}
    shown |= {rerun.samples[part.section.start] for part in of_results if part.section}
    has_result = any(_confirms_a_result(part, rerun) for part in of_results)

    notes = [] if matching.in_order else ["The printout's samples are in another order than the deck's."]
    if others := sorted(line + 1 for part in parts for line in part.other_lines):
        notes.append(
            f"Taken for other text, and not compared: line{'s' * (len(others) > 1)} {listed(others)}."
        )
    if not has_result or counts[Verdict.DIFFERENT]:
        notes += _why_nothing_fits(rerun, scan, has_result)
    head = Output(rerun.case).head()
    return Validation(
        ok=has_result and not counts[Verdict.DIFFERENT],
        program=head["program"],
        edition=head["edition"],
        corrected=head["corrected"],
        deck=head["source"],
        printout=scan.name,
        editions={head["edition"]: counts[Verdict.DIFFERENT]},
        counts={str(verdict): counts[verdict] for verdict in Verdict},
        samples=len(set(rerun.samples)),
        missing_samples=sorted(set(rerun.samples) - shown),
        notes=notes,
        warnings=[*map(str, scan.notices), *rerun.warnings],
        findings=[
            _finding(pair, part, rerun)
            for part in parts
            for pair in sorted(
                part.pairs, key=lambda pair: pair.found.line if pair.found else len(scan.lines)
            )
            if pair.judgement.verdict != Verdict.IDENTICAL
        ],
    )


def _excuse_round_off(parts: Sequence[Compared], rerun: Rerun) -> None:
    for pair in (pair for part in parts for pair in part.pairs if not pair.agrees):
        if (
            pair.found
            and pair.printed
            and pair.printed.name
            and (size := rerun.echo.round_off(pair.printed.name))
        ):
            values = (value_of(one.number.text) for one in (pair.found, pair.printed))
            if all(value is not None and abs(value) < size for value in values):
                pair.judgement = Judgement(Verdict.ROUND_OFF)


def _confirms_a_result(part: Compared, rerun: Rerun) -> bool:
    """Headings, zeros and the echo of the input agree with many a wrong deck."""
    cells = [pair.printed for pair in part.pairs if pair.printed and pair.agrees]
    cells += [cell for line in part.same_lines for cell in rerun.printed(line)]
    texts = Counter(cell.number.text for cell in cells)
    return any(
        cell.name
        and cell.number.is_real
        and value_of(cell.number.text)
        and texts[cell.number.text] <= 2
        and not rerun.is_input(cell)
        for cell in cells
    )


def _why_nothing_fits(rerun: Rerun, scan: Printout, has_result: bool) -> Iterator[str]:
    if not scan.lines:
        yield "The printout is empty."
    elif not has_result:
        yield "No computed result of the rerun was found on the printout."
    for name in list(programs_shown(scan))[:1]:
        if name != rerun.case.program.name:
            yield f"The printout looks like {name.upper()}'s."


def _finding(pair: Pair, part: Compared, rerun: Rerun) -> Finding:
    found, printed = pair.found, pair.printed
    line = printed.line if printed else part.section.start if part.section and rerun.lines else None
    if printed and printed.name:
        quantity = " ".join(filter(None, printed.name))
    else:
        quantity = (found.number.lead or found.number.label)[-30:] if found else ""
    return Finding(
        pair.judgement.verdict,
        None if line is None else rerun.samples[line],
        quantity,
        found.line + 1 if found else None,
        found.number.text if found else "",
        printed.number.text if printed else "",
        pair.judgement.evidence,
    )
