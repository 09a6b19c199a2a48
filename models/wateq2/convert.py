"""Analyses as the reconstruction takes them, in moles per kilogram of water, and back."""

from collections.abc import Iterator, Sequence

from models.core.analysis import (
    ALKALINITIES,
    COUPLE_TOTALS,
    OXIDATION_STATES,
    SCALES,
    Analysis,
    Change,
    PeFrom,
    volts_per_pe,
)
from models.core.conversion import ConvertedSample
from models.core.options import options_of
from models.core.port import Port
from models.core.problem import Problem, Redox, Water
from models.core.quirks import Settings
from models.core.sample_groups import SampleGroup, groups_of
from models.core.units import Measure, Unit
from models.core.weights import LIGAND_WEIGHTS_G_MOL
from models.wateq2.analyses import TOTALS
from models.wateq2.redox import RedoxChoice

MEASURES = {name: Measure(Unit.EQ_PER_KG if name in ALKALINITIES else Unit.MOL_PER_KG) for name in TOTALS}


def to_analyses(port: Port, problem: Problem, settings: Settings) -> Iterator[Analysis]:
    for water in problem.waters:
        temperature_c, (eh_v, pe) = water.temperature_c or 0.0, (water.redox.eh_v, water.redox.pe)
        pe_from = options_of(water.options, RedoxChoice).couple or (None if pe is None else PeFrom.PE)
        if eh_v is not None:
            pe_from, pe = PeFrom.EH, eh_v / volts_per_pe(temperature_c)
        yield Analysis(
            water.number,
            water.title,
            temperature_c,
            water.ph or 0.0,
            water.totals,
            water.measures,
            water.density_g_cm3,
            pe_from,
            pe,
            eh_v,
            water.redox.oxygen_mg_l,
        )


def from_analyses(port: Port, samples: Sequence[ConvertedSample], settings: Settings) -> None:
    for group in groups_of(samples):
        group.deliver(_waters(group))


def _arsenic_by_difference(converted: ConvertedSample, totals: dict[str, float]) -> None:
    """Laboratories measure the total and one state. Only for iron does the paper then ignore the total."""
    lacking = [state for state in OXIDATION_STATES["As"] if state not in totals]
    if "As" in totals and len(lacking) == 1:
        (given,) = {*OXIDATION_STATES["As"]} - {*lacking}
        rest = totals.pop("As") - totals[given]
        totals[lacking[0]] = max(rest, 0.0)
        text = f"the total less {given}" if rest >= 0 else f"0, as {given} exceeds the total"
        converted.note(Change.ASSUMED, f"{lacking[0]} is {text}")


def _waters(group: SampleGroup) -> Iterator[Water]:
    first, columns = group.first, group.totals_in(MEASURES)
    for name in ALKALINITIES:
        if first.totals.get(name, 1) <= 0:
            group.note(Change.DROPPED, "the alkalinity of 0 or less; the water then has no carbon")
            del columns[name]
    group.note_missing_carbon()
    rows = list(zip(group.samples, group.by_sample(columns), strict=True))
    for converted, totals in rows:
        _arsenic_by_difference(converted, totals)
    for name, weight in LIGAND_WEIGHTS_G_MOL.items():
        if first.totals.get(name) and SCALES[first.measures[name].unit][1] == "g":
            group.note(Change.ASSUMED, f"{weight:g} g/mol for {name.lower()}, WATEQ2's default")
    group.drop_others({"title", "density", "dissolved oxygen"})
    for converted, totals in rows:
        analysis, couple = converted.analysis, first.pe_from
        eh_v = pe = None
        if couple not in COUPLE_TOTALS or not all(totals.get(name, 0) > 0 for name in COUPLE_TOTALS[couple]):
            couple, eh_v = None, analysis.eh_v
            [pe] = SampleGroup([converted]).pe() if eh_v is None else [None]
        yield Water(
            analysis.title,
            analysis.temperature_c,
            analysis.ph,
            analysis.density_g_cm3,
            Redox(eh_v, oxygen_mg_l=analysis.oxygen_mg_l, pe=pe),
            totals,
            MEASURES,
            RedoxChoice(couple),
        )
