"""A chemical system as matrices: what each species is formed from, and what it adds to each balance."""

from collections.abc import Iterable, Sequence

import numpy as np

from models.core.options import options_of
from models.core.steps import Reactant
from models.core.system import ChemicalSystem, Constant, Phase
from models.equilibrium.options import (
    CHARGE_REACTANT,
    ELECTRON_NUMBER,
    ELEMENT_NUMBERS,
    WATER_NUMBER,
    GammaFormula,
    PhaseOptions,
    SpeciesOptions,
    SystemOptions,
)
from models.equilibrium.thermodynamics import expressions
from models.numerics.arrays import Bools, Floats

# Masters and balances are both indexed by number. An element's balance has the number of its master.
# In the places of H+, the electron and water, which have no mass balance, stand these three.
CHARGE, VALENCE, ALKALINITY = 1, 2, 3
NUMBERS = ELEMENT_NUMBERS[-1] + 1
ELEMENTS = slice(ELEMENT_NUMBERS[0], NUMBERS)


class ReactionNetwork:
    """`formation` is species by masters, and `content` species by balances."""

    def __init__(self, system: ChemicalSystem, acids_count: bool, has_macromolecules: bool = False) -> None:
        self.system = system
        self.species = sorted(system.species, key=lambda species: species.number)
        self.index = {species.name: position for position, species in enumerate(self.species)}
        self.numbers = np.array([species.number for species in self.species])
        self.elements = {element.number: element for element in system.components}
        self.element_numbers = {element.name: element.number for element in system.components}
        self.sums = options_of(system.options, SystemOptions).sums
        options = [options_of(species.options, SpeciesOptions) for species in self.species]

        self.formation = np.zeros((len(self.species), NUMBERS))
        for row, species in zip(self.formation, self.species, strict=True):
            for name, coefficient in (species.formed_from or {species.name: 1.0}).items():
                row[self.numbers[self.index[name]]] = coefficient
        self.is_solute: Bools = ~np.isin(self.numbers, (ELECTRON_NUMBER, WATER_NUMBER))
        self.is_master: Bools = self.numbers < NUMBERS
        self.charge = np.array([species.charge for species in self.species], dtype=np.float64)
        self.content = self.formation.copy()
        self.content[:, CHARGE] = self.charge
        self.content[:, VALENCE] = [given.valence for given in options]
        self.content[:, ALKALINITY] = [given.alkalinity_eq for given in options]
        self.content[~self.is_solute] = 0
        is_uncounted = [given.is_acid_of_1992 and not acids_count for given in options]
        self.uncounted_acid_eq: Floats = -self.content[:, ALKALINITY] * is_uncounted
        self.content[:, ALKALINITY] += self.uncounted_acid_eq

        formulas = np.array([given.gamma_formula for given in options])
        self.is_wateq: Bools = formulas == GammaFormula.WATEQ
        self.is_humic: Bools = (formulas == GammaFormula.MACROMOLECULE) & has_macromolecules
        self.cation_charge = np.array([given.cation_charge for given in options], dtype=np.float64)
        self.size_angstrom = np.array(
            [species.ion_size_angstrom for species in self.species], dtype=np.float64
        )
        self.b_kg_mol = np.array([species.b_kg_mol for species in self.species], dtype=np.float64)
        self.weights_g_mol = np.zeros(NUMBERS)
        self.weights_g_mol[list(self.elements)] = [element.weight_g_mol or 0 for element in system.components]
        # A macromolecule's constant holds at all temperatures.
        self.log_k_terms = expressions(
            [
                Constant(species.constant.log_k_25c) if is_humic else species.constant
                for species, is_humic in zip(self.species, self.is_humic, strict=True)
            ]
        )

    def formed_of(self, elements: Iterable[int]) -> Bools:
        """The species that need no other elements."""
        absent = sorted(set(ELEMENT_NUMBERS) - set(elements))
        formed: Bools = (self.formation[:, absent] == 0).all(axis=1)
        return formed

    def dissolution(self, phases: Sequence[Phase]) -> Floats:
        """Phases by species."""
        matrix = np.zeros((len(phases), len(self.species)))
        for row, phase in zip(matrix, phases, strict=True):
            row[[self.index[name] for name in phase.dissolves_to]] = list(phase.dissolves_to.values())
        return matrix

    def phase_content(self, phases: Sequence[Phase]) -> Floats:
        """Phases by balances: what a mole adds as it dissolves. A phase carries no charge."""
        dissolution = self.dissolution(phases)
        content: Floats = dissolution @ self.content
        content[:, VALENCE] -= dissolution[:, self.numbers == ELECTRON_NUMBER].sum(axis=1)
        content[:, [CHARGE, ALKALINITY]] = 0
        for row, phase in zip(content, phases, strict=True):
            if (valence := options_of(phase.options, PhaseOptions).valence) is not None:
                row[VALENCE] = valence
        return content


def reaction_content(reactants: Iterable[Reactant]) -> Floats:
    """What a mole of reaction adds to each balance. H and O come with it as charge and valence require."""
    content = np.zeros(NUMBERS)
    for reactant in reactants:
        content[VALENCE] += reactant.coefficient * reactant.valence
        if reactant.component == CHARGE_REACTANT:
            content[CHARGE] += reactant.coefficient
        elif reactant.component in ELEMENT_NUMBERS:
            content[reactant.component] += reactant.coefficient
    return content
