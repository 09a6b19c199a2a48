"""What WATEQF reports of a solution beside its species (subroutine PRINT), and the echo of its input."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from models.core.quirks import Settings
from models.numerics.arrays import Bools, Floats, antilog, carry_forward, row_sum, weighted_sum
from models.wateqf import quirks
from models.wateqf.analysis import NO_PE, Analyses
from models.wateqf.constants import Table
from models.wateqf.iteration import Iteration
from models.wateqf.minerals import listed_rows
from models.wateqf.options import CARBON, TOTALS, WATEQ
from models.wateqf.solution import Solution

# Species numbers in the order of the page (LIST4). WATEQ's Na2SO4 has slot 97, which WATEQF leaves empty.
_ORDER = (
    *(1, 2, 3, 4, 64, 5, 6, 7, 18, 86, 27, 62, 98, 19, 23, 22, 21, 20, 29, 32, 30, 31, 49, 44, 97, 43, 42),
    *(94, 46, 95, 63, 96, 93, 24, 25, 26, 14, 67, 68, 8, 9, 10, 11, 12, 77, 78, 79, 80, 13, 100, 65, 99, 15),
    *(16, 28, 33, 34, 101, 102, 106, 107, 111, 109, 110, 103, 104, 105, 108, 112, 113, 115, *range(51, 61)),
    *(45, 47, 48, 40, 73, 41, 75, 74, 76, 61, 50, 36, 37, 85, 38, 39, 92, 81, 82, 83, 88, 89, 90, 91),
)
_SMALLEST_PRINTED, _SMALLEST_IN_RATIOS = 1e-70, 1e-30
_CATIONS = {"Ca": "Ca+2", "Mg": "Mg+2", "Na": "Na+", "K": "K+", "Al": "Al+3", "Fe": "Fe+2"}
_DIVISORS = _CATIONS | {"SO4": "SO4-2", "HCO3": "HCO3-"}


@dataclass
class Memory:
    """What one sample leaves to the next."""

    is_first: bool = True
    pe: float = 0.0
    tolerances: Sequence[float] = ()
    logarithms: dict[str, float] = field(default_factory=dict)

    def stale(self, name: str, values: Floats, is_set: Bools) -> Floats:
        values = carry_forward(values, is_set, self.logarithms.get(name, 0.0))
        self.logarithms[name] = values[-1]
        return values


def summary(
    solution: Solution, analyses: Analyses, table: Table, iteration: Iteration, settings: Settings
) -> dict[str, Floats]:
    molality, activity, t = solution.molality, solution.activity, solution.kelvin
    charges = np.array([species.charge for species in table.species.values()])[:, None]
    cations, anions = (row_sum(np.maximum(sign * charges, 0) * molality.matrix) for sign in (1, -1))
    carbon = table.holders["CO3-2"] | ({"CaF+": 1} if settings.keeps(quirks.CALCIUM_FLUORIDE) else {})
    carbonate_alkalinity = weighted_sum(molality, iteration.carbonate_bases)
    log_acid = _log(activity["H2CO3"])
    if settings.edition == WATEQ:
        log_pco2 = log_acid - solution.couple_log_k["CO2(g)"] - np.log10(activity["H2O"])
    else:
        log_pco2 = log_acid - 2385.73 / t - 1.5264e-2 * t + 14.0184
    values = {
        "density_g_cm3": analyses.density_g_cm3,
        "dissolved_solids_g_l": row_sum(analyses.mg_l) / 1000,
        "water_activity": activity["H2O"],
        "total_carbon_mol_kg": weighted_sum(molality, carbon),
        "total_alkalinity_eq_kg": carbonate_alkalinity + iteration.other_bases(solution),
        "carbonate_alkalinity_eq_kg": carbonate_alkalinity,
        "log_pco2": log_pco2,
        "log_po2": _log(solution.pressures_atm["O2"]),
        "log_pch4": _log(solution.pressures_atm["CH4"]),
        "cations_epm": cations * analyses.epm_per_eq_kg,
        "anions_epm": anions * analyses.epm_per_eq_kg,
        "cation_excess_eq_kg": cations - anions,
        "charge_balance_percent": 100 * (cations - anions) / (cations + anions),
    }
    other_pe = {"eh": analyses.pe_from_eh, **solution.other_pe}
    values |= {f"pe_from_{source}": np.where(pe == NO_PE, np.nan, pe) for source, pe in other_pe.items()}
    if settings.edition == WATEQ:
        ratio = _log(activity["NO3-"]) - _log(activity["NH4+"]) - 3 * np.log10(activity["H2O"])
        values["pe_from_nitrogen"] = (solution.couple_log_k["ammonium"] + ratio - 10 * solution.ph) / 8
    return values


def _log(values: Floats) -> Floats:
    return np.log10(np.where(values > 0, values, np.nan))


def printed_summary(
    values: dict[str, Floats], solution: Solution, shown: Bools, memory: Memory, settings: Settings
) -> dict[str, Floats]:
    """The summary with the page's units, and its numbers for what is unknown."""
    log_pco2 = values["log_pco2"]
    printed = values | {
        "pco2_atm": np.where(np.isnan(log_pco2), 0.0, antilog(log_pco2)),
        "po2_atm": solution.pressures_atm["O2"],
        "pch4_atm": solution.pressures_atm["CH4"],
        "dissolved_solids_mg_l": 1000 * values["dissolved_solids_g_l"],
    }
    for name in ("cation_excess", "total_alkalinity", "carbonate_alkalinity"):
        printed[f"{name}_meq_kg"] = 1000 * values[f"{name}_eq_kg"]
    printed |= {key: np.where(np.isnan(pe), NO_PE, pe) for key, pe in values.items() if key.startswith("pe_")}
    if settings.keeps(quirks.STALE_LOGARITHMS):
        printed["log_pco2"] = memory.stale("CO2(g)", log_pco2, shown & ~np.isnan(log_pco2))
    return printed


