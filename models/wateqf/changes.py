"""Each sample's constants, as the DELH, TABL and LOGK cards up to it have left them (PREP 110-250)."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from models.chemistry.temperature import analytic_log_k, vant_hoff_log_k
from models.core.quirks import Quirk, Settings
from models.core.results import Outcomes
from models.numerics.arrays import Bools, Floats, carry_forward
from models.wateqf import quirks
from models.wateqf.constants import BORATE_REACTION, GAS_CONSTANT_LN_10, WATER_REACTION, WateqfTable
from models.wateqf.options import OptionCard

LOG_RANGE = (-77.0, 75.0)  # of the IBM 360's numbers
_WATER, _BORATE = WATER_REACTION - 1, BORATE_REACTION - 1
_FORMED_IN_LOGS = ("MnO4-", "MnO4-2")

_WARNINGS = {
    quirks.IGNORED_CHANGE: "a DELH or TABL card does nothing, since its reaction has an expression",
    quirks.WATER_EXPRESSION: "the LOGK card for water does nothing",
    quirks.BORATE_EXPRESSION: "log KW - 13.2258 log T is added to the LOGK card for boric acid",
    quirks.STALE_CONSTANT: "a log K beyond -77 to 75 is not used; the sample before gives the constant",
}


@dataclass
class SampleConstants:
    """Reactions by samples."""

    log_k: Floats
    out_of_range: Bools  # LCHEK
    stated: Bools  # whether log K is the deck's own
    suffers: dict[Quirk, Bools]

    def warn(self, outcomes: Outcomes) -> None:
        for quirk, where in self.suffers.items():
            outcomes.warn(where, _WARNINGS[quirk], quirk)


class WorkingTable:
    """The table as a deck changes it. A change holds for all later samples."""

    def __init__(self, table: WateqfTable, settings: Settings) -> None:
        self._keeps, self._each_alone = settings.keeps, settings.each_alone
        self._reference_kelvin = 25 + table.kelvin
        self._constants = [reaction.constant for reaction in table.reactions]
        self._restore()
        self._borate_log_term = self._expressions[_BORATE][3]
        self._needs_k = np.array(
            [row.kind in ("species", "couple") and row.name not in _FORMED_IN_LOGS for row in table.reactions]
        )
        self._needs_k[table.of_kind("couple")["ammonium"].number - 1] = False  # WATEQF never uses it
        self._last_log_k = np.full(len(self._constants), -np.inf)

    def _restore(self) -> None:
        constants = self._constants
        self._log_k_25c = np.array([constant.log_k_25c for constant in constants])
        self._enthalpy_kcal = np.array([constant.enthalpy_kcal for constant in constants])
        self._expressions = {
            row: constant.analytic for row, constant in enumerate(constants) if constant.analytic
        }
        self._stated = np.zeros(len(constants), dtype=bool)
        self._suffered: set[Quirk] = set()

    def constants(self, cards: Sequence[Sequence[OptionCard]], kelvin: Floats) -> SampleConstants:
        shape = len(self._stated), len(cards)
        found = SampleConstants(np.empty(shape), np.empty(shape, bool), np.empty(shape, bool), {})
        found.suffers = {quirk: np.zeros(len(cards), dtype=bool) for quirk in _WARNINGS}
        alone = self._each_alone
        starts = [n for n, own in enumerate(cards) if own or not n or (alone and cards[n - 1])]
        is_stale = np.zeros(shape, dtype=bool)
        for start, stop in pairwise([*starts, len(cards)]):
            if alone:
                self._restore()
            for card in cards[start]:
                self._change(card)
            run = np.s_[:, start:stop]
            found.log_k[run], found.out_of_range[run] = self._at(kelvin[start:stop])
            found.stated[run] = self._stated[:, None]
            is_stale[run] = found.out_of_range[run] & self._needs_k[:, None]
            is_stale[list(self._expressions), start:stop] = False
            for quirk in self._suffered:
                found.suffers[quirk][start:stop] = True
        if self._keeps(quirks.STALE_CONSTANT) and alone:
            found.log_k[is_stale] = -np.inf
        elif self._keeps(quirks.STALE_CONSTANT):
            for row in np.flatnonzero(is_stale.any(axis=1)):
                found.log_k[row] = carry_forward(found.log_k[row], ~is_stale[row], self._last_log_k[row])
            found.suffers[quirks.STALE_CONSTANT] |= (is_stale & (found.log_k > -np.inf)).any(axis=0)
            self._last_log_k = found.log_k[:, -1].copy()
        return found

    def _change(self, card: OptionCard) -> None:
        if card.word == "LOGK" and 0 < card.numbers[0] <= len(self._stated):
            self._set_expression(card.numbers[0] - 1, [value or 0.0 for value in card.values])
        if card.word not in ("DELH", "TABL"):
            return
        for row, value in ((n - 1, value) for n, value in card.pairs if n <= len(self._stated)):
            (self._enthalpy_kcal if card.word == "DELH" else self._log_k_25c)[row] = value
            if row in self._expressions and self._suffer(quirks.IGNORED_CHANGE):
                continue
            self._expressions.pop(row, None)
            self._stated[row] |= card.word == "TABL"

    def _set_expression(self, row: int, values: list[float]) -> None:
        if row == _WATER and self._suffer(quirks.WATER_EXPRESSION):
            return
        a, b, c, squared, inverse_squared = values
        log_term = self._borate_log_term if row == _BORATE and self._suffer(quirks.BORATE_EXPRESSION) else 0.0
        self._expressions[row] = (a, b, c, log_term, inverse_squared, squared)
        self._stated[row] = True

    def _suffer(self, quirk: Quirk) -> bool:
        if self._keeps(quirk):
            self._suffered.add(quirk)
        return self._keeps(quirk)

    def _at(self, kelvin: Floats) -> tuple[Floats, Bools]:
        log_k_25c, enthalpy_kcal = self._log_k_25c[:, None], self._enthalpy_kcal[:, None]
        log_k = vant_hoff_log_k(log_k_25c, enthalpy_kcal, kelvin, self._reference_kelvin, GAS_CONSTANT_LN_10)
        out_of_range = (log_k < LOG_RANGE[0]) | (log_k > LOG_RANGE[1])
        terms = np.array(list(self._expressions.values())).T[:, :, None]
        log_k[list(self._expressions)] = analytic_log_k(terms, kelvin)
        # The program's own expression, the only one with a term in log T, is for boric acid with OH-.
        if _BORATE in self._expressions and self._expressions[_BORATE][3]:
            log_k[_BORATE] += log_k[_WATER]
        return log_k, out_of_range
