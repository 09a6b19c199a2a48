"""The steps that all programs' converters take, for many waters at once."""

from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import repeat
from typing import NamedTuple

import numpy as np

from models.core.analysis import (
    CARBON,
    PART_OF,
    SCALES,
    Basis,
    Change,
    Note,
    PeFrom,
    Subject,
    moles_in,
    tidy,
    tidy_array,
    volts_per_pe,
)
from models.core.conversion import ASSUMED_PE, ConvertedSample
from models.core.problem import Water
from models.core.units import Measure
from models.numerics.arrays import Floats, positions_by

_LABELS = {"title": Subject.TITLE, "date": Subject.DATE}
_MAX_SAMPLES = 5000  # of a group, so that its columns take little memory


class SampleGroup:
    """Waters that have the same totals in the same measures and with the same signs, and the same other data.

    Only their numbers and labels differ, so whatever else `first` has or lacks, all do.
    """

    def __init__(self, samples: Sequence[ConvertedSample]) -> None:
        self.samples = samples
        self.analyses = [converted.analysis for converted in samples]
        self.first, self.target = self.analyses[0], samples[0].target

    def __len__(self) -> int:
        return len(self.samples)

    def note(self, change: Change, text: str, detail: str = "", subject: Subject | None = None) -> None:
        note = Note(change, text, detail, subject)
        for converted in self.samples:
            if note not in converted.notes:
                converted.notes.append(note)

    def deliver(self, waters: Iterable[Water]) -> None:
        for converted, water in zip(self.samples, waters, strict=True):
            converted.deliver(water)

    def totals_in(self, measures: Mapping[str, Measure]) -> dict[str, Floats]:
        """The totals that the target has a measure for. The others are noted as dropped."""
        first = self.first
        self.drop([name for name, total in first.totals.items() if total and name not in measures])
        kept = tuple(
            (name, first.measures[name], new) for name, new in measures.items() if name in first.totals
        )
        change = _unit_change(tuple(first.totals), kept, first.density_g_cm3 is None)
        for note in change.notes:
            self.note(*note)
        given = [total for analysis in self.analyses for total in analysis.totals.values()]
        with np.errstate(all="ignore"):  # a writer refuses what has overflowed
            totals = np.array(given, dtype=np.float64).reshape(len(self), -1).T[change.rows]
            totals = totals * change.old_moles / change.new_moles
            for (old, new), rows in change.bases.items():
                totals[rows] = totals[rows] * self._in_a_litre(old) / self._in_a_litre(new)
        return dict(zip((name for name, _, _ in kept), tidy_array(totals), strict=True))

    def _in_a_litre(self, basis: Basis) -> list[float]:
        return [analysis.in_a_litre(basis) for analysis in self.analyses]

    def by_sample(self, totals: Mapping[str, Floats]) -> list[dict[str, float]]:
        rows = np.array(list(totals.values())).reshape(-1, len(self)).T.tolist()
        return list(map(dict, map(zip, repeat(tuple(totals)), rows)))

    def drop(self, names: Sequence[str]) -> None:
        if listed := ", ".join(names):
            before = self.samples[0].dropped
            summed = {PART_OF.get(name) for name in before}
            dropped = (*before, *(name for name in names if name not in summed))
            for converted in self.samples:
                converted.dropped = dropped
            self.note(Change.DROPPED, f"what {self.target.upper()} has no place for", listed, Subject.TOTALS)

    def drop_others(self, has_place_for: Collection[str] = ()) -> None:
        """Note what the analyses hold beside their totals, and the target does not."""
        first = self.first
        given = {
            "title": first.title,
            "date": first.date,
            "conductance": first.conductance_us_cm,
            "dissolved oxygen": first.oxygen_mg_l,
            "density": first.density_g_cm3 not in (None, 1),
        }
        for name, value in given.items():
            if value and name not in has_place_for:
                self.note(Change.DROPPED, f"the {name}", subject=_LABELS.get(name))

    def note_missing_carbon(self) -> None:
        """For a target that runs without any, and so gives no index of a carbonate."""
        if self.first.totals.keys().isdisjoint(CARBON):
            self.note(Change.ASSUMED, "no carbon, as neither an alkalinity nor inorganic carbon is given")

    def pe(self, needed_for: Sequence[str] = ()) -> Sequence[float | None]:
        """Each pe as a number, for a target that cannot take it as it was given."""
        source = self.first.pe_from
        if given := [analysis.pe for analysis in self.analyses if analysis.pe is not None]:
            text = f"the pe from the {source} to a fixed value"
            for converted, pe in zip(self.samples, given, strict=True) if source != PeFrom.PE else ():
                converted.note(Change.CONVERTED, text, f"pe {pe:.3f}")
            return list(tidy_array(np.array(given, dtype=np.float64)).tolist())
        if source:
            self.note(Change.DROPPED, f"the pe from the {source}, which could not be computed")
        return self.assume_pe() if any(map(self.first.totals.get, needed_for)) else [None] * len(self)

    def assume_pe(self) -> list[float]:
        self.note(Change.ASSUMED, f"pe {ASSUMED_PE:g}, as no redox data are given")
        return [ASSUMED_PE] * len(self)

    def eh_v(self, needed_for: Sequence[str] = ()) -> list[float | None]:
        if self.first.eh_v is not None:
            return [analysis.eh_v for analysis in self.analyses]
        pe = self.pe(needed_for)
        if pe[0] is not None and self.first.pe_from == PeFrom.PE:
            self.note(Change.CONVERTED, "pe to Eh")
        return [
            None if own is None else tidy(own * volts_per_pe(analysis.temperature_c))
            for own, analysis in zip(pe, self.analyses, strict=True)
        ]


