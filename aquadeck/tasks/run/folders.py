"""Many decks in one call: finding them, naming their outputs, and running them on all cores."""

import os
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

from aquadeck.outputs.display import Table
from aquadeck.outputs.files import is_folder, whole_file
from aquadeck.tasks.run.delivery import (
    SUFFIXES,
    Request,
    RunReport,
    refusal,
    report_of,
    write_side_files,
)
from aquadeck.tasks.workers import KILLED, in_parallel
from models.core.provenance import AquadeckError


def find_decks(arguments: Sequence[str], output: Path | None) -> list[Path]:
    """The named files, and those in the named folders that are neither hidden nor in the output folder."""
    decks: list[Path] = []
    skipped = os.path.realpath(output) if output else None
    for argument in map(Path, arguments):
        if not is_folder(argument):
            decks.append(argument)
            continue
        found = []
        for folder, folders, names in os.walk(argument, onerror=_refuse_folder):
            folders[:] = [
                name for name in folders if name[0] != "." and os.path.realpath(Path(folder, name)) != skipped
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
) -> Iterator[RunReport]:
    """Each deck's output keeps its whole name and its subfolder, so that no two collide."""
    roots = [path if is_folder(path) else path.parent for path in map(_absolute, arguments)]
    root = os.path.commonpath(roots)
    targets = [folder / f"{_absolute(deck).relative_to(root)}{SUFFIXES[request.format]}" for deck in decks]
    inputs = {os.path.realpath(deck) for deck in decks}
    if clash := next((target for target in targets if os.path.realpath(target) in inputs), None):
        raise AquadeckError(f"{clash} is an input, and will not be overwritten; choose another folder")
    return in_parallel(
        partial(_run_one, request),
        zip(decks, targets, strict=True),
        lambda paths: refusal(str(paths[0]), AquadeckError(KILLED)),
    )


def _absolute(path: str | Path) -> Path:
    return Path(os.path.abspath(path))  # noqa: PTH100 - resolving would follow links out of the archive


def _run_one(request: Request, paths: tuple[Path, Path]) -> RunReport:
    deck, target = paths
    inputs = [deck, request.options.get("database")]
    try:
        run = request.start(deck)
        with whole_file(target, inputs, make_folder=True) as file:
            file.writelines(request.pieces([run]))
        if request.side_files:
            write_side_files(run, target, inputs)
    except AquadeckError as error:
        report = refusal(str(deck), error)
        if os.path.lexists(target):
            report.warnings.append(f"{target} is from an earlier run, and is left as it was")
        return report
    return report_of(run)


def summary(reports: Sequence[RunReport]) -> str:
    rows = [
        (report.name, report.program, report.results, report.outcome, report.reason) for report in reports
    ]
    ran, unsound, faulty = (sum(report.status == status for report in reports) for status in (0, 1, 2))
    counts = f"{ran} ran, {unsound} ran with unsound samples, {faulty} had input errors"
    return f"{Table(('file', 'program', 'results', 'outcome', 'why'), rows).text()}\n{counts}\n"
