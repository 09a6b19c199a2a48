"""What only SIAS reports."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypedDict

from models.core.problem import Job
from models.core.results import Results
from models.numerics.arrays import Bools, ByName, Floats, Integers


class SiasExtra(TypedDict):
    job: Integers
    iterations: Integers
    percent: dict[str, ByName]  # of each component, in each species that holds it


@dataclass
class MetalTable:
    """A metal's distribution as it is printed. The matrices are pH values by listed species."""

    number: Integers  # of each listed species, in the deck
    percent: Floats
    concentration_mol_l: Floats
    free_percent: Floats
    free_mol_l: Floats
    total_percent: Floats
    total_mol_l: Floats


@dataclass
class SiasPrinted:
    jobs: Sequence[Job]  # one for all the results, or one for each
    opens_job: Bools  # whether the input is echoed first
    shown: Bools
    tables: list[MetalTable]


SiasResults = Results[SiasExtra, SiasPrinted]
