"""The equilibrium constants that a page implies.

Mass action makes log K a sum of printed logarithms, so the page's constant is ours plus that sum over the
differences between page and rerun. A rerun with the new constants removes what the first estimate left out,
such as the change in activity coefficients, and the last digits come from a fit to all numbers.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache, partial
from itertools import product

import numpy as np

from aquadeck.registry.program import Case
from aquadeck.tasks.validate.causes.excerpt import Excerpt
from aquadeck.tasks.validate.causes.fitting import least_squares
from aquadeck.tasks.validate.causes.report import PageConstant
from aquadeck.tasks.validate.causes.shifts import NOISE, Shift, simplest_shift, temperatures_among
from legacy_io.printout.implied import (
    ConstantChange,
    ImpliedConstants,
    Logarithm,
    ShownConstant,
    curvature_term,
    shifted,
)
from legacy_io.printout.sheet import Name, shortest
from models.core.problem import Job
from models.core.system import Constant
from models.numerics.arrays import Floats

_LEAST_BY_ONE_NUMBER = 0.015  # less of a change, shown by one number alone, is likelier a misprint
_PASSES = 8
_MAX_FITTED = 16  # each costs a rerun
_DECIMALS = 4  # of the data tables

_Differences = Callable[[int, Logarithm], tuple[float, float]]


@dataclass
class _Unknown:
    shown: ShownConstant
    samples: list[int] = field(default_factory=list)  # of the excerpt, that were run with it
    shift: Shift = Shift()  # noqa: RUF009 - immutable
    error: Shift = Shift()  # noqa: RUF009 - immutable
    listed: Shift | None = None  # as the page's table of constants has it
    seen_in: dict[int, float] = field(default_factory=dict)  # the shift of log K that each sample shows


def with_page_constants(case: Case, constants: Sequence[PageConstant]) -> Case:
    """A case with the constants of a page, which may be another deck's. Those that it brings itself stay."""
    return _changed(case, [constant.change for constant in constants])


def _changed(case: Case, changes: Sequence[ConstantChange]) -> Case:
    implied = case.program.load_echo().constants
    if not (implied and changes):
        return case
    return Case(
        case.program,
        *implied.changed(case.problem, case.settings, case.program.system_for(case.settings), changes),
    )


def page_constants(case: Case, excerpt: Excerpt) -> Iterator[list[PageConstant]]:
    """Sets of the constants that differ from the case's. The later ones differ only in their last digits."""
    if not (implied := excerpt.echo.constants):
        return
    search = _ConstantSearch(case, excerpt, implied)
    if not (found := search.estimate()):
        return
    yield search.report(found, search.rounded(found))
    yield from (search.report(found, shifts) for shifts in search.refined(found))


