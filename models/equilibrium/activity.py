"""What the solver asks of an activity model.

A model names the variables through which the composition of a solution acts on its species. They may be
a few sums, such as the ionic strength, or every molality. The solver finds them along with the masters.
"""

from typing import NamedTuple, Protocol

from models.equilibrium.network import ReactionNetwork
from models.numerics.arrays import Bools, Floats, Integers


class Coefficients(NamedTuple):
    """Samples by species, or by nothing for the water. A slope has the variables as a further axis."""

    ln_gamma: Floats
    gamma_slope: Floats
    ln_water: Floats
    water_slope: Floats
    # What the solution adds to each ln K, with its slope, where that is not all in gamma.
    ln_k_shift: tuple[Floats, Floats] | None = None


class Activities(Protocol):
    """A model, ready for the samples of one batch and the species that they can form."""

    @property
    def used(self) -> Integers:
        """Which of the model's variables these species need."""

    def coefficients(self, samples: Integers, variables: Floats) -> Coefficients: ...

    def variables_of(self, molality: Floats) -> tuple[Floats, Floats]:
        """What these molalities make the variables, and the slope of each against each ln molality."""

    def step_length(self, variables: Floats, step: Floats, reach: float, /) -> Floats:
        """Above 1 where a step is too long. `reach` is 3 for a bold attempt, and less for a careful one."""

    def is_water(self, variables: Floats, coefficients: Coefficients, /) -> Bools:
        """Whether a root of the equations could be a real solution."""


class AqueousModel(Protocol):
    """A chemical system with its activity model."""

    @property
    def network(self) -> ReactionNetwork: ...

    @property
    def refusal(self) -> str:
        """Why nothing can be solved with it, if that is so."""

    def first_guess(self, totals: Floats) -> Floats:
        """Samples by variables, from samples by balances."""

    def activities(self, present: Integers, temperature_c: Floats, humic_charge: Floats, /) -> Activities: ...
