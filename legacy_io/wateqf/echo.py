"""The input that WATEQF's page repeats."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from legacy_io.printout.echo import Echo, forms_among
from legacy_io.printout.numbers import letters, numbers_of
from legacy_io.printout.sheet import Guess, Name, Sheet, closest, number_in, template_of
from legacy_io.wateqf import forms
from legacy_io.wateqf.implied import CONSTANTS
from legacy_io.wateqf.layouts import NAMES, PAIRS
from models.core.names import charge_of
from models.core.problem import Job, Problem, Redox, Water
from models.core.system import ChemicalSystem
from models.wateqf.options import (
    CARBON,
    MEASURES,
    NO_EH_V,
    REACTION_COUNT,
    TOTALS,
    Controls,
    OptionCard,
    PeSource,
    UnitFlag,
    controls_of,
)

_TEMPLATE = template_of([forms.CONDITIONS, forms.FLAGS])
_SUMMARY = template_of([forms.SUMMARY, forms.BALANCES, forms.NITROGEN_PE, forms.PE_USED])
_CONDITIONS = {
    "temperature_c": "temperature",
    "ph": "pH",
    "oxygen_mg_l": "dissolved oxygen",
    "eh_v": "Eh",
    "calomel_v": "calomel reading",
    "zobell_v": "Zobell reading",
}
_CHANGES = {"DELTAH": "DELH", "LOGKTO": "TABL", "LOGKTF": "LOGK"}
_ROUND_OFF_MOL_KG = 1e-7  # what single precision leaves of a sum of about 1
_UNDERFLOW = 5.4e-79  # of the IBM 360


def _is_input(name: Name, _heading: str) -> bool:
    is_condition = name.form == "input" and name.key in _CONDITIONS
    return is_condition or name.key in ("mg_l", "density_g_cm3")


def _round_off(name: Name) -> float:
    """Each balance is tested just after it is solved, so what is left of it is the machine's rounding."""
    return _ROUND_OFF_MOL_KG if name.form == "iteration" and name.key != "iteration" else _UNDERFLOW


def _read(sheets: Sequence[Sheet], system: ChemicalSystem | None) -> Problem:
    table = system or ChemicalSystem()
    omits_table = not any(sheet.has("I NREACT DH LOGKTO") for sheet in sheets[:1])
    waters = (_water(sheet, table, omits_table) for sheet in sheets if sheet.heading)
    return Problem("wateqf", (Job(tuple(water for water in waters if water)),))


def _water(sheet: Sheet, table: ChemicalSystem, omits_table: bool) -> Water | None:
    values = sheet.part("INITIAL SOLUTION", "TOTAL CONCENTRATIONS OF INPUT").values(_TEMPLATE)
    molality, mg_l = _amounts(sheet, table)
    if not molality:
        return None
    temperature_c, ph, oxygen_mg_l, *volts = (
        sheet.take(values, Name("input", "", key), label) for key, label in _CONDITIONS.items()
    )
    summary = sheet.part("DESCRIPTION OF SOLUTION", "DISTRIBUTION OF SPECIES").values(_SUMMARY)
    density = sheet.take(summary, Name("summary", "", "density_g_cm3"), "density") or 1.0
    is_run = bool(summary)
    # The page has the corrected Eh, which a calomel reading gives again.
    eh_v, calomel_v, zobell_v = (one if one is not None and one < 9 else None for one in volts)
    controls = Controls(
        pe_source=PeSource.EH if sheet.has("PE IS GREATER THAN 20") else None,
        unscreened=is_run,
        omits_table=omits_table,
        omits_iterations=not sheet.has("CONVERGENCE ITERATIONS"),
        omits_ratios=is_run and not sheet.has("MOLE RATIOS FROM ANALYTICAL"),
        omits_minerals=is_run and not sheet.has("PHASE IAP KT LOG IAP"),
        no_eh_v=tuple(one if one is not None and one >= 9 else NO_EH_V for one in volts),
        cards=tuple(_changes(sheet)),
    )
    redox = Redox(eh_v, calomel_v, zobell_v, oxygen_mg_l or None)
    water = Water(sheet.title(), temperature_c, ph, density, redox, options=controls)
    units = list(_units(molality, mg_l, density, table, values.get(Name("input", "", "unit_flag")) == 0))
    # The unit in which the numbers are shortest is the likeliest to have been punched.
    units.sort(
        key=lambda unit: sum(len(f"{amount:.5e}".split("e")[0].rstrip("0")) for amount in unit[1].values())
    )
    sheet.gaps["FLAG, CORALK, PECALC and IDAVES"] = "are punched as what gives the results"
    sheet.guesses = [
        [Guess(lambda water, _, flag=flag: _with_carbon(water, flag)) for flag in range(4)],  # type: ignore[misc]
        [_controlled(pe_source=source) for source in PeSource],
        [_controlled(davies=True)],
        [Guess(lambda water, _: replace(water, redox=water.redox._replace(eh_v=None)))]
        * (calomel_v is not None),
        [Guess(lambda water, _, unit=unit: _punched(water, *unit)) for unit in units[1:]],  # type: ignore[misc]
    ]
    sheet.water = _punched(water, *units[0])
    return sheet.water


