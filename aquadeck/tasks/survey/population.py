"""What Lepeltier (1969) reads from the line of one population."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from aquadeck.tasks.survey.classes import Classes, Values, classes_of
from aquadeck.tasks.survey.lines import Curve, FrequencyLine, channel, fit

FEWEST_DETECTED = 10

HIGH, LOW, TWO = "excess of high values", "excess of low values", "two populations"

_FEWEST_ADVISED = 50
_THRESHOLD_SHARE = 0.025
_MOST_LOW_SHARE = 0.2  # more low values than this interfere with the main branch


@dataclass(frozen=True)
class FrequencyClass:
    """`cumulative_percent` of the population is at or above the limit. The channel is that of the line."""

    lower_limit: float
    count: int
    cumulative_percent: float | None
    channel_percent: tuple[float, float] | None = None


@dataclass(frozen=True)
class Break:
    value: float
    cumulative_percent: float
    meaning: str


@dataclass(frozen=True)
class Anomaly:
    """`number` is the row of a table, or the number of a deck's result."""

    number: int
    title: str
    value: float


@dataclass(frozen=True)
class Correlation:
    """`alike` counts the points of the first and third quadrants (N1), and `unlike` the others (N2)."""

    coefficient: float
    alike: int
    unlike: int
    other_background: float


@dataclass
class Population:
    """One group's figures, in the unit of its column. With too few values for a line they are None."""

    group: str | None
    count: int
    below_detection: int
    missing: int = 0
    shape: str | None = None  # "straight", "broken" or "two populations"
    background: float | None = None
    geometric_deviation: float | None = None
    coefficient_of_deviation: float | None = None
    relative_deviation_percent: float | None = None
    threshold: float | None = None
    outside_channel: int | None = None
    interval: float | None = None
    classes: list[FrequencyClass] = field(default_factory=list)
    breaks: list[Break] = field(default_factory=list)
    parts: list["Population"] = field(default_factory=list)
    anomalous: list[Anomaly] = field(default_factory=list)
    correlation: Correlation | None = None
    warnings: list[str] = field(default_factory=list)


class Study(NamedTuple):
    """A population, with what its diagram needs: the curve, and the branch that the channel follows."""

    population: Population
    curve: Curve | None = None
    main: FrequencyLine | None = None


def study(group: str | None, values: Values, interval: float | None, most_breaks: int = 2) -> Study:
    missing = np.isnan(values.numbers)
    values = values.at(~missing)
    population = Population(group, len(values.numbers), int(values.below.sum()), int(missing.sum()))
    if len(values.detected) < FEWEST_DETECTED:
        population.warnings.append(f"no line is drawn: it needs {FEWEST_DETECTED} detected values")
        return Study(population)
    classes = classes_of(values, interval)
    logs, shares = classes.log_limits[classes.plotted], classes.shares[classes.plotted]
    if len(set(shares)) < 3:
        population.warnings.append("no line is drawn: the values fall into too few classes")
        return Study(population)

    curve = fit(logs, shares, population.count, most_breaks)
    # Flatter and then steeper is a second population, unless what lies below the step is only a few values.
    middle = float(np.mean(curve.knots or 0))
    if curve.flattens == [True, False] and curve.share_above(middle) < 1 - _MOST_LOW_SHARE:
        main = _read_two_populations(population, curve, values, middle)
    else:
        main = _read_main_branch(population, curve)
    _tabulate(population, classes, main)
    if population.count < _FEWEST_ADVISED:
        population.warnings.append(f"Lepeltier asks for at least {_FEWEST_ADVISED} values; mind the channel")
    if shares[0] < 0.5:
        population.warnings.append("the background lies below the lowest point, on the line's extension")
    return Study(population, curve, main)


def read_line(population: Population, line: FrequencyLine) -> None:
    """b, s', s, s'' and t."""
    population.background = _antilog(line.log_background)
    population.geometric_deviation = _antilog(line.deviation)
    population.coefficient_of_deviation = line.deviation
    population.relative_deviation_percent = 100 * line.deviation / population.background
    population.threshold = _antilog(line.log_background + 2 * line.deviation)


def _read_main_branch(population: Population, curve: Curve) -> FrequencyLine:
    shares = [curve.share_above(knot) for knot in curve.knots]
    main = int(np.argmin(np.diff([1, *shares, 0])))  # the branch with the most values
    read_line(population, curve.branches[main])
    population.shape = "broken" if curve.knots else "straight"
    for number, (knot, share) in enumerate(zip(curve.knots, shares, strict=True)):
        # What counts is how the neighbouring branch leaves the main one; a second break only bends it again.
        if number >= main:
            meaning = HIGH if curve.flattens[main] else "shortage of high values"
        else:
            meaning = "shortage of low values" if curve.flattens[main - 1] else LOW
        population.breaks.append(Break(_antilog(knot), 100 * share, meaning))
        if number == main and meaning == HIGH and share > _THRESHOLD_SHARE:
            population.threshold = _antilog(knot)
        if number == main - 1 and meaning == LOW and 1 - share > _MOST_LOW_SHARE:
            population.warnings.append(
                "the excess of low values takes in over 20 %, and bends the main branch"
            )
    return curve.branches[main]


def _read_two_populations(
    population: Population, curve: Curve, values: Values, middle: float
) -> FrequencyLine:
    upper = ~values.below & (values.numbers >= _antilog(middle))
    lower_part, upper_part = (
        study(name, values.at(where), None, most_breaks=0) for name, where in (("a", ~upper), ("b", upper))
    )
    # The background is that of branch A, but its slope is that of neither population.
    branch = curve.branches[0]
    own = lower_part.main or branch
    reaches_middle = curve.share_above(curve.knots[0]) <= 0.5
    read_line(population, FrequencyLine((branch if reaches_middle else own).log_background, own.deviation))
    if not reaches_middle:
        population.warnings.append("branch A ends before 50 %, so the background is that of population a")
    population.shape, population.threshold = TWO, _antilog(middle)
    population.breaks = [Break(_antilog(knot), 100 * curve.share_above(knot), TWO) for knot in curve.knots]
    population.parts = [lower_part.population, upper_part.population]
    return branch


def _tabulate(population: Population, classes: Classes, main: FrequencyLine) -> None:
    low, high = channel(main.share_above(classes.log_limits), population.count)
    population.interval = classes.interval
    population.outside_channel = int(
        (classes.plotted & ((classes.shares < low) | (classes.shares > high))).sum()
    )
    population.classes = [
        FrequencyClass(
            _antilog(classes.log_limits[n]),
            int(classes.counts[n]),
            None if math.isnan(share) else round(100 * share, 10),
            (100 * float(low[n]), 100 * float(high[n])),
        )
        for n, share in enumerate(classes.shares.tolist())
    ]


def correlate(first: Values, background: float, other: Values, other_background: float) -> Correlation | None:
    """The quadrant formula. A point on an axis, or under a detection limit above one, is not counted."""
    sides = [
        np.where(values.below, np.where(values.numbers <= axis, -1, 0), np.sign(values.numbers - axis))
        for values, axis in ((first, background), (other, other_background))
    ]
    alike, unlike = (int((sides[0] * sides[1] == sign).sum()) for sign in (1, -1))
    if not alike + unlike:
        return None
    return Correlation(
        math.sin(math.pi / 2 * (alike - unlike) / (alike + unlike)), alike, unlike, other_background
    )


def _antilog(log: float) -> float:
    return float(10.0 ** np.clip(log, -300, 300))
