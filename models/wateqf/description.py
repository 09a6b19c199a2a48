"""What WATEQF reports of a solution beside its species (subroutine PRINT), and the echo of its input."""

import numpy as np

from models.chemistry.mass_action import charge_balance_percent, log_of_positive
from models.chemistry.redox import ammonium_pe
from models.core.memory import Memory
from models.core.quirks import Settings
from models.numerics.arrays import Bools, Floats, antilog, row_sum, weighted_sum
from models.wateqf import quirks
from models.wateqf.analysis import NO_PE, WateqfInput
from models.wateqf.constants import SMALLEST_IN_RATIOS, SMALLEST_PRINTED, WateqfTable, log_carbon_dioxide_atm
from models.wateqf.iteration import WateqfIteration
from models.wateqf.minerals import listed_rows
from models.wateqf.options import CARBON, TOTALS, WATEQ
from models.wateqf.results import PrintedTable, WateqfSummary
from models.wateqf.solution import WateqfSolution

# Species numbers in the order of the page (LIST4). WATEQ's Na2SO4 has slot 97, which WATEQF leaves empty.
_ORDER = (
    *(1, 2, 3, 4, 64, 5, 6, 7, 18, 86, 27, 62, 98, 19, 23, 22, 21, 20, 29, 32, 30, 31, 49, 44, 97, 43, 42),
    *(94, 46, 95, 63, 96, 93, 24, 25, 26, 14, 67, 68, 8, 9, 10, 11, 12, 77, 78, 79, 80, 13, 100, 65, 99, 15),
    *(16, 28, 33, 34, 101, 102, 106, 107, 111, 109, 110, 103, 104, 105, 108, 112, 113, 115, *range(51, 61)),
    *(45, 47, 48, 40, 73, 41, 75, 74, 76, 61, 50, 36, 37, 85, 38, 39, 92, 81, 82, 83, 88, 89, 90, 91),
)
_CATIONS = {"Ca": "Ca+2", "Mg": "Mg+2", "Na": "Na+", "K": "K+", "Al": "Al+3", "Fe": "Fe+2"}
_DIVISORS = _CATIONS | {"SO4": "SO4-2", "HCO3": "HCO3-"}


def summary(
    solution: WateqfSolution,
    analyses: WateqfInput,
    table: WateqfTable,
    iteration: WateqfIteration,
    settings: Settings,
) -> WateqfSummary:
    molality, activity, log_k = solution.molality, solution.activity, solution.couple_log_k
    charges = np.array([species.charge for species in table.species.values()])[:, None]
    cations, anions = (row_sum(np.maximum(sign * charges, 0) * molality.matrix) for sign in (1, -1))
    carbon = table.mass_balances["CO3-2"] | ({"CaF+": 1} if settings.keeps(quirks.CALCIUM_FLUORIDE) else {})
    carbonate_alkalinity = weighted_sum(molality, iteration.carbonate_bases)
    log_acid, log_water = log_of_positive(activity["H2CO3"]), np.log10(activity["H2O"])
    if settings.edition == WATEQ:
        log_pco2 = log_acid - log_k["CO2(g)"] - log_water
    else:
        log_pco2 = log_carbon_dioxide_atm(log_acid, solution.kelvin)
    values: WateqfSummary = {
        "density_g_cm3": analyses.density_g_cm3,
        "dissolved_solids_g_l": row_sum(analyses.mg_l) / 1000,
        "water_activity": activity["H2O"],
        "total_carbon_mol_kg": weighted_sum(molality, carbon),
        "total_alkalinity_eq_kg": carbonate_alkalinity + iteration.other_bases(solution),
        "carbonate_alkalinity_eq_kg": carbonate_alkalinity,
        "log_pco2": log_pco2,
        "log_po2": log_of_positive(solution.pressures_atm["O2"]),
        "log_pch4": log_of_positive(solution.pressures_atm["CH4"]),
        "cations_epm": cations * analyses.epm_per_eq_kg,
        "anions_epm": anions * analyses.epm_per_eq_kg,
        "cation_excess_eq_kg": cations - anions,
        "charge_balance_percent": charge_balance_percent(cations, anions),
        "pe_from_eh": _known(analyses.pe_from_eh),
        "pe_from_oxygen": _known(solution.other_pe["oxygen"]),
        "pe_from_sato": _known(solution.other_pe["sato"]),
        "pe_from_sulphide": _known(solution.other_pe["sulphide"]),
    }
    if settings.edition == WATEQ:
        log_ratio = log_of_positive(activity["NO3-"]) - log_of_positive(activity["NH4+"])
        values["pe_from_nitrogen"] = ammonium_pe(log_k["ammonium"], log_ratio, solution.ph, log_water)
    return values


def _known(pe: Floats) -> Floats:
    return np.where(pe == NO_PE, np.nan, pe)