def _amounts(sheet: Sheet, table: ChemicalSystem) -> tuple[dict[int, float], dict[int, float]]:
    """The molality and the mg/L of each input species, by its number."""
    numbers = {f"{one.label.strip().upper()} {one.charge:.0f}": one.number for one in table.species}
    for number, formula in TOTALS.values():
        label, charge = re.sub(r"[-+]\d*$", "", formula).upper(), charge_of(formula)
        numbers |= {f"{label} {charge}": number, f"{label} TOT {charge}": number}
    molality, mg_l = {}, {}
    for label, values in sheet.part(
        "SPECIES MOLALITY MOLALITY MG", "CONVERGENCE ITERATIONS", "DESCRIPTION OF"
    ).rows():
        if len(values) == 3 and (known := closest(label, numbers)):
            molality[numbers[known]], mg_l[numbers[known]] = values[0], values[2]
        else:
            sheet.gaps[f"input species {label}"] = "is illegible or not in the data table, and is left out"
    return molality, mg_l


def _units(
    molality: Mapping[int, float],
    mg_l: Mapping[int, float],
    density: float,
    table: ChemicalSystem,
    in_mmol: bool,
) -> Iterator[tuple[int, dict[int, float]]]:
    yield UnitFlag.MG_PER_L, dict(mg_l)
    yield UnitFlag.PPM, {number: amount / density for number, amount in mg_l.items()}
    weights = {one.number: one.weight_g_mol for one in table.components if one.weight_g_mol}
    if mg_l.keys() <= weights.keys() & NAMES.keys():
        if in_mmol:  # as only the page of 1977 can say
            yield UnitFlag.MMOL_PER_L, {number: amount / weights[number] for number, amount in mg_l.items()}
        valences = {number: max(abs(charge_of(formula)), 1) for number, formula in TOTALS.values()}
        yield UnitFlag.MEQ_PER_L, {n: amount * valences[n] / weights[n] for n, amount in mg_l.items()}
    yield UnitFlag.MOLAL, dict(molality)


def _punched(water: Water, unit_flag: int, amounts: Mapping[int, float]) -> Water:
    carbon = next((name for name in CARBON if name in water.totals), CARBON[0])
    names = NAMES | {TOTALS[carbon][0]: carbon}
    rounded = {number: float(f"{amount:.6g}") for number, amount in amounts.items()}
    others = tuple((number, amount) for number, amount in rounded.items() if number not in names)
    return replace(
        water,
        totals={names[number]: amount for number, amount in rounded.items() if number in names},
        measures=MEASURES[unit_flag],
        options=replace(controls_of(water), other_amounts=others, unit_flag=None if unit_flag else 0),
    )


def _with_carbon(water: Water, carbon_flag: int) -> Water:
    totals = {
        CARBON[carbon_flag % 3] if name in CARBON else name: total for name, total in water.totals.items()
    }
    return replace(water, totals=totals, options=replace(controls_of(water), all_bases=carbon_flag == 3))


def _controlled(**change: Any) -> Guess:
    return Guess(lambda water, _: replace(water, options=replace(controls_of(water), **change)))


def _changes(sheet: Sheet) -> Iterator[OptionCard]:
    """The DELH, TABL and LOGK cards, one for each line of NEW DATA."""
    for line in sheet.lines[: sheet.opening]:
        word = closest(letters(line)[7:13], _CHANGES)
        numbers = numbers_of(
            line.replace("*T**2", " ").replace("T**2", " ").replace("+-", " -").replace("*T", " ")
        )
        values = [number_in(number.text) for number in numbers if "." in number.text]
        reaction = next((int(number.text) for number in numbers if not number.is_real), 0)
        if not (word and letters(line).startswith("NEW")):
            continue
        if values and 0 < reaction <= REACTION_COUNT:
            values = values[-len(PAIRS) :] if _CHANGES[word] == "LOGK" else values[-1:]
            yield OptionCard(
                _CHANGES[word], (reaction, 0, 0, 0, 0), (*values, *[None] * (len(PAIRS) - len(values)))
            )
        else:
            sheet.gaps["a change of the data"] = "is illegible, and is left out"


ECHO = Echo(
    headings=("INITIAL SOLUTION",),
    forms=forms_among(vars(forms).values()),
    is_input=_is_input,
    read=_read,
    precision="concentrations to 7 significant digits, pH to 0.001, temperature to 0.01, Eh and density to "
    "0.0001, and nothing of H2CO3 or of the EROR, KSPEC and KMIN cards",
    after_title=("NEW DATA", "WARNING INPUT ERROR"),
    round_off=_round_off,
    constants=CONSTANTS,
)
