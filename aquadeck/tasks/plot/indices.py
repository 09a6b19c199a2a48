"""The saturation indices of a few waters."""

from collections.abc import Sequence
from statistics import fmean

from matplotlib.figure import Figure

from aquadeck.outputs.dot_plot import IndexSeries, dots, stripe
from aquadeck.outputs.figures import COLOURS, drawing, headline, label
from aquadeck.outputs.records import Result
from models.core.provenance import AquadeckError

MOST_SAMPLES = len(COLOURS)
_MOST_MINERALS = 30


def draw(results: Sequence[Result]) -> Figure:
    series = [
        IndexSeries(
            label(result.title),
            style % len(COLOURS),
            result.saturation_indices,
            result.extra.get("sigma_propagated", {}),
        )
        for style, result in enumerate(results)
    ]
    indices: dict[str, list[float]] = {}
    for name, index in (entry for dotted in series for entry in dotted.indices.items()):
        if not name.endswith("(g)"):
            indices.setdefault(name, []).append(index)
    if not indices:
        raise AquadeckError("there is nothing to draw: these waters have no saturation indices")
    nearest = sorted(indices, key=lambda name: min(map(abs, indices[name])))[:_MOST_MINERALS]
    minerals = sorted(nearest, key=lambda name: -fmean(indices[name]))
    with drawing(6.5, 1.5 + (0.17 + 0.03 * len(series)) * len(minerals)) as figure:
        axes = figure.subplots()
        dots(axes, minerals, series)
        stripe(axes, len(minerals))
        which = f" of the {len(minerals)} minerals nearest saturation" if len(indices) > len(minerals) else ""
        bars = ", with one standard deviation" if any(dotted.deviations for dotted in series) else ""
        axes.set_xlabel(f"saturation index{which}{bars}")
        if len(series) > 1:
            axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2, handletextpad=0.2)
        else:
            headline(figure, results[0].title)
    return figure
