"""A water as it was measured, with what its deck left to the program spelt out, in any unit wanted."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum, StrEnum, auto
from functools import cache, cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from models.core.names import ALKALINITY, CARBONATE_ALKALINITY, TOTAL_CARBON, elements_of
from models.core.problem import Job
from models.core.system import Phase, Species
from models.core.units import Measure, Unit
from models.core.weights import LIGAND_WEIGHTS_G_MOL, formula_weight
from models.numerics.arrays import Floats

ORGANIC_CARBON = "DOC"
ORGANIC_ALUMINIUM = "Organic Al"  # a part of Al
ALKALINITIES = (ALKALINITY, CARBONATE_ALKALINITY)
CARBON = (*ALKALINITIES, TOTAL_CARBON)
# The elements whose oxidation states may be analysed apart: the reduced state, then the oxidised.
OXIDATION_STATES = {"Fe": ("Fe(II)", "Fe(III)"), "As": ("As(III)", "As(V)")}
# A total that is already counted in another, where both are given.
PART_OF = {state: element for element, states in OXIDATION_STATES.items() for state in states}

_KELVIN = 273.15
_NERNST_V_K = 1.984214e-4  # R ln(10) / F
# 1/2 H2O = 1/4 O2(aq) + H+ + e-: -log K at 25 C and the enthalpy, from WATSPEC (Wigley, 1977).
_OXYGEN_PE, _OXYGEN_KCAL_MOL = 21.495, 33.457
_SATO_PE = 11.385  # the same for Sato's (1960) empirical relation, as ARCHEM has it
_R_LN10_KCAL_MOL_K = 4.5757e-3
_EXACT_POWERS = np.array([float(10**power) for power in range(23)])
_FEW = 32  # values, for which the calls to numpy take longer than tidying each


class Basis(StrEnum):
    LITRE = "litre"
    SOLUTION = "kilogram of solution"
    WATER = "kilogram of water"


class Solute(NamedTuple):
    formulas: tuple[str, ...]  # that its mass may be reported as; the first is the usual one
    element: str  # which those formulas are counted by
    charge: int = 0  # for equivalents; 0 where they would be ambiguous


def _elements(charge: int, *names: str) -> dict[str, Solute]:
    return {name: Solute((name,), name, charge) for name in names}


SOLUTES = {
    "Ca": Solute(("Ca", "CaCO3"), "Ca", 2),
    **_elements(2, "Mg"),
    **_elements(1, "Na", "K", "Cl"),
    "SO4": Solute(("SO4", "S"), "S", 2),
    **dict.fromkeys(ALKALINITIES, Solute(("HCO3", "CaCO3", "CO3"), "C", 1)),
    TOTAL_CARBON: Solute(("HCO3", "C", "CO2"), "C"),
    "Si": Solute(("SiO2", "Si", "H4SiO4"), "Si"),
    **_elements(2, "Fe", "Mn"),
    **_elements(3, "Al"),
    **_elements(2, "Sr", "Ba"),
    **_elements(1, "Li", "F", "Br"),
    "B": Solute(("B", "H3BO3"), "B"),
    "NO3": Solute(("NO3", "N"), "N", 1),
    "NO2": Solute(("NO2", "N"), "N", 1),
    "NH4": Solute(("NH4", "N", "NH3"), "N", 1),
    "PO4": Solute(("PO4", "P", "HPO4", "P2O5"), "P", 3),
    "H2S": Solute(("H2S", "S", "HS"), "S"),
    **_elements(2, "Cu", "Zn", "Cd", "Pb", "Ni"),
    **_elements(1, "Ag", "Cs", "Rb", "I"),
    "Fe(II)": Solute(("Fe",), "Fe", 2),
    "Fe(III)": Solute(("Fe",), "Fe", 3),
    **dict.fromkeys(("As", *OXIDATION_STATES["As"]), Solute(("As",), "As")),
    **_elements(2, *LIGAND_WEIGHTS_G_MOL),
    ORGANIC_CARBON: Solute(("C",), "C"),
    ORGANIC_ALUMINIUM: Solute(("Al",), "Al"),
}
_WEIGHED = SOLUTES.keys() - {ORGANIC_ALUMINIUM}

# Each unit in grams, moles or equivalents, and what it is per.
SCALES = {
    Unit.MG_PER_L: (1e-3, "g", Basis.LITRE),
    Unit.UG_PER_L: (1e-6, "g", Basis.LITRE),
    Unit.MMOL_PER_L: (1e-3, "mol", Basis.LITRE),
    Unit.MOL_PER_L: (1.0, "mol", Basis.LITRE),
    Unit.MEQ_PER_L: (1e-3, "eq", Basis.LITRE),
    Unit.UEQ_PER_L: (1e-6, "eq", Basis.LITRE),
    Unit.EQ_PER_L: (1.0, "eq", Basis.LITRE),
    Unit.PPM: (1e-3, "g", Basis.SOLUTION),
    Unit.MMOL_PER_KG_SOLUTION: (1e-3, "mol", Basis.SOLUTION),
    Unit.MOL_PER_KG: (1.0, "mol", Basis.WATER),
    Unit.EQ_PER_KG: (1.0, "eq", Basis.WATER),
}


class Change(StrEnum):
    DROPPED = "dropped"
    ASSUMED = "assumed"
    CONVERTED = "converted"
    ROUNDED = "rounded"


class Subject(Enum):
    """What a note is about, where code needs to know."""

    TITLE = auto()
    DATE = auto()
    TOTALS = auto()  # its detail lists their names
    SOURCE_OF_PE = auto()
    CONSTANTS = auto()  # that a deck changes; its detail lists their names


class Note(NamedTuple):
    """`text` is the same for all waters, so that they can be counted; `detail` holds one water's numbers."""

    change: Change
    text: str
    detail: str = ""
    subject: Subject | None = None

    @property
    def matters(self) -> bool:
        """Whether it can move a result. Nobody needs telling that mg/L became mmol/L."""
        is_routine = self.change == Change.CONVERTED and not self.detail
        return not is_routine and self.subject not in (Subject.TITLE, Subject.DATE)

    def __str__(self) -> str:
        return f"{self.change}: {self.text}" + (f" ({self.detail})" if self.detail else "")


