"""One program's answer for one water, in the terms that all programs share."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from models.core.makeup import Makeup, makeup_of, makeup_of_all


@dataclass(frozen=True)
class Mineral:
    """`dissolves_to` holds the formulas that the program's index is written in."""

    index: float
    dissolves_to: Mapping[str, float]
    deviation: float | None = None
    is_doubtful: bool = False  # its constant, in a rebuilt table

    @property
    def makeup(self) -> Makeup:
        return makeup_of_all(self.dissolves_to)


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
