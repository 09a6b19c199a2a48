"""What is done to a water after, or instead of, speciating it once."""

from dataclasses import dataclass

from models.system import Phase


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
