"""One water on its way to a program, and the steps that all programs' converters take."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from models.core.analysis import SCALES, Analysis, Basis, Change, Note, PeFrom, Subject, tidy, volts_per_pe
from models.core.problem import Job, Water
from models.core.units import Measure

# For a water without redox data, where the program cannot do without. It is PHREEQC's default.
ASSUMED_PE = 4.0
_LABELS = {"title": Subject.TITLE, "date": Subject.DATE}


@dataclass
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
        if (note := Note(change, text, detail, subject)) not in self.notes:
            self.notes.append(note)

    def refuse(self, reason: str) -> None:
        self.refusal, self.job = reason, None

    def deliver(self, water: Water) -> None:
        self.job = Job((replace(water, number=self.analysis.number),))

    def totals_in(self, measures: Mapping[str, Measure]) -> dict[str, float]:
        """The totals that the target has a measure for. The others are noted as dropped."""
        analysis = self.analysis
        self.drop([name for name, total in analysis.totals.items() if total and name not in measures])
        kept = {name: measure for name, measure in measures.items() if name in analysis.totals}
        steps = {(analysis.measures[name], measure) for name, measure in kept.items()}
        if changed := sorted({f"{old.unit} to {new.unit}" for old, new in steps if old.unit != new.unit}):
            self.note(Change.CONVERTED, ", ".join(changed))
        bases = [(SCALES[old.unit][2], SCALES[new.unit][2]) for old, new in steps]
        if analysis.density_g_cm3 is None and any(
            old != new and Basis.LITRE in (old, new) for old, new in bases
        ):
            self.note(Change.ASSUMED, "a density of 1 g/cm3")
        for name, measure in kept.items():
            old, new = analysis.measures[name].as_formula, measure.as_formula
            if old and new and old != new:
                self.note(Change.CONVERTED, f"{name} as {old} to {name} as {new}")
        return {name: analysis.total_in(name, measure) for name, measure in kept.items()}

    def drop(self, names: Sequence[str]) -> None:
        if listed := ", ".join(names):
            self.dropped = [*self.dropped, *names]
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


def jobs_of(samples: Iterable[ConvertedSample]) -> list[Job]:
    return [converted.job for converted in samples if converted.job]


def calomel_to_eh(calomel_v: float, zobell_v: float | None, temperature_c: float) -> float:
    """As WATEQF and WATSPEC both correct the reading."""
    if zobell_v is None:
        return tidy(calomel_v + 0.244 + 0.00086 * (25 - temperature_c))
    return tidy(calomel_v + 0.429 + 0.0024 * (25 - temperature_c) - zobell_v)
