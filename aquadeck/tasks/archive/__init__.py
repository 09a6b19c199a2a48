"""`validate FOLDER`: every deck of an archive paired with its pages, and each pair validated."""

import os
import shlex
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import cycle
from pathlib import Path, PurePosixPath
from typing import Literal, TypeVar

from aquadeck.inputs.reading import ReadOptions
from aquadeck.outputs.files import writing
from aquadeck.outputs.progress import with_progress
from aquadeck.registry import programs, refuse_unknown_quirks
from aquadeck.tasks.archive.checks import Check, FileVerdict, check_job, rerun_deck, with_site_constants
from aquadeck.tasks.archive.contents import Content, DeckRun, Kind, Workspace, identify, rerun_for_pairing
from aquadeck.tasks.archive.index import entries, write_index
from aquadeck.tasks.archive.listing import files_of
from aquadeck.tasks.archive.pairing import DeckIndex, PrintedJob
from aquadeck.tasks.archive.report import ArchiveValidation
from aquadeck.tasks.archive.store import open_store
from aquadeck.tasks.validate import refuse_unknown_machine
from aquadeck.tasks.validate.causes import PageConstant
from aquadeck.tasks.workers import KILLED, in_parallel
from aquadeck.version import __version__
from models.core.provenance import AquadeckError

Item = TypeVar("Item")
Answer = TypeVar("Answer")

_MOST_DATABASES = 6  # of one program, as each of its decks is run with each
_MOST_SITES = 5  # sets of constants that are tried on a page


def validate_archive(
    archive: str | os.PathLike[str],
    *,
    html: str | os.PathLike[str] | None = None,
    machine: str | None = None,
    edition: str | None = None,
    corrected: bool = False,
    fix: Iterable[str] | str = (),
    blanks: Literal["zero", "ignore"] = "zero",
    encoding: str | None = None,
) -> ArchiveValidation:
    """Pair the decks and pages of a folder, a zip or a tar by their content, and validate each pair.

    A page without a deck has one recovered, and a deck without a page is rerun. `html` names a folder,
    outside the archive, for the index and the marked pages. The other options are those of `validate`; an
    edition or a quirk is for the programs that have it. An interrupted call goes on where it stopped.
    """
    fixes = (fix,) if isinstance(fix, str) else tuple(fix)
    refuse_unknown_quirks(fixes)
    refuse_unknown_machine(machine)
    if edition is not None and not any(edition in program.editions for program in programs()):
        raise AquadeckError(f"no program has an edition {edition!r}")
    root, folder = Path(os.path.realpath(archive)), None if html is None else Path(os.path.realpath(html))
    if folder:
        refuse_inside(folder, archive)
        with writing(folder):
            folder.mkdir(parents=True, exist_ok=True)
    given = {
        "machine": machine,
        "edition": edition,
        "encoding": encoding,
        "blanks": blanks != "zero" and blanks,
    }
    flags = [word for name, value in given.items() if value for word in (f"--{name}", str(value))]
    flags += ["--corrected"] * corrected + [word for name in fixes for word in ("--fix", name)]
    with open_store(root, __version__, folder, flags) as store:
        options: ReadOptions = {"blanks": blanks, "encoding": encoding}
        workspace = Workspace(store, options, edition, corrected, fixes, machine, folder)
        if not (files := list(files_of(Path(archive), store))):
            raise AquadeckError(f"{archive} holds no files")
        contents = _each(
            "Reading", identify, workspace, files, lambda file: Content(file, Kind.OTHER, fault=KILLED)
        )
        command = ["aquadeck", "validate", str(archive), *flags, *["--html", str(html)] * (html is not None)]
        report = ArchiveValidation(
            _printable(archive),
            _printable(shlex.join(command)),
            entries(contents, *_checks(workspace, contents)),
        )
        if folder:
            write_index(report, folder)
    return report


def refuse_inside(output: str | os.PathLike[str], archive: str | os.PathLike[str]) -> None:
    if Path(os.path.realpath(output)).is_relative_to(os.path.realpath(archive)):
        raise AquadeckError(f"{output} is in the archive, which is never changed; name a place outside it")


def _printable(name: str | os.PathLike[str]) -> str:
    return os.fsencode(name).decode(errors="backslashreplace")


def _each(
    doing: str,
    step: Callable[[Workspace, Item], Answer],
    workspace: Workspace,
    items: Sequence[Item],
    if_killed: Callable[[Item], Answer],
) -> list[Answer]:
    return list(with_progress(in_parallel(partial(step, workspace), items, if_killed), len(items), doing))


