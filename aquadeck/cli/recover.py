"""aquadeck recover"""

from typing import Unpack

import click

from aquadeck.cli.options import format_option, output_option, read_options
from aquadeck.cli.streams import deliver, source_of, warn
from aquadeck.inputs.reading import ReadOptions
from aquadeck.tasks.recover import recover


@click.command("recover")
@click.argument("printout")
@read_options
@format_option("deck", "json")
@output_option
def command(printout: str, format_: str, output: str | None, **options: Unpack[ReadOptions]) -> None:
    """Rebuild a lost deck from the input that its printout repeats.

    What could not be recovered, and the validation of the deck against the printout, go to standard error.
    """
    source = source_of(printout)
    recovery = recover(source, **options)
    deliver(
        [recovery.to_json() if format_ == "json" else recovery.deck],
        output,
        [source, options.get("database")],
    )
    if recovery.database and output not in (None, "-") and format_ == "deck":
        deliver([recovery.database], f"{output}.dat", [source])
    warn(recovery.validation.warnings)
    if format_ == "deck":
        click.echo(str(recovery).encode(errors="replace"), err=True)
    raise SystemExit(0 if recovery.ok else 1)
