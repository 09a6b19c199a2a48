"""WATSPEC's back-substitution: one pass over a chunk of samples (A58-A146, and subroutine PECALC)."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from models.chemistry.activity import ActivityCoefficients, ionic_strength, water_activity
from models.chemistry.mass_action import activity_product, has_settled
from models.chemistry.redox import ammonium_pe, log_methane_atm, oxygen_pe, sulphide_pe
from models.core.names import ALKALINITY
from models.core.quirks import Settings
from models.numerics.arrays import Bools, Floats, antilog, row_sum, weighted_sum
from models.numerics.machines import underflowing_machine
from models.watspec import quirks
from models.watspec.constants import (
    ALKALINITY_EQ,
    FREE_SPECIES,
    MASS_BALANCES,
    SPECIES,
    carbonic_acid_log_gamma,
)
from models.watspec.options import EhOption
from models.watspec.solution import WatspecSolution

WATEQ_ION_SIZE_ANGSTROM = 2.5  # of NH4+ and H2BO3-
_PASSES, _CORRECTED_PASSES = 50, 1000  # A58
_CARBON_TOLERANCE = 1e-6  # ELIMIT, as a fraction (A78)
_SMALLEST_LOG_ACTIVITY = -75  # of H2S and O2 (C18, C24)

# These free ions are corrected from pass to pass; the other totals are shared out afresh in each.
KEY_TOTALS = ("Ca", "Mg", "Na", "K", "Cl", "SO4", "Sr", "Ba", "Li")
_FAMILIES = {
    FREE_SPECIES[total]: MASS_BALANCES[FREE_SPECIES[total]] for total in ("Si", "B", "Al", "Fe", "NH4", "H2S")
}
_ION_PAIRS = [
    name
    for name, species in SPECIES.items()
    if species.formed_from
    and name not in ("OH-", "CO3-2")
    and not any(name in family for family in _FAMILIES.values())
]
_CARBON = MASS_BALANCES["HCO3-"]
_CARBONATE_BASES = {name: ALKALINITY_EQ[name] for name in _CARBON}
_OTHER_BASES = {name: eq for name, eq in ALKALINITY_EQ.items() if name not in _CARBON}
_COMPUTED = slice(7, len(SPECIES))  # all but the seven major ions of the analysis card


class WatspecIteration:
    """Called once a pass, it returns the samples that stop there."""

    def __init__(self, settings: Settings) -> None:
        self._keeps = settings.keeps
        self.limit = _PASSES if settings.keeps(quirks.CARBON_ONLY_TEST) else _CORRECTED_PASSES
        self._reactions = {name: species.formed_from for name, species in SPECIES.items()}
        if settings.keeps(quirks.AMMONIUM_SULPHATE):
            self._reactions["NH4SO4-"] = {"NH4+": 1, "SO4-2": -1}
        species = dict(SPECIES)
        if not settings.keeps(quirks.ZERO_ION_SIZE):
            for name in ("NH4+", "H2BO3-"):
                species[name] = replace(species[name], ion_size_angstrom=WATEQ_ION_SIZE_ANGSTROM)
        self._coefficients = ActivityCoefficients(species.values())

    def __call__(self, solution: WatspecSolution, number: int) -> Bools:
        before = None if self._keeps(quirks.CARBON_ONLY_TEST) else solution.molality.matrix.copy()
        if number > 1:
            self._speciate(solution)
        if number > self.limit:  # the original gives up before it tests its last pass
            return np.zeros_like(solution.runs)
        self._activities(solution)
        carbon = weighted_sum(solution.molality, _CARBON)
        settled: Bools = np.abs((solution.total_carbon - carbon) / carbon) < _CARBON_TOLERANCE
        solution.total_carbon = carbon
        if before is not None:
            settled &= has_settled(solution.molality.matrix, before)
        return settled | np.isnan(carbon) | ~solution.runs

    def _activities(self, solution: WatspecSolution) -> None:
        """Equations 17, 19 and 20 (A59-A75)."""
        molality, activity, gamma = solution.molality, solution.activity, solution.gamma
        strength = solution.ionic_strength = ionic_strength(molality, SPECIES.values())
        self._coefficients.debye_huckel(
            solution.debye_huckel_a, solution.debye_huckel_b, strength, gamma.matrix
        )
        hydrogen = activity["H+"].copy()
        np.multiply(gamma.matrix, molality.matrix, out=activity.matrix[: len(SPECIES)])
        activity["H+"] = hydrogen

        gamma["H2CO3"] = antilog(carbonic_acid_log_gamma(solution.temperature_c, strength))
        if not self._keeps(quirks.CARBONIC_ACID):
            activity["H2CO3"] = gamma["H2CO3"] * molality["H2CO3"]

        activity["H2O"] = water_activity(row_sum(molality.matrix))
        self._form(solution, "OH-")
        molality["OH-"] = activity["OH-"] / gamma["OH-"]
        self._form(solution, "CO3-2")

    def _speciate(self, solution: WatspecSolution) -> None:
        """Mass action for every species, and then the mass balances (A80-A145)."""
        totals, molality, activity = solution.totals, solution.molality, solution.activity
        self._redox(solution)
        activity["e-"] = antilog(-solution.pe)
        errors = {"H2SiO4-2": activity["H+"]} if self._keeps(quirks.SILICA_BALANCE) else {}
        self._share_out(solution, "H4SiO4", totals["Si"], errors)
        for total in ("B", "Al", "Fe"):
            self._share_out(solution, FREE_SPECIES[total], totals[total])
        self._nitrogen(solution)
        for name in _ION_PAIRS:
            self._form(solution, name)
        np.divide(
            activity.matrix[_COMPUTED], solution.gamma.matrix[_COMPUTED], out=molality.matrix[_COMPUTED]
        )

        for total in KEY_TOTALS:
            free = FREE_SPECIES[total]
            held = weighted_sum(molality, MASS_BALANCES[free])
            if total == "SO4" and not self._keeps(quirks.IMPLIED_SULPHIDE):
                held += np.where(
                    solution.sulphide_is_implied, weighted_sum(molality, MASS_BALANCES["H2S"]), 0
                )
            np.copyto(molality[free], molality[free] * totals[total] / held, where=molality[free] > 0)
        carbonate_alkalinity = totals[ALKALINITY] - weighted_sum(molality, _OTHER_BASES)
        molality["HCO3-"] *= carbonate_alkalinity / weighted_sum(molality, _CARBONATE_BASES)

    def _form(self, solution: WatspecSolution, name: str) -> None:
        solution.activity[name] = activity_product(solution.k[name], solution.activity, self._reactions[name])

    def _per_free_activity(
        self, solution: WatspecSolution, free: str, errors: Mapping[str, Floats] | None = None
    ) -> Floats:
        """The molality of a family for each unit of its free species' activity, which is left at 1.

        `errors` are factors that the listing has in some species' terms by mistake.
        """
        solution.activity[free] = 1
        held = 1 / solution.gamma[free]
        for name in _FAMILIES[free]:
            if name != free:
                self._form(solution, name)
                share = solution.activity[name] / solution.gamma[name]
                held += share * errors[name] if errors and name in errors else share
        return held

    def _share_out(
        self, solution: WatspecSolution, free: str, total: Floats, errors: Mapping[str, Floats] | None = None
    ) -> None:
        _scale_family(solution, free, total / self._per_free_activity(solution, free, errors))

    def _redox(self, solution: WatspecSolution) -> None:
        """pe from oxygen or sulphide, and what pe implies of these and of methane (subroutine PECALC)."""
        activity, log_k, ph = solution.activity, solution.couple_log_k, solution.ph
        option, has_eh = solution.eh_option, solution.has_eh
        log_water, log_sulphate = np.log10(activity["H2O"]), np.log10(activity["SO4-2"])
        stated = antilog(-solution.eh_value) / (solution.water_g_l / 1000)
        h2s = activity["H2S"].copy()
        sulphide_per_h2s = self._per_free_activity(solution, "H2S")

        from_sulphide, from_oxygen = option == EhOption.SULPHIDE, option == EhOption.OXYGEN
        np.copyto(h2s, stated / sulphide_per_h2s, where=from_sulphide)
        np.copyto(activity["O2"], stated * solution.gamma["O2"], where=from_oxygen)
        pe_at_unit_h2s = sulphide_pe(log_k["sulphide"], log_sulphate, ph, log_water)
        pe_at_unit_o2 = oxygen_pe(log_k["oxygen"], 0.0, ph, log_water)
        # H2S takes 8 electrons to form, and O2 gives 4.
        pe = np.where(from_sulphide, pe_at_unit_h2s - np.log10(h2s) / 8, solution.pe)
        pe = solution.pe = np.where(from_oxygen, pe_at_unit_o2 + np.log10(activity["O2"]) / 4, pe)
        log_h2s, log_o2 = 8 * (pe_at_unit_h2s - pe), 4 * (pe - pe_at_unit_o2)

        floor = _SMALLEST_LOG_ACTIVITY if self._keeps(quirks.TRACE_CUTOFF) else -np.inf
        np.copyto(h2s, antilog(log_h2s), where=has_eh & (log_h2s > floor))
        np.copyto(activity["O2"], antilog(log_o2), where=has_eh & ~from_oxygen & (log_o2 > floor))
        if not self._keeps(quirks.IMPLIED_SULPHIDE):
            # The first passes imply far more sulphide than there is sulphur, and would not recover.
            most = np.maximum(solution.totals["SO4"], 0) / sulphide_per_h2s
            np.copyto(h2s, most, where=solution.sulphide_is_implied & (h2s > most))
            excess = np.where(
                solution.sulphide_is_implied & (log_h2s > np.log10(most)), most / antilog(log_h2s), 1
            )
            activity["SO4-2"] *= excess
            solution.molality["SO4-2"] *= excess
        np.copyto(h2s, solution.totals["H2S"] / sulphide_per_h2s, where=solution.totals["H2S"] > 0)
        _scale_family(solution, "H2S", h2s)
        if machine := underflowing_machine():  # the listing divides by H+ last (C21, C22)
            for name, acid in (("HS-", "H2S"), ("S-2", "HS-")):
                activity[name] = machine.underflowed(solution.k[name] * activity[acid]) / activity["H+"]
        solution.log_pch4 = log_methane_atm(log_k["methane"], np.log10(activity["HCO3-"]), ph, pe, log_water)

    def _nitrogen(self, solution: WatspecSolution) -> None:
        """Nitrate and ammonium are not coupled; what each implies is only reported (A118-A124)."""
        activity, gamma, total = solution.activity, solution.gamma, solution.totals["NH4"]
        unchanged = activity["NH4+"].copy()
        self._share_out(solution, "NH4+", total)
        np.copyto(activity["NH4+"], unchanged, where=~(total > 0))
        for name in ("NH3", "NH4SO4-"):
            np.copyto(activity[name], 0, where=~(activity["NH4+"] > 0))
        pe_when_equal = ammonium_pe(
            solution.couple_log_k["ammonium"], 0.0, solution.ph, np.log10(activity["H2O"])
        )
        nitrate_per_ammonium = antilog(8 * (solution.pe - pe_when_equal))
        solution.implied_ammonium = activity["NO3-"] / (nitrate_per_ammonium * gamma["NH4+"])
        solution.implied_nitrate = activity["NH4+"] * nitrate_per_ammonium / gamma["NO3-"]


def _scale_family(solution: WatspecSolution, free: str, free_activity: Floats) -> None:
    for name in _FAMILIES[free]:
        solution.activity[name] *= free_activity
