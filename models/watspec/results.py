"""What only WATSPEC reports."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TypedDict

from models.core.results import Results
from models.numerics.arrays import Bools, Floats, Integers


class WatspecExtra(TypedDict):
    density_g_cm3: Floats
    dissolved_solids_g_l: Floats
    water_activity: Floats
    total_carbon_mol_kg: Floats
    log_pco2: Floats
    log_po2: Floats
    log_pch4: Floats
    cation_excess_eq_kg: Floats
    charge_balance_percent: Floats
    implied_ammonium_mol_kg: Floats
    implied_nitrate_mol_kg: Floats
    iterations: Integers


@dataclass
class WatspecPrinted:
    shown: Bools  # whether more than the heading and its messages is printed
    given_density_g_cm3: Floats
    totals_mol_l: Mapping[str, Floats]
    pe_is_assumed: Bools
    negative_bicarbonate: Bools
    lacks_eh_card: Bools
    not_converged: Bools


WatspecResults = Results[WatspecExtra, WatspecPrinted]
