"""Runs ARCHEM's samples a chunk at a time, and derives what it reports."""

from collections.abc import Iterator, Mapping
from copy import deepcopy

import numpy as np

from models.archem import checks, diagnosis, quirks
from models.archem.columns import ArchemColumns
from models.archem.constants import ALUMINIUM, FREE_SPECIES, JURBANITE, jurbanite_k
from models.archem.iteration import HYDROXIDES, MAX_PASSES, ArchemIteration, carbonate_alkalinity
from models.archem.results import ArchemExtra, ArchemPrinted, ArchemResults
from models.archem.solution import ArchemInput, ArchemSolution, analysis_of, prepare
from models.chemistry.mass_action import charge_balance_percent, log_activity_products
from models.core.memory import Memory
from models.core.problem import Problem
from models.core.quirks import Settings
from models.core.results import Outcomes, Results
from models.numerics.arrays import Bools, Floats, Integers, antilog, iterate, weighted_sum

_REACTIONS = {JURBANITE.name: JURBANITE.dissolves_to}


def solve(problem: Problem, settings: Settings) -> Iterator[ArchemResults]:
    memory, iteration = Memory(settings.each_alone), ArchemIteration(settings)
    for waters in problem.chunks(settings.chunk_size):
        with np.errstate(all="ignore"):  # a sample that leaves the real numbers gets a status
            results = _solve_chunk(ArchemColumns.of(waters), memory, iteration, settings)
        yield results


def _solve_chunk(
    waters: ArchemColumns, memory: Memory, iteration: ArchemIteration, settings: Settings
) -> ArchemResults:
    outcomes, analysis = Outcomes(len(waters)), analysis_of(waters)
    solution, passes, stopped = _iterate(prepare(analysis, memory, settings), memory, iteration, settings)
    diagnosis.stop_endless(outcomes, solution, stopped, settings)
    shown = outcomes.sound
    by_difference = _finish(solution, passes, shown, memory, settings)
    diagnosis.stop_meaningless(outcomes, analysis, solution)
    diagnosis.warn_of_limits(outcomes, analysis, solution)
    diagnosis.warn_of_quirks(outcomes, analysis, solution, settings)

    molarity = checks.own_molarities(solution)
    activity = {name: amount * solution.gamma[name] for name, amount in molarity.items()}
    activity["H+"] = solution.hydrogen_activity
    log_k = np.full(len(waters), np.log10(jurbanite_k(settings)))
    index = log_activity_products(activity, _REACTIONS)[JURBANITE.name] - log_k
    ratios = _printed_ratios(analysis, solution, shown, memory, settings, outcomes)
    sites = [site for site, _ in waters.texts]
    return Results(
        numbers=waters.numbers,
        titles=[site or f"Sample {number}" for site, number in zip(sites, waters.numbers, strict=True)],
        outcomes=outcomes,
        basis="mol/L",
        temperature_c=solution.temperature_c,
        ph=solution.ph,
        pe=solution.pe,
        ionic_strength=solution.ionic_strength,
        totals=solution.totals,
        concentration=molarity,
        activity=activity,
        gamma=solution.gamma,
        saturation_indices={JURBANITE.name: np.where(solution.speciates, index, np.nan)},
        phase_reactions=_REACTIONS,
        phase_log_k={JURBANITE.name: log_k},
        extra=_summary(analysis, solution, by_difference, passes, settings),
        printed=_printed(analysis, solution, sites, shown, ratios, settings),
    )


