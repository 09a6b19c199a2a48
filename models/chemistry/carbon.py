"""One kind of carbon as another. It takes a speciation, which the target's own port supplies."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

import numpy as np

from models.core.analysis import CARBON, Analysis, Basis, Change, tidy
from models.core.conversion import ConvertedSample
from models.core.makeup import carbonate_in
from models.core.names import ALKALINITY, CARBONATE_ALKALINITY, PROTON, TOTAL_CARBON
from models.core.results import Results
from models.core.units import Measure, Unit
from models.numerics.arrays import Floats, weighted_sum

Speciate = Callable[[Sequence[Analysis]], Iterable[Results]]

_TOLERANCE = 1e-9
_MAX_ROUNDS = 40

_MOLAL = Measure(Unit.MOL_PER_KG)
_MILLIMOLAR = Measure(Unit.MMOL_PER_L)
# The most equivalents of base in a mole of each total.
_BASES = {TOTAL_CARBON: 2, CARBONATE_ALKALINITY: 1, "Si": 2, "B": 1, "Al": 4, "H2S": 2, "NH4": 1}


def as_titration_alkalinity(samples: Sequence[ConvertedSample], speciate: Speciate) -> None:
    """Find the alkalinity with which the speciation holds the given total carbon or carbonate alkalinity."""
    others = [converted for converted in samples if converted.analysis.carbon not in (None, ALKALINITY)]
    _settle(others, ALKALINITY, [_ample_alkalinity(converted.analysis) for converted in others], speciate)


def as_total_carbon(samples: Sequence[ConvertedSample], speciate: Speciate) -> None:
    """Find the total carbon with which the speciation holds the given carbonate alkalinity."""
    others = [converted for converted in samples if converted.analysis.carbon == CARBONATE_ALKALINITY]
    guesses = [converted.analysis.total_in(CARBONATE_ALKALINITY, _MOLAL) for converted in others]
    _settle(others, TOTAL_CARBON, guesses, speciate)


def _ample_alkalinity(analysis: Analysis) -> float:
    """More than the water can have, so that the first speciation leaves room for carbonate."""
    bases = sum(
        eq * analysis.total_in(name, _MOLAL) for name, eq in _BASES.items() if name in analysis.totals
    )
    return bases + math.pow(10, min(analysis.ph, 14) - 13 + min(analysis.temperature_c, 100) / 40)


def _settle(
    samples: Sequence[ConvertedSample],
    kind: str,
    guesses: list[float],
    speciate: Speciate,
) -> None:
    open_ = list(zip(samples, guesses, strict=True))
    for _ in range(_MAX_ROUNDS):
        if not open_:
            return
        trials = [_with_carbon(converted.analysis, kind, guess) for converted, guess in open_]
        waiting, open_ = iter(zip(open_, trials, strict=True)), []
        for results in speciate(trials):
            held = _carbon_held(results)
            for n in range(len(results)):
                (converted, guess), trial = next(waiting)
                given = str(converted.analysis.carbon)
                if not (results.outcomes.sound[n] and held[given][n] > 0):
                    converted.refuse(
                        f"its {_words(given)} cannot be made {_words(kind)}: {results.outcomes.cause(n)}"
                    )
                    continue
                # The port's molalities differ a little from ours, by its own weights and its density.
                ours = _molality_ratio(trial, results, n)
                excess = converted.analysis.total_in(given, _MOLAL) / (held[given][n] * ours) - 1
                step = float(excess * held[CARBONATE_ALKALINITY if kind == ALKALINITY else kind][n] * ours)
                if abs(excess) > _TOLERANCE and abs(step) > 1e-18:
                    open_.append((converted, guess + step))
                    continue
                detail = f"{trial.totals[kind]:.6g} {trial.measures[kind]}"
                converted.note(Change.CONVERTED, f"{_words(given)} to {_words(kind)}, by speciation", detail)
                converted.analysis = trial
    for converted, _ in open_:
        converted.refuse(f"no {_words(kind)} gives its {_words(str(converted.analysis.carbon))}")


def _molality_ratio(trial: Analysis, results: Results, sample: int) -> float:
    for name in (ALKALINITY, TOTAL_CARBON):
        if trial.totals.get(name) and name in results.totals and results.totals[name][sample]:
            return trial.total_in(name, _MOLAL) / float(results.totals[name][sample])
    return 1.0


def _with_carbon(analysis: Analysis, kind: str, mol_kg: float) -> Analysis:
    """In the basis of the other totals."""
    totals = {name: total for name, total in analysis.totals.items() if name not in CARBON}
    if analysis.basis == Basis.WATER:
        measure, total = Measure(Unit.EQ_PER_KG) if kind == ALKALINITY else _MOLAL, mol_kg
    else:
        measure = Measure(Unit.MEQ_PER_L) if kind == ALKALINITY else _MILLIMOLAR
        total = 1000 * mol_kg * analysis.water_kg_l
    return replace(
        analysis, totals={**totals, kind: tidy(total)}, measures={**analysis.measures, kind: measure}
    )


def _carbon_held(results: Results) -> dict[str, Floats]:
    species = {PROTON: np.zeros(len(results))}  # there are no others if no sample is sound
    species |= {name: np.nan_to_num(values) for name, values in results.concentration.items()}
    return {
        kind: weighted_sum(species, {name: carbonate_in(name)[position] for name in species})
        for position, kind in enumerate((TOTAL_CARBON, CARBONATE_ALKALINITY))
    }


def _words(kind: str) -> str:
    return {ALKALINITY: "titration alkalinity", TOTAL_CARBON: "total carbon"}.get(kind, kind.lower())
