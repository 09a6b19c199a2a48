"""All the waters of a comparison, solved a batch at a time."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence

from aquadeck.outputs.progress import with_progress
from aquadeck.tasks.compare.side_by_side import ComparedWater
from aquadeck.tasks.compare.speciation import Speciation
from models.core.analysis import Analysis

Speciate = Callable[[Sequence[Analysis]], Iterable[Speciation]]

BATCH_SIZE = 500


class ComparedWaters:
    """Only the first batch is kept: a water's results in all programs take 100 kB."""

    def __init__(self, analyses: Sequence[Analysis], programs: Mapping[str, Speciate]) -> None:
        self._analyses, self._programs = analyses, programs
        self._first = self._solved(0)
        self._all_converged: bool | None = None

    def __len__(self) -> int:
        return len(self._analyses)

    def __iter__(self) -> Iterator[ComparedWater]:
        return with_progress(self._waters(), len(self), "Comparing")

    def all_converged(self) -> bool:
        """Whether every water did in some program."""
        if self._all_converged is None:
            self._all_converged = all(water.converged for water in self)
        return self._all_converged

    def _waters(self) -> Iterator[ComparedWater]:
        all_converged = True
        for start in range(0, len(self), BATCH_SIZE):
            batch = self._solved(start) if start else self._first
            for analysis, runs in zip(self._analyses[start : start + BATCH_SIZE], batch, strict=True):
                water = ComparedWater(analysis.number, analysis.title or f"Sample {analysis.number}", runs)
                all_converged &= bool(water.converged)
                yield water
        self._all_converged = all_converged

    def _solved(self, start: int) -> list[dict[str, Speciation]]:
        analyses = self._analyses[start : start + BATCH_SIZE]
        runs = [list(speciate(analyses)) for speciate in self._programs.values()]
        return [dict(zip(self._programs, own, strict=True)) for own in zip(*runs, strict=True)]
