"""What the family's results hold beside the shared fields. A port adds its own keys."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple, NotRequired, TypedDict

import numpy as np
from numpy.typing import NDArray

from models.core.steps import Reactant
from models.core.system import ChemicalSystem, Component, Phase, Species
from models.numerics.arrays import ByName, Floats, Integers


class ResultHeading(NamedTuple):
    """Of a starting solution, whose step is 0, or of a step, whose solution is 0."""

    simulation: int
    title: str
    heading: str
    solution: int
    step: int


class Description(TypedDict):
    """The page's description of the solution."""

    cation_excess_eq_kg: Floats
    valence_sum_eq_kg: Floats
    alkalinity_eq_kg: Floats
    iterations: Integers
    sums_mol_kg: Mapping[str, Floats]
    added_to_balance_mol_kg: Mapping[str, Floats]


class PathExtra(TypedDict):
    """Where each result lies on its simulation's path."""

    simulation: Sequence[int]
    kind: Sequence[str]
    solution: Sequence[int | None]
    step: Sequence[int]
    fraction_of_solution_1: NotRequired[Floats]
    titrant_volume: NotRequired[Floats]
    reaction_mol: NotRequired[Floats]
    dissolved_mol_kg: NotRequired[ByName]
    doubtful_constants: NotRequired[Mapping[str, NDArray[np.object_]]]  # why, or None


class FamilyExtra(Description, PathExtra):
    eh_v: Floats
    water_activity: Floats


class FamilyPrinted(TypedDict):
    """Matrices are results by `species`, or by the phases of `looked` and then of `held`."""

    rows: Sequence[ResultHeading]
    system: ChemicalSystem
    edition: str
    database: Sequence[str]  # its cards, where they are to be listed
    elements: Sequence[Component]
    carbon_number: Integers
    neutral_number: Integers
    humic_charge: Floats
    species: Sequence[Species]
    log_molality: Floats
    log_activity: Floats
    molality: Floats
    activity: Floats
    gamma: Floats
    looked: Sequence[Phase]
    held: Sequence[Phase]
    log_iap: Floats
    log_k: Floats
    reactants: Sequence[Reactant]
