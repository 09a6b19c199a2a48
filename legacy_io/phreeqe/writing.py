"""Writes PHREEQE decks and databases, in true columns."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache, partial
from operator import add, attrgetter
from typing import NamedTuple

from legacy_io.cards.layout import deck_text, punched_in_groups
from legacy_io.phreeqe import layouts
from legacy_io.phreeqe.definitions import valence_of
from legacy_io.phreeqe.layouts import (
    EXPRESSION_KEYS,
    REPORTED_AS_G_MOL,
    UNITS,
    ListLayout,
    Process,
    Temperatures,
)
from models.core.names import ALKALINITY
from models.core.options import options_of
from models.core.problem import Job, Problem, Water
from models.core.provenance import AquadeckError
from models.core.steps import Mixing, PhaseEquilibria, Reaction, Step, TemperatureSteps, Titration
from models.core.system import ChemicalSystem, Component, Constant, Phase, Species
from models.core.units import Measure
from models.equilibrium.options import (
    FLAT_SURFACE,
    ChargeBalance,
    ElementOptions,
    GammaFormula,
    PhaseOptions,
    SimulationOptions,
    SolutionOptions,
    SpeciesOptions,
    SystemOptions,
)

# An element's total covers all its oxidation states, so it takes the totals that other programs name by ion.
_ELEMENT_OF = {"SO4": "S", "H2S": "S", "NO3": "N", "NH4": "N", "PO4": "P"}
_STEP_FIELDS = ("process", "temperatures", "steps", "reactants", "starting_volume")  # of the option card
_CONDITIONS = tuple(map(attrgetter, ("ph", "redox.pe", "temperature_c", "density_g_cm3")))


class _Totals(NamedTuple):
    """How to punch the totals of all waters that have the same ones in the same units."""

    measures: Mapping[str, Measure]
    system: ChemicalSystem  # with the formula weights that the masses are reported in
    numbers: list[int]  # of their elements
    unit_codes: list[int]  # the values of IUNITS that fit


class _Simulation(NamedTuple):
    job: Job
    definitions: Sequence[str]  # the cards that turn the system before it into its own
    totals: list[_Totals]  # of each water
    system: ChemicalSystem


def write(problem: Problem, default_database: ChemicalSystem) -> str:
    """Waters that do not say which solution they are get a simulation each, unless steps combine them."""
    cards_of = partial(_simulation_cards, edition=problem.edition)
    return "".join(punched_in_groups(_simulations(problem, default_database), _kind_of, cards_of))


def _simulations(problem: Problem, default_database: ChemicalSystem) -> Iterator[_Simulation]:
    before = None
    known: dict[object, _Totals] = {}
    for job in problem.jobs:
        database = options_of(job.options, SimulationOptions).database or default_database
        before = before or database
        for simulation in _one_by_one(job):
            system, totals = job.system or database, []
            for water in simulation.waters:
                key = id(system), options_of(water.options, SolutionOptions).carbon_number, *water.totals
                if (own := known.get(key)) is None or own.measures != water.measures:
                    own = known[key] = _totals_of(water, system)
                totals.append(own)
                system = own.system
            definitions = () if system is before else list(_definition_cards(before, system))
            yield _Simulation(simulation, definitions, totals, system)
            before = system


def _one_by_one(job: Job) -> list[Job]:
    if job.steps or SolutionOptions in [type(water.options) for water in job.waters]:
        return [job]
    return [replace(job, waters=(water,), title=job.title or water.title) for water in job.waters] or [job]


def _kind_of(simulation: _Simulation) -> Hashable:
    """The same for simulations that differ only in their titles and in the numbers of their one water."""
    job, definitions, totals, _ = simulation
    if job.steps or definitions or len(totals) != 1:
        return id(simulation)
    return job.options, job.waters[0].options, id(totals[0])


def write_database(system: ChemicalSystem) -> str:
    return deck_text([*_definition_cards(ChemicalSystem(), system), "END"])


def _simulation_cards(simulations: Sequence[_Simulation], edition: str | None) -> list[list[str]]:
    (job, definitions, totals, system), count = simulations[0], len(simulations)
    options = options_of(job.options, SimulationOptions)
    solutions = []
    for n, own in enumerate(totals):
        waters = [simulation.job.waters[n] for simulation in simulations]
        solutions += _solution_cards(waters, min(n + 1, 2), own, edition)
    last = []
    if options.charge_balance == ChargeBalance.BY_NEUTRAL and job.waters:
        last += ["NEUTRAL", layouts.IONS.punch_in_order(options.neutral)]
    flags: dict[str, float] = dict.fromkeys(_STEP_FIELDS, 0)
    for step in job.steps:
        last += _step_cards(step, flags, system)
    return [
        layouts.TITLE.punch_columns([[simulation.job.title for simulation in simulations]], count),
        *([card] * count for card in (_option_card(options, *flags.values()), *definitions)),
        *solutions,
        *([card] * count for card in (*last, "END")),
    ]


@lru_cache(maxsize=16)
def _option_card(options: SimulationOptions, *of_steps: float) -> str:
    values = {key: getattr(options, key, 0) for key in layouts.OPTIONS.fields}
    values |= dict(zip(_STEP_FIELDS, of_steps, strict=True))
    return layouts.OPTIONS.punch(values | {"scale": int(options.is_macinnes) or None})


def _step_cards(step: Step, flags: dict[str, float], system: ChemicalSystem) -> list[str]:
    """Also sets the fields of the option card that go with the step."""
    match step:
        case Mixing(fractions):
            flags |= {"process": Process.MIXING, "steps": len(fractions)}
            return ["STEPS", *_list_cards(layouts.AMOUNTS, fractions)]
        case Titration(volume, volumes):
            flags |= {"process": Process.TITRATION, "steps": len(volumes), "starting_volume": volume}
            return ["STEPS", *_list_cards(layouts.AMOUNTS, volumes)]
        case Reaction(reactants, amounts, equal_steps, to_phase_boundary):
            flags["reactants"] = len(reactants)
            values = [
                value
                for reactant in reactants
                for value in (reactant.component, reactant.coefficient, reactant.valence)
            ]
            cards = ["REACTION", *_list_cards(layouts.REACTANTS, values)]
            if to_phase_boundary:
                flags["process"] = Process.PHASE_BOUNDARY
                return cards
            flags["process"] = Process.EQUAL_REACTION if equal_steps else Process.LISTED_REACTION
            flags["steps"] = equal_steps or len(amounts)
            return ["STEPS", *_list_cards(layouts.AMOUNTS, amounts), *cards]
        case TemperatureSteps(temperatures, ramp, ramp_steps):
            listed = Temperatures.LISTED if len(temperatures) > 1 else Temperatures.CONSTANT
            flags["temperatures"] = Temperatures.RAMP if ramp else listed
            flags["steps"] = flags["steps"] or ramp_steps or len(temperatures)
            return ["TEMP", *_list_cards(layouts.TEMPERATURES, temperatures)]
        case PhaseEquilibria(phases, targets):
            flags["process"] = flags["process"] or Process.MINERALS_ONLY
            entries = (
                _phase_cards(phase, system, target) for phase, target in zip(phases, targets, strict=True)
            )
            return ["MINERALS", *(card for entry in entries for card in entry), ""]
    raise AquadeckError("a PHREEQE deck cannot hold a scan over pH")


def _solution_cards(
    waters: Sequence[Water], number: int, totals: _Totals, edition: str | None
) -> list[list[str]]:
    first, count = waters[0], len(waters)
    options = first.options if isinstance(first.options, SolutionOptions) else SolutionOptions(number)
    amounts: dict[int, Sequence[float]] = {}
    columns = zip(*[water.totals.values() for water in waters], strict=True)
    for element, column in zip(totals.numbers, columns, strict=True):
        amounts[element] = list(map(add, amounts[element], column)) if element in amounts else column
    carbon = options.carbon_number if ALKALINITY in first.totals else 0
    units = 1 if options.humic_charge is not None and 1 in totals.unit_codes else totals.unit_codes[0]
    conditions = [list(map(value_of, waters)) for value_of in _CONDITIONS]
    pairs, width = [column for pair in amounts.items() for column in pair], len(layouts.TOTALS.fields)
    cards = [
        [f"SOLUTION {options.solution}"] * count,
        layouts.HEADING.punch_columns([[water.title for water in waters]], count),
        layouts.CONDITIONS.punch_columns([len(amounts), carbon, units, *conditions], count),
        *(layouts.TOTALS.punch_columns(pairs[n : n + width], count) for n in range(0, len(pairs), width)),
    ]
    if options.humic_charge is not None:
        remark = "SITE DENSITY [eq/m2]:" if edition == FLAT_SURFACE else "SPECIFIC ACIDITY [eq/g]:"
        cards.append(layouts.HUMIC.punch_columns((remark, options.humic_charge), count))
    return cards


def _totals_of(water: Water, system: ChemicalSystem) -> _Totals:
    numbers = [_element_of(name, water, system).number for name in water.totals]
    carbon_number = options_of(water.options, SolutionOptions).carbon_number
    if ALKALINITY in water.totals and numbers.count(carbon_number) > 1:
        raise AquadeckError("a PHREEQE solution has alkalinity or total carbon, but not both")
    codes = [
        code
        for code, units in enumerate(UNITS)
        if all(water.measures[name].unit in units for name in water.totals)
    ]
    if not codes:
        units = ", ".join(pair[0] for pair in UNITS)
        raise AquadeckError(f"the totals of a PHREEQE solution must all be in one of {units}")
    return _Totals(water.measures, _weighing(water, system), numbers, codes)


def _element_of(name: str, water: Water, system: ChemicalSystem) -> Component:
    if name == ALKALINITY:
        number = options_of(water.options, SolutionOptions).carbon_number
        found = [element for element in system.components if element.number == number]
    else:
        found = [
            element
            for key in (name, _ELEMENT_OF.get(name))
            for element in system.components
            if element.name == key
        ]
    if not found:
        raise AquadeckError(f"the PHREEQE database has no element for {name}")
    return found[0]


def _weighing(water: Water, system: ChemicalSystem) -> ChemicalSystem:
    changed = {}
    for name in water.totals:
        unit, formula = water.measures[name]
        if formula and unit in (UNITS[2][0], UNITS[3][0]):
            element = _element_of(name, water, system)
            if formula not in REPORTED_AS_G_MOL and formula != element.name:
                raise AquadeckError(f"{name} as {formula} must be converted for a PHREEQE deck")
            weight = REPORTED_AS_G_MOL.get(formula)
            if weight and abs(weight - (element.weight_g_mol or 0)) >= 0.01:
                changed[element.number] = replace(element, weight_g_mol=weight)
    if not changed:
        return system
    return replace(
        system, components=tuple(changed.get(element.number, element) for element in system.components)
    )


def _definition_cards(before: ChemicalSystem, system: ChemicalSystem) -> Iterator[str]:
    """The blocks that turn one system into another."""
    elements = [
        layouts.ELEMENT.punch(
            {**vars(element), "label": options_of(element.options, ElementOptions).label or element.name}
        )
        for element in system.components
        if element not in before.components
    ]
    old, new = ({entry.number: entry for entry in _numbered(side).species} for side in (before, system))
    species = [card for number in old if number not in new for card in (f"{number:3d}", "")]
    old_names = {entry.name for entry in before.species}
    for entry in system.species:
        if old.get(entry.number) != new[entry.number] or entry.name not in old_names:
            species += _species_cards(entry, system)
    old_phases, new_phases = _numbered(before).phases, _numbered(system).phases
    labels = [[phase.label.upper() for phase in side] for side in (old_phases, new_phases)]
    phases = [] if labels[0] == labels[1][: len(labels[0])] else ["DELETE"]
    kept = () if phases else old_phases
    for phase, numbered in zip(system.phases, new_phases, strict=True):
        phases += _phase_cards(phase, system) if numbered not in kept else []
    numbers = {entry.name: entry.number for entry in system.species}
    sums = []
    for label, names in options_of(system.options, SystemOptions).sums.items():
        if options_of(before.options, SystemOptions).sums.get(label) != names:
            sums.append(layouts.SUM.punch_in_order((label, len(names))))
            sums += _list_cards(layouts.MEMBERS, [numbers[name] for name in names])
    for word, cards in (("ELEMENTS", elements), ("SPECIES", species), ("LOOK MIN", phases), ("SUMS", sums)):
        if cards:
            yield from (word, *cards, "")


def _numbered(system: ChemicalSystem) -> ChemicalSystem:
    """With reactions keyed by number as on the cards, so that a renamed species changes no other entry."""
    numbers = {entry.name: str(entry.number) for entry in system.species}

    def keyed(terms: Mapping[str, float]) -> dict[str, float]:
        return {numbers[name]: coefficient for name, coefficient in terms.items()}

    return replace(
        system,
        species=tuple(replace(entry, formed_from=keyed(entry.formed_from)) for entry in system.species),
        phases=tuple(replace(phase, dissolves_to=keyed(phase.dissolves_to)) for phase in system.phases),
    )


def _species_cards(species: Species, system: ChemicalSystem) -> list[str]:
    options = options_of(species.options, SpeciesOptions)
    terms = _terms(species.formed_from or {species.name: 1.0}, system)
    values = {**vars(species), **vars(options), **_constant_fields(species.constant)}
    values |= {"label": species.label or species.name, "terms": len(terms)}
    if options.gamma_formula == GammaFormula.WATEQ:
        values["wateq_size_angstrom"] = species.ion_size_angstrom
    elif options.gamma_formula == GammaFormula.MACROMOLECULE:
        values["a1"] = options.cation_charge
    return [
        *(layout.punch(values) for layout in (layouts.NUMBER, layouts.NAME, layouts.CONSTANTS)),
        *_list_cards(layouts.FORMATION, [value for entry, count in terms for value in (entry.number, count)]),
    ]


def _phase_cards(phase: Phase, system: ChemicalSystem, target_index: float | None = None) -> list[str]:
    terms = _terms(phase.dissolves_to, system)
    valence = options_of(phase.options, PhaseOptions).valence
    constants = _constant_fields(phase.constant or Constant())
    values = {
        "label": phase.label or phase.name,
        "terms": len(terms),
        "valence": sum(valence_of(entry) * count for entry, count in terms) if valence is None else valence,
        "target_index": target_index,
    }
    return [
        layouts.PHASE.punch({**values, **constants}),  # type: ignore[dict-item]
        *_list_cards(layouts.TERMS, [value for entry, count in terms for value in (entry.number, count)]),
        *([layouts.EXPRESSION.punch(constants)] if constants["has_expression"] else []),
    ]


def _terms(reaction: Mapping[str, float], system: ChemicalSystem) -> list[tuple[Species, float]]:
    species = {entry.name: entry for entry in system.species}
    if unknown := [name for name in reaction if name not in species]:
        raise AquadeckError(f"the PHREEQE database has no species {unknown[0]}")
    return [(species[name], coefficient) for name, coefficient in reaction.items()]


def _constant_fields(constant: Constant) -> dict[str, float]:
    fields = {"log_k_25c": constant.log_k_25c, "enthalpy_kcal": constant.enthalpy_kcal, "has_expression": 0}
    if constant.analytic is None:
        return fields
    a, b, c, with_log, e, with_square = constant.analytic
    if with_log and with_square:
        raise AquadeckError("an expression for log K in a PHREEQE deck cannot have both log T and T squared")
    terms = (a, b, c, with_log or with_square, e)
    return fields | {"has_expression": 1} | dict(zip(EXPRESSION_KEYS, terms, strict=True))


def _list_cards(layout: ListLayout, values: Sequence[float]) -> list[str]:
    width = len(layout.fields)
    return [layout.punch_in_order(values[start : start + width]) for start in range(0, len(values), width)]
