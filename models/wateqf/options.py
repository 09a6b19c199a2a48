"""What only a WATEQF sample has, the totals and units that its cards can state, and its data table."""

from dataclasses import dataclass, replace
from enum import IntEnum
from typing import NamedTuple

from models.chemistry.redox import OXYGEN_MG_MOL
from models.core.names import ALKALINITY, CARBONATE_ALKALINITY, TOTAL_CARBON, charge_of, elements_of
from models.core.options import Options, options_of
from models.core.problem import Redox, Water
from models.core.provenance import AquadeckError
from models.core.units import Measure, Unit

LISTING, MEMO, WATEQ = EDITIONS = ("1976", "1977", "wateq-1974")
MAX_EH_V = 9  # more means no reading (PREP 390-420)
NO_EH_V = 9.9  # what the manual asks for in an Eh field without a reading

KELVIN, WATEQ_KELVIN = 273.16, 273.15  # of 0 C
SPECIES_COUNT, REACTION_COUNT = 115, 193
WORDS = ("CONC", "EROR", "DELH", "TABL", "LOGK")  # of the option cards, in their order
CARBON = (ALKALINITY, CARBONATE_ALKALINITY, TOTAL_CARBON)  # by CORALK

# Each total's species number, and the formula that it is weighed as. CO3 and H2CO3 add to the carbon.
TOTALS = {
    "Ca": (1, "Ca+2"),
    "Mg": (2, "Mg+2"),
    "Na": (3, "Na+"),
    "K": (4, "K+"),
    "Cl": (5, "Cl-"),
    "SO4": (6, "SO4-2"),
    **dict.fromkeys(CARBON, (7, "HCO3-")),
    "Si": (35, "SiO2"),
    "Fe": (8, "Fe+2"),
    "PO4": (45, "PO4-3"),
    "Sr": (88, "Sr+2"),
    "F": (62, "F-"),
    "H2S": (17, "H2S"),
    "CO3": (18, "CO3-2"),
    "NH4": (39, "NH4+"),
    "Al": (51, "Al+3"),
    "Li": (81, "Li+"),
    "NO3": (85, "NO3-"),
    "H2CO3": (86, "H2CO3"),
    "B": (87, "B"),
    "Ba": (90, "Ba+2"),
    "Br": (98, "Br-"),
    "Mn": (101, "Mn+2"),
}


class UnitFlag(IntEnum):
    """The unit of a sample's concentrations (FLAG)."""

    MMOL_PER_L = 0  # from 1977
    MEQ_PER_L = 1
    MG_PER_L = 2
    PPM = 3
    MOLAL = 4


class CarbonFlag(IntEnum):
    """What the carbon of an analysis is (CORALK)."""

    TITRATION = 0
    CARBONATE = 1
    TOTAL = 2
    ALL_BASES = 3  # from 1977: by titration, and corrected for every other base


class PeSource(IntEnum):
    """What pe is computed from (PECALC)."""

    NONE = 0
    EH = 1
    OXYGEN = 2
    SATO = 3
    SULPHIDE = 4


class OptionCard(NamedTuple):
    """A CONC, EROR, DELH, TABL or LOGK card: five indices, 0 where blank, and five values."""

    word: str
    numbers: tuple[int, ...]
    values: tuple[float | None, ...]

    @property
    def pairs(self) -> list[tuple[int, float]]:
        return [(n, value or 0.0) for n, value in zip(self.numbers, self.values, strict=True) if n]


@dataclass(frozen=True)
class Controls(Options):
    """The flags and option cards of a sample. The defaults let the water speak for itself."""

    pe_source: int | None = None  # None for Eh if there is one, else oxygen if there is any
    unit_flag: int | None = None  # only where it is none of 1 to 4, which the measures tell
    all_bases: bool = False  # CORALK 3
    unscreened: bool = False  # IGO
    davies: bool = False
    omits_table: bool = False
    omits_iterations: bool = False
    omits_ratios: bool = False
    omits_minerals: bool = False
    blank_density: bool = False  # otherwise a density that is not given is 1
    no_eh_v: tuple[float | None, ...] = (NO_EH_V,) * 3  # what the three Eh fields hold instead of a reading
    listed_species: tuple[int, ...] = ()
    listed_minerals: tuple[int, ...] = ()
    other_amounts: tuple[tuple[int, float], ...] = ()  # of species that are no total, by number
    cards: tuple[OptionCard, ...] = ()  # EROR, DELH, TABL and LOGK, in that order
    skipped_cards: tuple[OptionCard, ...] = ()  # from the first that is out of order


class SpeciesRow(NamedTuple):
    label: str
    charge: int
    weight_g_mol: float
    ion_size_angstrom: float


class ConstantRow(NamedTuple):
    label: str
    enthalpy_kcal: float
    log_k_25c: float


@dataclass(frozen=True)
class DataTable(Options):
    """A table as the original read it. What each row stands for is fixed by its position."""

    species: tuple[SpeciesRow, ...] = ()
    reactions: tuple[ConstantRow, ...] = ()


