"""The comparison as one HTML file that needs nothing else."""

from base64 import b64encode
from collections.abc import Mapping, Sequence
from importlib.resources import files
from typing import Any

from jinja2 import Environment, StrictUndefined

from aquadeck.outputs.figures import encode
from aquadeck.tasks.compare import tables
from aquadeck.tasks.compare.charts import chart
from aquadeck.tasks.compare.side_by_side import ComparedWater

# Beyond this a report would take minutes to make and to open.
WATERS_DRAWN = 40


def html_report(head: Mapping[str, Any], waters: Sequence[ComparedWater]) -> str:
    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    template = environment.from_string(files(__package__).joinpath("report.html").read_text(encoding="utf-8"))
    return template.render(head=head, waters=waters, tables=tables, picture=_picture, drawn=WATERS_DRAWN)


def _picture(water: ComparedWater) -> str:
    return "data:image/svg+xml;base64," + b64encode(encode(chart(water), "svg")).decode()
