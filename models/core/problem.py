"""The problem that a deck states, the same whichever program it was punched for.

None always means that the deck left the field blank, which is not a punched zero.
"""

from abc import abstractmethod
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import TYPE_CHECKING, ClassVar, NamedTuple, Self, overload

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


WaterRow = tuple[Sequence[str], Sequence[float | None]]  # a water's texts and values


class WaterColumns(Sequence[Water]):
    """Waters as a reader leaves them and a solver takes them. A Water is made only when it is asked for.

    `values` is waters by KEYS, with NaN for a blank. It compares equal to any sequence of the same waters.
    """

    KEYS: ClassVar[tuple[str, ...]]

    def __init__(self, numbers: Sequence[int], texts: Sequence[Sequence[str]], values: Floats) -> None:
        self.numbers, self.texts, self.values = numbers, texts, values
        self._made: list[Water | None] = [None] * len(numbers)

    @staticmethod
    @abstractmethod
    def water_of(number: int, texts: Sequence[str], values: Sequence[float | None]) -> Water: ...

    @staticmethod
    @abstractmethod
    def rows_of(waters: Sequence[Water]) -> Iterator[WaterRow]: ...

    @classmethod
    def of(cls, waters: Sequence[Water]) -> Self:
        if isinstance(waters, cls):
            return waters
        texts, values = zip(*cls.rows_of(waters), strict=True)
        return cls([water.number for water in waters], texts, np.array(values, dtype=np.float64))

    def by_key(self) -> ByName:
        """The values with blanks as zeros, as the originals read them."""
        return ByName(self.KEYS, blank_as_zero(self.values.T.copy()))

    def without(self, numbers: Collection[int]) -> Self:
        if not numbers:
            return self
        rows = [row for row, number in enumerate(self.numbers) if number not in numbers]
        return type(self)([self.numbers[n] for n in rows], [self.texts[n] for n in rows], self.values[rows])

    def __len__(self) -> int:
        return len(self.numbers)

    @overload
    def __getitem__(self, index: int) -> Water: ...
    @overload
    def __getitem__(self, index: slice) -> Self: ...
    def __getitem__(self, index: int | slice) -> Water | Self:
        if isinstance(index, slice):
            return type(self)(self.numbers[index], self.texts[index], self.values[index])
        if (water := self._made[index]) is None:
            values = [value if value == value else None for value in self.values[index].tolist()]
            water = self._made[index] = self.water_of(self.numbers[index], self.texts[index], values)
        return water

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and list(self) == list(other)


@dataclass(frozen=True, slots=True)
class Job:
    """Waters that are run together: a whole deck of analyses, a SIAS job or a PHREEQE simulation."""

    waters: Sequence[Water] = ()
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
    def waters(self) -> Sequence[Water]:
        if len(self.jobs) == 1 and isinstance(self.jobs[0].waters, WaterColumns):
            return self.jobs[0].waters
        return [water for job in self.jobs for water in job.waters]

    def chunks(self, size: int) -> Iterator[Sequence[Water]]:
        waters = self.waters
        return (waters[start : start + size] for start in range(0, len(waters), size))


def column(values: Iterable[float | None]) -> Floats:
    """One value of each sample, NaN where it is blank."""
    return np.array(list(values), dtype=np.float64)


def given(names: Iterable[str], values: Iterable[float | None]) -> dict[str, float]:
    """The values that are not blank, by name."""
    return {name: value for name, value in zip(names, values, strict=False) if value is not None}


def blank_as_zero(values: Floats) -> Floats:
    return np.where(np.isnan(values), 0.0, values)


def totals_of(waters: Sequence[Water], names: Sequence[str]) -> ByName:
    """The totals as punched, NaN where they are blank."""
    blanks = [np.nan] * len(names)
    # A water at a time, while its totals are in the cache.
    values = chain.from_iterable(map(water.totals.get, names, blanks) for water in waters)
    return ByName(names, np.fromiter(values, np.float64).reshape(len(waters), len(names)).T.copy())
