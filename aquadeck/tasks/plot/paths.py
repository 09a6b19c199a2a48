"""A simulation: the water along its titration, mixing, reaction or temperature steps."""

import math
from collections.abc import Callable, Mapping, Sequence

from matplotlib.figure import Figure

from aquadeck.outputs.figures import drawing, headline, tick_logarithms
from aquadeck.outputs.records import Result
from aquadeck.tasks.plot.curves import curves
from models.core.provenance import AquadeckError

_AMOUNTS = {
    "concentration_factor": "times concentrated",
    "fraction_of_solution_1": "fraction of solution 1",
    "titrant_volume": "volume of titrant",
    "reaction_mol": "reaction added (mol)",
}
_MOST_LINES = 8
# Without a redox couple to buffer it, pe is whatever traces of O2 and H2 make it.
_REDOX_SPECIES = ("O2", "H2", "HS-", "H2S", "Fe+2", "Mn+2", "NH4+", "CH4")
_BUFFERING_MOL_KG = 1e-9


def steps_of(results: Sequence[Result]) -> list[Result]:
    return [result for result in results if result.extra.get("step")]


def draw(results: Sequence[Result]) -> Figure:
    if not (steps := steps_of(results)):
        raise AquadeckError("there is nothing to draw: no step of this simulation converged")
    x_label, x_of = _abscissa(steps)
    steps = sorted(steps, key=x_of)
    acidity = {"pH": [step.ph or 0 for step in steps]}
    if any(
        name in _REDOX_SPECIES and species.concentration > _BUFFERING_MOL_KG
        for step in steps
        for name, species in step.species.items()
    ):
        acidity["pe"] = [step.pe or 0 for step in steps]
    dissolved = _series(steps, lambda step: step.extra.get("dissolved_mol_kg", {}))
    indices = _series(steps, lambda step: step.saturation_indices)
    held = {name.upper() for name in dissolved}
    free = [name for name in indices if name.upper() not in held and not name.endswith("(g)")]
    totals = _series(steps, lambda step: {name: total for name, total in step.totals.items() if total > 0})
    panels = {
        " and ".join(acidity): acidity,
        "total (mol/kg)": dict(
            sorted(totals.items(), key=lambda entry: -_finite(max, entry[1]))[:_MOST_LINES]
        ),
        "dissolved (mol/kg)": dissolved,
        "saturation index": {
            name: indices[name]
            for name in sorted(free, key=lambda name: _finite(min, [abs(si) for si in indices[name]]))[
                :_MOST_LINES
            ]
        },
    }
    panels = {name: series for name, series in panels.items() if series}
    with drawing(6.5, 0.7 + 1.8 * len(panels)) as figure:
        column = figure.subplots(len(panels), sharex=True, squeeze=False)[:, 0]
        for axes, (name, series) in zip(column, panels.items(), strict=True):
            curves(axes, [x_of(step) for step in steps], series, legend=list(series) != ["pH"])
            axes.set_ylabel(name)
            if name.startswith("total"):
                axes.set_yscale("log")
                tick_logarithms(axes.yaxis)
            elif series is not acidity:
                axes.axhline(0, color="black", linewidth=0.7, zorder=1)
        column[-1].set_xlabel(x_label)
        figure.align_ylabels()
        headline(figure, steps[0].title.rpartition(", step")[0] or steps[0].title)
    return figure


def _abscissa(steps: Sequence[Result]) -> tuple[str, Callable[[Result], float]]:
    if key := next((key for key in _AMOUNTS if all(key in step.extra for step in steps)), None):
        return _AMOUNTS[key], lambda step: step.extra[key]
    if len({step.temperature_c for step in steps}) > 1:
        return "temperature (C)", lambda step: step.temperature_c or 0
    return "step", lambda step: step.extra["step"]


def _series(
    steps: Sequence[Result], values_of: Callable[[Result], Mapping[str, float]]
) -> dict[str, list[float]]:
    values = [values_of(step) for step in steps]
    names = dict.fromkeys(name for of_step in values for name in of_step)
    return {name: [of_step.get(name, math.nan) for of_step in values] for name in names}


def _finite(pick: Callable[[list[float]], float], values: Sequence[float]) -> float:
    return pick([value for value in values if not math.isnan(value)])
