"""One water on its way to a program, and the steps that all programs' converters take."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache

from models.core.analysis import (
    CARBON,
    OXIDATION_STATES,
    PART_OF,
    SCALES,
    Analysis,
    Basis,
    Change,
    Note,
    PeFrom,
    Subject,
    moles_in,
    tidy,
    volts_per_pe,
)
from models.core.problem import Job, Water
from models.core.units import Measure, Unit

# For a water without redox data, where the program cannot do without. It is PHREEQC's default.
ASSUMED_PE = 4.0
_MOLES = {
    Basis.LITRE: Measure(Unit.MMOL_PER_L),
    Basis.SOLUTION: Measure(Unit.MMOL_PER_KG_SOLUTION),
    Basis.WATER: Measure(Unit.MOL_PER_KG),
}
_LABELS = {"title": Subject.TITLE, "date": Subject.DATE}
_shared_note = lru_cache(maxsize=256)(Note)  # most are the same for all the waters of a table


@dataclass(slots=True)
class ConvertedSample:
    """`job` holds the water as the target takes it. A water with a `refusal` has none."""

    analysis: Analysis
    target: str
    notes: list[Note] = field(default_factory=list)
    refusal: str = ""
    job: Job | None = None
    dropped: Sequence[str] = ()  # the totals that the target has no place for
    outcome: str = ""  # why the target will not finish the written deck's sample, if it will not

    def note(self, change: Change, text: str, detail: str = "", subject: Subject | None = None) -> None:
        if (note := _shared_note(change, text, detail, subject)) not in self.notes:
            self.notes.append(note)

    def refuse(self, reason: str) -> None:
        self.refusal, self.job = reason, None

    def deliver(self, water: Water) -> None:
        water.number = self.analysis.number
        self.job = Job((water,))

    def totals_in(self, measures: Mapping[str, Measure]) -> dict[str, float]:
        """The totals that the target has a measure for. The others are noted as dropped."""
        analysis, totals = self.analysis, self.analysis.totals
        if not totals.keys() <= measures.keys():
            self.drop([name for name, total in totals.items() if total and name not in measures])
        kept = tuple((name, analysis.measures[name], new) for name, new in measures.items() if name in totals)
        notes, steps = _unit_changes(kept, analysis.density_g_cm3 is None)
        self.notes += [note for note in notes if note not in self.notes]
        in_a_litre = analysis.in_a_litre
        return {
            name: tidy(
                totals[name] * old / new
                if basis is new_basis
                else totals[name] * old / new * in_a_litre(basis) / in_a_litre(new_basis)
            )
            for name, old, new, basis, new_basis in steps
        }

    def sum_oxidation_states(self) -> None:
        """For a target that has one total of an element, and shares it out by the pe."""
        analysis = self.analysis
        if PART_OF.keys().isdisjoint(analysis.totals):
            return
        totals, measures = dict(analysis.totals), dict(analysis.measures)
        for element, states in OXIDATION_STATES.items():
            if not (given := [state for state in states if state in totals]):
                continue
            if element in totals:
                self.note(Change.DROPPED, f"the oxidation states of {element}, whose total is used")
            else:
                measures[element] = measure = _MOLES[SCALES[measures[given[0]].unit][2]]
                totals[element] = tidy(sum(analysis.total_in(state, measure) for state in given))
                text = f"to total {element}, which the program shares out anew"
                self.note(Change.CONVERTED, text, " and ".join(given))
            self.dropped = [*self.dropped, *given]
            totals = {name: total for name, total in totals.items() if name not in given}
        self.analysis = replace(analysis, totals=totals, measures=measures)

    def drop(self, names: Sequence[str]) -> None:
        if listed := ", ".join(names):
            summed = {PART_OF.get(name) for name in self.dropped}
            self.dropped = [*self.dropped, *(name for name in names if name not in summed)]
            self.note(Change.DROPPED, f"what {self.target.upper()} has no place for", listed, Subject.TOTALS)

    def drop_others(self, has_place_for: Collection[str] = ()) -> None:
        """Note what the analysis holds beside its totals, and the target does not."""
        analysis = self.analysis
        given = {
            "title": analysis.title,
            "date": analysis.date,
            "conductance": analysis.conductance_us_cm,
            "dissolved oxygen": analysis.oxygen_mg_l,
            "density": analysis.density_g_cm3 not in (None, 1),
        }
        for name, value in given.items():
            if value and name not in has_place_for:
                self.note(Change.DROPPED, f"the {name}", subject=_LABELS.get(name))

    def note_missing_carbon(self) -> None:
        """For a target that runs without any, and so gives no index of a carbonate."""
        if not any(name in self.analysis.totals for name in CARBON):
            self.note(Change.ASSUMED, "no carbon, as neither an alkalinity nor inorganic carbon is given")

    def pe(self, needed_for: Sequence[str] = ()) -> float | None:
        """The pe as a number, for a target that cannot take it as it was given."""
        analysis = self.analysis
        if analysis.pe is not None:
            if analysis.pe_from != PeFrom.PE:
                text = f"the pe from the {analysis.pe_from} to a fixed value"
                self.note(Change.CONVERTED, text, f"pe {analysis.pe:.3f}")
            return tidy(analysis.pe)
        if analysis.pe_from:
            self.note(Change.DROPPED, f"the pe from the {analysis.pe_from}, which could not be computed")
        needing = [name for name in needed_for if analysis.totals.get(name)]
        return self.assume_pe() if needing else None

    def assume_pe(self) -> float:
        self.note(Change.ASSUMED, f"pe {ASSUMED_PE:g}, as no redox data are given")
        return ASSUMED_PE

    def eh_v(self, needed_for: Sequence[str] = ()) -> float | None:
        analysis = self.analysis
        if analysis.eh_v is not None:
            return analysis.eh_v
        if (pe := self.pe(needed_for)) is None:
            return None
        if analysis.pe_from == PeFrom.PE:
            self.note(Change.CONVERTED, "pe to Eh")
        return tidy(pe * volts_per_pe(analysis.temperature_c))


@lru_cache(maxsize=1024)
def _unit_changes(
    totals: tuple[tuple[str, Measure, Measure], ...], lacks_density: bool
) -> tuple[list[Note], list[tuple[str, float, float, Basis, Basis]]]:
    """What to say of a change of measures; and for each total the moles in both units, and both bases."""
    steps = [
        (name, moles_in(name, old), moles_in(name, new), SCALES[old.unit][2], SCALES[new.unit][2])
        for name, old, new in totals
    ]
    notes = []
    if changed := sorted({f"{old.unit} to {new.unit}" for _, old, new in totals if old.unit != new.unit}):
        notes.append(Note(Change.CONVERTED, ", ".join(changed)))
    if lacks_density and any(old != new and Basis.LITRE in (old, new) for *_, old, new in steps):
        notes.append(Note(Change.ASSUMED, "a density of 1 g/cm3"))
    for name, (_, old_formula), (_, new_formula) in totals:
        if old_formula and new_formula and old_formula != new_formula:
            notes.append(Note(Change.CONVERTED, f"{name} as {old_formula} to {name} as {new_formula}"))
    return notes, steps


def jobs_of(samples: Iterable[ConvertedSample]) -> list[Job]:
    return [converted.job for converted in samples if converted.job]


def calomel_to_eh(calomel_v: float, zobell_v: float | None, temperature_c: float) -> float:
    """As WATEQF and WATSPEC both correct the reading."""
    if zobell_v is None:
        return tidy(calomel_v + 0.244 + 0.00086 * (25 - temperature_c))
    return tidy(calomel_v + 0.429 + 0.0024 * (25 - temperature_c) - zobell_v)
