"""Writes waters, and the steps of PHREEQE's simulations, as input for PHREEQC."""

from collections.abc import Iterator, Sequence
from itertools import chain

from legacy_io.cards.layout import deck_text
from legacy_io.phreeqc.changes import override_lines
from legacy_io.phreeqc.database import (
    definition_lines,
    one_line,
    phase_lines,
    phase_name,
)
from legacy_io.phreeqc.formulas import Formulas, Terms, added, formula_of, watered
from models.core.analysis import PART_OF, SCALES, SOLUTES, Basis
from models.core.names import ALKALINITY, CARBONATE_ALKALINITY, TOTAL_CARBON
from models.core.options import options_of
from models.core.problem import Job, Problem, Water
from models.core.provenance import AquadeckError
from models.core.steps import Plan, Reactant, Stage, plan_of
from models.core.system import ChemicalSystem
from models.core.weights import formula_weight
from models.equilibrium.options import (
    CHARGE_REACTANT,
    WATER_NUMBER,
    ActivityModel,
    ChargeBalance,
    SimulationOptions,
    SolutionOptions,
    SpeciesOptions,
)

# The totals that PHREEQC's own databases name otherwise than ours. Elements keep their names.
STANDARD_TOTALS = {
    "SO4": "S(6)",
    "H2S": "S(-2)",
    "NO3": "N(5)",
    "NO2": "N(3)",
    "NH4": "N(-3)",
    "PO4": "P",
    TOTAL_CARBON: "C(4)",
    "Fe(II)": "Fe(2)",
    "Fe(III)": "Fe(3)",
    "As(III)": "As(3)",
    "As(V)": "As(5)",
}

_PER = {Basis.LITRE: "L", Basis.SOLUTION: "kgs", Basis.WATER: "kgw"}
_PREFIXES = {1.0: "", 1e-3: "m", 1e-6: "u"}
_SUPPLY_MOL = 100  # PHREEQE's phases never run out
_SCRATCH = 3  # the number of a mixture; PHREEQE has solutions 1 and 2


def write_input(problem: Problem, system: ChemicalSystem | None = None, preamble: Sequence[str] = ()) -> str:
    """One simulation for each job's waters, and one for each step, in the order of our results.

    The input is for `write_database(system)`, or without a system for PHREEQC's own databases. Steps need
    a system. A water's redox state must be given as a pe. `preamble` may hold a SELECTED_OUTPUT block.
    """
    return deck_text(chain(preamble, _input_lines(problem, system)))


def _input_lines(problem: Problem, system: ChemicalSystem | None) -> Iterator[str]:
    formulas = Formulas(system) if system else None
    overrides, davies = None, False
    count = 0
    held: set[str] = set()
    for job in problem.jobs:
        options = options_of(job.options, SimulationOptions)
        if options.activity_model == ActivityModel.PITZER:
            raise AquadeckError("IOPT(6) = 2 asks for Pitzer's equations, which need --program phrqpitz")
        if system and formulas:
            own, was_davies, davies = (
                job.system or system,
                davies,
                options.activity_model == ActivityModel.DAVIES,
            )
            if (own.species, own.phases, davies) != (
                formulas.system.species,
                formulas.system.phases,
                was_davies,
            ):
                yield from definition_lines(Formulas(own), davies)
            formulas = formulas if own is formulas.system else Formulas(own)
            # MINERALS hold for one simulation, but PHREEQC keeps the last phase of each name.
            yield from phase_lines(
                [phase for phase in own.phases if phase_name(phase).upper() in held], formulas
            )
            phases = plan_of(job.steps)[0].equilibria.phases if job.steps else ()
            held = {phase_name(phase).upper() for phase in phases}
        elif job.system and job.system is not overrides:
            yield from override_lines(overrides := job.system)
        if title := one_line(job.title):
            yield f"TITLE {title}"
        for position, water in enumerate(job.waters, 1):
            count += 1
            given = water.options.solution if isinstance(water.options, SolutionOptions) else None
            number = (given or position) if job.steps or options.database else water.number or count
            yield from _solution_lines(water, number, options, formulas)
        yield "END"
        if job.steps:
            if formulas is None:
                raise AquadeckError("reaction steps can be written for PHREEQC only with their own constants")
            yield from _step_lines(job, options, formulas)


