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
from aquadeck.tasks.validate.causes import as_printed, find_causes
from aquadeck.tasks.validate.inputs import check_misread_inputs
from aquadeck.tasks.validate.legibility import apply_doubts, is_verbatim, mend_confusions, refuse_excuses
from aquadeck.tasks.validate.patterns import expose_patterns
from aquadeck.tasks.validate.report import Validation
from aquadeck.tasks.validate.rerun import Rerun
from aquadeck.tasks.validate.round_off import allow_for_machine, excuse_noise
from aquadeck.tasks.validate.sections import Compared, Pair, compare_section, compare_stray
from aquadeck.tasks.validate.verdicts import Finding, Verdict
from legacy_io.cards.text import Input, rereadable
from legacy_io.printout.lines import Printout, read_printout
from legacy_io.printout.matching import match_sections
from legacy_io.printout.numbers import value_of
from models.core.provenance import AquadeckError
from models.core.wording import listed
from models.numerics.machines import DOUBLE, MACHINE_NAMES

_LINES_FOR_EDITION = 3000


def validate(
    deck: Input,
    printout: Input,
    *,
    corrected: bool = False,
    fix: Iterable[str] | str = (),
    machine: str | None = None,
    **options: Unpack[ReadOptions],
) -> Validation:
    """Rerun a deck, and compare every number with a printout of it, which may be damaged text or a scan.

    Unless `edition` names one, each edition of the program is tried, and the one that fits best is
    reported. Likewise for `machine`, whose round-off is allowed for: "ibm360", "icl1900", "prime", "ieee"
    or "double". The other options are those of `run`.
    """
    if machine not in (None, *MACHINE_NAMES):
        raise AquadeckError(f"there is no machine {machine!r}; choose from {', '.join(MACHINE_NAMES)}")
    fix = [fix] if isinstance(fix, str) else list(fix)
    cases = [case.fixing(fix, corrected) for case in _editions(deck, options)]
    page = read_printout(printout, options.get("encoding"))
    case, editions, validation = _best_edition(cases, page, machine)
    if validation.counts[Verdict.DIFFERENT]:
        validation = _with_causes(validation, case, page, machine)
    return replace(validation, editions=editions)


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


def _check_case(case: Case, printout: Printout, machine: str | None) -> Validation:
    case, notes = as_printed(case, printout)
    validation = check(Rerun(case), printout, machine)
    validation.notes.extend(notes)
    return validation


def _best_edition(
    cases: Sequence[Case], printout: Printout, machine: str | None
) -> tuple[Case, dict[str, int], Validation]:
    """Also the differences under each. A long printout's first pages are enough to tell its edition."""
    is_long = len(cases) > 1 and len(printout.lines) > _LINES_FOR_EDITION
    start = replace(printout, lines=printout.lines[:_LINES_FOR_EDITION]) if is_long else printout
    tried = [(_check_case(case, start, machine), case) for case in cases]
    best, case = min(tried, key=lambda pair: _misfit(pair[0]))
    editions = {validation.edition: validation.counts[Verdict.DIFFERENT] for validation, _ in tried}
    if is_long:
        best = _check_case(case, printout, machine)
        best.notes.append(f"The editions were tried on the first {_LINES_FOR_EDITION:,} lines.")
    return case, editions, best


def _with_causes(validation: Validation, case: Case, printout: Printout, machine: str | None) -> Validation:
    """A cause can hide the machine or mimic one, so the rerun that comes closest decides which it was."""
    misfits = {_misfit(validation): validation.machine}

    def check_other(other: Case) -> Validation:
        outcome = check(Rerun(other), printout, machine)
        misfits.setdefault(_misfit(outcome), outcome.machine)
        return outcome

    causes = find_causes(case, printout, check_other, validation)
    if causes and (closest := misfits[min(misfits)]) != validation.machine:
        again = _check_case(case, printout, closest)
        if differences := again.counts[Verdict.DIFFERENT]:
            validation, causes = again, replace(causes, differences=differences)
    return replace(validation, causes=causes)


def _misfit(validation: Validation) -> tuple[int, ...]:
    counts = validation.counts
    return not validation.ok, counts[Verdict.DIFFERENT], -counts[Verdict.IDENTICAL], counts[Verdict.MISSING]


