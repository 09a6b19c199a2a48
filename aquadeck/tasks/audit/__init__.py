"""`audit`: what each of the original's bugs does to one deck's results."""

import json
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cache, partial
from itertools import zip_longest
from operator import attrgetter
from textwrap import fill
from typing import Any, Unpack

from aquadeck.inputs.loading import load
from aquadeck.inputs.reading import ReadOptions
from aquadeck.outputs.display import Table, parts_html, parts_text
from aquadeck.outputs.export import SCHEMA
from aquadeck.outputs.progress import with_progress
from aquadeck.outputs.stream import Output
from aquadeck.registry.program import Case
from aquadeck.tasks.audit.changes import Change, changed_page, changed_results
from aquadeck.version import __version__
from legacy_io.cards.text import Input
from legacy_io.printout.page import Page
from models.core.quirks import Quirk
from models.core.results import Results

_CHANGES_SHOWN = 5
_CHUNK_SIZE = 500  # as a chunk is held for each quirk at once


@dataclass(frozen=True)
class QuirkEffect:
    """What fixing one quirk, and no other, changes: each quantity once, the largest change first."""

    quirk: str
    cause: str
    correction: str
    certain: bool
    samples: int  # how many results it changes
    changes: list[Change]


@dataclass(frozen=True, repr=False)
class Audit:
    """The quirks that change a deck's results, largest first, and the names of those that do not."""

    program: str
    edition: str
    source: str
    samples: int
    effects: list[QuirkEffect]
    without_effect: list[str]
    warnings: list[str]

    def to_json(self) -> str:
        audit: dict[str, Any] = {"schema": SCHEMA, "version": __version__} | asdict(self)
        return json.dumps(audit, ensure_ascii=False, allow_nan=False, indent=1) + "\n"

    def __repr__(self) -> str:
        return parts_text(self._parts())

    def _repr_html_(self) -> str:
        return parts_html(self._parts())

    def _parts(self) -> list[str | Table]:
        count = len(self.effects) + len(self.without_effect)
        parts: list[str | Table] = [
            f"{self.source}: {self.program.upper()}, edition {self.edition}. "
            f"{len(self.effects)} of its {count} quirks change{'s' * (len(self.effects) == 1)} these results."
        ]
        flips = [
            (change.quantity.removeprefix("saturation index "), *_row(change)[1:4], effect.quirk)
            for effect in self.effects
            for change in effect.changes
            if change.changes_sign
        ]
        if flips:
            headings = ("phase", "sample", "old", "corrected", "quirk")
            parts.append(Table(headings, flips, "SATURATION INDICES THAT CHANGE SIGN"))
        parts += [self._table(rank, effect) for rank, effect in enumerate(self.effects, 1)]
        if self.without_effect:
            parts.append(f"No change above 0.01 %: {', '.join(self.without_effect)}.")
        return parts

    def _table(self, rank: int, effect: QuirkEffect) -> Table:
        # An activity mostly repeats what its concentration says.
        names = {change.quantity for change in effect.changes}
        changes = [
            change
            for change in effect.changes
            if not (
                change.quantity.startswith("activity ")
                and change.quantity.replace("activity", "concentration", 1) in names
                and change is not effect.changes[0]
            )
        ][:_CHANGES_SHOWN]
        rows = [_row(change) for change in changes]
        if more := len(effect.changes) - len(changes):
            rows.append((f"and {more} more", None, None, None, ""))
        caveat = "" if effect.certain else " (This reading of the listing is not certain.)"
        heading = f"{rank}. {effect.quirk}, in {effect.samples} of {self.samples} results"
        caption = f"{heading}\n{fill(effect.cause + caveat, 100)}"
        return Table(("quantity", "sample", "old", "corrected", ""), rows, caption)


def _row(change: Change) -> tuple[str, int | None, float | str | None, float | str | None, str]:
    old, corrected = ("none" if value is None else value for value in (change.old, change.corrected))
    return change.quantity, change.sample, old, corrected, "CHANGES SIGN" if change.changes_sign else ""


def audit(source: Input, **options: Unpack[ReadOptions]) -> Audit:
    """Rerun a deck with each quirk fixed in turn, and list what changes. The options are those of `run`."""
    case = load(source, options)
    quirks = [quirk for quirk in case.program.quirks if case.settings.keeps(quirk)]
    effects, samples = _effects(case, quirks)
    effects.sort(key=lambda effect: -max((change.rank for change in effect.changes), default=0.0))
    idle = [quirk.name for quirk in quirks if all(effect.quirk != quirk.name for effect in effects)]
    output = Output(case)
    return Audit(
        case.program.name,
        case.settings.edition,
        output.source_name,
        samples,
        effects,
        idle,
        output.input_warnings(),
    )


def _effects(case: Case, quirks: Sequence[Quirk]) -> tuple[list[QuirkEffect], int]:
    """Of the quirks that have any; and the number of results. All runs advance a chunk at a time."""
    largest: list[dict[str, Change]] = [{} for _ in quirks]
    changed, count = [0] * len(quirks), 0
    settings = replace(case.settings, chunk_size=min(case.settings.chunk_size, _CHUNK_SIZE))
    fixes = [frozenset(), *(frozenset({quirk.name}) for quirk in quirks)]
    runs = zip_longest(*(case.program.solve(case.problem, replace(settings, fixed=fix)) for fix in fixes))
    for old, *news in with_progress(
        runs, len(case.problem.waters), "Auditing", lambda run: len(run[0] or ())
    ):
        count += len(old or ())
        old_page = cache(partial(case.program.page, old))
        for position, new in enumerate(news):
            changes, samples = _changes(case, old, new, old_page)
            changed[position] += samples
            ordered = sorted([*largest[position].values(), *changes], key=attrgetter("changes_sign", "rank"))
            largest[position] = {change.quantity: change for change in ordered}
    effects = [
        QuirkEffect(
            quirk.name,
            quirk.effect,
            quirk.correction,
            quirk.certain,
            samples,
            sorted(changes.values(), key=lambda change: -change.rank),
        )
        for quirk, samples, changes in zip(quirks, changed, largest, strict=True)
        if samples
    ]
    return effects, count


def _changes(
    case: Case, old: Results | None, new: Results | None, old_page: Callable[[], Page]
) -> tuple[list[Change], int]:
    """In one chunk, and how many of its samples they touch."""
    if old is None or new is None or len(old) != len(new):
        if (either := old or new) is None:
            return [], 0
        counts = [len(results or ()) for results in (old, new)]
        return [Change(int(either.numbers[0]), "number of results", counts[0], counts[1], None)], counts[
            0
        ] or 1
    changes, touched = changed_results(old, new)
    if not changes:
        changes, touched = changed_page(old_page(), case.program.page(new), old)
    return changes, int(touched.sum())
