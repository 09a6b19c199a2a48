"""A SIAS deck as input for modern PHREEQC."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from legacy_io.phreeqc.database import write_database
from legacy_io.phreeqc.export import Export
from legacy_io.phreeqc.input import write_input
from models.core.analysis import Analysis
from models.core.conversion import ConvertedSample
from models.core.problem import Job, Problem
from models.core.system import ChemicalSystem
from models.equilibrium.options import WATER_NUMBER
from models.sias.simulations import as_simulations


def export_mixtures(
    problem: Problem, database: ChemicalSystem, analyses: Sequence[Analysis], legacy_constants: bool
) -> Export:
    """Its species are defined in the input itself. The database gives those of water."""
    water = ChemicalSystem(
        "water alone",
        species=tuple(
            species for species in database.species if species.number <= WATER_NUMBER or species.name == "OH-"
        ),
    )
    samples = [ConvertedSample(analysis, "phreeqc") for analysis in analyses]
    simulations = []
    for number, (job, converted) in enumerate(zip(problem.jobs, samples, strict=True), 1):
        # PHREEQC never forgets a species, so each job needs components of its own.
        simulations += as_simulations(
            [_renamed(job, f"_{number}") if number > 1 else job], [converted], water
        )
    text = write_input(Problem("phreeqc", tuple(simulations)), water)
    return Export(text, write_database(water) if legacy_constants else None, samples)


def _renamed(job: Job, suffix: str) -> Job:
    system, (water,) = job.system or ChemicalSystem(), job.waters
    names = {component.name: component.name + suffix for component in system.components}

    def keyed(amounts: Mapping[str, float]) -> dict[str, float]:
        return {names.get(name, name): amount for name, amount in amounts.items()}

    own = replace(
        system,
        components=tuple(replace(component, name=names[component.name]) for component in system.components),
        species=tuple(replace(species, formed_from=keyed(species.formed_from)) for species in system.species),
    )
    return replace(job, waters=(replace(water, totals=keyed(water.totals)),), system=own)
