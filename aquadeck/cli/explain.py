"""aquadeck explain"""

from typing import Unpack

import click

from aquadeck.cli.options import output_option, read_options
from aquadeck.cli.streams import deliver, source_of
from aquadeck.inputs.reading import ReadOptions
from aquadeck.tasks import repair as repairing
from aquadeck.tasks.explain import explain


@click.command("explain")
@click.argument("deck")
@read_options
@click.option("--repair", is_flag=True, help="Write the deck back in true columns, and list each change.")
@output_option
def command(deck: str, repair: bool, output: str | None, **options: Unpack[ReadOptions]) -> None:
    """Show each card of a deck with its fields named, and every fault."""
    source = source_of(deck)
    inputs = [source, options.get("database")]
    if repair:
        repaired = repairing.repair(source, **options)
        deliver([repaired.deck], output, inputs)
        click.echo(repaired, err=True)
        raise SystemExit(0 if repaired.ok else 2)
    explanation = explain(source, **options)
    deliver([f"{explanation}\n"], output, inputs)
    raise SystemExit(0 if explanation.ok else 2)
