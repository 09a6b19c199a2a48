"""What only WATEQF reports."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, NotRequired, TypedDict

import numpy as np
from numpy.typing import ArrayLike, NDArray

from models.core.results import Results
from models.numerics.arrays import Bools, Floats, Integers
from models.wateqf.analysis import WateqfInput
from models.wateqf.constants import WateqfTable


class WateqfSummary(TypedDict):
    density_g_cm3: Floats
    dissolved_solids_g_l: Floats
    water_activity: Floats
    total_carbon_mol_kg: Floats
    total_alkalinity_eq_kg: Floats
    carbonate_alkalinity_eq_kg: Floats
    log_pco2: Floats
    log_po2: Floats
    log_pch4: Floats
    cations_epm: Floats
    anions_epm: Floats
    cation_excess_eq_kg: Floats
    charge_balance_percent: Floats
    pe_from_eh: Floats
    pe_from_oxygen: Floats
    pe_from_sato: Floats
    pe_from_sulphide: Floats
    pe_from_nitrogen: NotRequired[Floats]  # in WATEQ alone


class WateqfExtra(WateqfSummary):
    iterations: Integers
    doubtful_constants: dict[str, NDArray[np.object_]]  # by mineral: how well its log K is known
    log_iap_without_constant: dict[str, Floats]


class PrintedTable(NamedTuple):
    """`shown` is samples by rows, and each column broadcasts to it."""

    rows: Sequence[str]
    columns: Mapping[str, ArrayLike]
    shown: Bools


@dataclass
class WateqfPrinted:
    """The long tables are made on demand, since only a printout needs them."""

    edition: str
    table: WateqfTable  # before any card has changed it
    shows_table: bool  # before the first sample
    titles: list[str]
    given: WateqfInput
    skipped_cards: Integers
    totals: Callable[[], PrintedTable]
    turned_away: Bools  # by the test of pH and charge
    pe_is_assumed: Bools
    passes: Integers
    residuals: Mapping[str, Floats]  # for each tested total, samples by passes
    not_converged: Bools
    shown: Bools  # whether what follows is printed
    summary: Mapping[str, Floats]
    species: Callable[[], PrintedTable]
    ratios: Mapping[str, Floats]
    minerals: Callable[[], PrintedTable]
    disregarded: Sequence[str]  # the labels of the minerals that need a pe
    disregards: Bools


WateqfResults = Results[WateqfExtra, WateqfPrinted]
