"""What is done to a water after, or instead of, speciating it once."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import nan
from typing import NamedTuple

from models.core.system import Phase


@dataclass(frozen=True)
class PhScan:
    ph_values: tuple[float, ...]


@dataclass(frozen=True)
class Mixing:
    """Solutions 1 and 2, in the listed fractions of solution 1."""

    fractions: tuple[float, ...]


@dataclass(frozen=True)
class Titration:
    """Solution 1 with total volumes of solution 2, in the unit of the starting volume."""

    starting_volume: float
    volumes: tuple[float, ...]


@dataclass(frozen=True)
class Reactant:
    component: int
    coefficient: float
    valence: float = 0.0


@dataclass(frozen=True)
class Reaction:
    """Listed total amounts; one amount in `equal_steps` parts; or what saturates the first phase."""

    reactants: tuple[Reactant, ...]
    amounts_mol: tuple[float, ...] = ()
    equal_steps: int = 0
    to_phase_boundary: bool = False


@dataclass(frozen=True)
class TemperatureSteps:
    """One temperature for all steps, one for each, or (`ramp`) the first and the last."""

    temperatures_c: tuple[float, ...]
    ramp: bool = False
    ramp_steps: int = 0  # for a ramp with no mixing or reaction to count its steps


@dataclass(frozen=True)
class PhaseEquilibria:
    """Phases held at a saturation index, which for a gas is the log of its pressure in atmospheres."""

    phases: tuple[Phase, ...]
    target_indices: tuple[float, ...]


Step = PhScan | Mixing | Titration | Reaction | TemperatureSteps | PhaseEquilibria


@dataclass(frozen=True)
class Plan:
    """What the steps of a simulation have in common."""

    kind: str  # mixing, titration, reaction, phase boundary or equilibrium
    reactants: tuple[Reactant, ...]
    equilibria: PhaseEquilibria


class Stage(NamedTuple):
    """One step. Each starts afresh from the solutions, so its amount is a total."""

    amount: float  # the deck's fraction, volume or moles; NaN if it has none
    fraction: float  # of solution 1
    moles: float
    temperature_c: float  # NaN for that of the solutions


def plan_of(steps: Sequence[Step]) -> tuple[Plan, list[Stage]]:
    """A simulation's steps, spelt out one by one."""
    kind, reactants, equilibria = "equilibrium", tuple[Reactant, ...](), PhaseEquilibria((), ())
    stages = [Stage(nan, 1.0, 0.0, nan)]
    for step in steps:
        match step:
            case Mixing(fractions):
                kind, stages = "mixing", [Stage(part, part, 0.0, nan) for part in fractions]
            case Titration(start, volumes):
                kind, stages = "titration", [Stage(v, start / (start + v), 0.0, nan) for v in volumes]
            case Reaction(reactants, _, _, True):
                kind = "phase boundary"
            case Reaction(reactants, amounts, parts):
                listed = [amounts[0] * n / parts for n in range(1, parts + 1)] or amounts
                kind, stages = "reaction", [Stage(moles, 1.0, moles, nan) for moles in listed]
            case PhaseEquilibria():
                equilibria = step
    for step in steps:
        if isinstance(step, TemperatureSteps):
            values = step.temperatures_c
            if step.ramp:
                count = step.ramp_steps or len(stages)
                values = tuple(
                    values[0] + (values[-1] - values[0]) * n / max(count - 1, 1) for n in range(count)
                )
            count = max(len(stages), len(values))
            stages = [
                stages[n % len(stages)]._replace(temperature_c=values[n % len(values)]) for n in range(count)
            ]
    return Plan(kind, reactants, equilibria), stages
