"""The arithmetic of old machines, and trial runs that measure how far it could move a result.

A port does not repeat its listing's operations in their order, so its own rounding would not be the
original's. A trial instead adds errors of the machine's size wherever the port sums, multiplies, takes an
antilogarithm or starts an iteration. The chemistry then spreads them as it spread the real ones.
"""

import random
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

_Floats = NDArray[np.float64]

DOUBLE = "double"


class Machine(NamedTuple):
    name: str
    title: str
    epsilon: float  # the largest relative error of one operation
    smallest: float  # below it a number underflows
    underflow_step: float = 0.0  # where underflow is gradual: the spacing of the numbers below `smallest`

    def underflowed(self, values: _Floats) -> _Floats:
        step = self.underflow_step
        return np.where(np.abs(values) < self.smallest, step and np.rint(values / step) * step, values)


MACHINES = {
    machine.name: machine
    for machine in (
        # Six hexadecimal digits, chopped, of which the first may hold a single bit.
        Machine("ibm360", "IBM 360/370 single precision", 2.0**-20, 16.0**-65),
        Machine("icl1900", "ICL 1900 single precision", 2.0**-37, 2.0**-256),
        Machine("prime", "Prime single precision", 2.0**-23, 2.0**-129),
        Machine("ieee", "IEEE single precision", 2.0**-24, 2.0**-126, 2.0**-149),
    )
}
MACHINE_NAMES = (*MACHINES, DOUBLE)

_KELVIN = 273.16
_OPERATIONS = 3  # in a row, behind a value that an iteration is given
# Constants come from formulas in the temperature, whose terms reach tens even where log K is small.
_TERMS_OF_LOG_K = 16.0


class Trial:
    """One run with errors drawn from a seed. Without a seed it has none, and underflows as the machine does.

    A machine given nearly the same operands makes much the same error, so each pass of an iteration repeats
    the errors of the first, and adds a little of its own, which can trip a stopping rule sooner or later.
    """

    def __init__(self, machine: Machine, seed: int | None) -> None:
        self.machine, self.seed = machine, seed
        self._fresh = self._repeated = random.Random(seed)

    @property
    def underflows(self) -> bool:
        return self.seed is None

    @property
    def temperature_error_c(self) -> float:
        """A temperature in kelvin keeps few decimals, and its error moves each constant by its enthalpy."""
        error = random.Random(f"temperature {self.seed}").uniform(-1, 1)
        return 0.0 if self.underflows else _KELVIN * self.machine.epsilon * error

    def start_pass(self) -> None:
        self._repeated = random.Random(f"pass {self.seed}")

    def end_iteration(self) -> None:
        self._repeated = self._fresh

    def error(self) -> float:
        """The relative error of one operation."""
        if self.underflows:
            return 0.0
        return self.machine.epsilon * (self._repeated.uniform(-1, 1) + self._fresh.uniform(-0.2, 0.2))

    def product(self, values: _Floats, operations: float | _Floats = 1) -> _Floats:
        if self.underflows:
            return self.machine.underflowed(values)
        return values * (1 + operations * self.error())

    def power(self, values: _Floats, natural_log: _Floats) -> _Floats:
        """An error in the exponent is a relative error of the power."""
        terms = np.log(10) * _TERMS_OF_LOG_K if self._repeated is self._fresh else 1
        return self.product(values, terms + np.minimum(np.abs(natural_log), 750))

    def total(self, total: _Floats, terms: Iterable[_Floats]) -> _Floats:
        """Each addition can lose the last place of the sum, or the whole term if that is smaller."""
        sizes = np.abs([*terms] or [total])
        lost: _Floats = np.minimum(sizes / self.machine.epsilon, sizes.sum(axis=0)).sum(axis=0)
        return total + self.error() * np.where(np.isfinite(lost), lost, 0)

    def stored(self, values: _Floats) -> _Floats:
        """Each row gets an error of its own. Whole numbers, such as flags, are exact."""
        if self.underflows:
            return self.machine.underflowed(values)
        errors = np.array([self.error() for _ in range(int(np.prod(values.shape[:-1])))])
        moved = values * (1 + _OPERATIONS * errors.reshape(*values.shape[:-1], 1))
        return np.where(values == np.rint(values), values, moved)


_TRIAL: ContextVar[Trial | None] = ContextVar("trial", default=None)
current_trial = _TRIAL.get


@contextmanager
def running(trial: Trial) -> Iterator[None]:
    """Whatever is solved within, in this thread, is solved as that trial."""
    token = _TRIAL.set(trial)
    try:
        with np.errstate(all="ignore"):
            yield
    finally:
        _TRIAL.reset(token)


def underflowing_machine() -> Machine | None:
    """For a port whose listing multiplies in an order that underflows on the way to an ordinary result."""
    trial = current_trial()
    return trial.machine if trial and trial.underflows else None
