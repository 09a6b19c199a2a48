"""WATEQF's printout."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from legacy_io.printout.page import Form, Page
from legacy_io.wateqf import forms
from models.numerics.arrays import Bools
from models.wateqf.constants import ReactionRow, WateqfTable
from models.wateqf.options import MEMO, WATEQ, OptionCard
from models.wateqf.results import PrintedTable, WateqfPrinted, WateqfResults
from models.wateqf.solution import PASSES

_CHANGES = {
    "DELH": (forms.NEW_ENTHALPY, ["enthalpy_kcal"]),
    "TABL": (forms.NEW_LOG_K, ["log_k_25c"]),
    "LOGK": (forms.NEW_EXPRESSION, list("abcde")),
}


def page(results: WateqfResults) -> Page:
    printed, page = results.printed, Page(len(results))
    page.add(forms.GAP)
    if printed.shows_table:
        _data_table(page, printed.table)
    page.add(forms.TITLE, {"title": printed.titles})
    _changes(page, printed)
    _input(page, printed)
    _iterations(page, printed)

    shown, summary = printed.shown, {**_conditions(printed), **results.extra, **printed.summary}
    page.add(forms.SUMMARY, summary, shown)
    page.add(forms.BALANCES, summary, shown & (printed.edition == MEMO))
    page.add(forms.NITROGEN_PE, summary, shown & (printed.edition == WATEQ))
    page.add(forms.PE_USED, summary, shown)
    page.add(forms.SPECIES_HEADING, where=shown)
    _rows(page, forms.SPECIES, printed.species, shown)
    page.add(forms.RATIOS, printed.ratios, shown & ~printed.given.flag("omits_ratios"))

    shown = shown & ~printed.given.flag("omits_minerals")
    page.add(forms.MINERALS_HEADING, where=shown)
    _rows(page, forms.MINERAL, printed.minerals, shown)
    disregards, labels = shown & printed.disregards, printed.disregarded
    page.add(forms.DISREGARDED_HEADING, where=disregards)
    page.add_table(forms.DISREGARDED, labels, {"label": labels}, disregards[:, None])
    return page


def _conditions(printed: WateqfPrinted) -> dict[str, object]:
    given = printed.given
    return vars(given) | {
        "pe_from_eh": given.pe_from_eh,
        "davies": given.flag("davies"),
        "analytical_cations_epm": given.cations_epm,
        "analytical_anions_epm": given.anions_epm,
    }


def _rows(page: Page, form: Form, make: Callable[[], PrintedTable], where: Bools) -> None:
    with np.errstate(all="ignore"):  # the logarithm of what is absent is not printed
        table = make()
    page.add_table(form, table.rows, table.columns, table.shown & where[:, None])


def _counted(count: int) -> list[str]:
    return [str(number) for number in range(1, count + 1)]


def _data_table(page: Page, table: WateqfTable) -> None:
    """The species stand beside the first reactions."""
    first, beside = np.arange(page.samples) == 0, len(table.slots)

    def add(form: Form, reactions: Sequence[ReactionRow], more: Mapping[str, object]) -> None:
        columns = {
            "number": [row.number for row in reactions],
            "label": [row.label for row in reactions],
            "enthalpy_kcal": [row.constant.enthalpy_kcal for row in reactions],
            "log_k_25c": [row.constant.log_k_25c for row in reactions],
            "mark": ["*" if row.constant.analytic else " " for row in reactions],
        }
        page.add_table(form, [str(row.number) for row in reactions], {**columns, **more}, first[:, None])

    species = {
        "species_label": [slot.label for slot in table.slots],
        "charge": [slot.charge for slot in table.slots],
        "ion_size_angstrom": [slot.ion_size_angstrom for slot in table.slots],
        "weight_g_mol": table.weights_g_mol,
    }
    page.add(forms.TABLE_HEADING, where=first)
    add(forms.TABLE_ROW, table.reactions[:beside], species)
    add(forms.TABLE_REACTION, table.reactions[beside:], {})
    page.add(forms.EXPRESSIONS_HEADING, where=first)
    expressions = [row for row in table.reactions if row.constant.analytic]
    a, b, c, _, inverse_squared, squared = np.array([row.constant.analytic for row in expressions]).T
    add(forms.EXPRESSION, expressions, {"a": a, "b": b, "c": c, "d": squared, "e": inverse_squared})


def _changes(page: Page, printed: WateqfPrinted) -> None:
    labels = np.array(["", *(reaction.label for reaction in printed.table.reactions)])
    for word, (form, keys) in _CHANGES.items() if any(printed.given.cards) else ():
        lines = [
            [line for card in cards if card.word == word for line in _lines(card) if line[0] < len(labels)]
            for cards in printed.given.cards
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
    skipped = printed.skipped_cards
    page.add_table(
        forms.SKIPPED_CARD, _counted(skipped.max()), {}, np.arange(skipped.max()) < skipped[:, None]
    )


def _lines(card: OptionCard) -> list[tuple[float, ...]]:
    if card.word == "LOGK":
        return [(card.numbers[0], *(value or 0.0 for value in card.values))]
    return list(card.pairs)


def _input(page: Page, printed: WateqfPrinted) -> None:
    has_unit = printed.given.has_unit
    page.add(forms.UNKNOWN_UNIT, where=~has_unit)
    page.add(forms.CONDITIONS, _conditions(printed), has_unit)
    page.add(forms.FLAGS, _conditions(printed), has_unit & (printed.edition == MEMO))
    page.add(forms.INPUT_HEADING, where=has_unit)
    _rows(page, forms.INPUT, printed.totals, has_unit)
    page.add(forms.GAP, where=has_unit)
    page.add(forms.ASSUMED_PE, where=printed.pe_is_assumed)
    page.add(forms.GAP, where=has_unit)


def _iterations(page: Page, printed: WateqfPrinted) -> None:
    """A corrected run can take thousands of passes, so only the last is added to the original's 25."""
    shows, passes, listed = ~printed.given.flag("omits_iterations"), printed.passes[:, None], PASSES
    page.add(forms.ITERATIONS_HEADING, where=printed.given.has_unit & shows)
    page.add(forms.REJECTED, where=printed.turned_away)
    rows = np.arange(1, listed + 2)
    values = {**printed.residuals, "iteration": np.where(rows > listed, passes, rows)}
    page.add_table(forms.ITERATION, [*_counted(listed), "last"], values, (rows <= passes) & shows[:, None])
    page.add(forms.NOT_CONVERGED, where=printed.not_converged)
