"""PHREEQE's printout, and the three files that Falck's versions write beside it."""

from textwrap import wrap
from typing import TYPE_CHECKING, TypeVar

import numpy as np

from legacy_io.phreeqe import forms
from legacy_io.printout.page import Page
from models.core.options import options_of
from models.core.results import Results
from models.core.steps import Reactant
from models.core.system import ChemicalSystem, Component
from models.equilibrium.options import (
    CHARGE_REACTANT,
    ELEMENT_NUMBERS,
    FLAT_SURFACE,
    RIGID_SPHERE,
    WATER_NUMBER,
    ElementOptions,
)
from models.equilibrium.records import FamilyExtra, FamilyPrinted
from models.numerics.arrays import Bools, Floats

if TYPE_CHECKING:
    from models.phreeqe.solver import PhreeqeResults

Extra = TypeVar("Extra", bound=FamilyExtra)
Printed = TypeVar("Printed", bound=FamilyPrinted)

_LOWEST_LISTED = -30.0  # log molality, of a species that is no master
_LOWEST_PRINTED = -60.0


def page(results: Results[Extra, Printed]) -> Page:
    printed, extra, sound = results.printed, results.extra, results.outcomes.sound
    rows = printed["rows"]
    simulation, step = np.array(extra["simulation"]), np.array(extra["step"])
    page = Page(len(results))
    if cards := printed["database"]:
        first = np.arange(len(results)) == 0
        page.add(forms.DATABASE, where=first)
        page.add_table(forms.DATABASE_CARD, cards, {"card": cards}, first[:, None])
    titles = {"simulation": simulation, "title": [row.title for row in rows]}
    page.add(forms.SIMULATION, titles, np.diff(simulation, prepend=0) != 0)
    page.add(forms.DATABASE_NAME, {"name": printed["system"].name[-120:]}, np.equal(results.numbers, 1))
    headings = {"solution": [row.solution for row in rows], "heading": [row.heading for row in rows]}
    page.add(forms.SOLUTION, headings, step == 0)
    if printed["edition"] in (RIGID_SPHERE, FLAT_SURFACE):
        form = forms.SPECIFIC_ACIDITY if printed["edition"] == RIGID_SPHERE else forms.SITE_DENSITY
        page.add(form, printed, step == 0)
    page.add(forms.STEP, {"step": step}, step > 0)
    for key, form in forms.AMOUNTS.items():
        if isinstance(amounts := extra.get(key), np.ndarray):
            page.add(form, extra, ~np.isnan(amounts))
    _add_causes(page, results)
    _add_solution(page, results)
    _add_species(page, results)
    _add_phases(page, results, sound & (step > 0))
    return page


def _add_causes(page: Page, results: Results[Extra, Printed]) -> None:
    failed = ~results.outcomes.sound
    if not failed.any():
        return
    causes = [
        wrap(results.outcomes.cause(sample).removeprefix("failed: "), forms.CAUSE_WIDTH) if has_failed else []
        for sample, has_failed in enumerate(failed)
    ]
    count = max(map(len, causes))
    lines = np.array([cause + [""] * (count - len(cause)) for cause in causes], dtype=str)
    page.add(forms.FAILED, where=failed)
    page.add_table(forms.CAUSE, [str(line) for line in range(count)], {"cause": lines}, lines != "")


def _label(element: Component) -> str:
    return options_of(element.options, ElementOptions).label or element.name


def _totals(results: Results[Extra, Printed]) -> Floats:
    """Samples by elements."""
    return np.array(list(results.totals.values())).reshape(-1, len(results)).T


def _add_solution(page: Page, results: Results[Extra, Printed]) -> None:
    printed, extra, sound = results.printed, results.extra, results.outcomes.sound
    elements, totals = printed["elements"], _totals(results)
    numbers, labels = (
        [element.number for element in elements],
        np.array([_label(element) for element in elements], dtype=str),
    )
    is_alkalinity = printed["carbon_number"][:, None] == numbers
    shown = np.where(is_alkalinity, extra["alkalinity_eq_kg"][:, None], totals)
    values = {
        "label": np.where(is_alkalinity, "TOT ALK", labels),
        "total": shown,
        "log_total": np.log10(np.where(shown > 0, shown, np.nan)),
    }
    page.add(forms.TOTALS, where=sound)
    page.add_table(forms.TOTAL, list(results.totals), values, sound[:, None] & (shown != 0))
    page.add(forms.PURE_WATER, where=sound & ~shown.any(axis=1))
    conditions = {key: getattr(results, key) for key in ("ph", "pe", "ionic_strength", "temperature_c")}
    page.add(forms.DESCRIPTION, {**extra, **conditions}, sound)
    carbon = {"total_carbon_mol_kg": np.where(is_alkalinity, totals, 0).sum(axis=1)}
    page.add(forms.TOTAL_CARBON, carbon, sound & is_alkalinity.any(axis=1))
    for element in elements:
        if (added := extra["added_to_balance_mol_kg"].get(element.name)) is not None:
            ion = {"label": _label(element), "added_mol_kg": added[:, None]}
            page.add_table(forms.ADDED, [element.name], ion, (sound & ~np.isnan(added))[:, None])


