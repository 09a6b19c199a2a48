"""The waters for which each program's report says that it is meant."""

from collections.abc import Iterable

from aquadeck.tasks.compare.speciation import Speciation
from models.core.port import ValidRange

_WORDS = {"temperature_c": "temperature", "ph": "pH", "ionic_strength": "ionic strength"}


def range_notes(ranges: Iterable[ValidRange], run: Speciation) -> list[str]:
    return [
        f"outside its range: {_WORDS[limit.quantity]} is {value:.3g}, and {limit.grounds}"
        for limit in ranges
        if (value := getattr(run, limit.quantity)) is not None and not limit.low <= value <= limit.high
    ]
