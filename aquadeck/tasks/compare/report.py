"""The comparison as one HTML file that needs nothing else."""

from base64 import b64encode
from collections.abc import Iterator, Mapping
from heapq import nlargest
from typing import Any

from aquadeck import registry
from aquadeck.outputs.figures import encode
from aquadeck.outputs.html import render
from aquadeck.tasks.compare import tables
from aquadeck.tasks.compare.batches import ComparedWaters
from aquadeck.tasks.compare.charts import chart
from aquadeck.tasks.compare.side_by_side import ComparedWater
from aquadeck.tasks.compare.summary import WATERS_IN_FULL, Disagreement, Summary, disagreement

# A figure takes half a second.
_WATERS_DRAWN = 40
_WATERS_DRAWN_OF_MANY = 10


def html_report(head: Mapping[str, Any], waters: ComparedWaters) -> str:
    """Of very many waters, it shows in full those on which the programs disagree most."""
    summary = Summary()

    def ranked() -> Iterator[tuple[Disagreement, ComparedWater]]:
        for position, water in enumerate(waters):
            summary.add(water)
            yield disagreement(position, water), water

    is_cut = len(waters) > WATERS_IN_FULL
    shown = nlargest(WATERS_IN_FULL, ranked()) if is_cut else list(ranked())
    return render(
        __file__,
        "report.html",
        head=head,
        labels={program.name: program.label for program in registry.programs()} | {"phreeqc": "PHREEQC"},
        count=len(waters),
        summary=tables.opening(summary)[1:],
        waters=[water for _, water in shown],
        tables=tables,
        picture=_picture,
        drawn=_WATERS_DRAWN_OF_MANY if is_cut else _WATERS_DRAWN,
    )


def _picture(water: ComparedWater) -> str:
    return "data:image/svg+xml;base64," + b64encode(encode(chart(water), "svg")).decode()