def _add_species(page: Page, results: Results[Extra, Printed]) -> None:
    printed, sound = results.printed, results.outcomes.sound
    species, log_molality, log_activity = printed["species"], printed["log_molality"], printed["log_activity"]
    numbers = np.array([entry.number for entry in species])
    values = {
        "number": numbers,
        "label": [entry.label for entry in species],
        "charge": [entry.charge for entry in species],
        "molality": np.where(log_molality < _LOWEST_PRINTED, 0, printed["molality"]),
        "log_molality": log_molality,
        "activity": np.where(log_activity < _LOWEST_PRINTED, 0, printed["activity"]),
        "log_activity": log_activity,
        "gamma": printed["gamma"],
        "log_gamma": log_activity - log_molality,
    }
    listed = log_molality >= np.where(numbers > ELEMENT_NUMBERS[-1], _LOWEST_LISTED, -np.inf)
    page.add(forms.SPECIES, where=sound)
    page.add_table(forms.ONE_SPECIES, [entry.name for entry in species], values, listed)
    if sums := results.extra["sums_mol_kg"]:
        matrix = np.column_stack(list(sums.values()))
        page.add(forms.SUMS, where=np.isfinite(matrix).sum(axis=1) > 0)
        page.add_table(forms.SUM, list(sums), {"label": list(sums), "sum": matrix}, ~np.isnan(matrix))


def _add_phases(page: Page, results: Results[Extra, Printed], is_step: Bools) -> None:
    printed, extra = results.printed, results.extra
    looked, held = printed["looked"], printed["held"]
    to_boundary = "phase boundary" in extra["kind"]

    def indices(phases: slice) -> dict[str, Floats]:
        log_iap, log_k = printed["log_iap"][:, phases], printed["log_k"][:, phases]
        # Adding 0 after rounding keeps the last bits of a saturated phase from printing as -0.0000.
        return {"log_iap": log_iap, "log_k": log_k, "index": np.round(log_iap - log_k, 8) + 0.0}

    if held:
        values = {
            "mark": ["**" * (to_boundary and phase is held[0]) for phase in held],
            "label": [phase.label or phase.name for phase in held],
            "dissolved_mol_kg": extra["dissolved_mol_kg"].matrix.T,
            **indices(slice(len(looked), None)),
        }
        page.add(forms.PHASES, where=is_step)
        page.add_table(forms.PHASE, [phase.name for phase in held], values, is_step[:, None])
        page.add(forms.PHASE_NOTE, where=is_step)
    if to_boundary:
        page.add(forms.BOUNDARY, {**extra, "label": held[0].label or held[0].name}, is_step)
    if reactants := printed["reactants"]:
        labels = [_reactant_label(reactant, printed["system"]) for reactant in reactants]
        values = {
            key: [getattr(reactant, key) for reactant in reactants] for key in ("coefficient", "valence")
        }
        page.add(forms.REACTION, where=is_step)
        page.add_table(forms.REACTANT, labels, {**values, "label": labels}, is_step[:, None])
    values = {"label": [phase.label for phase in looked], **indices(slice(len(looked)))}
    known = ~np.isnan(printed["log_iap"][:, : len(looked)])
    page.add(forms.LOOK, where=known.sum(axis=1) > 0)
    page.add_table(forms.LOOKED, [phase.name for phase in looked], values, known)


def _reactant_label(reactant: Reactant, system: ChemicalSystem) -> str:
    if reactant.component == CHARGE_REACTANT:
        return "CHARGE"
    if reactant.component == WATER_NUMBER:
        return "H2O"
    labels = (_label(element) for element in system.components if element.number == reactant.component)
    return next(labels, "H2" if reactant.valence < 0 else "O2")


def side_files(results: "PhreeqeResults") -> dict[str, Page]:
    """All species (.SUM), the species of each element (.SPC), and the humic constants (.LGK)."""
    printed, sound = results.printed, results.outcomes.sound
    species, molality = printed["species"], printed["molality"]
    heading = {"step": results.extra["step"], "heading": [row.heading for row in printed["rows"]]}
    names, formed = [entry.name for entry in species], ~np.isnan(molality)
    values = {"label": [entry.label for entry in species], "molality": molality}
    pages = {extension: Page(len(results)) for extension in ("SUM", "SPC")}
    for page, form in zip(pages.values(), (forms.SUM_HEADING, forms.SPC_HEADING), strict=True):
        page.add(forms.FILE_STEP, heading, sound)
        page.add(form, where=sound)
    pages["SUM"].add_table(forms.FILE_SPECIES, names, values, formed)
    masters = {entry.number: entry.name for entry in printed["system"].species}
    for element, total in zip(printed["elements"], _totals(results).T, strict=True):
        master, label = masters[element.number], {"label": _label(element), "total": total}
        holds_element = np.array(
            [entry.name == master or master in entry.formed_from for entry in species], dtype=bool
        )
        pages["SPC"].add(forms.SPC_ELEMENT, label, sound & (total != 0))
        pages["SPC"].add_table(forms.FILE_SPECIES, names, values, formed & holds_element)
        pages["SPC"].add(forms.SPC_SUM, label, sound & (total != 0))
    if terms := printed["humic_terms"]:
        pages["LGK"] = Page(len(results))
        is_sphere = printed["edition"] == RIGID_SPHERE
        constants = {
            **dict.fromkeys(("molecule_charge", "screening", "energy"), np.nan),
            **terms,
            "number": [entry.number for entry in species],
            "label": values["label"],
            "log_k": terms["shift"] + [entry.constant.log_k_25c for entry in species],
            "ionic_strength": results.ionic_strength[:, None],
            "radius_m": [entry.ion_size_angstrom * 1e-10 if is_sphere else np.nan for entry in species],
            "phi": -terms["shift"],
        }
        shifted = sound[:, None] & ~np.isnan(terms["shift"])
        pages["LGK"].add_table(forms.LGK_SPECIES, names, constants, shifted)
        pages["LGK"].add(forms.LGK_END, where=shifted.sum(axis=1) > 0)
    return pages
