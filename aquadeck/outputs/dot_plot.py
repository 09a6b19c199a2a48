"""Saturation indices as dots, a row for each mineral."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from matplotlib.axes import Axes

from aquadeck.outputs.figures import COLOURS, MARKERS, label


class IndexSeries(NamedTuple):
    name: str
    style: int
    indices: Mapping[str, float]
    deviations: Mapping[str, float]


def dots(axes: Axes, minerals: Sequence[str], series: Sequence[IndexSeries]) -> None:
    """A row for each mineral, the first at the top."""
    for dotted, offset in zip(series, offsets(len(series), 0.6), strict=True):
        own = {name: position + offset for position, name in enumerate(minerals) if name in dotted.indices}
        axes.errorbar(
            [dotted.indices[name] for name in own],
            list(own.values()),
            xerr=[dotted.deviations.get(name, float("nan")) for name in own] if dotted.deviations else None,
            fmt=MARKERS[dotted.style],
            color=COLOURS[dotted.style],
            elinewidth=0.8,
            label=dotted.name,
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
