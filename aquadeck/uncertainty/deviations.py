"""The standard deviation of each input: as the user gives it, or from the digits that were punched."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from models.arrays import Floats
from models.names import ALKALINITY, CARBONATE_ALKALINITY
from models.problem import Problem, Water, blank_as_zero, column
from models.provenance import AquadeckError, Source

# By name: a number in the input's own unit, or a text such as "5%".
Sigma = Mapping[str, float | str]

PH, EH, TEMPERATURE, ALL_TOTALS = "pH", "Eh", "temperature", "totals"
CONDITIONS = (PH, EH, TEMPERATURE)

_PUNCHED = re.compile(r"[+-]?([0-9]*\.?[0-9]*)(?:[EDed][+-]?[0-9]+|[+-][0-9]+)?")


class Deviation(NamedTuple):
    amount: float
    percent: bool = False

    def __str__(self) -> str:
        return f"{self.amount:.10g}{'%' * self.percent}"


def parse(sigma: Sigma) -> dict[str, Deviation]:
    deviations: dict[str, Deviation] = {}
    for name, given in sigma.items():
        text = str(given).strip()
        try:
            amount = float(text.removesuffix("%"))
        except ValueError:
            amount = math.nan
        if not 0 <= amount <= 1e6:
            raise AquadeckError(
                f"sigma of {name}: expected a number from 0 to 1E6, as in 0.05 or 5%, found {text!r}"
            )
        deviations[name] = Deviation(amount, text.endswith("%"))
    return deviations


def from_arguments(arguments: Iterable[str]) -> dict[str, str]:
    """Split each NAME=VALUE, and refuse a wrong one before any deck is read."""
    sigma: dict[str, str] = {}
    for argument in arguments:
        name, _, value = argument.rpartition("=")
        if not name:
            raise AquadeckError(f"--sigma: expected NAME=VALUE, as in Ca=5% or pH=0.05, found {argument!r}")
        if name in sigma:
            raise AquadeckError(f"sigma of {name} is given twice")
        sigma[name] = value
    parse(sigma)
    return sigma


def total_names(waters: Sequence[Water]) -> list[str]:
    """The totals that some water has a value for, other than zero."""
    return list(dict.fromkeys(name for water in waters for name, total in water.totals.items() if total))


def by_known_names(
    given: Mapping[str, Deviation], totals: Iterable[str], phases: Iterable[str]
) -> tuple[dict[str, Deviation], list[str]]:
    """The deviations under the names as the results spell them, and the names that match nothing."""
    relative = {name.casefold(): name for name in (*totals, ALL_TOTALS)}
    if CARBONATE_ALKALINITY in relative.values():
        relative.setdefault(ALKALINITY.casefold(), ALKALINITY)
    known = {name.casefold(): name for name in (*phases, *CONDITIONS)} | relative
    deviations, unknown = {}, []
    for written, deviation in given.items():
        name = known.get(written.strip().casefold())
        if name is None:
            unknown.append(written)
        elif name in deviations:
            raise AquadeckError(f"sigma of {name} is given twice")
        elif deviation.percent and name not in relative.values():
            raise AquadeckError(f"sigma of {name}: expected a plain number; only a total takes a percentage")
        elif name == ALL_TOTALS and not deviation.percent:
            raise AquadeckError(f"sigma of {name}: expected a percentage, as in {ALL_TOTALS}=5%")
        else:
            deviations[name] = deviation
    return deviations, unknown


def given_for(total: str, given: Mapping[str, Deviation]) -> Deviation | None:
    names = (total, ALKALINITY if total == CARBONATE_ALKALINITY else total, ALL_TOTALS)
    return next((given[name] for name in names if name in given), None)


def of_inputs(problem: Problem, given: Mapping[str, Deviation]) -> dict[str, Floats]:
    """Over the waters: each total's deviation as a fraction of it, and each condition's in its own unit."""
    waters, deviations = problem.waters, {}
    for name in total_names(waters):
        totals = np.abs(blank_as_zero(column(water.totals.get(name) for water in waters)))
        deviation = given_for(name, given)
        if deviation is None:
            fractions = _roundings(problem.source, waters, name, totals)
        elif deviation.percent:
            fractions = np.full(len(waters), deviation.amount / 100)
        else:
            fractions = deviation.amount / np.maximum(totals, 1e-100)
        deviations[name] = np.where(totals > 0, fractions, 0.0)
    deviations |= {name: np.full(len(waters), given[name].amount) for name in CONDITIONS if name in given}
    if PH not in given:
        ph = np.abs(blank_as_zero(column(water.ph for water in waters)))
        deviations[PH] = ph * _roundings(problem.source, waters, "ph", ph)
    return deviations


def _roundings(source: Source | None, waters: Sequence[Water], key: str, values: Floats) -> Floats:
    return column(
        value and (last_digit(_punched(source, water, key)) or last_digit(f"{value:.12g}"))
        for water, value in zip(waters, values.tolist(), strict=True)
    )


def _punched(source: Source | None, water: Water, key: str) -> str:
    place = source.locate(water.number, key) if source else None
    return place.text[place.columns[0] - 1 : place.columns[1]] if place and place.columns else ""


def last_digit(text: str) -> float:
    """Twice the rounding of a number, which is one unit of its last digit, as a fraction of the number.

    So neither the exponent, nor implied decimals, nor a later change of units matters. 0 if it is no number.
    """
    match = _PUNCHED.fullmatch(text.replace(" ", "").replace(",", "."))
    digits = float("0" + match[1].replace(".", "")) if match else 0
    return 1 / digits if digits else 0.0
