"""The pictures of a comparison: indices by program, and the causes of their differences."""

from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from aquadeck import registry
from aquadeck.outputs.dot_plot import IndexSeries, dots, offsets, stripe
from aquadeck.outputs.figures import COLOURS, GREY, drawing, headline
from aquadeck.tasks.compare.side_by_side import Attribution, ComparedWater, Row
from aquadeck.tasks.compare.tables import CAUSES

MINERALS_DRAWN = 14

_CAUSE_COLOURS = ("#332288", "#88CCEE", "#44AA99", "#DDCC77", "#CC3311")


def chart(water: ComparedWater, minerals: int = MINERALS_DRAWN) -> Figure:
    """The minerals nearest saturation, with each one's attribution bars beside its dots."""
    rows = water.nearest_saturation(minerals)
    bars = [
        [
            attribution
            for attribution in water.attributions
            if attribution.mineral == row.name and attribution.parts
        ]
        for row in rows
    ]
    with drawing(9.0, 1.5 + 0.42 * len(rows)) as figure:
        panels = figure.subplots(1, 1 + any(bars), sharey=True, squeeze=False)[0]
        _dots(panels[0], rows)
        if any(bars):
            _bars(panels[1], bars)
        for axes in panels:
            stripe(axes, len(rows))
        headline(figure, water.title)
    return figure


def _dots(axes: Axes, rows: Sequence[Row]) -> None:
    names = [row.name + " *" * row.signs_differ for row in rows]
    series = [
        IndexSeries(
            *_label_and_style(program),
            {
                name: row.values[program]
                for name, row in zip(names, rows, strict=True)
                if program in row.values
            },
            {
                name: row.deviations[program]
                for name, row in zip(names, rows, strict=True)
                if program in row.deviations
            },
        )
        for program in dict.fromkeys(program for row in rows for program in row.values)
    ]
    dots(axes, names, series)
    axes.set_xlabel("saturation index" + "  (* signs differ)" * any(row.signs_differ for row in rows))
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=3, columnspacing=1, handletextpad=0.2)


def _label_and_style(name: str) -> tuple[str, int]:
    """A program looks the same in every figure. Modern PHREEQC has the last style, which is black."""
    ports = sorted(registry.programs(), key=lambda program: program.comparison_order)
    styles = {program.name: (program.label, n % (len(COLOURS) - 1)) for n, program in enumerate(ports)}
    return styles.get(name, (name.upper(), len(COLOURS) - 1))


def _bars(axes: Axes, groups: Sequence[Sequence[Attribution]]) -> None:
    references = {attribution.reference for group in groups for attribution in group}
    places = [
        (position + offset, 0.8 / max(3, *map(len, groups)), attribution)
        for position, group in enumerate(groups)
        for attribution, offset in zip(group, offsets(len(group), 0.86), strict=True)
    ]
    positions, heights, bars = zip(*places, strict=True)
    # Gains stack to the right of zero and losses to the left.
    ends = [[0.0, 0.0] for _ in bars]
    for number, (cause, colour) in enumerate(zip(CAUSES, _CAUSE_COLOURS, strict=True)):
        widths = [attribution.parts[number] for attribution in bars]
        starts = [end[width > 0] for end, width in zip(ends, widths, strict=True)]
        axes.barh(positions, widths, heights, starts, color=colour, label=cause)
        for end, width in zip(ends, widths, strict=True):
            end[width > 0] += width
    sums = [attribution.difference for attribution in bars]
    axes.plot(sums, positions, "o", markersize=3, color="white", markeredgecolor="black", label="their sum")
    for position, attribution in zip(positions, bars, strict=True):
        name = (
            attribution.program
            if len(references) == 1
            else f"{attribution.program} \N{MINUS SIGN} {attribution.reference}"
        )
        axes.text(
            1.01,
            position,
            name.upper(),
            transform=axes.get_yaxis_transform(),
            va="center",
            size=6.5,
            color=GREY,
        )
    axes.use_sticky_edges = False
    axes.set_xlabel("difference" + f" from {min(references).upper()}" * (len(references) == 1) + ", by cause")
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=3, columnspacing=1, handlelength=1)
