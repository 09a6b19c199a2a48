"""Writes PHREEQE decks and databases, in true columns."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from legacy_io.cards.layout import Layout, deck_text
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


def write(problem: Problem, default_database: ChemicalSystem) -> str:
    """Waters that do not say which solution they are get a simulation each, unless steps combine them."""
    cards: list[str] = []
    before = None
    for job in problem.jobs:
        database = options_of(job.options, SimulationOptions).database or default_database
        before = before or database
        is_plain = not job.steps and not any(isinstance(one.options, SolutionOptions) for one in job.waters)
        singly = [replace(job, waters=(one,), title=job.title or one.title) for one in job.waters * is_plain]
        for simulation in singly or [job]:
            system = _weighing(simulation.waters, job.system or database)
            cards += _simulation_cards(simulation, before, system, problem.edition)
            before = system
    return deck_text(cards)


def write_database(system: ChemicalSystem) -> str:
    return deck_text([*_definition_cards(ChemicalSystem(), system), "END"])


def _simulation_cards(
    job: Job, before: ChemicalSystem, system: ChemicalSystem, edition: str | None
) -> list[str]:
    options = options_of(job.options, SimulationOptions)
    flags: dict[str, float] = dict.fromkeys(layouts.OPTIONS.fields, 0)
    flags |= {key: getattr(options, key) for key in flags if hasattr(options, key)}
    cards = [] if system is before else list(_definition_cards(before, system))
    for number, water in enumerate(job.waters, 1):
        cards += _solution_cards(water, min(number, 2), system, edition)
    if options.charge_balance == ChargeBalance.BY_NEUTRAL and job.waters:
        cards += ["NEUTRAL", *_punched(layouts.IONS, options.neutral)]
    for step in job.steps:
        cards += _step_cards(step, flags, system)
    option_card = layouts.OPTIONS.punch({**flags, "scale": int(options.is_macinnes) or None})
    return [layouts.TITLE.punch({"title": job.title}), option_card, *cards, "END"]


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
            values = [value for one in reactants for value in (one.component, one.coefficient, one.valence)]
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


def _solution_cards(water: Water, number: int, system: ChemicalSystem, edition: str | None) -> list[str]:
    options = water.options if isinstance(water.options, SolutionOptions) else SolutionOptions(number)
    totals: dict[int, float] = {}
    for name, total in water.totals.items():
        element = _element_of(name, water, system).number
        if name != ALKALINITY and element == options.carbon_number and ALKALINITY in water.totals:
            raise AquadeckError("a PHREEQE solution has alkalinity or total carbon, but not both")
        totals[element] = totals.get(element, 0.0) + total
    codes = [
        code
        for code, units in enumerate(UNITS)
        if all(water.measures[name].unit in units for name in water.totals)
    ]
    if not codes:
        units = ", ".join(pair[0] for pair in UNITS)
        raise AquadeckError(f"the totals of a PHREEQE solution must all be in one of {units}")
    carbon = options.carbon_number if ALKALINITY in water.totals else 0
    units_code = 1 if options.humic_charge is not None and 1 in codes else codes[0]
    conditions = (water.ph, water.redox.pe, water.temperature_c, water.density_g_cm3)
    cards = [
        f"SOLUTION {options.solution}",
        layouts.HEADING.punch({"heading": water.title}),
        *_punched(layouts.CONDITIONS, (len(totals), carbon, units_code, *conditions)),
        *_list_cards(layouts.TOTALS, [value for pair in totals.items() for value in pair]),
    ]
    if options.humic_charge is not None:
        remark = "SITE DENSITY [eq/m2]:" if edition == FLAT_SURFACE else "SPECIFIC ACIDITY [eq/g]:"
        cards += _punched(layouts.HUMIC, (remark, options.humic_charge))
    return cards


def _element_of(name: str, water: Water, system: ChemicalSystem) -> Component:
    if name == ALKALINITY:
        number = options_of(water.options, SolutionOptions).carbon_number
        found = [one for one in system.components if one.number == number]
    else:
        found = [one for key in (name, _ELEMENT_OF.get(name)) for one in system.components if one.name == key]
    if not found:
        raise AquadeckError(f"the PHREEQE database has no element for {name}")
    return found[0]


def _weighing(waters: Sequence[Water], system: ChemicalSystem) -> ChemicalSystem:
    """The system with the formula weights that the waters' masses are reported in."""
    changed = {}
    for water in waters:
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
    return replace(system, components=tuple(changed.get(one.number, one) for one in system.components))