class _ConstantSearch:
    def __init__(self, case: Case, excerpt: Excerpt, implied: ImpliedConstants) -> None:
        self._case, self._excerpt, self._implied = case, excerpt, implied
        # What a unit of each part of a shift adds to a sample's log K. SIAS has no temperature.
        self._terms = {
            sample: np.nan_to_num(
                [1, self._log_k(Constant(0, 1), sample), curvature_term(excerpt.temperature_c[sample])]
            )
            for sample in excerpt.samples
        }
        database = case.program.system_for(case.settings)
        unknowns: dict[tuple[object, ...], _Unknown] = {}
        for sample in self._at_their_temperature():
            part = excerpt.part_of[sample]
            is_one = case.program.has_one_job
            job = Job(tuple(case.problem.waters[: part + 1])) if is_one else case.problem.jobs[part]
            for shown in implied.shown(job, case.settings, database):
                unknowns.setdefault(shown[:3], _Unknown(shown)).samples.append(sample)
        self._unknowns = list(unknowns.values())
        self._own_values = excerpt.rerun(case)
        self._is_off = excerpt.distance(self._own_values) > 1

    def _at_their_temperature(self) -> list[int]:
        """At another temperature than the deck's, every constant would seem to differ."""
        excerpt = self._excerpt
        agrees: dict[int, bool] = {}
        for (sample, name), cell in excerpt.cells.items():
            if name.key.endswith("temperature_c") and (name.key == "temperature_c" or excerpt.is_input(name)):
                agrees[sample] = agrees.get(sample, False) or not excerpt.differs[cell]
        return [sample for sample in excerpt.samples if agrees.get(sample, True)]

    def _log_k(self, constant: Constant, sample: int) -> float:
        return self._implied.log_k(constant, self._excerpt.temperature_c[sample], self._case.settings)

    def _rerun(self, unknowns: Sequence[_Unknown], shifts: Sequence[Shift]) -> Floats:
        return self._excerpt.rerun(_changed(self._case, list(map(_change, unknowns, shifts))))

    def estimate(self) -> list[_Unknown]:
        values, found = self._own_values, []
        for unknown in self._unknowns:
            unknown.listed = self._listed(unknown)
        for _ in range(_PASSES):
            before = np.array([unknown.shift for unknown in self._unknowns])
            self._improve(values)
            found = [unknown for unknown in self._unknowns if any(unknown.shift)]
            if np.allclose(before, [unknown.shift for unknown in self._unknowns], rtol=0, atol=1e-7):
                break
            values = self._rerun(found, [unknown.shift for unknown in found])
        difference = cache(partial(_difference, self._excerpt, values, True))
        return [unknown for unknown in found if self._is_borne_out(unknown, difference)]

    def _listed(self, unknown: _Unknown) -> Shift | None:
        excerpt, constant = self._excerpt, unknown.shown.constant
        differences = []
        for name, ours in zip(
            unknown.shown.listed or (), (constant.log_k_25c, constant.enthalpy_kcal), strict=False
        ):
            if name and (cell := excerpt.cells.get((unknown.samples[0], name))) is not None:
                difference = float(excerpt.printed[cell] - ours)
                differences.append(
                    round(difference, 8) if abs(difference) > excerpt.unit[cell] * 0.6 else 0.0
                )
            elif name:
                return None
        return Shift(*differences) if differences else None

    def _differing(self, unknown: _Unknown) -> int:
        """How many printed numbers speak for another constant."""
        names = {name for _, logarithm in unknown.shown.terms for name in logarithm[:3] if name}
        cells = [self._excerpt.cells.get((sample, name)) for sample in unknown.seen_in for name in names]
        return sum(bool(self._is_off[cell]) for cell in cells if cell is not None)

    def _is_borne_out(self, unknown: _Unknown, difference: _Differences) -> bool:
        """An early pass can leave a shift that is too small for the page's digits to undo."""
        if unknown.shift == unknown.listed:
            return True
        points = self._points(unknown, difference).values()
        largest = max((abs(shift) for shift, error in points if abs(shift) > error + NOISE), default=0)
        return bool(largest) and self._differing(unknown) > (0 if largest > _LEAST_BY_ONE_NUMBER else 1)

    def _effect(self, shift: Shift, sample: int) -> float:
        return float(self._terms[sample] @ shift)

    def _improve(self, values: Floats) -> None:
        difference = cache(partial(_difference, self._excerpt, values, False))
        for unknown in self._unknowns:
            points = self._points(unknown, difference)
            unknown.seen_in = {sample: moved for sample, (moved, _) in points.items()}
            if points:
                shown, errors = np.array(list(points.values())).T
                unknown.shift, unknown.error = simplest_shift(
                    self._terms_of(unknown), shown, errors, unknown.listed, unknown.shown.may_curve
                )
            else:
                unknown.shift = unknown.listed or unknown.shift

    def _points(self, unknown: _Unknown, difference: _Differences) -> dict[int, tuple[float, float]]:
        """The shift of log K that each sample shows, and its rounding."""
        points = {}
        for sample, terms in product(unknown.samples, (unknown.shown.terms, unknown.shown.other_terms)):
            if terms and sample not in points:
                moved, error = self._effect(unknown.shift, sample), 0.0
                for count, logarithm in terms:
                    more, rounding = difference(sample, logarithm)
                    moved, error = moved + count * more, error + abs(count) * rounding
                if math.isfinite(moved + error):
                    points[sample] = moved, error
        return points

    def _terms_of(self, unknown: _Unknown) -> Floats:
        return np.array([self._terms[sample] for sample in unknown.seen_in]).reshape(-1, len(Shift._fields))

    def rounded(self, found: Sequence[_Unknown]) -> list[Shift]:
        """To the digits that a table would hold."""
        shifts = []
        for unknown in found:
            (log_k, enthalpy, curvature), error = unknown.shift, unknown.error
            if curvature or unknown.shift == unknown.listed:
                shifts.append(Shift(*(round(part, 6) for part in unknown.shift)))
                continue
            short = _short(enthalpy, error.enthalpy_kcal)
            if enthalpy != short:
                log_k += (enthalpy - short) * float(np.mean([self._terms[n][1] for n in unknown.seen_in]))
            shifts.append(Shift(_short(log_k, error.log_k_25c), short))
        return shifts

    def refined(self, found: Sequence[_Unknown]) -> Iterator[list[Shift]]:
        start = np.array([unknown.shift for unknown in found])
        is_free = np.array([[unknown.shift != unknown.listed] for unknown in found]) & (start != 0)
        if not 0 < is_free.sum() <= _MAX_FITTED:
            return

        steps = np.broadcast_to([1e-4, 1e-2, 1e-2], start.shape)[is_free]

        def shifts(moves: Floats, decimals: int = 10) -> list[Shift]:
            table = start.copy()
            table[is_free] += moves * steps
            return [Shift(*row) for row in table.round(decimals).tolist()]

        def misses(moves: Floats) -> Floats:
            with np.errstate(all="ignore"):
                return (self._excerpt.printed - self._rerun(found, shifts(moves))) / self._excerpt.unit

        moves = np.zeros(len(steps))
        first = misses(moves)
        slopes = np.nan_to_num(
            np.array([first - misses(move) for move in np.eye(len(steps))]).T, posinf=0, neginf=0
        )
        moves = least_squares(slopes, first, moves)
        moves = least_squares(slopes, misses(moves), moves)
        if (rounded := shifts(moves, _DECIMALS)) != self.rounded(found):
            yield rounded
        yield shifts(moves, 8)

    def report(self, found: Sequence[_Unknown], shifts: Sequence[Shift]) -> list[PageConstant]:
        return [self._reported(*pair) for pair in zip(found, shifts, strict=True) if any(pair[1])]

    def _reported(self, unknown: _Unknown, shift: Shift) -> PageConstant:
        change, temperatures = _change(unknown, shift), self._excerpt.temperature_c
        # Where only the enthalpy differs, a sample at 25 C shows nothing.
        samples = list(unknown.seen_in) or unknown.samples
        sample = next((n for n in samples if abs(self._effect(shift, n)) > NOISE), samples[0])
        ours, page = (round(self._log_k(constant, sample), _DECIMALS) for constant in change[2:])
        if abs(unknown.seen_in.get(sample, page - ours) - (page - ours)) > 10 * NOISE:  # no card can give it
            page = round(ours + unknown.seen_in[sample], _DECIMALS)
        enthalpies: tuple[float | None, float | None] = None, None
        if shift.enthalpy_kcal or temperatures_among(self._terms_of(unknown)) > 1:
            enthalpies = self._enthalpy_kcal(change.old), self._enthalpy_kcal(change.new)
        numbers = self._differing(unknown)
        temperature_c = temperatures[sample] if math.isfinite(temperatures[sample]) else None
        return PageConstant(change.name, ours, page, temperature_c, *enthalpies, numbers, change)

    def _enthalpy_kcal(self, constant: Constant) -> float:
        """At 25 C, which for an expression is its slope there."""

        def rise(constant: Constant) -> float:
            low, high = (self._implied.log_k(constant, t, self._case.settings) for t in (24.5, 25.5))
            return high - low

        return (
            round(rise(constant) / rise(Constant(0, 1)), 3) if constant.analytic else constant.enthalpy_kcal
        )


