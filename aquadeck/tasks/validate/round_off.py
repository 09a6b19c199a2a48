"""Which differences an old machine's arithmetic explains, measured number by number."""

import random
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from aquadeck.registry.program import Case
from aquadeck.tasks.validate.rerun import Rerun
from aquadeck.tasks.validate.sections import Pair
from aquadeck.tasks.validate.verdicts import Judgement, Verdict
from legacy_io.printout.numbers import last_place, value_of
from legacy_io.printout.outline import values_of
from legacy_io.printout.sheet import Name
from models.numerics.arrays import Bools, Floats
from models.numerics.machines import DOUBLE, MACHINES, Machine, Trial, running

# The trials go on to the next of these counts while a number is left that more of them might explain.
_TRIALS = (3, 10, 40)
_MARGIN = 2  # times the furthest that a trial moved a number
_WITHIN_REACH = 30  # times its allowance
_LAST_OPERATIONS = 4  # between the solution, or the cards, and the page
_KELVIN = 273.16
_SMALLEST_GAMMA = 0.01  # a concentration is printed as zero if its activity underflows


def allow_for_machine(pairs: Sequence[Pair], rerun: Rerun, name: str | None) -> str:
    """Excuse what the named machine explains, or else the best of the program's. Returns its name."""
    own = rerun.case.program.machines
    suspects = [pair for pair in pairs if _is_suspect(pair)]
    if name == DOUBLE or not (own and suspects):
        return name or DOUBLE
    best: _Allowances | None = None
    for machine in [name] if name else own:
        allowances = _Allowances(suspects, rerun, MACHINES[machine])
        if (name or allowances.fits) and (best is None or allowances.explained.sum() > best.explained.sum()):
            best = allowances
            if best.explained.all():
                break
    if best is None:
        return DOUBLE
    best.excuse()
    return best.machine.name


def _is_suspect(pair: Pair) -> bool:
    verdict, _, is_tentative = pair.judgement
    return bool(
        (is_tentative or verdict in (Verdict.DIFFERENT, Verdict.LAST_DIGIT))
        and pair.found
        and pair.printed
        and pair.printed.name
        and value_of(pair.printed.number.text) is not None
    )


class _Allowances:
    """How far a machine could move each of some numbers. The arrays have an entry for each."""

    def __init__(self, pairs: Sequence[Pair], rerun: Rerun, machine: Machine) -> None:
        self.machine, self._pairs, self._case = machine, pairs, rerun.case
        cells = [pair.printed for pair in pairs if pair.printed]
        self._samples = np.array([rerun.positions[cell.line] for cell in cells])
        self._by_name: dict[Name | None, list[int]] = {}
        for index, cell in enumerate(cells):
            self._by_name.setdefault(cell.name, []).append(index)
        self._our_unit = _numbers(cell.number.text for cell in cells)[1]
        self._page = _numbers(pair.found.number.text for pair in pairs if pair.found)
        self._is_different = np.array([pair.judgement.verdict == Verdict.DIFFERENT for pair in pairs])

        self._ours = self._values(self._case)
        with running(Trial(machine, None)):
            self._underflowed = self._values(self._case)
        self._allowance = _MARGIN * _LAST_OPERATIONS * machine.epsilon * np.abs(self._ours)
        for seed in range(_TRIALS[-1]):
            with running(Trial(machine, seed)):
                moved = np.abs(self._values(_at_machine_temperatures(self._case, machine, seed)) - self._ours)
            self._allowance = np.fmax(self._allowance, _MARGIN * np.where(np.isfinite(moved), moved, 0))
            if seed + 1 in _TRIALS:
                self.explained = self._holds(*self._page)
                if not self._is_worth_more(seed + 1):
                    break

    @property
    def fits(self) -> bool:
        """Any difference can be small by chance, so a machine must explain most of them."""
        return bool(self.explained.sum() >= max(1, (self._is_different & ~self.explained).sum()))

    def _is_worth_more(self, trials: int) -> bool:
        is_near = (self._holds(*self._page, _WITHIN_REACH) & ~self.explained).any()
        if trials == _TRIALS[0]:
            return bool(is_near or (self.explained.any() and not self.explained.all()))
        return bool(self.fits and is_near)

    def _values(self, case: Case) -> Floats:
        found, start = np.full(len(self._pairs), np.nan), 0
        for results in case.solve():
            positions = self._samples - start
            in_chunk = (positions >= 0) & (positions < len(results))
            for name, values in values_of(case.program.page(results)) if in_chunk.any() else ():
                if indices := self._by_name.get(name):
                    open_ = np.compress(in_chunk[indices] & np.isnan(found[indices]), indices)
                    found[open_] = values[positions[open_]]
            if (start := start + len(results)) > self._samples.max():
                break
        return found

    def _holds(self, value: Floats, unit: Floats, times: float = 1) -> Bools:
        """Whether a number is the rerun's within its allowance, with the machine's underflow or without."""
        allowance = times * self._allowance
        with np.errstate(all="ignore"):
            scale = np.nan_to_num(np.abs(self._underflowed / self._ours), nan=0, posinf=0)
            is_near = np.abs(value - self._ours) <= allowance + np.minimum(unit, self._our_unit) / 2
            slack = scale * allowance + np.where(
                value == 0, self.machine.smallest / _SMALLEST_GAMMA, unit / 2
            )
            holds: Bools = is_near | (np.abs(value - self._underflowed) <= slack)
        return holds

    def excuse(self) -> None:
        is_mended = self._holds(*_numbers(pair.mended.text if pair.mended else "" for pair in self._pairs))
        is_plain = np.abs(self._page[0] - self._ours) <= self._allowance + self._our_unit
        for index, pair in enumerate(self._pairs):
            if self.explained[index]:
                reach = f"it can move this number by {self._allowance[index]:.1e}"
                evidence = f"{self.machine.name}: {reach if is_plain[index] else 'underflow'}"
                pair.judgement = Judgement(Verdict.ROUND_OFF, evidence)
            elif pair.mended and is_mended[index]:
                misread = pair.mended.judgement
                pair.judgement = misread._replace(evidence=f"{misread.evidence}; the rest is round-off")


def _numbers(texts: Iterable[str]) -> tuple[Floats, Floats]:
    """The values, and one unit of each one's last digit."""
    values = map(value_of, texts)
    rows = [
        (np.nan, np.nan) if value is None else (float(value), float(last_place(value))) for value in values
    ]
    value, unit = np.array(rows).T
    return value, unit


def _at_machine_temperatures(case: Case, machine: Machine, seed: int) -> Case:
    """A temperature in kelvin keeps few decimals; that error moves each constant by its enthalpy."""
    shift = _KELVIN * machine.epsilon * random.Random(f"temperature {seed}").uniform(-1, 1)
    jobs = tuple(
        replace(
            job,
            waters=tuple(
                water
                if water.temperature_c is None
                else replace(water, temperature_c=water.temperature_c + shift)
                for water in job.waters
            ),
        )
        for job in case.problem.jobs
    )
    return replace(case, problem=replace(case.problem, jobs=jobs))
