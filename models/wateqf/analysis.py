"""A chunk of WATEQF analyses as molalities, with their Eh, and the tests of the input (PREP 250-450)."""

from collections.abc import Sequence
from dataclasses import dataclass
from operator import attrgetter

import numpy as np

from models.chemistry.activity import CRITICAL_TEMPERATURE_C
from models.chemistry.redox import calomel_potential_v, nernst_slope_v, zobell_potential_v
from models.core.problem import Water, blank_as_zero, column, totals_of
from models.core.quirks import Settings
from models.core.results import Outcomes, Status
from models.numerics.arrays import Bools, Floats, Integers, row_sum
from models.wateqf import quirks
from models.wateqf.constants import FARADAY_KCAL_V, GAS_CONSTANT_LN_10, WateqfTable
from models.wateqf.options import (
    LISTING,
    MAX_EH_V,
    NO_EH_V,
    SPECIES_COUNT,
    TOTALS,
    WATEQ,
    Controls,
    OptionCard,
    PeSource,
    UnitFlag,
    carbon_flag_of,
    controls_of,
    eh_fields_of,
    pe_source_of,
    restated,
)

NO_PE = 100.0
_PH_RANGE, _MAX_IMBALANCE_PERCENT = (3, 11), 30  # the test of the input, before PREP 450
_ROWS = {name: number - 1 for name, (number, _) in TOTALS.items()}


@dataclass
class WateqfInput:
    """The matrices have a row for each slot of the table."""

    controls: list[Controls]
    cards: list[tuple[OptionCard, ...]]  # those that take effect
    unit_flag: Integers
    carbon_flag: Integers
    pe_source: Integers
    has_unit: Bools
    temperature_c: Floats
    kelvin: Floats
    ph: Floats
    density_g_cm3: Floats
    oxygen_mg_l: Floats
    eh_v: Floats  # corrected; 9 or more for none
    calomel_v: Floats
    zobell_v: Floats
    eh_rests_on_blank: Bools
    molality: Floats
    mg_l: Floats
    water_fraction: Floats  # of the mass of the solution
    epm_per_eq_kg: Floats
    cations_epm: Floats
    anions_epm: Floats

    def total(self, name: str) -> Floats:
        row = _ROWS[name]
        total: Floats = self.molality[row] if row < len(self.molality) else np.zeros_like(self.ph)
        return total

    def flag(self, name: str) -> Bools:
        return np.fromiter(map(attrgetter(name), self.controls), dtype=bool)

    @property
    def nernst_v(self) -> Floats:
        return nernst_slope_v(self.kelvin, GAS_CONSTANT_LN_10, FARADAY_KCAL_V)

    @property
    def pe_from_eh(self) -> Floats:
        return np.where(self.eh_v >= MAX_EH_V, NO_PE, self.eh_v / self.nernst_v)


def analyse(given: Sequence[Water], table: WateqfTable, settings: Settings) -> WateqfInput:
    flags, waters = zip(*map(restated, given), strict=True)
    controls = [controls_of(water) for water in waters]
    in_order = settings.keeps(quirks.CARD_ORDER)
    cards = [sample.cards if in_order else sample.cards + sample.skipped_cards for sample in controls]
    unit_flag = np.array(flags)
    temperature_c = blank_as_zero(column(water.temperature_c for water in waters))
    density = column(water.density_g_cm3 for water in waters)
    is_zero = np.array([sample.blank_density for sample in controls]) & settings.keeps(quirks.BLANK_DENSITY)
    density = np.where(np.isnan(density), np.where(is_zero, 0.0, 1.0), density)
    molality, mg_l, water_fraction = _molalities(
        _amounts(waters, cards, len(table.slots)), unit_flag, density, table, settings
    )
    charges = np.array([slot.charge for slot in table.slots])[:, None]
    epm = np.full(len(waters), 1000.0) if settings.keeps(quirks.MOLAL_EPM) else 1000 * water_fraction

    punched = np.array([eh_fields_of(water) for water in waters], dtype=np.float64).T
    blank = np.isnan(punched)
    eh_v, calomel_v, zobell_v = np.where(blank, 0.0 if settings.keeps(quirks.BLANK_EH) else NO_EH_V, punched)
    reference_v = np.where(
        zobell_v > MAX_EH_V, calomel_potential_v(temperature_c), zobell_potential_v(temperature_c) - zobell_v
    )
    from_calomel = (eh_v >= MAX_EH_V) & (calomel_v < MAX_EH_V)

    carbon_flag = np.array([carbon_flag_of(water) for water in waters])
    return WateqfInput(
        controls=controls,
        cards=cards,
        unit_flag=unit_flag,
        carbon_flag=carbon_flag,
        pe_source=np.array([pe_source_of(water) for water in waters]),
        has_unit=(unit_flag >= (settings.edition == LISTING)) & (unit_flag <= UnitFlag.MOLAL),
        temperature_c=temperature_c,
        kelvin=temperature_c + table.kelvin,
        ph=blank_as_zero(column(water.ph for water in waters)),
        density_g_cm3=density,
        oxygen_mg_l=blank_as_zero(column(water.redox.oxygen_mg_l for water in waters)),
        eh_v=np.where(from_calomel, calomel_v + reference_v, eh_v),
        calomel_v=calomel_v,
        zobell_v=zobell_v,
        eh_rests_on_blank=np.where(from_calomel, blank[1] | blank[2], blank[0]),
        molality=molality,
        mg_l=mg_l,
        water_fraction=water_fraction,
        epm_per_eq_kg=epm,
        cations_epm=row_sum(np.maximum(charges, 0) * molality) * epm,
        anions_epm=row_sum(np.maximum(-charges, 0) * molality) * epm,
    )


