"""WATEQF's printout."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from legacy_io.printout.page import Form, Page
from legacy_io.wateqf import forms
from models.core.results import Results
from models.numerics.arrays import Bools
from models.wateqf.options import MEMO, WATEQ, OptionCard

_CHANGES = {
    "DELH": (forms.NEW_ENTHALPY, ["enthalpy_kcal"]),
    "TABL": (forms.NEW_LOG_K, ["log_k_25c"]),
    "LOGK": (forms.NEW_EXPRESSION, list("abcde")),
}


def page(results: Results) -> Page:
    printed, page = results.printed, Page(len(results))
    page.add(forms.GAP)
    if printed["table"]:
        _data_table(page, printed["table"])
    page.add(forms.TITLE, {"title": printed["titles"]})
    _changes(page, printed)
    _input(page, printed)
    _iterations(page, printed)

    shown, summary = printed["shown"], printed["summary"] | printed["conditions"]
    page.add(forms.SUMMARY, summary, shown)
    page.add(forms.BALANCES, summary, shown & (printed["edition"] == MEMO))
    page.add(forms.NITROGEN_PE, summary, shown & (printed["edition"] == WATEQ))
    page.add(forms.PE_USED, summary, shown)
    page.add(forms.SPECIES_HEADING, where=shown)
    _rows(page, forms.SPECIES, printed["species"], shown)
    page.add(forms.RATIOS, printed["ratios"], shown & printed["shows_ratios"])

    shown = shown & printed["shows_minerals"]
    page.add(forms.MINERALS_HEADING, where=shown)
    _rows(page, forms.MINERAL, printed["minerals"], shown)
    disregards, labels = shown & printed["disregards"], printed["minerals"]["disregarded"]
    page.add(forms.DISREGARDED_HEADING, where=disregards)
    page.add_table(forms.DISREGARDED, labels, {"label": labels}, disregards[:, None])
    return page


def _rows(page: Page, form: Form, table: Mapping[str, Any], where: Bools) -> None:
    page.add_table(form, table["names"], table, table["shown"] & where[:, None])


def _counted(count: int) -> list[str]:
    return [str(number) for number in range(1, count + 1)]


def _data_table(page: Page, table: Mapping[str, Any]) -> None:
    first = np.arange(page.samples) == 0
    reactions, beside = table["reactions"], len(table["species"]["charge"])
    page.add(forms.TABLE_HEADING, where=first)
    for form, values in (
        (forms.TABLE_ROW, {key: column[:beside] for key, column in reactions.items()} | table["species"]),
        (forms.TABLE_REACTION, {key: column[beside:] for key, column in reactions.items()}),
    ):
        page.add_table(form, [str(number) for number in values["number"]], values, first[:, None])
    page.add(forms.EXPRESSIONS_HEADING, where=first)
    values = table["expressions"]
    page.add_table(forms.EXPRESSION, [str(number) for number in values["number"]], values, first[:, None])


def _changes(page: Page, printed: Mapping[str, Any]) -> None:
    labels = np.array(["", *printed["reaction_labels"]])
    for word, (form, keys) in _CHANGES.items() if any(printed["cards"]) else ():
        lines = [
            [line for card in cards if card.word == word for line in _lines(card) if line[0] < len(labels)]
            for cards in printed["cards"]
        ]
        values = np.zeros((page.samples, max(map(len, lines)), 1 + len(keys)))
        for sample, own in enumerate(lines):
            values[sample, : len(own)] = own or 0
        numbers, *columns = values.transpose(2, 0, 1)
        fields = {
            "number": numbers,
            "label": labels[numbers.astype(int)],
            **dict(zip(keys, columns, strict=True)),
        }
        page.add_table(form, _counted(values.shape[1]), fields, numbers > 0)
    skipped = printed["skipped_cards"]
    page.add_table(
        forms.SKIPPED_CARD, _counted(skipped.max()), {}, np.arange(skipped.max()) < skipped[:, None]
    )


def _lines(card: OptionCard) -> list[tuple[float, ...]]:
    if card.word == "LOGK":
        return [(card.numbers[0], *(value or 0.0 for value in card.values))]
    return list(card.pairs)


def _input(page: Page, printed: Mapping[str, Any]) -> None:
    has_unit = printed["has_unit"]
    page.add(forms.UNKNOWN_UNIT, where=~has_unit)
    page.add(forms.CONDITIONS, printed["conditions"], has_unit)
    page.add(forms.FLAGS, printed["conditions"], has_unit & (printed["edition"] == MEMO))
    page.add(forms.INPUT_HEADING, where=has_unit)
    _rows(page, forms.INPUT, printed["input"], has_unit)
    page.add(forms.GAP, where=has_unit)
    page.add(forms.ASSUMED_PE, where=printed["pe_is_assumed"])
    page.add(forms.GAP, where=has_unit)


def _iterations(page: Page, printed: Mapping[str, Any]) -> None:
    """A corrected run can take thousands of passes, so only the last is added to the original's 25."""
    shows, passes, listed = printed["shows_iterations"], printed["passes"][:, None], printed["passes_listed"]
    page.add(forms.ITERATIONS_HEADING, where=printed["has_unit"] & shows)
    page.add(forms.REJECTED, where=printed["turned_away"])
    rows = np.arange(1, listed + 2)
    values = printed["residuals"] | {"iteration": np.where(rows > listed, passes, rows)}
    page.add_table(forms.ITERATION, [*_counted(listed), "last"], values, (rows <= passes) & shows[:, None])
    page.add(forms.NOT_CONVERGED, where=printed["not_converged"])