def _iterate(
    start: ArchemSolution, memory: Memory, iteration: ArchemIteration, settings: Settings
) -> tuple[ArchemSolution, Integers, Bools]:
    """Samples with speciation depend on no other's species; the rest are run again with what those left."""
    if not settings.keeps(quirks.STALE_ALUMINIUM):
        return iterate(start, iteration, MAX_PASSES)
    is_mixed = not start.speciates.all()
    solution, passes, stopped = iterate(deepcopy(start) if is_mixed else start, iteration, MAX_PASSES)
    leaves = solution.speciates & stopped & diagnosis.is_finite(solution)
    left = {name: memory.carry(name, solution.molarity[name], leaves) for name in ALUMINIUM}
    left["HF"] = memory.carry("HF", solution.molarity["HF"], leaves & solution.fluoride_is_total)
    activity = memory.carry("aluminium activity", solution.aluminium_activity, leaves)
    if not is_mixed:
        return solution, passes, stopped
    start.aluminium_activity = activity.copy()
    for name, values in left.items():
        start.molarity[name] = np.where(start.speciates, 0, values)
    return iterate(start, iteration, MAX_PASSES)


def _finish(
    solution: ArchemSolution, passes: Integers, shown: Bools, memory: Memory, settings: Settings
) -> Floats:
    """The last touches (504-511). Returns the alkalinity by difference, which precedes them."""
    molarity = solution.molarity
    by_difference = checks.alkalinity_by_difference_eq_l(solution)
    counted = HYDROXIDES if settings.keeps(quirks.FINAL_BICARBONATE) else ALUMINIUM
    molarity["HCO3-"] = carbonate_alkalinity(solution, counted) - 2 * molarity["CO3-2"]
    molarity["SO4-2"] = solution.sulphate_left
    if settings.keeps(quirks.NO_SULPHATE):
        has_sulphate, was_updated = shown & (solution.totals["SO4"] > 0), shown & (passes > 1)
        molarity["SO4-2"] = memory.carry("SO4-2", solution.sulphate_left, has_sulphate)
        molarity["H2CO3"] = memory.carry("H2CO3", molarity["H2CO3"], was_updated)
        solution.root_strength = memory.carry("root strength", solution.root_strength, was_updated)
    return by_difference


def _summary(
    analysis: ArchemInput,
    solution: ArchemSolution,
    by_difference: Floats,
    passes: Integers,
    settings: Settings,
) -> ArchemExtra:
    measured, predicted = analysis.conductance_us_cm, checks.predicted_conductance_us_cm(solution, settings)
    analytical, computed = (
        checks.analytical_balance(solution, settings),
        checks.computed_balance(solution, settings),
    )
    analytical_sums, computed_sums = analytical.sums(), computed.sums()
    return {
        "date": analysis.dates,
        "data_used": np.where(analysis.uses_field_data, "field", "lab"),
        "doc_mg_l": analysis.masses["DOC"],
        "organic_anion_eq_l": solution.organic_anion,
        "organic_aluminium_mol_l": np.where(solution.speciates, solution.organic_aluminium, np.nan),
        "ferric_ratio": solution.ferric_ratio,
        "conductance_us_cm": measured,
        "predicted_conductance_us_cm": predicted,
        "conductance_difference_percent": checks.percent_difference(predicted, measured),
        "solids_per_conductance": checks.dissolved_solids_mg_l(analysis) / measured,
        "analytical_cations_ueq_l": _in_ueq(analytical.cations),
        "analytical_anions_ueq_l": _in_ueq(analytical.anions),
        "analytical_cation_sum_eq_l": analytical_sums[0],
        "analytical_anion_sum_eq_l": analytical_sums[1],
        "analytical_balance_percent": checks.percent_difference(*analytical_sums),
        "computed_cations_ueq_l": _in_ueq(computed.cations),
        "computed_anions_ueq_l": _in_ueq(computed.anions),
        "computed_cation_sum_eq_l": computed_sums[0],
        "computed_anion_sum_eq_l": computed_sums[1],
        "computed_balance_percent": checks.percent_difference(*computed_sums),
        "charge_balance_percent": charge_balance_percent(*computed_sums),
        "analytical_ratios": checks.analytical_ratios(solution),
        "flags": {name: np.where(flag != 0, flag, np.nan) for name, flag in analysis.flags.items()},
        "alkalinity_by_difference_eq_l": by_difference,
        "computed_ratios": checks.computed_ratios(checks.own_molarities(solution)),
        "iterations": passes,
    }


