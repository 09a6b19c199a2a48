"""Reads and writes WATSPEC decks."""

from bisect import bisect_left
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from itertools import chain

import numpy as np

from legacy_io.cards import reading as ranges
from legacy_io.cards.deck import DATA_WIDTH
from legacy_io.cards.grammar import Card, Cards, Expected, Grammar
from legacy_io.cards.layout import Layout, deck_text
from legacy_io.cards.reading import Fields, Reading, warn_outside
from legacy_io.watspec.layouts import ANALYSIS, CONTROL, EH, END, MINOR, PAIRS
from models.core.names import ALKALINITY
from models.core.problem import Job, Problem, Water
from models.numerics.arrays import Floats, Integers
from models.watspec.columns import WatspecColumns, eh_card
from models.watspec.options import MAJOR_TOTALS, REDOX_KEYS, TOTALS, EhOption

_LAST_HARMLESS_NUMBER = 72  # of a species; the original stores a total under any number (A30)
_ALKALINITY_NUMBER = TOTALS.index(ALKALINITY) + 1
_CONTROLS = [[f"CONTROL_{eh}{minor}" for minor in range(3)] for eh in range(2)]
_LAYOUTS = dict.fromkeys(_CONTROLS[0] + _CONTROLS[1], CONTROL)
_LAYOUTS |= {"ANALYSIS": ANALYSIS, "EH": EH, "MINOR": MINOR, "_END": END}

# A sample's first card, and the layouts of all its cards.
_Sample = tuple[int, tuple[Layout, ...]]

_GRAMMAR = Grammar(
    __file__,
    {"sample": Cards},
    Cards,
    {name: f"the {card.name}" for name, card in _LAYOUTS.items()} | {"ALIKE": f"the {CONTROL.name}"},
)


def read(reading: Reading) -> Problem:
    samples: list[_Sample] = []
    for cards in _GRAMMAR.parse(reading, partial(_lex, reading)):
        samples += cards[0].value or [(cards[0].index, tuple([_LAYOUTS[card.type] for card in cards]))]
    for number, (first, layouts) in enumerate(samples, 1):
        if layouts[0] is ANALYSIS:
            message = "expected the control card, found an analysis card"
            reading.fault(reading.deck.place(first), message, number)
    found = _cards_by_layout(samples)
    control, analysis, eh, minor = (reading.read(layout, *cards) for layout, cards in found.items())

    control.warn("eh_cards", control["eh_cards"] > 1, "acts as 0")
    control.warn("minor_cards", control["minor_cards"] > 2, "acts as 2")
    warn_outside(control, {"density_g_cm3": ranges.DENSITY_G_CM3})
    warn_outside(analysis, {"temperature_c": ranges.TEMPERATURE_C, "ph": ranges.PH})
    warn_outside(analysis, {name: ranges.CONCENTRATION for name in MAJOR_TOTALS if name != ALKALINITY})
    for key in ("temperature_c", "ph"):
        analysis.warn(key, np.isnan(analysis[key]), "is read as 0")
    totals, count = _totals(analysis, minor), len(analysis)
    density = np.full(count, np.nan)
    density[_rows(control)] = control["density_g_cm3"]
    values = np.column_stack([analysis["temperature_c"], analysis["ph"], density, _redox(eh, count), totals])
    waters = WatspecColumns(list(range(1, count + 1)), [("",)] * count, values)
    return Problem("watspec", (Job(waters.without(reading.faulty_samples)),), source=reading)


def _cards_by_layout(samples: Sequence[_Sample]) -> dict[Layout, tuple[list[int], list[int]]]:
    """The indices of the cards, and the numbers of their samples."""
    sizes = np.array([len(layouts) for _, layouts in samples], dtype=np.int64)
    firsts = np.array([first for first, _ in samples], dtype=np.int64)
    layouts = np.fromiter(chain.from_iterable([layouts for _, layouts in samples]), dtype=object)
    indices = np.arange(len(layouts)) + np.repeat(firsts + sizes - sizes.cumsum(), sizes)
    numbers = np.repeat(np.arange(len(samples)) + 1, sizes)
    rows = {layout: np.flatnonzero(layouts == layout) for layout in (CONTROL, ANALYSIS, EH, MINOR)}
    return {layout: (indices[own].tolist(), numbers[own].tolist()) for layout, own in rows.items()}


def _rows(fields: Fields) -> Integers:
    """The sample of each card, from 0."""
    return np.array(fields.samples, dtype=np.int64) - 1


