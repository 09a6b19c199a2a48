"""`validate`: every number of an old printout beside the rerun of its deck."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Unpack

from aquadeck.inputs.loading import load
from aquadeck.inputs.reading import ReadOptions
from aquadeck.registry.program import Case
from aquadeck.tasks.validate.abridging import LongPrintout
from aquadeck.tasks.validate.causes import as_printed, find_causes
from aquadeck.tasks.validate.checking import check
from aquadeck.tasks.validate.report import Validation
from aquadeck.tasks.validate.rerun import Rerun
from aquadeck.tasks.validate.verdicts import Verdict
from legacy_io.cards.text import Input, rereadable
from legacy_io.printout.lines import Printout, read_printout
from legacy_io.printout.long_file import long_file
from models.core.provenance import AquadeckError, InputError
from models.numerics.machines import MACHINE_NAMES

__all__ = ["Validation", "check", "check_case", "refuse_unknown_machine", "validate"]

_LINES_FOR_EDITION = 3000
_LINES_FOR_EVERY_EDITION = 600  # on a longer printout, the first that fits is taken
_FEW = 0.1  # differences for each identical number, if the pages are of the same samples
_FAR_FEWER = 0.25  # of the differences, that another bundled database must leave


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
    refuse_unknown_machine(machine)
    fix = [fix] if isinstance(fix, str) else list(fix)
    again, database_again = rereadable(deck), rereadable(options.get("database"))

    def loaded(**changes: Unpack[ReadOptions]) -> Case:
        return load(again(), {**options, "database": database_again(), **changes}).fixing(fix, corrected)

    first = loaded()
    program, file = first.program, long_file(printout, options.get("encoding"))
    page = file.start() if file else read_printout(printout, options.get("encoding"))
    echo = program.load_echo()
    if file and echo.relative and echo.relative.made(page.lines):  # no line of it is as the rerun's
        file, page = None, read_printout(printout, options.get("encoding"))
    long = LongPrintout(file, echo) if file else None

    def cases() -> Iterator[Case]:
        yield first
        for edition in program.editions if options.get("edition") is None else ():
            if edition != first.settings.edition:
                with suppress(AquadeckError):  # the deck is not one that this edition can read
                    yield loaded(edition=edition)

    if options.get("edition") is None and len(program.editions) > 1:
        case, editions, validation = _best_edition(cases, page, machine, long)
    else:
        case, validation = first, check_case(first, page, machine, long=long)
        editions = validation.editions
    for database in program.databases if options.get("database") is None else ():
        if differences := validation.counts[Verdict.DIFFERENT]:
            with suppress(AquadeckError):
                other = loaded(database=database, edition=validation.edition)
                outcome = check_case(other, page, machine, long=long)
                if outcome.counts[Verdict.DIFFERENT] < _FAR_FEWER * differences:
                    outcome.notes.append(
                        f"The page fits another of the bundled databases (--database {database})."
                    )
                    case, editions, validation = other, outcome.editions, outcome
    if validation.counts[Verdict.DIFFERENT]:
        try:
            validation = _with_causes(validation, case, page, machine, long)
        except InputError:  # too much of a long printout differs from a trial
            validation.notes.append("The printout is too long to seek a cause in; split it.")
    return replace(validation, editions=editions)


def refuse_unknown_machine(machine: str | None) -> None:
    if machine not in (None, *MACHINE_NAMES):
        raise AquadeckError(f"there is no machine {machine!r}; choose from {', '.join(MACHINE_NAMES)}")


def check_case(
    case: Case,
    printout: Printout,
    machine: str | None,
    lines: int | None = None,
    long: LongPrintout | None = None,
) -> Validation:
    """With `long`, the printout is only its start."""
    case, notes = as_printed(case, printout)
    validation = long.check(case, machine) if long else check(Rerun(case, lines), printout, machine)
    validation.notes.extend(notes)
    return validation


def _best_edition(
    cases: Callable[[], Iterator[Case]], printout: Printout, machine: str | None, long: LongPrintout | None
) -> tuple[Case, dict[str, int], Validation]:
    """Also the differences under each. A long printout's first pages are enough to tell its edition."""
    is_long = bool(long) or len(printout.lines) > _LINES_FOR_EDITION
    start = replace(printout, lines=printout.lines[:_LINES_FOR_EDITION]) if is_long else printout
    # Those pages are most likely of the deck's first samples.
    for lines in (2 * _LINES_FOR_EDITION, None) if is_long else (None,):
        tried: list[tuple[Validation, Case]] = []
        for case in cases():
            # Trials take long, so another machine is sought only for an edition that comes closer.
            closest = min((validation for validation, _ in tried), key=_misfit, default=None)
            validation = check_case(case, start, closest.machine if closest else machine, lines)
            if closest and not (machine or closest.ok) and _misfit(validation) < _misfit(closest):
                validation = check_case(case, start, None, lines)
            tried.append((validation, case))
            if len(printout.lines) > _LINES_FOR_EVERY_EDITION and _is_whole(validation):
                break
        best, case = min(tried, key=lambda pair: _misfit(pair[0]))
        if best.ok or (long and best.counts[Verdict.DIFFERENT] < _FEW * best.counts[Verdict.IDENTICAL]):
            break
    editions = {validation.edition: validation.counts[Verdict.DIFFERENT] for validation, _ in tried}
    if is_long:
        best = check_case(case, printout, machine, long=long)
        best.notes.append(f"The editions were tried on the first {_LINES_FOR_EDITION:,} lines.")
    return case, editions, best


def _is_whole(validation: Validation) -> bool:
    """Whether it agrees, and lacks no number but where it breaks off."""
    lacking = {finding.sample for finding in validation.findings if finding.verdict == Verdict.MISSING}
    return validation.ok and len(lacking) <= 1


def _with_causes(
    validation: Validation, case: Case, printout: Printout, machine: str | None, long: LongPrintout | None
) -> Validation:
    """A cause can hide the machine or mimic one, so the rerun that comes closest decides which it was."""
    misfits = {_misfit(validation): validation.machine}

    def check_other(other: Case) -> Validation:
        outcome = long.check(other, machine) if long else check(Rerun(other), printout, machine)
        misfits.setdefault(_misfit(outcome), outcome.machine)
        return outcome

    causes = find_causes(case, printout, check_other, validation)
    if causes and (closest := misfits[min(misfits)]) != validation.machine:
        again = check_case(case, printout, closest, long=long)
        if differences := again.counts[Verdict.DIFFERENT]:
            validation, causes = again, replace(causes, differences=differences)
    return replace(validation, causes=causes)


def _misfit(validation: Validation) -> tuple[int, ...]:
    counts = validation.counts
    return not validation.ok, counts[Verdict.DIFFERENT], -counts[Verdict.IDENTICAL], counts[Verdict.MISSING]
