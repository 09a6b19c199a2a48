"""ARCHEM's iteration on free sulphate: one pass over a chunk of samples (364-501)."""

from collections.abc import Mapping

import numpy as np

from models.archem import quirks
from models.archem.constants import ALUMINIUM, COMPLEXES, REACTIONS, SPECIES, debye_huckel_gamma
from models.archem.solution import ArchemSolution
from models.chemistry.mass_action import activity_product, has_settled
from models.core.names import ALKALINITY
from models.core.quirks import Settings
from models.numerics.arrays import Bools, Floats, weighted_sum
from models.numerics.machines import Machine, underflowing_machine

MAX_PASSES = 1000  # the original has no limit
_SULPHATE_TOLERANCE = 0.001  # of the difference over the sum (457)
_SMALLEST_SINGLE = float(np.finfo(np.float32).tiny)

# An aluminium complex takes the mean activity coefficient of these ions, by its charge (398-400).
_ALIKE = {
    1: ("H+", "Na+", "K+", "NH4+", "Cl-", "F-", "Br-", "NO3-"),
    2: ("Ca+2", "Mg+2", "SO4-2", "Mn+2"),
    3: ("PO4-3", "Al+3"),
}
_FLUORIDES = {name: count for name, count in COMPLEXES["F-"].items() if name in ALUMINIUM}

# The acid that each aluminium species stands for in the alkalinity, counted from Al(OH)3 (equation 6).
ALUMINIUM_ACIDITY = {name: 3 + REACTIONS.get(name, {}).get("H+", 0) for name in ALUMINIUM}
HYDROXIDES = tuple(name for name in ALUMINIUM if name == "Al+3" or "H+" in REACTIONS[name])


