from typing import TYPE_CHECKING

from aquadeck.registry.program import Program
from legacy_io.watspec import deck, printout
from models.core.port import Converter, ValidRange
from models.watspec import constants, quirks, solver

if TYPE_CHECKING:
    from legacy_io.printout.echo import Echo


def _converter() -> Converter:
    from models.watspec import convert

    return Converter(convert.to_analyses, convert.from_analyses)


def _echo() -> "Echo":
    from legacy_io.watspec.echo import ECHO

    return ECHO


PROGRAM = Program(
    name="watspec",
    citation="Wigley (1977)",
    editions=("1977",),
    quirks=quirks.QUIRKS,
    read=deck.read,
    write=deck.write,
    join=deck.join,
    solve=solver.solve,
    page=printout.page,
    echo=_echo,
    converter=_converter,
    has_one_job=True,
    ranges=(
        ValidRange("temperature_c", 0, 100, "its manual allows 0 to 100 C"),
        ValidRange("ionic_strength", 0, 2, "its manual allows up to about 2"),
    ),
    machines=("icl1900", "ibm360"),
    comparison_order=20,
    examples={"watspec": "Wigley's (1977) published example: sea water and a gypsum water"},
    system=lambda _settings: constants.SYSTEM,
)