class PeFrom(StrEnum):
    """The one datum that sets a water's pe."""

    PE = "pe"
    EH = "Eh"
    OXYGEN = "oxygen"  # at equilibrium with water
    SATO = "oxygen by Sato's relation"
    SULPHIDE = "sulphide"  # at equilibrium with sulphate
    IRON = "Fe(II)/Fe(III)"
    ARSENIC = "As(III)/As(V)"
    NITRITE = "NO2/NO3"


# The redox couples that take a speciation to give a pe: the reduced total, then the oxidised.
COUPLE_TOTALS = {
    PeFrom.SULPHIDE: ("H2S", "SO4"),
    PeFrom.IRON: OXIDATION_STATES["Fe"],
    PeFrom.ARSENIC: OXIDATION_STATES["As"],
    PeFrom.NITRITE: ("NO2", "NO3"),
}


@dataclass(frozen=True, eq=False)
class ChangedConstants:
    """Reactions as a deck's program writes and numbers them, with the constants that the deck gives them.

    `formations` has the program's reaction for every species, as a change moves all that is formed from its
    species. `ignored` names the changes that the program itself fails to apply.
    """

    species: tuple[Species, ...]
    phases: tuple[Phase, ...]
    formations: Mapping[str, Mapping[str, float]]
    ignored: frozenset[str]


@dataclass  # never changed, but a frozen one takes three times as long to make
class Analysis:
    """`totals` are as reported, in `measures`. `pe` is what `pe_from` gives, where that is known.

    `origin` is the program whose deck held it, alone in `original`, or empty for a table. `notes` say what
    reading it took; a water with a `refusal` has no meaning outside its program.
    """

    number: int
    title: str
    temperature_c: float
    ph: float
    totals: Mapping[str, float] = field(default_factory=dict)
    measures: Mapping[str, Measure] = field(default_factory=dict)
    density_g_cm3: float | None = None
    pe_from: PeFrom | None = None
    pe: float | None = None
    eh_v: float | None = None
    oxygen_mg_l: float | None = None
    conductance_us_cm: float | None = None
    date: str = ""
    origin: str = ""
    original: Job | None = field(default=None, compare=False, repr=False)
    notes: tuple[Note, ...] = ()
    refusal: str = ""
    changed_constants: ChangedConstants | None = field(default=None, compare=False, repr=False)

    @property
    def carbon(self) -> str | None:
        """Which of the three kinds of carbon was measured. An acid water has carbon at no alkalinity."""
        if ALKALINITY in self.totals:
            return ALKALINITY
        return next((name for name in CARBON if self.totals.get(name)), None)

    @property
    def basis(self) -> Basis:
        """What the totals are per. Where they differ, the litre."""
        bases = {SCALES[self.measures[name].unit][2] for name in self.totals}
        return bases.pop() if len(bases) == 1 else Basis.LITRE

    @cached_property
    def water_kg_l(self) -> float:
        """The density less the dissolved solids, which the programs take as the sum of the totals."""
        solids_kg = {Basis.LITRE: 0.0, Basis.SOLUTION: 0.0, Basis.WATER: 0.0}
        for name, value in self.totals.items():
            if value > 0 and name in _WEIGHED and PART_OF.get(name) not in self.totals:
                basis, moles, weight_g_mol = _weighing(name, self.measures[name])
                solids_kg[basis] += value * moles * weight_g_mol / 1000
        density = self.density_g_cm3 or 1.0
        return (density * (1 - solids_kg[Basis.SOLUTION]) - solids_kg[Basis.LITRE]) / (
            1 + solids_kg[Basis.WATER]
        )

    def total_in(self, name: str, measure: Measure) -> float:
        given = self.measures[name]
        value = self.totals[name] * moles_in(name, given) / moles_in(name, measure)
        old, new = SCALES[given.unit][2], SCALES[measure.unit][2]
        return tidy(value if old == new else value * self.in_a_litre(old) / self.in_a_litre(new))

    def in_a_litre(self, basis: Basis) -> float:
        if basis == Basis.WATER:
            return self.water_kg_l
        return (self.density_g_cm3 or 1.0) if basis == Basis.SOLUTION else 1.0


