"""`audit`: what each of the original's bugs does to one deck's results."""

import json
from dataclasses import asdict, dataclass
from textwrap import fill
from typing import Any, Unpack

from aquadeck.inputs.loading import load
from aquadeck.inputs.reading import ReadOptions
from aquadeck.outputs.display import Table, parts_html, parts_text
from aquadeck.outputs.export import SCHEMA
from aquadeck.outputs.stream import Output
from aquadeck.tasks.audit.changes import ChangedValue
from aquadeck.tasks.audit.effects import QuirkEffect, effects_of
from aquadeck.version import __version__
from legacy_io.cards.text import Input

_CHANGES_SHOWN = 5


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


def _row(change: ChangedValue) -> tuple[str, int | None, float | str | None, float | str | None, str]:
    old, corrected = ("none" if value is None else value for value in (change.old, change.corrected))
    return change.quantity, change.sample, old, corrected, "CHANGES SIGN" if change.changes_sign else ""


def audit(source: Input, **options: Unpack[ReadOptions]) -> Audit:
    """Rerun a deck with each quirk fixed in turn, and list what changes. The options are those of `run`."""
    case = load(source, options)
    quirks = [quirk for quirk in case.program.quirks if case.settings.keeps(quirk)]
    effects, samples = effects_of(case, quirks)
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