def _definition_cards(before: ChemicalSystem, system: ChemicalSystem) -> Iterator[str]:
    """The blocks that turn one system into another."""
    elements = [
        layouts.ELEMENT.punch(
            {**vars(one), "label": options_of(one.options, ElementOptions).label or one.name}
        )
        for one in system.components
        if one not in before.components
    ]
    old, new = ({one.number: one for one in _numbered(side).species} for side in (before, system))
    species = [card for number in old if number not in new for card in (f"{number:3d}", "")]
    for one in system.species:
        if old.get(one.number) != new[one.number] or one.name not in {s.name for s in before.species}:
            species += _species_cards(one, system)
    old_phases, new_phases = _numbered(before).phases, _numbered(system).phases
    labels = [[one.label.upper() for one in side] for side in (old_phases, new_phases)]
    phases = [] if labels[0] == labels[1][: len(labels[0])] else ["DELETE"]
    kept = () if phases else old_phases
    for phase, numbered in zip(system.phases, new_phases, strict=True):
        phases += _phase_cards(phase, system) if numbered not in kept else []
    numbers = {one.name: one.number for one in system.species}
    sums = []
    for label, names in options_of(system.options, SystemOptions).sums.items():
        if options_of(before.options, SystemOptions).sums.get(label) != names:
            sums += _punched(layouts.SUM, (label, len(names)))
            sums += _list_cards(layouts.MEMBERS, [numbers[name] for name in names])
    for word, cards in (("ELEMENTS", elements), ("SPECIES", species), ("LOOK MIN", phases), ("SUMS", sums)):
        if cards:
            yield from (word, *cards, "")


def _numbered(system: ChemicalSystem) -> ChemicalSystem:
    """With reactions keyed by number as on the cards, so that a renamed species changes no other entry."""
    numbers = {one.name: str(one.number) for one in system.species}

    def keyed(terms: Mapping[str, float]) -> dict[str, float]:
        return {numbers[name]: coefficient for name, coefficient in terms.items()}

    return replace(
        system,
        species=tuple(replace(one, formed_from=keyed(one.formed_from)) for one in system.species),
        phases=tuple(replace(one, dissolves_to=keyed(one.dissolves_to)) for one in system.phases),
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
        *_list_cards(layouts.FORMATION, [value for one, count in terms for value in (one.number, count)]),
    ]


def _phase_cards(phase: Phase, system: ChemicalSystem, target_index: float | None = None) -> list[str]:
    terms = _terms(phase.dissolves_to, system)
    valence = options_of(phase.options, PhaseOptions).valence
    constants = _constant_fields(phase.constant or Constant())
    values = {
        "label": phase.label or phase.name,
        "terms": len(terms),
        "valence": sum(valence_of(one) * count for one, count in terms) if valence is None else valence,
        "target_index": target_index,
    }
    return [
        layouts.PHASE.punch({**values, **constants}),  # type: ignore[dict-item]
        *_list_cards(layouts.TERMS, [value for one, count in terms for value in (one.number, count)]),
        *([layouts.EXPRESSION.punch(constants)] if constants["has_expression"] else []),
    ]


def _terms(reaction: Mapping[str, float], system: ChemicalSystem) -> list[tuple[Species, float]]:
    species = {one.name: one for one in system.species}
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


def _punched(layout: Layout, values: Sequence[float | str | None]) -> list[str]:
    return [layout.punch(dict(zip(layout.fields, values, strict=False)))]


def _list_cards(layout: ListLayout, values: Sequence[float]) -> list[str]:
    width = len(layout.fields)
    return [card for start in range(0, len(values), width) for card in _punched(layout, values[start:])]
