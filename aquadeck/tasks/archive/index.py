"""The checks of an archive, gathered by file and written as static pages."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from aquadeck.outputs.files import whole_file
from aquadeck.registry import programs
from aquadeck.tasks.archive.checks import Check, FileVerdict
from aquadeck.tasks.archive.contents import Content, Kind
from aquadeck.tasks.archive.pairing import PrintedJob
from aquadeck.tasks.archive.report import ArchiveFile, ArchiveJob, ArchiveValidation
from aquadeck.version import __version__


def entries(
    contents: Iterable[Content], jobs: Iterable[tuple[PrintedJob, Check]], unpaired: Mapping[str, Check]
) -> list[ArchiveFile]:
    """`unpaired` holds the decks that have no page, by their paths."""
    found: dict[str, list[tuple[str | None, Check]]] = defaultdict(list)
    printed: dict[str, list[ArchiveJob]] = defaultdict(list)
    for job, check in jobs:
        page, deck = job.page.file.path, check.run.deck.file.path if check.run else None
        printed[page].append(_job(job, check, deck))
        found[page].append((deck, check))
        if deck:
            found[deck].append((page, check))
        if check.run and check.run.database:
            found[check.run.database.path].append((deck, Check(FileVerdict.USED)))
    for path, check in unpaired.items():
        found[path].append((None, check))
    return [_file(content, found[content.file.path], printed[content.file.path]) for content in contents]


def _job(job: PrintedJob, check: Check, deck: str | None) -> ArchiveJob:
    return ArchiveJob(
        job.start + 1,
        job.stop,
        check.program,
        deck,
        str(check.verdict),
        check.cause,
        check.compared,
        check.different,
        check.machine,
        [constant.to_dict() for constant in check.constants],
        check.page,
        check.output,
        check.recovered_deck,
    )


def _file(
    content: Content, checks: Sequence[tuple[str | None, Check]], jobs: list[ArchiveJob]
) -> ArchiveFile:
    partners = list(dict.fromkeys(partner for partner, _ in checks if partner))
    unchecked = (
        Check(FileVerdict.FAULTY, content.fault)
        if content.fault
        else Check(FileVerdict.SKIPPED, content.remark)
    )
    worst = min(
        (check for _, check in checks),
        key=lambda check: list(FileVerdict).index(check.verdict),
        default=unchecked,
    )
    return ArchiveFile(
        content.file.path,
        str(content.kind),
        (jobs[0].program if jobs else None) or content.program,
        partners[0] if partners else None,
        str(worst.verdict),
        worst.cause or "No page needs it." * (content.holds == Kind.DATABASE and not checks),
        content.file.sha256,
        content.file.size,
        partners,
        worst.page,
        worst.output,
        jobs,
    )


def write_index(report: ArchiveValidation, folder: Path) -> None:
    from aquadeck.outputs.html import render

    page = render(
        __file__,
        "index.html",
        report=report,
        version=__version__,
        labels={program.name: program.label for program in programs()},
        positions={file.path: position for position, file in enumerate(report.files, 1)},
    )
    for name, text in (
        ("index.json", report.to_json()),
        ("index.csv", report.to_csv()),
        ("index.html", page),
    ):
        with whole_file(folder / name) as file:
            file.write(text.encode(errors="replace"))