def _lex(reading: Reading, expected: Expected) -> Iterator[Card]:
    cards, end = reading.deck.cards, reading.deck.end
    # By the flags of a control card, the layouts that the grammar took with it.
    known: dict[str, tuple[Layout, ...]] = {}
    taken: list[Layout] = []
    stops = [index for index, card in enumerate(cards[:end]) if card[:2] == "99"] + [end]
    index = 0
    while index < len(cards):
        due = expected()
        if not (in_sample := len(due) == 1):
            if taken:
                known[cards[index - len(taken)][:2]], taken = tuple(taken), []
            if index < end and (alike := _alike(cards, index, stops[bisect_left(stops, index)], known)):
                yield Card("ALIKE", index, alike)
                index = alike[-1][0] + len(alike[-1][1])
                continue
        card = cards[index]
        # No other card can be a lone 99, so it ends the deck even in the middle of a sample.
        if card.startswith("99") and not (in_sample and card[2:DATA_WIDTH].strip()):
            reading.read(END, [index], [0])
            reading.report_unread(index + 1, "the 99 card ends the deck")
            yield Card("_END", index)
            return
        if in_sample:
            [terminal] = due
            taken.append(_LAYOUTS[terminal])
            yield Card(terminal, index)
        elif card.count(".", 2, 12) == 2 and len(card[:54].split()) > 4:  # its control card is missing
            yield Card("ANALYSIS", index)
        elif index < end:
            minor_cards = min(reading.peek(CONTROL, index, "minor_cards"), 2)
            taken.append(CONTROL)
            yield Card(_CONTROLS[card.startswith("1")][minor_cards], index)
        index += 1
    if len(expected()) > 1:
        reading.warn(reading.deck.place(len(cards)), "the deck has no 99 card; check that it is complete")


def _alike(
    cards: Sequence[str], index: int, stop: int, known: Mapping[str, tuple[Layout, ...]]
) -> list[_Sample]:
    """The whole samples from here on whose flags have been parsed before. One token for all saves time."""
    samples: list[_Sample] = []
    while index < stop and (layouts := known.get(cards[index][:2])):
        if index + len(layouts) > stop or cards[index].count(".", 2, 12) == 2:
            break
        samples.append((index, layouts))
        index += len(layouts)
    return samples


def _totals(analysis: Fields, minor: Fields) -> Floats:
    """Samples by totals, with the minor species cards applied in the order punched."""
    totals = np.full((len(analysis), len(TOTALS)), np.nan)
    for position, name in enumerate(MAJOR_TOTALS):
        totals[:, position] = analysis[name]
    rows = _rows(minor)
    is_second = np.diff(rows, prepend=-1) == 0
    names = np.array([None, *TOTALS, None])
    for card in (~is_second, is_second):
        for pair in PAIRS:
            key, values = f"number {pair}", minor[f"total {pair}"]
            numbers = np.nan_to_num(minor[key]).astype(np.int64)
            minor.meanings[f"total {pair}"] = names[np.clip(numbers, 0, len(TOTALS) + 1)].tolist()
            overruns = (numbers < 0) | (numbers > _LAST_HARMLESS_NUMBER)
            minor.refuse(
                key, card & overruns, "a species number of 1 to 18 (the original overwrites its memory)"
            )
            known = card & (numbers >= 1) & (numbers <= len(TOTALS))
            ignored = card & ~known & (np.nan_to_num(values) != 0)
            minor.warn(key, ignored, "names no total, so its concentration is ignored")
            target = rows[known], numbers[known] - 1
            replaces = known.copy()
            replaces[known] = np.nan_to_num(totals[target]) != 0
            minor.warn(key, replaces, "names a total that is already given, and replaces it")
            minor.warn(
                f"total {pair}", known & (values < 0) & (numbers != _ALKALINITY_NUMBER), "cannot be negative"
            )
            totals[target] = values[known]
    return totals


def _redox(eh: Fields, count: int) -> Floats:
    """Samples by option, value and Zobell reading."""
    options = eh.integers("option")
    eh.meanings["redox"] = [REDOX_KEYS.get(option) for option in options]
    eh.warn("redox", (eh["option"] <= 3) & (np.abs(eh["redox"]) > 2), "is beyond any Eh; the unit is volts")
    redox = np.tile([EhOption.NO_CARD, np.nan, np.nan], (count, 1))
    redox[_rows(eh)] = np.column_stack([options, eh["redox"], eh["zobell_v"]])
    return redox


def write(problem: Problem) -> str:
    return deck_text([card for water in problem.waters for card in _sample_cards(water)] + ["99"])


def join(decks: Sequence[str]) -> str:
    """Written decks as one, which has the 99 card only at its end."""
    return "".join(deck.removesuffix("99\n") for deck in decks) + "99\n"


def _sample_cards(water: Water) -> list[str]:
    minors = [
        (n, water.totals[name])
        for n, name in enumerate(TOTALS, 1)
        if n > len(MAJOR_TOTALS) and name in water.totals
    ]
    minor_cards = []
    for start in range(0, len(minors), len(PAIRS)):
        values: dict[str, float] = {}
        for pair, (number, total) in zip(PAIRS, minors[start:], strict=False):
            values |= {f"number {pair}": number, f"total {pair}": total}
        minor_cards.append(MINOR.punch(values))
    redox = eh_card(water)
    eh_cards = [] if redox[0] == EhOption.NO_CARD else [EH.punch_in_order(redox)]
    flags = {"eh_cards": len(eh_cards), "minor_cards": len(minor_cards), "density_g_cm3": water.density_g_cm3}
    analysis = {"temperature_c": water.temperature_c, "ph": water.ph, **water.totals}
    return [CONTROL.punch(flags), ANALYSIS.punch(analysis), *eh_cards, *minor_cards]