def _change(unknown: _Unknown, shift: Shift) -> ConstantChange:
    kind, name, constant = unknown.shown[:3]
    return ConstantChange(kind, name, constant, shifted(constant, *shift))


def _short(value: float, error: float) -> float:
    return round(shortest(value - error, value + error) if error > 1e-4 else value, _DECIMALS)


def _difference(
    excerpt: Excerpt, values: Floats, to_the_digit: bool, sample: int, logarithm: Logarithm
) -> tuple[float, float]:
    """How much more a logarithm is on the page than in a rerun, and the rounding of that. NaN if unknown.

    A value that rounds to the printed one is taken as equal, unless `to_the_digit`.
    """

    def reading(name: Name | None, is_log: bool = False) -> tuple[float, float] | None:
        if name is None or (cell := excerpt.cells.get((sample, name))) is None:
            return None
        page, ours, half = float(excerpt.printed[cell]), float(values[cell]), float(excerpt.unit[cell]) / 2
        if not (math.isfinite(ours) if is_log else 0 < ours < math.inf and page > 0):
            return None
        moved, rounding = (
            (page - ours, half) if is_log else (math.log10(page / ours), math.log10(1 + half / page))
        )
        return (logarithm.sign * moved if to_the_digit or abs(page - ours) > half else 0.0), rounding

    readings = [found for found in (reading(logarithm.log, True), reading(logarithm.antilog)) if found]
    if len(readings) < 2:
        related_cell = excerpt.cells.get((sample, logarithm.related)) if logarithm.related else None
        stays = related_cell is not None and (
            abs(excerpt.printed[related_cell] - values[related_cell]) <= excerpt.unit[related_cell]
        )
        return (
            readings[0] if readings and not (stays and abs(readings[0][0]) > NOISE) else (math.nan, math.nan)
        )
    (first, rounding), (second, other_rounding) = readings
    if abs(first - second) <= 2 * (rounding + other_rounding):
        return min(readings, key=lambda found: found[1])
    related, _ = reading(logarithm.related) or (0.0, 0.0)
    return min(readings, key=lambda found: abs(found[0] - related))