def _measure(name: str, flag: UnitFlag) -> Measure:
    formula, is_alkalinity = TOTALS[name][1], name in CARBON[:2]
    if flag in (UnitFlag.MG_PER_L, UnitFlag.PPM):
        return Measure(Unit.PPM if flag == UnitFlag.PPM else Unit.MG_PER_L, formula)
    if flag == UnitFlag.MOLAL:
        return Measure(Unit.EQ_PER_KG if is_alkalinity else Unit.MOL_PER_KG)
    if is_alkalinity:
        return Measure(Unit.MEQ_PER_L)
    in_equivalents = flag == UnitFlag.MEQ_PER_L and charge_of(formula)
    return Measure(Unit.MEQ_PER_L, formula) if in_equivalents else Measure(Unit.MMOL_PER_L)


MEASURES = {int(flag): {name: _measure(name, flag) for name in TOTALS} for flag in UnitFlag}
_NERNST_V_K = 1.98422e-4  # R ln(10) / F
_DEFAULTS = Controls()
_MILLIMOLES = {Unit.MOL_PER_L: 1e3, Unit.MMOL_PER_L: 1.0}
_MILLIEQUIVALENTS = {Unit.EQ_PER_L: 1e3, Unit.MEQ_PER_L: 1.0, Unit.UEQ_PER_L: 1e-3}
_MASSES = {Unit.MG_PER_L: 1.0, Unit.UG_PER_L: 1e-3, Unit.PPM: 1.0}


def controls_of(water: Water) -> Controls:
    return water.options if isinstance(water.options, Controls) else _DEFAULTS


def implied_pe_source(redox: Redox) -> PeSource:
    if redox.eh_v is not None or redox.calomel_v is not None:
        return PeSource.EH
    return PeSource.OXYGEN if redox.oxygen_mg_l else PeSource.NONE


def pe_source_of(water: Water) -> int:
    source = controls_of(water).pe_source
    return implied_pe_source(water.redox) if source is None else source


def carbon_flag_of(water: Water) -> int:
    if controls_of(water).all_bases:
        return CarbonFlag.ALL_BASES
    return CarbonFlag.TOTAL if TOTAL_CARBON in water.totals else int(CARBONATE_ALKALINITY in water.totals)


def eh_fields_of(water: Water) -> list[float | None]:
    """Eh and the calomel and Zobell readings, as they are punched."""
    pairs = zip(water.redox[:3], controls_of(water).no_eh_v, strict=True)
    return [filler if reading is None else reading for reading, filler in pairs]


def restated(water: Water) -> tuple[int, Water]:
    """The unit flag of a water from any source, and the water in the terms of WATEQF's cards."""
    water = _with_redox_restated(water) if water.redox[4:] != (None, None, None) else water
    if (flag := controls_of(water).unit_flag) is not None:
        return flag, water
    for flag in range(1, 5):
        if water.measures == MEASURES[flag]:
            return flag, water
    totals = {name: total for name, total in water.totals.items() if name in TOTALS}
    converted = {name: _converted(name, water.measures[name]) for name in totals}
    flags = {flag for flag, _ in converted.values()} or {UnitFlag.MG_PER_L}
    if len(flags) > 1 or None in flags:
        found = ", ".join(dict.fromkeys(str(water.measures[name]) for name in totals))
        raise AquadeckError(f"WATEQF takes one unit for a whole sample, and weighs ions; found {found}")
    flag = int(flags.pop() or 0)
    totals = {name: total * converted[name][1] for name, total in totals.items()}
    return flag, replace(water, totals=totals, measures=MEASURES[flag])


def _converted(name: str, measure: Measure) -> tuple[UnitFlag | None, float]:
    """The flag that can state a measure without formula weights, and the factor."""
    unit, formula = measure.unit, TOTALS[name][1]
    if unit in _MILLIMOLES:
        return UnitFlag.MEQ_PER_L, _MILLIMOLES[unit] * max(abs(charge_of(formula)), 1)
    if unit in (Unit.MOL_PER_KG, MEASURES[UnitFlag.MOLAL][name].unit):
        return UnitFlag.MOLAL, 1.0
    if elements_of(measure.as_formula or formula) != elements_of(formula):
        return None, 1.0
    if unit in _MASSES:
        return UnitFlag.PPM if unit == Unit.PPM else UnitFlag.MG_PER_L, _MASSES[unit]
    return (UnitFlag.MEQ_PER_L, _MILLIEQUIVALENTS[unit]) if unit in _MILLIEQUIVALENTS else (None, 1.0)


def _with_redox_restated(water: Water) -> Water:
    given, redox = water.redox, Redox(*water.redox[:4])
    if given.pe is not None and redox.eh_v is None:
        redox = redox._replace(eh_v=given.pe * _NERNST_V_K * ((water.temperature_c or 0.0) + KELVIN))
    if given.minus_log_oxygen_mol_l is not None and not redox.oxygen_mg_l:
        redox = redox._replace(oxygen_mg_l=OXYGEN_MG_MOL * 10 ** -max(given.minus_log_oxygen_mol_l, -30))
    if given.minus_log_sulphide_mol_l is None:
        return replace(water, redox=redox)
    return replace(
        water,
        redox=redox,
        totals={**water.totals, "H2S": 10 ** -max(given.minus_log_sulphide_mol_l, -30)},
        measures={**water.measures, "H2S": Measure(Unit.MOL_PER_L)},
        options=replace(options_of(water.options, Controls), pe_source=PeSource.SULPHIDE),
    )