@cache
def moles_in(name: str, measure: Measure) -> float:
    """The moles in one unit of a total. A mole of alkalinity is an equivalent, unless a formula is named."""
    scale, kind, _ = SCALES[measure.unit]
    if kind == "eq":
        return scale / SOLUTES[name].charge
    if kind == "mol" and not measure.as_formula:
        return scale
    formula = measure.as_formula or SOLUTES[name].formulas[0]
    count = elements_of(formula)[SOLUTES[name].element]
    if name in ALKALINITIES and formula != "HCO3":
        count = 2
    return scale * count / (formula_weight(formula) if kind == "g" else 1)


@cache
def _weighing(name: str, measure: Measure) -> tuple[Basis, float, float]:
    """What a total is per, the moles in one unit of it, and the weight of its usual formula."""
    return SCALES[measure.unit][2], moles_in(name, measure), formula_weight(SOLUTES[name].formulas[0])


def measure_of(name: str, unit: Unit, as_formula: str | None = None) -> Measure:
    """With the usual formula spelt out for a mass, so that equal measures compare equal."""
    if SCALES[unit][1] == "g":
        return Measure(unit, as_formula or SOLUTES[name].formulas[0])
    return Measure(unit, as_formula)


def shared(measures: Mapping[str, Measure]) -> Mapping[str, Measure]:
    """One mapping for all the waters that have these measures, which spares a large input much memory."""
    return _mapping_of(tuple(measures.items()))


@lru_cache(maxsize=1024)
def _mapping_of(measures: tuple[tuple[str, Measure], ...]) -> Mapping[str, Measure]:
    return dict(measures)


def tidy(value: float) -> float:
    """Without the last digits, which a change of unit and back leaves as noise."""
    if 0 < value < 1e5 and round(value * 1e8) / 1e8 == value:  # it has no more, and this is quicker
        return float(value)
    return float(f"{value:.13g}")


def tidy_array(values: Floats) -> Floats:
    """The same for each value."""
    tidied, singly = values.copy(), np.ones(values.shape, dtype=bool)
    if values.size >= _FEW:
        with np.errstate(all="ignore"):
            decimals = 12 - np.floor(np.log10(np.abs(values), where=values != 0, out=np.zeros(values.shape)))
            is_exact = (decimals >= 0) & (decimals < len(_EXACT_POWERS))
            scale = _EXACT_POWERS.take(np.where(is_exact, decimals, 0).astype(np.intp))
            scaled = values * scale
            nearest = np.rint(scaled)
            # Too close to a tie, the product's own rounding could decide.
            tidied, singly = nearest / scale, ~(is_exact & (np.abs(scaled - nearest) < 0.498))
    tidied[singly] = list(map(tidy, values[singly].tolist()))
    return tidied


def volts_per_pe(temperature_c: float) -> float:
    return _NERNST_V_K * _kelvin(temperature_c)


def pe_of_oxygen(oxygen_mg_l: float, ph: float, temperature_c: float, sato: bool = False) -> float:
    """Nernst's equation for a dilute water, with van 't Hoff's for the temperature. Sato's pe has none."""
    warming = (1 / 298.15 - 1 / _kelvin(temperature_c)) / _R_LN10_KCAL_MOL_K
    log_oxygen = math.log10(oxygen_mg_l) - math.log10(1000 * formula_weight("O2"))
    return (_SATO_PE if sato else _OXYGEN_PE - _OXYGEN_KCAL_MOL * warming) - ph + log_oxygen / 4


def _kelvin(temperature_c: float) -> float:
    return max(temperature_c + _KELVIN, 1.0)  # a deck can hold any number, and is refused later