class ArchemIteration:
    """Called once a pass, it returns the samples that stop there."""

    def __init__(self, settings: Settings) -> None:
        self._keeps = settings.keeps
        self._settings = settings
        sizes = {name: ion.ion_size_angstrom for name, ion in SPECIES.items() if ion.ion_size_angstrom}
        if not settings.keeps(quirks.FERRIC_GAMMA):
            sizes["Fe+3"] = sizes["Al+3"]
        # Many ions share one activity coefficient.
        self._ions_by_charge_and_size: dict[tuple[float, float], list[str]] = {}
        for name, size in sizes.items():
            self._ions_by_charge_and_size.setdefault((abs(SPECIES[name].charge), size), []).append(name)

    def __call__(self, solution: ArchemSolution, number: int) -> Bools:
        molarity, total = solution.molarity, solution.totals["SO4"]
        settles_all = not (self._keeps(quirks.SULPHATE_ONLY_TEST) and self._keeps(quirks.NO_SULPHATE))
        before = molarity.matrix.copy() if settles_all else None
        watched = {name: molarity[name].copy() for name in ("HCO3-", "F-")}
        if number > 1:
            self._update(solution)
        self._speciate(solution)
        solution.ionic_strength = ionic_strength(solution, self._settings)
        solution.last_change = np.fmax(*(np.abs(old / molarity[name] - 1) for name, old in watched.items()))

        free, lacks_sulphate = molarity["SO4-2"], total <= 0
        left = np.where(lacks_sulphate, total, total - weighted_sum(molarity, COMPLEXES["SO4-2"]))
        is_spent = free >= total
        stops: Bools = is_spent | (np.abs((left - free) / (left + free)) <= _SULPHATE_TOLERANCE)
        if before is not None:
            settled = has_settled(molarity.matrix, before)
            tests_all = np.where(
                lacks_sulphate,
                not self._keeps(quirks.NO_SULPHATE),
                not self._keeps(quirks.SULPHATE_ONLY_TEST),
            )
            stops, is_spent = np.where(tests_all, settled, stops), is_spent & ~tests_all
        np.copyto(solution.sulphate_left, left, where=~is_spent)
        return stops | ~np.isfinite(solution.ionic_strength)

    def _update(self, solution: ArchemSolution) -> None:
        """Half a step in sulphate, the coefficients of equation 13, and bicarbonate (460-500)."""
        molarity, gamma = solution.molarity, solution.gamma
        molarity["SO4-2"] += (solution.sulphate_left - molarity["SO4-2"]) / 2
        root = solution.root_strength = np.sqrt(solution.ionic_strength)
        for (charge, size), names in self._ions_by_charge_and_size.items():
            coefficient = debye_huckel_gamma(
                solution.debye_huckel_a, solution.debye_huckel_b, charge, size, root
            )
            for name in names:
                gamma[name] = coefficient
        means = {
            charge: weighted_sum(gamma, dict.fromkeys(ions, 1)) / len(ions) for charge, ions in _ALIKE.items()
        }
        for name in COMPLEXES["Al+3"]:
            gamma[name] = means.get(abs(int(SPECIES[name].charge)), 1)

        alkalinity = carbonate_alkalinity(solution, ALUMINIUM)
        if self._keeps(quirks.CARBONATE_UPDATE):
            molarity["HCO3-"] = alkalinity - 2 * molarity["CO3-2"]
        else:
            molarity["HCO3-"] = alkalinity / (1 + 2 * _carbonate_per_bicarbonate(solution))
        # The new coefficient of H+ meets its old concentration here.
        hydrogen = gamma["H+"] * molarity["H+"]
        molarity["H2CO3"] = solution.k["H2CO3"] * hydrogen * gamma["HCO3-"] * molarity["HCO3-"]

    def _speciate(self, solution: ArchemSolution) -> None:
        """Water, carbonate, and the pairs of Ca and Mg (equations 14-16, 364-395)."""
        molarity, gamma, totals = solution.molarity, solution.gamma, solution.totals
        molarity["H+"] = solution.hydrogen_activity / gamma["H+"]
        molarity["OH-"] = solution.k["OH-"] / (solution.hydrogen_activity * gamma["OH-"])
        molarity["CO3-2"] = molarity["HCO3-"] * _carbonate_per_bicarbonate(solution)
        for total, free in (("Ca", "Ca+2"), ("Mg", "Mg+2")):
            shares = per_free_activity(solution, free, solution.k)
            activity = totals[total] / weighted_sum(shares, dict.fromkeys(shares, 1))
            for name, share in shares.items():
                molarity[name] = activity * share
        if not self._keeps(quirks.ELECTRODE_FLUORIDE):
            np.copyto(molarity["F-"], totals["F"] / gamma["F-"], where=~solution.fluoride_is_total)
        if solution.speciates.any():
            self._aluminium(solution)

    def _aluminium(self, solution: ArchemSolution) -> None:
        """The complexes of aluminium, and the fluoride that they leave (equation 8, 401-430)."""
        molarity, gamma, k, speciates = solution.molarity, solution.gamma, solution.k, solution.speciates
        shares_fluoride = speciates & solution.fluoride_is_total
        inorganic = solution.totals["Al"] - solution.organic_aluminium
        acid_per_free = k["HF"] * solution.hydrogen_activity * gamma["F-"]
        if not self._keeps(quirks.FLUORIDE_BALANCE) and shares_fluoride.any():
            balanced = self._balanced_fluoride(solution, inorganic, acid_per_free)
            np.copyto(molarity["F-"], balanced, where=shares_fluoride)

        shares = per_free_activity(solution, "Al+3", k)
        activity = inorganic / self._aluminium_per_activity(solution, shares)
        np.copyto(solution.aluminium_activity, activity, where=speciates)
        for name, share in shares.items():
            np.copyto(molarity[name], activity * share, where=speciates)
        if machine := underflowing_machine():
            _underflow_fluorides(solution, machine)
        elif self._keeps(quirks.HEXAFLUORIDE_UNDERFLOW):
            underflows = np.abs(molarity["F-"]) < _SMALLEST_SINGLE ** (1 / 6)
            np.copyto(molarity["AlF6-3"], 0, where=speciates & underflows)

        np.copyto(molarity["HF"], acid_per_free * molarity["F-"], where=shares_fluoride)
        if self._keeps(quirks.FLUORIDE_BALANCE):
            held_per_free = 1 + activity * gamma["F-"] * k["AlF+2"] / gamma["AlF+2"] + acid_per_free
            np.copyto(molarity["F-"], solution.totals["F"] / held_per_free, where=shares_fluoride)

    def _aluminium_per_activity(self, solution: ArchemSolution, shares: Mapping[str, Floats]) -> Floats:
        if self._keeps(quirks.ALUMINATE_BALANCE):
            shares = {**shares, "Al(OH)4-": shares["Al(OH)4-"] * solution.gamma["H+"]}
        return weighted_sum(shares, dict.fromkeys(shares, 1))

    def _balanced_fluoride(
        self, solution: ArchemSolution, inorganic: Floats, acid_per_free: Floats
    ) -> Floats:
        """By bisection and then Newton's method: substitution crawls where F and Al nearly match."""
        gamma, total = solution.gamma, solution.totals["F"]
        shares = per_free_activity(solution, "Al+3", solution.k)
        others = self._aluminium_per_activity(
            solution, {name: share for name, share in shares.items() if name not in _FLUORIDES}
        )
        terms = [
            np.outer((1, n, n * n), solution.k[name] / gamma[name])
            for name, n in reversed(_FLUORIDES.items())
        ]

        def excess(free: Floats) -> tuple[Floats, Floats]:
            """The fluoride held beyond the total, and its derivative by ln(free)."""
            activity = free * gamma["F-"]
            moments = np.zeros((3, len(free)))
            for term in terms:
                moments = (moments + term) * activity
            mean, mean_square = moments[1:] / (others + moments[0])
            unbound = free * (1 + acid_per_free)
            return unbound + inorganic * mean - total, unbound + inorganic * (mean_square - mean * mean)

        step = 15.0  # decades
        free = total * 10**-step
        for _ in range(14):
            step /= 2
            free = free * np.where(excess(free)[0] > 0, 10**-step, 10**step)
        for _ in range(3):
            free = free * np.exp(-np.clip(np.divide(*excess(free)), -0.01, 0.01))
        return np.where(total > 0, free, total)


