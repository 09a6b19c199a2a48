from collections.abc import Sequence
from functools import cache
from typing import TYPE_CHECKING

from aquadeck.registry.program import Case, Program
from legacy_io.cards.deck import read_deck
from legacy_io.cards.reading import Reading
from legacy_io.phreeqe import deck, printout, writing
from models.core.port import Converter, ValidRange
from models.core.quirks import Settings
from models.core.system import ChemicalSystem
from models.equilibrium.options import EDITIONS
from models.phreeqe import database, quirks, solver

if TYPE_CHECKING:
    from legacy_io.phreeqc.export import Export
    from legacy_io.printout.echo import Echo
    from models.core.analysis import Analysis


default_database = database.default_database


@cache
def wateqf_database() -> ChemicalSystem:
    """It is a PHREEQE database like any other, so it needs the reader as well as the port."""
    return database.with_modern_names(deck.read_database(Reading(read_deck(database.WATEQF_FILE))))


def _database(settings: Settings) -> ChemicalSystem:
    return settings.database or default_database()


def _converter() -> Converter:
    from models.equilibrium import convert

    return Converter(convert.to_analyses, convert.from_analyses, takes_simulations=True)


def _to_phreeqc(case: Case, analyses: Sequence["Analysis"], legacy_constants: bool) -> "Export":
    from legacy_io.phreeqc.simulations import export_simulations

    return export_simulations(case.program, case.problem, case.settings, analyses, legacy_constants)


def _echo() -> "Echo":
    from legacy_io.phreeqe.echo import ECHO

    return ECHO


PROGRAM = Program(
    name="phreeqe",
    citation="Parkhurst, Thorstenson and Plummer (1980); Falck (1991)",
    editions=EDITIONS,
    quirks=quirks.QUIRKS,
    read=lambda reading: deck.read(reading, reading.database or default_database()),
    write=lambda problem: writing.write(problem, default_database()),
    join="".join,
    solve=lambda problem, settings: solver.solve(problem, settings, _database(settings)),
    check=lambda problem, settings: solver.check(problem, settings, _database(settings)),
    page=printout.page,
    echo=_echo,
    converter=_converter,
    to_phreeqc=_to_phreeqc,
    has_master_species=True,
    ranges=(
        ValidRange(
            "ionic_strength",
            0,
            solver.MAX_VALID_IONIC_STRENGTH,
            "its activity formulas are for dilute waters",
        ),
    ),
    figure="path",
    comparison_order=30,
    examples={
        "phreeqe": "sea water, the test case of Nordstrom and others (1979), major ions only",
        "phreeqe-pyrite": "made up: oxygen oxidises pyrite beside calcite, goethite and CO2",
        "phreeqe-titration": "made up: a ground water titrated with hydrochloric acid",
        "phreeqe-humic": "Falck's (1991) humic acid with NaOH, renumbered for the default database",
    },
    system=_database,
    read_database=deck.read_database,
    databases={"wateqf": wateqf_database},
    side_files=printout.side_files,
)