def groups_of(samples: Iterable[ConvertedSample]) -> Iterator[SampleGroup]:
    """Of the samples that are not refused."""
    taken = [converted for converted in samples if not converted.refusal]
    for rows in positions_by(_kinds(taken)):
        for start in range(0, len(rows), _MAX_SAMPLES):
            yield SampleGroup([taken[row] for row in rows[start : start + _MAX_SAMPLES]])


def _kinds(samples: Iterable[ConvertedSample]) -> Iterator[Hashable]:
    # Most waters share their mapping of measures with many others, so it is looked into only once.
    by_id: dict[int, int] = {}
    by_items: dict[Hashable, int] = {}
    for converted in samples:
        analysis = converted.analysis
        totals, density = analysis.totals, analysis.density_g_cm3
        if (measures := by_id.get(id(analysis.measures))) is None:
            measures = by_items.setdefault(tuple(analysis.measures.items()), len(by_items))
            by_id[id(analysis.measures)] = measures
        is_positive = not totals or min(totals.values()) > 0
        yield (
            measures,
            tuple(totals),
            is_positive or tuple([(total > 0) - (total < 0) for total in totals.values()]),
            converted.dropped,
            analysis.pe_from,
            analysis.pe is None,
            analysis.eh_v is None,
            not analysis.oxygen_mg_l,
            not analysis.conductance_us_cm,
            not analysis.title,
            not analysis.date,
            density is None,
            density == 1,
        )


class _UnitChange(NamedTuple):
    notes: list[Note]
    rows: list[int]  # of the totals that are kept
    old_moles: Floats  # in one unit of each
    new_moles: Floats
    bases: dict[tuple[Basis, Basis], list[int]]  # those that go from one to another


@lru_cache(maxsize=1024)
def _unit_change(
    names: tuple[str, ...], kept: tuple[tuple[str, Measure, Measure], ...], lacks_density: bool
) -> _UnitChange:
    bases: dict[tuple[Basis, Basis], list[int]] = {}
    for row, (_, old, new) in enumerate(kept):
        if SCALES[old.unit][2] != SCALES[new.unit][2]:
            bases.setdefault((SCALES[old.unit][2], SCALES[new.unit][2]), []).append(row)
    notes = []
    if changed := sorted({f"{old.unit} to {new.unit}" for _, old, new in kept if old.unit != new.unit}):
        notes.append(Note(Change.CONVERTED, ", ".join(changed)))
    if lacks_density and any(Basis.LITRE in pair for pair in bases):
        notes.append(Note(Change.ASSUMED, "a density of 1 g/cm3"))
    for name, (_, old_formula), (_, new_formula) in kept:
        if old_formula and new_formula and old_formula != new_formula:
            notes.append(Note(Change.CONVERTED, f"{name} as {old_formula} to {name} as {new_formula}"))
    moles = np.array([(moles_in(name, old), moles_in(name, new)) for name, old, new in kept]).reshape(-1, 2)
    return _UnitChange(notes, [names.index(name) for name, _, _ in kept], moles[:, :1], moles[:, 1:], bases)