def _in_ueq(equivalents: Mapping[str, Floats]) -> dict[str, Floats]:
    return {name: 1e6 * amount for name, amount in equivalents.items()}


def _printed_ratios(
    analysis: ArchemInput,
    solution: ArchemSolution,
    shown: Bools,
    memory: Memory,
    settings: Settings,
    outcomes: Outcomes,
) -> dict[str, Floats]:
    """The page's ratios, some of which the original skips for some samples."""
    totals, aluminium = solution.totals, solution.aluminium_activity
    analytical = checks.analytical_ratios(solution)
    ratios = analytical | {
        "field/lab H": antilog(analysis.lab_ph - analysis.field_ph),
        "field/lab conductance": analysis.field_conductance_us_cm / analysis.lab_conductance_us_cm,
        "log Al/log H": np.log10(aluminium) / -solution.ph,
    }
    has_sulphate = shown & (totals["SO4"] != 0)
    computed = dict.fromkeys(("SO4/NO3", "H/NO3", "H/(SO4+NO3)"), has_sulphate & (totals["NO3"] != 0)) | {
        "H/SO4": has_sulphate,
        "field/lab H": (analysis.field_ph > 0) & (analysis.lab_ph > 0),
        "log Al/log H": shown & (totals["Al"] != 0) & (aluminium != 0),
    }
    is_stale = np.zeros_like(shown)
    for name, where in computed.items():
        if settings.keeps(quirks.STALE_RATIOS):
            ratios[name] = memory.carry(name, ratios[name], where)
            is_stale |= ~where & (ratios[name] != 0)
        else:
            is_known = np.isfinite(ratios[name]) if name in analytical else where
            ratios[name] = np.where(is_known, ratios[name], 0)
    outcomes.warn(is_stale, "some of the page's ratios are an earlier sample's", quirks.STALE_RATIOS)
    return ratios


def _printed(
    analysis: ArchemInput,
    solution: ArchemSolution,
    sites: list[str],
    shown: Bools,
    ratios: Mapping[str, Floats],
    settings: Settings,
) -> ArchemPrinted:
    molarity, is_ferric = solution.molarity, solution.ferric_ratio >= 1
    fluoride = np.where(solution.fluoride_is_total, solution.totals["F"], molarity["F-"])
    gamma = {name: solution.gamma[free] for name, free in FREE_SPECIES.items()}
    gamma["Fe"] = np.where(is_ferric, solution.gamma["Fe+3"], gamma["Fe"])
    free = {name: molarity[free] for name, free in FREE_SPECIES.items()} | {"Fe": solution.totals["Fe"]}
    hides_ratio = (analysis.oxygen_mg_l == 0) & settings.keeps(quirks.FERRIC_RATIO)
    low, high = diagnosis.TEMPERATURE_RANGE_C
    return ArchemPrinted(
        shown=shown,
        sites=sites,
        given=analysis,
        ratios=ratios,
        edition=settings.edition,
        ratios_are_shifted=settings.keeps(quirks.SHIFTED_RATIOS),
        ph_is_too_high=solution.ph >= diagnosis.MAX_PH,
        temperature_is_out_of_range=(solution.temperature_c <= low) | (solution.temperature_c >= high),
        ions={
            "given": analysis.masses,
            "total": dict(solution.totals) | {"F": fluoride},
            "equivalents": checks.equivalents(solution) | {"F": fluoride},
            "activity": {name: free[name] * gamma[name] for name in FREE_SPECIES},
            "gamma": gamma,
            "flag": analysis.flags,
        },
        molarity=molarity,
        computed_ratios=checks.computed_ratios(dict(molarity)),
        is_ferric=is_ferric,
        ferric_ratio=np.where(hides_ratio, 0, solution.ferric_ratio),
        aluminium_sum_mol_l=weighted_sum(molarity, dict.fromkeys(ALUMINIUM, 1)),
        jurbanite_ratio=solution.aluminium_activity
        * (solution.gamma["OH-"] * molarity["OH-"])
        * (gamma["SO4"] * molarity["SO4-2"])
        / jurbanite_k(settings),
    )
