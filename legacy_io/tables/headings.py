"""What a heading such as `Alkalinity (mg/L as CaCO3)` says: the quantity, its unit and its basis."""

import re
import unicodedata
from typing import NamedTuple

from models.core.analysis import (
    ALKALINITIES,
    ORGANIC_ALUMINIUM,
    ORGANIC_CARBON,
    SCALES,
    SOLUTES,
    Basis,
    measure_of,
    moles_in,
)
from models.core.names import ALKALINITY, CARBONATE_ALKALINITY, TOTAL_CARBON
from models.core.units import Measure, Unit
from models.core.weights import formula_weight

TITLE, DATE, PE_FROM = "title", "date", "pe from"
PH, PE, TEMPERATURE, EH, DENSITY, CONDUCTANCE = "pH", "pe", "Temperature", "Eh", "Density", "Conductance"
OXYGEN, BICARBONATE, CARBONATE = "Dissolved oxygen", "HCO3", "CO3"


class Heading(NamedTuple):
    """A cell's number times `scale`, plus `offset`, is in the measure or in the model's own unit."""

    key: str
    measure: Measure | None = None
    scale: float = 1.0
    offset: float = 0.0


_WORDS = {
    TITLE: "title, sample, sample id, sample name, sample no, sample number, name, id, site, site id, "
    "site name, site no, station, station id, well, well id, location, description",
    DATE: "date, sample date",
    PE_FROM: "pe from",
    PH: "ph",
    PE: "pe",
    TEMPERATURE: "temperature, temp, t, water temperature",
    EH: "eh",
    DENSITY: "density",
    CONDUCTANCE: "conductance, specific conductance, conductivity, electrical conductivity, sc, ec",
    OXYGEN: "oxygen, o2, do",
    BICARBONATE: "bicarbonate, hco3, bicarbonate alkalinity, alkalinity bicarbonate",
    CARBONATE: "carbonate, co3, alkalinity carbonate",
    ALKALINITY: "alk, anc, titration alkalinity",
    CARBONATE_ALKALINITY: "carbonate alk",
    TOTAL_CARBON: "dic, tic, tco2, inorganic carbon",
    ORGANIC_CARBON: "organic carbon",
    ORGANIC_ALUMINIUM: "organic aluminium, organic aluminum",
    "Ca": "calcium",
    "Mg": "magnesium",
    "Na": "sodium",
    "K": "potassium",
    "Cl": "chloride",
    "SO4": "sulphate, sulfate",
    "Si": "sio2, h4sio4, silica, silicon, silicate",
    "Fe": "iron",
    "Mn": "manganese",
    "Al": "aluminium, aluminum",
    "Sr": "strontium",
    "Ba": "barium",
    "Li": "lithium",
    "F": "fluoride",
    "Br": "bromide",
    "B": "boron, h3bo3",
    "NO3": "nitrate",
    "NO2": "nitrite",
    "NH4": "nh3, ammonium, ammonia",
    "PO4": "p, hpo4, phosphate, orthophosphate, phosphorus",
    "H2S": "hs, sulphide, sulfide",
    "Cu": "copper",
    "Zn": "zinc",
    "Cd": "cadmium",
    "Pb": "lead",
}
_KEYS = {word: key for key, words in _WORDS.items() for word in words.split(", ")}
_KEYS |= {name.lower(): name for name in SOLUTES}
# Laboratories report these in one way only. For the other words the basis is asked for.
_AS_USUAL = {"calcium": "Ca", "sulphate": "SO4", "sulfate": "SO4", "silica": "SiO2", "silicon": "Si"}
_AS_USUAL |= {"boron": "B", "phosphorus": "P", "bicarbonate": "HCO3", "carbonate": "CO3"}

