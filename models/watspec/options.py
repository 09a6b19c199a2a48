"""What only a WATSPEC sample has."""

from dataclasses import dataclass
from enum import IntEnum

from models.core.names import ALKALINITY
from models.core.options import Options
from models.core.units import Measure, Unit

# In the order of their species numbers, from 1.
MAJOR_TOTALS = ("Ca", "Mg", "Na", "K", "Cl", ALKALINITY, "SO4")
TOTALS = (*MAJOR_TOTALS, "Al", "Fe", "Sr", "Ba", "Li", "NO3", "Si", "B", "Br", "H2S", "NH4")
MEASURES = {name: Measure(Unit.MEQ_PER_L if name == ALKALINITY else Unit.MMOL_PER_L) for name in TOTALS}


class EhOption(IntEnum):
    """The option of the Eh card (FLAG3)."""

    NO_CARD = -1
    BLANK = 0
    EH = 1
    CALOMEL = 2
    ZOBELL = 3
    OXYGEN = 4
    SULPHIDE = 5


# Where the value of each Eh option goes in the model.
REDOX_KEYS: dict[int, str] = {
    EhOption.EH: "eh_v",
    EhOption.CALOMEL: "calomel_v",
    EhOption.ZOBELL: "calomel_v",
    EhOption.OXYGEN: "minus_log_oxygen_mol_l",
    EhOption.SULPHIDE: "minus_log_sulphide_mol_l",
}


@dataclass(frozen=True)
class UnknownEhOption(Options):
    """An Eh card whose option is none of the manual's 1 to 5."""

    option: int = 0
    value: float | None = None
