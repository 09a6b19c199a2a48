"""What a port computes, as arrays over the samples of one chunk. NaN marks what is unknown."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import TYPE_CHECKING, Any, Generic

import numpy as np

from models.core.quirks import Quirk
from models.numerics.arrays import Bools, Floats

if TYPE_CHECKING:
    from typing_extensions import TypeVar

    # A port names its own records. The tasks, which serve every port, leave them open.
    Extra = TypeVar("Extra", bound=Mapping[str, object], default=Any)
    Printed = TypeVar("Printed", default=Any)
else:
    from typing import TypeVar

    Extra, Printed = TypeVar("Extra"), TypeVar("Printed")


class Status(StrEnum):
    CONVERGED = "converged"
    NOT_CONVERGED = "not-converged"
    REJECTED = "rejected"  # by the original's own tests of the input
    FAILED = "failed"  # the original would hang, crash or print NaN


@dataclass(frozen=True)
class Notice:
    """Something to say about some samples. The text is the same for all, so that they can be counted."""

    text: str
    where: Bools
    quirk: Quirk | None = None
    status: Status | None = None  # where it is the cause of that status
    details: Mapping[int, str] = field(default_factory=dict)  # a sample's own figures, by its position
    is_error: bool = False  # the original goes on and prints, but the sample counts as failed
    is_repeated: bool = False  # the input's warnings say it already, so only the sample's own row needs it

    def text_for(self, sample: int) -> str:
        return f"{self.text} ({self.details[sample]})" if sample in self.details else self.text


class Outcomes:
    """Each sample's status with its plain cause, and the notices about the samples."""

    def __init__(self, count: int) -> None:
        self.statuses = [Status.CONVERGED] * count
        self.sound: Bools = np.ones(count, dtype=bool)
        self.notices: list[Notice] = []

    def __len__(self) -> int:
        return len(self.sound)

    def stop(self, where: Bools, status: Status, cause: str, quirk: Quirk | None = None) -> None:
        """End the samples that are still sound, so that the first cause named is the one reported."""
        stopped = where & self.sound
        for sample in np.flatnonzero(stopped):
            self.statuses[sample] = status
        if stopped.any():
            self.notices.append(Notice(f"{status}: {cause}", stopped, quirk, status))
        self.sound = self.sound & ~stopped

    def warn(self, where: Bools, text: str, quirk: Quirk | None = None) -> None:
        """Add a notice about samples that are sound."""
        if (concerned := where & self.sound).any():
            self.notices.append(Notice(text, concerned, quirk))

    @property
    def ok(self) -> Bools:
        """The sound samples whose input has no error."""
        ok = self.sound
        for notice in self.notices:
            ok = ok & ~notice.where if notice.is_error else ok
        return ok

    def cause(self, sample: int) -> str:
        """A sample's status, with the reason for it."""
        causes = (notice.text for notice in self.notices if notice.status and notice.where[sample])
        return next(causes, str(self.statuses[sample]))


@dataclass(kw_only=True)
class Results(Generic[Extra, Printed]):
    """One entry for each sample, pH value, starting solution or step, in the printout's order.

    All names are the modern ones, and all values sit under their right names. `extra` is a TypedDict of what
    only one program computes: arrays, lists or mappings of them. `printed` is for the printout alone.
    """

    numbers: Sequence[int]
    titles: Sequence[str]
    outcomes: Outcomes
    basis: str  # "mol/kg" or "mol/L"
    temperature_c: Floats
    ph: Floats
    pe: Floats
    ionic_strength: Floats
    totals: Mapping[str, Floats]
    concentration: Mapping[str, Floats]
    activity: Mapping[str, Floats] = field(default_factory=dict)  # may hold H2O and e- too
    gamma: Mapping[str, Floats] = field(default_factory=dict)
    saturation_indices: Mapping[str, Floats] = field(default_factory=dict)
    # What each index was computed from, so that two programs' indices can be told apart.
    phase_reactions: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    phase_log_k: Mapping[str, Floats] = field(default_factory=dict)
    extra: Extra
    printed: Printed
    extra_of_failed: tuple[str, ...] = ()  # the keys that say which result this is, kept when it fails
    unknowns: Floats | None = None  # a row for each, if a port's answer does not hang on where it starts

    def __len__(self) -> int:
        return len(self.numbers)


def each_result(chunks: Iterable[Results]) -> Iterator[tuple[Results, int]]:
    """Each result, as its chunk and its position there."""
    return ((results, n) for results in chunks for n in range(len(results)))
