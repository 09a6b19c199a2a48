"""The input that ARCHEM's page repeats."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace

from legacy_io.archem import forms
from legacy_io.archem.implied import CONSTANTS
from legacy_io.printout.echo import Echo, forms_among
from legacy_io.printout.sheet import Guess, Name, Sheet, rounding_error, shortest, template_of
from models.archem.options import (
    FLAGGED,
    IONS,
    LAB_TEMPERATURE_C,
    MEASURES,
    TOTALS,
    UEQ_MEASURES,
    ArchemSample,
)
from models.core.names import ALKALINITY
from models.core.options import options_of
from models.core.problem import Job, Problem, Redox, Water
from models.core.system import ChemicalSystem

_ROWS = [
    (forms.HYDROGEN, "H+"),
    *((forms.ION, row) for row in ("Ca", "Mg", "Na", "K", "NH4", "Cl", "F", "Br", "SO4", "NO3", "PO4")),
    (forms.ALKALINITY, ALKALINITY),
    *((forms.UNCHARGED, row) for row in ("DOC", "O2")),
    *((forms.ION, row) for row in ("Al", "Mn", "Fe")),
]
_TEMPLATE = [
    *template_of([forms.HEADING, forms.FIELD_AND_LAB]),
    *(
        number
        for form, row in _ROWS
        for number in template_of([form], row, "DO" if row == "O2" else row.upper())
    ),
    *template_of([forms.FREE_IONS, forms.FLUORIDE, forms.SPECIES, forms.RATIOS, forms.COMPUTED_RATIOS]),
    *template_of([forms.SUMMARY, forms.ANALYTICAL_BALANCE, forms.COMPUTED_BALANCE]),
]
_CONDITIONS = {
    "field_ph": "field pH",
    "lab_ph": "lab pH",
    "field_temperature_c": "field temperature",
    "field_conductance_us_cm": "field conductance",
    "lab_conductance_us_cm": "lab conductance",
}
_ALUMINIUM_UEQ_PER_UG, _FLUORIDE_UEQ_PER_MG = 0.11119, 52.64
_SITE = re.compile(r"[^=]*=(.*?)(?:\sDATE ?:(.*))?", re.IGNORECASE)


def _is_input(name: Name, _heading: str) -> bool:
    return name.key in ("given", "flag", *_CONDITIONS) or (name.row, name.key) == (ALKALINITY, "total")


def _rounding(path: tuple[str | int, ...], value: float) -> float:
    key = str(path[-1])
    if "totals" in path or key in ("oxygen_mg_l", "organic_aluminium_ug_l"):
        return rounding_error(value, 4)
    return 5e-4 if value and key.endswith(("ph", "temperature_c", "us_cm")) else 0.0


def _read(sheets: Sequence[Sheet], _system: ChemicalSystem | None) -> Problem:
    return Problem("archem", (Job(tuple(water for sheet in sheets if (water := _water(sheet)))),))


def _water(sheet: Sheet) -> Water | None:
    values = sheet.values(_TEMPLATE)
    cells = {name: Name("ion", name, "total" if name == ALKALINITY else "given") for name in (*TOTALS, "O2")}
    if not sheet.heading or sum(cell in values for cell in cells.values()) < len(cells) / 3:
        return None
    totals = {
        name: total for name, cell in cells.items() if (total := sheet.take(values, cell, name)) is not None
    }
    oxygen_mg_l = totals.pop("O2", None)
    field_ph, lab_ph, temperature_c, field_us_cm, lab_us_cm = (
        sheet.take(values, Name("input", "", key), label) for key, label in _CONDITIONS.items()
    )
    heading = _SITE.fullmatch(sheet.raw[0])
    site, date = (text.strip(" \t|*") for text in heading.groups("")) if heading else ("", "")
    in_field = not sheet.has("LAB DATA WERE USED")
    if in_field and not sheet.has("FIELD DATA WERE USED"):
        sheet.gaps["choice of field or lab data"] = "is lost, and field data are assumed"
    options = ArchemSample(
        date,
        in_field,
        lab_ph if in_field else field_ph,
        None if in_field else temperature_c,
        field_us_cm,
        lab_us_cm,
        0.0,
        True,
        Name("molarity", "", "HF") in values or Name("molarity", "", "F-") in values,
        tuple(sheet.take(values, Name("ion", name, "flag"), f"flag for {name}") for name in FLAGGED),
    )
    sheet.guesses = [_in_equivalents(values, totals)]
    _guess_aluminium(sheet, values, totals.get("Al", 0.0))
    conditions = (temperature_c, field_ph) if in_field else (LAB_TEMPERATURE_C, lab_ph)
    sheet.water = Water(site, *conditions, None, Redox(oxygen_mg_l=oxygen_mg_l), totals, MEASURES, options)
    return sheet.water


def _in_equivalents(values: dict[Name, float], masses: dict[str, float]) -> list[Guess]:
    """The page has masses even if ueq/L were punched."""
    totals = {name: 1e6 * values.get(Name("ion", name, "equivalents"), math.nan) for name in IONS}
    # For these three its equivalents are not those that were punched.
    totals["Al"] = masses.get("Al", math.nan) * _ALUMINIUM_UEQ_PER_UG
    totals["F"] = masses.get("F", math.nan) * _FLUORIDE_UEQ_PER_MG
    totals["Fe"] = 3e6 * values.get(Name("ion", "Fe", "total"), math.nan)
    if not math.isfinite(sum(totals.values())):
        return []
    punched = masses | {
        name: shortest(*sorted((total * 0.9995, total * 1.0005))) for name, total in totals.items()
    }
    return [Guess(lambda water, _: replace(water, totals=punched, measures=UEQ_MEASURES))]


def _guess_aluminium(sheet: Sheet, values: dict[Name, float], total_ug_l: float) -> None:
    def speciated(speciates: bool | None, low: float = 0.0, high: float = 0.0) -> Guess:
        def apply(water: Water, organic_ug_l: float) -> Water:
            options = options_of(water.options, ArchemSample)
            changed = replace(options, speciates_aluminium=speciates, organic_aluminium_ug_l=organic_ug_l)
            return replace(water, options=changed)

        return Guess(apply, low, high)

    sheet.gaps["organic Al and ALSP"] = "are not printed, and are punched as what gives the results"
    guesses = [speciated(False), speciated(None)]
    total = values.get(Name("ion", "Al", "total"))
    inorganic = values.get(Name("summary", "", "aluminium_sum_mol_l"))
    if total and inorganic is not None:
        organic_ug_l, margin = total_ug_l * (1 - inorganic / total), 0.1 * abs(total_ug_l * inorganic / total)
        guesses.append(speciated(True, organic_ug_l - margin, organic_ug_l + margin))
    sheet.guesses.append(guesses)


ECHO = Echo(
    headings=("SITE ID =",),
    forms=forms_among(vars(forms).values()),
    is_input=_is_input,
    read=_read,
    precision="concentrations to 4 significant digits; pH, temperature and conductance to 0.001",
    once="PHFLD TEMP SCFLD",
    rounding=_rounding,
    constants=CONSTANTS,
)
