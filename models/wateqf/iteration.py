"""WATEQF's continued fractions: one pass over a chunk of samples (subroutine MODEL).

Equation numbers are those of WATEQ's report (Truesdell and Jones, 1974).
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from models.chemistry.activity import ActivityCoefficients, davies_log_gamma, ionic_strength, water_activity
from models.chemistry.mass_action import activity_product, has_settled
from models.chemistry.redox import OXYGEN_MG_MOL, log_methane_atm, oxygen_pe, sulphide_pe
from models.core.names import TOTAL_CARBON
from models.core.quirks import Settings
from models.numerics.arrays import Bools, Floats, antilog, row_sum, weighted_sum
from models.wateqf import quirks
from models.wateqf.analysis import NO_PE
from models.wateqf.constants import (
    FREE_SPECIES,
    WateqfTable,
    carbonic_acid_log_gamma,
    listed_davies_log_gamma,
)
from models.wateqf.options import MEMO, CarbonFlag, PeSource
from models.wateqf.solution import PASSES, TESTED, WateqfSolution

PE_RANGE = 20.0  # beyond it the original skips iron and manganese
_GAS_PE_RANGE = 19.0  # beyond it, the pressures of O2 and CH4
_SMALLEST_LOG_METHANE = -78  # line D3330, which may also be read as -75
_SMALLEST_MANGANATE = 1e-50  # for each unit of the activity of Mn+2
_ELECTRONS_WITHOUT_PE = 1e-30  # their activity (MODEL 90)
_CORRECTED_PASSES = 5000

# The bases that CORALK 0 takes from the alkalinity.
MAJOR_BASES = {"H3SiO4-": 1, "H2SiO4-2": 2, "OH-": 1, "H2BO3-": 1, "PO4-3": 2, "HPO4-2": 1}
MAJOR_BASES |= {"Al(OH)4-": 1, "HS-": 1, "S-2": 2, "LiOH": 1}

# The listing has its own ion sizes for these, and never gives them or carbonate the Davies equation.
_ION_SIZES_ANGSTROM = {"Ca+2": 5.0, "Mg+2": 5.5, "Na+": 4.0, "K+": 3.5, "Cl-": 3.5, "SO4-2": 5.0}
_NEVER_DAVIES = (*_ION_SIZES_ANGSTROM, "HCO3-", "CO3-2")
_MANGANESE_LIGANDS = ("Cl-", "OH-", "F-", "SO4-2", "NO3-", "HCO3-")


class WateqfIteration:
    """Called once a pass, it returns the samples that stop there."""

    def __init__(self, table: WateqfTable, settings: Settings) -> None:
        self._keeps = settings.keeps
        self._settles = not settings.keeps(quirks.CATION_TEST)
        self.limit = _CORRECTED_PASSES if self._settles else PASSES
        self._least_passes = 2 if settings.edition == MEMO else 5  # memo item 11
        self._mass_balances = table.mass_balances
        self._reactions = {name: species.formed_from for name, species in table.species.items()}
        self._has_manganese = "Mn+2" in table.species

        carbon = table.mass_balances["CO3-2"]
        self.carbonate_bases = {name: table.alkalinity_eq.get(name, 0.0) for name in carbon}
        others = {name: eq for name, eq in table.alkalinity_eq.items() if name not in carbon}
        acids = {} if settings.keeps(quirks.ACID_ALKALINITY) else {n: e for n, e in others.items() if e < 0}
        self._major_bases = {**MAJOR_BASES, **acids}
        self._all_bases = {name: eq for name, eq in others.items() if eq > 0} | acids

        self._species = [
            replace(ion, ion_size_angstrom=_ION_SIZES_ANGSTROM[name]) if name in _ION_SIZES_ANGSTROM else ion
            for name, ion in table.species.items()
        ]
        self._coefficients = ActivityCoefficients(self._species)
        self._davies_ions: dict[float, list[str]] = {}  # by their charge
        for ion in self._species:
            if ion.charge and ion.name not in _NEVER_DAVIES:
                self._davies_ions.setdefault(abs(ion.charge), []).append(ion.name)

    def __call__(self, solution: WateqfSolution, number: int) -> Bools:
        before = solution.molality.matrix.copy() if self._settles else None
        activity = dict(solution.activity)  # views of the rows, which are quicker to look up
        self._activity_coefficients(solution)
        self._share_out(solution, activity, "H2S")
        self._redox(solution)
        for total in ("Si", "B", "NH4", "Mg", "Ca", "Na", "K", "Al"):
            self._share_out(solution, activity, total)
        self._iron(solution, activity)
        if self._has_manganese:
            self._manganese(solution, activity)
        _gases(solution)
        for total in ("Li", "Sr", "Ba"):
            self._share_out(solution, activity, total)
        balanced = self._anions(solution, activity, number)

        molality, gamma = solution.molality, solution.gamma
        if self._has_manganese and not self._keeps(quirks.NITRATE_BALANCE):
            self._share_out(solution, activity, "NO3")
        for name in ("NO3-", "Br-"):
            activity[name][:] = molality[name] * gamma[name]
        activity["OH-"][:] = activity["H2O"] * solution.k["OH-"] / activity["H+"]
        for name in ("OH-", "H+"):
            molality[name] = activity[name] / gamma[name]

        if before is None:
            stops = balanced & (self._least_passes <= number < self.limit)  # it gives up before it tests
        else:
            stops = has_settled(molality.matrix, before)
        ends: Bools = stops | np.isnan(solution.ionic_strength + activity["H2O"]) | ~solution.runs
        return ends | (activity["H2O"] <= 0)

    def other_bases(self, solution: WateqfSolution) -> Floats:
        """The alkalinity that is not carbonate, as far as the sample's CORALK counts it."""
        major = weighted_sum(solution.molality, self._major_bases)
        counts_all = solution.carbon_flag == CarbonFlag.ALL_BASES
        if not counts_all.any():
            return major
        return np.where(counts_all, weighted_sum(solution.molality, self._all_bases), major)

    def _activity_coefficients(self, solution: WateqfSolution) -> None:
        gamma, a = solution.gamma, solution.debye_huckel_a
        solution.activity["H2O"] = water_activity(row_sum(solution.molality.matrix))
        strength = solution.ionic_strength = ionic_strength(solution.molality, self._species)
        self._coefficients.debye_huckel(a, solution.debye_huckel_b, strength, gamma.matrix)
        if solution.davies.any():
            davies = listed_davies_log_gamma if self._keeps(quirks.DAVIES) else davies_log_gamma
            for charge, names in self._davies_ions.items():
                rows = [gamma.rows[name] for name in names]
                coefficient = antilog(davies(a, charge, strength))
                gamma.matrix[rows] = np.where(solution.davies, coefficient, gamma.matrix[rows])
        gamma["H2CO3"] = antilog(carbonic_acid_log_gamma(solution.kelvin, strength))

    def _redox(self, solution: WateqfSolution) -> None:
        activity, log_k, ph, other = solution.activity, solution.couple_log_k, solution.ph, solution.other_pe
        log_water = np.log10(activity["H2O"])
        log_oxygen = np.log10(solution.oxygen_mg_l / OXYGEN_MG_MOL)
        for name, couple in (("oxygen", "oxygen"), ("sato", "Sato")):
            from_oxygen = oxygen_pe(log_k[couple], log_oxygen, ph, log_water)
            np.copyto(other[name], from_oxygen, where=solution.oxygen_mg_l > 0)
        ratio = activity["SO4-2"] / activity["H2S"]
        has_couple = activity["SO4-2"] * activity["H2S"] > 0
        sulphide = sulphide_pe(log_k["sulphide"], np.log10(ratio), ph, log_water)
        np.copyto(other["sulphide"], sulphide, where=has_couple)
        source, pe = solution.pe_source, solution.pe
        np.copyto(pe, other["oxygen"], where=(source == PeSource.OXYGEN) & (solution.oxygen_mg_l > 0))
        np.copyto(pe, other["sato"], where=(source == PeSource.SATO) & (solution.oxygen_mg_l > 0))
        np.copyto(pe, sulphide, where=(source == PeSource.SULPHIDE) & has_couple)
        # With electrons in endless supply nothing is oxidised.
        without_pe = _ELECTRONS_WITHOUT_PE if self._keeps(quirks.IRON_WITHOUT_PE) else np.inf
        activity["e-"] = np.where(pe >= NO_PE, without_pe, antilog(-pe))

    def _shares(
        self, solution: WateqfSolution, activity: Mapping[str, Floats], free: str
    ) -> dict[str, Floats]:
        """The molality of each species in a mass balance, for each unit of the free one's activity."""
        formed = {**activity, free: np.ones_like(solution.ph)}
        shares = {}
        for name, count in self._mass_balances[free].items():
            if name != free:
                formed[name] = activity_product(solution.k[name], formed, self._reactions[name])
            share = formed[name] / solution.gamma[name]
            shares[name] = activity_product(share, activity, {free: count - 1}) if count > 1 else share
        return shares

    def _share_out(self, solution: WateqfSolution, activity: Mapping[str, Floats], total: str) -> None:
        """Solve a total's mass balance for its free species, as in equation 21."""
        free = FREE_SPECIES[total]
        shares = self._shares(solution, activity, free)
        _fill(solution, shares, solution.totals[total] / weighted_sum(shares, self._mass_balances[free]))

    def _iron(self, solution: WateqfSolution, activity: Mapping[str, Floats]) -> None:
        total, shares = solution.totals["Fe"], self._shares(solution, activity, "Fe+2")
        formed = (total > 0) & ((np.abs(solution.pe) < PE_RANGE) | (not self._keeps(quirks.IRON_WITHOUT_PE)))
        shares |= {name: np.where(formed, share, 0.0) for name, share in shares.items() if name != "Fe+2"}
        _fill(solution, shares, total / weighted_sum(shares, self._mass_balances["Fe+2"]))

    def _manganese(self, solution: WateqfSolution, activity: Mapping[str, Floats]) -> None:
        # Unlike the other cations, it sees its ligands with this pass's activity coefficients.
        fresh = {name: solution.molality[name] * solution.gamma[name] for name in _MANGANESE_LIGANDS}
        fresh["e-"] = np.where(solution.pe >= NO_PE, np.inf, activity["e-"])
        shares = self._shares(solution, {**activity, **fresh}, "Mn+2")
        for name in ("MnO4-", "MnO4-2"):
            shares[name] = np.where(shares[name] < _SMALLEST_MANGANATE, 0.0, shares[name])
        if not self._keeps(quirks.DOUBLE_HYDROXIDE):
            shares["HMnO2-"] = np.zeros_like(solution.ph)
        total = solution.totals["Mn"]
        formed = (total > 0) & ((np.abs(solution.pe) < PE_RANGE) | (not self._keeps(quirks.LOST_MANGANESE)))
        free_activity = total / weighted_sum(shares, self._mass_balances["Mn+2"])
        shares = {name: np.where(formed, share, 0.0) for name, share in shares.items()}
        _fill(solution, shares, np.where(formed, free_activity, 0.0))

    def _anions(self, solution: WateqfSolution, activity: Mapping[str, Floats], number: int) -> Bools:
        """Balance the tested totals, and return the samples in which all pass the test."""
        is_total, given = solution.carbon_flag == CarbonFlag.TOTAL, solution.totals[TOTAL_CARBON]
        is_corrected = is_total | (solution.carbon_flag == CarbonFlag.CARBONATE) | (given <= 0)
        carbon = np.where(is_corrected, given, given - self.other_bases(solution))
        np.copyto(solution.carbon, carbon, where=~np.isnan(carbon))  # kept, to explain a divergence
        if self._settles:  # an early pass can overshoot, and negative carbon would never recover
            carbon = np.maximum(carbon, 0)

        def held(total: str, amounts: Mapping[str, Floats]) -> Floats:
            if total != TOTAL_CARBON:
                return weighted_sum(amounts, self._mass_balances[FREE_SPECIES[total]])
            carbon = weighted_sum(amounts, self._mass_balances["CO3-2"])
            return np.where(is_total, carbon, weighted_sum(amounts, self.carbonate_bases))

        balanced = np.ones_like(solution.runs)
        for row, total in enumerate(TESTED):
            free, present = FREE_SPECIES.get(total, "CO3-2"), solution.totals[total] > 0
            target = carbon if total == TOTAL_CARBON else solution.totals[total]
            found = None if self._keeps(quirks.ANION_TEST) else held(total, solution.molality)
            shares = self._shares(solution, activity, free)
            free_activity = target / held(total, shares)
            if total == "F" and number > PASSES:
                # Half steps, since with AlF3 and AlF4- full ones can swing for ever.
                free_activity = np.sqrt(free_activity * activity[free])
            _fill(solution, shares, free_activity, present)
            found = np.where(present, held(total, solution.molality) if found is None else found, 0.0)
            solution.residuals[min(number - 1, PASSES), row] = found - target
            misses = np.abs(found - target) > solution.tolerances[row] * target
            balanced &= ~misses | (found == 0) | (target <= 0)
        return balanced


def _fill(
    solution: WateqfSolution, shares: Mapping[str, Floats], free_activity: Floats, where: Bools | bool = True
) -> None:
    for name, share in shares.items():
        molality = np.multiply(share, free_activity, out=solution.molality[name], where=where)
        np.multiply(molality, solution.gamma[name], out=solution.activity[name], where=where)


def _gases(solution: WateqfSolution) -> None:
    """The pressures that pe implies (equations 49 and 50)."""
    log_k, ph, pe, bicarbonate = solution.couple_log_k, solution.ph, solution.pe, solution.activity["HCO3-"]
    log_water, in_range = np.log10(solution.activity["H2O"]), np.abs(pe) < _GAS_PE_RANGE
    log_oxygen = 4 * (pe - oxygen_pe(log_k["O2(g)"], 0.0, ph, log_water))  # O2 gives 4 electrons
    np.copyto(solution.pressures_atm["O2"], antilog(log_oxygen), where=in_range)
    log_methane = log_methane_atm(log_k["methane"], np.log10(bicarbonate), ph, pe, log_water)
    has_methane = in_range & (log_methane >= _SMALLEST_LOG_METHANE)
    np.copyto(solution.pressures_atm["CH4"], antilog(log_methane), where=has_methane)
