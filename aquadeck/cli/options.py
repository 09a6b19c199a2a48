"""The options that commands share."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeVar

import click

from aquadeck.registry import names

Command = TypeVar("Command", bound=Callable[..., Any])


class ProgramChoice(click.Choice[str]):
    """The programs that the registry holds when the command is called, and any other names."""

    def __init__(self, *others: str) -> None:
        self._others, self.case_sensitive = others, False

    @property
    def choices(self) -> Sequence[str]:  # type: ignore[override]
        return [*names(), *self._others]


def _together(*decorators: Callable[[Any], Any]) -> Callable[[Command], Command]:
    def decorate(command: Command) -> Command:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate


# These arrive as the keys of ReadOptions.
read_options = _together(
    click.option(
        "--program",
        type=ProgramChoice(),
        help="A deck tells its own; a table needs one.",
    ),
    click.option("--edition", metavar="E", help="The edition of the program."),
    click.option("--database", metavar="FILE", help="A WATEQF table or a PHREEQE database."),
    click.option(
        "--blanks",
        type=click.Choice(["zero", "ignore"]),
        default="zero",
        help="Blanks inside or after a number count as zeros, as in the originals, or are ignored.",
    ),
    click.option("--encoding", metavar="NAME", help="The input's encoding, if it is guessed wrongly."),
    click.option(
        "--below-detection",
        type=click.Choice(["zero", "half", "limit"]),
        help="What a table's <0.01 stands for: 0, 0.005 or 0.01.",
    ),
    click.option("--units", metavar="UNIT", help="Of a table's concentrations that state none, as in mg/L."),
    click.option(
        "--column",
        "columns",
        multiple=True,
        metavar="OLD=NEW",
        help="Read a table's column under a new heading, as in 'Alk=Alkalinity (mg/L as CaCO3)', "
        "or with OLD= leave it out. May be repeated.",
    ),
    click.option(
        "--missing",
        multiple=True,
        metavar="CODES",
        callback=lambda _context, _option, lists: tuple(code for codes in lists for code in codes.split(",")),
        help="What stands for no value in a table, as in -9,n.d.",
    ),
    click.option(
        "--decimal",
        type=click.Choice(["point", "comma"]),
        help="A table's decimal mark, where its cells do not show it, as in 1,250.",
    ),
)
quirk_options = _together(
    click.option("--corrected", is_flag=True, help="Turn off all the original's bugs."),
    click.option("--fix", multiple=True, metavar="QUIRK", help="Turn off one of them. May be repeated."),
)
uncertainty_options = _together(
    click.option("--uncertainty", is_flag=True, help="Add the standard deviation of each saturation index."),
    click.option(
        "--sigma",
        multiple=True,
        metavar="NAME=VALUE",
        help="A standard deviation, as in Ca=5%, totals=3%, pH=0.05 or Calcite=0.02 (of log K). "
        "May be repeated, and implies --uncertainty.",
    ),
)


def _no_workbook(_context: click.Context, _option: click.Parameter, path: str | None) -> str | None:
    if path and path.lower().endswith((".xlsx", ".xls")):
        raise click.BadParameter("no workbook is written; name a .csv file, which spreadsheets open")
    return path


# It is eager, so that --format can go by its extension.
output_option = click.option(
    "-o",
    "--output",
    metavar="PATH",
    is_eager=True,
    callback=_no_workbook,
    help="Write here, not to standard output.",
)


def format_option(*formats: str) -> Callable[[Command], Command]:
    def chosen(context: click.Context, _option: click.Parameter, given: str | None) -> str:
        output = context.params.get("output")
        extension = output.lower().rpartition(".")[2] if isinstance(output, str) and "." in output else ""
        return given or (extension if extension in formats else formats[0])

    return click.option(
        "--format",
        "format_",
        type=click.Choice(formats),
        callback=chosen,
        help=f"By default {formats[0]}, or what the extension of -o says.",
    )


def sigma_of(uncertainty: bool, sigma: Iterable[str]) -> dict[str, str] | None:
    """The deviations by name, or None if no uncertainty is asked for."""
    if not (uncertainty or sigma):
        return None
    from aquadeck.tasks.uncertainty.deviations import from_arguments

    return from_arguments(sigma)
