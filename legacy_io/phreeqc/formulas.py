"""A chemical system in PHREEQC's terms, where every name is a formula and every reaction must balance."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from models.core.analysis import SOLUTES
from models.core.names import ALKALINITY, ELECTRON, PROTON, TOTAL_CARBON, WATER, charge_of, elements_of
from models.core.provenance import AquadeckError
from models.core.system import ChemicalSystem, Constant, Species
from models.core.weights import ATOMIC_WEIGHTS_G_MOL
from models.equilibrium.options import ELECTRON_NUMBER, PROTON_NUMBER, WATER_NUMBER, SpeciesOptions

Terms = dict[str, float]

# For databases whose names are in capitals, where CL- could be carbon with an element L.
_USUAL_MASTERS = (
    "Ca+2 Mg+2 Na+ K+ Fe+2 Mn+2 Al+3 Ba+2 Sr+2 H4SiO4 Cl- CO3-2 HCO3- SO4-2 NO3- H3BO3 PO4-3 F- Li+"
)
_SPELLINGS = {name.upper(): name for name in f"{_USUAL_MASTERS} Br- Fe+3 NH4+ N2 H2S HS- CH4".split()}
_FIXED = {PROTON_NUMBER: PROTON, ELECTRON_NUMBER: ELECTRON, WATER_NUMBER: WATER}
# PHREEQC cannot do without these two. The constants are those of its wateq4f.dat.
_GASES = (
    Species("O2", formed_from={WATER: 2, PROTON: -4, ELECTRON: -4}, constant=Constant(-86.08, 134.79)),
    Species("H2", formed_from={PROTON: 2, ELECTRON: 2}, constant=Constant(-3.15, -1.759)),
)
_SMALL = 1e-9


class Formation(NamedTuple):
    """A reaction, as its reactants and as the multiples of other reactions' constants that add up to it."""

    terms: Terms
    constants: tuple[tuple[float, Constant], ...] = ()

    def plus(self, times: float, other: "Formation") -> "Formation":
        scaled = tuple((times * count, constant) for count, constant in other.constants)
        return Formation(added([(1, self.terms), (times, other.terms)]), self.constants + scaled)


