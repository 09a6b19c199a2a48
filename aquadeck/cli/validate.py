"""aquadeck validate"""

from typing import Unpack

import click

from aquadeck.cli.options import format_option, output_option, quirk_options, read_options
from aquadeck.cli.streams import deliver, source_of, warn
from aquadeck.inputs.reading import ReadOptions
from aquadeck.tasks.validate import validate
from models.numerics.machines import MACHINE_NAMES


@click.command("validate")
@click.argument("deck")
@click.argument("printout")
@read_options
@quirk_options
@click.option(
    "--machine",
    type=click.Choice(MACHINE_NAMES, case_sensitive=False),
    help="Allow for this machine's round-off. By default: double, then those the program ran on.",
)
@format_option("text", "json")
@output_option
def command(
    deck: str,
    printout: str,
    corrected: bool,
    fix: tuple[str, ...],
    machine: str | None,
    format_: str,
    output: str | None,
    **options: Unpack[ReadOptions],
) -> None:
    """Compare an old printout, or its OCR text, with the rerun of its deck.

    The exit status is 0 only if a result was compared and no number is different.
    """
    if deck == printout == "-":
        raise click.UsageError("only one of DECK and PRINTOUT can be standard input (-)")
    sources = source_of(deck), source_of(printout)
    validation = validate(*sources, corrected=corrected, fix=fix, machine=machine, **options)
    text = validation.to_json() if format_ == "json" else f"{validation}\n"
    deliver([text], output, [*sources, options.get("database")])
    warn(validation.warnings)
    raise SystemExit(0 if validation.ok else 1)
