"""The constants that ARCHEM's page shows, through molarities and its one saturation ratio."""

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
from models.archem.constants import vant_hoff_log_factor
from models.core.problem import Job
from models.core.quirks import Settings
from models.core.system import ChemicalSystem, Constant


def _activity(species: str) -> Logarithm | None:
    """Water has an activity of 1, and the molarity of F- is not always printed."""
    if species in ("F-", "H+"):
        return Logarithm(antilog=Name("ion", species.removesuffix("-"), "activity"))
    return None if species == "H2O" else Logarithm(antilog=Name("molarity", "", species))


def _shown(_job: Job, settings: Settings, database: ChemicalSystem) -> Iterator[ShownConstant]:
    system = settings.database or database
    yield from mass_action(system, _activity)
    for phase in system.phases:
        if phase.constant:
            ratio = Logarithm(antilog=Name("summary", "", "jurbanite_ratio"), sign=-1)
            terms = [*terms_of(phase.dissolves_to, _activity), (1.0, ratio)]
            yield ShownConstant(PHASE, phase.name, phase.constant, terms)


def _log_k(constant: Constant, temperature_c: float, settings: Settings) -> float:
    return constant.log_k_25c + float(vant_hoff_log_factor(constant.enthalpy_kcal, temperature_c, settings))


CONSTANTS = ImpliedConstants(_shown, with_built_in_constants, _log_k, from_activities=False, on_cards=False)
