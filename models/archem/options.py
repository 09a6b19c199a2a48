"""What only an ARCHEM sample has."""

from collections.abc import Sequence
from dataclasses import dataclass

from models.core.names import ALKALINITY
from models.core.options import Options
from models.core.problem import Water
from models.core.units import Measure, Unit

LAB_TEMPERATURE_C = 25.0

IONS = ("Al", "Ca", "Mg", "Mn", "Na", "K", "Fe", "NH4", "Cl", "F", "Br", "SO4", "NO3", "PO4")
FLAGGED = (*IONS, ALKALINITY, "DOC", "O2")  # what the 17 flags belong to, in the order punched

# In the order punched.
TOTALS = (
    "Fe",
    "NH4",
    "Cl",
    "F",
    "Br",
    "SO4",
    "Al",
    "Ca",
    "Mg",
    "Mn",
    "Na",
    "K",
    "NO3",
    "PO4",
    ALKALINITY,
    "DOC",
)
MEASURES = {
    name: Measure(Unit.UG_PER_L if name in ("Al", "Mn", "Fe") else Unit.MG_PER_L, name) for name in IONS
}
MEASURES |= {ALKALINITY: Measure(Unit.EQ_PER_L), "DOC": Measure(Unit.MG_PER_L, "C")}
UEQ_MEASURES = MEASURES | {name: Measure(Unit.UEQ_PER_L) for name in IONS}
UEQ_MEASURES["Fe"] = Measure(Unit.UEQ_PER_L, "Fe+3")  # whatever the oxygen says


@dataclass(frozen=True, slots=True)
class ArchemSample(Options):
    """A sample has field and lab data. The water holds the pH and temperature of the set that is used."""

    date: str = ""
    uses_field_data: bool = True
    unused_ph: float | None = None
    unused_temperature_c: float | None = None  # the field's, where the lab data are used
    field_conductance_us_cm: float | None = None
    lab_conductance_us_cm: float | None = None
    organic_aluminium_ug_l: float | None = None
    speciates_aluminium: bool | None = True  # None for a flag that is neither 1 nor 2
    fluoride_is_total: bool = True  # or else it is free fluoride, by electrode
    flags: tuple[float | None, ...] = (0.0,) * len(FLAGGED)  # the analyst's remarks, which are only echoed


def is_in_equivalents(waters: Sequence[Water]) -> list[bool]:
    """Whether each water gives its ions in ueq/L. The waters of a deck share one or two sets of measures."""
    distinct = {id(water.measures): water.measures for water in waters}
    answers = {
        key: any(measures[name].unit == Unit.UEQ_PER_L for name in IONS if name in measures)
        for key, measures in distinct.items()
    }
    return [answers[id(water.measures)] for water in waters]
