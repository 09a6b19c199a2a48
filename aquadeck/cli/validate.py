"""aquadeck validate"""

from typing import Unpack

import click
from click.core import ParameterSource

from aquadeck.cli.options import format_option, output_option, quirk_options, read_options
from aquadeck.cli.streams import deliver, source_of, warn
from aquadeck.inputs.reading import ReadOptions
from aquadeck.tasks.validate import validate
from models.numerics.machines import MACHINE_NAMES


@click.command("validate")
@click.argument("deck")
@click.argument("printout", required=False)
@read_options
@quirk_options
@click.option(
    "--machine",
    type=click.Choice(MACHINE_NAMES, case_sensitive=False),
    help="Allow for this machine's round-off. By default: double, then those the program ran on.",
)
@format_option("text", "json", "csv")
@click.option("--html", metavar="FILE", help="Write the printout with each number marked, as one file.")
@output_option
def command(
    deck: str,
    printout: str | None,
    corrected: bool,
    fix: tuple[str, ...],
    machine: str | None,
    format_: str,
    html: str | None,
    output: str | None,
    **options: Unpack[ReadOptions],
) -> None:
    """Compare an old printout, its OCR text or a scan of it with the rerun of its deck.

    The exit status is 0 only if a result was compared and no number is different.

    With a folder, zip or tar as the only argument, pair and validate all its files; --html then names a
    folder.
    """
    if printout is None:
        from aquadeck.cli.validate_archive import validate_folder

        raise SystemExit(validate_folder(deck, corrected, fix, machine, format_, html, output, options))
    if (
        format_ == "csv"
        and click.get_current_context().get_parameter_source("format_") == ParameterSource.COMMANDLINE
    ):
        raise click.UsageError("--format csv is for an archive; one printout gives text or json")
    if deck == printout == "-":
        raise click.UsageError("only one of DECK and PRINTOUT can be standard input (-)")
    if html is not None and html == output:
        raise click.UsageError("-o and --html must name different files")
    sources = source_of(deck), source_of(printout)
    inputs = [*sources, options.get("database")]
    validation = validate(*sources, corrected=corrected, fix=fix, machine=machine, **options)
    if html is not None:
        deliver([validation.to_html()], html, inputs)
    if html != "-":
        deliver([validation.to_json() if format_ == "json" else f"{validation}\n"], output, [*inputs, html])
    warn(validation.warnings)
    raise SystemExit(0 if validation.ok else 1)
