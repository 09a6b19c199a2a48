"""SIAS's printout."""

from collections.abc import Sequence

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
    """Each job's input is echoed before its first pH."""
    printed = results.printed
    shown, converged = printed.shown, results.outcomes.sound
    system = printed.jobs[0].system or ChemicalSystem()
    ligands, metals = ligands_and_metals(system)
    page = Page(len(results))
    if printed.opens_job.any():
        _echo(page, printed.jobs, printed.opens_job)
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


def _echo(page: Page, jobs: Sequence[Job], where: Bools) -> None:
    systems = [job.system or ChemicalSystem() for job in jobs]
    system = systems[0]
    ligands, metals = ligands_and_metals(system)
    page.add(forms.TITLE, {"title": _of_jobs([job.title for job in jobs])}, where)
    cards = [columns_of(species, ligands, metals) for species in system.species]
    values = {column: np.array([card[column] for card in cards]) for column in COLUMNS}
    values["label"] = np.array([species.label for species in system.species])
    log_beta = [[species.constant.log_k_25c for species in own.species] for own in systems]
    values["log_beta"] = np.array(log_beta)
    page.add_table(forms.SPECIES, [species.name for species in system.species], values, where[:, None])
    texts = [(*options_of(job.options, JobCards).text, *[""] * TEXT_CARDS) for job in jobs]
    lines = {f"text {n + 1}": _of_jobs([text[n] for text in texts]) for n in range(TEXT_CARDS)}
    page.add(forms.TEXT, lines, where)
    kinds = (forms.LIGAND_TOTAL, forms.NO_LIGAND, ligands), (forms.METAL_TOTAL, forms.NO_METAL, metals)
    for form, stub, names in kinds:
        page.add(stub, where=where & (not names))
        given = [[job.waters[0].totals.get(name, 0) for name in names] for job in jobs]
        totals = {"number": np.arange(len(names)) + 1, "total_mol_l": given}
        page.add_table(form, names, totals, where[:, None])
    page.add(forms.NEW_PAGE, where=where)


def _of_jobs(texts: list[str]) -> str | list[str]:
    """One for all the results, or one for each."""
    return texts[0] if len(texts) == 1 else texts
