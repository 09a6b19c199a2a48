from functools import partial
from typing import TYPE_CHECKING

from aquadeck.registry.program import Program
from legacy_io.archem import deck, printout
from models.archem import constants, quirks, solver
from models.core.port import Converter, ValidRange

if TYPE_CHECKING:
    from legacy_io.printout.echo import Echo


def _converter() -> Converter:
    from aquadeck.registry import watspec
    from models.archem import convert
    from models.watspec.convert import titrate

    from_analyses = partial(convert.from_analyses, titrate=partial(titrate, watspec.PROGRAM))
    return Converter(convert.to_analyses, from_analyses, before_writing=convert.fill_conductance)


def _echo() -> "Echo":
    from legacy_io.archem.echo import ECHO

    return ECHO


PROGRAM = Program(
    name="archem",
    citation="Johnsson and Lord (1987)",
    editions=("listing", "printout"),
    quirks=quirks.QUIRKS,
    read=deck.read,
    write=deck.write,
    join="".join,
    solve=solver.solve,
    page=printout.page,
    echo=_echo,
    converter=_converter,
    has_one_job=True,
    ranges=(
        ValidRange("temperature_c", 0, 30, "its report allows 0 to 30 C"),
        ValidRange("ph", 0, 10, "its report allows up to 10"),
        ValidRange("ionic_strength", 0, 0.1, "its report allows up to 0.1"),
    ),
    machines=("prime", "ieee"),
    figure="balance",
    comparison_order=40,
    examples={"archem": "Johnsson and Lord's (1987) published example: an acid, organic-rich stream"},
    system=lambda _settings: constants.SYSTEM,
)
