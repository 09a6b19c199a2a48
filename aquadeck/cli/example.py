"""aquadeck example"""

import click

from aquadeck.cli.options import output_option
from aquadeck.cli.streams import deliver
from aquadeck.tasks.example import example, examples


@click.command("example")
@click.argument("name", required=False)
@output_option
def command(name: str | None, output: str | None) -> None:
    """List the bundled decks and tables, or print one.

    `aquadeck example archive -o DIR` writes a small mixed archive, to try `aquadeck validate DIR` on, and
    `aquadeck example scan -o FILE` a simulated scan.
    """
    if name is None:
        width = max(map(len, examples())) + 2
        deliver((f"{name:<{width}}{origin}\n" for name, origin in examples().items()), output)
    elif output in (None, "-"):
        deliver([example(name)], None)
    else:
        example(name, output)
