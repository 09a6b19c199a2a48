"""Where a value stands in a file, and what is wrong there."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Protocol

_FAULTS_SHOWN = 50


@dataclass(frozen=True)
class Place:
    """A file, and as far as known the card and its columns, both counted from 1."""

    file: str
    card: int | None = None
    text: str = ""
    columns: tuple[int, int] | None = None
    field: str = ""

    def __str__(self) -> str:
        parts = [self.file]
        if self.card is not None:
            parts.append(f"card {self.card}")
        if self.columns is not None:
            first, last = self.columns
            parts.append(f"column {first}" if first == last else f"columns {first}-{last}")
        return ", ".join(parts) + (f" ({self.field})" if self.field else "")


@dataclass(frozen=True)
class Diagnostic:
    """A fault in the input, or a doubt about it. Those of one `kind` can be counted instead of listed."""

    place: Place
    message: str
    kind: str = ""

    def __str__(self) -> str:
        lines = [f"{self.place}: {self.message}"]
        if self.place.card is not None and (self.place.text or self.place.columns):
            first, last = self.place.columns or (1, 0)
            start = max(0, first - 100)
            card = "".join(c if c.isprintable() else "?" for c in self.place.text[start : start + 132])
            lines.append(f"    {card}")
            if last:
                lines.append("    " + " " * (first - 1 - start) + "^" * min(last - first + 1, 132))
        return "\n".join(lines)


class Source(Protocol):
    """The deck behind a problem."""

    @property
    def name(self) -> str: ...

    @property
    def faults(self) -> Sequence[Diagnostic]: ...

    @property
    def warnings(self) -> Sequence[Diagnostic]: ...

    def locate(self, sample: int, key: str) -> Place:
        """The card and columns of a sample's value, by its name in the model."""
        ...


class AquadeckError(Exception):
    """The input or the call is wrong. The message says how, and needs no traceback."""


class InputError(AquadeckError):
    """A file cannot be read. `faults` holds every fault found, each with its place."""

    def __init__(self, faults: Iterable[Diagnostic], advice: str = "") -> None:
        self.faults = sorted(faults, key=lambda fault: (fault.place.card or 0, fault.place.columns or ()))
        self.advice = advice
        super().__init__(self.faults, advice)

    def __str__(self) -> str:
        lines = [str(fault) for fault in self.faults[:_FAULTS_SHOWN]]
        if len(self.faults) > _FAULTS_SHOWN:
            lines.append(f"and {len(self.faults) - _FAULTS_SHOWN} more; `aquadeck explain` lists them all")
        return "\n".join([*lines, self.advice] if self.advice else lines)


def file_error(name: str, message: str) -> InputError:
    """A fault of a whole file."""
    return InputError([Diagnostic(Place(name), message)])
