from aquadeck.programs import Program
from legacy_io.wateqf import database, deck, printout
from models.options.wateqf import EDITIONS
from models.wateqf import constants, quirks, solver

PROGRAM = Program(
    name="wateqf",
    citation="Plummer, Jones and Truesdell (1976)",
    editions=EDITIONS,
    quirks=quirks.QUIRKS,
    read=deck.read,
    write=deck.write,
    solve=solver.solve,
    page=printout.page,
    examples={
        "wateqf": "the sea water of Nordstrom and others (1979), punched for WATEQF",
        "wateq-1974": "the river water of Nordstrom and others (1979), in WATEQ's free fields",
    },
    system=constants.system,
    read_database=database.read_database,
)