def printed_input(analyses: Analyses, table: Table) -> dict[str, Any]:
    """Samples by totals. The original does not echo H2CO3."""
    rows = {
        name: number - 1
        for name, (number, _) in TOTALS.items()
        if name not in (*CARBON[1:], "H2CO3") and number <= len(table.slots)
    }
    slots, molality = [table.slots[row] for row in rows.values()], analyses.molality[list(rows.values())].T
    return {
        "names": list(rows),
        "label": np.array([slot.label for slot in slots]),
        "charge": np.array([slot.charge for slot in slots]),
        "molality": molality,
        "log_molality": np.log10(molality),
        "mg_l": analyses.mg_l[list(rows.values())].T,
        "shown": molality > 0,
    }


def printed_species(solution: Solution, analyses: Analyses, table: Table) -> dict[str, Any]:
    """Samples by species."""
    by_number = {species.number: species for species in table.species.values()}
    species = [by_number[number] for number in _ORDER if number in by_number]
    rows = [solution.molality.rows[one.name] for one in species]
    numbers = np.array([one.number for one in species])
    values = {key: getattr(solution, key).matrix[rows].T for key in ("molality", "activity", "gamma")}
    values |= {f"log_{key}": np.log10(value) for key, value in values.items()}
    weights = np.array(table.weights_g_mol)[numbers - 1]
    listed = listed_rows(numbers, [controls.listed_species for controls in analyses.controls])
    return values | {
        "names": [one.name for one in species],
        "number": numbers,
        "label": np.array([one.label for one in species]),
        "charge": np.array([one.charge for one in species]),
        "ppm": values["molality"] * 1000 * weights * analyses.water_fraction[:, None],
        "shown": listed.T & (values["molality"] >= _SMALLEST_PRINTED),
    }


def printed_ratios(
    solution: Solution, analyses: Analyses, table: Table, shown: Bools, memory: Memory, settings: Settings
) -> dict[str, Floats]:
    ratios: dict[str, Floats] = {}
    analysed = {name: analyses.molality[one.number - 1] for name, one in table.species.items()}
    for kind, molality in (("analytical", analysed), ("computed", solution.molality)):
        amount = {name: np.maximum(molality[ion], _SMALLEST_IN_RATIOS) for name, ion in _DIVISORS.items()}
        ratios |= {f"{kind} Cl/{name}": molality["Cl-"] / divisor for name, divisor in amount.items()}
        ratios |= {f"{kind} {a}/{b}": amount[a] / amount[b] for a, b in (("Ca", "Mg"), ("Na", "K"))}
    logs = {}
    for name, ion in _CATIONS.items():
        log = np.log10(solution.activity[ion])
        if settings.keeps(quirks.STALE_LOGARITHMS):
            logs[name] = memory.stale(ion, log, shown & (solution.molality[ion] >= _SMALLEST_PRINTED))
        else:
            logs[name] = np.where(solution.molality[ion] < _SMALLEST_IN_RATIOS, -30.0, log)
        ratios[f"log {name}/H"] = logs[name] + solution.ph * table.species[ion].charge
    return ratios | {"log Ca/Mg": logs["Ca"] - logs["Mg"], "log Na/K": logs["Na"] - logs["K"]}


def printed_table(table: Table) -> dict[str, Any]:
    """The data as the first sample prints them, before any card has changed them."""
    reactions = table.reactions
    expressions = [(one, one.constant.analytic) for one in reactions if one.constant.analytic]
    return {
        "reactions": {
            "number": [one.number for one in reactions],
            "label": [one.label for one in reactions],
            "enthalpy_kcal": [one.constant.enthalpy_kcal for one in reactions],
            "log_k_25c": [one.constant.log_k_25c for one in reactions],
            "mark": ["*" if one.constant.analytic else " " for one in reactions],
        },
        "species": {
            "species_label": [slot.label for slot in table.slots],
            "charge": [slot.charge for slot in table.slots],
            "ion_size_angstrom": [slot.ion_size_angstrom for slot in table.slots],
            "weight_g_mol": list(table.weights_g_mol),
        },
        "expressions": {
            "number": [one.number for one, _ in expressions],
            "label": [one.label for one, _ in expressions],
            **{
                key: [terms[n] for _, terms in expressions]
                for key, n in zip("abcde", (0, 1, 2, 5, 4), strict=True)
            },
        },
    }
