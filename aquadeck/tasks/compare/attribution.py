"""Splits the difference between two programs' saturation indices into its causes.

Both indices are rewritten as one reaction, in the species that dominate this water:

    index = sum of n (log gamma + log share + log total) + terms in pH, pe and water - log K

Each program's log K on that basis follows from its index and its own activities.
"""

import math
from functools import cache, lru_cache
from typing import NamedTuple

from aquadeck.tasks.compare.speciation import Dissolution, Speciation
from models.core.makeup import carbonate_in, in_terms_of, makeup_of
from models.core.names import ELECTRON, PROTON, TOTAL_CARBON, WATER

# Programs round the same clay's formula differently: Ca 0.165, 0.167 or 0.17.
_SAME_FORMULA = 0.05

# A log activity in three parts: the activity coefficient, the share of the total, and what was put in.
_Terms = tuple[float, float, float]


class Parts(NamedTuple):
    """In log units. They sum to one program's index minus the other's."""

    equilibrium_constant: float
    activity_coefficients: float
    complexation: float
    input_conversion: float
    known_bug: float


@lru_cache(maxsize=4096)
def formula_units(mineral: Dissolution, reference: Dissolution) -> float | None:
    """How many of the reference's formulas this one holds; None if it is another composition."""
    own, standard = mineral.makeup, reference.makeup
    if own.keys() != standard.keys() or not own:
        return None
    units = sum(own.values()) / sum(standard.values())
    if any(not math.isclose(own[part], units * standard[part], rel_tol=_SAME_FORMULA) for part in own):
        return None
    return 1.0 if math.isclose(units, 1, rel_tol=_SAME_FORMULA) else units


class RunPair:
    """Two programs' answers for one water. What does not depend on the mineral is worked out once."""

    def __init__(self, run: Speciation, reference: Speciation) -> None:
        self._runs = run, reference
        self._corrected = run.corrected or run, reference.corrected or reference
        self._dominant = _dominant_species(*self._corrected)
        self._terms: dict[str, _Terms | None] = {}

    def attribute(self, mineral: str) -> Parts | None:
        """None where the two cannot be put on one basis, as when only one program has a pe."""
        own, standard = self._corrected
        if mineral not in own.indices or mineral not in standard.indices:
            return None
        dissolution = standard.dissolutions[mineral]
        units = formula_units(own.dissolutions[mineral], dissolution)
        basis = tuple(map(self._dominant.get, dissolution.makeup))
        if units is None or None in basis:
            return None
        coefficients = shares = given = 0.0
        for name, count in _reaction_in(basis, dissolution):
            if name not in self._terms:
                self._terms[name] = _difference(_log_activity(name, own), _log_activity(name, standard))
            if (terms := self._terms[name]) is None:
                return None
            coefficients += count * terms[0]
            shares += count * terms[1]
            given += count * terms[2]
        corrected = own.indices[mineral] / units - standard.indices[mineral]
        as_run = self._runs[0].indices[mineral] / units - self._runs[1].indices[mineral]
        return Parts(
            corrected - coefficients - shares - given, coefficients, shares, given, as_run - corrected
        )


@lru_cache(maxsize=4096)
def _reaction_in(basis: tuple[str, ...], dissolution: Dissolution) -> list[tuple[str, float]]:
    reaction = in_terms_of(dict(zip(dissolution.makeup, basis, strict=True)), dissolution.products)
    if abs(reaction[ELECTRON]) < _SAME_FORMULA:  # what a rounded formula leaves of the charge
        del reaction[ELECTRON]
    return list(reaction.items())


def _dominant_species(run: Speciation, reference: Speciation) -> dict[str, str]:
    """For each total, the most abundant species that holds it alone, of those that both runs have."""
    dominant, largest = {}, dict[str, float]()
    for name in run.gamma:
        if name in reference.gamma and (part := _only_part(name)):
            abundance = run.concentration[name] * reference.concentration[name]
            if abundance > largest.get(part, -1):
                dominant[part], largest[part] = name, abundance
    return dominant


@cache
def _only_part(species: str) -> str:
    """The total of which a species holds one mole and nothing else. For carbon it must be a base."""
    makeup = makeup_of(species)
    if list(makeup.values()) != [1] or (TOTAL_CARBON in makeup and not carbonate_in(species)[1]):
        return ""
    return next(iter(makeup))


def _log_activity(name: str, run: Speciation) -> _Terms | None:
    if name == WATER:
        return math.log10(run.water_activity or 1.0), 0.0, 0.0
    if name in (PROTON, ELECTRON):
        minus_log = run.ph if name == PROTON else run.pe
        return None if minus_log is None else (0.0, 0.0, -minus_log)
    # An analysis fixes the alkalinity. The total of carbon is a result.
    total = run.carbonate_alkalinity if (part := _only_part(name)) == TOTAL_CARBON else run.totals[part]
    return math.log10(run.gamma[name]), math.log10(run.concentration[name] / total), math.log10(total)


def _difference(own: _Terms | None, other: _Terms | None) -> _Terms | None:
    return (own[0] - other[0], own[1] - other[1], own[2] - other[2]) if own and other else None
