"""WATSPEC's back-substitution: one pass over a chunk of samples (A58-A146, and subroutine PECALC)."""

from collections.abc import Mapping

import numpy as np

from models.chemistry.mass_action import activity_product
from models.core.names import ALKALINITY
from models.core.quirks import Settings
from models.numerics.arrays import Bools, Floats, antilog, weighted_sum
from models.watspec import quirks
from models.watspec.constants import ALKALINITY_EQ, FREE_SPECIES, HOLDERS, KELVIN, SPECIES
from models.watspec.solution import EhOption, Solution

WATEQ_ION_SIZE_ANGSTROM = 2.5

# These free ions are corrected from pass to pass; the other totals are shared out afresh in each.
KEY_TOTALS = ("Ca", "Mg", "Na", "K", "Cl", "SO4", "Sr", "Ba", "Li")
_FAMILIES = {
    FREE_SPECIES[total]: HOLDERS[FREE_SPECIES[total]] for total in ("Si", "B", "Al", "Fe", "NH4", "H2S")
}
_ION_PAIRS = [
    name
    for name, species in SPECIES.items()
    if species.formed_from
    and name not in ("OH-", "CO3-2")
    and not any(name in family for family in _FAMILIES.values())
]
_CARBON = HOLDERS["HCO3-"]
_CARBONATE_BASES = {name: ALKALINITY_EQ[name] for name in _CARBON}
_OTHER_BASES = {name: eq for name, eq in ALKALINITY_EQ.items() if name not in _CARBON}
_HALF_CHARGE_SQUARED = {name: 0.5 * species.charge**2 for name, species in SPECIES.items()}
_ALL = dict.fromkeys(SPECIES, 1.0)
_COMPUTED = slice(7, len(SPECIES))  # all but the seven major ions of the analysis card