def _solution_lines(
    water: Water, number: int, options: SimulationOptions, formulas: Formulas | None
) -> Iterator[str]:
    yield f"SOLUTION {number} {one_line(water.title)}".rstrip()
    conditions = {
        "temp": water.temperature_c,
        "pH": water.ph,
        "pe": water.redox.pe,
        "density": water.density_g_cm3 or None,
    }
    for name, value in conditions.items():
        balances = name == "pH" and options.charge_balance == ChargeBalance.BY_PH
        if value is not None:
            yield f"    {name:<11}{value:.10g}{' charge' * balances}"
    totals = {name: total for name, total in water.totals.items() if total}
    bases = {SCALES[water.measures[name].unit][2] for name in totals}
    if len(bases) > 1:
        raise AquadeckError("the totals of a PHREEQC solution must all be per litre, or all per kilogram")
    yield from (f"    {'units':<11}mmol/{_PER[basis]}" for basis in bases)
    lacking = (
        _lacking(water, options, formulas) if options.charge_balance == ChargeBalance.BY_NEUTRAL else None
    )
    for name, total in totals.items():
        amount = _amount(name, total, water, formulas)
        yield f"    {total_name(name, formulas):<10} {amount}{' charge' * (name == lacking)}"
    if lacking and lacking not in totals:
        yield f"    {total_name(lacking, formulas):<10} 1 charge"


def _lacking(water: Water, options: SimulationOptions, formulas: Formulas | None) -> str:
    """Which of NEUTRAL's ions to add, by a rough balance. If it is the wrong one, PHREEQC says so."""
    if formulas is None:
        raise AquadeckError("NEUTRAL can be written for PHREEQC only with the deck's own constants")
    ph, excess = water.ph or 0.0, 0.0
    by_ph = {"CO3-2": -1 / (1 + 10 ** min(6.35 - ph, 99)) - (ph > 10.3), "PO4-3": -1 - (ph > 7.2)}
    for name, total in water.totals.items():
        unit, reported_as = water.measures[name]
        master = formulas.master_of(name) or ""
        charge = by_ph.get(formulas.formula[master], formulas.species[master].charge)
        weight = _weight(name, reported_as, water, formulas) if SCALES[unit][1] == "g" else 1
        excess += total / weight * (-1 if name == ALKALINITY else charge)
    return next(
        component.name
        for component in formulas.system.components
        if component.number == options.neutral[excess > 0]
    )


def total_name(name: str, formulas: Formulas | None) -> str:
    """What PHREEQC calls one of a water's totals."""
    if name == CARBONATE_ALKALINITY:
        raise AquadeckError("PHREEQC takes total alkalinity or total carbon, but not carbonate alkalinity")
    if formulas is None:
        return STANDARD_TOTALS.get(name, name)
    if (total := total_in_database(name, formulas)) is None:
        raise AquadeckError(f"the database for PHREEQC has no element for {name}")
    return total


def total_in_database(name: str, formulas: Formulas) -> str | None:
    """None if the database has neither the element nor, where the total is of one, the oxidation state."""
    if (master := formulas.master_of(name)) is None:
        return None
    if name == ALKALINITY:
        return name
    element = formulas.element[master]
    if name not in STANDARD_TOTALS or name == "PO4":
        return element
    own_state = formulas.state_of(master)
    others = [state for state in formulas.states.values() if state.startswith(f"{element}(")]
    is_component = any(component.name == name for component in formulas.system.components)
    if is_component and (name not in PART_OF or not others):
        return element
    wanted = STANDARD_TOTALS[name].removeprefix(element.partition("_")[0])
    if f"{element}{wanted}" in others or (others and own_state == f"{element}{wanted}"):
        return f"{element}{wanted}"
    return element if own_state == f"{element}{wanted}" else None


def _amount(name: str, total: float, water: Water, formulas: Formulas | None) -> str:
    unit, reported_as = water.measures[name]
    scale, kind, basis = SCALES[unit]
    if kind == "eq" and name != ALKALINITY:
        total, kind = total / SOLUTES[name].charge, "mol"
    elif kind == "mol" and name == ALKALINITY:
        kind = "eq"
    amount = f"{total:.10g} {_PREFIXES[scale]}{kind}/{_PER[basis]}"
    return f"{amount} gfw {_weight(name, reported_as, water, formulas):.10g}" if kind == "g" else amount


