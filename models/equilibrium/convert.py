"""What a PHREEQE starting solution means, and an analysis as one."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache, partial

from models.chemistry.carbon import as_total_carbon
from models.core.analysis import (
    ALKALINITIES,
    SCALES,
    SOLUTES,
    Analysis,
    Basis,
    Change,
    Note,
    PeFrom,
    pe_of_oxygen,
    shared,
    tidy,
    tidy_array,
)
from models.core.changed_constants import in_master_species, note_carried
from models.core.conversion import ConvertedSample, jobs_of
from models.core.names import ALKALINITY, TOTAL_CARBON
from models.core.options import options_of
from models.core.port import Port
from models.core.problem import Job, Problem, Redox, Water
from models.core.quirks import Settings
from models.core.results import Results, each_result
from models.core.sample_groups import SampleGroup, groups_of
from models.core.system import ChemicalSystem
from models.core.units import Measure, Unit
from models.equilibrium.options import ActivityModel, ChargeBalance, SimulationOptions, SolutionOptions
from models.numerics.arrays import Floats

# The totals that PHREEQE holds as one element, the oxidised first, and how their species are known.
_STATES = {"S": {"SO4": "SO4", "H2S": r"HS(?!O)|H2S(?![OI])|^S-"}, "N": {"NO3": "NO3", "NH4": "NH[34]"}}
_ELEMENTS = {name: element for element, states in _STATES.items() for name in states} | {"PO4": "P"}
_UNITS = {
    Basis.WATER: (Unit.MOL_PER_KG, Unit.EQ_PER_KG),
    Basis.LITRE: (Unit.MMOL_PER_L, Unit.MEQ_PER_L),
    Basis.SOLUTION: (Unit.MMOL_PER_KG_SOLUTION, Unit.MMOL_PER_KG_SOLUTION),
}
_NEGLIGIBLE = 1e-9  # of an element, in another oxidation state
_AIR_SATURATED_MG_L = 8.0


def to_analyses(port: Port, problem: Problem, settings: Settings) -> Iterator[Analysis]:
    database = port.system_for(settings)
    pairs = [(job, water) for job in problem.jobs for water in job.waters]
    starts = [replace(job, waters=(water,), steps=()) for job, water in pairs]
    speciated = each_result(port.solve(Problem(port.name, tuple(starts), problem.edition), settings))
    for (job, water), start, (results, n) in zip(pairs, starts, speciated, strict=True):
        yield replace(_analysis(job, water, database, results, n), origin=port.name, original=start)


def _analysis(job: Job, water: Water, database: ChemicalSystem, results: Results, sample: int) -> Analysis:
    system = job.system or database
    options, solution = options_of(job.options, SimulationOptions), options_of(water.options, SolutionOptions)
    left_out = {
        "the reaction steps, mixing and minerals": job.steps,
        "the deck's own species and constants": (system.species, system.phases)
        != (database.species, database.phases),
        "the balancing of the charge": options.charge_balance != ChargeBalance.KEPT,
        "the choice of activity model": options.activity_model != ActivityModel.DEBYE_HUCKEL,
        "the charge of the humic acid": solution.humic_charge is not None,
    }
    notes = [Note(Change.DROPPED, text) for text, is_given in left_out.items() if is_given]
    weights = {element.name: element.weight_g_mol for element in system.components}
    carbon = (
        element.weight_g_mol for element in system.components if element.number == solution.carbon_number
    )
    weights[ALKALINITY] = next(carbon, None)
    totals, measures = {}, {}
    for element, total in water.totals.items():
        if element == ALKALINITY and not total:
            continue  # PHREEQE then has no carbon
        _, kind, basis = SCALES[water.measures[element].unit]
        # A mass is that of whatever has the element's formula weight in the database.
        moles = total / (weights[element] or 1) if kind == "g" else total
        for name, share in _shares(_name_of(element), results, sample, notes).items():
            totals[name], measures[name] = tidy(moles * share), Measure(_UNITS[basis][name == ALKALINITY])
    return Analysis(
        water.number,
        water.title.strip() or job.title.strip(),
        water.temperature_c or 0.0,
        water.ph or 0.0,
        totals,
        shared(measures),
        water.density_g_cm3 or None,
        PeFrom.PE,
        water.redox.pe or 0.0,
        notes=tuple(notes),
    )


@cache
def _name_of(element: str) -> str:
    """The name of a database's element in an analysis."""
    known = {name.upper(): name for name in (*SOLUTES, *_STATES)} | {"P": "PO4", "SIO2": "Si"}
    return known.get(element.upper(), element)


def _shares(name: str, results: Results, sample: int, notes: list[Note]) -> Mapping[str, float]:
    """How the pe divides an element between the totals that other programs keep apart."""
    if name not in _STATES:
        return {name: 1.0}
    oxidised = next(iter(_STATES[name]))
    total = next(
        (float(values[sample]) for key, values in results.totals.items() if key.upper() == name), 0.0
    )
    if not (results.outcomes.sound[sample] and total > 0):
        notes.append(Note(Change.ASSUMED, f"all {name} is {oxidised}"))
        return {oxidised: 1.0}
    shares = dict.fromkeys(_STATES[name], 0.0)
    for species, molality in results.concentration.items():
        for state, pattern in _STATES[name].items():
            if molality[sample] > 0 and (match := re.search(rf"(?:{pattern})(?:\)(\d))?", species.upper())):
                shares[state] += int(match[1] or 1) * float(molality[sample]) / total
    shares = {state: share for state, share in shares.items() if share > _NEGLIGIBLE}
    if (rest := 1 - sum(shares.values())) > 1e-6:
        notes.append(
            Note(Change.DROPPED, f"the {name} that the pe puts in other states", f"{100 * rest:.3g}%")
        )
    else:
        shares = {state: share / sum(shares.values()) for state, share in shares.items()}
    if shares.keys() - {oxidised}:
        detail = ", ".join(f"{100 * share:.3g}% {state}" for state, share in shares.items())
        notes.append(Note(Change.CONVERTED, f"total {name} to its oxidation states, by the pe", detail))
    return shares


