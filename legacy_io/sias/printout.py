"""SIAS's printout."""

import numpy as np

from legacy_io.printout.page import Page
from legacy_io.sias import forms
from legacy_io.sias.layouts import COLUMNS
from models.core.options import options_of
from models.core.problem import Job
from models.core.system import ChemicalSystem
from models.numerics.arrays import Bools
from models.sias.options import LIGANDS, METALS, TEXT_CARDS, JobCards, columns_of, ligands_and_metals
from models.sias.results import SiasResults


def page(results: SiasResults) -> Page:
    """Results of one job. Its input is echoed before its first pH."""
    printed = results.printed
    shown, converged = printed.shown, results.outcomes.sound
    system = printed.job.system or ChemicalSystem()
    ligands, metals = ligands_and_metals(system)
    page = Page(len(results))
    if printed.opens_job.any():
        _echo(page, printed.job, printed.opens_job)
    page.add(forms.HEADING, {"ph": results.ph})
    page.add(forms.ITERATIONS, results.extra, converged)
    page.add(forms.NOT_CONVERGED, where=shown & ~converged)
    page.add(forms.COLUMNS, where=shown)
    tables = dict(zip(METALS, printed.tables, strict=False))
    for form, names, columns in ((forms.free_metals, metals, METALS), (forms.free_ligands, ligands, LIGANDS)):
        free = {column: results.concentration[name] for column, name in zip(columns, names, strict=False)}
        page.add(form(list(free)), free, shown)
    page.add(
        forms.percent_free(list(tables)),
        {metal: table.free_percent for metal, table in tables.items()},
        shown,
    )
    for number, (metal, table) in enumerate(tables.items(), 1):
        page.add(forms.of_metal(forms.DISTRIBUTION, metal), {"number": number}, shown)
        listed = [system.species[row - 1] for row in table.number]
        names, values = (
            [species.name for species in listed],
            vars(table) | {"label": [species.label for species in listed]},
        )
        page.add_table(forms.of_metal(forms.SHARE, metal), names, values, shown[:, None])
        page.add(forms.of_metal(forms.SUMS, metal), values, shown)
    page.add(forms.END)
    return page


def _echo(page: Page, job: Job, where: Bools) -> None:
    system, given = job.system or ChemicalSystem(), job.waters[0].totals
    ligands, metals = ligands_and_metals(system)
    page.add(forms.TITLE, {"title": job.title}, where)
    cards = [columns_of(species, ligands, metals) for species in system.species]
    values = {column: np.array([card[column] for card in cards]) for column in COLUMNS}
    values["label"] = np.array([species.label for species in system.species])
    values["log_beta"] = np.array([species.constant.log_k_25c for species in system.species])
    page.add_table(forms.SPECIES, [species.name for species in system.species], values, where[:, None])
    text = (*options_of(job.options, JobCards).text, *[""] * TEXT_CARDS)
    page.add(forms.TEXT, {f"text {number}": line for number, line in enumerate(text, 1)}, where)
    kinds = (forms.LIGAND_TOTAL, forms.NO_LIGAND, ligands), (forms.METAL_TOTAL, forms.NO_METAL, metals)
    for form, stub, names in kinds:
        page.add(stub, where=where & (not names))
        totals = {"number": np.arange(len(names)) + 1, "total_mol_l": [given.get(name, 0) for name in names]}
        page.add_table(form, names, totals, where[:, None])
    page.add(forms.NEW_PAGE, where=where)