def printed_summary(
    values: WateqfSummary,
    solution: WateqfSolution,
    analyses: WateqfInput,
    shown: Bools,
    memory: Memory,
    settings: Settings,
) -> dict[str, Floats]:
    """What the page has otherwise than the summary: its units, and its numbers for what is unknown."""
    log_pco2 = values["log_pco2"]
    printed = {
        "pco2_atm": np.where(np.isnan(log_pco2), 0.0, antilog(log_pco2)),
        "po2_atm": solution.pressures_atm["O2"],
        "pch4_atm": solution.pressures_atm["CH4"],
        "dissolved_solids_mg_l": 1000 * values["dissolved_solids_g_l"],
        "cation_excess_meq_kg": 1000 * values["cation_excess_eq_kg"],
        "total_alkalinity_meq_kg": 1000 * values["total_alkalinity_eq_kg"],
        "carbonate_alkalinity_meq_kg": 1000 * values["carbonate_alkalinity_eq_kg"],
        "ionic_strength": solution.ionic_strength,
        "pe": solution.pe,
        "equivalent_eh_v": solution.pe * analyses.nernst_v,
    }
    others = {
        "eh": analyses.pe_from_eh,
        **solution.other_pe,
        "nitrogen": values.get("pe_from_nitrogen", NO_PE),
    }
    printed |= {f"pe_from_{source}": np.where(np.isnan(pe), NO_PE, pe) for source, pe in others.items()}
    if settings.keeps(quirks.STALE_LOGARITHMS):
        printed["log_pco2"] = memory.carry("log PCO2", log_pco2, shown & ~np.isnan(log_pco2))
    return printed


def printed_input(analyses: WateqfInput, table: WateqfTable) -> PrintedTable:
    """The original does not echo H2CO3."""
    rows = {
        name: number - 1
        for name, (number, _) in TOTALS.items()
        if name not in (*CARBON[1:], "H2CO3") and number <= len(table.slots)
    }
    slots, molality = [table.slots[row] for row in rows.values()], analyses.molality[list(rows.values())].T
    columns = {
        "label": np.array([slot.label for slot in slots]),
        "charge": np.array([slot.charge for slot in slots]),
        "molality": molality,
        "log_molality": np.log10(molality),
        "mg_l": analyses.mg_l[list(rows.values())].T,
    }
    return PrintedTable(list(rows), columns, molality > 0)


def printed_species(solution: WateqfSolution, analyses: WateqfInput, table: WateqfTable) -> PrintedTable:
    by_number = {species.number: species for species in table.species.values()}
    species = [by_number[number] for number in _ORDER if number in by_number]
    rows = [solution.molality.rows[ion.name] for ion in species]
    numbers = np.array([ion.number for ion in species])
    values = {key: getattr(solution, key).matrix[rows].T for key in ("molality", "activity", "gamma")}
    values |= {f"log_{key}": np.log10(value) for key, value in values.items()}
    weights = np.array(table.weights_g_mol)[numbers - 1]
    listed = listed_rows(numbers, [controls.listed_species for controls in analyses.controls])
    columns = values | {
        "number": numbers,
        "label": np.array([ion.label for ion in species]),
        "charge": np.array([ion.charge for ion in species]),
        "ppm": values["molality"] * 1000 * weights * analyses.water_fraction[:, None],
    }
    shown = listed.T & (values["molality"] >= SMALLEST_PRINTED)
    return PrintedTable([ion.name for ion in species], columns, shown)


def printed_ratios(
    solution: WateqfSolution,
    analyses: WateqfInput,
    table: WateqfTable,
    shown: Bools,
    memory: Memory,
    settings: Settings,
) -> dict[str, Floats]:
    ratios: dict[str, Floats] = {}
    analysed = {name: analyses.molality[ion.number - 1] for name, ion in table.species.items()}
    for kind, molality in (("analytical", analysed), ("computed", solution.molality)):
        amount = {name: np.maximum(molality[ion], SMALLEST_IN_RATIOS) for name, ion in _DIVISORS.items()}
        ratios |= {f"{kind} Cl/{name}": molality["Cl-"] / divisor for name, divisor in amount.items()}
        ratios |= {f"{kind} {a}/{b}": amount[a] / amount[b] for a, b in (("Ca", "Mg"), ("Na", "K"))}
    logs = {}
    for name, ion in _CATIONS.items():
        log = np.log10(solution.activity[ion])
        if settings.keeps(quirks.STALE_LOGARITHMS):
            logs[name] = memory.carry(f"log {ion}", log, shown & (solution.molality[ion] >= SMALLEST_PRINTED))
        else:
            logs[name] = np.where(
                solution.molality[ion] < SMALLEST_IN_RATIOS, np.log10(SMALLEST_IN_RATIOS), log
            )
        ratios[f"log {name}/H"] = logs[name] + solution.ph * table.species[ion].charge
    return ratios | {"log Ca/Mg": logs["Ca"] - logs["Mg"], "log Na/K": logs["Na"] - logs["K"]}
