"""One program's answer for one water, in the terms that all programs share."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

from models.core.makeup import Makeup, carbonate_in, makeup_of, makeup_of_all


@dataclass(frozen=True, eq=False)
class Dissolution:
    """The formulas that a program's index is written in. Equal ones are one object, for speed."""

    products: Mapping[str, float]

    @cached_property
    def makeup(self) -> Makeup:
        return makeup_of_all(self.products)


@lru_cache(maxsize=4096)
def dissolution_to(*products: tuple[str, float]) -> Dissolution:
    return Dissolution(dict(products))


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
    indices: dict[str, float] = field(default_factory=dict)  # of minerals, not gases
    dissolutions: Mapping[str, Dissolution] = field(default_factory=dict)
    deviations: Mapping[str, float] = field(default_factory=dict)  # of the indices
    doubtful: Collection[str] = ()  # the minerals whose constant is, in a rebuilt table
    corrected: "Speciation | None" = None  # the same run without its quirks, where the program has any
    is_out_of_range: bool = False

    @property
    def converged(self) -> bool:
        return self.status == "converged"

    @cached_property
    def totals(self) -> dict[str, float]:
        totals: dict[str, float] = {}
        for name, amount in self.concentration.items():
            for part, count in makeup_of(name).items():
                totals[part] = totals.get(part, 0) + amount * count
        return totals

    @cached_property
    def carbonate_alkalinity(self) -> float:
        return sum(amount * carbonate_in(name)[1] for name, amount in self.concentration.items())
