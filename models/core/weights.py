"""Formula weights, for changing the unit of an analysis. Each port keeps its original's own."""

from functools import cache

from models.core.names import elements_of

# IUPAC standard atomic weights, abridged, with the conventional value where an interval is given.
# molmass is not used: its unabridged weights (S 32.0648, Cl 35.4529) would change the decks and results
# that release 0.1.0 wrote, and it cannot read a clay's formula, such as Ca0.167Al2.33.
ATOMIC_WEIGHTS_G_MOL = {
    "H": 1.008,
    "Li": 6.94,
    "B": 10.81,
    "C": 12.011,
    "N": 14.007,
    "O": 15.999,
    "F": 18.998,
    "Na": 22.990,
    "Mg": 24.305,
    "Al": 26.982,
    "Si": 28.085,
    "P": 30.974,
    "S": 32.06,
    "Cl": 35.45,
    "K": 39.098,
    "Ca": 40.078,
    "Mn": 54.938,
    "Fe": 55.845,
    "Ni": 58.693,
    "Cu": 63.546,
    "Zn": 65.38,
    "As": 74.922,
    "Br": 79.904,
    "Rb": 85.468,
    "Sr": 87.62,
    "Ag": 107.87,
    "Cd": 112.41,
    "I": 126.90,
    "Cs": 132.91,
    "Ba": 137.33,
    "Pb": 207.2,
}
# The organic ligands have no formula. These are WATEQ2's defaults (Ball, Jenne and Nordstrom, 1979).
LIGAND_WEIGHTS_G_MOL = {"Fulvate": 650.0, "Humate": 2000.0}


@cache
def formula_weight(formula: str) -> float:
    weights = ATOMIC_WEIGHTS_G_MOL | LIGAND_WEIGHTS_G_MOL
    return sum(count * weights[element] for element, count in elements_of(formula).items())
