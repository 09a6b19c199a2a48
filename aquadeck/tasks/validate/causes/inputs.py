"""One value of a sample that differs between the deck and the run that made the page."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import fields, is_dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from aquadeck.registry.program import Case
from aquadeck.tasks.validate.causes.excerpt import Excerpt
from aquadeck.tasks.validate.causes.report import PageInput
from legacy_io.printout.sheet import shortest
from models.core.problem import Water
from models.numerics.arrays import Bools, Floats

_MAX_FIELDS = 80  # each costs a rerun
_FOLLOWED = 3
_PROMISING = 0.98  # of the misfit left
_LEAST_WITHOUT_ECHO = 3  # differences, that speak for an input which the page does not repeat
_NEWTON_STEPS = 8
_LEAST_EXPLAINED = 0.7  # of a sample's differences
_NO_INPUT = ("system", "database", "measures", "phases", "cards", "skipped_cards", "no_eh_v", "source")
_LABELS = {
    "ph": "pH",
    "ph_values": "pH",
    "temperature_c": "temperature",
    "density_g_cm3": "density",
    "eh_v": "Eh",
}

Path = tuple[str | int, ...]  # from a problem, by attributes, keys and positions


class InputValue(NamedTuple):
    path: Path
    value: float

    @property
    def key(self) -> str:
        return next(step for step in reversed(self.path) if isinstance(step, str))


def fields_of(record: object, path: Path) -> Iterator[InputValue]:
    """Every real number and flag that a job or a water holds."""
    if isinstance(record, float | bool):
        yield InputValue(path, record)
    for key, part in _parts(record).items():
        if key not in _NO_INPUT:
            yield from fields_of(part, (*path, key))


def _parts(record: Any) -> Mapping[Any, object]:
    if is_dataclass(record):
        return {field.name: getattr(record, field.name) for field in fields(record)}
    if isinstance(record, Sequence) and not isinstance(record, str | list):
        return dict(zip(getattr(record, "_fields", range(len(record))), record, strict=True))
    return record if isinstance(record, Mapping) else {}


def with_value(record: Any, path: Path, value: float) -> Any:
    """A copy with another value at the end of a path."""
    if not path:
        return value
    key, parts = path[0], _parts(record)
    changed: dict[Any, object] = {key: with_value(parts.get(key), path[1:], value)}
    if isinstance(record, Sequence):
        return getattr(record, "_make", tuple)({**parts, **changed}.values())
    return {**record, **changed} if isinstance(record, Mapping) else replace(record, **changed)


def page_input(case: Case, excerpt: Excerpt) -> tuple[Path, float, PageInput] | None:
    """For the first sample that differs, if one value explains most of that."""
    samples, is_echo = excerpt.sample_of, excerpt.is_echo
    echoed = excerpt.differs & is_echo
    suspects = samples[echoed if echoed.any() else excerpt.differs]
    if not echoed.any() and suspects.size < _LEAST_WITHOUT_ECHO:
        return None
    sample, part = int(suspects[0]), excerpt.part_of[int(suspects[0])]
    own = np.isin(samples, [number for number in excerpt.samples if excerpt.part_of[number] == part])
    path: Path = ("jobs", 0, "waters", part) if case.program.has_one_job else ("jobs", part)
    record = (case.problem.waters if case.program.has_one_job else case.problem.jobs)[part]
    candidates = [field for field in fields_of(record, path) if echoed.any() or "totals" not in field.path]
    if isinstance(record, Water) and (echoed & (excerpt.ours == 0)).any():
        blanks = [name for name in record.measures if name not in record.totals]
        candidates += [InputValue((*path, "totals", name), 0.0) for name in blanks]
    search = _InputSearch(case, excerpt, own, own & is_echo)

    flags = [field for field in candidates if isinstance(field.value, bool) and "options" in field.path]
    numbers = [field for field in candidates if not isinstance(field.value, bool)][:_MAX_FIELDS]
    left = {field: search.left_by(field) for field in numbers}
    likeliest = sorted(numbers, key=left.__getitem__)[:_FOLLOWED]
    trials = [(field, search.value_of(field)) for field in likeliest if min(left[field]) < _PROMISING]
    trials += [(field, not field.value) for field in flags if not field.key.startswith("omits")]
    if excerpt.lacks_input:
        trials += [(field, 0.0) for field in fields_of(record, path) if "totals" in field.path]
    if not (scored := [(search.gain(*trial), -n) for n, trial in enumerate(trials)]):
        return None
    gain, position = max(scored)
    if gain < max(_LEAST_EXPLAINED * (excerpt.differs & own).sum(), 1):
        return None
    field, value = trials[-position]
    label = _LABELS.get(field.key, field.key)
    return field.path, value, PageInput(sample, label, field.value + 0, value + 0)


class _InputSearch:
    def __init__(self, case: Case, excerpt: Excerpt, own: Bools, echoes: Bools) -> None:
        self._case, self._excerpt, self._own, self._echoes = case, excerpt, own, echoes
        # Results with an exponent move by factors.
        self._by_ratio = ~echoes & (excerpt.printed > 0) & excerpt.has_exponent

    def changed(self, field: InputValue, value: float) -> Case:
        return replace(self._case, problem=with_value(self._case.problem, field.path, value))

    def gain(self, field: InputValue, value: float) -> int:
        gained, spoilt = self._excerpt.explained(self._excerpt.rerun(self.changed(field, value)))
        return int(gained.sum() - spoilt.sum())

    def _slopes(self, field: InputValue, value: float, values: Floats) -> Floats:
        """In last digits, for a unit of the field."""
        step = abs(value) * 1e-5 or 1e-7
        with np.errstate(all="ignore"):
            slopes = (
                (self._excerpt.rerun(self.changed(field, value + step)) - values) / step / self._excerpt.unit
            )
        return np.where(self._own & np.isfinite(slopes), slopes, 0.0)

    def _step(self, slopes: Floats, values: Floats, value: float, by_echo: bool) -> tuple[float, float]:
        """The change that the numbers ask for, and how finely they fix it."""
        excerpt = self._excerpt
        with np.errstate(all="ignore"):
            by_ratio = values * np.log(excerpt.printed / values)
        misses = np.where(self._by_ratio & np.isfinite(by_ratio), by_ratio, excerpt.printed - values)
        misses = np.nan_to_num(misses / excerpt.unit)
        telling = np.abs(slopes) * (abs(value) or 1) > 0.5
        if not telling.any():
            return 0.0, 0.0
        # The echo is in proportion to its input, however far off that is.
        in_proportion = np.isclose(slopes * excerpt.unit * value, values, rtol=0.2, atol=0) | (not value)
        echoes = telling & self._echoes & in_proportion
        used = echoes if by_echo and echoes.any() else telling
        with np.errstate(all="ignore"):
            at_page = np.where(self._by_ratio & (values > 0), slopes * excerpt.printed / values, slopes)
        steps, weights = misses[used] / slopes[used], np.abs(at_page[used])
        order = np.argsort(steps)
        middle = order[np.searchsorted(np.cumsum(np.sqrt(weights[order])), np.sqrt(weights).sum() / 2)]
        return float(steps[middle]), 0.6 / float(weights[middle])

    def left_by(self, field: InputValue) -> tuple[float, float]:
        """The share of the echo's misfit, and of the sample's, that a change of a field would leave."""
        excerpt = self._excerpt
        slopes = self._slopes(field, field.value, excerpt.ours)
        step, _ = self._step(slopes, excerpt.ours, field.value, True)
        with np.errstate(all="ignore"):
            change = step * slopes * excerpt.unit
            is_factor = self._by_ratio & (excerpt.ours != 0) & ("totals" not in field.path)
            values = np.where(is_factor, excerpt.ours * np.exp(change / excerpt.ours), excerpt.ours + change)

        def share(cells: Bools) -> float:
            after, before = (float(excerpt.misfits(own)[cells].sum()) for own in (values, excerpt.ours))
            return after / before if before else 1.0

        return share(self._echoes), share(self._own)

    def value_of(self, field: InputValue) -> float:
        value, values, rounding = field.value, self._excerpt.ours, 0.0
        for by_echo in (True, False):
            for _ in range(_NEWTON_STEPS):
                step, rounding = self._step(self._slopes(field, value, values), values, value, by_echo)
                value += step
                values = self._excerpt.rerun(self.changed(field, value))
                if abs(step) <= rounding:
                    break
            short = shortest(value - rounding, value + rounding)
            if by_echo:
                first = short
        return max((first, short, value), key=lambda value: self.gain(field, value))
