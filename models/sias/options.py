"""What only a SIAS job has.

A job is a system whose components are its ligands and metals, one water that holds their totals in
mol/L, and a pH scan. A species is formed from whole numbers of components and of H+, which is
negative for a hydrolysed one. A deck does not name its components: they are L1, L2 and M1, M2.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from models.core.names import PROTON
from models.core.options import Options, options_of
from models.core.problem import Job
from models.core.steps import PhScan
from models.core.system import ChemicalSystem, Species

MAX_OF_A_KIND = 10  # ligands, and metals
MAX_SPECIES = 200
TEXT_CARDS = 5
LIGANDS = tuple(f"L{n}" for n in range(1, MAX_OF_A_KIND + 1))
METALS = tuple(f"M{n}" for n in range(1, MAX_OF_A_KIND + 1))


@dataclass(frozen=True)
class Ligand(Options):
    """Marks a component as a ligand. Any other is a metal."""


@dataclass(frozen=True)
class SpeciesCard(Options):
    """`tag` is the number of the metal that a species is printed under: 0 for none, None for its first."""

    tag: int | None = None
    ignored: Mapping[str, int] = field(default_factory=dict)  # coefficients beyond the job's counts


@dataclass(frozen=True)
class JobCards(Options):
    """The text cards, and how many pH cards the deck has before this job."""

    text: tuple[str, ...] = ()
    results_before: int = field(default=0, compare=False)


def ligands_and_metals(system: ChemicalSystem) -> tuple[list[str], list[str]]:
    ligands = [component.name for component in system.components if isinstance(component.options, Ligand)]
    return ligands, [component.name for component in system.components if component.name not in ligands]


def scanned_ph(job: Job) -> list[float]:
    return [ph for step in job.steps if isinstance(step, PhScan) for ph in step.ph_values]


def tag_of(species: Species, metals: Sequence[str]) -> int:
    if isinstance(species.options, SpeciesCard) and species.options.tag is not None:
        return species.options.tag
    return next((number for number, metal in enumerate(metals, 1) if species.formed_from.get(metal)), 0)


def columns_of(species: Species, ligands: Sequence[str], metals: Sequence[str]) -> dict[str, float]:
    """The coefficients as the species card holds them, under L1 to L10, M1 to M10 and OH."""
    columns: dict[str, float] = dict.fromkeys(LIGANDS + METALS, 0)
    columns |= options_of(species.options, SpeciesCard).ignored
    for column, name in (*zip(LIGANDS, ligands, strict=False), *zip(METALS, metals, strict=False)):
        columns[column] = species.formed_from.get(name, 0)
    return columns | {"OH": 0 - species.formed_from.get(PROTON, 0)}
