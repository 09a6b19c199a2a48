"""Lepeltier's two diagrams: cumulative frequencies on probability paper, and the correlation cloud."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from scipy.special import ndtr, ndtri

from aquadeck.outputs.figures import COLOURS, GREY, MARKERS, drawing, label, tick_logarithms
from aquadeck.tasks.survey.classes import Values
from aquadeck.tasks.survey.lines import Curve, FrequencyLine, channel
from aquadeck.tasks.survey.population import Population
from aquadeck.tasks.survey.summary import name_of, rounded
from models.core.provenance import AquadeckError

_PERCENTS = (0.001, 0.01, 0.1, 0.5, 2.5, 5, 16, 30, 50, 70, 84, 95, 97.5, 99.5, 99.9, 99.99, 99.999)
_RANGE = (1e-200, 1e100)  # beyond it the margins and ticks of a logarithmic axis overflow
_MANY_POINTS = 5000  # more than these would make a vector file slow to open


class PlottedGroup(NamedTuple):
    """A population that has a line, with its values in the one or two columns."""

    population: Population
    curve: Curve
    main: FrequencyLine
    values: Sequence[Values]


def draw(series: Sequence[PlottedGroup], headings: Sequence[str]) -> Figure:
    """`headings` holds the column and, for a correlation diagram beside the first, the other column."""
    largest = sorted(series, key=lambda group: -group.population.count)[: len(COLOURS)]
    title = "Cumulative frequency"
    if len(largest) < len(series):
        series, title = largest, f"{title}: the largest {len(largest)} of {len(series)} groups"
    for group in series:
        numbers = np.concatenate(
            [[group.population.threshold or 0], *(values.numbers for values in group.values)]
        )
        if (((numbers > 0) & (numbers < _RANGE[0])) | (numbers > _RANGE[1])).any():
            raise AquadeckError(f"a diagram has room only for values from {_RANGE[0]:.0E} to {_RANGE[1]:.0E}")
    with drawing(1 + 4.8 * len(headings), 5.2 + 0.17 * len(series)) as figure:
        panels = figure.subplots(1, len(headings), squeeze=False)[0]
        _probability_paper(panels[0], series, headings[0])
        panels[0].set_title(title)
        if len(headings) > 1:
            _cloud(panels[1], series, headings)
    return figure


def _probability_paper(axes: Axes, series: Sequence[PlottedGroup], heading: str) -> None:
    """Heights are in standard deviations, and labelled with the percentages that they stand for."""
    reach = max(2.7, float(-ndtri(0.5 / max(group.population.count for group in series))))
    keys: list[Artist] = []
    for group, colour, marker in zip(series, COLOURS, MARKERS, strict=False):
        _distribution(axes, group, colour, marker, reach)
        population = group.population
        figures = f"n = {population.count}, b = {rounded(population.background)}, "
        figures += (
            f"s = {rounded(population.coefficient_of_deviation, 2)}, t = {rounded(population.threshold)}"
        )
        keys.append(Line2D([], [], color=colour, marker=marker, label=_named(population, figures)))
    keys += [
        Patch(color=GREY, alpha=0.2, linewidth=0, label="5 % confidence channel of the main branch"),
        Line2D([], [], color=GREY, linestyle=":", label="threshold t"),
    ]
    percents = [percent for percent in _PERCENTS if abs(ndtri(percent / 100)) < reach]
    axes.set_yticks(ndtri(np.array(percents) / 100), [f"{percent:g}" for percent in percents])
    for percent in (2.5, 16, 50):
        axes.axhline(float(ndtri(percent / 100)), color=GREY, linewidth=0.5, zorder=1)
    axes.set(ylim=(-reach, reach), ylabel="samples at or above the value (%)", xlabel=label(heading))
    tick_logarithms(axes.xaxis)
    _finish(axes, keys)


def _distribution(axes: Axes, group: PlottedGroup, colour: str, marker: str, reach: float) -> None:
    population = group.population
    limits, percents = np.array(
        [
            (c.lower_limit, c.cumulative_percent)
            for c in population.classes
            if (c.cumulative_percent or 100) < 100
        ]
    ).T
    axes.semilogx(limits, ndtri(percents / 100), marker, color=colour, zorder=4)
    first, last = np.log10(limits[[0, -1]])
    corners = np.array([first, *group.curve.knots, last])
    axes.plot(10**corners, ndtri([group.curve.share_above(log) for log in corners]), color=colour)

    # The main branch runs on to the background and the threshold, wherever the points end.
    middle, deviation = group.main
    start = max(min(first, middle), middle - reach * deviation, first - 3)
    logs = np.linspace(start, min(middle + reach * deviation, last + 1), 100)
    heights = (middle - logs) / deviation
    low, high = (np.clip(ndtri(shares), -9, 9) for shares in channel(ndtr(heights), population.count))
    axes.plot(10**logs, heights, color=colour, linestyle="--", linewidth=0.7)
    axes.fill_between(10**logs, low, high, color=colour, alpha=0.13, linewidth=0)
    axes.axvline(population.threshold or 0, color=colour, linestyle=":")


def _cloud(axes: Axes, series: Sequence[PlottedGroup], headings: Sequence[str]) -> None:
    keys: list[Artist] = []
    axes.set(xscale="log", yscale="log", xlabel=label(headings[0]), ylabel=label(headings[1]))
    any_hidden = False
    for group, colour, marker in zip(series, COLOURS, MARKERS, strict=False):
        (x, x_below), (y, y_below) = group.values
        shown, hidden = (x > 0) & (y > 0), x_below | y_below
        any_hidden |= bool((shown & hidden).any())
        for where, face in ((shown & ~hidden, colour), (shown & hidden, "none")):
            (points,) = axes.plot(
                x[where], y[where], marker, color=colour, markerfacecolor=face, markersize=3
            )
            points.set(alpha=0.7, markeredgewidth=0.6, rasterized=len(x) > _MANY_POINTS)
        figures = "no coefficient"
        if link := group.population.correlation:
            axes.axvline(group.population.background or 0, color=colour, linewidth=0.8)
            axes.axhline(link.other_background, color=colour, linewidth=0.8)
            figures = (
                f"\N{GREEK SMALL LETTER RHO} = {link.coefficient:+.2f}, N₁ = {link.alike}, N₂ = {link.unlike}"
            )
        keys.append(
            Line2D([], [], color=colour, marker=marker, linestyle="", label=_named(group.population, figures))
        )
    keys.append(Line2D([], [], color=GREY, linewidth=0.8, label="backgrounds"))
    if any_hidden:
        text = "below detection, drawn at the limit"
        keys.append(Line2D([], [], color=GREY, marker="o", markerfacecolor="none", linestyle="", label=text))
    axes.set_title("Correlation")
    tick_logarithms(axes.xaxis)
    tick_logarithms(axes.yaxis)
    _finish(axes, keys)


def _named(population: Population, figures: str) -> str:
    return figures if population.group is None else f"{label(name_of(population), 20)}: {figures}"


def _finish(axes: Axes, keys: list[Artist]) -> None:
    axes.grid(True)
    labels = [str(key.get_label()) for key in keys]
    axes.legend(keys, labels, loc="upper left", bbox_to_anchor=(0, -0.11), borderaxespad=0)
