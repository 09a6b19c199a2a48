"""Warnings for standard error: each said once, however many samples or cards it concerns."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from models.provenance import Diagnostic
from models.quirks import Quirk
from models.results import Results, Status

_LISTED = 5


def wording(text: str, quirk: Quirk | None) -> str:
    return f"{text} (--fix {quirk.name})" if quirk else text


def listed(items: Sequence[object], limit: int = 10, count: int = 0) -> str:
    """The first few, and how many more. `count` is the number of all, if only the first are given."""
    shown = items[:limit]
    more = (count or len(items)) - len(shown)
    return ", ".join(map(str, shown)) + f" and {more} more" * (more > 0)


def samples_named(numbers: Sequence[int], count: int = 0) -> str:
    return f"sample{'s' * (len(numbers) > 1)} {listed(numbers, _LISTED, count)}"


@dataclass
class Tally:
    """What became of the samples, added up over the chunks of a run."""

    samples: int = 0
    unsound: int = 0
    _first: dict[str, list[int]] = field(default_factory=dict)
    _counts: dict[str, int] = field(default_factory=dict)

    def add(self, results: Results) -> None:
        self.samples += len(results)
        self.unsound += int((~results.outcomes.sound).sum())
        for notice in results.outcomes.notices:
            text, rows = wording(notice.text, notice.quirk), np.flatnonzero(notice.where)
            first = self._first.setdefault(text, [])
            first += [results.numbers[row] for row in rows[: _LISTED - len(first)]]
            self._counts[text] = self._counts.get(text, 0) + len(rows)

    @property
    def first_cause(self) -> str:
        """Why the first sample that is not sound is not."""
        return next((line for line in self.lines() if line.partition(": ")[2].startswith(tuple(Status))), "")

    def lines(self) -> list[str]:
        in_order = sorted(self._first.items(), key=lambda entry: (entry[1], entry[0]))
        return [f"{samples_named(first, self._counts[text])}: {text}" for text, first in in_order]


def summarise(diagnostics: Iterable[Diagnostic]) -> list[str]:
    """The first few of each kind, in the order of their cards, and a count of the rest."""
    kinds: dict[str, list[Diagnostic]] = {}
    for diagnostic in sorted(diagnostics, key=lambda one: (one.place.card or 0, one.place.columns or ())):
        kinds.setdefault(diagnostic.kind, []).append(diagnostic)
    lines: list[str] = []
    for alike in kinds.values():
        lines += map(str, alike[:_LISTED])
        if len(alike) > _LISTED:
            lines.append(
                f"{alike[0].place.file}: {len(alike) - _LISTED} more like it; `aquadeck explain` lists them"
            )
    return lines
