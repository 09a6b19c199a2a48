"""ELEMENTS, SPECIES, LOOK MIN and SUMS: the blocks that make a database, or change it from there on."""

import math
from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import replace

from legacy_io.cards.grammar import Card, Cards
from legacy_io.phreeqe.layouts import EXPRESSION_KEYS
from legacy_io.phreeqe.numbering import DefaultNumbering, Numbering
from legacy_io.phreeqe.values import CardValues, ListEntry
from models.core.options import options_of
from models.core.system import ChemicalSystem, Component, Constant, Phase, Species
from models.equilibrium.options import (
    ELECTRON_NUMBER,
    ELEMENT_NUMBERS,
    PROTON_NUMBER,
    ElementOptions,
    GammaFormula,
    PhaseOptions,
    SpeciesOptions,
    SystemOptions,
)
from models.phreeqe.database import DEFAULT_NAME

_ORDER = ("ELEMENTS", "SPECIES", "LOOK_MIN", "SUMS")
_KELVIN_25C = 298.15
_EXPRESSION_TOLERANCE = 0.5  # in log K
_BALANCE_TOLERANCE = 0.01


class Definitions:
    """The system in force, by number. Cards refer to species by number, and the model does so by name."""

    def __init__(self, values: CardValues, database: ChemicalSystem) -> None:
        self.values = values
        self.database = self.system = database
        self.elements = {component.number: component for component in database.components}
        self.species = {species.number: species for species in database.species}
        self.phases = {phase.label.upper(): phase for phase in database.phases}
        self.sums = dict(options_of(database.options, SystemOptions).sums)
        self.numbering = (DefaultNumbering if database.name == DEFAULT_NAME else Numbering)(values)

    def amend(self, blocks: Iterable[Cards]) -> None:
        """Apply a simulation's blocks, which may stand in any order."""
        entries: dict[str, list[Cards]] = {}
        for keyword, *others in blocks:
            if keyword.type in _ORDER:
                entries.setdefault(keyword.type, []).extend(others)
        if not entries:
            return
        species = entries.get("SPECIES", [])
        redefined = {int(self.values.named(entry[0])["number"]) for entry in species}
        for card in entries.get("ELEMENTS", ()):
            self._define_element(card, redefined)  # type: ignore[arg-type]
        self._define_all_species(species)
        for entry in entries.get("LOOK_MIN", ()):
            if entry[0].type == "DELETE":
                self.phases.clear()
            else:
                phase = self.phase(entry)
                self.phases[self.numbering.phase_label(phase.label.upper())] = phase
        for entry in entries.get("SUMS", ()):
            members = self.values.entries(entry[1:], self.values.named(entry[0])["members"], "the sum card")
            names = (found.name for member in members if (found := self._species_at(member)))
            self.sums[self.values.label(entry[0])] = tuple(names)
        self._update_system()

    def _update_system(self) -> None:
        system = ChemicalSystem(
            self.database.name,
            tuple(self.elements[number] for number in sorted(self.elements)),
            tuple(self.species[number] for number in sorted(self.species)),
            tuple(self.phases.values()),
            replace(options_of(self.system.options, SystemOptions), sums=dict(self.sums)),
        )
        if system != self.system:  # simulations that share one object are solved together
            self.system = system

    def element_at(self, card: Card, key: str, number: float) -> Component | None:
        """The element that a field selects."""
        element = self.elements.get(int(number))
        if element is None and (element := self.numbering.adopted(card, key, int(number), self.species)):
            self.elements[element.number] = element
            self._update_system()
        if element is None:
            message = f"expected an element of the database or of ELEMENTS, found {number:g}"
            self.values.fault(card, key, f"{message}, which is not defined")
        elif element.number not in self.species:
            self.values.fault(
                card, key, f"element {number:g}, {element.name}, has no master species in SPECIES"
            )
        else:
            self.values.mean(card, key, element.name)
            return element
        return None

    def phase(self, entry: Cards) -> Phase:
        """An entry of LOOK MIN or MINERALS."""
        head, *cards = entry
        given = self.values.named(head)
        if cards[-1].type == "EXPRESSION":
            given |= self.values.named(cards.pop())
        label = self.values.label(head)
        if not label:
            self.values.fault(head, "label", "expected the name of the phase, found a blank")
        terms = self._terms(self.values.entries(cards, given["terms"], "the phase card"))
        terms = self.numbering.dissolution(head, terms)
        self._check_valence(head, given["valence"], terms)
        if abs(charge := sum(species.charge * count for species, count in terms)) > _BALANCE_TOLERANCE:
            self.values.warn(head, "label", f"its reaction leaves a charge of {charge:+g}", "charged phase")
        return Phase(
            label,
            label,
            dissolves_to=_by_name(terms),
            constant=self._constant(head, given),
            options=PhaseOptions(given["valence"]),
        )

    def _define_element(self, card: Card, redefined: Container[int]) -> None:
        given, label = self.values.named(card), self.values.label(card)
        number = int(given["number"])
        taken = {element.name for element in self.elements.values() if element.number != number}
        name = _unique(label, number, taken | {"Alkalinity"})
        if given["weight_g_mol"] < 0:
            self.values.fault(card, "weight_g_mol", "expected a formula weight, found a negative number")
        old, master = self.elements.get(number), self.species.get(number)
        if old and master and number not in redefined and old.name.upper() != name.upper():
            message = (
                f"{name} replaces {old.name}, but is speciated as {master.name}; SPECIES can change that"
            )
            self.values.warn(card, "number", message, "replaced element")
        self.elements[number] = Component(name, number, given["weight_g_mol"], ElementOptions(label))

    def _define_all_species(self, entries: Sequence[Cards]) -> None:
        numbered = [(int(self.values.named(entry[0])["number"]), entry) for entry in entries]
        before = dict(self.species)
        # Masters come first, so that a species may stand before those that it is formed from.
        # Before them go the species that are removed for good, whose names are then free.
        defined = {number for number, entry in numbered if len(entry) > 1}
        for number, entry in sorted(
            numbered, key=lambda pair: (pair[0] in defined, pair[0] > ELEMENT_NUMBERS[-1])
        ):
            if len(entry) == 1:
                self._remove_species(
                    entry[0], self.numbering.selected(entry[0], "number", number, self.species)
                )
            else:
                self._define_species(number, entry)
        own = {number: entry[0] for number, entry in numbered if number in self.species}
        for number, card in own.items():
            old, new = before.get(number), self.species[number]
            others = [species for species in self.species.values() if species.number not in own]
            if old and old.label.upper() != new.label.upper():
                self._point_out_formed(card, old, new, others)
            for other in others if new.formed_from else ():
                if other.formed_from == new.formed_from:
                    message = (
                        f"{new.name} has the reaction of species {other.number}, {other.name}; both count"
                    )
                    self.values.warn(card, "number", message + self.numbering.advice(other), "same reaction")

    def _point_out_formed(self, card: Card, old: Species, new: Species, others: Sequence[Species]) -> None:
        """What becomes of the database's species of a master that the deck replaces."""
        formed = [species for species in others if new.name in species.formed_from]
        if left_over := self.numbering.left_over(card, formed):
            for species in left_over:
                self._forget(species)
        if names := ", ".join(species.name for species in formed if species.number in self.species):
            message = f"{new.name} replaces {old.name}, and now forms {names}"
            self.values.warn(card, "number", message, "replaced master")

    def _define_species(self, number: int, entry: Cards) -> None:
        old = self.species.get(number)
        _, head, constants, formation = entry
        given, label = self.values.named(head) | self.values.named(constants), self.values.label(head)
        name = _unique(
            label, number, {species.name for species in self.species.values() if species.number != number}
        )
        entries = list(self.values.entries([formation], given["terms"], "NSP"))
        terms = []
        if number > ELEMENT_NUMBERS[-1]:
            terms = self._terms(entries, masters_only=True)
            self._check_valence(head, given["valence"], terms)
            self._check_balance(head, "charge", given["charge"], sum(s.charge * c for s, c in terms))
        elif [list(term.values) for term in entries] != [[number, 1.0]]:
            message = f"expected master species {number} to be formed from itself alone, with coefficient 1"
            self.values.fault(formation, "species 1", message)
        formula = GammaFormula(min(max(int(given["gamma_formula"]), 0), 2))
        if formula == GammaFormula.WATEQ and number == PROTON_NUMBER:
            formula = GammaFormula.BY_OPTION  # the original never looks at the flag of H+
        is_wateq = formula == GammaFormula.WATEQ
        cation_charge = given["a1"] if formula == GammaFormula.MACROMOLECULE else 0.0
        self.species[number] = Species(
            name,
            label,
            number,
            given["charge"],
            _by_name(terms),
            self._constant(head, given) if terms else Constant(),
            given["wateq_size_angstrom" if is_wateq else "ion_size_angstrom"],
            given["b_kg_mol"] if is_wateq else 0.0,
            SpeciesOptions(given["valence"], given["alkalinity_eq"], formula, cation_charge),
        )
        self.numbering.redefined(entry[0], old, self.species[number])
        if old and old.name != name:
            self._rename(old, self.species[number])

    def _remove_species(self, card: Card, number: int) -> None:
        if number <= ELEMENT_NUMBERS[-1]:
            self.values.fault(card, "number", "a blank card after it removes a species, but not a master")
        elif old := self.species.get(number):
            self.values.mean(card, "number", f"removes {old.name}")
            self._forget(old)

    def _forget(self, old: Species) -> None:
        del self.species[old.number]
        self.phases = {key: phase for key, phase in self.phases.items() if old.name not in phase.dissolves_to}
        kept = {key: tuple(n for n in names if n != old.name) for key, names in self.sums.items()}
        self.sums = {key: names for key, names in kept.items() if names}

    def _rename(self, old: Species, new: Species) -> None:
        """What referred to the old species by its number now refers to the new one."""

        def renamed(terms: Mapping[str, float]) -> dict[str, float]:
            return {new.name if name == old.name else name: value for name, value in terms.items()}

        formed = [species for species in self.species.values() if old.name in species.formed_from]
        self.species |= {
            species.number: replace(species, formed_from=renamed(species.formed_from)) for species in formed
        }
        for key, phase in self.phases.items():
            if old.name in phase.dissolves_to:
                self.phases[key] = replace(phase, dissolves_to=renamed(phase.dissolves_to))
        for key, names in self.sums.items():
            self.sums[key] = tuple(new.name if name == old.name else name for name in names)

    def _terms(self, entries: Iterable[ListEntry], masters_only: bool = False) -> list[tuple[Species, float]]:
        terms = []
        for entry in entries:
            number, coefficient = entry.values
            if masters_only and number > ELEMENT_NUMBERS[-1]:
                message = f"expected a master species, 1 to {ELEMENT_NUMBERS[-1]}, found {number:g}"
                self.values.fault(entry.card, f"species {entry.position}", message)
            elif species := self._species_at(entry):
                terms.append((species, coefficient))
        return terms

    def _species_at(self, entry: ListEntry) -> Species | None:
        key, number = f"species {entry.position}", int(entry.values[0])
        species = self.species.get(self.numbering.selected(entry.card, key, number, self.species))
        if species is None:
            message = (
                f"expected a species of the database or of SPECIES, found {number}, which is not defined"
            )
            self.values.fault(entry.card, key, message)
            return None
        self.values.mean(entry.card, key, species.name)
        return species

    def _constant(self, card: Card, given: Mapping[str, float]) -> Constant:
        constant = Constant(given["log_k_25c"], given["enthalpy_kcal"])
        if given["has_expression"] != 1:
            return constant
        a, b, c, d, e = (given[key] for key in EXPRESSION_KEYS)
        rest = a + b * _KELVIN_25C + c / _KELVIN_25C + e / _KELVIN_25C**2 - constant.log_k_25c
        with_log, with_square = rest + d * math.log10(_KELVIN_25C), rest + d * _KELVIN_25C**2
        if constant.log_k_25c and abs(with_square) < min(_EXPRESSION_TOLERANCE, abs(with_log) / 10):
            message = "A4 is taken to multiply T squared, not log T, as only that gives the log K at 25 C"
            self.values.warn(card, "has_expression", message)
            return replace(constant, analytic=(a, b, c, 0.0, e, d))
        if constant.log_k_25c and abs(with_log) > _EXPRESSION_TOLERANCE:
            message = f"the expression is used, and gives {with_log + constant.log_k_25c:.3f} at 25 C"
            self.values.warn(card, "has_expression", f"{message}, not {constant.log_k_25c:g}", "expression")
        return replace(constant, analytic=(a, b, c, d, e, 0.0))

    def _check_valence(self, card: Card, valence: float, terms: Sequence[tuple[Species, float]]) -> None:
        self._check_balance(card, "valence", valence, sum(valence_of(s) * c for s, c in terms))

    def _check_balance(self, card: Card, key: str, given: float, implied: float) -> None:
        if abs(given - implied) > _BALANCE_TOLERANCE:
            self.values.warn(card, key, f"{given:g} is used, but the reaction implies {implied:g}", key)


def valence_of(species: Species) -> float:
    """What a species adds to the valence of a reaction. The electron, whose card holds 0, takes 1 away."""
    return -1.0 if species.number == ELECTRON_NUMBER else options_of(species.options, SpeciesOptions).valence


def _by_name(terms: Iterable[tuple[Species, float]]) -> dict[str, float]:
    reaction: dict[str, float] = {}
    for species, coefficient in terms:
        reaction[species.name] = reaction.get(species.name, 0.0) + coefficient
    return reaction


def _unique(label: str, number: int, taken: Container[str]) -> str:
    """Results are keyed by name, but two cards may bear the same one."""
    return label if label and label not in taken else f"{label} ({number})".lstrip()
