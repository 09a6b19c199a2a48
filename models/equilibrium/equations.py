"""The equations for samples that hold the same elements: balances, and equilibria with phases."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from models.core.system import Phase
from models.equilibrium.activity import AqueousModel
from models.equilibrium.network import ALKALINITY, CHARGE, NUMBERS, VALENCE, ReactionNetwork
from models.equilibrium.options import ELECTRON_NUMBER, PROTON_NUMBER, WATER_NUMBER
from models.equilibrium.thermodynamics import expressions
from models.numerics.arrays import Floats, Integers

NEGLIGIBLE = 1e-9  # a coefficient that elimination leaves where there should be none


@dataclass(frozen=True)
class Conditions:
    """What is held and what may change.

    `transfers` says, by balances, what is added in amounts that are to be found: each phase, or in the
    place of the first one a reaction, or the ion that NEUTRAL adds.
    """

    model: AqueousModel
    ph_is_free: bool = False
    pe_is_free: bool = False
    holds_charge: bool = False
    carbon_number: int = 0  # the element whose balance is replaced by the alkalinity
    counts_acids: bool = False  # in that alkalinity, even if the network does not
    stops_early: bool = False  # once it is plain that there is a solution, for a caller that wants no more
    phases: Sequence[Phase] = ()
    target_indices: Sequence[float] = ()
    transfers: Floats = field(default_factory=lambda: np.zeros((0, NUMBERS)))

    @property
    def network(self) -> ReactionNetwork:
        return self.model.network


class Equations:
    """The matrices of one set of conditions, over the species that the elements can form."""

    def __init__(self, conditions: Conditions, elements: Sequence[int]) -> None:
        self.conditions = conditions
        network = conditions.network
        self.present = present = np.flatnonzero(network.formed_of(elements))
        formation = network.formation[present]
        self.dissolution = network.dissolution(conditions.phases)[:, present]
        self.phase_log_k_terms = expressions([phase.constant for phase in conditions.phases])
        # Where nothing can take or give an electron, pe stays as it is.
        is_solute = network.is_solute[present]
        takes_electrons = np.vstack([formation[is_solute], self.dissolution @ formation])[:, ELECTRON_NUMBER]
        self.has_redox = bool(takes_electrons.any())
        pe_is_free = conditions.pe_is_free and self.has_redox

        self.masters = [*[PROTON_NUMBER] * conditions.ph_is_free, *[ELECTRON_NUMBER] * pe_is_free, *elements]
        self.balances = [*[CHARGE] * conditions.holds_charge, *[VALENCE] * pe_is_free]
        self.balances += [ALKALINITY if number == conditions.carbon_number else number for number in elements]
        self.formation = formation
        self.free_formation = np.ascontiguousarray(formation[:, self.masters])
        self.water = formation[:, WATER_NUMBER]
        content = network.content[present]
        content[:, ALKALINITY] -= network.uncounted_acid_eq[present] * conditions.counts_acids
        self.content = np.ascontiguousarray(content[:, self.balances].T)

        self.transfers = conditions.transfers[:, self.balances].T
        # The combinations of the balances that no transfer changes.
        combinations, pivots = eliminate(self.transfers, np.ones((1, len(self.balances))))
        self.conserved = np.delete(combinations[0], pivots[0], axis=0)

    def dependent_phases(self) -> list[int]:
        """The first phases that cannot all be held at once: too many for what may change."""
        by_masters = self.dissolution @ np.column_stack([self.free_formation, self.water])
        for matrix in (self.transfers.T, by_masters):
            for count in range(1, len(self.conditions.phases) + 1):
                if np.linalg.matrix_rank(matrix[:count], NEGLIGIBLE) < count:
                    weights = np.linalg.svd(matrix[:count])[0][:, -1]
                    return [n for n in range(count) if abs(weights[n]) > NEGLIGIBLE]
        return []


def eliminate(transfers: Floats, sizes: Floats) -> tuple[Floats, Integers]:
    """For each sample: combinations of the balances that hold one transfer or none, and which hold one.

    A transfer is taken from the smallest balance that it changes, where it is known most exactly.
    """
    balances, count = transfers.shape
    each, scale = np.arange(len(sizes)), 1 / sizes
    matrix = np.tile(np.column_stack([transfers, np.eye(balances)]), (len(sizes), 1, 1))
    pivots = np.zeros((len(sizes), count), dtype=np.int64)
    for transfer in range(count):
        column = matrix[:, :, transfer].copy()
        pivots[:, transfer] = pivot = (np.abs(cleaned(column)) * scale).argmax(axis=1)
        row = matrix[each, pivot] / column[each, pivot, None]
        matrix -= column[:, :, None] * row[:, None, :]
        matrix[each, pivot], scale[each, pivot] = row, -1
    return cleaned(matrix[:, :, count:]), pivots


def cleaned(weights: Floats) -> Floats:
    return np.where(np.abs(weights) > NEGLIGIBLE, weights, 0.0)
