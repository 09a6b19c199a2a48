"""Writes a chemical system as a database for PHREEQC."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping

from legacy_io.cards.layout import deck_text
from legacy_io.phreeqc.formulas import Formation, Formulas, formula_of, watered
from models.core.log_k import sum_of_constants
from models.core.names import ELECTRON
from models.core.provenance import AquadeckError
from models.core.system import ChemicalSystem, Constant, Phase, Species
from models.core.weights import formula_weight
from models.equilibrium.options import GammaFormula, SpeciesOptions

# Of the masters of systems that do not say, as in PHREEQC's own databases.
_ALKALINITY_EQ = {"CO3-2": 2, "HCO3-": 1, "PO4-3": 2, "HS-": 1, "Fe+3": -2}
_KEYWORDS = (
    "END EOF TITLE COMMENT DATABASE SOLUTION PHASES PURE REACTION MIX USE SAVE EXCHANGE SURFACE KNOBS DEBUG "
    "PRINT RATES KINETICS COPY DELETE DUMP SIT PITZER ISOTOPES"
)
_WATER_MASTERS = (
    "H H+ -1 H 1.008",
    "H(0) H2 0 H",
    "H(1) H+ -1 0",
    "E e- 0 0 0",
    "O H2O 0 O 15.9994",
    "O(0) O2 0 O",
    "O(-2) H2O 0 0",
)


def write_database(system: ChemicalSystem, davies: bool = False) -> str:
    """`davies` is IOPT(6). Debye-Huckel A and B, and the gamma of uncharged species, stay PHREEQC's."""
    formulas = Formulas(system)
    return deck_text([f"# {one_line(system.name)}", *definition_lines(formulas, davies), "END"])


def definition_lines(formulas: Formulas, davies: bool) -> Iterator[str]:
    states = formulas.states
    yield "SOLUTION_MASTER_SPECIES"
    yield from (f"    {line}" for line in (*_WATER_MASTERS, *_master_lines(formulas, states)))
    yield "SOLUTION_SPECIES"
    for name, formation in formulas.formations.items():
        # PHREEQC counts a species under the oxidation state whose master stands in its reaction.
        for state in states:
            times = formation.terms.get(ELECTRON, 0) / formulas.formations[state].terms[ELECTRON]
            if (
                name not in states
                and times > 0
                and _holds(formation, formulas.formations[state], times, formulas)
            ):
                formation = formation.plus(-times, formulas.formations[state]).plus(
                    times, Formation({state: 1})
                )
                break
        terms = {formulas.formula[part]: -count for part, count in formation.terms.items()}
        formula = formulas.formula[name]
        yield f"{formula} = {formula}" if formula in terms else equation({formula: 1.0} | terms)
        yield from constant_lines(sum_of_constants(formation.constants))
        yield from gamma_lines(formulas.species[name], davies)
    yield from phase_lines(formulas.system.phases, formulas)


def _holds(formation: Formation, state: Formation, times: float, formulas: Formulas) -> bool:
    """Whether that many of a state's master account for all of its element in a species."""
    master = next(part for part in state.terms if part in formulas.element)
    return math.isclose(formation.terms.get(master, 0), times * state.terms[master])


def _master_lines(formulas: Formulas, states: Mapping[str, str]) -> Iterator[str]:
    def line(total: str, species: str, element: str) -> str:
        options, formula = formulas.species[species].options, formulas.formula[species]
        alkalinity = (
            options.alkalinity_eq if isinstance(options, SpeciesOptions) else _ALKALINITY_EQ.get(formula, 0)
        )
        return f"{total} {formula} {alkalinity:g} {element}"

    for master, element in formulas.element.items():
        yield f"{line(element, master, element)} {_weight(element):g}"
        others = {name: state for name, state in states.items() if state.startswith(f"{element}(")}
        if others or element == "C":
            yield line(formulas.state_of(master), master, element)
        yield from (line(state, name, element) for name, state in others.items())
        if element == "C":
            yield f"Alkalinity {formulas.formula[master]} 1 50.05 50.05"


def _weight(element: str) -> float:
    """1 where it is unknown: inputs are written with their own formula weights."""
    try:
        return formula_weight(element.partition("_")[0])
    except (KeyError, ValueError):
        return 1.0


def phase_lines(phases: Iterable[Phase], formulas: Formulas) -> Iterator[str]:
    usable = [
        phase
        for phase in phases
        if phase.constant and set(formulas.terms(phase.dissolves_to)) <= set(formulas.species)
    ]
    yield from ["PHASES"] * bool(usable)
    for phase in usable:
        terms = formulas.terms(phase.dissolves_to)
        atoms = formulas.atoms_of(terms)
        whole = watered(atoms) if min(atoms.values(), default=0) < 0 else atoms
        products = {formulas.formula[name]: count for name, count in terms.items()}
        used = _side({name: -count for name, count in products.items() if count < 0})
        made = _side({name: count for name, count in products.items() if count > 0})
        yield phase_name(phase)
        yield f"    {formula_of(whole)}{' + ' * bool(used)}{used} = {made}"
        yield from constant_lines(phase.constant or Constant())
        if whole != atoms or abs(formulas.charge_of(terms)) > 1e-9:
            yield "    -no_check"


def phase_name(phase: Phase) -> str:
    """One word, and no keyword of PHREEQC's."""
    name = re.sub(r"[^\w()+:.-]", "_", phase.name, flags=re.ASCII)
    return name if name[:1].isalpha() and name.upper() not in _KEYWORDS.split() else f"Phase_{name}"


def one_line(text: str) -> str:
    """A user's text, without what PHREEQC takes for the end or the continuation of a line."""
    return " ".join(re.sub(r"[;#\\]", " ", text).split())


def equation(products: Mapping[str, float]) -> str:
    """What a reaction uses up is negative."""
    used = _side({name: -count for name, count in products.items() if count < 0})
    return f"{used} = {_side({name: count for name, count in products.items() if count > 0})}"


def _side(terms: Mapping[str, float]) -> str:
    return " + ".join(name if count == 1 else f"{count:.10g} {name}" for name, count in terms.items())


def constant_lines(constant: Constant) -> Iterator[str]:
    if constant.analytic:
        yield f"    -analytic {' '.join(f'{term:.12g}' for term in constant.analytic)}"
        return
    yield f"    -log_k {constant.log_k_25c:.10g}"
    if constant.enthalpy_kcal:
        yield f"    -delta_h {constant.enthalpy_kcal:.10g} kcal"


def gamma_lines(species: Species, davies: bool) -> Iterator[str]:
    """Without one, PHREEQC takes Davies' equation, or 0.1 I for an uncharged species."""
    options = species.options
    if isinstance(options, SpeciesOptions):
        if options.gamma_formula == GammaFormula.MACROMOLECULE:
            raise AquadeckError(f"{species.name} needs Falck's electrostatic models, which PHREEQC lacks")
        davies = options.gamma_formula != GammaFormula.WATEQ and (davies or species.ion_size_angstrom <= 0)
    if species.charge and species.name != ELECTRON and not davies:
        yield f"    -gamma {species.ion_size_angstrom:g} {species.b_kg_mol:g}"
