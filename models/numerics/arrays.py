"""Arrays whose last axis runs over samples, and the loop that stops each sample on its own."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from copy import copy
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from models.numerics.machines import Trial, current_trial

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Bools = NDArray[np.bool_]

State = TypeVar("State")

_LN_10 = float(np.log(10.0))


class ByName(Mapping[str, Floats]):
    """A matrix with one named row for each species, total or reaction."""

    __slots__ = ("matrix", "rows")

    def __init__(self, names: Iterable[str], matrix: Floats) -> None:
        self.rows = {name: row for row, name in enumerate(names)}
        self.matrix = matrix

    @classmethod
    def full(cls, names: Sequence[str], samples: int, value: float = 0.0) -> "ByName":
        return cls(names, np.full((len(names), samples), value))

    def __getitem__(self, name: str) -> Floats:
        row: Floats = self.matrix[self.rows[name]]
        return row

    def __setitem__(self, name: str, values: ArrayLike) -> None:
        self.matrix[self.rows[name]] = values

    def __iter__(self) -> Iterator[str]:
        return iter(self.rows)

    def __len__(self) -> int:
        return len(self.rows)


def positions_by(keys: Iterable[Hashable]) -> Iterable[list[int]]:
    """For each distinct key, where it occurs."""
    positions: defaultdict[Hashable, list[int]] = defaultdict(list)
    for position, key in enumerate(keys):
        positions[key].append(position)
    return positions.values()


def weighted_sum(values: Mapping[str, Floats], weights: Mapping[str, float]) -> Floats:
    """Sum in the order given. A matrix product would round differently for each chunk size."""
    first = values[next(iter(values))]
    total = np.zeros(first.shape, first.dtype)
    for name, weight in weights.items():
        if weight:
            total += values[name] if weight == 1 else weight * values[name]
    if trial := current_trial():
        return trial.total(total, (weight * values[name] for name, weight in weights.items() if weight))
    return total


def row_sum(matrix: Floats) -> Floats:
    """Sum from the first row to the last. `sum(axis=0)` adds in another order when there is one sample."""
    total = np.zeros(matrix.shape[1:])
    for row in matrix:
        total += row
    return trial.total(total, matrix) if (trial := current_trial()) else total


def antilog(exponent: Floats) -> Floats:
    """10 to the power, several times faster than `10 ** exponent`."""
    natural_log = _LN_10 * exponent
    if trial := current_trial():
        return trial.power(np.exp(natural_log), natural_log)
    return np.exp(natural_log, out=natural_log if np.ndim(natural_log) else None)


def carry_forward(values: Floats, is_set: Bools, before: float) -> Floats:
    """What a variable holds after each sample, when only some samples assign to it."""
    latest = np.maximum.accumulate(np.where(is_set, np.arange(len(values)), -1))
    return np.where(latest >= 0, values[latest], before)


def iterate(state: State, step: Callable[[State, int], Bools], limit: int) -> tuple[State, Integers, Bools]:
    """Repeat `step(state, number)`, numbered from 1, and freeze each sample when the step says stop.

    Every array attribute of the state, and every ByName, must run over samples; the step may change
    or replace them. Returns the frozen state, each sample's number of passes, and whether it stopped.
    """
    count = next(iter(_arrays(state).values())).shape[-1]
    ended: list[tuple[Integers, State]] = []
    if trial := current_trial():
        state = _stored(state, trial)
    passes = np.full(count, limit)
    stopped = np.zeros(count, dtype=bool)
    samples = np.arange(count)
    running = np.ones(count, dtype=bool)
    for number in range(1, limit + 1):
        if trial:
            trial.start_pass()
        stops = step(state, number) & running
        stopped[samples[stops]] = True
        ending = np.flatnonzero(running if number == limit else stops)
        if not len(ending):
            continue
        passes[samples[ending]] = number
        ended.append((samples[ending], _select(state, ending)))
        running[ending] = False
        left = np.flatnonzero(running)
        if not len(left):
            break
        # Dropping the frozen samples costs about one pass, so wait until it saves more.
        if 2 * len(left) <= len(running):
            state, samples, running = _select(state, left), samples[left], running[left]
    frozen = _joined(ended)
    if trial:
        trial.end_iteration()
        frozen = _stored(frozen, trial)
    return frozen, passes, stopped


def _joined(parts: list[tuple[Integers, State]]) -> State:
    """One state from those of its samples. Gathering them is several times faster than scattering."""
    whole = parts[0][1]
    if len(parts) > 1:
        order = np.concatenate([samples for samples, _ in parts]).argsort()
        arrays = [_arrays(part) for _, part in parts]
        for name in arrays[0]:
            values = np.concatenate([own[name] for own in arrays], axis=-1).take(order, axis=-1)
            named = getattr(whole, name)
            setattr(whole, name, ByName(named, values) if isinstance(named, ByName) else values)
    return whole


def _stored(state: State, trial: Trial) -> State:
    return _mapped(
        state, lambda values: trial.stored(values) if values.dtype == np.float64 else values.copy()
    )


def _arrays(state: object) -> dict[str, NDArray[Any]]:
    return {
        name: value.matrix if isinstance(value, ByName) else value
        for name, value in vars(state).items()
        if isinstance(value, ByName | np.ndarray)
    }


def _select(state: State, samples: Integers) -> State:
    return _mapped(state, lambda values: values.take(samples, axis=-1))


def _mapped(state: State, change: Callable[[NDArray[Any]], NDArray[Any]]) -> State:
    part = copy(state)
    for name, values in _arrays(state).items():
        whole, taken = getattr(state, name), change(values)
        setattr(part, name, ByName(whole, taken) if isinstance(whole, ByName) else taken)
    return part
