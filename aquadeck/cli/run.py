"""aquadeck run"""

from collections.abc import Iterator
from typing import Unpack

import click

from aquadeck.cli.common import (
    deliver,
    format_option,
    output_option,
    quirk_options,
    read_options,
    source_of,
    warn,
)
from aquadeck.loading import ReadOptions, load
from aquadeck.running import Output


@click.command("run")
@click.argument("inputs", metavar="INPUT...", nargs=-1, required=True)
@read_options
@quirk_options
@format_option("printout", "json", "csv")
@click.option("--carriage-control", is_flag=True, help="Keep column 1 as the line printer received it.")
@click.option("--keep-going", is_flag=True, help="Deliver the sound samples of a faulty deck.")
@output_option
def command(
    inputs: tuple[str, ...],
    corrected: bool,
    fix: tuple[str, ...],
    format_: str,
    carriage_control: bool,
    keep_going: bool,
    output: str | None,
    **options: Unpack[ReadOptions],
) -> None:
    """Run decks as their original programs would. INPUT is a deck, or - for standard input."""
    source = source_of(inputs[0])
    run = Output(load(source, options, keep_going).fixing(fix, corrected))
    deliver(_pieces(run, format_, carriage_control), output, [source, options.get("database")])
    warn(run.faults(), "error")
    warn(run.warnings())
    raise SystemExit(2 if run.faults() else 1 if run.tally.unsound else 0)


def _pieces(run: Output, format_: str, carriage_control: bool) -> Iterator[str | bytes]:
    from aquadeck.export import columns_of, csv_pieces

    if format_ == "csv":
        return csv_pieces(columns_of(run.rows()), run.rows())
    return run.json() if format_ == "json" else run.printout(carriage_control)
