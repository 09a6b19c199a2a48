"""The input that WATEQF's page repeats."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

from legacy_io.printout.echo import Echo, forms_among
from legacy_io.printout.numbers import numbers_of
from legacy_io.printout.sheet import Guess, Name, Sheet, closest, number_in, template_of, words_of
from legacy_io.wateqf import forms
from legacy_io.wateqf.implied import CONSTANTS
from legacy_io.wateqf.layouts import NAMES, PAIRS
from legacy_io.wateqf.listed_table import listed_database
from legacy_io.wateqf.wateqfp import WATEQFP, input_rows
from models.core.names import charge_of
from models.core.problem import Job, Problem, Redox, Water
from models.core.system import ChemicalSystem
from models.wateqf.options import (
    CARBON,
    MEASURES,
    MEMO,
    NO_EH_V,
    REACTION_COUNT,
    TOTALS,
    Controls,
    OptionCard,
    PeSource,
    UnitFlag,
    controls_of,
)

_TEMPLATE = template_of([forms.CONDITIONS])
_SUMMARY = template_of([forms.SUMMARY, forms.BALANCES, forms.NITROGEN_PE, forms.PE_USED])
_CONDITIONS = {
    "temperature_c": "temperature",
    "ph": "pH",
    "oxygen_mg_l": "dissolved oxygen",
    "eh_v": "Eh",
    "calomel_v": "calomel reading",
    "zobell_v": "Zobell reading",
}
_FLAGS = re.compile(r"(?<![^ ])[0-4] [0-3] [0-4] [01]$")
_OXYGEN = 0  # among the numbers of the input species
_DIGITS = (6, 5, 7)  # of a punched amount; an old machine's rounding can spoil the sixth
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
    edition = MEMO if any(WATEQFP.made(sheet.lines) for sheet in sheets) else None
    return Problem("wateqf", (Job(tuple(water for water in waters if water)),), edition)


def _water(sheet: Sheet, table: ChemicalSystem, omits_table: bool) -> Water | None:
    head = sheet.part("TEMPERATURE DEGREES C PH", "TOTAL CONCENTRATIONS OF INPUT", keep=True)
    head = head if head.lines else sheet.part("INITIAL SOLUTION", "TOTAL CONCENTRATIONS OF INPUT")
    is_later = WATEQFP.made(sheet.lines)
    molality, mg_l = _later_amounts(sheet, table) if is_later else _amounts(sheet, table)
    if not molality:
        return None
    values = head.values(_TEMPLATE)
    summary = sheet.part("DESCRIPTION OF SOLUTION", "DISTRIBUTION OF SPECIES").values(_SUMMARY)
    if is_later:
        summary = {name: float(text) for _, text, name, _ in WATEQFP.numbers(sheet, table) if name}
        values = summary | {Name("input", "", "oxygen_mg_l"): mg_l.pop(_OXYGEN, 0.0)}
    temperature_c, ph, oxygen_mg_l, *volts = (
        sheet.take(values, Name("input", "", key), label) for key, label in _CONDITIONS.items()
    )
    density = sheet.take(summary, Name("summary", "", "density_g_cm3"), "density") or 1.0
    is_run, flags = bool(summary), _flags(head)
    # The page has the corrected Eh, which a calomel reading gives again.
    eh_v, calomel_v, zobell_v = (volt if volt is not None and volt < 9 else None for volt in volts)
    controls = Controls(
        pe_source=PeSource.EH if sheet.has("PE IS GREATER THAN 20") else None,
        unscreened=is_run,
        omits_table=omits_table,
        omits_iterations=not sheet.has("CONVERGENCE ITERATIONS"),
        omits_ratios=is_run and not sheet.has("MOLE RATIOS FROM ANALYTICAL"),
        omits_minerals=is_run and not sheet.has("PHASE IAP KT LOG IAP"),
        no_eh_v=tuple(volt if volt is not None and volt >= 9 else NO_EH_V for volt in volts),
        cards=tuple(_changes(sheet)),
    )
    redox = Redox(eh_v, calomel_v, zobell_v, oxygen_mg_l or None)
    water = Water(sheet.title(), temperature_c, ph, density, redox, options=controls)
    units = _units(molality, mg_l, density, table, bool(flags) and flags[0] == UnitFlag.MMOL_PER_L)
    # The unit in which the numbers are shortest is the likeliest to have been punched.
    likeliest = sorted(
        units,
        key=lambda unit: sum(len(f"{amount:.4e}".split("e")[0].rstrip("0")) for amount in unit[1].values()),
    )
    if is_later:  # its formula weights are not WATEQF's
        likeliest = [(UnitFlag.MOLAL, molality)]
    elif flags:
        likeliest.sort(key=lambda unit: unit[0] != flags[0])
    water = _punched(*likeliest[0], _DIGITS[0], water)
    sheet.guesses = [
        [_guess(_with_carbon, flag) for flag in range(4)],
        [_guess(_controlled, {"pe_source": source}) for source in PeSource],
        [_guess(_controlled, {"davies": davies}) for davies in (True, False)],
        [_guess(_without_eh)] * (calomel_v is not None),
        [_guess(_punched, *unit, _DIGITS[0]) for unit in likeliest[1:]],
        [_guess(_punched, *likeliest[0], digits) for digits in _DIGITS[1:]],
    ]
    if flags:
        water = _controlled({"pe_source": flags[2], "davies": bool(flags[3])}, _with_carbon(flags[1], water))
        sheet.guesses[:3] = [[], [], []] if is_later else sheet.guesses[:3]
    else:
        sheet.gaps["FLAG, CORALK, PECALC and IDAVES"] = "are punched as what gives the results"
    sheet.water = water
    return water


def _flags(head: Sheet) -> list[int]:
    """FLAG, CORALK, PECALC and IDAVES, which are printed from 1977 on."""
    for line, following in pairwise(head.lines):
        if "CORALKPECALC" in words_of(line) and (flags := _FLAGS.search(following)):
            return [int(flag) for flag in flags[0].split()]
    return []


def _later_amounts(sheet: Sheet, table: ChemicalSystem) -> tuple[dict[int, float], dict[int, float]]:
    molality, mg_l = {}, {}
    for _, label, number, texts in input_rows(sheet, table):
        if label == "DOX":
            mg_l[_OXYGEN] = float(texts[2])
        elif number in NAMES:
            molality[number], mg_l[number] = float(texts[0]), float(texts[2])
        else:
            sheet.gaps[f"input species {label}"] = "is none of WATEQF's totals, and is left out"
    return molality, mg_l


def _amounts(sheet: Sheet, table: ChemicalSystem) -> tuple[dict[int, float], dict[int, float]]:
    """The molality and the mg/L of each input species, by its number."""
    numbers = {f"{slot.label.strip().upper()} {slot.charge:.0f}": slot.number for slot in table.species}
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
    weights = {total.number: total.weight_g_mol for total in table.components if total.weight_g_mol}
    if mg_l.keys() <= weights.keys() & NAMES.keys():
        if in_mmol:  # as only the page of 1977 can say
            yield UnitFlag.MMOL_PER_L, {number: amount / weights[number] for number, amount in mg_l.items()}
        valences = {number: max(abs(charge_of(formula)), 1) for number, formula in TOTALS.values()}
        yield UnitFlag.MEQ_PER_L, {n: amount * valences[n] / weights[n] for n, amount in mg_l.items()}
    yield UnitFlag.MOLAL, dict(molality)


def _guess(change: Callable[..., Water], *arguments: object) -> Guess:
    return Guess(lambda water, _: change(*arguments, water))


def _punched(unit_flag: int, amounts: Mapping[int, float], digits: int, water: Water) -> Water:
    carbon = next((name for name in CARBON if name in water.totals), CARBON[0])
    names = NAMES | {TOTALS[carbon][0]: carbon}
    rounded = {number: float(f"{amount:.{digits}g}") for number, amount in amounts.items()}
    others = tuple((number, amount) for number, amount in rounded.items() if number not in names)
    return replace(
        water,
        totals={names[number]: amount for number, amount in rounded.items() if number in names},
        measures=MEASURES[unit_flag],
        options=replace(controls_of(water), other_amounts=others, unit_flag=None if unit_flag else 0),
    )


def _with_carbon(carbon_flag: int, water: Water) -> Water:
    totals = {
        CARBON[carbon_flag % 3] if name in CARBON else name: total for name, total in water.totals.items()
    }
    return replace(water, totals=totals, options=replace(controls_of(water), all_bases=carbon_flag == 3))


def _controlled(changes: Mapping[str, Any], water: Water) -> Water:
    return replace(water, options=replace(controls_of(water), **changes))


def _without_eh(water: Water) -> Water:
    return replace(water, redox=water.redox._replace(eh_v=None))


def _changes(sheet: Sheet) -> Iterator[OptionCard]:
    """The DELH, TABL and LOGK cards, one for each line of NEW DATA."""
    for line in sheet.lines[: sheet.opening]:
        word = closest(words_of(line)[7:13], _CHANGES)
        numbers = numbers_of(
            line.replace("*T**2", " ").replace("T**2", " ").replace("+-", " -").replace("*T", " ")
        )
        values = [number_in(number.text) for number in numbers if "." in number.text]
        reaction = next((int(number.text) for number in numbers if not number.is_real), 0)
        if not (word and words_of(line).startswith("NEW")):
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
    once="TEMPERATURE DEGREES C PH ANALYTICAL",
    constants=CONSTANTS,
    listed_database=listed_database,
    relative=WATEQFP,
)
