"""The constants that WATEQF's page shows, and the DELH, TABL and LOGK cards that give it others."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from legacy_io.printout.implied import (
    ConstantChange,
    ImpliedConstants,
    Logarithm,
    ShownConstant,
    listed_activity,
    terms_of,
)
from legacy_io.printout.sheet import Name
from legacy_io.wateqf.layouts import PAIRS
from legacy_io.wateqf.listed_table import data_table, listed_reactions
from models.core.names import parse_reaction
from models.core.problem import Job, Problem, Water
from models.core.quirks import Settings
from models.core.system import ChemicalSystem, Constant
from models.wateqf import quirks
from models.wateqf.constants import GAS_CONSTANT_LN_10, WATER_REACTION, ReactionRow, WateqfTable, table_of
from models.wateqf.minerals import WRONG_FORMULAS
from models.wateqf.options import WATEQ, WORDS, OptionCard, controls_of

_UNUSED = "table entry"  # the values in the table of a reaction that has an expression
_FIELDS = {"DELH": "enthalpy_kcal", "TABL": "log_k_25c"}


def _summary(key: str) -> Name:
    return Name("summary", "", key)


def _activity(species: str) -> Logarithm:
    if species == "H2O":
        return Logarithm(antilog=_summary("water_activity"))
    return listed_activity(species)


def _terms(reaction: dict[str, float], pe: str = "pe") -> list[tuple[float, Logarithm]]:
    """pH is input, and so does not move."""
    solutes = {name: count for name, count in reaction.items() if name not in ("H+", "e-")}
    electrons = [(reaction["e-"], Logarithm(_summary(pe), sign=-1))] if "e-" in reaction else []
    return [*terms_of(solutes, _activity), *electrons]


_COUPLES = {
    "sulphide": _terms({"H2S": 1, "H2O": 4, "SO4-2": -1, "e-": -8}, "pe_from_sulphide"),
    "oxygen": _terms({"e-": 1, "H2O": -0.5}, "pe_from_oxygen"),
    "Sato": _terms({"e-": 1, "H2O": -0.5}, "pe_from_sato"),
    "O2(g)": [(0.25, Logarithm(antilog=_summary("po2_atm"))), *_terms({"e-": 1, "H2O": -0.5})],
    "methane": [(1.0, Logarithm(antilog=_summary("pch4_atm"))), *_terms({"H2O": 3, "HCO3-": -1, "e-": -8})],
}


def _shown(job: Job, settings: Settings, _database: ChemicalSystem) -> Iterator[ShownConstant]:
    table = table_of(settings)
    constants = _constants(table)
    for water in job.waters:
        _follow(constants, controls_of(water).cards, settings)
    for row in table.reactions:
        terms = _COUPLES.get(row.name, []) if row.kind == "couple" else []
        others = []
        if row.kind == "species":
            terms = _terms(parse_reaction(row.equation))
        elif row.kind == "mineral":
            log_k, k, index = (Name("mineral", row.name, key) for key in ("log_k", "k", "saturation_index"))
            terms = [(1.0, Logarithm(log_k, k, index))]
            ratio = Logarithm(index, Name("mineral", row.name, "ratio"), sign=-1)
            if row.name not in WRONG_FORMULAS:
                others = [*_terms(dict(table.minerals[row.name].dissolves_to)), (1.0, ratio)]
        may_curve = row.number != WATER_REACTION  # whose LOGK card does nothing
        cells = [Name("data table", str(row.number), key) for key in ("log_k_25c", "enthalpy_kcal")]
        listed, constant = (cells[0], cells[1]), constants[row.number]
        if constant.analytic or constant != row.constant:
            yield ShownConstant(_UNUSED, _name(row), replace(row.constant, analytic=None), (), listed)
            yield ShownConstant(row.kind, _name(row), constant, terms, None, others, may_curve)
        else:
            yield ShownConstant(row.kind, _name(row), constant, terms, listed, others, may_curve)


def _name(row: ReactionRow) -> str:
    return row.name or f"reaction {row.number}"


def _constants(table: WateqfTable) -> dict[int, Constant]:
    return {row.number: row.constant for row in table.reactions}


def _follow(constants: dict[int, Constant], cards: Iterable[OptionCard], settings: Settings) -> None:
    """Change the constants as these cards do."""
    for card in cards:
        if card.word == "LOGK" and (old := constants.get(card.numbers[0])):
            a, b, c, squared, inverse_squared = (value or 0.0 for value in card.values)
            with_log = old.analytic[3] if old.analytic and settings.keeps(quirks.BORATE_EXPRESSION) else 0.0
            constants[card.numbers[0]] = replace(old, analytic=(a, b, c, with_log, inverse_squared, squared))
        for number, value in card.pairs if card.word in _FIELDS else ():
            if (old := constants.get(number)) and not (
                old.analytic and settings.keeps(quirks.IGNORED_CHANGE)
            ):
                constants[number] = replace(old, analytic=None, **{_FIELDS[card.word]: value})  # type: ignore[arg-type]


def _changed(
    problem: Problem, settings: Settings, _database: ChemicalSystem, changes: Sequence[ConstantChange]
) -> tuple[Problem, Settings]:
    """A card holds for all later samples, so it goes with the first that has the old constant."""
    table = table_of(settings)
    numbers, constants = {_name(row): row.number for row in table.reactions}, _constants(table)
    waters = list(problem.waters)
    for position, water in enumerate(waters):
        if position and not controls_of(water).cards:
            continue
        _follow(constants, controls_of(water).cards, settings)
        due = {}
        for change in (change for change in changes if change.name in numbers):
            number = numbers[change.name]
            if change.kind == _UNUSED and not position and constants[number].analytic:
                due[number, False] = change
                if not settings.keeps(quirks.IGNORED_CHANGE):  # the card would end the expression
                    due.setdefault((number, True), change._replace(new=constants[number]))
            elif change.kind != _UNUSED and constants[number] == change.old:
                due[number, bool(change.new.analytic)] = change
        cards = list(_cards([(number, change) for (number, _), change in sorted(due.items())]))
        _follow(constants, cards, settings)
        waters[position] = _with_cards(water, [*controls_of(water).cards, *cards])
    return replace(problem, jobs=(Job(tuple(waters)),)), settings


def _cards(changes: Sequence[tuple[int, ConstantChange]]) -> Iterator[OptionCard]:
    for word, key in _FIELDS.items():
        pairs = [
            (number, getattr(new, key))
            for number, (_, _, old, new) in changes
            if not new.analytic and getattr(new, key) != getattr(old, key)
        ]
        yield from _paired(word, pairs)
    for number, change in changes:
        if change.new.analytic:
            a, b, c, _, inverse_squared, squared = change.new.analytic
            yield OptionCard("LOGK", (number, 0, 0, 0, 0), (a, b, c, squared, inverse_squared))


def _paired(word: str, pairs: Sequence[tuple[int, float]]) -> Iterator[OptionCard]:
    for start in range(0, len(pairs), len(PAIRS)):
        numbers, values = zip(*[*pairs[start:], *[(0, None)] * len(PAIRS)][: len(PAIRS)], strict=True)
        yield OptionCard(word, numbers, values)


def _with_cards(water: Water, cards: Iterable[OptionCard]) -> Water:
    in_order = tuple(sorted(cards, key=lambda card: WORDS.index(card.word)))
    return replace(water, options=replace(controls_of(water), cards=in_order))


def _into_table(
    problem: Problem, settings: Settings, lines: Sequence[str]
) -> tuple[Problem, Settings] | None:
    """The table is printed before any card is read, so a page made from an edited one shows it otherwise."""
    first, *others = problem.waters
    cards = controls_of(first).cards
    if settings.edition == WATEQ or not any(card.word in _FIELDS for card in cards):
        return None
    table, listed = data_table(table_of(settings)), listed_reactions(lines)
    rows = list(table.reactions)
    kept = [card for card in cards if card.word not in _FIELDS]
    for word, key in _FIELDS.items():
        pairs = []
        for number, value in (pair for card in cards if card.word == word for pair in card.pairs):
            is_listed = number in listed and abs(getattr(listed[number], key) - value) < 5e-5
            if is_listed and getattr(rows[number - 1], key) != value:
                rows[number - 1] = rows[number - 1]._replace(**{key: value})  # type: ignore[arg-type]
            else:
                pairs.append((number, value))
        kept += _paired(word, pairs)
    if tuple(rows) == table.reactions:
        return None
    database = ChemicalSystem(table_of(settings).name, options=replace(table, reactions=tuple(rows)))
    job = Job((_with_cards(first, kept), *others))
    return replace(problem, jobs=(job,)), replace(settings, database=database)


def _log_k(constant: Constant, temperature_c: float, settings: Settings) -> float:
    table = table_of(settings)
    kelvin, reference = temperature_c + table.kelvin, 25 + table.kelvin
    if not constant.analytic:
        return constant.log_k_25c + constant.enthalpy_kcal * (1 / reference - 1 / kelvin) / GAS_CONSTANT_LN_10
    a, b, c, d, e, f = constant.analytic
    # The one expression with a term in log T is that of boric acid with OH-.
    water = _log_k(table.species["OH-"].constant, temperature_c, settings) if d else 0.0
    return a + b * kelvin + c / kelvin + d * math.log10(kelvin) + e / kelvin**2 + f * kelvin**2 + water


CONSTANTS = ImpliedConstants(_shown, _changed, _log_k, into_table=_into_table)
