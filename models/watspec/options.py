"""What only a WATSPEC sample has."""

from dataclasses import dataclass

from models.core.names import ALKALINITY
from models.core.options import Options
from models.core.units import Measure, Unit

# In the order of their species numbers, from 1.
MAJOR_TOTALS = ("Ca", "Mg", "Na", "K", "Cl", ALKALINITY, "SO4")
TOTALS = (*MAJOR_TOTALS, "Al", "Fe", "Sr", "Ba", "Li", "NO3", "Si", "B", "Br", "H2S", "NH4")
MEASURES = {name: Measure(Unit.MEQ_PER_L if name == ALKALINITY else Unit.MMOL_PER_L) for name in TOTALS}


@dataclass(frozen=True)
class UnknownEhOption(Options):
    """An Eh card whose option is none of the manual's 1 to 5."""

    option: int = 0
    value: float | None = None
