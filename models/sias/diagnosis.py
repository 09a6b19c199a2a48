"""Why a pH of a SIAS job fails, and where a quirk seriously changes one that does not."""

from collections.abc import Sequence

import numpy as np

from models.core.quirks import SERIOUS, Quirk, Settings
from models.core.results import Outcomes, Status
from models.numerics.arrays import Bools, Floats
from models.sias import quirks
from models.sias.iteration import Ending, ScanResults, newton_step
from models.sias.mixture import Mixture
from models.sias.results import MetalTable

_IBM_360_RANGE = (16.0**-65, 16.0**63)


def stop_unrunnable(outcomes: Outcomes, mixture: Mixture, terms: Floats, settings: Settings) -> None:
    """End the pH values whose iteration cannot start."""
    everywhere = np.ones(len(terms), dtype=bool)
    outcomes.stop(everywhere & (mixture.totals < 0).any(), Status.FAILED, "a total is negative")
    if settings.keeps(quirks.ZERO_TOTAL):
        outcomes.stop(
            everywhere & (mixture.totals == 0).any(),
            Status.FAILED,
            "a total is zero, and the original divides by it",
            quirks.ZERO_TOTAL,
        )
    outcomes.stop(
        ~np.isfinite(terms.max(axis=1)),
        Status.FAILED,
        "a constant overflows at this pH; check the pH, the log beta values and the OH column",
    )


def stop_failures(outcomes: Outcomes, scan: ScanResults, settings: Settings) -> Bools:
    """End the pH values whose iteration failed. Returns those that have numbers to print."""
    quirk = quirks.PASS_LIMIT if settings.keeps(quirks.PASS_LIMIT) else None
    outcomes.stop(
        scan.endings == Ending.BROKE,
        Status.FAILED,
        "the iteration diverges; check the coefficients and the log beta values",
        quirk,
    )
    shown = outcomes.sound
    outcomes.stop(
        scan.endings == Ending.GAVE_UP,
        Status.NOT_CONVERGED,
        "the totals are not met within the limit of passes; the page shows the last",
        quirk,
    )
    return shown


def warn_of_quirks(
    outcomes: Outcomes, mixture: Mixture, scan: ScanResults, tables: Sequence[MetalTable], settings: Settings
) -> None:
    def warn(quirk: Quirk, where: Bools, text: str) -> None:
        if settings.keeps(quirk):
            outcomes.warn(where, text, quirk)

    miscounts, omits = np.zeros((2, len(scan.passes)), dtype=bool)
    for table, total in zip(tables, mixture.totals, strict=False):
        share = table.total_percent / 100
        miscounts |= np.abs(table.total_mol_l / total - share) > SERIOUS
        omits |= (np.abs(share - 1) > SERIOUS) & (total > 0)
    warn(quirks.UNWEIGHTED_TOTAL, miscounts, "the concentration printed as TOTAL is not the metal's total")
    warn(quirks.TAGGED_LISTING, omits, "much of a metal is in species that its table does not list")
    if (present := mixture.is_present).any():
        left = newton_step(mixture.counts[present], mixture.totals[present].T, scan.concentration)
        warn(
            quirks.LOOSE_TEST,
            np.abs(left).max(axis=1) > SERIOUS,
            "the totals are met, but a free concentration is still far from its equilibrium value",
        )


def warn_of_range(outcomes: Outcomes, mixture: Mixture, proton_factors: Floats) -> None:
    """An archived printout may differ from ours where the original machine ran out of exponent."""
    smallest, largest = _IBM_360_RANGE
    beyond = (proton_factors < smallest) | (mixture.beta > largest)
    beyond |= proton_factors * np.maximum(mixture.beta, 1) > largest
    outcomes.warn(
        beyond.max(axis=1), "a constant is beyond the range of the IBM 360, whose page would have differed"
    )
