"""Named lines on one pair of axes."""

from collections.abc import Mapping, Sequence

from matplotlib.axes import Axes

from aquadeck.outputs.figures import COLOURS, MARKERS, label

# With more points than this, markers would hide the line.
_MOST_MARKED = 25


def curves(
    axes: Axes, x: Sequence[float], series: Mapping[str, Sequence[float]], legend: bool = True
) -> None:
    lines = []
    for number, values in enumerate(series.values()):
        turn, style = divmod(number, len(COLOURS))
        marker = MARKERS[style] if len(x) <= _MOST_MARKED else ""
        lines += axes.plot(x, values, marker + ("--" if turn else "-"), color=COLOURS[style], markersize=3.5)
    axes.grid()
    if legend and lines:
        names = [label(name, 24) for name in series]
        axes.legend(lines, names, loc="center left", bbox_to_anchor=(1, 0.5), labelspacing=0.25)
