"""Why an ARCHEM sample fails, and where a quirk seriously changes one that does not."""

from dataclasses import replace

import numpy as np

from models.archem import checks, quirks
from models.archem.constants import ALUMINIUM, COMPLEXES
from models.archem.iteration import MAX_PASSES, carbonate_alkalinity, ionic_strength, per_free_activity
from models.archem.solution import ArchemInput, ArchemSolution, own_constants
from models.core.quirks import SERIOUS, Quirk, Settings, differs_seriously
from models.core.results import Outcomes, Status
from models.numerics.arrays import Bools, ByName, Floats, weighted_sum

MAX_PH = 10.0  # the limits of the original's own warnings (258, 262)
TEMPERATURE_RANGE_C = (0.1, 100.0)


def is_finite(solution: ArchemSolution) -> Bools:
    finite: Bools = np.isfinite(solution.molarity.matrix).all(axis=0) & np.isfinite(solution.ionic_strength)
    return finite


def stop_endless(outcomes: Outcomes, solution: ArchemSolution, stopped: Bools, settings: Settings) -> None:
    """End the samples on which the original's loop never ends, or ends in NaN."""
    broken = ~is_finite(solution) | ~stopped
    if not broken.any():
        return
    if settings.keeps(quirks.COMPOUNDING_CONSTANTS):
        growth = (solution.k.matrix / own_constants(solution.temperature_c, settings).matrix).max(axis=0)
        outcomes.stop(
            broken & solution.speciates & ~(growth < 1e6),
            Status.FAILED,
            "the aluminium constants have grown out of all bounds over the samples before",
            quirks.COMPOUNDING_CONSTANTS,
        )
    if settings.keeps(quirks.CARBONATE_UPDATE):
        outcomes.stop(
            broken & (solution.k["CO3-2"] > 0.1 * solution.hydrogen_activity),
            Status.FAILED,
            "at this pH the estimates of HCO3- and CO3-2 swing ever wider, and the original never ends",
            quirks.CARBONATE_UPDATE,
        )
    outcomes.stop(
        np.isnan(solution.root_strength),
        Status.FAILED,
        "other bases so exceed the alkalinity that the ionic strength is negative; the original never ends",
    )
    outcomes.stop(
        ~is_finite(solution),
        Status.FAILED,
        "the iteration diverges; check the concentrations, pH and temperature",
    )
    outcomes.stop(~stopped, Status.NOT_CONVERGED, f"no convergence in {MAX_PASSES} passes")


def stop_meaningless(outcomes: Outcomes, analysis: ArchemInput, solution: ArchemSolution) -> None:
    """End the samples that the original prints, but with the logarithm or root of a negative number."""
    outcomes.stop(
        solution.speciates & (solution.organic_aluminium > solution.totals["Al"]),
        Status.FAILED,
        "organic aluminium exceeds the total, so the aluminium species are negative",
    )
    outcomes.stop(
        analysis.oxygen_mg_l < 0, Status.FAILED, "the dissolved oxygen is negative, so there is no pe"
    )
    outcomes.stop(
        solution.ionic_strength < 0, Status.FAILED, "the iteration ends at a negative ionic strength"
    )


def warn_of_limits(outcomes: Outcomes, analysis: ArchemInput, solution: ArchemSolution) -> None:
    low, high = TEMPERATURE_RANGE_C
    outcomes.warn(solution.ph >= MAX_PH, "the program is meant for pH below 10")
    outcomes.warn(
        (solution.temperature_c <= low) | (solution.temperature_c >= high),
        "the program is meant for 0.1 to 100 C",
    )
    outcomes.warn(
        solution.molarity["HCO3-"] < 0,
        "other bases exceed the alkalinity, so the carbonate species are negative",
    )
    outcomes.warn(solution.totals["Cl"] == 0, "there is no chloride, so the ratios to it print as asterisks")
    outcomes.warn(
        (analysis.lab_conductance_us_cm == 0) | (analysis.conductance_us_cm == 0),
        "a measured conductance is 0, so the ratios to it print as asterisks",
    )


