"""Splits the difference between two programs' saturation indices into its causes.

Both indices are rewritten as one reaction, in the species that dominate this water:

    index = sum of n (log gamma + log share + log total) + terms in pH, pe and water - log K

Each program's log K on that basis follows from its index and its own activities.
"""

import math
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from aquadeck.tasks.compare.speciation import Mineral, Speciation
from models.core.makeup import carbonate_in, in_terms_of, makeup_of
from models.core.names import ELECTRON, PROTON, TOTAL_CARBON, WATER

# Programs round the same clay's formula differently: Ca 0.165, 0.167 or 0.17.
_SAME_FORMULA = 0.05


class Parts(NamedTuple):
    """In log units. They sum to one program's index minus the other's."""

    equilibrium_constant: float
    activity_coefficients: float
    complexation: float
    input_conversion: float
    known_bug: float


def formula_units(mineral: Mineral, reference: Mineral) -> float | None:
    """How many of the reference's formulas this one holds; None if it is another composition."""
    own, standard = mineral.makeup, reference.makeup
    if own.keys() != standard.keys() or not own:
        return None
    units = sum(own.values()) / sum(standard.values())
    if any(not math.isclose(own[part], units * standard[part], rel_tol=_SAME_FORMULA) for part in own):
        return None
    return 1.0 if math.isclose(units, 1, rel_tol=_SAME_FORMULA) else units


def attribute(name: str, one: Speciation, reference: Speciation) -> Parts | None:
    """None where the two cannot be put on one basis, as when only one program has a pe."""
    runs = (one, reference)
    corrected = [run.corrected or run for run in runs]
    if any(name not in run.minerals for run in (*runs, *corrected)):
        return None
    standard = corrected[1].minerals[name]
    units = formula_units(corrected[0].minerals[name], standard)
    basis = {part: _dominant(part, corrected) for part in standard.makeup}
    if units is None or not all(basis.values()):
        return None
    reaction = in_terms_of(basis, standard.dissolves_to)
    if abs(reaction[ELECTRON]) < _SAME_FORMULA:  # what a rounded formula leaves of the charge
        del reaction[ELECTRON]
    terms = []
    for run, sound, scale in zip(runs, corrected, (1 / units, 1.0), strict=True):
        index = scale * sound.minerals[name].index
        if (product := _activity_product(reaction, sound)) is None:
            return None
        terms.append((index - sum(product), *product, scale * run.minerals[name].index - index))
    return Parts(*(own - other for own, other in zip(*terms, strict=True)))


def _dominant(part: str, runs: Iterable[Speciation]) -> str:
    """The most abundant species that holds this part alone, of those that every run has."""
    first, *others = runs
    candidates = [
        name
        for name in first.gamma
        if makeup_of(name) == {part: 1}
        and all(name in run.gamma for run in others)
        and (part != TOTAL_CARBON or carbonate_in(name)[1])
    ]
    return max(
        candidates,
        key=lambda name: math.prod(run.concentration[name] for run in (first, *others)),
        default="",
    )


def _activity_product(reaction: Mapping[str, float], run: Speciation) -> tuple[float, float, float] | None:
    """Its logarithm in three parts: activity coefficients, shares of the totals, and what was put in."""
    coefficients = shares = given = 0.0
    for name, count in reaction.items():
        if name == WATER:
            coefficients += count * math.log10(run.water_activity or 1.0)
        elif name in (PROTON, ELECTRON):
            if (minus_log := run.ph if name == PROTON else run.pe) is None:
                return None
            given -= count * minus_log
        else:
            [part] = makeup_of(name)
            # An analysis fixes the alkalinity. The total of carbon is a result.
            total = _carbonate_alkalinity(run) if part == TOTAL_CARBON else run.total(part)
            coefficients += count * math.log10(run.gamma[name])
            shares += count * math.log10(run.concentration[name] / total)
            given += count * math.log10(total)
    return coefficients, shares, given


def _carbonate_alkalinity(run: Speciation) -> float:
    return sum(amount * carbonate_in(name)[1] for name, amount in run.concentration.items())
