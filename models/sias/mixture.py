"""A SIAS job as arrays: what each species is made of, and how much there is of each component."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from models.core.names import PROTON
from models.core.problem import Water
from models.core.system import ChemicalSystem
from models.numerics.arrays import Bools, Floats, Integers, antilog
from models.sias.options import ligands_and_metals, tag_of


@dataclass(frozen=True)
class Mixture:
    """The metals come before the ligands, and the free components, as species, before the complexes."""

    metals: list[str]
    components: list[str]
    species: list[str]
    totals: Floats  # BTOT and CLTOT
    counts: Floats  # components by species (MM and ML)
    hydroxide: Floats  # MN
    beta: Floats
    tags: Integers  # IML

    @cached_property
    def is_complex(self) -> Bools:
        return np.arange(len(self.species)) >= len(self.components)

    def proton_factors(self, ph: Floats) -> Floats:
        """pH values by species: 1/[H+] to the power of the species' OH (C12)."""
        powers, of_species = np.unique(self.hydroxide, return_inverse=True)
        return np.stack([antilog(ph) ** power for power in powers.tolist()], axis=1)[:, of_species]


def mixture_of(system: ChemicalSystem, water: Water) -> Mixture:
    ligands, metals = ligands_and_metals(system)
    components, complexes = metals + ligands, system.species
    rows = {name: row for row, name in enumerate(components)}
    counts = np.eye(len(components), len(components) + len(complexes))
    for column, species in enumerate(complexes, len(components)):
        for name, count in species.formed_from.items():
            if name in rows:
                counts[rows[name], column] = count
    free = [0] * len(components)
    return Mixture(
        metals=metals,
        components=components,
        species=components + [species.name for species in complexes],
        totals=np.array([water.totals.get(name, 0.0) for name in components], dtype=np.float64),
        counts=counts,
        hydroxide=-np.array(free + [species.formed_from.get(PROTON, 0) for species in complexes], float),
        beta=antilog(np.array(free + [species.constant.log_k_25c for species in complexes], float)),
        tags=np.array(free + [tag_of(species, metals) for species in complexes]),
    )
