"""What only ARCHEM reports."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TypedDict

import numpy as np
from numpy.typing import NDArray

from models.archem.solution import ArchemInput
from models.core.results import Results
from models.numerics.arrays import Bools, Floats, Integers


class ArchemExtra(TypedDict):
    date: list[str]
    data_used: NDArray[np.str_]
    doc_mg_l: Floats
    organic_anion_eq_l: Floats
    organic_aluminium_mol_l: Floats
    ferric_ratio: Floats
    conductance_us_cm: Floats
    predicted_conductance_us_cm: Floats
    conductance_difference_percent: Floats
    solids_per_conductance: Floats
    analytical_cations_ueq_l: dict[str, Floats]
    analytical_anions_ueq_l: dict[str, Floats]
    analytical_cation_sum_eq_l: Floats
    analytical_anion_sum_eq_l: Floats
    analytical_balance_percent: Floats
    computed_cations_ueq_l: dict[str, Floats]
    computed_anions_ueq_l: dict[str, Floats]
    computed_cation_sum_eq_l: Floats
    computed_anion_sum_eq_l: Floats
    computed_balance_percent: Floats
    charge_balance_percent: Floats
    analytical_ratios: dict[str, Floats]
    flags: dict[str, Floats]
    alkalinity_by_difference_eq_l: Floats
    computed_ratios: dict[str, Floats]
    iterations: Integers


@dataclass
class ArchemPrinted:
    """Unlike the results, it holds the species and ratios that earlier samples left behind."""

    edition: str
    shown: Bools  # whether more than the heading is printed
    sites: list[str]
    given: ArchemInput
    ph_is_too_high: Bools
    temperature_is_out_of_range: Bools
    ions: Mapping[str, Mapping[str, Floats]]  # by the table's column, and then by ion
    molarity: Mapping[str, Floats]
    ratios: Mapping[str, Floats]
    ratios_are_shifted: bool
    computed_ratios: Mapping[str, Floats]
    is_ferric: Bools
    ferric_ratio: Floats
    aluminium_sum_mol_l: Floats
    jurbanite_ratio: Floats


ArchemResults = Results[ArchemExtra, ArchemPrinted]
