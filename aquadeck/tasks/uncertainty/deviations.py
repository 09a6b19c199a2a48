"""The standard deviation of each input: as the user gives it, or from the digits that were punched."""

import math
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from aquadeck.tasks.uncertainty.punched import as_written, names_for, rounding
from models.core.problem import Problem, Water
from models.core.provenance import AquadeckError
from models.numerics.arrays import Floats

# By name: a number in the input's own unit, or a text such as "5%".
Sigma = Mapping[str, float | str]

PH, EH, TEMPERATURE, ALL_TOTALS = "pH", "Eh", "temperature", "totals"
CONDITIONS = (PH, EH, TEMPERATURE)


class Deviation(NamedTuple):
    amount: float
    percent: bool = False

    def __str__(self) -> str:
        return f"{self.amount:.10g}{'%' * self.percent}"


def parse(sigma: Sigma) -> dict[str, Deviation]:
    if not isinstance(sigma, Mapping):
        raise AquadeckError("sigma must map names to deviations, as in {'Ca': '5%', 'pH': 0.05}")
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
    relative = {name.casefold(): name for total in (*totals, ALL_TOTALS) for name in names_for(total)}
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
        elif name == EH and deviation.amount >= 1:
            raise AquadeckError(f"sigma of {name}: expected volts, as in {EH}=0.02, found {deviation}")
        elif name == ALL_TOTALS and not deviation.percent:
            raise AquadeckError(f"sigma of {name}: expected a percentage, as in {ALL_TOTALS}=5%")
        else:
            deviations[name] = deviation
    return deviations, unknown


def given_for(total: str, given: Mapping[str, Deviation]) -> Deviation | None:
    return next((given[name] for name in (*names_for(total), ALL_TOTALS) if name in given), None)


def of_inputs(problem: Problem, given: Mapping[str, Deviation]) -> dict[str, Floats]:
    """Over the waters: each total's deviation as a fraction of it, and each condition's in its own unit."""
    waters, source = problem.waters, problem.source

    def fraction(water: Water, name: str, deviation: Deviation | None) -> float:
        total = water.totals.get(name)
        if not total:
            return 0.0
        if deviation is None:
            return rounding(source, water.number, name, total)
        whole = 100 if deviation.percent else as_written(source, water.number, name, total)
        return deviation.amount / max(whole, 1e-100)

    def of_water(water: Water) -> list[float]:
        ph = water.ph if PH not in given else None
        sigma_ph = abs(ph) * rounding(source, water.number, "ph", ph) if ph else 0.0
        return [sigma_ph, *(fraction(water, name, deviation) for name, deviation in by_total.items())]

    by_total = {name: given_for(name, given) for name in total_names(waters)}
    table = np.fromiter(chain.from_iterable(map(of_water, waters)), np.float64).reshape(-1, 1 + len(by_total))
    conditions = {name: np.full(len(waters), given[name].amount) for name in CONDITIONS if name in given}
    return dict(zip((PH, *by_total), table.T, strict=True)) | conditions
