"""The waters for which each program's report says that it is meant."""

from typing import NamedTuple

from aquadeck.comparison.speciation import Speciation


class _Range(NamedTuple):
    quantity: str
    words: str
    low: float
    high: float
    grounds: str


# The reports of SIAS and PHREEQE's descendants state none.
_RANGES = {
    "archem": (
        _Range("temperature_c", "temperature", 0, 30, "its report allows 0 to 30 C"),
        _Range("ph", "pH", 0, 10, "its report allows up to 10"),
        _Range("ionic_strength", "ionic strength", 0, 0.1, "its report allows up to 0.1"),
    ),
    "wateqf": (
        _Range("ionic_strength", "ionic strength", 0, 0.5, "its report trusts minor ions' gammas up to 0.5"),
    ),
    "watspec": (
        _Range("temperature_c", "temperature", 0, 100, "its manual allows 0 to 100 C"),
        _Range("ionic_strength", "ionic strength", 0, 2, "its manual allows up to about 2"),
    ),
}


def range_notes(program: str, run: Speciation) -> list[str]:
    return [
        f"outside its range: {limit.words} is {value:.3g}, and {limit.grounds}"
        for limit in _RANGES.get(program, ())
        if (value := getattr(run, limit.quantity)) is not None and not limit.low <= value <= limit.high
    ]
