"""The originals' bugs, and the settings of one run."""

from dataclasses import dataclass, field

import numpy as np

from models.core.system import ChemicalSystem
from models.numerics.arrays import Bools, Floats

# A quirk is serious, and earns a warning, when it moves a concentration that matters by this fraction.
SERIOUS = 0.05


def differs_seriously(ratio: Floats) -> Bools:
    return np.isfinite(ratio) & (np.abs(ratio - 1) > SERIOUS)


@dataclass(frozen=True)
class Quirk:
    """A bug of the original that changes what it prints. Ports keep it unless it is fixed by name."""

    name: str
    effect: str  # what the original does, in a sentence
    correction: str  # what the fix does instead
    lines: str  # where in the published listing
    certain: bool = True  # False where the bug may lie in our reading of a damaged listing
    editions: tuple[str, ...] = ()  # those that have it; empty for all


@dataclass(frozen=True)
class Settings:
    """How to run a problem. `database` is None for the program's own data."""

    edition: str
    fixed: frozenset[str] = frozenset()
    database: ChemicalSystem | None = None
    chunk_size: int = 4000
    # Run each sample as if it were its deck's only one, with nothing left by another.
    each_alone: bool = False
    # The `unknowns` of each result of nearly the same problem, to start from.
    start: Floats | None = field(default=None, compare=False, repr=False)

    def keeps(self, quirk: Quirk) -> bool:
        return quirk.name not in self.fixed and (not quirk.editions or self.edition in quirk.editions)
