"""Results that a program prints without a word, and that few real waters could have."""

from models.core.results import Outcomes
from models.numerics.arrays import Floats

_CO2_AT_1_ATM_MOL_KG = 0.08  # at 0 C, the most soluble case


def warn_of_carbon_dioxide(outcomes: Outcomes, carbonic_acid_mol_kg: Floats) -> None:
    """In an acid water, a small error of the alkalinity becomes moles of carbon."""
    outcomes.warn(
        carbonic_acid_mol_kg > _CO2_AT_1_ATM_MOL_KG,
        "the water holds more CO2 than 1 atm dissolves; an acid water's alkalinity may need to be negative",
    )
