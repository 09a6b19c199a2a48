"""aquadeck example"""

import click

from aquadeck.cli.options import output_option
from aquadeck.cli.streams import deliver
from aquadeck.tasks.example import example, examples


@click.command("example")
@click.argument("name", required=False)
@output_option
def command(name: str | None, output: str | None) -> None:
    """List the bundled examples, or print one."""
    deliver([example(name)] if name else [f"{key:<18}{about}\n" for key, about in examples().items()], output)
