"""The edition, and the corrected quirks, that a page shows."""

from collections.abc import Collection
from dataclasses import replace
from functools import cache

import numpy as np

from aquadeck.registry.program import Case
from aquadeck.tasks.validate.causes.excerpt import Excerpt
from models.core.quirks import Settings
from models.numerics.arrays import Floats

_MAX_SLOW_RUNS = 1
_MAX_SPOILT = 0.1  # numbers made worse for each that is explained, as an old machine's noise allows a few


def page_settings(
    case: Case, excerpt: Excerpt, least_explained: float, among: Collection[str] | None = None
) -> list[Settings]:
    """Settings that remove that share of the differences and make none, with the fewest changes first.

    With `among`, only those quirks are tried, and no edition.
    """
    own, differences = case.settings, int(excerpt.differs.sum())

    @cache
    def rerun(edition: str, fixed: frozenset[str]) -> Floats:
        if excerpt.slow_runs >= _MAX_SLOW_RUNS and (edition, fixed) != (own.edition, own.fixed):
            return np.full_like(excerpt.ours, np.nan)
        return excerpt.rerun(replace(case, settings=replace(own, edition=edition, fixed=fixed)))

    def gain(settings: Settings) -> int:
        gained, spoilt = excerpt.explained(rerun(settings.edition, settings.fixed))
        return int(gained.sum() - spoilt.sum()) if spoilt.sum() <= _MAX_SPOILT * gained.sum() else 0

    def agreeing(settings: Settings) -> int:
        return int((excerpt.distance(rerun(settings.edition, settings.fixed)) < 1).sum())

    def quirks_of(edition: str) -> frozenset[str]:
        return frozenset(quirk.name for quirk in case.program.quirks if Settings(edition).keeps(quirk))

    starts, quirks = [own], among
    if quirks is None:
        starts += [replace(own, edition=edition) for edition in case.program.editions]
        opposite = rerun(own.edition, own.fixed ^ quirks_of(own.edition))
        are_moved = not np.array_equal(
            opposite[excerpt.differs], excerpt.ours[excerpt.differs], equal_nan=True
        )
        quirks = [quirk.name for quirk in case.program.quirks] * are_moved
        # Quirks act together, so a page of the corrected program may be near no rerun with just one fixed.
        for start in starts[:] if are_moved and max(map(gain, starts)) < differences else ():
            starts += [replace(start, fixed=fixed) for fixed in (frozenset(), quirks_of(start.edition))]
    best = start = max(starts, key=lambda other: (gain(other), gain(other) and agreeing(other)))
    for name in sorted(quirks_of(best.edition).intersection(quirks)) * 2:
        other = replace(best, fixed=best.fixed ^ {name})
        if name in best.fixed ^ own.fixed:
            is_better = gain(other) >= gain(best) and agreeing(other) >= agreeing(best)
        else:
            is_better = gain(best) < differences and gain(other) > gain(best)
        best = other if is_better else best
    # A quirk that only moves labels or messages is lost on the way from all to those that matter.
    found = [best] if start in (best, own) else [best, start]
    return [settings for settings in found if gain(settings) >= max(least_explained * differences, 1)]
