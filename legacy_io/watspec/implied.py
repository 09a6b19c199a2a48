"""The constants that WATSPEC's page shows, through molalities and saturation indices."""

from collections.abc import Iterator

from legacy_io.printout.implied import (
    PHASE,
    ImpliedConstants,
    Logarithm,
    ShownConstant,
    mass_action,
    terms_of,
    with_built_in_constants,
)
from legacy_io.printout.sheet import Name
from models.core.problem import Job, column
from models.core.quirks import Settings
from models.core.system import ChemicalSystem, Constant
from models.watspec.constants import log_k


def _activity(species: str) -> Logarithm:
    if species == "e-":
        return Logarithm(Name("summary", "", "pe"), sign=-1)
    if species == "H2O":
        return Logarithm(antilog=Name("summary", "", "water_activity"))
    return Logarithm(antilog=Name("molality", "", species))


def _shown(_job: Job, settings: Settings, database: ChemicalSystem) -> Iterator[ShownConstant]:
    system = settings.database or database
    yield from mass_action(system, _activity)
    for phase in system.phases:
        if phase.constant:
            index = Logarithm(Name("saturation index", "", phase.name), sign=-1)
            terms = [*terms_of(phase.dissolves_to, _activity), (1.0, index)]
            yield ShownConstant(PHASE, phase.name, phase.constant, terms)


def _log_k(constant: Constant, temperature_c: float, _settings: Settings) -> float:
    return float(log_k(constant, column([temperature_c]))[0])


CONSTANTS = ImpliedConstants(_shown, with_built_in_constants, _log_k, from_activities=False, on_cards=False)
