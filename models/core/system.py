"""A chemical system: components, species, phases and their constants."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from models.core.options import Options


@dataclass(frozen=True)
class Constant:
    """log K at 25 C with its enthalpy or, where given, an expression in the temperature.

    `analytic` holds A to F of A + B T + C/T + D log10(T) + E/T^2 + F T^2, with T in kelvin.
    Each port evaluates it with its own gas constant and kelvin offset. `doubt` says why a rebuilt
    value may not be the original's.
    """

    log_k_25c: float = 0.0
    enthalpy_kcal: float = 0.0
    analytic: tuple[float, ...] | None = None
    source: str = field(default="", compare=False)
    doubt: str = field(default="", compare=False)


@dataclass(frozen=True)
class Component:
    """What a total is given for: an element, a metal or a ligand."""

    name: str
    number: int = 0
    weight_g_mol: float | None = None
    options: Options | None = None


@dataclass(frozen=True)
class Species:
    """An aqueous species. `formed_from` is empty for a free component; by-products are negative."""

    name: str
    label: str = ""
    number: int = 0
    charge: float = 0.0
    formed_from: Mapping[str, float] = field(default_factory=dict)
    constant: Constant = Constant()
    ion_size_angstrom: float = 0.0
    b_kg_mol: float = 0.0  # the term in log gamma that is linear in ionic strength
    options: Options | None = None


@dataclass(frozen=True)
class Phase:
    """A mineral or gas. What its dissolution uses up is negative in `dissolves_to`."""

    name: str
    label: str = ""
    number: int = 0
    formula: str = ""
    dissolves_to: Mapping[str, float] = field(default_factory=dict)
    constant: Constant | None = None
    options: Options | None = None


@dataclass(frozen=True)
class ChemicalSystem:
    """A program's own data, a database, or what a deck defines or changes."""

    name: str = field(default="", compare=False)
    components: tuple[Component, ...] = ()
    species: tuple[Species, ...] = ()
    phases: tuple[Phase, ...] = ()
    options: Options | None = None
