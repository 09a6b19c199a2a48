"""One rerun against one printout."""

from collections import Counter
from collections.abc import Iterator, Sequence

from aquadeck.inputs.recognition import programs_shown
from aquadeck.outputs.stream import Output
from aquadeck.tasks.validate.causes.relatives import ComparedByName, compare_by_name
from aquadeck.tasks.validate.inputs import check_misread_inputs
from aquadeck.tasks.validate.legibility import apply_doubts, is_verbatim, mend_confusions, refuse_excuses
from aquadeck.tasks.validate.marks import MarkedPrintout
from aquadeck.tasks.validate.names import compare_names, has_garbled_name
from aquadeck.tasks.validate.pairs import Compared, Pair
from aquadeck.tasks.validate.patterns import expose_patterns
from aquadeck.tasks.validate.report import Validation
from aquadeck.tasks.validate.rerun import Rerun
from aquadeck.tasks.validate.round_off import allow_for_machine
from aquadeck.tasks.validate.sections import compare_section, compare_stray
from aquadeck.tasks.validate.verdicts import Finding, Verdict
from legacy_io.printout.lines import Printout
from legacy_io.printout.matching import match_sections
from legacy_io.printout.numbers import value_of
from models.core.wording import listed
from models.numerics.machines import DOUBLE

OTHER_ORDER = "The printout's samples are in another order than the deck's."


def check(rerun: Rerun, printout: Printout, machine: str | None = None) -> Validation:
    if by_name := compare_by_name(rerun.case, printout):
        return _of_later_program(by_name, rerun, printout)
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

    notes = [] if matching.in_order else [OTHER_ORDER]
    if others := sorted(printout.line_number(line) for part in parts for line in part.other_lines):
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
        marked=MarkedPrintout(printout, rerun, parts),
        corrected=head["corrected"],
        deck=head["source"],
        printout=printout.name,
        editions={head["edition"]: counts[Verdict.DIFFERENT]},
        counts={str(verdict): counts[verdict] for verdict in Verdict},
        samples=len(set(rerun.samples)) + rerun.left_out,
        missing_samples=sorted(set(rerun.samples) - shown),
        notes=notes,
        warnings=[*map(str, printout.notices), *rerun.warnings],
        findings=[
            _finding(pair, part, rerun, printout)
            for part in parts
            for pair in sorted(
                part.pairs, key=lambda pair: pair.found.line if pair.found else len(printout.lines)
            )
            if pair.judgement.verdict != Verdict.IDENTICAL
        ],
    )


def _of_later_program(compared: ComparedByName, rerun: Rerun, printout: Printout) -> Validation:
    """It is no page of the program, and so never agrees."""
    head = Output(rerun.case).head()
    return Validation(
        ok=False,
        program=head["program"],
        edition=head["edition"],
        corrected=head["corrected"],
        deck=head["source"],
        printout=printout.name,
        editions={head["edition"]: compared.counts[Verdict.DIFFERENT]},
        counts=compared.counts,
        samples=len(set(rerun.samples)),
        missing_samples=sorted(set(rerun.samples))[compared.samples :],
        notes=compared.notes,
        warnings=[*map(str, printout.notices), *rerun.warnings],
        findings=compared.findings,
        marked=MarkedPrintout(printout, rerun, []),
    )


def _weigh_excuses(parts: Sequence[Compared], rerun: Rerun, printout: Printout, machine: str | None) -> str:
    """Decide, from the page as a whole, what is round-off and what is misread. Returns the machine."""
    pairs = [pair for part in parts for pair in part.pairs if pair.judgement.verdict != Verdict.IDENTICAL]
    is_own_file = is_verbatim(parts, rerun, printout)
    is_own_file &= not any(has_garbled_name(part, rerun) for part in parts)
    if printout.transcription:
        apply_doubts(pairs, printout)
    elif not is_own_file:
        mend_confusions(pairs)
    machine = allow_for_machine(pairs, rerun, machine)
    if is_own_file and machine != DOUBLE and rerun.case.program.machines:
        refuse_excuses(pairs)
    check_misread_inputs(parts, rerun)
    expose_patterns(parts, rerun)
    for part in parts:
        compare_names(part, rerun, is_own_file)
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


def _finding(pair: Pair, part: Compared, rerun: Rerun, printout: Printout) -> Finding:
    found, printed = pair.found, pair.printed
    line = printed.line if printed else part.section.start if part.section and rerun.lines else None
    if printed and printed.name:
        quantity = printed.quantity
    else:
        quantity = (found.number.lead or found.number.label)[-30:] if found else ""
    return Finding(
        pair.judgement.verdict,
        None if line is None else rerun.samples[line],
        quantity,
        printout.line_number(found.line) if found else None,
        found.number.text if found else "",
        printed.number.text if printed else "",
        pair.judgement.evidence,
    )
