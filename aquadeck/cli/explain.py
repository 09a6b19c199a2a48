"""aquadeck explain"""

from typing import Unpack

import click

from aquadeck.cli.common import deliver, output_option, read_options, source_of
from aquadeck.explaining import explain
from aquadeck.loading import ReadOptions


@click.command("explain")
@click.argument("deck")
@read_options
@output_option
def command(deck: str, output: str | None, **options: Unpack[ReadOptions]) -> None:
    """Show each card of a deck with its fields named, and every fault."""
    source = source_of(deck)
    explanation = explain(source, **options)
    deliver([f"{explanation}\n"], output, [source, options.get("database")])
    raise SystemExit(0 if explanation.ok else 2)
