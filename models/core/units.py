"""The units in which decks give concentrations."""

from enum import StrEnum
from typing import NamedTuple


class Unit(StrEnum):
    MOL_PER_KG = "mol/kg"  # of water
    EQ_PER_KG = "eq/kg"  # of water
    MOL_PER_L = "mol/L"
    MMOL_PER_L = "mmol/L"
    EQ_PER_L = "eq/L"
    MEQ_PER_L = "meq/L"
    UEQ_PER_L = "ueq/L"
    MG_PER_L = "mg/L"
    UG_PER_L = "ug/L"
    PPM = "ppm"  # mg in a kilogram of solution
    MMOL_PER_KG_SOLUTION = "mmol/kg solution"


class Measure(NamedTuple):
    """A unit, and for masses and equivalents the formula that they are reported as."""

    unit: Unit
    as_formula: str | None = None

    def __str__(self) -> str:
        return f"{self.unit} as {self.as_formula}" if self.as_formula else str(self.unit)
