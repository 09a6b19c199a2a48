"""What a heading such as `Alkalinity (mg/L as CaCO3)` says: the quantity, its unit and its basis."""

import re
import unicodedata
from difflib import get_close_matches
from functools import lru_cache
from itertools import takewhile
from typing import NamedTuple

from legacy_io.tables import vocabulary as keys
from legacy_io.tables.electrodes import Electrode, split_electrode
from legacy_io.tables.units import (
    CONDITION_UNITS,
    MEQ_PER_L,
    MG_PER_L,
    ConcentrationUnit,
    nearest_measure,
    split_unit,
)
from legacy_io.tables.vocabulary import CONDUCTANCE, DENSITY, EH, KEYS, OXYGEN, PE, PH, TEMPERATURE
from models.core.analysis import ALKALINITIES, CARBON, SOLUTES
from models.core.units import Measure
from models.core.weights import formula_weight

__all__ = ["CONDUCTANCE", "DENSITY", "EH", "OXYGEN", "PE", "PH", "TEMPERATURE"]


class Preference(NamedTuple):
    """Of several columns for one quantity, the one that sorts first is used."""

    is_unnamed: bool = True  # by `--column`
    is_stand_in: bool = False  # as total phosphorus is for phosphate
    fraction: int = 1  # dissolved, unstated, total
    place: int = 1  # field, unstated, laboratory


class ColumnMeaning(NamedTuple):
    """A cell's number times `scale`, plus `offset`, is in the measure or in the model's own unit."""

    key: str
    measure: Measure | None = None
    scale: float = 1.0
    offset: float = 0.0
    preference: Preference = Preference()
    electrode: Electrode | None = None  # that a potential was read against, if not the hydrogen electrode


class IncompleteHeadingError(ValueError):
    """A heading that names a quantity lacks something. `example` is a heading that would be read, if any."""

    def __init__(self, message: str, key: str, example: str, lacks_unit: bool = False) -> None:
        super().__init__(message)
        self.key, self.example, self.lacks_unit = key, example, lacks_unit


# After NFKC, which makes the micro sign a mu and the masculine ordinal, a stand-in for degrees, an o.
_PUNCTUATION = str.maketrans(
    {"\u03bc": "u", "\u039c": "u", "\u2212": "-", "\u2013": "-", "\u2215": "/", "^": ""}
    | dict.fromkeys("_()[]{},;:*#'\"\u00b7\u2022\u22c5\u2219\u00d7=", " ")
)
_ROMAN = {"i": "1", "ii": "2", "iii": "3", "iv": "4", "v": "5", "vi": "6", "vii": "7"}
_STATE = re.compile(r"\b([a-z]+)\(\+?(-?\d|[iv]+)\+?\)|\b([a-z]+) \(([iv]{2,3})\)", re.IGNORECASE)
_METAL_STATE = re.compile(r"\b(fe|as|mn)(?: ?\+?([2-7]|iii|ii|iv|v)\+?|(\+\+\+?))(?![a-z0-9+])")
_CHARGE = re.compile(r"[+-]+[23]?$")
_WITH_CHARGE = {f"{name.lower()}{solute.charge}": name.lower() for name, solute in SOLUTES.items()}
_WITH_CHARGE |= {"co32": "co3", "hpo42": "hpo4"}
_RESPELLINGS = [
    (re.compile(pattern), replacement)
    for pattern, replacement in {
        r"\bas(?=caco3|no3|hco3|sio2|[np]\b)": "as ",
        r"\bfe(?:t|tot)\b": "fe total",
        r"^(temp(?=[cf]$)|ph(?=field|lab)|ec(?=2[05]))": r"\1 ",
        r"^sample (?=temp|ph\b)|\b(?:to|at) ph ?4\.[2-5]\b|(?<=^ec )2[05]\b": " ",
        r"\bsi oh 4\b": "h4sio4",
        r"\bmolal\b": "mol/kgw",
        r"\bsi-sio2\b": "sio2 as si",  # like N-NO3
        r"(?<=[34])[+-] -(?=[np]\b)|(?<=/l)-(?=[a-z])": " ",
        r"\b(?:wt|weight|mass) *%|% ?(?:w/w|m/m|wt)\b|\bg ?/ ?100 ?g\b": "wt%",
        r"\b(pp[mb])w\b": r"\1",
        r"\b10 ?-3 ?(?=mol|eq)": "m",
        r"\b10 ?-6 ?(?=mol|eq)": "u",
        r"\bsaurekapazitat(?: bis)?(?: ph)? 4[ .]3\b": "ks4.3",
        r"\balky(?: ph ?4\.5)?\b": "alk",
        # Russian units
        "\u043c\u0433[ -]?\u044d\u043a\u0432 ?/": "meq/",
        "\u043c\u043a\u0433/": "ug/",
        "\u043c\u0433/": "mg/",
        "\u043c\u043c\u043e\u043b\u044c/": "mmol/",
        "/(?:\u043b|\u0434\u043c3)": "/l",
    }.items()
]
_UNITLESS = re.compile(r"|-+|s ?u|ph|none|unitless|dimensionless|(?:\w+ |ph)?units?")
_AT_25_C = re.compile(r"(?:\bat |@ ?|\b)2[05] ?(?:deg(?:rees?)? ?|o)?(?:c(?:elsius)?\b|$)")
_UNIT_WORDS = {"celsius": "c", "centigrade": "c", "fahrenheit": "f", "kelvin": "k", "oc": "c", "of": "f"}
_UNIT_WORDS |= {"volts": "v", "volt": "v", "millivolts": "mv", "us": "us/cm", "uscm": "us/cm"}
_QUALIFIERS = keys.FIELD | keys.LABORATORY | keys.DISSOLVED | keys.TOTAL | keys.FILLERS
_NUTRIENTS = ("NO3", "NO2", "NH4", "PO4", "SO4", "H2S", keys.NITRATE_AND_NITRITE)
_HYDROXIDE_G_MOL = formula_weight("OH")


