"""The input that WATSPEC's page repeats."""

import math
from collections.abc import Sequence
from dataclasses import replace

from legacy_io.printout.echo import Echo, forms_among
from legacy_io.printout.sheet import Guess, Name, Sheet, rounding_error, shortest, template_of
from legacy_io.watspec import forms
from legacy_io.watspec.implied import CONSTANTS
from legacy_io.watspec.printout import UNKNOWN
from models.core.problem import Job, Problem, Redox, Water
from models.core.system import ChemicalSystem
from models.watspec.options import MAJOR_TOTALS, MEASURES, TOTALS

_TEMPLATE = template_of([forms.HEADING, forms.INPUT, forms.SUMMARY, forms.SPECIES, forms.MINERALS])
_ROUNDING = {"ph": 0.005, "temperature_c": 0.005, "density_g_cm3": 5e-4, "eh_v": 3e-4}
_CONDITIONS = {"temperature_c": "temperature", "ph": "pH", "density_g_cm3": "density"}
_VOLTS_PER_KELVIN = 1.98422e-4  # for one unit of pe


def _is_input(name: Name, _heading: str) -> bool:
    return name.form == "input" or name.key in _CONDITIONS


def _rounding(path: tuple[str | int, ...], value: float) -> float:
    return rounding_error(value, 4) if "totals" in path else _ROUNDING.get(str(path[-1]), 0.0)


def _read(sheets: Sequence[Sheet], _system: ChemicalSystem | None) -> Problem:
    return Problem("watspec", (Job(tuple(water for sheet in sheets if (water := _water(sheet)))),))


def _water(sheet: Sheet) -> Water | None:
    values = sheet.values(_TEMPLATE)
    if (number := values.get(Name("heading", "", "number"))) is not None:
        sheet.number = int(number)
    if sum(Name("input", "", name) in values for name in TOTALS) < len(TOTALS) / 3:
        return None
    totals = {}
    for name in TOTALS:
        total = sheet.take(values, Name("input", "", name), name)
        if total is not None and (total or name in MAJOR_TOTALS):
            totals[name] = float(f"{1000 * total:.4g}")
    temperature_c, ph, density = (
        sheet.take(values, Name("summary", "", key), label) for key, label in _CONDITIONS.items()
    )
    redox = _redox(sheet, values, temperature_c or 0.0)
    sheet.water = Water("", temperature_c, ph, None if density == 1 else density, redox, totals, MEASURES)
    return sheet.water


def _redox(sheet: Sheet, values: dict[Name, float], temperature_c: float) -> Redox:
    pe = sheet.take(values, Name("summary", "", "pe"), "pe")
    if pe is None or pe == UNKNOWN or sheet.has("FE TOTAL > ZERO BUT NO EH DATA CARD"):
        return Redox()
    sheet.gaps["Eh card"] = "is not printed, and is punched as the Eh or the sulphide that gives the results"
    low, high = sorted(
        (pe + error) * _VOLTS_PER_KELVIN * (temperature_c + 273.16) for error in (-0.0051, 0.0051)
    )
    guesses = [Guess(lambda water, eh_v: replace(water, redox=Redox(eh_v=eh_v)), low, high)]
    sulphide = sum(values.get(Name("molality", "", name), 0) for name in ("H2S", "HS-", "S-2"))
    if 1e-30 < sulphide < 1:
        guesses.append(
            Guess(
                lambda water, value: replace(water, redox=Redox(minus_log_sulphide_mol_l=value)),
                -math.log10(sulphide) - 0.2,
                -math.log10(sulphide) + 0.2,
            )
        )
    sheet.guesses.append(guesses)
    return Redox(eh_v=shortest(low, high))


ECHO = Echo(
    headings=("SAMPLE NUMBER",),
    forms=forms_among(vars(forms).values()),
    is_input=_is_input,
    read=_read,
    precision="totals to 4 significant digits, temperature and pH to 0.01, density to 0.001",
    once="INPUT DATA MOLES PER LITRE OF SOLUTION",
    rounding=_rounding,
    constants=CONSTANTS,
)
