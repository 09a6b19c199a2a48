from collections.abc import Sequence
from typing import TYPE_CHECKING

from aquadeck.registry.program import Case, Program
from legacy_io.phreeqe.deck import read_database
from legacy_io.phrqpitz import deck, printout
from models.core.port import Converter
from models.core.quirks import Settings
from models.core.system import ChemicalSystem
from models.phrqpitz import quirks, solver
from models.phrqpitz.database import default_database

if TYPE_CHECKING:
    from legacy_io.phreeqc.export import Export
    from legacy_io.printout.echo import Echo
    from models.core.analysis import Analysis


def _database(settings: Settings) -> ChemicalSystem:
    return settings.database or default_database()


def _converter() -> Converter:
    from models.equilibrium.convert import to_analyses
    from models.phrqpitz.convert import from_analyses

    return Converter(to_analyses, from_analyses)


def _has_brine(analyses: Sequence["Analysis"]) -> bool:
    from models.phrqpitz.convert import has_brine

    return has_brine(analyses)


def _to_phreeqc(case: Case, analyses: Sequence["Analysis"], legacy_constants: bool) -> "Export":
    from legacy_io.phrqpitz.phreeqc import export

    return export(case.program, case.problem, case.settings, analyses, legacy_constants)


def _echo() -> "Echo":
    from legacy_io.phrqpitz.echo import ECHO

    return ECHO


PROGRAM = Program(
    name="phrqpitz",
    citation="Plummer, Parkhurst, Fleming and Dunkle (1988)",
    editions=quirks.EDITIONS,
    quirks=quirks.QUIRKS,
    read=lambda reading: deck.read(reading, reading.database or default_database()),
    write=lambda problem: deck.write(problem, default_database()),
    solve=lambda problem, settings: solver.solve(problem, settings, _database(settings)),
    page=printout.page,
    echo=_echo,
    converter=_converter,
    to_phreeqc=_to_phreeqc,
    has_master_species=True,
    ranges=(solver.TEMPERATURES, solver.IONIC_STRENGTHS),
    figure="path",
    comparison_order=35,
    is_compared=_has_brine,
    why_it_differs="its activities come from Pitzer's equations, fitted to brines; the others extend "
    "formulas for dilute waters, with ion pairs, and so differ above an ionic strength of 1",
    examples={
        "phrqpitz-brine": "made up: a sodium and calcium chloride brine",
        "phrqpitz-evaporation": "made up: sea water evaporates to gypsum, and on to halite",
    },
    system=_database,
    read_database=read_database,
)