def from_analyses(port: Port, samples: Sequence[ConvertedSample], settings: Settings) -> None:
    count_carbon(port, samples, settings)
    system = port.system_for(settings)
    elements = _Elements(system)
    changed_system = cache(partial(in_master_species, database=system))
    for group in groups_of(samples):
        _deliver(group, elements)
    for converted in samples:
        if converted.job and (changes := converted.analysis.changed_constants):
            own, taken = changed_system(changes)
            converted.job = replace(converted.job, system=own if taken else None)
            note_carried(converted, taken, "SPECIES and LOOK MIN")


def count_carbon(port: Port, samples: Sequence[ConvertedSample], settings: Settings) -> None:
    """Give each water that has a carbonate alkalinity the total carbon that goes with it."""

    def speciate(analyses: Sequence[Analysis]) -> Iterator[Results]:
        elements = _Elements(port.system_for(settings))
        trials = [ConvertedSample(analysis, port.name) for analysis in analyses]
        for group in groups_of(trials):
            _deliver(group, elements)
        return port.solve(port.problem_of(jobs_of(trials)), port.corrected(settings))

    as_total_carbon(samples, speciate)


class _Elements:
    """Which element of a database holds each total of an analysis."""

    def __init__(self, system: ChemicalSystem) -> None:
        self.system = system
        self.by_name = {_name_of(element.name): element for element in system.components}
        self.carbon = self.by_name.get(TOTAL_CARBON)
        self.places = cache(self._places)
        self.measures = cache(self._measures)

    def _places(self, totals: tuple[str, ...]) -> dict[str, str]:
        """The name under which each total is punched, if the database has a place for it."""
        places = {}
        for name in totals:
            fallback = TOTAL_CARBON if name == ALKALINITY else _ELEMENTS.get(name, "")
            if element := self.by_name.get(name) or self.by_name.get(fallback):
                places[name] = ALKALINITY if name == ALKALINITY else element.name
        return places

    def _measures(self, names: tuple[str, ...], basis: Basis) -> dict[str, Measure]:
        return {name: Measure(_UNITS[basis][name in ALKALINITIES]) for name in names}


def _deliver(group: SampleGroup, elements: _Elements) -> None:
    first = group.first
    basis, places = first.basis, elements.places(tuple(first.totals))
    totals: dict[str, Floats] = {}
    for name, total in group.totals_in(elements.measures(tuple(places), basis)).items():
        if first.totals[name]:
            place = places[name]
            totals[place] = tidy_array(totals[place] + total) if place in totals else total
    if ALKALINITY in places and first.totals[ALKALINITY] == 0:
        group.note(Change.DROPPED, f"the alkalinity of 0; {group.target.upper()} then has no carbon")
    group.note_missing_carbon()
    for element, states in _STATES.items():
        merged = [
            name for name in states if name in places and first.totals[name] and name not in elements.by_name
        ]
        if merged and merged != ["SO4"]:
            group.note(
                Change.CONVERTED, f"to total {element}, which the pe shares out anew", ", ".join(merged)
            )
    group.drop_others({"title", "density"})
    rows = zip(group.samples, group.by_sample(totals), _pe(group), strict=True)
    if first.density_g_cm3 is None and basis == Basis.LITRE:
        group.note(Change.ASSUMED, "a density of 1 g/cm3")
    measures, carbon = elements.measures(tuple(totals), basis), elements.carbon
    solution = (
        SolutionOptions(carbon_number=carbon.number) if carbon and ALKALINITY in totals else SolutionOptions()
    )
    options = SimulationOptions(database=elements.system, is_converted=True)
    for converted, own, pe in rows:
        analysis = converted.analysis
        title, density = analysis.title or f"Sample {analysis.number}", analysis.density_g_cm3 or 1.0
        conditions = analysis.temperature_c, analysis.ph, density, Redox(pe=pe)
        water = Water(title, *conditions, own, measures, solution, analysis.number)
        converted.job = Job((water,), title, None, (), options)


def _pe(group: SampleGroup) -> Sequence[float | None]:
    """PHREEQE always needs one. Where it would only reduce the nitrate, it is chosen not to."""
    first = group.first
    sensitive = {name for name in ("Fe", "Mn", "H2S", "NH4", "NO3") if first.totals.get(name)}
    if first.pe_from is None and sensitive == {"NO3"}:
        group.note(Change.ASSUMED, "the pe of water open to the air, which keeps the nitrate")
        return [
            round(pe_of_oxygen(_AIR_SATURATED_MG_L, analysis.ph, analysis.temperature_c), 2)
            for analysis in group.analyses
        ]
    pe = group.pe()
    return group.assume_pe() if pe[0] is None else pe