_SCALARS: dict[str, dict[str, tuple[float, float]]] = {
    TEMPERATURE: {"C": (1, 0), "F": (5 / 9, -160 / 9), "K": (1, -273.15)},
    EH: {"V": (1, 0), "mV": (1e-3, 0)},
    DENSITY: {"g/cm3": (1, 0), "g/mL": (1, 0), "g/cc": (1, 0), "kg/L": (1, 0), "kg/m3": (1e-3, 0)},
    CONDUCTANCE: {"uS/cm": (1, 0), "umho/cm": (1, 0), "mS/cm": (1e3, 0), "mS/m": (10, 0), "dS/m": (1e3, 0)},
    OXYGEN: {"mg/L": (1, 0), "ppm": (1, 0), "mmol/L": (31.998, 0), "umol/L": (0.031998, 0)},
}
_PREFIXES = {"": 1.0, "m": 1e-3, "u": 1e-6, "n": 1e-9}
# After NFKC, which makes the micro sign a mu and the masculine ordinal, a stand-in for degrees, an o.
_PLAIN = str.maketrans("\u03bc\u039c\u2212_()[]{},;:", "uu-          ")
_CONCENTRATION = re.compile(
    r"(?<!\w)(?:(?P<parts>pp[mb]|epm)|(?P<prefix>[mun]?)(?P<kind>g|mol|eq)(?:(?: [a-z0-9]+)? ?/ ?| per | )"
    r"(?P<per>l|dm3|lit(?:re|er)|kgw|kgs|kg(?: (?:of )?(?:water|h2o|solution))?)(?: ?-1)?)(?![a-z0-9])"
)
_QUALIFIER = re.compile(r"\b(?:dissolved|diss|total|tot|filtered|field|lab|aq|in)\b\.?")
_PH_UNIT = r"-?|s\.?u\.?|value|(?:\w+ )?units?|(?:at |@ ?)?25 ?c"
_PARTS = {"ppm": (1e-3, "g"), "ppb": (1e-6, "g"), "epm": (1e-3, "eq")}
_CHARGE = re.compile(r" ?(?:[23]?[+]+[23]?| [23]-|-+[23]?)$")


def read_heading(text: str) -> Heading | None:
    """None for a quantity that is not known. The ValueError asks for what the heading lacks."""
    # Capitals alone tell millimolar from millimetres.
    plain = unicodedata.normalize("NFKC", text).translate(_PLAIN)
    plain = re.sub(r"(?<= )([mu])M(?= |$)", r"\1mol/L", plain).lower()
    plain = " ".join(_QUALIFIER.sub(" ", plain).split())
    if _KEYS.get(plain) in (TITLE, DATE, PE_FROM):
        return Heading(_KEYS[plain])
    if state := re.fullmatch(r"(fe|as) ?(iii|ii|v) (.*)", plain):
        key = f"{state[1].title()}({state[2].upper()})"
        return _concentration(key, "", "", _CONCENTRATION.search(state[3]), text) if key in SOLUTES else None
    if scalar := _scalar(plain, text):
        return scalar
    unit = _CONCENTRATION.search(plain, 1)
    name, rest = (plain[: unit.start()], plain[unit.end() :]) if unit else (plain, "")
    within = re.search(r" ([a-z0-9]+) ?/", unit[0]) if unit else None  # mg N/L
    words = f"{name} {rest} {within[1] if within else ''}".split()
    words[1:] = [word for word in words[1:] if word != "as"]
    for count in range(len(words), 0, -1):
        word, basis = " ".join(words[:count]), " ".join(words[count:])
        if dashed := re.fullmatch(r"(.+?)-([nps]|si)", word):
            word, basis = dashed[1], dashed[2]
        word = word if word in _KEYS else _without_charge(word)
        key = _KEYS.get(word, "")
        if (key == "PO4" and basis.startswith("alk")) or basis.startswith(("hydroxide", "phenolphthalein")):
            return None  # a part of the alkalinity, as in "P alkalinity"
        if key in SOLUTES or key in (BICARBONATE, CARBONATE):
            return _concentration(key, word, basis.lstrip("- "), unit, text)
    return None


def _without_charge(word: str) -> str:
    if re.fullmatch(r"fe ?(?:[23]\+|\+.+)", word):
        return word  # one oxidation state is not the total
    return re.sub(r"^(so4|co3|po4|hpo4)[23]$", r"\1", _CHARGE.sub("", word))


