"""Warnings for standard error: each said once, however many samples or cards it concerns."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from models.core.provenance import Diagnostic
from models.core.quirks import Quirk
from models.core.results import Results
from models.core.wording import SAMPLES_LISTED, samples_named


def wording(text: str, quirk: Quirk | None) -> str:
    return f"{text} (--fix {quirk.name})" if quirk else text


@dataclass
class Tally:
    """What became of the samples, added up over the chunks of a run."""

    samples: int = 0
    unsound: int = 0
    _first: dict[str, list[int]] = field(default_factory=dict)
    _counts: dict[str, int] = field(default_factory=dict)
    _details: dict[str, list[str]] = field(default_factory=dict)  # of the first samples
    _causes: set[str] = field(default_factory=set)

    def add(self, results: Results) -> None:
        self.samples += len(results)
        self.unsound += int((~results.outcomes.ok).sum())
        for notice in results.outcomes.notices:
            if notice.is_repeated:
                continue
            text, rows = wording(notice.text, notice.quirk), np.flatnonzero(notice.where)
            first = self._first.setdefault(text, [])
            listed = rows[: SAMPLES_LISTED - len(first)].tolist()
            first += [results.numbers[row] for row in listed]
            if notice.details:
                self._details.setdefault(text, []).extend(notice.details[row] for row in listed)
            self._counts[text] = self._counts.get(text, 0) + len(rows)
            if notice.status or notice.is_error:
                self._causes.add(text)

    @property
    def first_cause(self) -> str:
        """Why the first sample that is not sound is not."""
        return next((self._line(text) for text in self._in_order() if text in self._causes), "")

    def lines(self) -> list[str]:
        return [self._line(text) for text in self._in_order()]

    def _in_order(self) -> list[str]:
        return sorted(self._first, key=lambda text: (self._first[text], text))

    def _line(self, text: str) -> str:
        details = f" ({'; '.join(dict.fromkeys(self._details[text]))})" if text in self._details else ""
        return f"{samples_named(self._first[text], self._counts[text])}: {text}{details}"


def summarise(diagnostics: Iterable[Diagnostic]) -> list[str]:
    """The first few of each kind, in the order of their cards, and a count of the rest."""
    kinds: dict[str, list[Diagnostic]] = {}
    for diagnostic in sorted(
        diagnostics, key=lambda entry: (entry.place.card or 0, entry.place.columns or ())
    ):
        kinds.setdefault(diagnostic.kind, []).append(diagnostic)
    lines: list[str] = []
    for alike in kinds.values():
        lines += map(str, alike[:SAMPLES_LISTED])
        if (more := len(alike) - SAMPLES_LISTED) > 0:
            lines.append(f"{alike[0].place.file}: {more} more like it; `aquadeck explain` lists them")
    return lines
