"""Runs the reconstruction a chunk of waters at a time. Their totals are molal."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, TypedDict

import numpy as np
from numpy.typing import NDArray

from models.chemistry.redox import OXYGEN_MG_MOL
from models.core.analysis import COUPLE_TOTALS
from models.core.names import ELECTRON, PROTON, TOTAL_CARBON, WATER
from models.core.problem import Problem, Water
from models.core.quirks import Settings
from models.core.results import Outcomes, Results
from models.numerics.arrays import ByName, Floats, Integers, antilog, iterate, weighted_sum
from models.wateq2 import constants, diagnosis, minerals, redox
from models.wateq2.analyses import Analyses, analyse, balanced_totals, first_estimate
from models.wateq2.iteration import MAX_PASSES, Iteration, Wateq2Solution, column_sums
from models.wateq2.network import Wateq2Network, network_of

_CHUNK_SIZE = 2000  # a sample prints up to 40 kB, so a larger chunk only costs memory


class Extra(TypedDict):
    iterations: Integers
    water_activity: Floats
    total_carbon_mol_kg: Floats
    charge_balance_percent: Floats
    log_pco2: Floats
    log_po2: Floats
    log_pch4: Floats
    couple_eh_v: dict[str, Floats]
    sigma_t: dict[str, Floats]
    log_iap_without_constant: dict[str, Floats]
    # The standing of each constant that is later than 1979: for minerals, and the species that matter.
    later_constants: dict[str, NDArray[Any]]
    doubtful_constants: dict[str, NDArray[Any]]


class Printed(TypedDict):
    pe_from: list[str]
    eh_v: Floats
    log_iap: dict[str, Floats]


def solve(problem: Problem, settings: Settings) -> Iterator[Results[Extra, Printed]]:
    for waters in problem.chunks(min(settings.chunk_size, _CHUNK_SIZE)):
        with np.errstate(all="ignore"):  # a sample that leaves the real numbers gets a status
            results = _solve(waters)
        yield results


def _solve(waters: Sequence[Water]) -> Results[Extra, Printed]:
    analyses, outcomes = analyse(waters), Outcomes(len(waters))
    totals = balanced_totals(analyses)
    network = network_of(frozenset(name for name in totals if totals[name].any()) | {TOTAL_CARBON})
    iteration = Iteration(network)
    state, passes, stopped = iterate(first_estimate(analyses, totals, network), iteration, MAX_PASSES)
    iteration.close_balances(state)
    diagnosis.stop_failures(outcomes, state, stopped, iteration.carbonate_left(state))

    pe, molality = np.where(analyses.has_pe, state.pe, np.nan), state.molality
    gamma = ByName(network.names, antilog(state.log_gamma)[network.kind_of_species])
    activity = dict(ByName(network.names, molality.matrix * gamma.matrix))
    activity |= {WATER: state.water_activity, **minerals.exchangeable_activities(activity)}
    logs = {
        name: np.log10(np.where(activity[name] > 0, activity[name], np.nan))
        for name in activity
        if name in _USED
    }
    logs |= {PROTON: -analyses.ph, ELECTRON: -pe}
    log_iap, log_k, reactions = minerals.saturation(logs, analyses.kelvin)
    indices = {name: log_iap[name] - log_k[name] for name in log_k}
    later, doubtful = diagnosis.standings(outcomes, state, network, indices)
    extra = Extra(
        iterations=passes,
        water_activity=state.water_activity,
        total_carbon_mol_kg=_total_carbon(state, network),
        charge_balance_percent=100
        * column_sums(network.charge * molality.matrix)
        / column_sums(np.abs(network.charge) * molality.matrix),
        log_pco2=_log_pressure("CO2(g)", logs, analyses),
        log_po2=_log_pressure("O2(g)", logs, analyses),
        log_pch4=_log_pressure("CH4(g)", logs, analyses),
        couple_eh_v=_couple_eh_v(logs, analyses),
        sigma_t={
            name: 0 * indices[name] + sigma for name, sigma in constants.SIGMA_T.items() if name in indices
        },
        log_iap_without_constant={name: log_iap[name] for name in log_iap if name not in log_k},
        later_constants=later,
        doubtful_constants=doubtful,
    )
    diagnosis.warn(outcomes, analyses, extra["charge_balance_percent"], extra["log_pco2"])
    sources = np.select([*analyses.follows, analyses.has_pe], [*redox.DRIVING_COUPLES.values(), "input"], "")
    return Results(
        numbers=[water.number for water in waters],
        titles=[water.title or f"Sample {water.number}" for water in waters],
        outcomes=outcomes,
        basis="mol/kg",
        temperature_c=analyses.temperature_c,
        ph=analyses.ph,
        pe=pe,
        ionic_strength=state.ionic_strength,
        totals=analyses.totals,
        concentration=molality,
        activity=activity | {ELECTRON: antilog(-pe)},
        gamma=gamma,
        saturation_indices=indices,
        phase_reactions=reactions,
        phase_log_k=log_k,
        extra=extra,
        printed=Printed(pe_from=sources.tolist(), eh_v=pe * analyses.volts_per_pe, log_iap=log_iap),
    )


_USED = {name for phase in constants.minerals().values() for name in phase.dissolves_to}
_USED |= {name for reaction, _ in constants.COUPLES.values() for name in reaction}


def _total_carbon(state: Wateq2Solution, network: Wateq2Network) -> Floats:
    [carbon] = (balance for balance in network.balances if balance.total == TOTAL_CARBON)
    return column_sums(state.molality.matrix[carbon.rows] * carbon.counts)


def _log_pressure(gas: str, logs: Mapping[str, Floats], analyses: Analyses) -> Floats:
    reaction, constant = constants.COUPLES[gas]
    log_k: Floats = constants.log_k_at([constant], analyses.kelvin)[0]
    return weighted_sum(logs, {name: count for name, count in reaction.items() if name != gas}) - log_k


def _couple_eh_v(logs: Mapping[str, Floats], analyses: Analyses) -> dict[str, Floats]:
    """For the couples whose members were measured: what was shared out by pe would only give it back."""
    # As in WATEQ, the concentration of oxygen stands for its activity.
    logs = {**logs, "O2": np.log10(analyses.oxygen_mg_l / OXYGEN_MG_MOL)}
    measured = dict.fromkeys(redox.OXYGEN_COUPLES, analyses.oxygen_mg_l > 0)
    for couple, name in redox.DRIVING_COUPLES.items():
        reduced, oxidised = (analyses.totals[total] > 0 for total in COUPLE_TOTALS[couple])
        measured[name] = reduced & oxidised
    return {
        name: np.where(where, redox.pe_of_couple(name, logs, analyses.kelvin) * analyses.volts_per_pe, np.nan)
        for name, where in measured.items()
        if where.any()
    }
