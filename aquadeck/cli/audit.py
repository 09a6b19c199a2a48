"""aquadeck audit"""

from typing import Unpack

import click

from aquadeck.cli.options import format_option, output_option, read_options
from aquadeck.cli.streams import deliver, source_of, warn
from aquadeck.inputs.reading import ReadOptions
from aquadeck.tasks.audit import audit


@click.command("audit")
@click.argument("deck")
@read_options
@format_option("text", "json")
@output_option
def command(deck: str, format_: str, output: str | None, **options: Unpack[ReadOptions]) -> None:
    """List the original's bugs that change this deck's results, largest first."""
    source = source_of(deck)
    found = audit(source, **options)
    deliver(
        [found.to_json() if format_ == "json" else f"{found}\n"], output, [source, options.get("database")]
    )
    warn(found.warnings)