class Iteration:
    """Called once a pass, it returns the samples that stop there."""

    def __init__(self, settings: Settings) -> None:
        self._keeps = settings.keeps
        self.limit = 50 if settings.keeps(quirks.CARBON_ONLY_TEST) else 1000
        self._reactions = {name: species.formed_from for name, species in SPECIES.items()}
        if settings.keeps(quirks.AMMONIUM_SULPHATE):
            self._reactions["NH4SO4-"] = {"NH4+": 1, "SO4-2": -1}
        sizes = {name: species.ion_size_angstrom for name, species in SPECIES.items()}
        if not settings.keeps(quirks.ZERO_ION_SIZE):
            sizes |= dict.fromkeys(("NH4+", "H2BO3-"), WATEQ_ION_SIZE_ANGSTROM)
        # Many species share one activity coefficient. A neutral one has log gamma = 0.1 I.
        parameters = [
            (species.charge**2, sizes[name], species.b_kg_mol) if species.charge else (0, 0, 0.1)
            for name, species in SPECIES.items()
        ]
        kinds = list(dict.fromkeys(parameters))
        self._gamma_kinds = np.array(kinds).T[:, :, None]
        self._kind_of_species = np.array([kinds.index(kind) for kind in parameters])

    def __call__(self, solution: Solution, number: int) -> Bools:
        before = None if self._keeps(quirks.CARBON_ONLY_TEST) else solution.molality.matrix.copy()
        if number > 1:
            self._speciate(solution)
        if number > self.limit:  # the original gives up before it tests its last pass
            return np.zeros_like(solution.runs)
        self._activities(solution)
        carbon = weighted_sum(solution.molality, _CARBON)
        settled: Bools = np.abs((solution.total_carbon - carbon) / carbon) < 1e-6
        solution.total_carbon = carbon
        if before is not None:
            molality = solution.molality.matrix
            settled &= (np.abs(molality - before) <= 1e-10 * np.abs(molality) + 1e-250).all(axis=0)
        return settled | np.isnan(carbon) | ~solution.runs

    def _activities(self, solution: Solution) -> None:
        molality, activity, gamma = solution.molality, solution.activity, solution.gamma
        strength = solution.ionic_strength = weighted_sum(molality, _HALF_CHARGE_SQUARED)
        root = np.sqrt(strength)
        charge_squared, size, b = self._gamma_kinds
        shielding = (
            charge_squared * (solution.debye_huckel_a * root) / (1 + size * (solution.debye_huckel_b * root))
        )
        antilog(b * strength - shielding).take(self._kind_of_species, axis=0, out=gamma.matrix, mode="clip")
        hydrogen = activity["H+"].copy()
        np.multiply(gamma.matrix, molality.matrix, out=activity.matrix[: len(SPECIES)])
        activity["H+"] = hydrogen

        t = solution.temperature_c
        salting = 33.5 - 0.109 * t + 0.0014 * t * t - strength * (1.5 + 0.015 * t - 0.0004 * t * t)
        gamma["H2CO3"] = antilog(strength * salting / (t + KELVIN))
        if not self._keeps(quirks.CARBONIC_ACID):
            activity["H2CO3"] = gamma["H2CO3"] * molality["H2CO3"]

        activity["H2O"] = 1 - 0.017 * weighted_sum(molality, _ALL)
        self._form(solution, "OH-")
        molality["OH-"] = activity["OH-"] / gamma["OH-"]
        self._form(solution, "CO3-2")

    def _speciate(self, solution: Solution) -> None:
        totals, molality, activity = solution.totals, solution.molality, solution.activity
        self._redox(solution)
        activity["e-"] = antilog(-solution.pe)
        slip = {"H2SiO4-2": activity["H+"]} if self._keeps(quirks.SILICA_BALANCE) else {}
        self._share_out(solution, "H4SiO4", totals["Si"], slip)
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
            held = weighted_sum(molality, HOLDERS[free])
            if total == "SO4" and not self._keeps(quirks.IMPLIED_SULPHIDE):
                held += np.where(solution.sulphide_is_implied, weighted_sum(molality, HOLDERS["H2S"]), 0)
            np.copyto(molality[free], molality[free] * totals[total] / held, where=molality[free] > 0)
        carbonate_alkalinity = totals[ALKALINITY] - weighted_sum(molality, _OTHER_BASES)
        molality["HCO3-"] *= carbonate_alkalinity / weighted_sum(molality, _CARBONATE_BASES)

    def _form(self, solution: Solution, name: str) -> None:
        solution.activity[name] = activity_product(solution.k[name], solution.activity, self._reactions[name])

    def _per_free_activity(
        self, solution: Solution, free: str, slip: Mapping[str, Floats] | None = None
    ) -> Floats:
        """The molality of a family for each unit of its free species' activity, which is left at 1."""
        solution.activity[free] = 1
        held = 1 / solution.gamma[free]
        for name in _FAMILIES[free]:
            if name != free:
                self._form(solution, name)
                share = solution.activity[name] / solution.gamma[name]
                held += share * slip[name] if slip and name in slip else share
        return held

    def _share_out(
        self, solution: Solution, free: str, total: Floats, slip: Mapping[str, Floats] | None = None
    ) -> None:
        _scale_family(solution, free, total / self._per_free_activity(solution, free, slip))

    def _redox(self, solution: Solution) -> None:
        activity, log_k, ph = solution.activity, solution.couple_log_k, solution.ph
        option, has_eh = solution.eh_option, solution.has_eh
        log_water, log_sulphate = np.log10(activity["H2O"]), np.log10(activity["SO4-2"])
        stated = antilog(-solution.eh_value) / (solution.water_g_l / 1000)
        h2s = activity["H2S"].copy()
        sulphide_per_h2s = self._per_free_activity(solution, "H2S")

        from_sulphide, from_oxygen = option == EhOption.SULPHIDE, option == EhOption.OXYGEN
        np.copyto(h2s, stated / sulphide_per_h2s, where=from_sulphide)
        np.copyto(activity["O2"], stated * solution.gamma["O2"], where=from_oxygen)
        log_h2s_at_pe_0 = log_k["sulphide"] + log_sulphate - 10 * ph - 4 * log_water
        pe_at_unit_o2 = -log_k["oxygen"] - 0.5 * log_water - ph
        pe = np.where(from_sulphide, (log_h2s_at_pe_0 - np.log10(h2s)) / 8, solution.pe)
        pe = solution.pe = np.where(from_oxygen, pe_at_unit_o2 + 0.25 * np.log10(activity["O2"]), pe)

        floor = -75 if self._keeps(quirks.TRACE_CUTOFF) else -np.inf
        log_h2s, log_o2 = log_h2s_at_pe_0 - 8 * pe, 4 * (pe - pe_at_unit_o2)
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
        solution.minus_log_pch4 = (
            8 * pe + 3 * log_water - log_k["methane"] + 9 * ph - np.log10(activity["HCO3-"])
        )

    def _nitrogen(self, solution: Solution) -> None:
        """Nitrate and ammonium are not coupled; what each would imply for the other is only reported."""
        activity, gamma, total = solution.activity, solution.gamma, solution.totals["NH4"]
        unchanged = activity["NH4+"].copy()
        self._share_out(solution, "NH4+", total)
        np.copyto(activity["NH4+"], unchanged, where=~(total > 0))
        for name in ("NH3", "NH4SO4-"):
            np.copyto(activity[name], 0, where=~(activity["NH4+"] > 0))
        exponent = 10 * solution.ph + 8 * solution.pe + 3 * np.log10(activity["H2O"])
        nitrate_per_ammonium = antilog(exponent - solution.couple_log_k["ammonium"])
        solution.implied_ammonium = activity["NO3-"] / (nitrate_per_ammonium * gamma["NH4+"])
        solution.implied_nitrate = activity["NH4+"] * nitrate_per_ammonium / gamma["NO3-"]


def _scale_family(solution: Solution, free: str, free_activity: Floats) -> None:
    for name in _FAMILIES[free]:
        solution.activity[name] *= free_activity
