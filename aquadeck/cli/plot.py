"""aquadeck plot"""

from typing import Unpack

import click

from aquadeck.cli.options import quirk_options, read_options, sigma_of, uncertainty_options
from aquadeck.cli.streams import source_of, warn
from aquadeck.inputs.reading import ReadOptions


@click.command("plot")
@click.argument("input_", metavar="INPUT")
@click.option("-o", "--output", metavar="FILE", required=True, help="A .png, .svg or .pdf file.")
@click.option(
    "--sample", type=int, multiple=True, metavar="N", help="This water, job or simulation. May be repeated."
)
@click.option("--keep-going", is_flag=True, help="Draw the sound samples of a faulty input.")
@read_options
@quirk_options
@uncertainty_options
def command(
    input_: str,
    output: str,
    sample: tuple[int, ...],
    keep_going: bool,
    corrected: bool,
    fix: tuple[str, ...],
    uncertainty: bool,
    sigma: tuple[str, ...],
    **options: Unpack[ReadOptions],
) -> None:
    """Draw the figure that suits an input.

    That is species against pH for SIAS, the path of a PHREEQE reaction, ARCHEM's ion balance, or the
    saturation indices of waters. A table without --program is drawn as a comparison of the programs.
    """
    from aquadeck.tasks.plot import plotted

    given = sigma_of(uncertainty, sigma)
    drawn = plotted(source_of(input_), output, sample, corrected, fix, given, options, keep_going)
    warn(drawn.faults, "error")
    warn(drawn.warnings)
    raise SystemExit(2 if drawn.faults else 0 if drawn.ok else 1)
