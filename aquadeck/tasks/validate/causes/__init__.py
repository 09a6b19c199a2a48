"""Why a page differs from the rerun of its deck: an edition, corrected quirks, an input, or other constants.

Each cause is sought on a few samples, and then put to the whole page.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

from aquadeck.registry.program import Case
from aquadeck.tasks.validate.causes.constants import page_constants, with_page_constants
from aquadeck.tasks.validate.causes.excerpt import Checked, Excerpt, as_printed
from aquadeck.tasks.validate.causes.inputs import page_input, with_value
from aquadeck.tasks.validate.causes.report import Causes, PageConstant
from aquadeck.tasks.validate.causes.settings import page_settings
from aquadeck.tasks.validate.verdicts import Verdict
from legacy_io.printout.lines import Printout

__all__ = ["Causes", "PageConstant", "as_printed", "find_causes", "with_page_constants"]

_MAX_CHECKS = 8  # of the whole page
_NEARLY_ALL, _MOST, _SOME = 0.95, 0.75, 0.05  # of the differences, that a cause must explain


@dataclass(frozen=True)
class _Explanation:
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
    best, left = _Explanation(case, Causes()), differences
    seen: list[_Explanation] = []
    excerpt = Excerpt(case, printout, checked)
    tried: dict[object, Excerpt] = {}
    relative = excerpt.echo.relative
    for search in (_constants,) if relative and relative.made(printout.lines) else _SEARCHES:
        if not (left and excerpt.differs.any()) or len(seen) >= _MAX_CHECKS or tried.get(search) is excerpt:
            continue
        tried[search], before = excerpt, best
        for trial in search(best, excerpt):
            if trial in seen:
                continue
            seen.append(trial)
            outcome = check(as_printed(trial.whole, printout)[0])
            # A search gives its plainest answer first, and a later one must be clearly better.
            if (count := outcome.counts[Verdict.DIFFERENT]) <= (left if best is before else left // 4):
                best, left, checked = trial, count, outcome
            if not left or len(seen) >= _MAX_CHECKS:
                break
        if left and best is not before:
            excerpt = Excerpt(best.whole, printout, checked, excerpt.samples)
    if left == differences:
        return Causes()
    if best.case.settings != case.settings and (best.causes.constants or best.causes.inputs):
        # They may have stood in for a cause that was found later.
        plain = replace(best, case=replace(best.case, settings=case.settings))
        if (count := check(as_printed(plain.whole, printout)[0]).counts[Verdict.DIFFERENT]) <= left:
            best, left = plain, count
    own, found = case.settings, best.case.settings
    return replace(
        best.causes,
        edition=found.edition if found.edition != own.edition else None,
        fixed_quirks=tuple(sorted(found.fixed - own.fixed)),
        kept_quirks=tuple(sorted(own.fixed - found.fixed)),
        all_fixed=all(not found.keeps(quirk) for quirk in case.program.quirks),
        differences=differences,
        differences_left=left,
    )


def _settings(
    trial: _Explanation, excerpt: Excerpt, least_explained: float, only_warned: bool = False
) -> Iterator[_Explanation]:
    for found in page_settings(
        trial.whole, excerpt, least_explained, excerpt.warned if only_warned else None
    ):
        settings = replace(trial.case.settings, edition=found.edition, fixed=found.fixed)
        yield replace(trial, case=replace(trial.case, settings=settings))


def _input(trial: _Explanation, excerpt: Excerpt) -> Iterator[_Explanation]:
    if found := page_input(trial.whole, excerpt):
        path, value, cause = found
        case = replace(trial.case, problem=with_value(trial.case.problem, path, value))
        yield _Explanation(case, replace(trial.causes, inputs=(*trial.causes.inputs, cause)))


def _constants(trial: _Explanation, excerpt: Excerpt, alone: bool = False) -> Iterator[_Explanation]:
    is_direct = bool(excerpt.echo.constants and excerpt.echo.constants.from_activities)
    if alone and not is_direct:
        return
    for constants in page_constants(trial.case, excerpt):
        other = replace(trial, causes=replace(trial.causes, constants=tuple(constants)))
        if other.causes == trial.causes:
            continue
        if alone or not is_direct:
            gained, _ = excerpt.explained(excerpt.rerun(other.whole))
            if gained.sum() < (_NEARLY_ALL if alone else _MOST) * excerpt.differs.sum():
                return
        yield other


# First each cause alone, the cheapest first, but a quirk before the constant that it looks like.
# Then together, as one cause can hide another.
_SEARCHES: tuple[Callable[[_Explanation, Excerpt], Iterator[_Explanation]], ...] = (
    partial(_settings, least_explained=1, only_warned=True),
    partial(_constants, alone=True),
    _input,
    partial(_settings, least_explained=_MOST),
    *(_constants, partial(_settings, least_explained=_SOME), _input) * 2,
)
