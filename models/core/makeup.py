"""What a species or a mineral is made of, from its modern name, and its reaction in other species."""

import re
from collections import defaultdict
from collections.abc import Mapping
from functools import cache

from models.core.names import ELECTRON, PROTON, TOTAL_CARBON, WATER, charge_of, elements_of

# The atoms other than H and O, under the names of their totals: sulphur is SO4 or H2S.
Makeup = dict[str, float]

# For each element: the group that shows its oxidised state, and the totals of that state and the other.
_STATES = {
    "S": ("SO4", "SO4", "H2S"),
    "N": ("NO3", "NO3", "NH4"),
    "C": ("CO", TOTAL_CARBON, "CH4"),
    "P": ("PO4", "PO4", "PO4"),
}
# Only one atom of a polysulphide ion is sulphide; the rest is free sulphur, which no total counts.
_POLYSULPHIDE = re.compile(r"S[2-6](?=[^O]*-\d$)")


@cache
def makeup_of(formula: str) -> Makeup:
    """Empty for a name that is no formula, such as a sum of exchangeable cations."""
    makeup = {}
    for element, count in _atoms(_POLYSULPHIDE.sub("S", formula)).items():
        if element == "N" and "NO2" in formula:
            makeup["NO2"] = count
        elif element in _STATES:
            group, oxidised, reduced = _STATES[element]
            makeup[oxidised if group in formula else reduced] = count
        elif element not in ("H", "O"):
            makeup[element] = count
    return makeup


def makeup_of_all(formulas: Mapping[str, float]) -> Makeup:
    total: Makeup = defaultdict(float)
    for formula, coefficient in formulas.items():
        for part, count in makeup_of(formula).items():
            total[part] += coefficient * count
    return {part: count for part, count in total.items() if abs(count) > 1e-9}


def in_terms_of(basis: Mapping[str, str], formulas: Mapping[str, float]) -> dict[str, float]:
    """The same atoms and charge, in the species that `basis` names for each total, and water, H+ and e-."""
    reaction = {basis[part]: count for part, count in makeup_of_all(formulas).items()}
    terms = [*formulas.items(), *((name, -count) for name, count in reaction.items())]
    oxygen, hydrogen = (sum(count * _atoms(name).get(atom, 0) for name, count in terms) for atom in "OH")
    protons, charge = hydrogen - 2 * oxygen, sum(count * charge_of(name) for name, count in terms)
    return reaction | {WATER: oxygen, PROTON: protons, ELECTRON: protons - charge}


@cache
def carbonate_in(species: str) -> tuple[int, int]:
    """Its moles of carbonate, and their equivalents of base."""
    match = re.search(r"(H2|H|)(?:CO3|CO2$)(?:\)(\d))?", species)
    if match is None:
        return 0, 0
    count = int(match[2] or 1)
    return count, count * (0 if species == "CO2" else {"": 2, "H": 1, "H2": 0}[match[1]])


@cache
def _atoms(formula: str) -> dict[str, float]:
    try:
        return elements_of(formula)
    except ValueError:
        return {}
