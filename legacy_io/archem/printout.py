"""ARCHEM's printout."""

from collections.abc import Mapping, Sequence

import numpy as np

from legacy_io.archem import forms
from legacy_io.fortran.writing import Style
from legacy_io.printout.page import Form, Page
from models.archem.options import LAB_TEMPERATURE_C
from models.archem.results import ArchemResults
from models.core.names import ALKALINITY
from models.numerics.arrays import Bools, Floats

PUBLISHED = Style(g_zero_keeps_decimals=True, two_digit_exponents=True)

_MAJOR_IONS = ("Ca", "Mg", "Na", "K", "NH4", "Cl", "F", "Br", "SO4", "NO3", "PO4")
_METALS = ("Al", "Mn", "Fe")


def page(results: ArchemResults) -> Page:
    printed, extra = results.printed, results.extra
    shown, ratios = printed.shown, printed.ratios
    page = Page(len(results), PUBLISHED)
    # The original asked for the date of the run at the terminal, so no deck holds it.
    heading = {"date": extra["date"], "run_date": "", "lab_temperature_c": LAB_TEMPERATURE_C}
    page.add(forms.HEADING, {"site": printed.sites, **vars(printed.given), **heading})
    page.add(forms.PH_WARNING, where=printed.ph_is_too_high)
    page.add(forms.TEMPERATURE_WARNING, where=printed.temperature_is_out_of_range)
    page.add(forms.FIELD_AND_LAB, ratios)
    page.add(forms.FIELD_DATA, where=shown & printed.given.uses_field_data)
    page.add(forms.LAB_DATA, where=shown & ~printed.given.uses_field_data)
    _add_ions(page, results)

    has_oxygen = printed.given.oxygen_mg_l != 0
    page.add(forms.NO_OXYGEN, where=shown & ~has_oxygen)
    page.add(forms.FERRIC, where=shown & has_oxygen & printed.is_ferric)
    page.add(forms.FERROUS, where=shown & ~printed.is_ferric)
    page.add(forms.FREE_IONS, printed.molarity, shown)
    page.add(forms.FLUORIDE, printed.molarity, shown & printed.given.fluoride_is_total)
    page.add(forms.SPECIES, printed.molarity, shown)
    page.add(forms.SHIFTED_RATIOS if printed.ratios_are_shifted else forms.RATIOS, ratios, shown)
    page.add(forms.COMPUTED_RATIOS, printed.computed_ratios, shown)
    summary = {
        "pe": np.where(has_oxygen, results.pe, 0),
        "alkalinity_eq_l": results.totals[ALKALINITY],
        "ionic_strength": results.ionic_strength,
    }
    page.add(forms.SUMMARY, {**extra, **vars(printed.given), **vars(printed), **ratios, **summary}, shown)
    page.add(forms.SOLIDS, extra, shown & (printed.edition == "listing"))
    page.add(forms.ANALYTICAL_BALANCE, extra, shown)
    _add_verdict(page, forms.FAILS_BALANCE, extra["analytical_balance_percent"], shown)
    page.add(forms.COMPUTED_BALANCE, extra, shown)
    _add_verdict(page, forms.FAILS_CONDUCTANCE, extra["conductance_difference_percent"], shown)
    return page


def _add_ions(page: Page, results: ArchemResults) -> None:
    printed = results.printed
    ions, shown = printed.ions, printed.shown

    def add(form: Form, rows: Sequence[str], columns: Mapping[str, Mapping[str, Floats]]) -> None:
        values = {key: np.stack([column[row] for row in rows], axis=1) for key, column in columns.items()}
        labels = ["DO=" if row == "O2" else f"{row.upper()}=" for row in rows]
        page.add_table(form, rows, {"label": labels, **values}, shown[:, None])

    hydrogen, totals, flags = results.concentration, results.totals, ions["flag"]
    add(
        forms.HYDROGEN,
        ["H+"],
        {"total": hydrogen, "equivalents": hydrogen, "activity": results.activity, "gamma": results.gamma},
    )
    add(forms.ION, _MAJOR_IONS, ions)
    add(forms.ALKALINITY, [ALKALINITY], {"total": totals, "equivalents": totals, "flag": flags})
    uncharged = {"DOC": ions["given"]["DOC"], "O2": printed.given.oxygen_mg_l}
    add(forms.UNCHARGED, list(uncharged), {"given": uncharged, "flag": flags})
    page.add(forms.METALS, where=shown)
    add(forms.ION, _METALS, ions)


def _add_verdict(page: Page, messages: Mapping[int, Form], percent: Floats, shown: Bools) -> None:
    page.add(messages[10], where=shown & (percent >= 10))
    page.add(messages[5], where=shown & (percent >= 5) & (percent < 10))
