"""Runs WATEQF's samples a chunk at a time."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from models.core.memory import Memory
from models.core.names import TOTAL_CARBON
from models.core.problem import Problem, Water
from models.core.quirks import Settings
from models.core.results import Outcomes, Results, Status
from models.numerics.arrays import Bools, Floats, Integers, iterate
from models.wateqf import description, quirks
from models.wateqf.analysis import NO_PE, WateqfInput, analyse, screen
from models.wateqf.changes import SampleConstants, WorkingTable
from models.wateqf.constants import FREE_SPECIES, table_of
from models.wateqf.diagnosis import stop_failures, stop_negative_carbon, warn_of_quirks
from models.wateqf.iteration import PE_RANGE, WateqfIteration
from models.wateqf.minerals import MineralTable, warn_of_formulas
from models.wateqf.options import CARBON, MAX_EH_V, MEMO, WATEQ, PeSource
from models.wateqf.results import WateqfPrinted, WateqfResults
from models.wateqf.solution import TESTED, WateqfSolution, prepare

_CHUNK_SIZE = 1000  # a sample prints 25 kB, so a larger chunk only costs memory
_TOLERANCE, _WATEQ_TOLERANCE = 0.001, 0.005  # of the anion balances, without an EROR card


class _Iterated(NamedTuple):
    """A chunk once each sample has its status."""

    outcomes: Outcomes
    analyses: WateqfInput
    turned_away: Bools
    constants: SampleConstants
    solution: WateqfSolution
    passes: Integers
    iterated: Bools
    stopped: Bools
    pe_is_assumed: Bools


def solve(problem: Problem, settings: Settings) -> Iterator[WateqfResults]:
    return map(_WateqfRun(settings).solve, problem.chunks(min(settings.chunk_size, _CHUNK_SIZE)))


def check(problem: Problem, settings: Settings) -> Iterator[Outcomes]:
    chunks = map(_WateqfRun(settings).iterated, problem.chunks(min(settings.chunk_size, _CHUNK_SIZE)))
    return (chunk.outcomes for chunk in chunks)


class _WateqfRun:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._table = table_of(settings)
        self._working_table = WorkingTable(self._table, settings)
        self._iteration = WateqfIteration(self._table, settings)
        self._minerals = MineralTable(self._table, settings)
        self._default_tolerances = [_WATEQ_TOLERANCE if settings.edition == WATEQ else _TOLERANCE] * len(
            TESTED
        )
        self._last_tolerances = self._default_tolerances
        self._memory = Memory(settings.each_alone)
        self._is_first = True

    @np.errstate(all="ignore")  # a sample that leaves the real numbers gets a status
    def iterated(self, waters: Sequence[Water]) -> _Iterated:
        settings, table, iteration = self._settings, self._table, self._iteration
        outcomes, analyses = Outcomes(len(waters)), analyse(waters, table, settings)
        turned_away = screen(outcomes, analyses, settings)
        constants = self._working_table.constants(analyses.cards, analyses.kelvin)
        solution, passes, stopped, pe_is_assumed = self._iterate(analyses, constants, outcomes)

        stop_failures(outcomes, solution, settings)
        iterated = outcomes.sound
        stop_negative_carbon(outcomes, solution, iterated)  # the original prints these, without carbon
        outcomes.stop(~stopped, Status.NOT_CONVERGED, f"no convergence in {iteration.limit} passes")
        return _Iterated(
            outcomes, analyses, turned_away, constants, solution, passes, iterated, stopped, pe_is_assumed
        )

    @np.errstate(all="ignore")
    def solve(self, waters: Sequence[Water]) -> WateqfResults:
        settings, table, iteration = self._settings, self._table, self._iteration
        outcomes, analyses, turned_away, constants, solution, passes, iterated, stopped, pe_is_assumed = (
            self.iterated(waters)
        )
        shown = iterated & stopped
        outcomes.warn(pe_is_assumed, "iron or manganese is given but no redox data, so pe is taken as 0")
        if settings.edition == WATEQ:
            has_manganese = np.array([bool(water.totals.get("Mn")) for water in waters])
            outcomes.warn(has_manganese, "WATEQ has no manganese, so it is left out")
        constants.warn(outcomes)
        warn_of_quirks(outcomes, solution, analyses, table, settings)
        saturation = self._minerals.saturation(solution, analyses, constants)
        warn_of_formulas(outcomes, saturation)

        summary = description.summary(solution, analyses, table, iteration, settings)
        memory, skips = self._memory, settings.keeps(quirks.CARD_ORDER)
        printed = WateqfPrinted(
            edition=settings.edition,
            table=table,
            shows_table=self._is_first and not analyses.controls[0].omits_table,
            titles=[water.title for water in waters],
            given=analyses,
            skipped_cards=np.array([len(controls.skipped_cards) * skips for controls in analyses.controls]),
            totals=partial(description.printed_input, analyses, table),
            turned_away=turned_away,
            pe_is_assumed=pe_is_assumed & iterated,
            passes=np.where(iterated, passes, 0),
            residuals=dict(zip(TESTED, solution.residuals.transpose(1, 2, 0), strict=True)),
            not_converged=iterated & ~stopped,
            shown=shown,
            summary=description.printed_summary(summary, solution, analyses, shown, memory, settings),
            species=partial(description.printed_species, solution, analyses, table),
            ratios=description.printed_ratios(solution, analyses, table, shown, memory, settings),
            minerals=saturation.printed,
            disregarded=self._minerals.disregarded,
            disregards=(np.abs(solution.pe) >= PE_RANGE) & (analyses.pe_source != PeSource.NONE),
        )
        self._is_first = False
        without_constant = {
            name: np.where(np.isnan(log_k), saturation.log_iap[name], np.nan)
            for name, log_k in saturation.log_k.items()
            if np.isnan(log_k).any()
        }
        return Results(
            numbers=[water.number for water in waters],
            titles=[water.title.strip() or f"Sample {water.number}" for water in waters],
            outcomes=outcomes,
            basis="mol/kg",
            temperature_c=analyses.temperature_c,
            ph=analyses.ph,
            pe=np.where(solution.pe < NO_PE, solution.pe, np.nan),
            ionic_strength=solution.ionic_strength,
            totals=_totals(solution, analyses),
            concentration=solution.molality,
            activity={**solution.activity, **saturation.mixtures},
            gamma=solution.gamma,
            saturation_indices=saturation.indices,
            phase_reactions=self._minerals.reactions,
            phase_log_k=saturation.log_k,
            extra={
                **summary,
                "iterations": passes,
                "doubtful_constants": saturation.confidence,
                "log_iap_without_constant": without_constant,
            },
            printed=printed,
        )

    def _iterate(
        self, analyses: WateqfInput, constants: SampleConstants, outcomes: Outcomes
    ) -> tuple[WateqfSolution, Integers, Bools, Bools]:
        """The solution, its passes, whether it stopped, and whether its pe is the 0 of edition 1977."""
        settings, source, tolerances = self._settings, analyses.pe_source, self._tolerances(analyses)
        has_couple = (analyses.total("SO4") > 0) & (analyses.total("H2S") > 0)
        from_oxygen = np.isin(source, (PeSource.OXYGEN, PeSource.SATO))
        has_data = (source == PeSource.EH) & (analyses.eh_v < MAX_EH_V)
        has_data |= (from_oxygen & (analyses.oxygen_mg_l > 0)) | ((source == PeSource.SULPHIDE) & has_couple)
        needs_pe = (analyses.total("Fe") > 0) | (analyses.total("Mn") > 0)
        is_assumed = ~has_data & needs_pe & (settings.edition == MEMO)
        inherits = (source >= PeSource.SULPHIDE) & ~has_data & ~is_assumed & settings.keeps(quirks.STALE_PE)

        def run(inherited: Floats | float) -> tuple[WateqfSolution, Integers, Bools]:
            start = prepare(analyses, constants.log_k, tolerances, outcomes.sound, self._table, settings)
            start.pe = np.select([is_assumed, inherits], [0.0, inherited], start.pe)
            return iterate(start, self._iteration, self._iteration.limit)

        solution, passes, stopped = run(NO_PE)
        sets_pe = np.where(source <= PeSource.EH, analyses.has_unit, outcomes.sound & ~inherits)
        carried = self._memory.carry("pe", solution.pe, sets_pe & np.isfinite(solution.pe))
        # A pe from oxygen or sulphide is known only now, so those who inherit it take a second round.
        if (inherits & outcomes.sound).any():
            solution, passes, stopped = run(carried)
            text = "PECALC gives no pe, so that of the sample before is used"
            outcomes.warn(inherits & (carried < NO_PE), text, quirks.STALE_PE)
        return solution, passes, stopped, is_assumed

    def _tolerances(self, analyses: WateqfInput) -> Floats:
        rows, forgets = [], self._settings.keeps(quirks.FORGOTTEN_TOLERANCES) or self._settings.each_alone
        for cards in analyses.cards:
            own = self._default_tolerances if forgets else self._last_tolerances
            for card in cards:
                own = [value or 0.0 for value in card.values] if card.word == "EROR" else own
            self._last_tolerances = own
            rows.append(own)
        return np.ascontiguousarray(np.array(rows).T)


def _totals(solution: WateqfSolution, analyses: WateqfInput) -> dict[str, Floats]:
    """Carbon is under the name of what was measured, with CO3 and H2CO3 added in."""
    totals = {name: solution.totals[name] for name in FREE_SPECIES}
    for flag, name in enumerate(CARBON):
        totals[name] = np.where(analyses.carbon_flag % 3 == flag, solution.totals[TOTAL_CARBON], 0.0)
    return {name: np.where(analyses.has_unit, total, np.nan) for name, total in totals.items()}
