"""The modern names that all programs share, and the formulas and reactions written with them.

Species are named by formula and charge (`Ca+2`, `HCO3-`, `CaSO4`, `Al(OH)4-`, `H2CO3` for dissolved
CO2 with its acid), minerals by a capitalised word (`Calcite`). Totals are named by their element
(`Ca`, `Si`, `B`, `Fe`) or, where one oxidation state is meant, by their ion (`SO4`, `NO3`, `NH4`,
`H2S`, `PO4`) or a Roman numeral (`Fe(II)`). Carbon has three names, which say what was measured.
"""

import re
from collections import defaultdict

ALKALINITY = "Alkalinity"  # by titration: all bases
CARBONATE_ALKALINITY = "Carbonate alkalinity"
TOTAL_CARBON = "C"

WATER = "H2O"
PROTON = "H+"
ELECTRON = "e-"

_CHARGE = re.compile(r"([+-])(\d*)$")
_PART = re.compile(r"(Fulvate|Humate|[A-Z][a-z]?|\(|\))(\d*\.?\d*)")  # the two ligands count as elements
_TERM = re.compile(r"(?:(\d*\.?\d+) +)?(\S+)")


def charge_of(species: str) -> int:
    match = _CHARGE.search(species)
    return int(match[1] + (match[2] or "1")) if match else 0


def elements_of(formula: str) -> dict[str, float]:
    """The atoms in a formula such as `Al(SO4)2-`, `CaSO4:2H2O` or `CO2(g)`."""
    atoms: dict[str, float] = defaultdict(float)
    if formula == ELECTRON:
        return {}
    for part in re.sub(r"\([a-z]+\)$", "", _CHARGE.sub("", formula)).split(":"):
        body = part.lstrip("0123456789.")
        groups: list[dict[str, float]] = [defaultdict(float)]
        if not body or _PART.sub("", body) or body.count("(") != body.count(")"):
            raise ValueError(f"{formula!r} is not a chemical formula")
        for symbol, count in _PART.findall(body):
            if symbol == "(":
                groups.append(defaultdict(float))
                continue
            if symbol == ")" and len(groups) == 1:
                raise ValueError(f"{formula!r} is not a chemical formula")
            for element, number in (groups.pop() if symbol == ")" else {symbol: 1.0}).items():
                groups[-1][element] += number * float(count or 1)
        for element, number in groups[0].items():
            atoms[element] += number * float(part.removesuffix(body) or 1)
    return dict(atoms)


def parse_reaction(equation: str) -> dict[str, float]:
    """The coefficients of `A + 2 B = C`, negative on the left, in the order written."""
    coefficients: dict[str, float] = {}
    for sign, side in zip((-1, 1), equation.split(" = "), strict=True):
        for term in side.split(" + "):
            match = _TERM.fullmatch(term.strip())
            if match is None:
                raise ValueError(f"cannot read {term!r} in {equation!r}")
            coefficients[match[2]] = coefficients.get(match[2], 0.0) + sign * float(match[1] or 1)
    return coefficients
