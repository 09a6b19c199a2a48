"""Finds the input that a page does not repeat, by trying which way of punching it gives the results."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import zip_longest

import numpy as np

from aquadeck.registry.program import Case
from aquadeck.tasks.validate.causes import PageConstant, as_printed, with_page_constants
from aquadeck.tasks.validate.rerun import Rerun
from aquadeck.tasks.validate.sections import compare_section
from legacy_io.printout.echo import Section
from legacy_io.printout.lines import Printout
from legacy_io.printout.numbers import last_place, value_of
from legacy_io.printout.sheet import Guess, Name, Sheet, shortest
from models.core.problem import Job, Water

_NARROWINGS = 3
_ROUNDS = 2  # a sample's results may hang on the samples before it

_Printed = dict[Name, tuple[float, float]]  # each value, and one unit of its last digit
_Computed = dict[tuple[str, str, str], float]


def search(
    case: Case, printout: Printout, sheets: Sequence[tuple[Section, Sheet]], constants: Sequence[PageConstant]
) -> list[Water]:
    """The waters that fit best. All samples try their nth guess in one run, as there may be thousands."""
    waters = list(case.problem.waters)

    def computed(waters: Sequence[Water]) -> list[_Computed]:
        trial = with_page_constants(
            replace(case, problem=replace(case.problem, jobs=(Job(tuple(waters)),))), constants
        )
        trial, _ = as_printed(trial, printout)
        return [numbers for results in trial.solve() for numbers in case.program.page(results).numbers()]

    printed = _printed(
        as_printed(with_page_constants(case, constants), printout)[0],
        printout,
        [section for section, _ in sheets],
    )
    misfits = list(map(_misfit, printed, computed(waters)))
    for _ in range(_ROUNDS):
        before = list(waters)
        for guesses in _nth_guesses([sheet for _, sheet in sheets]):
            guesses = {n: guess for n, guess in guesses.items() if misfits[n]}
            if (tried := _fitted(computed, waters, guesses, printed)) == waters:
                continue
            trial = list(map(_misfit, printed, computed(tried)))
            if better := [n for n in guesses if trial[n] < misfits[n]]:
                for n in better:
                    waters[n] = tried[n]
                misfits = trial if waters == tried else list(map(_misfit, printed, computed(waters)))
        if waters == before:
            break
    return waters


def _nth_guesses(sheets: Sequence[Sheet]) -> Iterator[dict[int, Guess]]:
    for unknown in zip_longest(*(sheet.guesses for sheet in sheets), fillvalue=()):
        for guesses in zip_longest(*unknown):
            yield {n: guess for n, guess in enumerate(guesses) if guess}


def _printed(case: Case, printout: Printout, found: Sequence[Section]) -> list[_Printed]:
    rerun = Rerun(case)
    sections = {rerun.samples[section.start]: section for section in rerun.sections if section.heading}
    printed: list[_Printed] = []
    for water, (_, start, stop, _) in zip(case.problem.waters, found, strict=True):
        texts = []
        if section := sections.get(water.number):
            part = compare_section(printout, [range(start, stop)], rerun, section)
            texts = [cell for line in part.same_lines for cell in rerun.texts(line)]
            texts += [
                (pair.printed.name, pair.found.number.text)
                for pair in part.pairs
                if pair.found and pair.printed and pair.printed.name
            ]
        values = ((name, value_of(text)) for name, text in texts)
        printed.append(
            {
                name: (float(value), float(last_place(value)))
                for name, value in values
                if value is not None and abs(value) >= rerun.echo.round_off(name)
            }
        )
    return printed


def _misfit(printed: _Printed, computed: _Computed) -> float:
    """Zero if every number rounds to the printed one. No misread number weighs much."""
    total = 0.0
    for name, (value, unit) in printed.items():
        units = abs(computed.get(name, math.nan) - value) / unit if unit else math.nan
        if not units <= 0.501:
            total += math.log1p(min(units, 1e4)) if units == units else 10.0
    return total


def _fitted(
    computed: Callable[[Sequence[Water]], list[_Computed]],
    waters: Sequence[Water],
    guesses: dict[int, Guess],
    printed: Sequence[_Printed],
) -> list[Water]:
    def punched(values: dict[int, float]) -> list[Water]:
        return [
            guesses[n].apply(water, values[n]) if n in values else water for n, water in enumerate(waters)
        ]

    ranges = {n: (guess.low, guess.high) for n, guess in guesses.items()}
    best = dict(ranges)
    for _ in range(_NARROWINGS if any(low < high for low, high in ranges.values()) else 0):
        at_low, at_high = (computed(punched({n: ends[end] for n, ends in ranges.items()})) for end in (0, 1))
        for n, (low, high) in ranges.items():
            start, stop = _agreed(printed[n], at_low[n], at_high[n])
            best[n] = low + start * (high - low), low + stop * (high - low)
            margin = 0.05 * (high - low)
            ranges[n] = best[n][0] - margin, best[n][1] + margin
    return punched({n: shortest(*ends) for n, ends in best.items()})


def _agreed(printed: _Printed, at_low: _Computed, at_high: _Computed) -> tuple[float, float]:
    """The part of a range, in fractions of it, where most numbers round to what is printed."""
    rows = [
        (*cell, at_low[name], at_high[name])
        for name, cell in printed.items()
        if name in at_low and name in at_high
    ]
    value, unit, low, high = np.array(rows, dtype=np.float64).reshape(-1, 4).T
    with np.errstate(all="ignore"):
        limits = np.array([value - unit / 2, value + unit / 2])
        straight = (limits - low) / (high - low)
        curved = np.log(limits / low) / np.log(high / low)
        starts, stops = np.sort(np.where(np.isfinite(curved).all(axis=0), curved, straight), axis=0)
        telling = np.isfinite(starts + stops) & (stops - starts < 10) & (stops > -1) & (starts < 2)
    if not telling.any():
        return 0.0, 1.0
    starts, stops = starts[telling], stops[telling]
    holds = (starts[:, None] >= starts) & (starts[:, None] <= stops)
    most = holds[int(np.argmax(holds.sum(axis=1)))]
    return max(float(starts[most].max()), -1.0), min(float(stops[most].min()), 2.0)