def _checks(
    workspace: Workspace, contents: Sequence[Content]
) -> tuple[list[tuple[PrintedJob, Check]], dict[str, Check]]:
    """Of each job; and of each deck that has no page, by its path."""
    copies: dict[str | None, list[Content]] = defaultdict(list)
    databases: dict[str | None, dict[str | None, Content]] = defaultdict(dict)
    for content in contents:
        if content.holds == Kind.DECK:
            copies[content.file.sha256].append(content)
        elif content.holds == Kind.DATABASE and len(databases[content.program]) < _MOST_DATABASES:
            databases[content.program].setdefault(content.file.sha256, content)
    runs = [
        DeckRun(deck, database.file if database else None)
        for deck, *_ in copies.values()
        for database in (None, *databases[deck.program].values())
    ]
    runs = _each("Running decks", rerun_for_pairing, workspace, runs, lambda run: replace(run, fault=KILLED))
    index = DeckIndex([run for run in runs if not run.fault])
    jobs = [job for content in contents if content.holds == Kind.PRINTOUT for job in index.jobs(content)]
    jobs = _among_copies(jobs, copies)
    checks = _each("Validating", check_job, workspace, jobs, lambda _job: Check(FileVerdict.FAULTY, KILLED))
    checks = _with_learned_constants(workspace, jobs, checks)
    paired = {check.run.deck.file.path for check in checks if check.run}
    best = {run.deck.file.sha256: run for run in sorted(runs, key=lambda run: bool(run.fault))[::-1]}
    alone = [
        replace(best[sha256], deck=deck, samples=())
        for sha256, decks in copies.items()
        for deck in decks
        if deck.file.path not in paired
    ]
    reruns = _each("Rerunning", rerun_deck, workspace, alone, lambda _run: Check(FileVerdict.FAULTY, KILLED))
    unpaired = {run.deck.file.path: check for run, check in zip(alone, reruns, strict=True)}
    return list(zip(jobs, checks, strict=True)), unpaired


def _among_copies(
    jobs: Sequence[PrintedJob], copies: Mapping[str | None, Sequence[Content]]
) -> list[PrintedJob]:
    """Of decks with the same bytes, a page gets the one with its own name, or else each in turn."""

    def stem(content: Content) -> tuple[PurePosixPath, str]:
        path = PurePosixPath(content.file.path)
        return path.parent, path.name.partition(".")[0]

    by_name = {(sha256, stem(deck)): deck for sha256, decks in copies.items() for deck in decks}
    turns = {sha256: cycle(decks) for sha256, decks in copies.items()}
    chosen = []
    for job in jobs:
        checksums = dict.fromkeys(run.deck.file.sha256 for run, *_ in job.candidates)
        decks = {sha256: by_name.get((sha256, stem(job.page))) or next(turns[sha256]) for sha256 in checksums}
        candidates = [
            candidate._replace(
                run=replace(candidate.run, deck=decks[candidate.run.deck.file.sha256], samples=())
            )
            for candidate in job.candidates
        ]
        chosen.append(replace(job, page=replace(job.page, samples=()), candidates=candidates))
    return chosen


def _with_learned_constants(
    workspace: Workspace, jobs: Sequence[PrintedJob], checks: Sequence[Check]
) -> list[Check]:
    """A page that shows many of a site's constants may explain one that shows too little to tell."""
    learned: dict[str | None, dict[frozenset[str], tuple[str, Sequence[PageConstant]]]] = defaultdict(dict)
    for job, check in sorted(zip(jobs, checks, strict=True), key=lambda pair: -len(pair[1].constants)):
        if check.constants:
            names = frozenset(constant.name for constant in check.constants)
            learned[check.program].setdefault(names, (job.page.file.path, check.constants))
    tasks = {}
    for position, (job, check) in enumerate(zip(jobs, checks, strict=True)):
        others = [
            (path, constants)
            for path, constants in learned[check.program].values()
            if constants is not check.constants
        ]
        if check.verdict == FileVerdict.DIFFERS and others:
            tasks[position] = job, check, others[:_MOST_SITES]
    tried = _each(
        "Trying constants", with_site_constants, workspace, list(tasks.values()), lambda task: task[1]
    )
    explained = dict(zip(tasks, tried, strict=True))
    return [explained.get(position, check) for position, check in enumerate(checks)]
