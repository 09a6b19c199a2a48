"""The saturation indices of a few waters."""

from collections.abc import Mapping, Sequence
from statistics import fmean
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from aquadeck.figures import COLOURS, MARKERS, drawing, headline, label
from aquadeck.records import Result
from models.provenance import AquadeckError

MOST_SAMPLES = len(COLOURS)
_MOST_MINERALS = 30


class Series(NamedTuple):
    name: str
    style: int
    indices: Mapping[str, float]
    deviations: Mapping[str, float]


def draw(results: Sequence[Result]) -> Figure:
    series = [
        Series(
            label(one.title),
            style % len(COLOURS),
            one.saturation_indices,
            one.extra.get("sigma_propagated", {}),
        )
        for style, one in enumerate(results)
    ]
    indices: dict[str, list[float]] = {}
    for name, index in (entry for one in series for entry in one.indices.items()):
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
        bars = ", with one standard deviation" if any(one.deviations for one in series) else ""
        axes.set_xlabel(f"saturation index{which}{bars}")
        if len(series) > 1:
            axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2, handletextpad=0.2)
        else:
            headline(figure, results[0].title)
    return figure


def dots(axes: Axes, minerals: Sequence[str], series: Sequence[Series]) -> None:
    """A row for each mineral, the first at the top."""
    for one, offset in zip(series, offsets(len(series), 0.6), strict=True):
        own = {name: position + offset for position, name in enumerate(minerals) if name in one.indices}
        axes.errorbar(
            [one.indices[name] for name in own],
            list(own.values()),
            xerr=[one.deviations.get(name, float("nan")) for name in own] if one.deviations else None,
            fmt=MARKERS[one.style],
            color=COLOURS[one.style],
            elinewidth=0.8,
            label=one.name,
        )
    axes.set_yticks(range(len(minerals)), [label(name, 24) for name in minerals])


def stripe(axes: Axes, rows: int) -> None:
    """Lead the eye along each row, and mark zero."""
    axes.set_ylim(rows - 0.5, -0.5)
    axes.axvline(0, color="black", linewidth=0.7, zorder=1)
    axes.grid(axis="x")
    axes.tick_params(axis="y", length=0)
    for position in range(0, rows, 2):
        axes.axhspan(position - 0.5, position + 0.5, color="#F3F3F3", linewidth=0, zorder=0)


def offsets(count: int, span: float) -> list[float]:
    """Spread the marks of one row, so that equal values do not hide each other."""
    step = span / max(count, 3)
    return [step * (n - (count - 1) / 2) for n in range(count)]