def _underflow_fluorides(solution: ArchemSolution, machine: Machine) -> None:
    """The listing multiplies by the constant last (413-418), so a product can underflow on the way."""
    factors = solution.molarity["F-"], solution.gamma["F-"]
    for name, count in _FLUORIDES.items():
        product = solution.aluminium_activity
        for factor in factors:
            for step in [machine.underflowed(factor**6)] if count == 6 else [factor] * int(count):
                product = machine.underflowed(product * step)
        complexed = product * solution.k[name] / solution.gamma[name]
        np.copyto(solution.molarity[name], complexed, where=solution.speciates)


def per_free_activity(solution: ArchemSolution, free: str, k: Mapping[str, Floats]) -> dict[str, Floats]:
    """The molarity of a metal's ion and complexes, for each unit of the ion's activity."""
    molarity, gamma = solution.molarity, solution.gamma
    ligands = {part for name in COMPLEXES[free] for part in REACTIONS[name]} - {free, "H+"}
    activity = {name: gamma[name] * molarity[name] for name in ligands} | {"H+": solution.hydrogen_activity}
    shares = {free: 1 / gamma[free]}
    for name in COMPLEXES[free]:
        powers = {part: count for part, count in REACTIONS[name].items() if part != free}
        shares[name] = activity_product(1 / gamma[name], activity, powers) * k[name]
    return shares


def _carbonate_per_bicarbonate(solution: ArchemSolution) -> Floats:
    gamma = solution.gamma
    return solution.k["CO3-2"] * gamma["HCO3-"] / (solution.hydrogen_activity * gamma["CO3-2"])


def carbonate_alkalinity(solution: ArchemSolution, aluminium_species: tuple[str, ...]) -> Floats:
    """What the other acids and bases leave of the alkalinity (equation 6, 493-499)."""
    molarity, totals = solution.molarity, solution.totals
    speciated = weighted_sum(molarity, {name: ALUMINIUM_ACIDITY[name] for name in aluminium_species})
    aluminium = np.where(solution.lumps_aluminium, 3 * totals["Al"], speciated)
    bases = solution.organic_anion + 3 * totals["PO4"] + molarity["OH-"]
    return totals[ALKALINITY] + molarity["H+"] - bases + aluminium


def ionic_strength(solution: ArchemSolution, settings: Settings) -> Floats:
    """Equation 12, with the listing's own weights for iron and aluminium (437-450)."""
    weights = {name: 0.5 * species.charge**2 for name, species in SPECIES.items()}
    if settings.keeps(quirks.IRON_STRENGTH):
        weights |= {name: 2 * weights[name] for name in ("Fe+2", "Fe+3")}
    aluminium = {name: weights.pop(name) for name in ALUMINIUM}
    if settings.keeps(quirks.ALUMINIUM_STRENGTH):
        aluminium = {name: weight * (0.1 if name == "Al+3" else 2) for name, weight in aluminium.items()}
    lumped, speciated = aluminium["Al+3"] * solution.totals["Al"], weighted_sum(solution.molarity, aluminium)
    others = weighted_sum(solution.molarity, weights) + 0.5 * solution.organic_anion
    return others + np.where(solution.lumps_aluminium, lumped, speciated)