class Formulas:
    """`species` and `formations` are keyed by the system's own names, except that water is always H2O.

    A master that shares its element with an earlier one, as NH4+ may with NO3-, gets an element of its own
    (N_b), which keeps pe from converting one to the other. One that is no plain formula becomes `[its name]`.
    """

    def __init__(self, system: ChemicalSystem) -> None:
        self.system = system
        self._own = {
            species.name: _FIXED[species.number]
            for species in system.species
            if isinstance(species.options, SpeciesOptions) and species.number in _FIXED
        }
        self.species = {name: Species(name, charge=charge_of(name)) for name in (PROTON, ELECTRON, WATER)}
        for species in system.species:
            if species.formed_from or species.name not in ("O2", "H2"):
                name = self._own.get(species.name, species.name)
                self.species[name] = replace(species, name=name, formed_from=self.terms(species.formed_from))
        self.formations: dict[str, Formation] = {}
        for name in self.species:
            self._form(name, ())
        for gas in _GASES:
            if not any(formation.terms == gas.formed_from for formation in self.formations.values()):
                self.species[gas.name] = gas
                self._form(gas.name, ())

        self.atoms: dict[str, Terms] = {PROTON: {"H": 1}, ELECTRON: {}, WATER: {"H": 2, "O": 1}}
        self.element: dict[str, str] = {}  # of each master but those three
        for name, species in self.species.items():
            if not species.formed_from and name not in self.atoms:
                self._adopt(name)
        self.formula: dict[str, str] = {ELECTRON: ELECTRON}
        for name, formation in self.formations.items():
            self.atoms[name] = self.atoms_of(formation.terms)
            if name != ELECTRON:
                self.formula[name] = self._spelt(name)

    def terms(self, reaction: Mapping[str, float]) -> Terms:
        return {self._own.get(name, name): coefficient for name, coefficient in reaction.items()}

    def atoms_of(self, terms: Mapping[str, float]) -> Terms:
        return added((count, self.atoms[name]) for name, count in terms.items())

    def charge_of(self, terms: Mapping[str, float]) -> float:
        """By the masters, since a card's own charge may disagree with its reaction."""
        masters = added((count, self.formations[name].terms) for name, count in terms.items())
        return sum(count * self.species[name].charge for name, count in masters.items())

    @cached_property
    def states(self) -> dict[str, str]:
        """The species that stands for each oxidation state but its element's first, with the state's name."""
        found: dict[str, str] = {}
        for name, formation in sorted(self.formations.items(), key=lambda entry: len(entry[1].terms)):
            if len(formation.terms.keys() & self.element.keys()) == 1 and ELECTRON in formation.terms:
                found.setdefault(self.state_of(name), name)
        return {name: state for state, name in found.items()}

    def state_of(self, species: str) -> str:
        """The oxidation state of a species that holds one element beside H and O, such as `Fe(3)`."""
        (element,) = (self.element[part] for part in self.formations[species].terms if part in self.element)
        atoms = self.atoms[species]
        state = (self.charge_of({species: 1}) - atoms.get("H", 0) + 2 * atoms.get("O", 0)) / atoms[element]
        return f"{element}({state:g})"

    def master_of(self, total: str) -> str | None:
        """The master species of a total, by its name in a water."""
        numbered = {
            species.number: species.name
            for species in self.system.species
            if isinstance(species.options, SpeciesOptions)
        }
        for component in self.system.components:
            if component.name == total and component.number in numbered:
                return numbered[component.number]
        solute = SOLUTES.get(TOTAL_CARBON if total == ALKALINITY else total)
        element = solute.element if solute else total
        masters = [name for name, own in self.element.items() if own.partition("_")[0] == element]
        named = [name for name in masters if re.sub(r"[-+]\d*$", "", name) in (total, total.replace("2", ""))]
        ligands = [name for name in self.element if re.sub(r"[-+]\d*$", "", name) == total]
        return next(iter(named or masters or ligands), None)

    def _form(self, name: str, pending: tuple[str, ...]) -> Formation:
        if name in pending or name not in self.species:
            raise AquadeckError(f"{name} cannot be formed from the master species of {self.system.name}")
        if name not in self.formations:
            species = self.species[name]
            formation = (
                Formation({}, ((1, species.constant),)) if species.formed_from else Formation({name: 1})
            )
            for part, count in species.formed_from.items():
                formation = formation.plus(count, self._form(part, (*pending, name)))
            self.formations[name] = formation
        return self.formations[name]

    def _adopt(self, name: str) -> None:
        spelling = _SPELLINGS.get(name.upper().removesuffix(" AQ"), name)
        atoms = _parsed(spelling) if charge_of(spelling) == self.species[name].charge else {}
        others = [element for element in atoms if element not in ("H", "O")]
        if len(others) == 1 and others[0] in ATOMIC_WEIGHTS_G_MOL and atoms[others[0]] == 1:
            variants = (
                others[0] + suffix
                for suffix in ("", *(f"_{letter}" for letter in "bcdefghijklmnopqrstuvwxyz"))
            )
            element = next(variant for variant in variants if variant not in self.element.values())
            atoms = {element if symbol == others[0] else symbol: count for symbol, count in atoms.items()}
        else:
            element = f"[{re.sub('[^0-9A-Za-z]', '_', name)}]"
            element = (
                element.replace("]", f"_{len(self.element)}]")
                if element in self.element.values()
                else element
            )
            # It must hold all the H and O that any of its species gives up.
            atoms = {element: 1}
            for terms in (
                formation.terms for formation in self.formations.values() if formation.terms.get(name, 0) > 0
            ):
                gained = {"H": terms.get(PROTON, 0) + 2 * terms.get(WATER, 0), "O": terms.get(WATER, 0)}
                atoms |= {
                    key: max(atoms.get(key, 0), -(count // terms[name])) for key, count in gained.items()
                }
        self.element[name], self.atoms[name] = element, added([(1, atoms)])

    def _spelt(self, name: str) -> str:
        atoms, charge = self.atoms[name], self.charge_of({name: 1})
        for spelling in (
            re.sub(r"(?<=[-+])1$", "", name),
            _SPELLINGS.get(name.upper(), name.removesuffix(" AQ")),
        ):
            if _parsed(spelling) == atoms and charge_of(spelling) == charge and ":" not in spelling:
                return self._unused(spelling)
        sign = "" if abs(charge) < _SMALL else f"{charge:+g}".removesuffix("1" * (abs(charge) == 1))
        return self._unused(formula_of(atoms) + sign)

    def _unused(self, formula: str) -> str:
        """Two species of one composition differ by brackets."""
        while formula in self.formula.values():
            formula = re.sub(r"^(.*?)([-+][\d.]*)?$", r"(\1)\2", formula, count=1)
        return formula


def added(parts: Iterable[tuple[float, Mapping[str, float]]]) -> Terms:
    """A sum of multiples, without what cancels."""
    total: Terms = {}
    for times, part in parts:
        for name, count in part.items():
            total[name] = total.get(name, 0) + times * count
    return {name: round(count, 9) for name, count in total.items() if abs(count) > _SMALL}


def formula_of(atoms: Mapping[str, float]) -> str:
    ordered = sorted(atoms, key=lambda element: element in ("H", "O"))
    return "".join(
        element + f"{atoms[element]:.9f}".rstrip("0").rstrip(".") * (atoms[element] != 1)
        for element in ordered
    )


def watered(atoms: Mapping[str, float]) -> Terms:
    """With the least water that leaves no count negative."""
    waters = max(-atoms.get("H", 0) / 2, -atoms.get("O", 0))
    return added([(1, atoms), (waters, {"H": 2, "O": 1})])


def _parsed(formula: str) -> Terms:
    try:
        return added([(1, elements_of(formula))])
    except ValueError:
        return {}
