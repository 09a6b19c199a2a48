from aquadeck.programs import Program
from legacy_io.archem import deck, printout
from models.archem import constants, quirks, solver

PROGRAM = Program(
    name="archem",
    citation="Johnsson and Lord (1987)",
    editions=("listing", "printout"),
    quirks=quirks.QUIRKS,
    read=deck.read,
    write=deck.write,
    solve=solver.solve,
    page=printout.page,
    examples={"archem": "Johnsson and Lord's (1987) published example: an acid, organic-rich stream"},
    system=lambda _settings: constants.SYSTEM,
)