def warn_of_quirks(
    outcomes: Outcomes, analysis: ArchemInput, solution: ArchemSolution, settings: Settings
) -> None:
    molarity, totals, speciates = solution.molarity, solution.totals, solution.speciates

    def warn(quirk: Quirk, where: Bools, text: str) -> None:
        if settings.keeps(quirk):
            outcomes.warn(where, text, quirk)

    def without(quirk: Quirk) -> Settings:
        return replace(settings, fixed=settings.fixed | {quirk.name})

    own = _aluminium_fractions(solution, own_constants(solution.temperature_c, settings))
    warn(
        quirks.COMPOUNDING_CONSTANTS,
        _shifts(solution, _aluminium_fractions(solution, solution.k), own),
        "the aluminium constants carry the temperature corrections of the samples before",
    )
    for quirk in (quirks.GAS_CONSTANT, quirks.REFERENCE_TEMPERATURE):
        mended = _aluminium_fractions(solution, own_constants(solution.temperature_c, without(quirk)))
        warn(
            quirk,
            _shifts(solution, own, mended),
            "a wrong temperature correction shifts the aluminium species",
        )
    strength = ionic_strength(solution, settings)
    for quirk, metal in ((quirks.ALUMINIUM_STRENGTH, "aluminium"), (quirks.IRON_STRENGTH, "iron")):
        ratio = strength / ionic_strength(solution, without(quirk))
        warn(quirk, differs_seriously(ratio), f"{metal} has the wrong weight in the ionic strength")

    aluminium = weighted_sum(molarity, dict.fromkeys(ALUMINIUM, 1))
    warn(
        quirks.ALUMINATE_BALANCE,
        speciates & differs_seriously(aluminium / (totals["Al"] - solution.organic_aluminium)),
        "the aluminium species add up to more than the total",
    )
    fluoride = molarity["F-"] + weighted_sum(molarity, COMPLEXES["F-"])
    warn(
        quirks.FLUORIDE_BALANCE,
        speciates & solution.fluoride_is_total & differs_seriously(fluoride / totals["F"]),
        "the fluoride species do not add up to the total",
    )
    warn(
        quirks.ELECTRODE_FLUORIDE,
        ~solution.fluoride_is_total & (totals["F"] > 0) & differs_seriously(solution.gamma["F-"]),
        "the activity of fluoride is less than the electrode's",
    )
    cations, anions = checks.computed_balance(solution, settings).sums()
    bicarbonate = carbonate_alkalinity(solution, ALUMINIUM) - 2 * molarity["CO3-2"]
    warn(
        quirks.FINAL_BICARBONATE,
        differs_seriously(molarity["HCO3-"] / bicarbonate) & (np.abs(bicarbonate) > SERIOUS * anions),
        "HCO3- does not agree with CO3-2 and H2CO3",
    )
    warn(
        quirks.SULPHATE_ONLY_TEST,
        (totals["SO4"] > 0) & (solution.last_change > SERIOUS),
        "the iteration stops before HCO3- or F- has settled",
    )
    warn(quirks.NO_SULPHATE, totals["SO4"] <= 0, "without sulphate the iteration stops after one pass")
    warn(
        quirks.STALE_ALUMINIUM, ~speciates & (aluminium != 0), "the page shows an earlier sample's aluminium"
    )
    warn(
        quirks.SPECIATION_FLAG,
        analysis.has_odd_flag & (3 * totals["Al"] > SERIOUS * cations),
        "the speciation flag is neither 1 nor 2, so HCO3- and the ionic strength lack the aluminium",
    )

    conductances = [
        checks.predicted_conductance_us_cm(solution, variant)
        for variant in (settings, without(quirks.NITRATE_CONDUCTANCE))
    ]
    warn(
        quirks.NITRATE_CONDUCTANCE,
        differs_seriously(np.divide(*conductances)),
        "the predicted conductance lacks nitrate",
    )
    all_cations, all_anions = checks.computed_balance(solution, without(quirks.COMPLEX_CHARGES)).sums()
    warn(
        quirks.COMPLEX_CHARGES,
        differs_seriously(cations / all_cations) | differs_seriously(anions / all_anions),
        "the computed ion balance lacks aluminium's fluorides and sulphates",
    )
    verdict = _verdict(solution, settings)
    for quirk, how in (
        (quirks.ANALYTICAL_FLUORIDE, "leaving out complexed fluoride"),
        (quirks.ANALYTICAL_CATIONS, "counting Fe+3 and the activity of H+"),
    ):
        changes = verdict != _verdict(solution, without(quirk))
        warn(quirk, changes, f"{how} changes the verdict of the analytical ion balance")
    warn(
        quirks.SHIFTED_RATIOS, outcomes.sound, "the page's ratios from CA/MG on stand under the wrong labels"
    )


def _aluminium_fractions(solution: ArchemSolution, k: ByName) -> Floats:
    shares = per_free_activity(solution, "Al+3", k)
    fractions: Floats = np.array(list(shares.values())) / weighted_sum(shares, dict.fromkeys(shares, 1))
    return fractions


def _shifts(solution: ArchemSolution, fractions: Floats, others: Floats) -> Bools:
    """Whether a species that holds much of the aluminium changes."""
    larger = np.maximum(fractions, others)
    changes = ((larger > SERIOUS) & (np.abs(fractions - others) > SERIOUS * larger)).any(axis=0)
    return solution.speciates & (solution.totals["Al"] > 0) & changes


def _verdict(solution: ArchemSolution, settings: Settings) -> Floats:
    percent = checks.percent_difference(*checks.analytical_balance(solution, settings).sums())
    return np.minimum(np.nan_to_num(percent) // 5, 2)  # the page remarks on 5 and on 10 percent