@lru_cache(4096)
def plain_spelling(text: str) -> str:
    """In lower case and without accents or punctuation, also as R and databases rewrite a heading."""
    text = "".join(c for c in unicodedata.normalize("NFKD", text[:300]) if not unicodedata.combining(c))
    text = _STATE.sub(lambda m: f"{m[1] or m[3]}~{_state(m[2] or m[4])} ", text)
    text = re.sub(r"(?<=[a-zA-Z]):(?=[A-Z])", "/", text).translate(_PUNCTUATION)
    # Capitals alone tell millimolar from millimetres, and join words.
    text = re.sub(r"(?<=[ .])([mun]?)M(?=[ .]|$)(?![ .]*KCl)", r"\1mol/L", text)
    text = re.sub(r"(?<= )mN(?= |$)", "meq/L", text)
    text = re.sub(r"\b(Fe|Al|Mn|As)T\b", r"\1 total", text)
    text = re.sub(
        r"(?<=[a-z0-9])(?<!\bp)(?=[A-Z][a-z]{2}|ID\b)|(?<=pH)(?=[A-Z][a-z])|(?<=\bas)(?=[A-Z])", " ", text
    )
    text = re.sub(r"\.(?!\d)|(?<!\d)\.|(?<=\w)\+(?=[a-z])", " ", text.lower())
    for pattern, replacement in _RESPELLINGS:
        text = pattern.sub(replacement, text)
    text = re.sub(r"\b(iron|arsenic)(?=~| [iv]+\b)", lambda m: KEYS[m[1]].lower(), text)
    text = _METAL_STATE.sub(lambda m: f"{m[1]}~{_state(m[2]) if m[2] else len(m[3])}", text)
    return " ".join(text.split())


def _state(text: str) -> str:
    return _ROMAN.get(text.lower(), text)


