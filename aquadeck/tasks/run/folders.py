"""Many decks in one call: finding them, naming their outputs, and running them on all cores."""

import multiprocessing
import os
import signal
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from itertools import repeat
from pathlib import Path

from aquadeck.outputs.display import Table
from aquadeck.outputs.files import discard_partial_files, whole_file
from aquadeck.tasks.run.delivery import (
    SUFFIXES,
    Message,
    Report,
    Request,
    refusal,
    report_of,
    write_side_files,
)
from models.core.provenance import AquadeckError


def find_decks(arguments: Sequence[str], output: Path | None) -> list[Path]:
    """The named files, and those in the named folders that are neither hidden nor in the output folder."""
    decks: list[Path] = []
    skipped = output.resolve() if output else None
    for argument in map(Path, arguments):
        if not argument.is_dir():
            decks.append(argument)
            continue
        found = []
        for folder, folders, names in os.walk(argument, onerror=_refuse_folder):
            folders[:] = [
                name for name in folders if name[0] != "." and Path(folder, name).resolve() != skipped
            ]
            # A broken link stays in, to be reported; a pipe or a device would never end.
            paths = (Path(folder, name) for name in names if name[0] != ".")
            found += [path for path in paths if path.is_file() or not path.exists()]
        if not found:
            raise AquadeckError(f"{argument} holds no files")
        decks += sorted(found)
    return list(dict.fromkeys(decks))


def _refuse_folder(error: OSError) -> None:
    raise AquadeckError(f"{error.filename} cannot be read: {(error.strerror or '').lower()}")


def run_into_folder(
    arguments: Sequence[str], decks: Sequence[Path], folder: Path, request: Request
) -> Iterator[Report]:
    """Each deck's output keeps its whole name and its subfolder, so that no two collide."""
    roots = [path if path.is_dir() else path.parent for path in map(_absolute, arguments)]
    root = os.path.commonpath(roots)
    targets = [folder / f"{_absolute(deck).relative_to(root)}{SUFFIXES[request.format]}" for deck in decks]
    inputs = {deck.resolve() for deck in decks}
    if clash := next((target for target in targets if target.resolve() in inputs), None):
        raise AquadeckError(f"{clash} is an input, and will not be overwritten; choose another folder")
    workers = min(len(decks), _cores())
    if workers == 1:
        yield from map(_run_one, decks, targets, repeat(request))
        return
    with ProcessPoolExecutor(workers, initializer=_prepare_worker) as pool:
        try:
            yield from pool.map(_run_one, decks, targets, repeat(request))
        except BrokenProcessPool:
            raise AquadeckError("a worker process was killed, perhaps for lack of memory") from None
        except BaseException:
            for worker in multiprocessing.active_children():
                worker.terminate()
            raise


def _absolute(path: str | Path) -> Path:
    return Path(os.path.abspath(path))  # noqa: PTH100 - resolving would follow links out of the archive


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else min(os.cpu_count() or 1, 61)


def _prepare_worker() -> None:
    def leave(*_details: object) -> None:
        discard_partial_files()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the main process answers Ctrl-C for all
    signal.signal(signal.SIGTERM, leave)


def _run_one(deck: Path, target: Path, request: Request) -> Report:
    inputs = [deck, request.options.get("database")]
    try:
        run = request.start(deck)
        with whole_file(target, inputs, make_folder=True) as file:
            file.writelines(request.pieces([run]))
        if request.side_files:
            write_side_files(run, target, inputs)
    except AquadeckError as error:
        report = refusal(str(deck), error)
        if target.exists():
            report.messages.append(
                Message("warning", f"{target} is from an earlier run, and is left as it was")
            )
        return report
    return report_of(run)


def summary(reports: Sequence[Report]) -> str:
    rows = [
        (report.name, report.program, report.results, report.outcome, report.reason) for report in reports
    ]
    ran, unsound, faulty = (sum(report.status == status for report in reports) for status in (0, 1, 2))
    counts = f"{ran} ran, {unsound} ran with unsound samples, {faulty} had input errors"
    return f"{Table(('file', 'program', 'results', 'outcome', 'why'), rows).text()}\n{counts}\n"
