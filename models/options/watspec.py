"""What only a WATSPEC sample has."""

from dataclasses import dataclass

from models.options import Options


@dataclass(frozen=True)
class UnknownEhOption(Options):
    """An Eh card whose option is none of the manual's 1 to 5."""

    option: int = 0
    value: float | None = None