def read_heading(text: str, units: str = "") -> ColumnMeaning | None:
    """None for a quantity that is not known. `units` is for a concentration whose heading states none."""
    plain = plain_spelling(text)
    words = re.sub(r"(?<=[a-z])-(?=[a-z])", " ", plain).split()
    preference = Preference(
        fraction=0 if keys.DISSOLVED & {*words} else 2 if keys.TOTAL & {*words} else 1,
        place=1 + bool(keys.LABORATORY & {*words}) - bool(keys.FIELD & {*words}),
    )
    words = [word for word in words if word not in _QUALIFIERS or (word == "of" and word == words[-1])]
    name, rest = _split_name(words)
    key = KEYS.get(name, "")
    if key in keys.TEXTS and not rest:
        is_place = re.match(r"(?:Station|Well|Location)[A-Z]", text) is not None  # beside AquaChem's SampleID
        return ColumnMeaning(key, preference=Preference(is_stand_in=is_place or name in keys.STAND_INS))
    is_condition = key in (PH, PE, *CONDITION_UNITS)
    heading = _condition(key, name, " ".join(rest), units) if is_condition else None
    if heading is None and (not is_condition or name == "t"):
        heading = _concentration(plain, units)
    if heading is None:
        return None
    if heading.measure is None or heading.key in (*CARBON, *keys.BASES):
        preference = preference._replace(fraction=1)  # these change in the bottle, and not on the filter
    elif heading.preference.fraction != 1:
        preference = preference._replace(fraction=heading.preference.fraction)
    return heading._replace(preference=preference._replace(is_stand_in=heading.preference.is_stand_in))


def _split_name(words: list[str]) -> tuple[str, list[str]]:
    """The longest known name that the words start with, and the other words."""
    for count in range(min(len(words), 5), 0, -1):
        name = " ".join(words[:count])
        element, _, state = name.partition("~")
        if name not in KEYS and KEYS.get(element) in SOLUTES and state == str(SOLUTES[KEYS[element]].charge):
            name = element  # its usual state, as in Mn(2)
        if name in KEYS:
            return name, words[count:]
    return "", words


def _condition(key: str, name: str, rest: str, units: str) -> ColumnMeaning | None:
    rest = " ".join(_AT_25_C.sub(" ", rest.replace("\u00b0", " ")).split())
    if key in (PH, PE):
        return ColumnMeaning(key) if _UNITLESS.fullmatch(rest) else None
    electrode, is_stand_in = None, name in keys.STAND_INS
    if key == EH:
        electrode, is_referred, rest = split_electrode(
            re.sub(r"\b(?:eh|orp)\b", "", rest) + " she" * ("eh" in rest.split())
        )
        if is_stand_in and not is_referred:
            unit = "V" if rest == "v" else "mV"
            message = "an ORP needs its reference electrode (Ag/AgCl, calomel or SHE) to become an Eh"
            raise IncompleteHeadingError(message, key, f"ORP ({unit} vs Ag/AgCl, saturated KCl)")
    if key == OXYGEN:
        unit_given, others = split_unit(rest or plain_spelling(f" {units}"))
        if unit_given and unit_given.kind != "eq" and (not rest or {*others.split()} <= {"as", "o2"}):
            return ColumnMeaning(
                key, None, 1e3 * unit_given.scale * (1 if unit_given.kind == "g" else 31.998)
            )
    rest = re.sub(r"^deg(?:rees?)? ?| ?-1$|(?<=mho)s|(?<= [cm])m 1$", lambda m: "m" * (m[0] == "m 1"), rest)
    rest = re.sub(r" ?/ ?| per | ", "/", _UNIT_WORDS.get(rest, rest)).replace("m-3", "m3")
    for unit, (scale, offset) in CONDITION_UNITS[key].items():
        if rest == unit.lower():
            return ColumnMeaning(key, None, scale, offset, Preference(is_stand_in=bool(electrode)), electrode)
    if rest:
        return None  # the air's temperature, or oxygen in per cent of saturation
    choices = list(CONDITION_UNITS[key])
    message = f"expected a unit ({', '.join(choices)})"
    raise IncompleteHeadingError(message, key, f"{key} ({choices[0]})", lacks_unit=True)


