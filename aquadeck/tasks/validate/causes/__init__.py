"""Why a page differs from the rerun of its deck: an edition, corrected quirks, an input, or other constants.

Each cause is sought on a few samples, and then put to the whole page.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from aquadeck.registry.program import Case
from aquadeck.tasks.validate.causes.constants import page_constants, with_page_constants
from aquadeck.tasks.validate.causes.excerpt import Checked, Excerpt, as_printed
from aquadeck.tasks.validate.causes.inputs import page_input, with_value
from aquadeck.tasks.validate.causes.report import Causes, PageConstant
from aquadeck.tasks.validate.causes.settings import page_settings
from aquadeck.tasks.validate.verdicts import Verdict
from legacy_io.printout.lines import Printout

__all__ = ["Causes", "PageConstant", "as_printed", "find_causes", "with_page_constants"]

_MAX_CHECKS = 6  # of the whole page
_ROUNDS = 3  # one cause can hide another
_LEAST_EXPLAINED = 0.75  # of the differences, by constants that the page shows only through concentrations


@dataclass(frozen=True)
class _Trial:
    """A case with all its causes but the constants, which are always counted from the deck's."""

    case: Case
    causes: Causes

    @property
    def whole(self) -> Case:
        return with_page_constants(self.case, self.causes.constants)


def find_causes(
    case: Case, printout: Printout, check: Callable[[Case], Checked], validation: Checked | None = None
) -> Causes:
    """`check` validates a case against the printout, and `validation` is what it gives for this one."""
    checked = validation or check(case)
    if not (differences := checked.counts[Verdict.DIFFERENT]):
        return Causes()
    best, left, checks = _Trial(case, Causes()), differences, 0
    excerpt = Excerpt(case, printout, checked)
    tried: dict[object, Excerpt] = {}
    for search in (_settings, _input, _constants) * _ROUNDS:
        if not (left and excerpt.differs.any()) or checks >= _MAX_CHECKS or tried.get(search) is excerpt:
            continue
        tried[search], before = excerpt, best
        for trial in search(best, excerpt):
            checks += 1
            outcome = check(as_printed(trial.whole, printout)[0])
            if (count := outcome.counts[Verdict.DIFFERENT]) < left or (count == left and best is before):
                best, left, checked = trial, count, outcome
            if not left or checks >= _MAX_CHECKS:
                break
        if left and best is not before:
            excerpt = Excerpt(best.whole, printout, checked, excerpt.samples)
    if left == differences:
        return Causes()
    own, found = case.settings, best.case.settings
    return replace(
        best.causes,
        edition=found.edition if found.edition != own.edition else None,
        fixed_quirks=tuple(sorted(found.fixed - own.fixed)),
        kept_quirks=tuple(sorted(own.fixed - found.fixed)),
        differences=differences,
        differences_left=left,
    )


def _settings(trial: _Trial, excerpt: Excerpt) -> Iterator[_Trial]:
    found = page_settings(trial.whole, excerpt)
    settings = replace(trial.case.settings, edition=found.edition, fixed=found.fixed)
    if settings != trial.case.settings:
        yield replace(trial, case=replace(trial.case, settings=settings))


def _input(trial: _Trial, excerpt: Excerpt) -> Iterator[_Trial]:
    if found := page_input(trial.whole, excerpt):
        path, value, cause = found
        problem = with_value(trial.case.problem, path, value)
        yield _Trial(
            replace(trial.case, problem=problem), replace(trial.causes, inputs=(*trial.causes.inputs, cause))
        )


def _constants(trial: _Trial, excerpt: Excerpt) -> Iterator[_Trial]:
    implied = excerpt.echo.constants
    for constants in page_constants(trial.case, excerpt):
        other = replace(trial, causes=replace(trial.causes, constants=tuple(constants)))
        if other.causes == trial.causes:
            return
        if implied and not implied.from_activities:
            gained, _ = excerpt.explained(excerpt.rerun(other.whole))
            if gained.sum() < _LEAST_EXPLAINED * excerpt.differs.sum():
                return
        yield other
