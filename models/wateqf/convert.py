"""What a WATEQF sample means, and an analysis as one."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from models.core.analysis import (
    SCALES,
    SOLUTES,
    Analysis,
    Basis,
    Change,
    Note,
    PeFrom,
    Subject,
    measure_of,
    moles_in,
    pe_of_oxygen,
    tidy,
    volts_per_pe,
)
from models.core.changed_constants import note_carried
from models.core.conversion import ConvertedSample, calomel_to_eh
from models.core.names import ALKALINITY, TOTAL_CARBON, charge_of
from models.core.port import Port
from models.core.problem import Job, Problem, Redox, Water
from models.core.quirks import Settings
from models.core.results import each_result
from models.core.sample_groups import SampleGroup, groups_of
from models.core.system import Constant, Phase, Species
from models.core.units import Measure, Unit
from models.core.weights import formula_weight
from models.numerics.arrays import Floats
from models.wateqf.constants import system, table_of
from models.wateqf.convert_constants import apply_cards, changed_constants, option_cards
from models.wateqf.options import (
    CARBON,
    LISTING,
    MEASURES,
    TOTALS,
    Controls,
    PeSource,
    UnitFlag,
    carbon_flag_of,
    controls_of,
    eh_fields_of,
    pe_source_of,
    restated,
)

_SOURCES = {PeFrom.OXYGEN: PeSource.OXYGEN, PeFrom.SATO: PeSource.SATO, PeFrom.SULPHIDE: PeSource.SULPHIDE}
# The same units in the terms of an analysis, by unit flag.
_MEASURES = {
    flag: {
        name: measure_of(name, Unit.MMOL_PER_L if unit == Unit.MEQ_PER_L and name == TOTAL_CARBON else unit)
        for name, (unit, _) in measures.items()
        if name in SOLUTES
    }
    for flag, measures in MEASURES.items()
}
_PH_RANGE, _MAX_IMBALANCE = (3, 11), 0.29  # of the original's test, whose limit is 0.3


def to_analyses(port: Port, problem: Problem, settings: Settings) -> Iterator[Analysis]:
    table, changes = table_of(settings), None
    constants: dict[int, Constant] = {}
    ignored: set[int] = set()
    for water, (results, n) in zip(problem.waters, each_result(port.solve(problem, settings)), strict=True):
        if cards := [card for card in controls_of(water).cards if card.word != "EROR"]:
            apply_cards(cards, table, constants, ignored)
            changes = changed_constants(table, constants, ignored)
        pe = float(results.pe[n]) if results.outcomes.sound[n] and math.isfinite(results.pe[n]) else None
        names = ", ".join(table.reactions[number - 1].name or f"reaction {number}" for number in constants)
        notes = [Note(Change.DROPPED, "the constants that the deck changes", names, Subject.CONSTANTS)]
        analysis = _analysis(water, pe, notes * bool(names), settings)
        yield replace(analysis, origin="wateqf", original=Job((water,)), changed_constants=changes)


def _analysis(given: Water, pe: float | None, notes: list[Note], settings: Settings) -> Analysis:
    flag, water = restated(given)
    controls, temperature_c, ph = controls_of(water), water.temperature_c or 0.0, water.ph or 0.0
    bare = Analysis(water.number, water.title.strip(), temperature_c, ph)
    if flag not in _MEASURES or (flag == UnitFlag.MMOL_PER_L and settings.edition == LISTING):
        return replace(bare, refusal=f"its unit flag is {flag}, which names no unit in this edition")
    if controls.blank_density or water.density_g_cm3 == 0:
        notes.append(Note(Change.ASSUMED, "a density of 1 g/cm3, where the original would read 0"))
    left_out = {
        "the choice of Davies's equation": controls.davies,
        "the tolerances of the EROR card": any(card.word == "EROR" for card in controls.cards),
        "the CONC entries that are no totals": controls.other_amounts,
        "the option cards that are out of order": controls.skipped_cards,
    }
    notes += [Note(Change.DROPPED, text) for text, is_given in left_out.items() if is_given]
    totals = _totals(water, flag, notes)
    oxygen_mg_l = oxygen if (oxygen := water.redox.oxygen_mg_l or 0) > 0 else None
    source, eh_v = pe_source_of(water), _eh_v(water, notes)
    pe_from = next((origin for origin, number in _SOURCES.items() if number == source), None)
    if source == PeSource.EH and eh_v is not None:
        pe_from, pe = PeFrom.EH, eh_v / volts_per_pe(temperature_c)
    elif pe_from in (PeFrom.OXYGEN, PeFrom.SATO) and oxygen_mg_l:
        pe = pe_of_oxygen(oxygen_mg_l, ph, temperature_c, pe_from == PeFrom.SATO) if pe is None else pe
    elif not (pe_from == PeFrom.SULPHIDE and totals.get("H2S") and totals.get("SO4")):
        pe_from = None if pe is None else PeFrom.PE
        if pe is not None:
            notes.append(Note(Change.ASSUMED, "the pe that WATEQF takes without redox data", f"pe {pe:.3f}"))
    if eh_v and pe_from != PeFrom.EH:
        notes.append(Note(Change.DROPPED, "the Eh, which the deck does not use"))
    return replace(
        bare,
        totals=totals,
        measures=_MEASURES[flag],
        density_g_cm3=water.density_g_cm3 or None,
        pe_from=pe_from,
        pe=pe,
        eh_v=eh_v if pe_from == PeFrom.EH else None,
        oxygen_mg_l=oxygen_mg_l,
        notes=tuple(notes),
    )


def _totals(water: Water, flag: int, notes: list[Note]) -> dict[str, float]:
    """CO3 and H2CO3 join the carbon. Without any, WATEQF has none, which is not an alkalinity of 0."""
    totals = {name: total for name, total in water.totals.items() if name in SOLUTES}
    carbon = CARBON[carbon_flag_of(water) % 3]
    bases = {"CO3": 1, "H2CO3": 1} if carbon == TOTAL_CARBON else {"CO3": 2, "H2CO3": 0}
    for name, count in bases.items():
        if not (amount := water.totals.get(name)):
            continue
        scale, kind, _ = SCALES[MEASURES[flag][name].unit]
        moles = amount * scale / {"g": formula_weight(name), "eq": 2, "mol": 1}[kind]
        totals[carbon] = tidy(
            totals.get(carbon, 0) + count * moles / moles_in(carbon, _MEASURES[flag][carbon])
        )
        text = f"{name} to a part of the carbon" if count else f"{name}, which no alkalinity counts"
        notes.append(Note(Change.CONVERTED if count else Change.DROPPED, text))
    return {name: total for name, total in totals.items() if name not in CARBON or total > 0}


def _eh_v(water: Water, notes: list[Note]) -> float | None:
    """A field above 9 means no reading, and a blank one 0 V."""
    fields = eh_fields_of(water)
    eh_v, calomel_v, zobell_v = (value or 0.0 for value in fields)
    is_used = pe_source_of(water) == PeSource.EH
    if eh_v >= 9 and calomel_v >= 9:
        return None
    if is_used and None in (fields[:1] if eh_v < 9 else fields[1:]):
        notes.append(Note(Change.ASSUMED, "0 V for a blank Eh, calomel or Zobell field, as WATEQF reads it"))
    if eh_v >= 9:
        eh_v = calomel_to_eh(calomel_v, None if zobell_v > 9 else zobell_v, water.temperature_c or 0.0)
        notes += [Note(Change.CONVERTED, "the calomel reading to Eh", f"{eh_v:.6g} V")] * is_used
    return eh_v


def from_analyses(port: Port, samples: Sequence[ConvertedSample], settings: Settings) -> None:
    known = {component.name for component in system(settings).components}
    measures = {
        flag: {name: measure for name, measure in own.items() if name in known}
        for flag, own in _MEASURES.items()
    }
    for group in groups_of(samples):
        group.deliver(_waters(group, measures))


def _waters(group: SampleGroup, measures: Mapping[int, Mapping[str, Measure]]) -> Iterator[Water]:
    first = group.first
    kinds = {SCALES[first.measures[name].unit][1] for name in first.totals}
    per_litre = UnitFlag.MG_PER_L if "g" in kinds else UnitFlag.MEQ_PER_L
    flag = {Basis.WATER: UnitFlag.MOLAL, Basis.SOLUTION: UnitFlag.PPM}.get(first.basis, per_litre)
    totals = group.totals_in(measures[flag])
    if first.totals.get(ALKALINITY, 1) <= 0:
        group.note(Change.DROPPED, "the alkalinity of 0 or less; WATEQF then has no carbon")
        del totals[ALKALINITY]
    group.note_missing_carbon()
    group.drop_others({"title", "density", "dissolved oxygen"})
    if first.density_g_cm3 is None:
        group.note(Change.ASSUMED, "a density of 1 g/cm3")
    source = _SOURCES.get(first.pe_from) if first.pe_from else None
    potentials = [None] * len(group) if source else group.eh_v(needed_for=("Fe", "Mn"))
    source = source or (PeSource.NONE if potentials[0] is None else PeSource.EH)
    rows = group.by_sample(totals), potentials, _fail_the_test(group, totals, _equivalents(flag))
    for converted, own, eh_v, is_screened_out in zip(group.samples, *rows, strict=True):
        analysis, controls = converted.analysis, _controls(source, is_screened_out)
        if is_screened_out:
            converted.note(Change.ASSUMED, "IGO 1, or the pH or the ion balance would fail WATEQF's test")
        if changes := analysis.changed_constants:
            # A program that only borrows the speciation has no minerals.
            entries: list[Species | Phase] = [*changes.species, *changes.phases * (group.target == "wateqf")]
            note_carried(converted, [entry.name for entry in entries], "those of the speciation")
            controls = replace(controls, cards=option_cards(entries))
        yield Water(
            analysis.title or f"Sample {analysis.number}",
            analysis.temperature_c,
            analysis.ph,
            analysis.density_g_cm3 or 1.0,
            Redox(eh_v, None, None, analysis.oxygen_mg_l),
            own,
            MEASURES[flag],
            controls,
        )


@cache
def _controls(pe_source: PeSource, unscreened: bool) -> Controls:
    return Controls(pe_source=pe_source, unscreened=unscreened, omits_table=True)


@cache
def _equivalents(flag: UnitFlag) -> dict[str, float]:
    """In one unit of each total."""
    return {
        name: moles_in(name, measure) * charge_of(TOTALS[name][1])
        for name, measure in _MEASURES[flag].items()
    }


@np.errstate(all="ignore")
def _fail_the_test(
    group: SampleGroup, totals: Mapping[str, Floats], equivalents: Mapping[str, float]
) -> list[bool]:
    charges = np.array(list(totals.values())).reshape(-1, len(group)).T * [
        equivalents[name] for name in totals
    ]
    is_unbalanced = np.abs(charges.sum(axis=1)) > _MAX_IMBALANCE * np.abs(charges).sum(axis=1)
    low, high = _PH_RANGE
    return [
        unbalanced or not low <= analysis.ph <= high
        for unbalanced, analysis in zip(is_unbalanced.tolist(), group.analyses, strict=True)
    ]