def _words(text: str) -> list[str]:
    """Without charges, qualifiers and methods."""
    text = re.sub(r"(?<=[a-z0-9])\+*-+(?=[a-z])|\u00b0", " ", text)
    words = (word if "~" in word or word in KEYS else _CHARGE.sub("", word) for word in text.split())
    words = (word if word.endswith("1") else _WITH_CHARGE.get(word, word) for word in words)
    return [word for word in words if word not in ("", "2", "3", *_QUALIFIERS, *keys.METHODS)]


def _concentration(plain: str, units: str) -> ColumnMeaning | None:
    unit, text = split_unit(plain, 1)
    words = _words(text) or [unit.formula if unit else ""]
    fraction = 1
    for position in (0, -1):  # T-Fe, Fe (D)
        if len(words) > 1 and words[position] in ("t", "d") and (unit or words[position] == "t"):
            fraction = 2 * (words.pop(position) == "t")
    is_stand_in = unit is None and words[-1] == "meq"  # as AquaChem adds them
    if is_stand_in:
        unit, words = MEQ_PER_L, [word for word in words if word != "meq"]
    cut = next((n for n, word in enumerate(words) if n and word == "as"), len(words))
    words, stated = words[:cut], [part.strip() for part in " ".join(words[cut:]).split("as ")]
    name, others = _split_name(words[1:])
    if words and keys.FORMULAS.get(words[0], words[0]) in ("n", "p", "s") and KEYS.get(name) in _NUTRIENTS:
        others.append(words[0])  # N-NO3
    else:
        name, others = _split_name(words)
    key = KEYS.get(name, "")
    if (solute := keys.MEASURED_AS.get(key, key)) not in SOLUTES:
        return None
    known = {formula.lower() for formula in SOLUTES[solute].formulas} | {"caco3", key.lower()}
    implied = [keys.FORMULAS.get(word, word) for word in others if KEYS.get(word) != key or word in known]
    if unknown := [word for word in implied if word not in known]:
        if (
            unit
            or not re.search(r"^[a-z]{1,5}/[a-z]{1,4}$|^[mun]?(?:g|mol|m)$", unknown[-1])
            or len(unknown) > 2
        ):
            return None  # a flag, an error, a ratio or a part
        message = f"expected a unit such as mg/L or mmol/L, found {unknown[-1]!r}"
        raise IncompleteHeadingError(message, key, "")
    if unit is None and units:
        unit, text = split_unit(plain_spelling(f" {units}"))
        if not any(stated) and not implied and (SOLUTES[solute].charge or "caco3" not in text):
            stated = [" ".join(word for word in text.split() if word != "as")]
    if unit is None:
        example = example_heading(key, None)
        raise IncompleteHeadingError("expected a unit such as mg/L or mmol/L", key, example, True)
    spelt = keys.FORMULAS | keys.USUAL_FORMULAS | keys.NAMED_FORMULAS
    bases = {spelt.get(word, word) for word in (*stated, unit.formula) if word not in ("", "as")}
    bases = bases or {word for word in implied if len(word) == 1} or set(implied)
    if not bases and (key == keys.HARDNESS or "hardness" in name):
        bases = {"caco3"}
    elif not bases and (usual := (keys.FORMULAS | keys.USUAL_FORMULAS).get(name, name)) in known:
        bases = {usual}
    measure, scale = _measure(key, unit, " and ".join(sorted(bases)))
    return ColumnMeaning(
        key, measure, scale, 0, Preference(True, is_stand_in or name in keys.STAND_INS, fraction)
    )


