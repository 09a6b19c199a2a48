"""aquadeck compare"""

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
from aquadeck.tasks.compare import compare, pieces


@click.command("compare")
@click.argument("input_", metavar="INPUT")
@click.option("--programs", metavar="A,B", help="Only these. Differences are taken from the first.")
@read_options
@quirk_options
@uncertainty_options
@format_option("table", "json", "csv")
@click.option("--html", metavar="FILE", help="Write a self-contained report, with figures.")
@click.option("--keep-going", is_flag=True, help="Compare the sound samples of a faulty input.")
@output_option
def command(
    input_: str,
    programs: str | None,
    corrected: bool,
    fix: tuple[str, ...],
    uncertainty: bool,
    sigma: tuple[str, ...],
    format_: str,
    html: str | None,
    keep_going: bool,
    output: str | None,
    **options: Unpack[ReadOptions],
) -> None:
    """Run each water through every program, and say why their answers differ.

    INPUT is a deck, a table of analyses, or - for standard input. Modern PHREEQC takes part if the
    phreeqc package is installed.
    """
    if html is not None and html == output:
        raise click.UsageError("-o and --html must name different files")
    source, given = source_of(input_), sigma_of(uncertainty, sigma)
    inputs = [source, options.get("database")]
    comparison = compare(
        source,
        programs=programs,
        corrected=corrected,
        fix=fix,
        keep_going=keep_going,
        uncertainty=given is not None,
        sigma=given,
        **options,
    )
    if html is not None:
        deliver([comparison.to_html()], html, inputs)
    if html != "-":
        deliver(pieces(comparison, format_), output, [*inputs, html])
    warn(comparison.faults, "error")
    warn(comparison.warnings)
    raise SystemExit(2 if comparison.faults else 0 if comparison.ok else 1)
