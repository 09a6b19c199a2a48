"""Results that a program prints without a word, and that few real waters could have.

Every program's results pass through `flagged`. It adds notices, and changes no number, status or page.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from models.core.names import ALKALINITY, CARBONATE_ALKALINITY, PROTON, charge_of
from models.core.problem import Problem, Water
from models.core.results import Notice, Outcomes, Results
from models.core.units import Unit
from models.numerics.arrays import Bools, Floats

KELVIN_RANGE = (263.0, 378.0)  # of liquid water, and far above any program's range in Celsius
MAX_IMBALANCE_PERCENT = 10.0  # twice the usual tolerance of a laboratory
MIN_IMBALANCE_EQ_KG = 1e-4  # in rain and snow, less than this is the noise of the analysis
MAX_DENSITY_EFFECT = 0.01

_KELVIN = 273.15
_PE_MARGIN = 0.25  # an electrode's error of 15 mV
_CATIONS = {"Na": 1, "K": 1, "Li": 1, "NH4": 1, "Ca": 2, "Mg": 2, "Sr": 2, "Ba": 2, "Fe": 2, "Mn": 2, "Al": 3}
# Rough weights of what makes a water dense, under the names that the programs give their totals.
_SALTS_KG_MOL = {"Na": 0.023, "K": 0.0391, "Ca": 0.0401, "Mg": 0.0243, "Fe": 0.0558, "Al": 0.027}
_SALTS_KG_MOL |= {"Cl": 0.0355, "Br": 0.0799, "SO4": 0.0961, "S": 0.0961, "NO3": 0.062, ALKALINITY: 0.061}


class MeasuredRows(NamedTuple):
    """What a table knows of its samples and a program's results may lack, at each sample's number less 1."""

    temperature_c: Floats
    pe: Floats
    per_litre: Bools  # and without a density
    per_kilogram: Bools  # the same
    warnings: Mapping[int, Sequence[str]]


def flagged(chunks: Iterable[Results], problem: Problem) -> Iterator[Results]:
    waters, analysed = problem.waters, 0
    table: MeasuredRows | None = getattr(problem.source, "measured_rows", None)
    for results in chunks:
        kinds = results.extra.get("kind")
        # The steps of a reaction are no analyses.
        is_analysis = np.ones(len(results), dtype=bool) if kinds is None else np.array(kinds) == "solution"
        positions = np.flatnonzero(is_analysis).tolist()
        own = waters[analysed : analysed + len(positions)]
        analysed += len(positions)
        with np.errstate(all="ignore"):  # what is unknown is NaN, and is not flagged
            _flag(results, is_analysis, own, dict(zip(positions, range(len(own)), strict=False)), table)
        yield results


def _flag(
    results: Results,
    is_analysis: Bools,
    waters: Sequence[Water],
    water_at: Mapping[int, int],
    table: MeasuredRows | None,
) -> None:
    """`water_at` finds the water of a result. A deck's waters are made only if they are looked at."""
    temperature_c, pe, outcomes = results.temperature_c, results.pe, results.outcomes
    is_sound = is_analysis & outcomes.sound
    if table:
        rows = np.zeros(len(results), dtype=np.intp)
        rows[list(water_at)] = [water.number - 1 for water in waters]
        temperature_c, pe = table.temperature_c[rows], table.pe[rows]
        _repeat(outcomes, {n: table.warnings.get(waters[own].number - 1, ()) for n, own in water_at.items()})
    else:
        pe = np.where(is_sound, pe, np.nan)

    def add(where: Bools, text: str, detail: str = "", values: Floats = pe, is_error: bool = False) -> None:
        if where.any():
            positions = np.flatnonzero(where).tolist() if detail else []
            details = {n: detail.format(values[n]) for n in positions}
            outcomes.notices.append(Notice(text, where, details=details, is_error=is_error))

    for name, total in results.totals.items():
        if name not in (ALKALINITY, CARBONATE_ALKALINITY):
            add(is_analysis & (total < 0), f"the total of {name} is negative", is_error=True)
    is_kelvin = is_analysis & (temperature_c >= KELVIN_RANGE[0]) & (temperature_c <= KELVIN_RANGE[1])
    text = "the temperature is taken as Celsius, and is probably in kelvin"
    add(is_kelvin, text, "which would be {:.4g} C", temperature_c - _KELVIN)
    level = pe + results.ph
    is_unstable = (level < -_PE_MARGIN) | (level > _oxygen_limit(temperature_c) + _PE_MARGIN)
    add(is_analysis & ~is_kelvin & is_unstable, "the Eh is outside the stability of water", "pe {:.2f}")
    add(
        is_sound & (_dissolved_co2(results) > _co2_solubility_mol_kg_atm(temperature_c)),
        "the water holds more CO2 than 1 atm dissolves; an acid water's alkalinity may need to be negative",
    )
    excess, percent = _charge_imbalance(results)
    is_unbalanced = (np.abs(percent) > MAX_IMBALANCE_PERCENT) & (np.abs(excess) > MIN_IMBALANCE_EQ_KG)
    if not table:  # a deck for a program without an ionic strength leaves out the ions that do not react
        is_unbalanced &= np.isfinite(results.ionic_strength)
    add(is_sound & is_unbalanced, "the analysis has a large charge imbalance", "{:+.0f} %", percent)

    is_molal = results.basis == "mol/kg"
    effect = _density_effect(results, is_molal)
    if (is_dense := is_sound & (np.abs(effect) > MAX_DENSITY_EFFECT)).any():
        if table:
            is_dense &= (table.per_litre if is_molal else table.per_kilogram)[rows]
        else:
            for n in np.flatnonzero(is_dense).tolist():
                is_dense[n] = n in water_at and _lacks_density(waters[water_at[n]], is_molal)
        text = "a density of 1 g/cm3 is too low for so much salt; give the true density"
        detail = "molalities about {:.0f} % too high" if is_molal else "molarities about {:.0f} % too low"
        add(is_dense, text, detail, 100 * np.abs(effect))


