"""WATSPEC's printout."""

import numpy as np

from legacy_io.fortran.writing import Style
from legacy_io.printout.page import Page
from legacy_io.watspec import forms
from models.numerics.arrays import Floats
from models.watspec.results import WatspecResults

ICL = Style(exponent_plus=" ")
UNKNOWN = 99.99  # printed for a missing pe or pressure, and negated for a missing index


def page(results: WatspecResults) -> Page:
    printed, extra = results.printed, results.extra
    shown, density = printed.shown, printed.given_density_g_cm3
    page = Page(len(results), ICL)
    page.add(forms.HEADING, {"number": results.numbers})
    page.add(forms.DENSITY_WARNING, {"given_density_g_cm3": density}, (density > 0) & (density < 1))
    page.add(forms.NOT_CONVERGED, where=printed.not_converged)
    page.add(forms.REJECTED, where=printed.negative_bicarbonate)
    page.add(forms.NO_EH_CARD, where=printed.lacks_eh_card)
    page.add(forms.IMPLIED_NITRATE, extra, shown & ~np.isnan(extra["implied_nitrate_mol_kg"]))
    page.add(forms.IMPLIED_AMMONIUM, extra, shown & ~np.isnan(extra["implied_ammonium_mol_kg"]))
    page.add(forms.ASSUMED_PE, where=shown & printed.pe_is_assumed)
    page.add(forms.INPUT, printed.totals_mol_l, shown)
    summary = {
        "ph": results.ph,
        "pe": _or(results.pe, UNKNOWN),
        "temperature_c": results.temperature_c,
        "ionic_strength": results.ionic_strength,
        "minus_log_pco2": _or(-extra["log_pco2"], UNKNOWN),
        "minus_log_po2": _or(-extra["log_po2"], UNKNOWN),
        "minus_log_pch4": _or(-extra["log_pch4"], UNKNOWN),
    }
    page.add(forms.SUMMARY, {**extra, **summary}, shown)
    page.add(forms.SPECIES, results.concentration, shown)
    page.add(
        forms.MINERALS,
        {name: _or(index, -UNKNOWN) for name, index in results.saturation_indices.items()},
        shown,
    )
    return page


def _or(values: Floats, filler: float) -> Floats:
    return np.where(np.isnan(values), filler, values)
