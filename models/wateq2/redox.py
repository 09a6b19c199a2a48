"""The paper's redox couples."""

from collections.abc import Mapping
from dataclasses import dataclass

from models.core.analysis import PeFrom
from models.core.names import ELECTRON
from models.core.options import Options
from models.numerics.arrays import Floats, weighted_sum
from models.wateq2.constants import COUPLES, log_k_at

# Those that may distribute the other redox species. The paper dropped that option for dissolved oxygen.
DRIVING_COUPLES = {
    PeFrom.IRON: "Fe(II)/Fe(III)",
    PeFrom.ARSENIC: "As(III)/As(V)",
    PeFrom.NITRITE: "NO2/NO3",
    PeFrom.SULPHIDE: "H2S/SO4",
}
OXYGEN_COUPLES = ("H2O/O2", "H2O2/O2")


@dataclass(frozen=True)
class RedoxChoice(Options):
    """The couple whose pe stands in place of a measured Eh."""

    couple: PeFrom | None = None


def members_of(couple: str) -> dict[str, float]:
    return {name: count for name, count in COUPLES[couple][0].items() if name != ELECTRON}


def pe_of_couple(couple: str, log_activity: Mapping[str, Floats], kelvin: Floats) -> Floats:
    """Nernst's equation: the pe at which the couple's activity product equals its constant."""
    reaction, constant = COUPLES[couple]
    log_k: Floats = log_k_at([constant], kelvin)[0]
    return (weighted_sum(log_activity, members_of(couple)) - log_k) / reaction[ELECTRON]
