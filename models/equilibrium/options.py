"""What only PHREEQE's simulations, solutions and databases have."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import IntEnum
from typing import Any

from models.core.options import Options, options_of
from models.core.problem import Job
from models.core.system import ChemicalSystem

STANDARD, RIGID_SPHERE, FLAT_SURFACE = EDITIONS = ("1980", "rigid-sphere", "flat-surface")

# Species 1 to 3 are fixed. An element and its master species share a number; other species follow.
PROTON_NUMBER, ELECTRON_NUMBER, WATER_NUMBER = 1, 2, 3
ELEMENT_NUMBERS = range(4, 31)
CARBON_NUMBER = 15  # in the standard numbering
# A reactant numbered 0 is charge alone. One from 31 up is valence alone: O2 or H2.
CHARGE_REACTANT, REDOX_REACTANT = 0, 31


class ChargeBalance(IntEnum):
    KEPT = 0
    BY_PH = 1
    BY_NEUTRAL = 2


class ActivityModel(IntEnum):
    DEBYE_HUCKEL = 0
    DAVIES = 1
    PITZER = 2  # PHRQPITZ only


class GammaFormula(IntEnum):
    BY_OPTION = 0
    WATEQ = 1
    MACROMOLECULE = 2  # Falck's editions only


@dataclass(frozen=True, slots=True)
class SimulationOptions(Options):
    """The option card, less what the steps say, and NEUTRAL. `database` gave the numbers their names."""

    list_database: bool = False
    charge_balance: ChargeBalance = ChargeBalance.KEPT
    pe_from_balance: bool = False
    activity_model: ActivityModel = ActivityModel.DEBYE_HUCKEL
    save_as: int = 0
    neutral: tuple[int, int] = (0, 0)  # the element numbers of a cation and an anion
    number: int = field(default=0, compare=False)
    database: ChemicalSystem | None = field(default=None, compare=False, repr=False)
    is_macinnes: bool = False  # PHRQPITZ's IOPT(10)
    # A water that was never on a card of this family is spared the inferred quirk of its alkalinity,
    # and gives its simulation its own number.
    is_converted: bool = False


@dataclass(frozen=True, slots=True)
class SolutionOptions(Options):
    """`humic_charge` is Falck's extra card: specific acidity in eq/g, or site density in eq/m2."""

    solution: int = 1
    carbon_number: int = CARBON_NUMBER  # the element that an alkalinity stands for
    humic_charge: float | None = None


@dataclass(frozen=True)
class SpeciesOptions(Options):
    """A macromolecule's ion size is its radius of gyration, and `cation_charge` that of what it binds."""

    valence: float = 0.0
    alkalinity_eq: float = 0.0
    gamma_formula: GammaFormula = GammaFormula.BY_OPTION
    cation_charge: float = 0.0
    is_acid_of_1992: bool = False  # its negative alkalinity is later than the programs


@dataclass(frozen=True)
class PhaseOptions(Options):
    valence: float | None = None  # None for the sum over what the phase dissolves to


@dataclass(frozen=True)
class ElementOptions(Options):
    label: str = ""


@dataclass(frozen=True)
class SystemOptions(Options):
    """The species of each named sum, and the cards of the database, which a simulation may list."""

    sums: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    cards: tuple[str, ...] = field(default=(), compare=False, repr=False)


def with_acids_of_1992(database: ChemicalSystem) -> ChemicalSystem:
    """Mark the species of a bundled database that the quirk `acid-alkalinity` counts as 0."""
    species = [
        replace(entry, options=replace(options, is_acid_of_1992=True)) if options.alkalinity_eq < 0 else entry
        for entry in database.species
        for options in [options_of(entry.options, SpeciesOptions)]
    ]
    return replace(database, species=tuple(species))


def with_options(job: Job, **changes: Any) -> Job:
    return replace(job, options=replace(options_of(job.options, SimulationOptions), **changes))
