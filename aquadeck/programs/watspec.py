from aquadeck.programs import Program
from legacy_io.watspec import deck, printout
from models.watspec import constants, quirks, solver

PROGRAM = Program(
    name="watspec",
    citation="Wigley (1977)",
    editions=("1977",),
    quirks=quirks.QUIRKS,
    read=deck.read,
    write=deck.write,
    solve=solver.solve,
    page=printout.page,
    examples={"watspec": "Wigley's (1977) published example: sea water and a gypsum water"},
    system=lambda _settings: constants.SYSTEM,
)