def _amounts(waters: Sequence[Water], cards: Sequence[Sequence[OptionCard]], slots: int) -> Floats:
    amounts = np.zeros((SPECIES_COUNT, len(waters)))
    for name, totals in totals_of(waters, list(_ROWS)).items():
        amounts[_ROWS[name]] += blank_as_zero(totals)
    for sample, (water, own) in enumerate(zip(waters, cards, strict=True)):
        late = [pair for card in own if card.word == "CONC" for pair in card.pairs] if own else ()
        for number, amount in (*controls_of(water).other_amounts, *late):
            amounts[number - 1, sample] = amount
    return amounts[:slots]


def _molalities(
    amounts: Floats, flag: Integers, density: Floats, table: WateqfTable, settings: Settings
) -> tuple[Floats, Floats, Floats]:
    """Also mg/L, and the water in a kilogram of solution. The order of operations decides printed ties."""
    weights = np.array(table.weights_g_mol)[:, None]
    valences = np.array([max(abs(slot.charge), 1) for slot in table.slots])[:, None]
    mg = np.where(flag == UnitFlag.MEQ_PER_L, amounts * weights / valences, amounts)
    mg = np.where(flag == UnitFlag.MMOL_PER_L, amounts * weights, mg)
    ppm = np.where(flag == UnitFlag.PPM, mg, mg / density)
    is_molal = flag == UnitFlag.MOLAL
    if settings.keeps(quirks.MOLAL_SOLIDS):
        molal_solids_ppm = row_sum(amounts * weights * 1000 / density)
    else:
        molal_solids_ppm = 1e6 - 1e6 / (1 + row_sum(amounts * weights) / 1000)
    water_fraction = 1 - 1e-6 * np.where(is_molal, molal_solids_ppm, row_sum(ppm))
    molality = np.where(is_molal | (amounts == 0), amounts, ppm / (1000 * weights) * (1 / water_fraction))
    mg_l = np.where(is_molal, amounts * 1000 * weights * density * water_fraction, ppm * density)
    return molality, mg_l, water_fraction


def screen(outcomes: Outcomes, analyses: WateqfInput, settings: Settings) -> Bools:
    """End the samples that cannot be run, and return those that the original's test turns away."""
    outcomes.stop(
        ~analyses.has_unit & (analyses.unit_flag == UnitFlag.MMOL_PER_L),
        Status.REJECTED,
        "the unit flag is 0, which means mmol/L only with --edition 1977",
    )
    outcomes.stop(~analyses.has_unit, Status.REJECTED, "the unit flag is above 4")
    screened = analyses.has_unit & ~analyses.flag("unscreened") & (settings.edition != WATEQ)
    extreme = screened & ((analyses.ph < _PH_RANGE[0]) | (analyses.ph > _PH_RANGE[1]))
    outcomes.stop(extreme, Status.REJECTED, "the pH is outside 3 to 11; IGO 1 turns the test off")
    excess = np.abs(analyses.cations_epm - analyses.anions_epm)
    charge = analyses.cations_epm + analyses.anions_epm
    lenient = settings.keeps(quirks.DILUTE_SCREEN)
    unbalanced = screened & (np.abs(excess / (lenient + charge)) * 100 > _MAX_IMBALANCE_PERCENT)
    outcomes.stop(
        unbalanced, Status.REJECTED, "the charges differ by over 30 percent; IGO 1 turns the test off"
    )

    no_density = (analyses.density_g_cm3 == 0) & ~np.isfinite(analyses.water_fraction)
    blank = no_density & analyses.flag("blank_density")
    outcomes.stop(blank, Status.FAILED, "the density is blank, which is read as 0", quirks.BLANK_DENSITY)
    outcomes.stop(no_density, Status.FAILED, "the density is 0")
    outcomes.stop(
        (analyses.water_fraction <= 0) & (analyses.unit_flag != UnitFlag.MOLAL),
        Status.FAILED,
        "the dissolved solids weigh more than the solution",
    )
    outcomes.stop(
        (analyses.temperature_c > CRITICAL_TEMPERATURE_C) | (analyses.kelvin <= 0),
        Status.FAILED,
        "the temperature is above the critical point of water, or below absolute zero",
    )
    if lenient:
        outcomes.warn(
            screened & (excess > _MAX_IMBALANCE_PERCENT / 100 * charge),
            "the charges differ by over 30 percent, but the water is dilute and passes the test",
            quirks.DILUTE_SCREEN,
        )
    if settings.keeps(quirks.BLANK_EH):
        used = analyses.eh_rests_on_blank & (analyses.pe_source == PeSource.EH)
        outcomes.warn(used, "a blank Eh, calomel or Zobell field is taken as 0 V", quirks.BLANK_EH)
    return extreme | unbalanced
