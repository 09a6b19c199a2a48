"""aquadeck translate"""

import os
from typing import Unpack

import click

from aquadeck.cli.options import ProgramChoice, output_option, read_options
from aquadeck.cli.streams import deliver, source_of, warn
from aquadeck.inputs.reading import ReadOptions
from aquadeck.outputs.files import refuse_overwriting


@click.command("translate")
@click.argument("input_", metavar="INPUT")
@click.option(
    "--to",
    required=True,
    type=ProgramChoice("phreeqc", "csv"),
    help="phreeqc is the modern program.",
)
@click.option(
    "--legacy-constants",
    metavar="FILE",
    help="With --to phreeqc, also write the old program's constants to this file, as a database.",
)
@click.option("--keep-going", is_flag=True, help="Leave out the samples that are faulty or refused.")
@read_options
@output_option
def command(
    input_: str,
    to: str,
    legacy_constants: str | None,
    keep_going: bool,
    output: str | None,
    **options: Unpack[ReadOptions],
) -> None:
    """Write a deck or a table for another program.

    What is dropped, assumed, converted or rounded on the way is listed on standard error.
    """
    from aquadeck.tasks.translate import translation_of

    source = source_of(input_)
    inputs = [source, options.get("database")]
    paths = [path for path in (output, legacy_constants) if path is not None]
    for path in paths:
        refuse_overwriting(path, inputs)
    if legacy_constants == "-" or len({os.path.realpath(path) for path in paths}) < len(paths):
        raise click.UsageError("--legacy-constants needs a file of its own")
    translation = translation_of(
        source, to, legacy_constants is not None, keep_going, options, by_sample=False
    )
    if translation.database is not None:
        deliver([translation.database], legacy_constants, inputs)
    deliver([translation.text], output, inputs)
    warn(translation.faults, "error")
    warn(translation.warnings)
    warn(translation.notes, "note")
    raise SystemExit(0 if translation.ok else 2)
