"""Why a WATEQF sample fails, and where a quirk seriously changes one that does not."""

import numpy as np

from models.chemistry.activity import davies_log_gamma
from models.core.names import TOTAL_CARBON
from models.core.quirks import SERIOUS, Quirk, Settings
from models.core.results import Outcomes, Status
from models.numerics.arrays import Bools, antilog, weighted_sum
from models.wateqf import quirks
from models.wateqf.analysis import WateqfInput
from models.wateqf.constants import FREE_SPECIES, SMALLEST_PRINTED, WateqfTable, listed_davies_log_gamma
from models.wateqf.iteration import PE_RANGE
from models.wateqf.options import LISTING, WORDS, CarbonFlag, UnitFlag
from models.wateqf.solution import WateqfSolution

MAX_IONIC_STRENGTH = 4.0  # the range of WATEQ's Table 3
MAX_DAVIES_IONIC_STRENGTH = 0.5  # the manual's limit


def stop_failures(outcomes: Outcomes, solution: WateqfSolution, settings: Settings) -> None:
    """End the samples for which the original takes the logarithm or root of less than zero, or overflows."""
    broken = ~np.isfinite(solution.molality.matrix).all(axis=0) | ~np.isfinite(solution.gamma.matrix).all(
        axis=0
    )
    broken |= ~np.isfinite(solution.activity.matrix[:-1]).all(axis=0) | ~(solution.activity["H2O"] > 0)
    broken |= ~np.isfinite(solution.pe) | (solution.gamma.matrix == 0).any(axis=0)
    if settings.keeps(quirks.IRON_WITHOUT_PE):
        outcomes.stop(
            broken & _iron_is_unbound(solution),
            Status.FAILED,
            "iron without a pe between -20 and 20 makes the iteration diverge",
            quirks.IRON_WITHOUT_PE,
        )
    outcomes.stop(
        solution.activity["H2O"] <= 0,
        Status.FAILED,
        "the molalities add up to over 58.8, so the activity of water is negative",
    )
    stop_negative_carbon(outcomes, solution, broken)
    outcomes.stop(
        ((solution.molality.matrix > SMALLEST_PRINTED) & (solution.activity.matrix[:-2] == 0)).any(axis=0),
        Status.FAILED,
        "a CONC card gives a species that is never formed, and the original takes the logarithm of zero",
    )
    outcomes.stop(
        broken, Status.FAILED, "the iteration diverges; check the concentrations, pH and temperature"
    )


def stop_negative_carbon(outcomes: Outcomes, solution: WateqfSolution, where: Bools) -> None:
    outcomes.stop(
        where & (solution.carbon < 0),
        Status.FAILED,
        "bases other than carbonate exceed the alkalinity, so the carbon is negative",
    )


def warn_of_quirks(
    outcomes: Outcomes,
    solution: WateqfSolution,
    analyses: WateqfInput,
    table: WateqfTable,
    settings: Settings,
) -> None:
    molality, totals, strength = solution.molality, solution.totals, solution.ionic_strength

    def warn(quirk: Quirk, where: Bools, text: str) -> None:
        if settings.keeps(quirk):
            outcomes.warn(where, text, quirk)

    def misses(total: str) -> Bools:
        held = weighted_sum(molality, table.mass_balances[FREE_SPECIES[total]])
        return (totals[total] > 0) & (np.abs(held / totals[total] - 1) > SERIOUS)

    out_of_range = np.abs(solution.pe) >= PE_RANGE
    unbound = _iron_is_unbound(solution) & settings.keeps(quirks.IRON_WITHOUT_PE)
    warn(
        quirks.IRON_WITHOUT_PE,
        unbound & misses("Fe"),
        "iron without a pe between -20 and 20 binds anions beyond its total, and the results are wrong",
    )
    lost = out_of_range & settings.keeps(quirks.LOST_MANGANESE)
    warn(
        quirks.LOST_MANGANESE, lost & (totals["Mn"] > 0), "manganese without a pe between -20 and 20 is lost"
    )
    unsettled = [misses(total) for total in ("Ca", "Mg", "Na", "K", "Al", "Li", "NH4")]
    warn(
        quirks.CATION_TEST,
        np.logical_or.reduce([*unsettled, misses("Fe"), misses("Mn") & ~lost]) & ~unbound,
        "the iteration stops before the cations add up",
    )
    right, listed = (
        davies(solution.debye_huckel_a, 2, strength) for davies in (davies_log_gamma, listed_davies_log_gamma)
    )
    warn(
        quirks.DAVIES,
        solution.davies & (antilog(right - listed) > 1 + SERIOUS),
        "the Davies equation is wrong, and its activity coefficients are too small",
    )
    is_titrated = np.isin(solution.carbon_flag, (CarbonFlag.TITRATION, CarbonFlag.ALL_BASES)) & (
        totals[TOTAL_CARBON] > 0
    )
    warn(
        quirks.ACID_ALKALINITY,
        is_titrated & (molality["H+"] + molality["HSO4-"] > SERIOUS * solution.carbon),
        "the alkalinity is not corrected for H+, which leaves too little carbon",
    )
    solids_kg = 1 - analyses.water_fraction
    true_fraction = 1 / (1 + solids_kg * analyses.density_g_cm3)
    warn(
        quirks.MOLAL_SOLIDS,
        (analyses.unit_flag == UnitFlag.MOLAL)
        & (np.abs(analyses.water_fraction / true_fraction - 1) > SERIOUS),
        "ppm, mg/L and the dissolved solids are converted wrongly from molality",
    )
    warn(
        quirks.CARD_ORDER,
        np.array(
            [any(card.word in WORDS for card in controls.skipped_cards) for controls in analyses.controls]
        ),
        "option cards are skipped",
    )
    if settings.edition == LISTING:
        outcomes.warn(
            analyses.carbon_flag == CarbonFlag.ALL_BASES, "CORALK 3 acts as 0 without --edition 1977"
        )
    outcomes.warn(
        solution.davies & (strength > MAX_DAVIES_IONIC_STRENGTH),
        "the ionic strength is above the manual's limit of 0.5 for the Davies equation",
    )
    outcomes.warn(
        strength > MAX_IONIC_STRENGTH, "the ionic strength is above 4, where the activity coefficients end"
    )


def _iron_is_unbound(solution: WateqfSolution) -> Bools:
    return (solution.totals["Fe"] > 0) & (np.abs(solution.pe) >= PE_RANGE)
