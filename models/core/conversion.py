"""One water on its way to a program."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import lru_cache

from models.core.analysis import (
    OXIDATION_STATES,
    PART_OF,
    SCALES,
    Analysis,
    Basis,
    Change,
    Note,
    Subject,
    tidy,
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
_shared_note = lru_cache(maxsize=256)(Note)  # most are the same for all the waters of a table


@dataclass(slots=True)
class ConvertedSample:
    """`job` holds the water as the target takes it. A water with a `refusal` has none."""

    analysis: Analysis
    target: str
    notes: list[Note] = field(default_factory=list)
    refusal: str = ""
    job: Job | None = None
    dropped: tuple[str, ...] = ()  # the totals that the target has no place for
    outcome: str = ""  # why the target will not finish the written deck's sample, if it will not

    def note(self, change: Change, text: str, detail: str = "", subject: Subject | None = None) -> None:
        if (note := _shared_note(change, text, detail, subject)) not in self.notes:
            self.notes.append(note)

    def refuse(self, reason: str) -> None:
        self.refusal, self.job = reason, None

    def deliver(self, water: Water) -> None:
        water.number = self.analysis.number
        self.job = Job((water,))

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
            self.dropped = (*self.dropped, *given)
            totals = {name: total for name, total in totals.items() if name not in given}
        self.analysis = replace(analysis, totals=totals, measures=measures)


def jobs_of(samples: Iterable[ConvertedSample]) -> list[Job]:
    return [converted.job for converted in samples if converted.job]


def calomel_to_eh(calomel_v: float, zobell_v: float | None, temperature_c: float) -> float:
    """As WATEQF and WATSPEC both correct the reading."""
    if zobell_v is None:
        return tidy(calomel_v + 0.244 + 0.00086 * (25 - temperature_c))
    return tidy(calomel_v + 0.429 + 0.0024 * (25 - temperature_c) - zobell_v)
