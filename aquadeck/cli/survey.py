"""aquadeck survey"""

from typing import Unpack

import click

from aquadeck.cli.options import format_option, output_option, quirk_options, read_options
from aquadeck.cli.streams import deliver, source_of, warn
from aquadeck.inputs.reading import ReadOptions
from aquadeck.outputs.files import refuse_overwriting


@click.command("survey")
@click.argument("input_", metavar="INPUT")
@click.option("--of", required=True, metavar="COLUMN", help="A table's column, a total or a species.")
@click.option("--by", metavar="COLUMN", help="Treat each of this column's groups on its own.")
@click.option("--against", metavar="COLUMN", help="Add the correlation with this column.")
@click.option(
    "--interval", type=float, metavar="WIDTH", help="Of the classes, in log10; else the range tells."
)
@click.option("--plot", metavar="FILE", help="Draw the diagrams, as PNG, SVG or PDF.")
@click.option("--keep-going", is_flag=True, help="Count faulty cells and samples as missing.")
@read_options
@quirk_options
@format_option("text", "json")
@output_option
def command(
    input_: str,
    of: str,
    by: str | None,
    against: str | None,
    interval: float | None,
    plot: str | None,
    keep_going: bool,
    corrected: bool,
    fix: tuple[str, ...],
    format_: str,
    output: str | None,
    **options: Unpack[ReadOptions],
) -> None:
    """Find background, threshold and anomalous samples, by Lepeltier's method.

    INPUT is any CSV or xlsx table, a deck, or - for standard input.
    """
    from aquadeck.tasks.survey import survey  # scipy would slow the list of commands

    source = source_of(input_)
    inputs = [source, options.get("database")]
    if output is not None:
        refuse_overwriting(output, inputs)
        if output == plot:
            raise click.UsageError("-o and --plot must name different files")
    found = survey(
        source,
        of,
        by=by,
        against=against,
        interval=interval,
        corrected=corrected,
        fix=fix,
        keep_going=keep_going,
        **options,
    )
    if plot is not None:
        found.save(plot)
    deliver([found.to_json() if format_ == "json" else f"{found}\n"], output, inputs)
    warn(found.faults, "error")
    warn(found.warnings)
    raise SystemExit(2 if found.faults else 0 if found.ok else 1)
