"""Runs a deck with each quirk fixed in turn. On a large deck, those that seem idle go together."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, partial

from aquadeck.outputs.progress import with_progress
from aquadeck.registry.program import Case
from aquadeck.tasks.audit.changes import ChangedValue, changed_page, changed_results
from legacy_io.printout.page import Page
from models.core.problem import Job
from models.core.quirks import Quirk
from models.core.results import Results

_RESULTS_HELD = 12_000  # as a chunk is held for each run at once
_LARGE_DECK = 200  # waters
_WATERS_SAMPLED = 16


@dataclass(frozen=True)
class QuirkEffect:
    """What fixing one quirk, and no other, changes: each quantity once, the largest change first."""

    quirk: str
    cause: str
    correction: str
    certain: bool
    samples: int  # how many results it changes
    changes: list[ChangedValue]


@dataclass
class _Trial:
    """A run with some quirks fixed, and what it has changed so far."""

    quirks: Sequence[Quirk]
    samples: int = 0
    largest: dict[str, ChangedValue] = field(default_factory=dict)  # by quantity

    def add(self, changes: Sequence[ChangedValue], samples: int) -> None:
        self.samples += samples
        ordered = sorted(
            [*self.largest.values(), *changes], key=lambda change: (change.changes_sign, change.rank)
        )
        self.largest = {change.quantity: change for change in ordered}

    def effect(self) -> QuirkEffect:
        [quirk] = self.quirks
        changes = sorted(self.largest.values(), key=lambda change: -change.rank)
        return QuirkEffect(quirk.name, quirk.effect, quirk.correction, quirk.certain, self.samples, changes)


def effects_of(case: Case, quirks: Sequence[Quirk]) -> tuple[list[QuirkEffect], int]:
    """Of the quirks that have any, in their order; and the number of results."""
    trials, waters = [_Trial([quirk]) for quirk in quirks], case.problem.waters
    if case.program.has_one_job and len(waters) > _LARGE_DECK:
        few = Job(tuple(waters[:: len(waters) // _WATERS_SAMPLED]))
        _run(replace(case, problem=replace(case.problem, jobs=(few,))), trials, only_counts=True)
        idle = [trial.quirks[0] for trial in trials if not trial.samples]
        trials = [_Trial(trial.quirks) for trial in trials if trial.samples] + [_Trial(idle)] * bool(idle)
    count = _run(case, trials)
    effects: dict[Quirk, QuirkEffect] = {}
    while trials := [trial for trial in trials if trial.samples]:
        effects |= {trial.quirks[0]: trial.effect() for trial in trials if len(trial.quirks) == 1}
        # A group that changes something after all is halved.
        trials = [
            _Trial(trial.quirks[half::2]) for trial in trials if len(trial.quirks) > 1 for half in (0, 1)
        ]
        if trials:
            _run(case, trials)
    return [effects[quirk] for quirk in quirks if quirk in effects], count


def _run(case: Case, trials: Sequence[_Trial], only_counts: bool = False) -> int:
    """All advance a chunk at a time, beside the run that keeps every quirk. Counts its results."""
    size = min(case.settings.chunk_size, _RESULTS_HELD // (len(trials) + 1))
    settings, count = replace(case.settings, chunk_size=size), 0
    fixes = [frozenset(), *(frozenset(quirk.name for quirk in trial.quirks) for trial in trials)]
    kept, *fixed = (case.program.solve(case.problem, replace(settings, fixed=fix)) for fix in fixes)
    for old in with_progress(kept, len(case.problem.waters), "Auditing", len):
        count += len(old)
        old_page = cache(partial(case.program.page, old))
        for trial, run in zip(trials, fixed, strict=True):
            trial.add(*_changes(case, old, next(run, None), old_page, only_counts))
    for trial, run in zip(trials, fixed, strict=True):
        for new in run:
            trial.add([ChangedValue(int(new.numbers[0]), "number of results", 0, len(new), None)], 1)
    return count


def _changes(
    case: Case, old: Results, new: Results | None, old_page: Callable[[], Page], only_counts: bool
) -> tuple[list[ChangedValue], int]:
    """In one chunk, and how many of its samples they touch."""
    if new is None or len(old) != len(new):
        return [ChangedValue(int(old.numbers[0]), "number of results", len(old), len(new or ()), None)], len(
            old
        )
    changes, touched = changed_results(old, new)
    if not changes and only_counts:
        touched = old_page().differs_from(case.program.page(new))
    elif not changes:
        changes, touched = changed_page(old_page(), case.program.page(new), old)
    return changes, int(touched.sum())
