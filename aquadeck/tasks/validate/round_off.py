"""Which differences an old machine's arithmetic explains, measured number by number."""

from collections.abc import Iterable, Sequence

import numpy as np

from aquadeck.tasks.validate.pairs import Pair
from aquadeck.tasks.validate.rerun import Rerun
from aquadeck.tasks.validate.verdicts import Judgement, Verdict
from legacy_io.printout.numbers import last_place, value_of
from legacy_io.printout.sheet import Name
from models.numerics.arrays import Bools, Floats
from models.numerics.machines import DOUBLE, MACHINES, Machine, Trial

_FIRST_TRIALS, _USUAL_TRIALS, _MOST_TRIALS = 3, 10, 40
_MARGIN = 2  # times the furthest that a trial moved a number
_WITHIN_REACH = 30  # times its allowance
_LAST_OPERATIONS = 4  # between the solution, or the cards, and the page
_SMALLEST_GAMMA = 0.01  # a concentration is printed as zero if its activity underflows


def allow_for_machine(pairs: Sequence[Pair], rerun: Rerun, name: str | None) -> str:
    """Excuse what the named machine explains, or else the best of the program's. Returns its name."""
    own = rerun.case.program.machines
    suspects = [pair for pair in pairs if _is_suspect(pair)]
    if name == DOUBLE or not (own and suspects):
        return name or DOUBLE
    tried: list[_Allowances] = []
    for machine in [name] if name else own:
        tried.append(allowances := _Allowances(suspects, rerun, MACHINES[machine]))
        if allowances.is_near or allowances.explained.any():
            allowances.measure(_USUAL_TRIALS)
        if allowances.explained.all():
            break
    fitting = [allowances for allowances in tried if name or allowances.fits]
    if not fitting:
        return DOUBLE
    best = max(fitting, key=lambda allowances: int(allowances.explained.sum()))
    if best.may_agree:
        best.measure(_MOST_TRIALS)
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
        self.machine, self._pairs, self._rerun = machine, pairs, rerun
        cells = [pair.printed for pair in pairs if pair.printed]
        self._positions = np.array([rerun.positions[cell.line] for cell in cells])
        self._by_name: dict[Name | None, list[int]] = {}
        for index, cell in enumerate(cells):
            self._by_name.setdefault(cell.name, []).append(index)
        self._our_unit = _numbers(cell.number.text for cell in cells)[1]
        self._page = _numbers(pair.found.number.text for pair in pairs if pair.found)
        self._is_different = np.array([pair.judgement.verdict == Verdict.DIFFERENT for pair in pairs])

        self._ours, self._underflowed = self._values(None), self._values(Trial(machine, None))
        self._allowance = _MARGIN * _LAST_OPERATIONS * machine.epsilon * np.abs(self._ours)
        self._trials = 0
        self.explained = self._holds(*self._page)
        self.measure(_FIRST_TRIALS)

    def measure(self, trials: int) -> None:
        """Go on to that many trials, unless every number is explained."""
        while self._trials < trials and (self._trials < _FIRST_TRIALS or not self.explained.all()):
            moved = np.abs(self._values(Trial(self.machine, self._trials)) - self._ours)
            self._allowance = np.fmax(self._allowance, _MARGIN * np.where(np.isfinite(moved), moved, 0))
            self._trials += 1
            self.explained = self._holds(*self._page)

    @property
    def is_near(self) -> bool:
        """Whether a number is left that more trials might explain."""
        return bool((self._holds(*self._page, _WITHIN_REACH) & ~self.explained).any())

    @property
    def may_agree(self) -> bool:
        """Whether more trials might explain all that is still different, or off by a last digit."""
        is_far = ~self._holds(*self._page, _WITHIN_REACH)
        return self.is_near and self.fits and not (is_far & self._is_different).any()

    @property
    def fits(self) -> bool:
        """Any difference can be small by chance, so a machine must explain most of them."""
        return bool(self.explained.sum() >= max(1, (self._is_different & ~self.explained).sum()))

    def _values(self, trial: Trial | None) -> Floats:
        found, start = np.full(len(self._pairs), np.nan), 0
        for count, values in self._rerun.values(trial, int(self._positions.max()) + 1):
            positions = self._positions - start
            in_chunk = (positions >= 0) & (positions < count)
            for name, indices in self._by_name.items():
                if name in values:
                    own = np.compress(in_chunk[indices], indices)
                    found[own] = values[name][positions[own]]
            start += count
        return found

    def _holds(self, value: Floats, unit: Floats, times: float = 1) -> Bools:
        """Whether a number is the rerun's within its allowance, with the machine's underflow or without."""
        allowance = times * self._allowance
        with np.errstate(all="ignore"):
            scale = np.nan_to_num(np.abs(self._underflowed / self._ours), nan=0, posinf=0)
            is_near = np.abs(value - self._ours) <= allowance + np.minimum(unit, self._our_unit) / 2
            slack = scale * allowance + np.where(value == 0, 0, unit / 2)
            size = np.fmin(np.abs(self._ours), np.abs(self._underflowed))
            is_lost = (value == 0) & (size * _SMALLEST_GAMMA < self.machine.smallest)
            holds: Bools = is_near | is_lost | (np.abs(value - self._underflowed) <= slack)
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
