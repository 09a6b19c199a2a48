"""The units of a table's columns, and the nearest of the model's own."""

import re
from typing import NamedTuple

from legacy_io.tables import vocabulary as keys
from models.core.analysis import SCALES, SOLUTES, Basis, measure_of, moles_in
from models.core.units import Measure, Unit

# Of each condition: its units, the model's first, with the scale and the offset that lead to that.
CONDITION_UNITS: dict[str, dict[str, tuple[float, float]]] = {
    keys.TEMPERATURE: {"C": (1, 0), "F": (5 / 9, -160 / 9), "K": (1, -273.15)},
    keys.EH: {"V": (1, 0), "mV": (1e-3, 0)},
    keys.DENSITY: dict.fromkeys(("g/cm3", "g/mL", "g/cc", "kg/L", "kg/dm3"), (1, 0))
    | dict.fromkeys(("kg/m3", "g/L"), (1e-3, 0)),
    keys.CONDUCTANCE: dict.fromkeys(("uS/cm", "umho/cm"), (1, 0))
    | dict.fromkeys(("mS/cm", "mmho/cm", "dS/m"), (1e3, 0))
    | {"mS/m": (10, 0), "S/m": (1e4, 0)},
    keys.OXYGEN: {"mg/L": (1, 0), "mmol/L": (31.998, 0)},
}

_PREFIXES = {"": 1.0, "m": 1e-3, "u": 1e-6, "n": 1e-9, "milli": 1e-3, "micro": 1e-6, "nano": 1e-9}
_PREFIXES |= {"c": 1e-2, "mc": 1e-6, "p": 1e-12}
_LITRES = {"m3": 1e3, "ml": 1e-3, "cm3": 1e-3, "dl": 0.1, "100ml": 0.1}
_PARTS = {"ppm": (1e-3, "g"), "ppb": (1e-6, "g"), "epm": (1e-3, "eq"), "wt%": (10.0, "g")}
# The German, French and English degrees of hardness, and grains per US gallon, in meq/L.
_DEGREES = {"dh": 0.35663, "dkh": 0.35663, "fh": 0.19983, "f": 0.19983, "e": 0.28483, "clark": 0.28483}
_DEGREES |= {"gpg": 0.34206}
_FORMULAS = {formula.lower() for solute in SOLUTES.values() for formula in solute.formulas} | {"o2", "oh"}
_CONCENTRATION = re.compile(
    r"(?<![a-z0-9~])(?:(?P<parts>pp[mb]|epm|wt%)|(?:\u00b0 ?|deg )(?P<degree>dk?h|fh?|e|clark)"
    r"|(?P<bare>dk?h|fh|gpg)"
    r"|(?P<prefix>milli|micro|nano|mc(?=g)|c(?=mol)|p(?=g|mol)|[mun]|)(?P<kind>grams?|g|molc|mol(?:es?)?|eq(?:uiv(?:alents?)?)?|val|(?<=m)e)"
    rf"(?:[ -]?(?P<formula>{'|'.join(sorted(_FORMULAS, key=len, reverse=True))}))??(?: ?/ ?| per | |)"
    r"(?P<per>lit(?:re|er)|lt?|[dc]?m ?-?3|(?:100 ?)?ml|dl|kg[ws]"
    r"|kg(?: ?-?1)?(?: ?(?:of )?(?:water|h2o|soln|solution))?)"
    r"(?: ?-1| 1)?)(?![a-z0-9])"
)


class ConcentrationUnit(NamedTuple):
    scale: float  # to grams, moles or equivalents
    kind: str  # "g", "mol" or "eq"
    per: Basis
    formula: str = ""  # as in mg N/L, in lower case

    def __str__(self) -> str:
        """A spelling that reads back as the same unit."""
        per = {Basis.LITRE: "L", Basis.SOLUTION: "kg solution", Basis.WATER: "kg water"}[self.per]
        spellings = [
            f"{prefix}{self.kind}/{amount}"
            for amount in (per, "dL", "mL", "m3")
            for prefix in ("", "m", "u", "n", "p", "c")
        ]
        spellings += ["wt%", *(f"deg {name}" for name in _DEGREES)]
        return next(text for text in spellings if (split_unit(text.lower())[0] or ())[:3] == self[:3])


MG_PER_L = ConcentrationUnit(1e-3, "g", Basis.LITRE)
MEQ_PER_L = ConcentrationUnit(1e-3, "eq", Basis.LITRE)


def split_unit(plain: str, start: int = 0) -> tuple[ConcentrationUnit | None, str]:
    """The unit of concentration in a heading's plain spelling, and the rest of that."""
    # The last, as `Mg L` might be one.
    if not (matches := list(_CONCENTRATION.finditer(plain, start))):
        return None, plain
    match = matches[-1]
    rest = f"{plain[: match.start()]} {plain[match.end() :]}"
    if match["parts"]:
        return ConcentrationUnit(*_PARTS[match["parts"]], Basis.SOLUTION), rest
    if degree := match["degree"] or match["bare"]:
        return ConcentrationUnit(1e-3 * _DEGREES[degree], "eq", Basis.LITRE), rest
    kind = "g" if match["kind"][0] == "g" else "mol" if match["kind"] in ("mol", "mole", "moles") else "eq"
    per, basis = match["per"].replace(" ", "").replace("-", ""), Basis.LITRE
    if per.startswith("kg"):
        of_solution = per.endswith(("kgs", "soln", "solution")) or (per in ("kg", "kg1") and kind == "g")
        basis = Basis.SOLUTION if of_solution else Basis.WATER
    scale = float(f"{_PREFIXES[match['prefix']] / _LITRES.get(per, 1):.1e}")
    if match["formula"] == "mg":  # the first mg of `Ca, Mg, mg/L` is a name
        return ConcentrationUnit(scale, kind, basis), f"{plain[: match.start()]} mg {plain[match.end() :]}"
    return ConcentrationUnit(scale, kind, basis, match["formula"] or ""), rest


def nearest_measure(name: str, unit: ConcentrationUnit, formula: str | None) -> tuple[Measure, float]:
    """The model has the units of the decks. Any other becomes the nearest of them, times a scale."""
    alike = [own for own, (_, *same) in SCALES.items() if same == [unit.kind, unit.per]]
    if alike:
        chosen = next((own for own in alike if SCALES[own][0] == unit.scale), alike[0])
        return measure_of(name, chosen, formula), unit.scale / SCALES[chosen][0]
    if unit.kind == "eq":
        moles = unit.scale / SOLUTES[name].charge
    else:
        moles = unit.scale * 1e3 * moles_in(name, Measure(Unit.MG_PER_L, formula))
    chosen = Unit.MOL_PER_KG if unit.per == Basis.WATER else Unit.MMOL_PER_KG_SOLUTION
    return Measure(chosen), moles / SCALES[chosen][0]
