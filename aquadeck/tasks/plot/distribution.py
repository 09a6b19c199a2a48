"""A SIAS job: the share of each metal and ligand in each species, against pH."""

import math
from collections.abc import Sequence

from matplotlib.figure import Figure

from aquadeck.outputs.figures import drawing, headline, label
from aquadeck.outputs.records import Result
from aquadeck.tasks.plot.curves import curves
from models.core.provenance import AquadeckError

_SMALLEST_PERCENT = 2.0
_MOST_SPECIES = 10


def draw(results: Sequence[Result]) -> Figure:
    results = sorted(results, key=lambda result: result.ph or 0)
    shares = [result.extra.get("percent", {}) for result in results]
    components = list(dict.fromkeys(name for share in shares for name in share))
    if not components:
        raise AquadeckError("there is nothing to draw: every total of this job is zero")
    columns = 1 if len(components) < 3 else 2
    rows = math.ceil(len(components) / columns)
    with drawing(6.5 if columns == 1 else 10, 0.7 + 2.1 * rows) as figure:
        first = None
        for position, component in enumerate(components):
            axes = figure.add_subplot(rows, columns, position + 1, sharex=first)
            first = first or axes
            percent = [share.get(component, {}) for share in shares]
            series = {name: [share.get(name, 0.0) for share in percent] for name in percent[0]}
            main = sorted(series, key=lambda name: -max(series[name]))[:_MOST_SPECIES]
            shown = {
                f"free {name}" if name == component else name: values
                for name, values in series.items()
                if name in main and max(values) >= _SMALLEST_PERCENT
            }
            curves(axes, [result.ph or 0 for result in results], shown)
            axes.set(ylim=(-2, 102), ylabel=f"% of {label(component, 16)}")
            if position >= len(components) - columns:
                axes.set_xlabel("pH")
        headline(figure, results[0].title)
    return figure
