"""Where the programs disagree most, over a large set of waters."""

from array import array
from collections import Counter, defaultdict
from heapq import nlargest
from statistics import median
from typing import NamedTuple

from aquadeck.outputs.display import Figures, Table
from aquadeck.tasks.compare.side_by_side import ComparedWater
from models.core.wording import listed

LARGE_SET = 10  # waters
WATERS_IN_FULL = 100  # in HTML, beyond which a page would take minutes to open
_MINERALS_SHOWN = 15
_WATERS_SHOWN = 10


class Disagreement(NamedTuple):
    """How much the programs disagree about one water. The greater sorts last."""

    disputed_count: int
    largest_spread: float  # among the disputed minerals
    minus_position: int
    heading: str
    disputed: str


def disagreement(position: int, water: ComparedWater) -> Disagreement:
    rows = [row for row in water.indices if row.signs_differ]
    largest = max((row.spread or 0.0 for row in rows), default=0.0)
    return Disagreement(
        len(rows), largest, -position, f"{water.number}. {water.title}", listed([row.name for row in rows], 5)
    )


class Summary:
    """Counts that grow a water at a time, so that the waters need not be kept."""

    def __init__(self) -> None:
        self.count = 0
        self._spreads: dict[str, array[float]] = defaultdict(lambda: array("f"))
        self._largest: dict[str, tuple[float, int]] = {}
        self._disputed = Counter[str]()
        self._programs: dict[str, Counter[str]] = defaultdict(Counter)
        self._waters: list[Disagreement] = []

    def add(self, water: ComparedWater) -> None:
        for program, run in water.runs.items():
            self._programs[program].update(converged=run.converged, outside=run.is_out_of_range)
        for row in water.indices:
            if (spread := row.spread) is not None:
                self._spreads[row.name].append(spread)
                self._disputed[row.name] += row.signs_differ
                if spread > self._largest.get(row.name, (-1.0, 0))[0]:
                    self._largest[row.name] = spread, water.number
        self._waters = nlargest(_WATERS_SHOWN, [*self._waters, disagreement(self.count, water)])
        self.count += 1

    def tables(self) -> list[Table]:
        typical = {name: median(spreads) for name, spreads in self._spreads.items()}
        minerals = nlargest(_MINERALS_SHOWN, typical, key=lambda name: (self._disputed[name], typical[name]))
        tables = [
            Table(
                ("mineral", "waters", "signs differ", "median spread", "largest", "in water"),
                [
                    (
                        name,
                        len(self._spreads[name]),
                        self._disputed[name],
                        Figures(f"{typical[name]:.2f}"),
                        Figures(f"{self._largest[name][0]:.2f}"),
                        self._largest[name][1],
                    )
                    for name in minerals
                ],
                "Saturation indices on which the programs disagree most",
            ),
            Table(
                ("water", "signs differ", "for"),
                [
                    (water.heading, water.disputed_count, water.disputed)
                    for water in self._waters
                    if water.disputed
                ],
                "Waters on which the programs disagree most",
            ),
            Table(
                ("program", "converged", "no result", "outside its range"),
                [
                    (name, int(counts["converged"]), self.count - counts["converged"], int(counts["outside"]))
                    for name, counts in self._programs.items()
                ],
                "Programs",
            ),
        ]
        return [table for table in tables if table.rows]
