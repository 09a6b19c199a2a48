from aquadeck.programs import Program
from legacy_io.sias import deck, printout
from models.sias import quirks, solver

PROGRAM = Program(
    name="sias",
    citation="Fardy and Sylva (1978)",
    editions=("1978",),
    quirks=quirks.QUIRKS,
    read=deck.read,
    write=deck.write,
    solve=solver.solve,
    page=printout.page,
    examples={
        "sias": "Fardy and Sylva's (1978) published example: ten metals with lactate and DTPA",
        "sias-copper": "made up: copper and glycine from pH 2 to 13, with constants from minteq.v4.dat",
    },
)
