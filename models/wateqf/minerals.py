"""Ion activity products and saturation indices (subroutine SAT)."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from models.core.quirks import Quirk, Settings
from models.core.results import Outcomes
from models.numerics.arrays import Bools, ByName, Floats, Integers, antilog, weighted_sum
from models.wateqf import quirks
from models.wateqf.analysis import WateqfInput
from models.wateqf.changes import LOG_RANGE, SampleConstants
from models.wateqf.constants import GAS_CONSTANT_LN_10, SMALLEST_IN_RATIOS, WateqfTable
from models.wateqf.iteration import PE_RANGE
from models.wateqf.options import WATEQ
from models.wateqf.results import PrintedTable
from models.wateqf.solution import WateqfSolution

# ReactionRow numbers: the order of the page (LIST7), and those that are disregarded without a pe (LIST8).
_ORDER = (
    *(40, 41, 141, 51, 43, 18, 114, 42, 22, 151, 145, 49, 53, 20, 13, 144, 98, 50, 21, 30, 57, 100, 29, 12),
    *(56, 113, 120, 97, 63, 28, 52, 111, 112, 119, 19, 65, 48, 109, 118, 39, 96, 46, 47, 44, 129, 148, 68),
    *(99, 110, 11, 108, 64, 116, 117, 58, 67, 59, 61, 150, 55, 45, 142, 115, 54, 102, 37, 10, 101, 147, 143),
    *(38, 66, 62, 32, 60, 107, 146, 154, 155, 156, *range(172, 182), *range(183, 194)),
)
_NEED_PE = (*range(107, 116), 119, 120, 173, 174, 175, 177)
# An ion below the smallest activity gets the logarithm _ABSENT (SAT 10), so that its products are left out.
_SMALLEST_ACTIVITY, _ABSENT, _LEFT_OUT = 1e-40, -2e4, 5000.0

# Exchangeable cations, whose activities are added.
_MIXTURES = {
    "(Na,K)+": ("Na+", "K+"),
    "(H,Na,K)+": ("H+", "Na+", "K+"),
    "(Ca,Mg,Na)": ("Ca+2", "Mg+2", "Na+"),
}
_ZEOLITES = ("Clinoptilolite", "Mordenite")
_BELLE_FOURCHE, _ABERDEEN = "Montmorillonite-BelleFourche", "Montmorillonite-Aberdeen"

# The coefficients that stand in place of a reaction's own: WATEQ's mixtures for the table's Na+, ...
_EXCHANGES: dict[str, dict[str, float]] = {
    **{name: {"Na+": 0, "(Na,K)+": 1} for name in _ZEOLITES},
    _BELLE_FOURCHE: {"Na+": 0, "(H,Na,K)+": 0.28},
    _ABERDEEN: {"Na+": 0, "(H,Na,K)+": 0.42},
}
# ... and the listing's mistakes.
WRONG_FORMULAS: dict[str, tuple[Quirk, dict[str, float]]] = {
    "Magnetite": (quirks.MAGNETITE, {"e-": 2}),
    "Rhodonite": (quirks.RHODONITE, {"Mn+2": 2}),
    "Artinite": (quirks.ARTINITE, {"Mg+2": 0, "Ca+2": 2}),
    "Magadiite": (quirks.MAGADIITE, {"Na+": 0, "K+": 1}),
    "Beidellite": (quirks.BEIDELLITE, {"Na+": 0, "(Ca,Mg,Na)": 0.165}),
    **dict.fromkeys(_ZEOLITES, (quirks.ZEOLITE_CATIONS, {"(Na,K)+": 0.5})),
    _BELLE_FOURCHE: (quirks.MONTMORILLONITE_CATIONS, {"(H,Na,K)+": 0, "H+": 0, "H2O": -10}),
    _ABERDEEN: (quirks.MONTMORILLONITE_CATIONS, {"(H,Na,K)+": 0, "H+": -0.76, "H2O": -9.2}),
}


@dataclass
class MineralResults:
    """Minerals by samples. `log_iap` is NaN where an ion is absent, and `indices` also without a constant."""

    log_iap: ByName
    log_k: ByName
    indices: ByName
    confidence: dict[str, NDArray[np.object_]]  # where log K is not well known
    mixtures: dict[str, Floats]
    shifts: dict[str, Floats]  # what fixing its formula would add to an index
    printed: Callable[[], PrintedTable]


class MineralTable:
    def __init__(self, table: WateqfTable, settings: Settings) -> None:
        self._keeps = settings.keeps
        by_number = {mineral.number: mineral for mineral in table.minerals.values()}
        minerals = [by_number[number] for number in _ORDER if number in by_number]
        self._numbers = np.array([mineral.number for mineral in minerals])
        self._labels = np.array([mineral.label for mineral in minerals])
        self.disregarded = [by_number[number].label for number in _NEED_PE if number in by_number]
        self._right = {
            mineral.name: _changed(mineral.dissolves_to, _EXCHANGES.get(mineral.name, {}))
            for mineral in minerals
        }
        self._wrong = {
            name: wrong for name, (quirk, wrong) in WRONG_FORMULAS.items() if settings.keeps(quirk)
        }
        self.reactions = {
            name: _changed(right, self._wrong.get(name, {})) for name, right in self._right.items()
        }
        self._used = {
            name for reaction in (*self._right.values(), *self.reactions.values()) for name in reaction
        }

        # WATEQ's table is the source of most constants, so only a damaged scan makes its own uncertain.
        uncertain = ("inferred",) if settings.edition == WATEQ else ("one-source", "disputed", "inferred")
        confidence = [table.reactions[number - 1].confidence for number in self._numbers]
        self._uncertain = {
            name: c for name, c in zip(self.reactions, confidence, strict=True) if c in uncertain
        }
        self._unknown = np.array(confidence)[:, None] == "unknown"

    def saturation(
        self, solution: WateqfSolution, analyses: WateqfInput, constants: SampleConstants
    ) -> MineralResults:
        activity = solution.activity
        mixtures = {name: weighted_sum(activity, dict.fromkeys(ions, 1)) for name, ions in _MIXTURES.items()}
        logs = self._logs({**activity, **mixtures}, solution)
        log_iap = self._products(logs, solution)
        log_k, stated = constants.log_k[self._numbers - 1], constants.stated[self._numbers - 1]
        known_log_k = np.where(self._unknown & ~stated, np.nan, log_k)
        indices = ByName(self.reactions, log_iap - known_log_k)
        rests_on_table = ByName(self.reactions, np.where(stated, np.nan, indices.matrix))
        confidence = {
            name: np.array([word, None], dtype=object).take(np.isnan(rests_on_table[name]))
            for name, word in self._uncertain.items()
        }

        shifts = {
            name: weighted_sum(logs, self._right[name]) - weighted_sum(logs, self.reactions[name])
            for name in self._wrong
        }
        printed = partial(self._rows, logs, log_iap, constants, solution, analyses)
        return MineralResults(
            ByName(self.reactions, log_iap),
            ByName(self.reactions, known_log_k),
            indices,
            confidence,
            mixtures,
            shifts,
            printed,
        )

    def _logs(self, activity: Mapping[str, Floats], solution: WateqfSolution) -> dict[str, Floats]:
        logs = {
            name: np.log10(np.where(activity[name] < _SMALLEST_ACTIVITY, np.nan, activity[name]))
            for name in self._used
        }
        if "(Ca,Mg,Na)" in logs:
            logs["(Ca,Mg,Na)"] = np.where(logs["(Ca,Mg,Na)"] > 0, logs["(Ca,Mg,Na)"], np.nan)
        return logs | {"H+": -solution.ph, "e-": -solution.pe}

    def _products(self, logs: Mapping[str, Floats], solution: WateqfSolution) -> Floats:
        products = np.array([weighted_sum(logs, reaction) for reaction in self.reactions.values()])
        disregarded = np.isin(self._numbers, _NEED_PE)[:, None] & ~(np.abs(solution.pe) < PE_RANGE)
        return np.where(disregarded, np.nan, products)

    def _as_printed(
        self, logs: Mapping[str, Floats], solution: WateqfSolution, analyses: WateqfInput
    ) -> Floats:
        """The products with the numbers that the original has for absent ions."""
        fillers: dict[str, Floats | float] = {"(Ca,Mg,Na)": 2 * _ABSENT}
        # Printing the ratios leaves 1E-30 for a missing Na+ or K+; otherwise their logarithm is skipped.
        floor = np.log10(SMALLEST_IN_RATIOS * (solution.gamma["Na+"] + solution.gamma["K+"]))
        fillers["(Na,K)+"] = np.where(analyses.flag("omits_ratios"), 0.0, floor)
        filled = {
            name: np.where(np.isnan(log), fillers.get(name, _ABSENT), log) for name, log in logs.items()
        }
        products = self._products(filled, solution)
        return np.where(np.abs(products) > _LEFT_OUT, np.nan, products)

    def _rows(
        self,
        logs: Mapping[str, Floats],
        log_iap: Floats,
        constants: SampleConstants,
        solution: WateqfSolution,
        analyses: WateqfInput,
    ) -> PrintedTable:
        """Numbers that the machine could not hold are NaN, and print as blanks."""
        if self._keeps(quirks.ABSENT_ION):
            log_iap = self._as_printed(logs, solution, analyses)
        listed = listed_rows(self._numbers, [controls.listed_minerals for controls in analyses.controls])
        listed &= ~analyses.flag("omits_minerals")
        log_k = constants.log_k[self._numbers - 1]
        index, (low, high) = log_iap - log_k, LOG_RANGE
        too_large = (
            (log_iap < low) | (log_iap > high) | (index > high) | constants.out_of_range[self._numbers - 1]
        )
        values = {"iap": log_iap, "k": log_k, "ratio": index}
        values = {key: np.where(too_large, np.nan, antilog(log)) for key, log in values.items()}
        values |= {"log_iap": log_iap, "log_k": log_k, "saturation_index": index}
        values["free_energy_kcal"] = GAS_CONSTANT_LN_10 * solution.kelvin * index  # WATEQ's equation 38
        columns = {
            "number": self._numbers,
            "label": self._labels,
            **{key: value.T for key, value in values.items()},
        }
        return PrintedTable(list(self.reactions), columns, (listed & ~np.isnan(log_iap)).T)


def _changed(reaction: Mapping[str, float], changes: Mapping[str, float]) -> dict[str, float]:
    return {name: count for name, count in {**reaction, **changes}.items() if count}


def listed_rows(numbers: Integers, lists: list[tuple[int, ...]]) -> Bools:
    """Rows by samples: which of them a KSPEC or KMIN list asks for. An empty list asks for all."""
    asked = {wanted: np.isin(numbers, wanted) | (not wanted) for wanted in set(lists)}
    return np.array([asked[wanted] for wanted in lists]).T


def warn_of_formulas(outcomes: Outcomes, saturation: MineralResults) -> None:
    for name, shift in saturation.shifts.items():
        quirk, index = WRONG_FORMULAS[name][0], saturation.indices[name]
        serious = (~np.isnan(index) & (np.abs(shift) > 1)) | (index * (index + shift) < 0)
        outcomes.warn(serious, f"the saturation index of {name.lower()} comes from a wrong formula", quirk)
