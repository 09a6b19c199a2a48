"""What is done with each job and each deck of an archive: a validation, a recovery or a rerun."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum

from aquadeck.outputs.files import whole_file
from aquadeck.outputs.stream import Output
from aquadeck.tasks.archive.contents import DeckRun, Workspace
from aquadeck.tasks.archive.listing import reason_of
from aquadeck.tasks.archive.pairing import Candidate, PrintedJob
from aquadeck.tasks.recover import recover
from aquadeck.tasks.validate import check_case, validate
from aquadeck.tasks.validate.causes import PageConstant, with_page_constants
from aquadeck.tasks.validate.report import Validation
from aquadeck.tasks.validate.verdicts import Verdict
from legacy_io.cards.text import Input, named
from legacy_io.ocr.transcription import PAGE_BREAK, Transcription
from legacy_io.printout.lines import read_printout
from models.core.provenance import AquadeckError
from models.core.wording import listed
from models.numerics.machines import DOUBLE

_MISPRINTS = 2  # so few differences are the page's own, even where they are in its input
_LEAST_TITLE_SHARE = 0.5  # on a page that OCR has damaged


class FileVerdict(StrEnum):
    """The worst first."""

    DIFFERS = "differs"
    FAULTY = "faulty"
    NOT_RECOVERED = "not recovered"
    RECOVERED = "recovered"
    RERUN = "rerun"
    AGREES = "agrees"
    USED = "used"  # of a database
    SKIPPED = "skipped"


@dataclass(frozen=True)
class Check:
    """What came of a job or a deck. `page` and `output` are files of the report."""

    verdict: FileVerdict
    cause: str = ""
    program: str | None = None
    run: DeckRun | None = None
    compared: int = 0
    different: int = 0
    machine: str | None = None
    constants: Sequence[PageConstant] = ()
    page: str | None = None
    output: str | None = None
    recovered_deck: str | None = None


def check_job(workspace: Workspace, job: PrintedJob) -> Check:
    decks = [
        (run.deck.file.path, run.deck.file.sha256, run.database and run.database.sha256)
        for run, *_ in job.candidates
    ]
    key = ("job", job.page.file.path, job.page.file.sha256, job.start, job.stop, decks)
    return workspace.store.remembered(
        key, lambda: _checked(workspace, job), lambda check: _is_written(workspace, check)
    )


def _checked(workspace: Workspace, job: PrintedJob) -> Check:
    try:
        fitting, nearest, likeness = [], "", 0.0
        for candidate in job.candidates:
            if candidate.likeness < likeness:  # than that of a deck which fits
                break
            validation = _validation(workspace, job, candidate.run)
            if objection := _objection(candidate, validation, job):
                nearest = nearest or f"The nearest deck is {candidate.run.deck.file.path}, but {objection}."
                continue
            fitting.append((validation, candidate.run))
            likeness = candidate.likeness
            if validation.ok:
                break
        if not fitting:
            return _recovered(workspace, job, nearest)
        validation, run = min(fitting, key=lambda pair: (not pair[0].ok, pair[0].counts[Verdict.DIFFERENT]))
        check = _reported(
            workspace, job, validation, FileVerdict.AGREES if validation.ok else FileVerdict.DIFFERS
        )
        database = f" It ran with the database {run.database.path}." if run.database else ""
        return replace(check, run=replace(run, samples=()), cause=(check.cause + database).strip())
    except Exception as error:  # one bad file never stops the rest
        return Check(FileVerdict.FAULTY, reason_of(error), job.programs[0])


def _validation(workspace: Workspace, job: PrintedJob, run: DeckRun) -> Validation:
    fixed = workspace.case(run.deck, run.database).settings.fixed if workspace.fix else ()
    return validate(
        workspace.source(run.deck.file, run.deck.is_scan),
        _lines_of(workspace, job),
        corrected=workspace.corrected,
        fix=fixed,
        machine=workspace.machine,
        **workspace.options_for(run.deck.program, run.database),
    )


def _lines_of(workspace: Workspace, job: PrintedJob) -> Input:
    page = job.page
    source = workspace.source(page.file, page.is_scan)
    if (job.start, job.stop) == (0, page.line_count):
        return source
    if isinstance(source, Transcription):  # its lines must stay where they are on the images
        kept = range(job.start, job.stop)
        return replace(
            source, lines=[line * (n in kept or line == PAGE_BREAK) for n, line in enumerate(source.lines)]
        )
    lines = workspace.lines(page.file)[job.start : job.stop]
    return named("\n".join(lines) + "\n", f"{page.file.path}, lines {job.start + 1}-{job.stop}")


def _objection(candidate: Candidate, validation: Validation, job: PrintedJob) -> str:
    """Why a deck that looks like the page's own is not."""
    is_damaged = (
        job.page.is_scan or validation.counts[Verdict.MISREAD] + validation.counts[Verdict.UNREADABLE] > 0
    )
    if candidate.title_share < (_LEAST_TITLE_SHARE if is_damaged else 1):
        return "its titles are others"
    if validation.ok:
        return ""
    different = [finding.quantity for finding in validation.findings if finding.verdict == Verdict.DIFFERENT]
    if not different:
        return "none of its results is on the page"
    inputs = [f"{cause.field} of sample {cause.sample}" for cause in validation.causes.inputs]
    inputs = inputs or [name for name in dict.fromkeys(different) if name in candidate.run.input_quantities]
    return f"its input is another ({listed(inputs, 3)})" if inputs and len(different) > _MISPRINTS else ""


