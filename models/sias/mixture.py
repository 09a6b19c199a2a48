"""SIAS jobs as arrays: what each species is made of, and how much there is of each component."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from models.core.names import PROTON
from models.core.problem import Job
from models.core.system import ChemicalSystem
from models.numerics.arrays import Bools, Floats, Integers, antilog
from models.sias.options import ligands_and_metals, scanned_ph, tag_of


@dataclass(frozen=True)
class Mixture:
    """The metals come before the ligands, and the free components, as species, before the complexes.

    It holds one job, or several of one pH each that differ only in their constants and totals.
    """

    metals: list[str]
    components: list[str]
    species: list[str]
    totals: Floats  # components by jobs (BTOT and CLTOT)
    counts: Floats  # components by species (MM and ML)
    hydroxide: Floats  # MN
    beta: Floats  # jobs by species
    tags: Integers  # IML

    @cached_property
    def is_complex(self) -> Bools:
        return np.arange(len(self.species)) >= len(self.components)

    @cached_property
    def is_present(self) -> Bools:
        """For each component, and alike in all the jobs."""
        return self.totals[:, 0] > 0

    def proton_factors(self, ph: Floats) -> Floats:
        """pH values by species: 1/[H+] to the power of the species' OH (C12)."""
        powers, of_species = np.unique(self.hydroxide, return_inverse=True)
        return np.stack([antilog(ph) ** power for power in powers.tolist()], axis=1)[:, of_species]


def shape_of(job: Job) -> object:
    """Equal for the jobs that can share a mixture and a page, as those of a table's waters often can."""
    system, totals = job.system or ChemicalSystem(), job.waters[0].totals
    if len(scanned_ph(job)) != 1:
        return object()
    return (
        system.components,
        [(species.name, species.label, species.formed_from, species.options) for species in system.species],
        {name: (total > 0, total < 0) for name, total in totals.items()},
    )


def mixture_of(jobs: Sequence[Job]) -> Mixture:
    systems = [job.system or ChemicalSystem() for job in jobs]
    system = systems[0]
    ligands, metals = ligands_and_metals(system)
    components, complexes = metals + ligands, system.species
    rows = {name: row for row, name in enumerate(components)}
    counts = np.eye(len(components), len(components) + len(complexes))
    for column, species in enumerate(complexes, len(components)):
        for name, count in species.formed_from.items():
            if name in rows:
                counts[rows[name], column] = count
    free = [0] * len(components)
    log_beta = [free + [species.constant.log_k_25c for species in own.species] for own in systems]
    return Mixture(
        metals=metals,
        components=components,
        species=components + [species.name for species in complexes],
        totals=np.array(
            [[job.waters[0].totals.get(name, 0.0) for job in jobs] for name in components], float
        ),
        counts=counts,
        hydroxide=-np.array(free + [species.formed_from.get(PROTON, 0) for species in complexes], float),
        beta=antilog(np.array(log_beta, float)),
        tags=np.array(free + [tag_of(species, metals) for species in complexes]),
    )
