"""ARCHEM's computed ion balance: a bar of cations beside a bar of anions for each sample."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from aquadeck.outputs.figures import drawing, label
from aquadeck.outputs.records import Result

MOST_SAMPLES = 12
_MOST_IONS = 7
# An ion that never reaches this share of its bar joins the others.
_SMALLEST_SHARE = 0.01


def draw(results: Sequence[Result]) -> Figure:
    cations, anions = (
        _main_ions([result.extra.get(f"computed_{side}_ueq_l", {}) for result in results])
        for side in ("cations", "anions")
    )
    with drawing(max(5.5, 3 + 0.75 * len(results)), 4.6) as figure:
        axes = figure.subplots()
        figure.legend(
            handles=_stack(axes, cations, -0.19, "YlOrRd"), title="cations", loc="outside right upper"
        )
        figure.legend(handles=_stack(axes, anions, 0.19, "GnBu"), title="anions", loc="outside right lower")
        for position, result in enumerate(results):
            top = max(sum(amounts[position] for amounts in ions.values()) for ions in (cations, anions))
            if (percent := result.extra.get("charge_balance_percent")) is not None:
                axes.annotate(
                    f"{percent:+.1f} %", (position, top), (0, 3), textcoords="offset points", ha="center"
                )
        names = [
            f"{label(result.title, 16)}\n{label(result.extra.get('date', ''), 12)}" for result in results
        ]
        axes.set_xticks(range(len(results)), names, rotation=60 * (len(results) > 4), size=8)
        axes.set(xlim=(-0.7, len(results) - 0.3), ylabel="µeq/L", title="Computed ion balance")
        axes.margins(y=0.08)
        axes.grid(axis="y")
    return figure


def _stack(axes: Axes, ions: Mapping[str, Sequence[float]], offset: float, palette: str) -> list[Rectangle]:
    """Returns a named bar of each ion, from the top down."""
    top, keys = np.zeros(len(ions["others"])), []
    for number, (name, amounts) in enumerate(ions.items()):
        # Neighbours alternate between dark and light, to stay apart in grey print.
        shade = (0.45 if number % 2 else 0.95) - 0.12 * (number // 2)
        colour = "#BBBBBB" if name == "others" else colormaps[palette](shade)
        bars = axes.bar(np.arange(len(top)) + offset, amounts, 0.36, top, color=colour, edgecolor="white")
        bars[0].set_label(name)
        keys.append(bars[0])
        top = top + amounts
    return keys[::-1]


def _main_ions(samples: Sequence[Mapping[str, float]]) -> dict[str, list[float]]:
    """A negative amount, which the original can compute for HCO3-, is drawn as none."""
    names = dict.fromkeys(name for sample in samples for name in sample)
    amounts = {name: [max(sample.get(name, 0.0), 0.0) for sample in samples] for name in names}
    sums = np.sum([*amounts.values()], axis=0)
    largest = sorted(amounts, key=lambda name: -sum(amounts[name]))[:_MOST_IONS]
    main = {name: amounts[name] for name in largest if (amounts[name] > _SMALLEST_SHARE * sums).any()}
    others = sums - np.sum([*main.values()], axis=0)
    return main | {"others": others.tolist()}