def _weight(name: str, reported_as: str | None, water: Water, formulas: Formulas | None) -> float:
    """Grams for a mole of the element, or for an equivalent of alkalinity."""
    if formulas and isinstance(water.options, SolutionOptions):
        number = water.options.carbon_number
        for component in formulas.system.components:
            if component.weight_g_mol and (
                component.number == number if name == ALKALINITY else component.name == name
            ):
                return component.weight_g_mol
    formula = reported_as or (SOLUTES[name].formulas[0] if name in SOLUTES else name)
    holds_two = formula == "P2O5" or (name == ALKALINITY and formula in ("CaCO3", "CO3"))
    return formula_weight(formula) / (1 + holds_two)


def _step_lines(job: Job, options: SimulationOptions, formulas: Formulas) -> Iterator[str]:
    plan, stages = plan_of(job.steps)
    yield from phase_lines(plan.equilibria.phases, formulas)
    if not options.pe_from_balance:
        yield "# PHREEQE holds pe during these steps, but PHREEQC lets it follow the reaction."
    for number, stage in enumerate(stages, 1):
        yield from _stage_lines(plan, stage, formulas)
        if options.save_as and number == len(stages):
            yield f"SAVE solution {options.save_as}"
        yield "END"


def _stage_lines(plan: Plan, stage: Stage, formulas: Formulas) -> Iterator[str]:
    if plan.kind in ("mixing", "titration"):
        yield from (f"MIX {_SCRATCH}", f"    1 {stage.fraction:.12g}", f"    2 {1 - stage.fraction:.12g}")
    else:
        yield "USE solution 1"
    atoms = _atoms(plan.reactants, formulas)
    if plan.kind == "reaction" and atoms:
        yield f"REACTION {_SCRATCH}"
        yield from (f"    {element} {count:.10g}" for element, count in atoms.items())
        yield f"    {stage.moles:.12g} moles"
    elif plan.kind not in ("mixing", "titration") and not plan.equilibria.phases:
        yield from (f"MIX {_SCRATCH}", "    1 1")
    if stage.temperature_c == stage.temperature_c:
        yield from (f"REACTION_TEMPERATURE {_SCRATCH}", f"    {stage.temperature_c:.10g}")
    yield from [f"EQUILIBRIUM_PHASES {_SCRATCH}"] * bool(plan.equilibria.phases)
    for phase, target in zip(plan.equilibria.phases, plan.equilibria.target_indices, strict=True):
        instead = ""
        if plan.kind == "phase boundary" and phase is plan.equilibria.phases[0]:
            if min(atoms.values(), default=-1) < 0:
                raise AquadeckError(
                    "PHREEQC reaches a phase boundary only with a reaction that adds elements"
                )
            instead = f"{formula_of(atoms)} "
        yield f"    {phase_name(phase)} {target:.10g} {instead}{_SUPPLY_MOL}"


def _atoms(reactants: Sequence[Reactant], formulas: Formulas) -> Terms:
    """PHREEQE lists no H or O. They follow from the reaction's valence, and from its having no charge."""
    masters = {
        species.number: species for species in formulas.species.values() if species.name in formulas.element
    }
    parts: list[tuple[float, Terms]] = []
    water = 0.0
    for reactant in reactants:
        if reactant.component == CHARGE_REACTANT:
            raise AquadeckError("PHREEQC cannot add charge in a reaction")
        valence = reactant.valence
        if reactant.component == WATER_NUMBER:
            water += reactant.coefficient
        if master := masters.get(reactant.component):
            parts += [
                (reactant.coefficient, formulas.atoms[master.name]),
                (-reactant.coefficient * master.charge, {"H": 1}),
            ]
            valence -= options_of(master.options, SpeciesOptions).valence
        parts.append((reactant.coefficient * valence / 2, {"O": 1}))
    return added([(1, watered(added(parts))), (water, {"H": 2, "O": 1})])
