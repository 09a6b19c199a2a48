from functools import cache

from aquadeck.programs import Program
from legacy_io.cards import read_deck
from legacy_io.phreeqe import deck, printout, writing
from legacy_io.reading import Reading
from models.options.phreeqe import EDITIONS
from models.phreeqe import constants, quirks, solver
from models.quirks import Settings
from models.system import ChemicalSystem


@cache
def default_database() -> ChemicalSystem:
    """It is a PHREEQE database like any other, so it needs the reader as well as the port."""
    return constants.with_modern_names(deck.read_database(Reading(read_deck(constants.DATABASE))))


def _database(settings: Settings) -> ChemicalSystem:
    return settings.database or default_database()


PROGRAM = Program(
    name="phreeqe",
    citation="Parkhurst, Thorstenson and Plummer (1980); Falck (1991)",
    editions=EDITIONS,
    quirks=quirks.QUIRKS,
    read=lambda reading: deck.read(reading, reading.database or default_database()),
    write=lambda problem: writing.write(problem, default_database()),
    solve=lambda problem, settings: solver.solve(problem, settings, _database(settings)),
    page=printout.page,
    examples={
        "phreeqe": "sea water, the test case of Nordstrom and others (1979), major ions only",
        "phreeqe-pyrite": "made up: oxygen oxidises pyrite beside calcite, goethite and CO2",
        "phreeqe-titration": "made up: a ground water titrated with hydrochloric acid",
        "phreeqe-humic": "Falck's (1991) humic acid with NaOH, renumbered for the default database",
    },
    system=_database,
    read_database=deck.read_database,
    side_files=printout.side_files,
)
