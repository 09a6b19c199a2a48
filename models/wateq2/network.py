"""The species that a chunk of waters can hold, and their mass balances, as arrays."""

from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from models.core.analysis import OXIDATION_STATES, PART_OF
from models.core.makeup import carbonate_in
from models.core.names import ELECTRON, PROTON, TOTAL_CARBON, WATER
from models.numerics.arrays import Floats, Integers
from models.wateq2 import constants
from models.wateq2.constants import FREE_SPECIES, overall_reaction

# The equivalents of acid that a free form takes up in a titration to pH 4.5. Ferric iron ends as Fe(OH)2+.
_ALKALINITY_EQ = {PROTON: -1, "CO3-2": 2, "PO4-3": 2, "HS-": 1, "H3AsO4": -1}
_STATE_ALKALINITY_EQ = {"Fe(III)": -2, "As(III)": 3}


class Balance(NamedTuple):
    """The species that hold a total, and as a column how many moles of it each holds."""

    total: str
    rows: Integers
    counts: Floats  # in rising order
    multiples: tuple[int, ...]  # where those that hold at least 2, 3, ... start


def state_of(species: str, element: str) -> str:
    """Which oxidation state of iron or arsenic a species holds."""
    reduced, oxidised = OXIDATION_STATES[element]
    electrons = overall_reaction(species).get(ELECTRON, 0)
    return reduced if electrons > 0 or (not electrons and element == "Fe") else oxidised


def totals_in(species: str) -> dict[str, float]:
    """A species of iron or arsenic counts in the element's total, and in that of its state."""
    reaction = overall_reaction(species)
    held = {total: reaction[free] for total, free in FREE_SPECIES.items() if free in reaction}
    return held | {state_of(species, name): held[name] for name in OXIDATION_STATES if name in held}


def alkalinity_eq(species: str) -> float:
    free = sum(count * _ALKALINITY_EQ.get(name, 0) for name, count in overall_reaction(species).items())
    return free + sum(count * _STATE_ALKALINITY_EQ.get(name, 0) for name, count in totals_in(species).items())


class Wateq2Network:
    """Every column here runs over `names`."""

    def __init__(self, totals: frozenset[str]) -> None:
        elements = {PART_OF.get(total, total) for total in totals}
        held = {name: totals_in(name) for name in constants.species()}
        self.names = [name for name in held if held[name].keys() - PART_OF.keys() <= elements]
        self.species = [constants.species()[name] for name in self.names]
        self.reactions = [overall_reaction(name) for name in self.names]
        self.charge = np.array([[species.charge] for species in self.species], dtype=float)
        self.electrons, self.protons = (self._column(self.reactions, name) for name in (ELECTRON, PROTON))
        self.alkalinity_eq = np.array([[alkalinity_eq(name)] for name in self.names], dtype=float)
        self.carbonate_eq = np.array([[carbonate_in(name)[1]] for name in self.names], dtype=float)

        self.balances = []
        for element in (name for name in FREE_SPECIES if name in elements):
            for total in (element, *OXIDATION_STATES.get(element, ())):
                counts = self._column([held[name] for name in self.names], total)
                rows = np.argsort(counts[:, 0], kind="stable")[np.count_nonzero(counts == 0) :]
                multiples = np.searchsorted(counts[rows, 0], range(2, int(counts.max()) + 1))
                self.balances.append(Balance(total, rows, counts[rows], tuple(multiples.tolist())))
        self.other_bases = np.flatnonzero(
            [alkalinity_eq(name) and TOTAL_CARBON not in held[name] for name in self.names]
        )

        # Species of one kind respond alike to ionic strength, the activity of water and pe.
        parameters = [
            (
                abs(ion.charge),
                ion.ion_size_angstrom,
                ion.b_kg_mol,
                terms.get(WATER, 0),
                terms.get(ELECTRON, 0),
            )
            for ion, terms in zip(self.species, self.reactions, strict=True)
        ]
        kinds = list(dict.fromkeys(parameters))
        self.kinds: Floats = np.array(kinds, dtype=float).T[:, :, None]
        self.kind_of_species = np.array([kinds.index(kind) for kind in parameters])

    @staticmethod
    def _column(coefficients: list[Mapping[str, float]], name: str) -> Floats:
        return np.array([[terms.get(name, 0.0)] for terms in coefficients])


@lru_cache(maxsize=32)
def network_of(totals: frozenset[str]) -> Wateq2Network:
    return Wateq2Network(totals)