def _measure(key: str, unit: ConcentrationUnit, basis: str) -> tuple[Measure, float]:
    name = keys.MEASURED_AS.get(key, key)
    solute = SOLUTES[name]
    formula = next((formula for formula in solute.formulas if formula.lower() == basis), None)
    choices = " or ".join(f"as {formula}" for formula in solute.formulas)
    if key == keys.HYDROXIDE and basis == "oh":
        weight = _HYDROXIDE_G_MOL if unit.kind == "g" else 1
        return nearest_measure(name, unit._replace(kind="eq", scale=unit.scale / weight), None)
    if key == keys.HARDNESS and unit.kind == "g" and formula:  # in moles, it can be shared out
        return nearest_measure(
            name, unit._replace(kind="mol", scale=unit.scale / formula_weight(formula)), None
        )
    if formula is None and basis == "caco3" and solute.charge:
        # Water treatment states every ion as the CaCO3 that has as many equivalents.
        measure, scale = nearest_measure(name, unit, None)
        shares = {"g": formula_weight(solute.formulas[0]) / formula_weight("CaCO3"), "mol": 1.0}
        return measure, scale * (shares[unit.kind] * 2 / solute.charge if unit.kind in shares else 1)
    if basis and formula is None and (basis != key.lower() or key in keys.MEASURED_AS):
        message = f"expected {name} {choices}, found 'as {basis}'"
        raise IncompleteHeadingError(message, key, example_heading(key, unit))
    if unit.kind == "g" and len(solute.formulas) > 1 and formula is None:
        message = f"expected what the mass is reported as ({choices})"
        raise IncompleteHeadingError(message, key, example_heading(key, unit))
    if unit.kind == "eq" and not solute.charge:
        message = f"{name} has no one charge, so its equivalents are ambiguous; give a mass or moles"
        raise IncompleteHeadingError(message, key, example_heading(key, unit._replace(kind="mol")))
    if unit.kind == "eq" or (unit.kind == "mol" and name not in ALKALINITIES and formula != "P2O5"):
        formula = None
    return nearest_measure(name, unit, formula)


def example_heading(key: str, unit: ConcentrationUnit | None) -> str:
    """A heading that is read as this quantity, in this unit and on the commonest basis."""
    if key in (PH, PE):
        return key
    if key in CONDITION_UNITS and not (key == OXYGEN and unit and unit.kind != "eq"):
        return f"{key} ({'mV' if key == EH else next(iter(CONDITION_UNITS[key]))})"
    unit = unit or MG_PER_L
    formulas = SOLUTES[keys.MEASURED_AS.get(key, key)].formulas if key != OXYGEN else ()
    label = "DIC" if key == "C" else key
    if unit.kind == "eq" and formulas and not SOLUTES[keys.MEASURED_AS.get(key, key)].charge:
        unit = unit._replace(kind="mol")
    if unit.kind != "g" or len(formulas) < 2 or key in ("Ca", "SO4", "B", *keys.BASES):
        return f"{label} ({unit})"
    stated = (formula for formula in formulas if formula.lower() == unit.formula)
    return f"{label} ({unit} as {next(stated, formulas[0 if key == 'Si' else 1])})"


def resembles(text: str) -> tuple[str, str] | None:
    """For a heading that is not read: the quantity that it may mean, and a heading that would be read."""
    unit, rest = split_unit(plain := plain_spelling(text), 1)
    words = _words(rest)
    if keys.OTHER_SUBJECTS & {*words} or "%" in rest or re.search(r"\b(?:x ?)?10+\b|\b10 ?-", rest):
        return None  # with a factor, the heading that is advised would be untrue
    if unit and words in (["s"], ["sulfur"], ["sulphur"]):
        return "SO4", f"SO4 ({unit} as S)"
    names = [_split_name(words[start:])[0] for start in range(len(words))]
    names = [
        name for n, name in enumerate(names) if len(name) > 2 or name == "ph" or (name and unit and not n)
    ]
    named = takewhile(lambda word: word != "as", words)
    if len({KEYS[word] for word in named if word in KEYS} - {keys.TITLE, PH}) > 1:
        return None  # a sum, or a part such as the carbonate hardness
    long_names = [name for name in KEYS if len(name) > 4]
    names += [
        near for word in words if len(word) > 4 for near in get_close_matches(word, long_names, 1, 0.85)
    ]
    for name in names:
        if (key := KEYS[name]) not in keys.TEXTS:
            unit = unit and unit._replace(formula=words[-1] if len(words) > 1 else unit.formula)
            if key in CONDITION_UNITS and key != OXYGEN:
                given = (
                    own for own in CONDITION_UNITS[key] if own.lower() in plain.replace("\u00b0", " ").split()
                )
                return key, next((f"{key} ({own})" for own in given), example_heading(key, None))
            return key, example_heading(key, unit)
    return None
