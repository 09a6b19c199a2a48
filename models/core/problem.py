"""The problem that a deck states, the same whichever program it was punched for.

None always means that the deck left the field blank, which is not a punched zero.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from models.core.options import Options
from models.core.provenance import Source
from models.core.system import ChemicalSystem
from models.core.units import Measure
from models.numerics.arrays import ByName, Floats

if TYPE_CHECKING:
    from models.core.steps import Step


class Redox(NamedTuple):
    """The redox data of a water as they were given. A deck may give several, or none."""

    eh_v: float | None = None
    calomel_v: float | None = None  # the reading against a calomel electrode
    zobell_v: float | None = None  # the same electrode's reading in Zobell's solution
    oxygen_mg_l: float | None = None
    minus_log_oxygen_mol_l: float | None = None
    minus_log_sulphide_mol_l: float | None = None
    pe: float | None = None


@dataclass(slots=True)
class Water:
    """One analysis. `totals` holds the numbers as punched and `measures` the unit of each.

    `number` counts the samples of the deck from 1, and is the water's key in `Problem.source`.
    """

    title: str = ""
    temperature_c: float | None = None
    ph: float | None = None
    density_g_cm3: float | None = None
    redox: Redox = Redox()  # noqa: RUF009 - immutable
    totals: Mapping[str, float] = field(default_factory=dict)
    measures: Mapping[str, Measure] = field(default_factory=dict)
    options: Options | None = None
    number: int = field(default=0, compare=False)


@dataclass(frozen=True)
class Job:
    """Waters that are run together: a whole deck of analyses, a SIAS job or a PHREEQE simulation."""

    waters: tuple[Water, ...] = ()
    title: str = ""
    system: ChemicalSystem | None = None
    steps: tuple["Step", ...] = ()
    options: Options | None = None


@dataclass(frozen=True)
class Problem:
    """`edition` is set where the deck itself shows which edition of the program it is for."""

    program: str
    jobs: tuple[Job, ...]
    edition: str | None = None
    source: Source | None = field(default=None, compare=False, repr=False)

    @property
    def waters(self) -> list[Water]:
        return [water for job in self.jobs for water in job.waters]

    def chunks(self, size: int) -> Iterator[list[Water]]:
        waters = self.waters
        return (waters[start : start + size] for start in range(0, len(waters), size))


def column(values: Iterable[float | None]) -> Floats:
    """One value of each sample, NaN where it is blank."""
    return np.array(list(values), dtype=np.float64)


def blank_as_zero(values: Floats) -> Floats:
    return np.where(np.isnan(values), 0.0, values)


def totals_of(waters: Sequence[Water], names: Sequence[str]) -> ByName:
    """The totals as punched, NaN where they are blank."""
    blanks = [np.nan] * len(names)
    # A water at a time, while its totals are in the cache.
    values = chain.from_iterable(map(water.totals.get, names, blanks) for water in waters)
    return ByName(names, np.fromiter(values, np.float64).reshape(len(waters), len(names)).T.copy())