def check(rerun: Rerun, printout: Printout, machine: str | None = None) -> Validation:
    found = rerun.echo.sections(printout.lines)
    matching = match_sections(printout.lines, found, rerun.lines, rerun.sections)
    parts = [
        compare_section(printout, spans, rerun, rerun.sections[n]) for n, spans in matching.shown.items()
    ]
    machine = _weigh_excuses(parts, rerun, printout, machine)
    headings = {section.start for section in found if section.heading}
    strays = [compare_stray(printout, span, span.start in headings) for span in matching.strays]
    if printout.transcription:
        apply_doubts((pair for part in strays for pair in part.pairs), printout)
    parts += strays

    counts = Counter(pair.judgement.verdict for part in parts for pair in part.pairs)
    counts[Verdict.IDENTICAL] += sum(rerun.counts[line] for part in parts for line in part.same_lines)
    absent = [section for n, section in enumerate(rerun.sections) if n not in matching.shown]
    counts[Verdict.MISSING] += sum(
        rerun.counts[n] for section in absent for n in range(section.start, section.stop)
    )
    of_results = [
        part for part in parts if part.section and part.section.heading not in ("", rerun.echo.opens_job)
    ]
    shown = {rerun.samples[n] for part in of_results for n in part.lines if rerun.counts[n]}
    shown |= {rerun.samples[part.section.start] for part in of_results if part.section}
    has_result = any(_confirms_a_result(part, rerun) for part in of_results)

    notes = [] if matching.in_order else ["The printout's samples are in another order than the deck's."]
    if others := sorted(line + 1 for part in parts for line in part.other_lines):
        notes.append(
            f"Taken for other text, and not compared: line{'s' * (len(others) > 1)} {listed(others)}."
        )
    if machine != DOUBLE and not rerun.case.program.machines:
        notes.append(
            f"{rerun.case.program.label} computed in double precision, so no round-off is allowed for."
        )
    if not has_result or counts[Verdict.DIFFERENT]:
        notes += _why_nothing_fits(rerun, printout, has_result)
    head = Output(rerun.case).head()
    return Validation(
        ok=has_result and not counts[Verdict.DIFFERENT],
        program=head["program"],
        edition=head["edition"],
        machine=machine,
        corrected=head["corrected"],
        deck=head["source"],
        printout=printout.name,
        editions={head["edition"]: counts[Verdict.DIFFERENT]},
        counts={str(verdict): counts[verdict] for verdict in Verdict},
        samples=len(set(rerun.samples)),
        missing_samples=sorted(set(rerun.samples) - shown),
        notes=notes,
        warnings=[*map(str, printout.notices), *rerun.warnings],
        findings=[
            _finding(pair, part, rerun)
            for part in parts
            for pair in sorted(
                part.pairs, key=lambda pair: pair.found.line if pair.found else len(printout.lines)
            )
            if pair.judgement.verdict != Verdict.IDENTICAL
        ],
    )


def _weigh_excuses(parts: Sequence[Compared], rerun: Rerun, printout: Printout, machine: str | None) -> str:
    """Decide, from the page as a whole, what is round-off and what is misread. Returns the machine."""
    pairs = [pair for part in parts for pair in part.pairs if pair.judgement.verdict != Verdict.IDENTICAL]
    is_own_file = is_verbatim(parts, rerun, printout)
    excuse_noise(pairs, rerun)
    if printout.transcription:
        apply_doubts(pairs, printout)
    elif not is_own_file:
        mend_confusions(pairs)
    machine = allow_for_machine(pairs, rerun, machine)
    if is_own_file and machine != DOUBLE and rerun.case.program.machines:
        refuse_excuses(pairs)
    check_misread_inputs(parts, rerun)
    expose_patterns(parts, rerun)
    return machine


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


def _why_nothing_fits(rerun: Rerun, printout: Printout, has_result: bool) -> Iterator[str]:
    if not printout.lines:
        yield "The printout is empty."
    elif not has_result:
        yield "No computed result of the rerun was found on the printout."
    for name in list(programs_shown(printout))[:1]:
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