def _scalar(plain: str, text: str) -> Heading | None:
    words = plain.replace("\u00b0", " ").split()
    for count in range(len(words), 0, -1):
        key, rest = _KEYS.get(" ".join(words[:count]).rstrip("."), ""), " ".join(words[count:])
        if key in (PH, PE):
            return Heading(key) if re.fullmatch(_PH_UNIT, rest) else None
        if key in _SCALARS:
            rest = re.sub(r"^(?:deg(?:rees?)?\.? ?|o(?=c$))| (?:at|@) ?25 ?c?$| as o2$", "", rest)
            rest = {"celsius": "c", "volts": "v", "volt": "v"}.get(rest, rest)
            for unit, (scale, offset) in _SCALARS[key].items():
                if rest.replace(" / ", "/").replace(" ", "/") == unit.lower():
                    return Heading(key, None, scale, offset)
            if rest and key in (OXYGEN, CONDUCTANCE):
                return None  # per cent of saturation, say, which no program needs
            units = list(_SCALARS[key])
            raise ValueError(f"expected a unit ({', '.join(units)}), as in '{_stem(text)} ({units[0]})'")
    return None


def _concentration(key: str, word: str, basis: str, unit: re.Match[str] | None, text: str) -> Heading | None:
    name = ALKALINITY if key in (BICARBONATE, CARBONATE) else key
    formulas = {formula.lower(): formula for formula in SOLUTES[name].formulas}
    choices = " or ".join(f"as {formula}" for formula in formulas.values())
    if unit is None:
        if basis and basis not in formulas and not re.search(r"/|^[mun]?(?:g|mol|eq|m)l?$", basis):
            return None  # a flag, a method or a ratio
        example = "meq/L" if key in ALKALINITIES else "mg/L"
        raise ValueError(f"expected a unit such as mg/L or mmol/L, as in '{_stem(text)} ({example})'")
    if (key, basis) == ("Mg", "caco3"):  # a hardness counts the moles of any divalent ion
        plain = _concentration(key, word, "", unit, text)
        share = formula_weight("Mg") / formula_weight("CaCO3") if _scale(unit)[1] == "g" else 1
        return plain and plain._replace(scale=plain.scale * share)
    if basis and basis not in formulas:
        if re.search(r"\bas\b", text, re.IGNORECASE):
            raise ValueError(f"expected {name} {choices}, found 'as {basis}'")
        return None  # a hardness, an error or one oxidation state
    scale, kind, per = _scale(unit)
    formula = formulas.get(basis) or formulas.get(word) or _AS_USUAL.get(word)
    if kind == "g" and len(formulas) > 1 and formula is None:
        example = f"{_stem(text)} (mg/L as {SOLUTES[name].formulas[1]})"
        raise ValueError(f"expected what the mass is reported as ({choices}), as in '{example}'")
    if kind == "eq" and not SOLUTES[name].charge:
        raise ValueError(f"{name} has no one charge, so its equivalents are ambiguous; give a mass or moles")
    if kind == "eq" or (kind == "mol" and name not in ALKALINITIES and formula != "P2O5"):
        formula = None
    # The model has the units of the decks. Any other becomes the nearest of them.
    alike = [one for one, (_, *same) in SCALES.items() if same == [kind, per]]
    if alike:
        chosen = next((one for one in alike if SCALES[one][0] == scale), alike[0])
        return Heading(key, measure_of(name, chosen, formula), scale / SCALES[chosen][0])
    moles = scale * (1 / SOLUTES[name].charge if kind == "eq" else 1e3 * _moles_in_a_milligram(name, formula))
    chosen = Unit.MOL_PER_KG if per == Basis.WATER else Unit.MMOL_PER_KG_SOLUTION
    return Heading(key, Measure(chosen), moles / SCALES[chosen][0])


def _moles_in_a_milligram(name: str, formula: str | None) -> float:
    return moles_in(name, Measure(Unit.MG_PER_L, formula))


def _scale(unit: re.Match[str]) -> tuple[float, str, Basis]:
    if unit["parts"]:
        return *_PARTS[unit["parts"]], Basis.SOLUTION
    per, kind = unit["per"], unit["kind"]
    if not per.startswith("kg"):
        return _PREFIXES[unit["prefix"]], kind, Basis.LITRE
    of_solution = per.endswith(("kgs", "solution")) or (per == "kg" and kind == "g")
    return _PREFIXES[unit["prefix"]], kind, Basis.SOLUTION if of_solution else Basis.WATER


def _stem(text: str) -> str:
    return re.split(r"[(\[]", text)[0].strip()[:30]
