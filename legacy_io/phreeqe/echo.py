"""The input that PHREEQE's page repeats: solutions as they were run, not cards as they were punched."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import takewhile
from statistics import median_low
from typing import Any

from legacy_io.phreeqe import forms
from legacy_io.phreeqe.implied import CONSTANTS, phase_with_log_k
from legacy_io.printout.echo import Echo, forms_among
from legacy_io.printout.sheet import Name, Sheet, closest, rounding_error, shortest, template_of
from models.core.names import ALKALINITY
from models.core.options import options_of
from models.core.problem import Job, Problem, Redox, Water
from models.core.quirks import Settings
from models.core.steps import Mixing, PhaseEquilibria, Reactant, Reaction, Step, TemperatureSteps, Titration
from models.core.system import ChemicalSystem, Component
from models.core.units import Measure, Unit
from models.equilibrium.options import (
    CHARGE_REACTANT,
    REDOX_REACTANT,
    WATER_NUMBER,
    ActivityModel,
    ChargeBalance,
    ElementOptions,
    SimulationOptions,
    SolutionOptions,
)

_SIMULATION, _SOLUTION, _STEP = "SIMULATION", "SOLUTION NUMBER", "STEP NUMBER"
_DESCRIPTION = template_of([forms.DESCRIPTION])
_CONDITIONS = {"temperature_c": "temperature", "ph": "pH", "pe": "pe"}
_LISTING, _LINES_FOR_LISTING = "DATA: CARD IMAGES FROM DISK", 200
_UNKNOWN = "is not in the database, and is left out; --database names another"


def _is_input(name: Name, heading: str) -> bool:
    return heading == _SOLUTION and (name[::2] == ("total", "total") or name.key in _CONDITIONS)


def _round_off(name: Name) -> float:
    """The count of iterations is the port's own, as the original's main program is not available."""
    if name.key == "iterations":
        return float("inf")
    return 1e-10 if name.key in ("cation_excess_eq_kg", "valence_sum_eq_kg", "alkalinity_eq_kg") else 0.0


def _rounding(path: tuple[str | int, ...], value: float) -> float:
    """Half of the last digit that the page has."""
    if not {"totals", "fractions", "volumes", "amounts_mol"}.isdisjoint(path):
        return rounding_error(value, 7)
    if path[-1] == "starting_volume":
        return 2e-4 * value
    if path[-1] == "coefficient":
        return 0.005
    if "target_indices" in path:  # with the rounding of log K
        return 1e-4
    return 0.0 if {"ph", "pe", "temperature_c", "temperatures_c"}.isdisjoint(path) else 5e-5


def _read(sheets: Sequence[Sheet], system: ChemicalSystem | None) -> Problem:
    simulations: list[list[Sheet]] = []
    for sheet in sheets:
        if sheet.heading == _SIMULATION or (sheet.heading and not simulations):
            simulations.append([])
        if sheet.heading:
            simulations[-1].append(sheet)
    solutions: dict[int, Water] = {}
    heads: list[Sheet] = []
    for own in simulations:
        if job := _job(own, system or ChemicalSystem(), solutions):
            takes_two = any(isinstance(step, Mixing | Titration) for step in job.steps)
            if takes_two and 2 not in solutions and not _saved(heads, solutions):
                own[0].gaps["the simulation"] = "needs a solution 2 that is not shown, and is left out"
                own[0].job = None
            else:
                heads.append(own[0])
    if heads and heads[0].job and sheets[0].has(_LISTING):
        heads[0].job = _changing({"list_database": True})(heads[0].job)
    return Problem("phreeqe", tuple(head.job for head in heads if head.job))


def _listed_database(raw: Sequence[str], _settings: Settings) -> str | None:
    """The cards that IOPT(1) lists, with or without the column of carriage control before them."""
    start = next((n + 1 for n, line in enumerate(raw[:_LINES_FOR_LISTING]) if _LISTING in line), len(raw))
    cards = list(takewhile(lambda card: _SIMULATION not in card, raw[start:]))
    indent = next((card.index("SPECIES") for card in cards if card.strip() == "SPECIES"), None)
    return None if indent is None else "".join(f"{card[indent:].rstrip()}\n" for card in cards)


def _saved(heads: Sequence[Sheet], solutions: dict[int, Water]) -> bool:
    """A solution 2 that was never given is what the last simulation with steps left."""
    for head in reversed(heads):
        if head.job and head.job.steps:
            head.job, solutions[2] = _changing({"save_as": 2})(head.job), Water()
            return True
    return False


def _job(sheets: Sequence[Sheet], system: ChemicalSystem, solutions: dict[int, Water]) -> Job | None:
    head, options, waters = sheets[0], SimulationOptions(database=system), []
    for sheet in sheets:
        if sheet.heading == _SOLUTION and (water := _water(sheet, system)):
            options = _balancing(sheet, water, system, options)
            solutions[options_of(water.options, SolutionOptions).solution] = water
            waters.append(water)
    pages = [sheet for sheet in sheets if sheet.heading == _STEP]
    steps = tuple(_steps(pages, system, solutions)) if pages and 1 in solutions else ()
    if pages and not steps:
        head.gaps["the steps"] = "cannot be rebuilt, and are left out"
    if not waters and not steps:
        return None
    changes: list[dict[str, Any]] = [{"pe_from_balance": True}] * bool(steps)
    changes += [{"activity_model": ActivityModel.DAVIES}]
    changes += [{"charge_balance": ChargeBalance.BY_PH}] * (not options.charge_balance)
    head.savings = [_changing({"save_as": solution}) for solution in range(3)] * bool(steps)
    head.borrows = len(waters) < (2 if any(isinstance(step, Mixing | Titration) for step in steps) else 1)
    head.variants = [_changing(change) for change in changes]
    head.gaps["the option card"] = "is not printed, and is punched as what gives the results"
    head.job = Job(
        tuple(waters), head.text_after_heading() * (head.heading == _SIMULATION), None, steps, options
    )
    return head.job


def _changing(change: dict[str, Any]) -> Callable[[Job], Job]:
    return lambda job: replace(job, options=replace(options_of(job.options, SimulationOptions), **change))


def _elements(system: ChemicalSystem) -> dict[str, Component]:
    return {
        (options_of(element.options, ElementOptions).label or element.name).upper(): element
        for element in system.components
    }


def _conditions(sheet: Sheet) -> list[float | None]:
    values = sheet.part("DESCRIPTION OF SOLUTION", "DISTRIBUTION OF SPECIES").values(_DESCRIPTION)
    return [sheet.take(values, Name("summary", "", key), label) for key, label in _CONDITIONS.items()]


def _totals(sheet: Sheet, system: ChemicalSystem) -> dict[str, float]:
    names = {label: element.name for label, element in _elements(system).items()} | {"TOT ALK": ALKALINITY}
    totals = {}
    for label, numbers in sheet.part("ELEMENT MOLALITY", "DESCRIPTION OF SOLUTION").rows():
        if known := closest(label, names):
            totals[names[known]] = numbers[0]
        else:
            sheet.gaps[f"element {label}"] = _UNKNOWN
    return totals


def _water(sheet: Sheet, system: ChemicalSystem) -> Water | None:
    if not sheet.has("DESCRIPTION OF SOLUTION"):
        sheet.gaps["the solution"] = "shows too little of its input, and is left out"
        return None
    temperature_c, ph, pe = _conditions(sheet)
    totals = _totals(sheet, system)
    measures = {name: Measure(Unit.EQ_PER_KG if name == ALKALINITY else Unit.MOL_PER_KG) for name in totals}
    carbon = next((element.number for element in system.components if element.name == "C"), 15)
    options = SolutionOptions(2 if sheet.lines[0].endswith("2") else 1, carbon)
    return Water(sheet.text_after_heading(), temperature_c, ph, None, Redox(pe=pe), totals, measures, options)


def _balancing(
    sheet: Sheet, water: Water, system: ChemicalSystem, options: SimulationOptions
) -> SimulationOptions:
    """Takes out of the totals what NEUTRAL added to them."""
    elements, charges = _elements(system), {species.number: species.charge for species in system.species}
    for label, numbers in sheet.part("ITERATIONS", "DISTRIBUTION OF SPECIES").rows():
        if label.startswith("MOLES") and (known := closest(" ".join(label.split()[2:3]), elements)):
            element = elements[known]
            total = water.totals.get(element.name, 0.0) - numbers[0]
            water.totals = {**water.totals, element.name: total if total > 1e-3 * abs(numbers[0]) else 0.0}
            water.measures = {**water.measures, element.name: Measure(Unit.MOL_PER_KG)}
            ions = [element.number, *(other.number for other in system.components)]
            cation, anion = (next((n for n in ions if sign * charges.get(n, 0) > 0), 0) for sign in (1, -1))
            return replace(options, charge_balance=ChargeBalance.BY_NEUTRAL, neutral=(cation, anion))
    return options


def _steps(pages: Sequence[Sheet], system: ChemicalSystem, solutions: dict[int, Water]) -> Iterator[Step]:
    def amounts(words: str) -> tuple[float, ...]:
        rows = (page.part(words, "TOTAL MOLALITIES", keep=True).rows() for page in pages)
        return tuple(own[0][1][-1] for own in rows if own)

    reactants = next(filter(None, (_reactants(page, system) for page in pages)), ())
    phases = next(filter(None, (_phases(page, system) for page in pages)), None)
    process: Step | None = None
    if fractions := amounts("FRACTION OF SOLUTION"):
        process = Mixing(fractions)
    elif volumes := amounts("VOLUME OF SOLUTION"):
        process = Titration(_starting_volume(pages[-1], volumes[-1], system, solutions), volumes)
    elif reactants and phases and pages[0].has("MOLES OF REACTION HAVE BEEN ADDED"):
        process = Reaction(reactants, to_phase_boundary=True)
    elif reactants and (moles := amounts("MOLES OF REACTION")):
        process = Reaction(reactants, moles)
    if not (process or phases):
        return
    yield from [process] if process else ()
    temperatures = [_conditions(page)[0] for page in pages]
    known = tuple(value for value in temperatures if value is not None)
    if len(known) == len(pages) and set(known) != {solutions[1].temperature_c}:
        yield TemperatureSteps(known if len(set(known)) > 1 else known[:1])
    yield from [phases] if phases else ()


def _starting_volume(
    page: Sheet, volume: float, system: ChemicalSystem, solutions: dict[int, Water]
) -> float:
    """From the dilution of the elements, most of which no phase touches."""
    mixed, first, second = _totals(page, system), solutions[1].totals, solutions.get(2, Water()).totals
    estimates = [
        volume * (second.get(name, 0) - total) / (total - first.get(name, 0))
        for name, total in mixed.items()
        if name in first.keys() | second.keys() and total != first.get(name, 0)
    ]
    estimates = [estimate for estimate in estimates if estimate > 0]
    page.gaps["the starting volume"] = "is not printed, and " + (
        "is taken from the dilution" if estimates else "cannot be inferred, so it is punched as 1"
    )
    estimate = median_low(estimates or [1.0])
    return shortest(*sorted((estimate * 0.9999, estimate * 1.0001)))


def _reactants(page: Sheet, system: ChemicalSystem) -> tuple[Reactant, ...]:
    numbers = {label: element.number for label, element in _elements(system).items()}
    numbers |= {"CHARGE": CHARGE_REACTANT, "O2": REDOX_REACTANT, "H2": REDOX_REACTANT, "H2O": WATER_NUMBER}
    reactants = []
    for label, values in page.part("REACTION IS", "LOOK MIN IAP").rows():
        if len(values) == 2 and (known := closest(" ".join(label.split()[2:-1]), numbers)):
            reactants.append(Reactant(numbers[known], *values))
    return tuple(reactants)


def _phases(page: Sheet, system: ChemicalSystem) -> PhaseEquilibria | None:
    """The page names the phases with their log K, and the database must supply their reactions."""
    listed = {(phase.label or phase.name).upper(): phase for phase in system.phases}
    phases, targets = [], []
    for label, values in page.part("PHASE DELTA PHASE", "NEGATIVE DELTA PHASE").rows():
        if len(values) < 4 or not (known := closest(label.strip("* "), listed)):
            page.gaps[f"phase {label.strip('* ')}"] = _UNKNOWN
            continue
        page.gaps["each phase's reaction and enthalpy"] = "are not printed, and are taken from the database"
        phases.append(phase_with_log_k(listed[known], system, values[-2], _conditions(page)[0]))
        targets.append(values[-1])
    return PhaseEquilibria(tuple(phases), tuple(targets)) if phases else None


ECHO = Echo(
    headings=(_SIMULATION, _SOLUTION, _STEP),
    forms=forms_among(vars(forms).values()),
    is_input=_is_input,
    read=_read,
    precision="totals as molalities to 7 significant digits, whatever their unit was; pH, pe and temperature "
    "to 0.0001; reactants to 0.01; and nothing of ELEMENTS, SPECIES, LOOK MIN or SUMS",
    opens_job=_SIMULATION,
    round_off=_round_off,
    constants=CONSTANTS,
    listed_database=_listed_database,
    rounding=_rounding,
)
