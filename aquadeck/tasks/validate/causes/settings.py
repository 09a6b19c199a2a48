"""The edition, and the corrected quirks, that a page shows."""

from collections.abc import Iterable
from dataclasses import replace

from aquadeck.registry.program import Case
from aquadeck.tasks.validate.causes.excerpt import Excerpt
from models.core.quirks import Settings

_MAX_SPOILT = 0.1  # numbers made worse for each that is explained, as an old machine's noise allows a few


def page_settings(case: Case, excerpt: Excerpt) -> Settings:
    """The case's own, unless others remove differences and make none."""

    def gain(settings: Settings) -> int:
        gained, spoilt = excerpt.explained(excerpt.rerun(replace(case, settings=settings)))
        return int(gained.sum() - spoilt.sum()) if spoilt.sum() <= _MAX_SPOILT * gained.sum() else 0

    own = case.settings
    editions = [replace(own, edition=name) for name in case.program.editions if name != own.edition]
    most, best = max([(0, own), *((gain(other), other) for other in editions)], key=lambda pair: pair[0])
    quirks = [quirk.name for quirk in case.program.quirks if Settings(best.edition).keeps(quirk)]
    # Quirks act together, so a page of the corrected program may be near no rerun with just one fixed.
    for start in (_switched(best, set(quirks) ^ best.fixed), replace(best, fixed=frozenset())):
        if start != best and (gained := gain(start)) > most:
            most, best = gained, start
    for name in quirks * 2:
        other = _switched(best, [name])
        is_nearer = len(other.fixed ^ own.fixed) < len(best.fixed ^ own.fixed)
        if (is_nearer or most < excerpt.differs.sum()) and (gained := gain(other)) + is_nearer > most:
            most, best = gained, other
        elif not most and name == quirks[-1]:
            break
    return best if most else own


def _switched(settings: Settings, quirks: Iterable[str]) -> Settings:
    return replace(settings, fixed=settings.fixed.symmetric_difference(quirks))
