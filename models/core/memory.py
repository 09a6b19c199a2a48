"""The originals never clear their variables, so a sample can inherit a value from an earlier one."""

import numpy as np

from models.numerics.arrays import Bools, Floats, carry_forward


class Memory:
    """What each named variable holds after the chunks so far. With `each_alone`, nothing is inherited."""

    def __init__(self, each_alone: bool) -> None:
        self.each_alone = each_alone
        self._last: dict[str, float] = {}

    def carry(self, name: str, values: Floats, is_set: Bools, initial: float = 0.0) -> Floats:
        """The values where a sample sets them, and elsewhere the latest that was set."""
        if self.each_alone:
            return np.where(is_set, values, initial)
        carried = values if is_set.all() else carry_forward(values, is_set, self._last.get(name, initial))
        self._last[name] = carried[-1]
        return carried

    def previous(self, name: str, values: Floats, initial: float) -> Floats:
        """The value of the sample before each."""
        if self.each_alone:
            return np.full_like(values, initial)
        before, self._last[name] = self._last.get(name, initial), values[-1]
        return np.concatenate([[before], values[:-1]])

    def product(self, name: str, factors: Floats, initial: float) -> Floats:
        """What a variable holds after each sample has multiplied it."""
        if self.each_alone:
            return initial * factors
        products = np.cumprod(np.concatenate([[self._last.get(name, initial)], factors]))[1:]
        self._last[name] = products[-1]
        return products
