"""Runs WATEQF's samples a chunk at a time."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from models.core.names import TOTAL_CARBON
from models.core.problem import Problem, Water
from models.core.quirks import Settings
from models.core.results import Outcomes, Results, Status
from models.numerics.arrays import Bools, Floats, Integers, carry_forward, iterate
from models.wateqf import description, quirks
from models.wateqf.analysis import NO_PE, Analyses, analyse, screen
from models.wateqf.changes import Constants, WorkingTable
from models.wateqf.constants import FREE_SPECIES, table_of
from models.wateqf.diagnosis import stop_failures, stop_negative_carbon, warn_of_quirks
from models.wateqf.iteration import PE_RANGE, Iteration
from models.wateqf.minerals import Minerals, warn_of_slips
from models.wateqf.options import CARBON, MEMO, WATEQ, PeSource
from models.wateqf.solution import PASSES, TESTED, Solution, prepare

_CHUNK_SIZE = 750  # a sample prints 25 kB, so a larger chunk only costs memory


def solve(problem: Problem, settings: Settings) -> Iterator[Results]:
    run = _Run(settings)
    for waters in problem.chunks(min(settings.chunk_size, _CHUNK_SIZE)):
        with np.errstate(all="ignore"):  # a sample that leaves the real numbers gets a status
            results = run.solve(waters)
        yield results


class _Run:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._table = table_of(settings)
        self._working_table = WorkingTable(self._table, settings)
        self._iteration = Iteration(self._table, settings)
        self._minerals = Minerals(self._table, settings)
        self._default_tolerances = [0.005 if settings.edition == WATEQ else 0.001] * len(TESTED)
        self._memory = description.Memory(tolerances=self._default_tolerances)

    def solve(self, waters: Sequence[Water]) -> Results:
        settings, table, iteration = self._settings, self._table, self._iteration
        outcomes, analyses = Outcomes(len(waters)), analyse(waters, table, settings)
        turned_away = screen(outcomes, analyses, settings)
        constants = self._working_table.constants(analyses.cards, analyses.kelvin)
        solution, passes, stopped, pe_is_assumed = self._iterate(analyses, constants, outcomes)

        stop_failures(outcomes, solution, settings)
        iterated = outcomes.sound
        shown = iterated & stopped
        stop_negative_carbon(outcomes, solution, iterated)  # the original prints these, without carbon
        outcomes.stop(~stopped, Status.NOT_CONVERGED, f"no convergence in {iteration.limit} passes")
        outcomes.warn(pe_is_assumed, "iron or manganese is given but no redox data, so pe is taken as 0")
        if settings.edition == WATEQ:
            has_manganese = np.array([bool(water.totals.get("Mn")) for water in waters])
            outcomes.warn(has_manganese, "WATEQ has no manganese, so it is left out")
        constants.warn(outcomes)
        warn_of_quirks(outcomes, solution, analyses, table, settings)
        saturation = self._minerals.saturation(solution, analyses, constants)
        warn_of_slips(outcomes, saturation)

        summary = description.summary(solution, analyses, table, iteration, settings)
        printed = self._printed(analyses, solution, shown) | {
            "titles": [water.title for water in waters],
            "turned_away": turned_away,
            "pe_is_assumed": pe_is_assumed & iterated,
            "passes": np.where(iterated, passes, 0),
            "not_converged": iterated & ~stopped,
            "summary": description.printed_summary(summary, solution, shown, self._memory, settings),
            "minerals": saturation.printed,
        }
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
            extra=summary
            | {
                "iterations": passes,
                "doubtful_constants": saturation.doubts,
                "log_iap_without_constant": without_constant,
            },
            printed=printed,
        )

    def _iterate(
        self, analyses: Analyses, constants: Constants, outcomes: Outcomes
    ) -> tuple[Solution, Integers, Bools, Bools]:
        """The solution, its passes, whether it stopped, and whether its pe is the 0 of edition 1977."""
        settings, source, tolerances = self._settings, analyses.pe_source, self._tolerances(analyses)
        has_couple = (analyses.total("SO4") > 0) & (analyses.total("H2S") > 0)
        from_oxygen = np.isin(source, (PeSource.OXYGEN, PeSource.SATO))
        has_data = (source == PeSource.EH) & (analyses.eh_v < 9)
        has_data |= (from_oxygen & (analyses.oxygen_mg_l > 0)) | ((source == PeSource.SULPHIDE) & has_couple)
        needs_pe = (analyses.total("Fe") > 0) | (analyses.total("Mn") > 0)
        is_assumed = ~has_data & needs_pe & (settings.edition == MEMO)
        inherits = (source >= PeSource.SULPHIDE) & ~has_data & ~is_assumed & settings.keeps(quirks.STALE_PE)

        def run(inherited: Floats | float) -> tuple[Solution, Integers, Bools]:
            start = prepare(analyses, constants.log_k, tolerances, outcomes.sound, self._table, settings)
            start.pe = np.select([is_assumed, inherits], [0.0, inherited], start.pe)
            return iterate(start, self._iteration, self._iteration.limit)

        solution, passes, stopped = run(NO_PE)
        sets_pe = np.where(source <= PeSource.EH, analyses.has_unit, outcomes.sound & ~inherits)
        carried = carry_forward(solution.pe, sets_pe & np.isfinite(solution.pe), self._memory.pe)
        self._memory.pe = carried[-1]
        # A pe from oxygen or sulphide is known only now, so those who inherit it take a second round.
        if (inherits & outcomes.sound).any():
            solution, passes, stopped = run(carried)
            text = "PECALC gives no pe, so that of the sample before is used"
            outcomes.warn(inherits & (carried < NO_PE), text, quirks.STALE_PE)
        return solution, passes, stopped, is_assumed

    def _tolerances(self, analyses: Analyses) -> Floats:
        rows, forgets = [], self._settings.keeps(quirks.FORGOTTEN_TOLERANCES)
        for cards in analyses.cards:
            own = self._default_tolerances if forgets else self._memory.tolerances
            for card in cards:
                own = [value or 0.0 for value in card.values] if card.word == "EROR" else own
            self._memory.tolerances = own
            rows.append(own)
        return np.ascontiguousarray(np.array(rows).T)

    def _printed(self, analyses: Analyses, solution: Solution, shown: Bools) -> dict[str, Any]:
        settings, table, memory = self._settings, self._table, self._memory
        shows_table, memory.is_first = memory.is_first and not analyses.controls[0].omits_table, False
        skips = settings.keeps(quirks.CARD_ORDER)
        return {
            "edition": settings.edition,
            "table": description.printed_table(table) if shows_table else None,
            "cards": analyses.cards,
            "reaction_labels": [reaction.label for reaction in table.reactions],
            "skipped_cards": np.array([len(one.skipped_cards) * skips for one in analyses.controls]),
            **{name: ~analyses.flag(f"omits_{name[6:]}") for name in _PARTS},
            "has_unit": analyses.has_unit,
            "shown": shown,
            "conditions": {
                **{name: getattr(analyses, name) for name in _ECHOED},
                "analytical_cations_epm": analyses.cations_epm,
                "analytical_anions_epm": analyses.anions_epm,
                "davies": solution.davies,
                "ionic_strength": solution.ionic_strength,
                "pe": solution.pe,
                "equivalent_eh_v": solution.pe * analyses.nernst_v,
            },
            "input": description.printed_input(analyses, table),
            "residuals": dict(zip(TESTED, solution.residuals.transpose(1, 2, 0), strict=True)),
            "passes_listed": PASSES,
            "species": description.printed_species(solution, analyses, table),
            "ratios": description.printed_ratios(solution, analyses, table, shown, memory, settings),
            "disregards": (np.abs(solution.pe) >= PE_RANGE) & (analyses.pe_source != PeSource.NONE),
        }


_PARTS = ("shows_iterations", "shows_ratios", "shows_minerals")
_ECHOED = (
    *("temperature_c", "ph", "oxygen_mg_l", "eh_v", "calomel_v", "zobell_v", "pe_from_eh"),
    *("unit_flag", "carbon_flag", "pe_source"),
)


def _totals(solution: Solution, analyses: Analyses) -> dict[str, Floats]:
    """Carbon is under the name of what was measured, with CO3 and H2CO3 added in."""
    totals = {name: solution.totals[name] for name in FREE_SPECIES}
    for flag, name in enumerate(CARBON):
        totals[name] = np.where(analyses.carbon_flag % 3 == flag, solution.totals[TOTAL_CARBON], 0.0)
    return {name: np.where(analyses.has_unit, total, np.nan) for name, total in totals.items()}
