"""The page of WATEQFP, the descendant of WATEQF in NETPATH, read by the names of WATEQF's numbers."""

import math
import re
from collections.abc import Iterator, Mapping

from legacy_io.printout.echo import NamedNumber, Relative
from legacy_io.printout.sheet import Name, Sheet, number_in
from models.core.system import ChemicalSystem, Phase

_REAL = r"-?[0-9]*\.[0-9]+(?:E[-+][0-9]+)?"
_N = f" ?({_REAL})"
_SPECIES = re.compile(rf"[0-9]+ (.+?) ?-?[0-9]\.{_N * 4}")
_MINERAL = re.compile(rf"[0-9]+ (.{{1,8}}?) {_N * 6}")
_INPUT = re.compile(rf"(\S+(?: AQ)?) -?[0-9]\.0{_N * 3}")
_SPECIES_KEYS = ("molality", "activity", "log_activity", "gamma")
_MINERAL_KEYS = ("iap", "k", "log_iap", "log_k", "ratio", "saturation_index")
_INPUT_KEYS = ("molality", "log_molality", "mg_l")
_OTHERS = [
    (re.compile(words.replace("#", _N)), form, keys.split())
    for words, form, keys in (
        ("^TEMPERATURE =# DEGREES C PH =#", "input", "temperature_c ph"),
        ("EPMCAT =# ANALYTICAL EPMAN =#", "input", "analytical_cations_epm analytical_anions_epm"),
        ("CALOMEL =#", "input", "calomel_v"),
        ("SOLUTION =#", "input", "zobell_v"),
        ("^CORRECTED EH =#", "input", "eh_v"),
        ("FROM CORRECTED EH =#", "input", "pe_from_eh"),
        ("ACTIVITY H2O =#", "summary", "water_activity"),
        ("^EPMCAT### PCO2 ?=#", "summary", "analytical_cations_epm cations_epm ph pco2_atm"),
        ("^EPMAN## LOG PCO2 =#", "summary", "analytical_anions_epm anions_epm log_pco2"),
        (" PO2 =#", "summary", "po2_atm"),
        ("^EH =# PE =## DEG C PCH4 =#", "summary", "eh_v pe temperature_c pch4_atm"),
        ("PE CALC S =# CO2 TOT =#", "summary", "pe_from_sulphide total_carbon_mol_kg"),
        ("PE CALC DOX=# IONIC STRENGTH DENSITY =#", "summary", "pe_from_oxygen density_g_cm3"),
        ("PE SATO DOX=## TDS =#", "summary", "pe_from_sato ionic_strength dissolved_solids_mg_l"),
        ("TOT ALK =# MEQ CARB ALK =#", "summary", "total_alkalinity_meq_kg carbonate_alkalinity_meq_kg"),
        ("ELECT =#", "summary", "cation_excess_meq_kg"),
        ("^PE =# EQUIVALENT EH =#", "summary", "pe equivalent_eh_v"),
    )
]
# The labels that are not the start of a modern name.
_MINERALS = {
    "CHALCEDY": "Chalcedony",
    "SEPIOLC": "Sepiolite",
    "SEPIOLD": "Sepiolite(ppt)",
    "HAUSMANI": "Hausmannite",
    "GIBBSC": "Gibbsite",
    "MACKINIT": "Mackinawite",
    "KMICA": "Muscovite",
}
# The totals that it names by another species than WATEQF does, by their numbers.
_TOTALS = {"H4SIO4": 35, "HS-": 17, "H3BO3": 87}
_SAME_PRODUCT = 0.05  # in log IAP, for coefficients of up to 20 and three decimals

LACKING = "of a species, a phase or a quantity that WATEQF does not print"
OTHER_REACTION = "of a phase whose reaction is written with other species"


def _plain(name: str) -> str:
    return re.sub(r" AQ$|[ ()]|(?<=[A-Z])-(?=[A-Z])", "", name.upper())


def _rows(sheet: Sheet, pattern: re.Pattern[str]) -> Iterator[tuple[int, str, tuple[str, ...]]]:
    matches = ((n, pattern.fullmatch(line)) for n, line in enumerate(sheet.lines))
    return ((n, _plain(match[1]), match.groups()[1:]) for n, match in matches if match)


def input_rows(sheet: Sheet, table: ChemicalSystem) -> Iterator[tuple[int, str, int | None, tuple[str, ...]]]:
    """Each total's line, label, number in WATEQF, and its molality, the logarithm and mg/L."""
    numbers = {_plain(species.name): species.number for species in table.species} | _TOTALS
    return ((n, label, numbers.get(label), texts) for n, label, texts in _rows(sheet, _INPUT))


def _numbers(sheet: Sheet, table: ChemicalSystem) -> Iterator[NamedNumber]:
    named = dict(_tables(sheet, table))
    for n, line in enumerate(sheet.lines):
        if n in named:
            yield from named[n]
            continue
        names = {
            match.start(group): Name(form, "", key)
            for pattern, form, keys in _OTHERS
            if (match := pattern.search(line))
            for group, key in enumerate(keys, 1)
        }
        for number in re.finditer(_REAL, line) if n >= sheet.opening and "*" not in line else ():
            name = names.get(number.start())
            # It prints 0 for a pe that it has no data for, and WATEQF 100.
            is_none = name and name.form == "summary" and "pe_from" in name.key and not number_in(number[0])
            if not is_none and (name or "=" in line):
                yield NamedNumber(n, number[0], name, "" if name else LACKING)


def _tables(sheet: Sheet, table: ChemicalSystem) -> Iterator[tuple[int, list[NamedNumber]]]:
    def row(n: int, form: str, name: str | None, cells: Mapping[str, str]) -> tuple[int, list[NamedNumber]]:
        names = {key: Name(form, name, key) if name else None for key in cells}
        return n, [NamedNumber(n, text, names[key], "" if name else LACKING) for key, text in cells.items()]

    totals = {component.number: component.name for component in reversed(table.components)}
    for n, _, number, texts in input_rows(sheet, table):
        yield row(n, "input", totals.get(number or 0), dict(zip(_INPUT_KEYS, texts, strict=True)))
    species, logs = {_plain(entry.name): entry.name for entry in table.species}, {"H2O": 0.0}
    for n, label, texts in _rows(sheet, _SPECIES):
        logs[species.get(label, label.lower())] = float(texts[2])
        yield row(n, "species", species.get(label), dict(zip(_SPECIES_KEYS, texts, strict=True)))
    for n, label, texts in _rows(sheet, _MINERAL):
        phase = _phase(label, table)
        _, numbers = row(
            n, "mineral", phase.name if phase else None, dict(zip(_MINERAL_KEYS, texts, strict=True))
        )
        terms = phase.dissolves_to.items() if phase else ()
        product = sum(count * logs.get(name, math.nan) for name, count in terms)
        if phase and not abs(product - float(texts[2])) < _SAME_PRODUCT * (1 + abs(product) / 10):
            numbers[:4] = [NamedNumber(n, text, None, OTHER_REACTION) for text in texts[:4]]
        yield n, numbers


def _phase(label: str, table: ChemicalSystem) -> Phase | None:
    if label in _MINERALS:
        return next((phase for phase in table.phases if phase.name == _MINERALS[label]), None)
    found = [phase for phase in table.phases if label == _plain(phase.label)]
    found = found or [
        phase for phase in table.phases if len(label) > 4 and _plain(phase.name).startswith(label)
    ]
    return found[0] if len(found) == 1 else None


WATEQFP = Relative("WATEQFP", "I SPECIES MOLALITY ACTIVITY LOG ACT GAMMA", _numbers)