def _repeat(outcomes: Outcomes, warnings: Mapping[int, Sequence[str]]) -> None:
    """Put what the reader said of a row into that sample's own results."""
    positions: dict[str, list[int]] = {}
    for position, texts in warnings.items():
        for text in texts:
            positions.setdefault(text, []).append(position)
    for text, concerned in positions.items():
        where = np.zeros(len(outcomes.sound), dtype=bool)
        where[concerned] = True
        outcomes.notices.append(Notice(text, where, is_repeated=True))


def _oxygen_limit(temperature_c: Floats) -> Floats:
    """pe + pH under 1 atm of oxygen, with WATEQF's constants: 20.78 at 25 C, and 34.157 kcal/mol."""
    return 20.78 - 34.157 / 4.5757e-3 * (1 / 298.15 - 1 / (temperature_c + _KELVIN))


def _co2_solubility_mol_kg_atm(temperature_c: Floats) -> Floats:
    """Henry's constant, by Plummer and Busenberg (1982)."""
    kelvin = np.clip(np.nan_to_num(temperature_c), 0, 250) + _KELVIN
    log_k = 108.3865 + 0.01985076 * kelvin - 6919.53 / kelvin - 40.45154 * np.log10(kelvin)
    return np.power(10.0, log_k + 669365 / kelvin**2)


def _dissolved_co2(results: Results) -> Floats:
    names = [name for name in ("H2CO3", "CO2") if name in results.concentration]
    return results.concentration[names[0]] if names else np.zeros(len(results))


def _charge_imbalance(results: Results) -> tuple[Floats, Floats]:
    """Cations less anions, and that as a percentage of their sum.

    The sum counts the totals, as an analyst does, so that it does not depend on a program's ion pairs.
    """
    zeros = np.zeros(len(results))
    excess, positive = results.extra.get("cation_excess_eq_kg"), zeros
    protons = np.nan_to_num(results.concentration.get(PROTON, 10**-results.ph))
    if excess is None:
        excess = protons - np.nan_to_num(results.extra.get("organic_anion_eq_l", zeros))
        for name, amount in results.concentration.items():
            if name != PROTON and (charge := charge_of(name)):
                equivalents = charge * np.nan_to_num(amount)
                excess, positive = excess + equivalents, positive + equivalents * (charge > 0)
    cations = _sum_of_totals(results, _CATIONS) + protons
    cations = np.maximum(np.maximum(cations, positive), excess)
    return excess, 100 * excess / (2 * cations - excess)


def _sum_of_totals(results: Results, weights: Mapping[str, float]) -> Floats:
    total = np.zeros(len(results))
    for name, amount in results.totals.items():
        if weight := weights.get(name.partition("+")[0].partition("-")[0]):  # SIAS names a total by its ion
            total += weight * np.fmax(amount, 0)
    return total


def _density_effect(results: Results, is_molal: bool) -> Floats:
    """The relative error of the concentrations, if they were converted with a density of 1 g/cm3.

    The true density is estimated from the salts, by a curve through sea water (1.024 g/cm3 at 0.036 kg/L)
    and saturated NaCl (1.20 at 0.317). It is for 20 C, where litres are measured.
    """
    salts = _sum_of_totals(results, _SALTS_KG_MOL)
    salts_kg_l = salts / (1 + salts) if is_molal else salts
    density = np.maximum(0.998 + (0.745 - 0.35 * np.minimum(salts_kg_l, 0.5)) * salts_kg_l, 1)
    effect: Floats = (density - salts_kg_l) / (1 - salts_kg_l) - 1 if is_molal else 1 / density - 1
    return effect


def _lacks_density(water: Water, is_molal: bool) -> bool:
    """Whether a deck leaves the density at 1, and its unit needs one."""
    units = [water.measures[name].unit for name in water.totals if name in water.measures]
    needs = any(unit.endswith("/L") if is_molal else unit == Unit.PPM for unit in units)
    return needs and water.density_g_cm3 in (None, 0, 1)
