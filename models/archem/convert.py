"""What an ARCHEM sample means, and an analysis as one."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from models.archem.options import MEASURES, TOTALS, ArchemSample
from models.core.analysis import (
    ORGANIC_ALUMINIUM,
    Analysis,
    Change,
    Note,
    PeFrom,
    Subject,
    moles_in,
    pe_of_oxygen,
    tidy,
)
from models.core.conversion import ConvertedSample
from models.core.names import ALKALINITY, elements_of
from models.core.options import options_of
from models.core.port import Port
from models.core.problem import Job, Problem, Redox, Water
from models.core.quirks import Settings
from models.core.results import Results, each_result
from models.core.sample_groups import SampleGroup, groups_of
from models.core.units import Measure, Unit

_MEASURES = MEASURES | {ORGANIC_ALUMINIUM: Measure(Unit.UG_PER_L, "Al")}
_STAND_IN_US_CM = 1.0


def to_analyses(port: Port, problem: Problem, settings: Settings) -> Iterator[Analysis]:
    for water, (results, n) in zip(
        problem.waters, each_result(port.solve(problem, port.corrected(settings))), strict=True
    ):
        yield _analysis(water, results, n)


def _analysis(water: Water, results: Results, sample: int) -> Analysis:
    options, notes = options_of(water.options, ArchemSample), []
    # The deck has no way to leave a value out but to punch a zero.
    given = {ALKALINITY: 0.0, **water.totals, ORGANIC_ALUMINIUM: options.organic_aluminium_ug_l or 0.0}
    totals = {name: total for name, total in given.items() if total or name == ALKALINITY}
    measures = {**_MEASURES, **water.measures}
    if measures["Fe"].unit == Unit.UEQ_PER_L:
        measures["Fe"] = Measure(Unit.MMOL_PER_L)
        totals |= {"Fe": tidy(totals["Fe"] / 3000)} if "Fe" in totals else {}
    if "F" in totals and not options.fluoride_is_total:
        if options.speciates_aluminium and results.outcomes.sound[sample]:
            species = results.concentration.items()
            fluoride = sum(elements_of(name).get("F", 0) * float(mol_l[sample]) for name, mol_l in species)
            totals["F"] = tidy(fluoride / moles_in("F", measures["F"]))
            detail = f"{totals['F']:.4g} {measures['F'].unit}"
            notes.append(
                Note(Change.CONVERTED, "the electrode's free fluoride to a total, by speciation", detail)
            )
        else:
            notes.append(Note(Change.ASSUMED, "the electrode's free fluoride is all the fluoride"))
    conductances = [options.field_conductance_us_cm, options.lab_conductance_us_cm]
    used, unused = conductances if options.uses_field_data else reversed(conductances)
    if options.unused_ph or options.unused_temperature_c or unused not in (None, 0, used):
        which = "lab" if options.uses_field_data else "field"
        notes.append(Note(Change.DROPPED, f"the {which} data, which the deck does not use"))
    if any(options.flags):
        notes.append(Note(Change.DROPPED, "the analyst's flags"))
    temperature_c, ph, oxygen_mg_l = water.temperature_c or 0.0, water.ph or 0.0, water.redox.oxygen_mg_l or 0
    is_oxic = oxygen_mg_l > 0
    return Analysis(
        water.number,
        water.title.strip(),
        temperature_c,
        ph,
        totals,
        measures,
        pe_from=PeFrom.SATO if is_oxic else None,
        pe=pe_of_oxygen(oxygen_mg_l, ph, 25, sato=True) if is_oxic else None,
        oxygen_mg_l=oxygen_mg_l if is_oxic else None,
        conductance_us_cm=None if used == unused == _STAND_IN_US_CM else used or None,
        date=options.date.strip(),
        origin="archem",
        original=Job((water,)),
        notes=tuple(notes),
    )


def from_analyses(
    port: Port,
    samples: Sequence[ConvertedSample],
    settings: Settings,
    titrate: Callable[[Sequence[ConvertedSample]], None],
) -> None:
    """ARCHEM's own carbonate is a remainder that nothing bounds, so another port finds the alkalinity."""
    titrate(samples)
    for group in groups_of(samples):
        group.deliver(map(_water, group.analyses, group.by_sample(group.totals_in(_MEASURES))))
        _note_losses(group)


def _note_losses(group: SampleGroup) -> None:
    first = group.first
    group.drop_others({"title", "date", "conductance", "dissolved oxygen"})
    if first.pe_from in (PeFrom.PE, PeFrom.EH, PeFrom.SULPHIDE):
        group.note(
            Change.DROPPED, "the pe" if first.pe_from == PeFrom.PE else f"the pe from the {first.pe_from}"
        )
    if first.oxygen_mg_l and first.pe_from != PeFrom.SATO:
        for converted in group.samples:
            converted.notes = [note for note in converted.notes if note.subject != Subject.SOURCE_OF_PE]
        group.note(Change.ASSUMED, "the pe follows from the oxygen by Sato's relation, ARCHEM's only way")
    if first.totals.get("Fe") and not first.oxygen_mg_l:
        group.note(Change.ASSUMED, "all iron is ferric, as ARCHEM takes it without dissolved oxygen")
    if first.conductance_us_cm:
        group.note(Change.ASSUMED, "the conductance is both the field's and the lab's")


def _water(analysis: Analysis, totals: dict[str, float]) -> Water:
    organic_aluminium_ug_l = totals.pop(ORGANIC_ALUMINIUM, 0.0)
    options = ArchemSample(
        analysis.date,
        unused_ph=0.0,
        field_conductance_us_cm=analysis.conductance_us_cm or 0.0,
        lab_conductance_us_cm=analysis.conductance_us_cm or 0.0,
        organic_aluminium_ug_l=organic_aluminium_ug_l,
    )
    return Water(
        analysis.title or f"Sample {analysis.number}",
        analysis.temperature_c,
        analysis.ph,
        None,
        Redox(oxygen_mg_l=analysis.oxygen_mg_l or 0.0),
        dict.fromkeys(TOTALS, 0.0) | totals,
        MEASURES,
        options,
    )


def fill_conductance(samples: Sequence[ConvertedSample]) -> None:
    """For a deck that the original is to run: it divides by the conductance, so that cannot be 0."""
    for converted in samples:
        if converted.job and not converted.analysis.conductance_us_cm:
            (water,) = converted.job.waters
            options = replace(
                options_of(water.options, ArchemSample),
                field_conductance_us_cm=_STAND_IN_US_CM,
                lab_conductance_us_cm=_STAND_IN_US_CM,
            )
            converted.deliver(replace(water, options=options))
            converted.note(
                Change.ASSUMED,
                f"a conductance of {_STAND_IN_US_CM:g} uS/cm, as the original divides by it",
            )
