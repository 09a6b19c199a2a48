"""What the columns of a written deck could not hold."""

from collections.abc import Iterator
from itertools import chain
from operator import attrgetter

from models.core.analysis import Change
from models.core.conversion import ConvertedSample
from models.core.problem import Job

_NOISE = 1e-12
_MOST_NAMED = 11
_NUMBERS = "numbers, to the columns of their fields"
_CONDITIONS = (
    "temperature",
    "pH",
    "density",
    "Eh",
    "calomel reading",
    "Zobell reading",
    "oxygen",
    "-log oxygen",
    "-log sulphide",
    "pe",
)
_measured = attrgetter("temperature_c", "ph", "density_g_cm3")


class Roundings:
    """Without `by_sample`, figures are given only until two differ, which is all that a summary shows."""

    def __init__(self, by_sample: bool) -> None:
        self._by_sample = by_sample
        self._details: set[str] = set()

    def note(self, converted: ConvertedSample, read: Job) -> None:
        meant = converted.job or read
        if 0 < len(read.waters[0].title.strip()) < len(meant.waters[0].title.strip()):
            converted.note(Change.ROUNDED, "the title, to the columns of its card")
        changes = _changes(meant, read)
        if len(self._details) > 1:
            if any(changes):
                converted.note(Change.ROUNDED, _NUMBERS)
        elif found := list(changes):
            _, name, old, new = max(found)
            others = ", ".join([other for _, other, _, _ in found if other != name])
            others = f"{len(found) - 1} others" if len(found) > _MOST_NAMED else others
            detail = f"{name} {old:.10g} to {new:.10g}" + f"; less so {others}" * bool(others)
            converted.note(Change.ROUNDED, _NUMBERS, detail)
            if not self._by_sample:
                self._details.add(detail)


def _changes(meant: Job, read: Job) -> Iterator[tuple[float, str, float, float]]:
    """For each value that has changed: by what fraction, its name, what was meant and what was read."""
    for name, old, new in chain.from_iterable(_pairs(meant, read)):
        if old and new is not None and abs(new - old) > _NOISE * abs(old):
            yield abs(new - old) / abs(old), name, old, new


def _pairs(meant: Job, read: Job) -> Iterator[Iterator[tuple[str, float | None, float | None]]]:
    old, new = meant.waters[0], read.waters[0]
    if (before := _measured(old) + old.redox) != (after := _measured(new) + new.redox):
        yield zip(_CONDITIONS, before, after, strict=True)
    if old.totals != new.totals:
        # A SIAS deck has no names for its components, but keeps their order.
        labels = new.totals if old.totals.keys().isdisjoint(new.totals) else old.totals
        yield zip(old.totals, old.totals.values(), map(new.totals.get, labels), strict=False)
    if meant.system and read.system:
        yield (
            (f"log K of {own.name}", own.constant.log_k_25c, other.constant.log_k_25c)
            for own, other in zip(meant.system.species, read.system.species, strict=False)
        )
