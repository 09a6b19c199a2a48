from typing import TYPE_CHECKING

from aquadeck.registry.program import Program
from legacy_io.wateqf import database, deck, printout
from models.core.port import Converter, ValidRange
from models.wateqf import constants, quirks, solver
from models.wateqf.options import EDITIONS, WATEQ

if TYPE_CHECKING:
    from legacy_io.printout.echo import Echo


def _converter() -> Converter:
    from models.wateqf import convert

    return Converter(convert.to_analyses, convert.from_analyses)


def _echo() -> "Echo":
    from legacy_io.wateqf.echo import ECHO

    return ECHO


PROGRAM = Program(
    name="wateqf",
    citation="Plummer, Jones and Truesdell (1976)",
    editions=EDITIONS,
    quirks=quirks.QUIRKS,
    read=deck.read,
    write=deck.write,
    join="".join,
    solve=solver.solve,
    check=solver.check,
    page=printout.page,
    echo=_echo,
    converter=_converter,
    unwritten_editions=(WATEQ,),
    has_one_job=True,
    ranges=(ValidRange("ionic_strength", 0, 0.5, "its report trusts minor ions' gammas up to 0.5"),),
    machines=("ibm360",),
    comparison_order=10,
    examples={
        "wateqf": "the sea water of Nordstrom and others (1979), punched for WATEQF",
        "wateq-1974": "the river water of Nordstrom and others (1979), in WATEQ's free fields",
    },
    system=constants.system,
    read_database=database.read_database,
)
