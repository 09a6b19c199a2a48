"""Why a WATSPEC sample fails, and where a quirk seriously changes one that does not."""

import numpy as np

from models.chemistry.activity import debye_huckel_log_gamma
from models.core.names import ALKALINITY
from models.core.quirks import SERIOUS, Quirk, Settings, differs_seriously
from models.core.results import Outcomes, Status
from models.numerics.arrays import Bools, antilog, weighted_sum
from models.watspec import quirks
from models.watspec.constants import FREE_SPECIES, MASS_BALANCES, SPECIES, WEIGHTS_G_MOL, log_k
from models.watspec.iteration import KEY_TOTALS, WATEQ_ION_SIZE_ANGSTROM
from models.watspec.options import EhOption
from models.watspec.results import WatspecExtra
from models.watspec.solution import WatspecSolution

MAX_IONIC_STRENGTH = 2.0  # the manual's limit for its activity coefficients


def stop_failures(
    outcomes: Outcomes, solution: WatspecSolution, summary: WatspecExtra, settings: Settings
) -> None:
    """End the samples for which the original takes the logarithm of zero or less, or overflows."""
    activity, totals, couples = solution.activity, solution.totals, solution.couple_log_k
    broken = ~np.isfinite(solution.molality.matrix).all(axis=0)
    broken |= ~np.isfinite(summary["log_pco2"] + solution.ionic_strength + summary["charge_balance_percent"])
    broken |= solution.has_eh & ~np.isfinite(summary["log_pch4"])
    broken |= np.isinf(summary["implied_ammonium_mol_kg"]) | np.isinf(summary["implied_nitrate_mol_kg"])

    measured = solution.has_eh & (solution.eh_option <= EhOption.ZOBELL)
    outcomes.stop(
        broken & measured & (couples["oxygen"] + solution.pe + solution.ph > 0),
        Status.FAILED,
        "the Eh is so high that it implies over 1 mol/kg of dissolved oxygen",
    )
    if settings.keeps(quirks.IMPLIED_SULPHIDE):
        h2s = totals["SO4"] * antilog(couples["sulphide"] - 10 * solution.ph - 8 * solution.pe)
        bisulphide = h2s * solution.k["HS-"] / activity["H+"]
        outcomes.stop(
            broken
            & measured
            & solution.sulphide_is_implied
            & (h2s + bisulphide > np.abs(totals[ALKALINITY])),
            Status.FAILED,
            "the sulphide implied by sulphate and Eh exceeds the alkalinity",
            quirks.IMPLIED_SULPHIDE,
        )
    outcomes.stop(
        broken & (solution.molality["HCO3-"] <= 0),
        Status.FAILED,
        "bases other than carbonate exceed the alkalinity, so HCO3- is negative",
    )
    outcomes.stop(
        broken, Status.FAILED, "the iteration diverges; check the concentrations, pH and temperature"
    )
    if settings.keeps(quirks.MISSING_MAGNESIUM):
        outcomes.stop(
            (activity["Al(OH)4-"] > 0) & (activity["H4SiO4"] > 0) & (activity["Mg+2"] <= 0),
            Status.FAILED,
            "with aluminium and silica but no magnesium the original takes the logarithm of zero",
            quirks.MISSING_MAGNESIUM,
        )


def warn_of_quirks(outcomes: Outcomes, solution: WatspecSolution, settings: Settings) -> None:
    molality, totals = solution.molality, solution.totals

    def warn(quirk: Quirk, where: Bools, text: str) -> None:
        if settings.keeps(quirk):
            outcomes.warn(where, text, quirk)

    def misses(total: str) -> Bools:
        return differs_seriously(weighted_sum(molality, MASS_BALANCES[FREE_SPECIES[total]]) / totals[total])

    true_kw = antilog(log_k(SPECIES["OH-"].constant, solution.temperature_c))
    warn(
        quirks.KEPT_CONSTANTS,
        differs_seriously(solution.k["OH-"] / true_kw),
        "the constants are an earlier sample's",
    )
    warn(
        quirks.AMMONIUM_SULPHATE,
        molality["NH4SO4-"] > SERIOUS * np.abs(totals["NH4"]),
        "NH4SO4- holds far too much of the ammonium",
    )
    warn(quirks.SILICA_BALANCE, misses("Si"), "the silica species add up to more than the total")
    warn(
        quirks.IMPLIED_SULPHIDE,
        solution.sulphide_is_implied
        & (weighted_sum(molality, MASS_BALANCES["H2S"]) > SERIOUS * totals["SO4"]),
        "much sulphide is made from sulphate without taking any away",
    )
    wateq_log_gamma = debye_huckel_log_gamma(
        solution.debye_huckel_a, solution.debye_huckel_b, 1, WATEQ_ION_SIZE_ANGSTROM, solution.ionic_strength
    )
    warn(
        quirks.ZERO_ION_SIZE,
        differs_seriously(solution.gamma["NH4+"] / antilog(wateq_log_gamma))
        & ((molality["NH4+"] > SERIOUS * totals["NH4"]) | (molality["H2BO3-"] > SERIOUS * totals["B"])),
        "the activity coefficients of NH4+ and H2BO3- are too small",
    )
    warn(
        quirks.CARBONIC_ACID,
        differs_seriously(solution.activity["H2CO3"] / (solution.gamma["H2CO3"] * molality["H2CO3"])),
        "PCO2 does not agree with the pH and HCO3-",
    )
    warn(
        quirks.CARBON_ONLY_TEST,
        np.logical_or.reduce([misses(total) for total in KEY_TOTALS if total != "SO4"])
        | (misses("SO4") & ~solution.sulphide_is_implied),
        "the iteration stops before the major ions add up",
    )
    alkalinity_g_l = totals[ALKALINITY] * solution.water_g_l * WEIGHTS_G_MOL[ALKALINITY] / 1000
    warn(
        quirks.NEGATIVE_ALKALINITY,
        -alkalinity_g_l > SERIOUS * solution.dissolved_solids_g_l,
        "the negative alkalinity lowers the dissolved solids",
    )
    outcomes.warn(
        solution.ionic_strength > MAX_IONIC_STRENGTH, "the ionic strength is above the manual's limit of 2"
    )
    outcomes.warn(solution.temperature_c > 100, "the Debye-Huckel constants are not valid above 100 C")
