"""Input for modern PHREEQC: for its own databases, or for one that holds an old program's constants."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache, partial
from typing import NamedTuple

from legacy_io.phreeqc.changes import for_own_databases
from legacy_io.phreeqc.database import write_database
from legacy_io.phreeqc.formulas import Formulas
from legacy_io.phreeqc.input import total_in_database, write_input
from models.core.analysis import (
    ORGANIC_ALUMINIUM,
    ORGANIC_CARBON,
    OXIDATION_STATES,
    SCALES,
    SOLUTES,
    Analysis,
    Basis,
    Change,
    Subject,
    measure_of,
    shared,
    tidy,
)
from models.core.changed_constants import in_own_system, note_carried
from models.core.conversion import ConvertedSample
from models.core.names import ALKALINITY
from models.core.port import Port
from models.core.problem import Problem, Redox, Water
from models.core.sample_groups import SampleGroup, groups_of
from models.core.system import ChemicalSystem
from models.core.units import Measure, Unit
from models.core.weights import formula_weight
from models.equilibrium.convert import count_carbon

MOLES = {
    Basis.LITRE: Unit.MMOL_PER_L,
    Basis.SOLUTION: Unit.MMOL_PER_KG_SOLUTION,
    Basis.WATER: Unit.MOL_PER_KG,
}
_OXYGEN = "O(0)"
_WATEQ4F_ONLY = frozenset(("Ag", "As", "Cs", "I", "Ni", "Rb", "Fulvate", "Humate"))


class Export(NamedTuple):
    """`database` is None where the input is for PHREEQC's own, such as phreeqc.dat or wateq4f.dat."""

    text: str
    database: str | None
    samples: list[ConvertedSample]


def export_analyses(
    ancestor: Port,
    analyses: Iterable[Analysis],
    system: ChemicalSystem | None = None,
    preamble: Sequence[str] = (),
) -> Export:
    """One simulation for each water that is not refused, whose SOLUTION has the water's number.

    `ancestor` is the port that turns a carbonate alkalinity, which PHREEQC does not take, into total carbon.
    """
    samples = [
        ConvertedSample(analysis, "phreeqc", list(analysis.notes), analysis.refusal) for analysis in analyses
    ]
    count_carbon(
        ancestor, [converted for converted in samples if not converted.refusal], ancestor.default_settings()
    )
    formulas = Formulas(system) if system else None
    changed_system = cache(partial(in_own_system, system=system) if system else for_own_databases)
    for group in groups_of(samples):
        group.deliver(_waters(group, formulas))
    for converted in samples:
        if converted.job and (changes := converted.analysis.changed_constants):
            own, names = changed_system(changes)
            converted.job = replace(converted.job, system=own)
            note_carried(converted, names, "SOLUTION_SPECIES and PHASES")
    problem = Problem("phreeqc", tuple(converted.job for converted in samples if converted.job))
    return Export(write_input(problem, system, preamble), write_database(system) if system else None, samples)


def _waters(group: SampleGroup, formulas: Formulas | None) -> Iterator[Water]:
    first = group.first
    names = [
        name for name in first.totals if name in SOLUTES and name not in (ORGANIC_CARBON, ORGANIC_ALUMINIUM)
    ]
    # With legacy constants PHREEQC would weigh the solids by element, and so find more water in a litre.
    basis = Basis.WATER if formulas else first.basis
    if formulas:
        names = [name for name in names if total_in_database(name, formulas)]
    elif rare := [name for name in names if first.totals[name] and SOLUTES[name].element in _WATEQ4F_ONLY]:
        text = "a database such as wateq4f.dat, as phreeqc.dat lacks these"
        group.note(Change.ASSUMED, text, ", ".join(rare), Subject.TOTALS)
    measures = {name: _measure(name, first.measures[name], basis) for name in names}
    rows = group.by_sample(group.totals_in(measures))
    for converted, totals in zip(group.samples, rows, strict=True):
        _keep_states_apart(converted, totals, measures)
        if totals.get(ALKALINITY, 1) <= 0:
            del totals[ALKALINITY]
            if converted.analysis.ph < 7:
                converted.note(Change.DROPPED, "the alkalinity of 0 or less; PHREEQC then has no carbon")
    group.drop_others({"title", "density"} if formulas else {"title", "density", "dissolved oxygen"})
    if first.oxygen_mg_l and not formulas:
        measures[_OXYGEN] = Measure(MOLES[basis])
    in_common = shared(measures)
    pe = group.pe(needed_for=[name for name in ("Fe", "Mn", "As") if name in rows[0]])
    for analysis, totals, own in zip(group.analyses, rows, pe, strict=True):
        if analysis.oxygen_mg_l and not formulas:
            mol_l = 2e-3 * analysis.oxygen_mg_l / formula_weight("O2")
            totals[_OXYGEN] = tidy(mol_l / analysis.in_a_litre(basis) / SCALES[MOLES[basis]][0])
        conditions = analysis.temperature_c, analysis.ph, analysis.density_g_cm3, Redox(pe=own)
        yield Water(analysis.title, *conditions, totals, in_common)


def _keep_states_apart(
    converted: ConvertedSample, totals: dict[str, float], measures: dict[str, Measure]
) -> None:
    """PHREEQC takes an element or its oxidation states, but not both."""
    for element, states in OXIDATION_STATES.items():
        given = [state for state in states if state in totals]
        if not given or element not in totals:
            continue
        total = totals.pop(element)
        if len(given) == len(states):
            converted.note(Change.DROPPED, f"total {element}, as both its oxidation states are given")
            continue
        (other,) = set(states) - set(given)
        part = converted.analysis.total_in(given[0], measures[element])
        totals[other], measures[other] = tidy(max(total - part, 0.0)), measures[element]
        detail = f"{element} less {given[0]}" if total >= part else f"0, as {given[0]} exceeds the total"
        converted.note(Change.CONVERTED, f"total {element} to {other}", detail)


def _measure(name: str, given: Measure, basis: Basis) -> Measure:
    _, kind, own_basis = SCALES[given.unit]
    if own_basis == basis and (kind == "g" or not given.as_formula):
        return measure_of(name, *given)
    return Measure(Unit.EQ_PER_KG if (name, basis) == (ALKALINITY, Basis.WATER) else MOLES[basis])
