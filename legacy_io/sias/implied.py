"""SIAS has no constants of its own. Its page repeats those of the deck."""

from collections.abc import Iterator

from legacy_io.printout.implied import SPECIES, ImpliedConstants, ShownConstant, with_system_constants
from legacy_io.printout.sheet import Name
from models.core.problem import Job
from models.core.quirks import Settings
from models.core.system import ChemicalSystem


def _shown(job: Job, _settings: Settings, database: ChemicalSystem) -> Iterator[ShownConstant]:
    for species in (job.system or database).species:
        listed = Name("species", species.name, "log_beta"), None
        yield ShownConstant(SPECIES, species.name, species.constant, (), listed)


CONSTANTS = ImpliedConstants(
    _shown,
    with_system_constants,
    lambda constant, _temperature_c, _settings: constant.log_k_25c,
    from_activities=False,
)
