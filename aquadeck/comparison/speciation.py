"""One program's answer for one water, in the terms that all programs share."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache

from models.names import elements_of

# The atoms other than H and O, with sulphur, nitrogen and carbon told apart by their oxidation state.
Makeup = dict[str, float]

CARBONATE = "carbonate"
_STATES = {
    "S": ("SO4", "sulphate", "sulphide"),
    "N": ("NO3", "nitrate", "ammonium"),
    "C": ("CO", CARBONATE, "methane"),
}


@dataclass(frozen=True)
class Mineral:
    """`dissolves_to` holds the formulas that the program's index is written in."""

    index: float
    dissolves_to: Mapping[str, float]
    deviation: float | None = None
    is_doubtful: bool = False  # its constant, in a rebuilt table

    @property
    def makeup(self) -> Makeup:
        total: Makeup = defaultdict(float)
        for formula, coefficient in self.dissolves_to.items():
            for part, count in makeup_of(formula).items():
                total[part] += coefficient * count
        return {part: count for part, count in total.items() if abs(count) > 1e-9}


@dataclass
class Speciation:
    """Everything but `status` and `notes` is empty unless the program converged."""

    status: str
    notes: list[str] = field(default_factory=list)
    basis: str = ""
    temperature_c: float | None = None
    ph: float | None = None
    pe: float | None = None
    ionic_strength: float | None = None
    log_pco2: float | None = None
    water_activity: float | None = None
    concentration: dict[str, float] = field(default_factory=dict)
    gamma: dict[str, float] = field(default_factory=dict)
    minerals: dict[str, Mineral] = field(default_factory=dict)
    corrected: "Speciation | None" = None  # the same run without its quirks, where the program has any
    is_out_of_range: bool = False

    @property
    def converged(self) -> bool:
        return self.status == "converged"

    def total(self, part: str) -> float:
        return sum(amount * makeup_of(name).get(part, 0) for name, amount in self.concentration.items())


@cache
def atoms_of(formula: str) -> dict[str, float]:
    """Empty for a name that is no formula, such as an organic anion's."""
    try:
        return elements_of(formula)
    except ValueError:
        return {}


@cache
def makeup_of(formula: str) -> Makeup:
    makeup = {}
    for element, count in atoms_of(formula).items():
        if element in _STATES:
            group, oxidised, reduced = _STATES[element]
            makeup[oxidised if group in formula else reduced] = count
        elif element not in ("H", "O"):
            makeup[element] = count
    return makeup
