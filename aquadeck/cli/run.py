"""aquadeck run"""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Unpack

import click

from aquadeck.cli.options import (
    format_option,
    output_option,
    quirk_options,
    read_options,
    sigma_of,
    uncertainty_options,
)
from aquadeck.cli.streams import deliver, source_of, warn
from aquadeck.inputs.reading import ReadOptions
from aquadeck.outputs.files import is_folder
from aquadeck.outputs.progress import with_progress
from aquadeck.registry import refuse_unknown_quirks
from aquadeck.tasks.run.delivery import Request, RunReport, refusal, report_of, write_side_files
from models.core.provenance import AquadeckError


@click.command("run")
@click.argument("inputs", metavar="INPUT...", nargs=-1, required=True)
@read_options
@quirk_options
@uncertainty_options
@format_option("printout", "json", "csv")
@click.option("--carriage-control", is_flag=True, help="Keep column 1 as the line printer received it.")
@click.option("--keep-going", is_flag=True, help="Deliver the sound samples of a faulty deck.")
@click.option("--side-files", is_flag=True, help="With -o, also write PHREEQE's .SUM, .SPC and .LGK files.")
@output_option
def command(
    inputs: tuple[str, ...],
    corrected: bool,
    fix: tuple[str, ...],
    uncertainty: bool,
    sigma: tuple[str, ...],
    format_: str,
    carriage_control: bool,
    keep_going: bool,
    side_files: bool,
    output: str | None,
    **options: Unpack[ReadOptions],
) -> None:
    """Run decks as their original programs would.

    INPUT is a deck, a table of analyses, a folder of them, or - for standard input. With several, -o
    names a folder that gets one output for each or, if it has an extension, one file for all.
    """
    output = None if output == "-" else output
    several = len(inputs) > 1 or is_folder(inputs[0])
    to_folder = output is not None and _names_folder(output, several)
    if "-" in inputs and (several or to_folder):
        raise click.UsageError("standard input (-) must be the only INPUT, and -o must then name a file")
    if side_files and (output is None or (several and not to_folder)):
        raise click.UsageError("--side-files needs -o: a file for one deck, or a folder")
    given = sigma_of(uncertainty, sigma)
    request = Request(
        options, format_, carriage_control, keep_going, corrected, fix, side_files, mixed=several, sigma=given
    )
    if several or to_folder:
        reports = _run_many(inputs, output, to_folder, request)
    else:
        reports = [_run_one(inputs[0], output, request)]
    raise SystemExit(max(report.status for report in reports))


def _names_folder(output: str, several: bool) -> bool:
    path = Path(output)
    return (
        is_folder(path)
        or output.endswith(("/", os.sep))
        or (several and not path.suffix and not os.path.lexists(path))
    )


def _run_one(argument: str, output: str | None, request: Request) -> RunReport:
    source = source_of(argument)
    inputs = [source, request.options.get("database")]
    run = request.start(source)
    if request.side_files and run.case.program.side_files is None:
        raise AquadeckError(f"{run.case.program.name} wrote no side files")
    deliver(request.pieces([run]), output, inputs)
    if request.side_files and output:
        write_side_files(run, Path(output), inputs)
    return _told(report_of(run))


def _run_many(
    arguments: Sequence[str], output: str | None, to_folder: bool, request: Request
) -> list[RunReport]:
    from aquadeck.tasks.run.folders import find_decks, run_into_folder, summary

    refuse_unknown_quirks(request.fix)
    decks = find_decks(arguments, Path(output) if output else None)
    if output and to_folder:
        finished = run_into_folder(arguments, decks, Path(output), request)
        reports = [_told(report) for report in with_progress(finished, len(decks))]
    else:
        reports = _run_together(decks, output, request)
    if to_folder:
        deliver([summary(reports)], None)
    else:
        click.echo(summary(reports).encode(errors="replace"), nl=False, err=True)
    return reports


def _run_together(decks: Sequence[Path], output: str | None, request: Request) -> list[RunReport]:
    runs, refused = {}, {}
    for deck in with_progress(decks, len(decks)):
        try:
            runs[deck] = request.start(deck)
        except AquadeckError as error:
            refused[deck] = refusal(str(deck), error)
    if runs:
        deliver(
            request.pieces(list(runs.values()), as_list=True),
            output,
            [*decks, request.options.get("database")],
        )
    return [_told(refused.get(deck) or report_of(runs[deck])) for deck in decks]


def _told(report: RunReport) -> RunReport:
    warn(report.errors, "error")
    warn(report.warnings)
    return report