def _recovered(workspace: Workspace, job: PrintedJob, nearest: str) -> Check:
    program = job.programs[0] if len(job.programs) == 1 else None
    try:
        recovery = recover(_lines_of(workspace, job), **workspace.options_for(program, None))
    except AquadeckError as error:
        return Check(
            FileVerdict.NOT_RECOVERED,
            f"No deck fits it, and it {reason_of(error)}. {nearest}".strip(),
            job.programs[0],
        )
    verdict = FileVerdict.RECOVERED if recovery.ok else FileVerdict.NOT_RECOVERED
    check = _reported(workspace, job, recovery.validation, verdict)
    return replace(
        check,
        cause=" ".join(
            filter(None, ["No deck fits it; one was rebuilt from the page.", check.cause, nearest])
        ),
        constants=check.constants or recovery.constants,
        output=_write(workspace, "recovered", _name_of(job), ".deck", [recovery.deck.encode()]),
        recovered_deck=recovery.deck,
    )


def _reported(workspace: Workspace, job: PrintedJob, validation: Validation, verdict: FileVerdict) -> Check:
    counts = validation.counts
    remarks = validation.causes.lines()
    if counts[Verdict.DIFFERENT] and verdict == FileVerdict.RECOVERED:
        remarks.append("It differs no more than the missing digits of the input allow.")
    elif counts[Verdict.DIFFERENT] and not remarks:
        differences = (finding for finding in validation.findings if finding.verdict == Verdict.DIFFERENT)
        first = next((finding for finding in differences if finding.rerun and finding.printed), None)
        example = f", as {first.quantity}: {first.printed} for {first.rerun}" if first else ""
        remarks.append(f"It differs in {counts[Verdict.DIFFERENT]} of its numbers{example}.")
    if validation.machine != DOUBLE:
        remarks.append(f"It is within the round-off of the machine {validation.machine}.")
    if counts[Verdict.MISREAD]:
        remarks.append(f"Probably misread: {counts[Verdict.MISREAD]} of its numbers.")
    if lost := validation.missing_samples:
        remarks.append(f"It lacks {len(lost)} of the deck's {validation.samples} results.")
    marked = [validation.to_html().encode(errors="replace")] if workspace.report_folder else []
    return Check(
        verdict,
        " ".join(remarks),
        validation.program,
        compared=validation.compared,
        different=counts[Verdict.DIFFERENT],
        machine=validation.machine,
        constants=validation.causes.constants,
        page=_write(workspace, "pages", _name_of(job), ".html", marked),
    )


def with_site_constants(
    workspace: Workspace, task: tuple[PrintedJob, Check, Sequence[tuple[str, Sequence[PageConstant]]]]
) -> Check:
    """Try the constants that other pages show on a page that differs."""
    job, check, learned = task
    if check.run is None:
        return check
    try:
        printout = read_printout(_lines_of(workspace, job), workspace.options.get("encoding"))
        for path, constants in learned:
            case = with_page_constants(workspace.case(check.run.deck, check.run.database), constants)
            if check_case(case, printout, workspace.machine).ok:
                names = listed([constant.name for constant in constants])
                return replace(
                    check, cause=f"{check.cause} It agrees with the constants of {path} ({names}).".strip()
                )
    except Exception as error:  # one bad file never stops the rest
        return replace(
            check, cause=f"{check.cause} Other pages' constants could not be tried: {reason_of(error)}."
        )
    return check


def rerun_deck(workspace: Workspace, run: DeckRun) -> Check:
    def rerun() -> Check:
        try:
            output = Output(workspace.case(run.deck, run.database))
            written = _write(workspace, "reruns", run.deck.file.path, ".out", output.printout(False))
        except Exception as error:  # one bad file never stops the rest
            return Check(FileVerdict.FAULTY, reason_of(error))
        cause, tally = "No page of it was found.", output.tally
        cause += f" It reads only with the database {run.database.path}." if run.database else ""
        cause += f" {tally.unsound} of its {tally.samples} results failed; {tally.first_cause}." * bool(
            tally.unsound
        )
        return Check(FileVerdict.RERUN, cause, output=written)

    key = ("rerun", run.deck.file.path, run.deck.file.sha256, run.database and run.database.sha256)
    return workspace.store.remembered(key, rerun, lambda check: _is_written(workspace, check))


def _name_of(job: PrintedJob) -> str:
    return job.page.file.path + f"-job-{job.number}" * (job.stop - job.start < job.page.line_count)


def _write(workspace: Workspace, folder: str, path: str, suffix: str, pieces: Iterable[bytes]) -> str | None:
    """Under a name that is safe in any file system and link, and that no other path gets."""
    if workspace.report_folder is None:
        sum(1 for _ in pieces)  # a rerun's tally needs them all
        return None
    plain = re.sub(r"[^A-Za-z0-9._-]+", "-", path)[-80:].lstrip(".-")
    name = f"{folder}/{plain}-{workspace.store.path(path).name[:8]}{suffix}"
    with whole_file(workspace.report_folder / name, make_folder=True) as file:
        file.writelines(pieces)
    return name


def _is_written(workspace: Workspace, check: Check) -> bool:
    folder = workspace.report_folder
    return all((folder / name).exists() for name in (check.page, check.output) if name and folder)
