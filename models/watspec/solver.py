"""Runs WATSPEC's samples a chunk at a time, and derives what it reports (subroutine PRINT)."""

from collections.abc import Iterator

import numpy as np

from models.chemistry.mass_action import charge_balance_percent, log_activity_products, log_of_positive
from models.core.memory import Memory
from models.core.problem import Problem
from models.core.quirks import Settings
from models.core.results import Outcomes, Results, Status
from models.numerics.arrays import Integers, iterate, weighted_sum
from models.watspec import quirks
from models.watspec.columns import WatspecColumns
from models.watspec.constants import COUPLES, MINERALS, SPECIES, log_k, log_k_table, mineral_constants
from models.watspec.diagnosis import stop_failures, warn_of_quirks
from models.watspec.iteration import WatspecIteration
from models.watspec.results import WatspecExtra, WatspecPrinted, WatspecResults
from models.watspec.solution import WatspecSolution, prepare

_REACTIONS = {name: mineral.dissolves_to for name, mineral in MINERALS.items()}
_CATIONS = {name: species.charge for name, species in SPECIES.items() if species.charge > 0}
_ANIONS = {name: -species.charge for name, species in SPECIES.items() if species.charge < 0}


def solve(problem: Problem, settings: Settings) -> Iterator[WatspecResults]:
    memory, iteration = Memory(settings.each_alone), WatspecIteration(settings)
    for waters in problem.chunks(settings.chunk_size):
        with np.errstate(all="ignore"):  # a sample that leaves the real numbers gets a status
            results = _solve_chunk(WatspecColumns.of(waters), memory, iteration, settings)
        yield results


def _solve_chunk(
    waters: WatspecColumns, memory: Memory, iteration: WatspecIteration, settings: Settings
) -> WatspecResults:
    outcomes = Outcomes(len(waters))
    solution, passes, stopped = iterate(
        prepare(waters, memory, settings, outcomes), iteration, iteration.limit + 1
    )
    summary = _summary(solution, passes)
    stop_failures(outcomes, solution, summary, settings)
    ends_well = outcomes.sound
    outcomes.stop(~stopped, Status.NOT_CONVERGED, f"no convergence in {iteration.limit} passes")
    shown = outcomes.sound if settings.keeps(quirks.SILENT_FAILURE) else ends_well
    if settings.keeps(quirks.AMMONIUM_SULPHATE):
        outcomes.stop(
            (solution.totals["NH4"] > 0) & (solution.totals["SO4"] == 0),
            Status.FAILED,
            "with ammonium but no sulphate the original divides by zero; the page shows the ammonium lost",
            quirks.AMMONIUM_SULPHATE,
        )
    warn_of_quirks(outcomes, solution, settings)

    mineral_log_k = log_k_table(mineral_constants(settings), solution.constants_temperature_c)
    products = log_activity_products(solution.activity, _REACTIONS)
    # With the quirk, the activity that PCO2 is taken from rests on another coefficient.
    solution.gamma["H2CO3"] = solution.activity["H2CO3"] / solution.molality["H2CO3"]
    pe_is_assumed = ~solution.has_eh & (solution.totals["Fe"] > 0)
    outcomes.warn(pe_is_assumed, "iron is given but no Eh card, so pe is taken as 10")
    lacks_eh_card = ~solution.has_eh & (solution.totals["H2S"] > 0)
    bicarbonate = np.where(lacks_eh_card, solution.totals["Alkalinity"], solution.molality["HCO3-"])
    return Results(
        numbers=waters.numbers,
        titles=[title or f"Sample {n}" for (title,), n in zip(waters.texts, waters.numbers, strict=True)],
        outcomes=outcomes,
        basis="mol/kg",
        temperature_c=solution.temperature_c,
        ph=solution.ph,
        pe=np.where(solution.has_eh | pe_is_assumed, solution.pe, np.nan),
        ionic_strength=solution.ionic_strength,
        totals=solution.totals,
        concentration=solution.molality,
        activity=solution.activity,
        gamma=solution.gamma,
        saturation_indices={name: product - mineral_log_k[name] for name, product in products.items()},
        phase_reactions=_REACTIONS,
        phase_log_k=mineral_log_k,
        extra=summary,
        printed=WatspecPrinted(
            shown=shown,
            given_density_g_cm3=waters.values[:, waters.KEYS.index("density_g_cm3")],
            totals_mol_l={name: total * solution.water_g_l / 1000 for name, total in solution.totals.items()},
            pe_is_assumed=pe_is_assumed,
            negative_bicarbonate=~shown & (bicarbonate < 0),
            lacks_eh_card=lacks_eh_card & (not settings.keeps(quirks.SILENT_FAILURE)),
            not_converged=shown & ~stopped,
        ),
    )


def _summary(solution: WatspecSolution, passes: Integers) -> WatspecExtra:
    """The pressures follow from Henry's law (equation 27, D45-D47)."""
    activity, totals, has_eh = solution.activity, solution.totals, solution.has_eh
    cations, anions = weighted_sum(solution.molality, _CATIONS), weighted_sum(solution.molality, _ANIONS)
    return {
        "density_g_cm3": solution.density_g_cm3,
        "dissolved_solids_g_l": solution.dissolved_solids_g_l,
        "water_activity": activity["H2O"],
        "total_carbon_mol_kg": solution.total_carbon,
        "log_pco2": np.log10(activity["H2CO3"]) - solution.couple_log_k["CO2(g)"],
        "log_po2": log_of_positive(activity["O2"]) - log_k(COUPLES["O2(g)"], solution.temperature_c),
        "log_pch4": np.where(has_eh, solution.log_pch4, np.nan),
        "cation_excess_eq_kg": cations - anions,
        "charge_balance_percent": charge_balance_percent(cations, anions),
        "implied_ammonium_mol_kg": np.where(has_eh & (totals["NO3"] > 0), solution.implied_ammonium, np.nan),
        "implied_nitrate_mol_kg": np.where(has_eh & (totals["NH4"] > 0), solution.implied_nitrate, np.nan),
        "iterations": passes - 1,
    }
