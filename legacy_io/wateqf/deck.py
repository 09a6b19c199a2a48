"""Reads and writes WATEQF decks, and hands those in WATEQ's free fields on."""

from array import array
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache, partial
from itertools import filterfalse
from operator import attrgetter

import numpy as np

from legacy_io.cards import reading as ranges
from legacy_io.cards.grammar import Cards, Grammar
from legacy_io.cards.layout import Column, Layout, punched_in_groups
from legacy_io.cards.reading import Fields, Reading, given_by_row, warn_outside
from legacy_io.cards.signature import Match
from legacy_io.wateqf import free_field, option_cards
from legacy_io.wateqf.layouts import CONDITIONS, EH_KEYS, END, MAJOR, MINOR, NAMES, OMISSIONS, TITLE
from legacy_io.wateqf.lexer import COUNT_KEYS, MAX_LISTED, lex
from legacy_io.wateqf.signature import is_free_field, recognise, starts_with_table
from models.core.names import ALKALINITY, charge_of
from models.core.problem import Job, Problem, Redox, Water
from models.core.provenance import file_error
from models.wateqf.options import (
    CARBON,
    MAX_EH_V,
    MEASURES,
    MEMO,
    NO_EH_V,
    TOTALS,
    WATEQ,
    WORDS,
    CarbonFlag,
    Controls,
    PeSource,
    UnitFlag,
    carbon_flag_of,
    controls_of,
    implied_pe_source,
    pe_source_of,
    restated,
)

MAX_CARDS = 250  # in one sample

_REQUIRED = {"TITLE": TITLE, "CONDITIONS": CONDITIONS, "MAJOR": MAJOR, "MINOR": MINOR, "END": END}
_FLAGS = ("unit_flag", "carbon_flag", "pe_source", "unscreened", "davies", *OMISSIONS)
_ANALYSED = (*MAJOR.fields, *MINOR.fields)
_PLAIN_TOTALS = frozenset(_ANALYSED) - {ALKALINITY}
_PUNCHED_AS = {name: NAMES[number] for name, (number, _) in TOTALS.items()}
_switches_of = attrgetter("unscreened", *OMISSIONS, "davies")

_Found = dict[tuple[str, Layout], tuple["array[int]", "array[int]"]]

_TERMINALS = {
    "TITLE": "the title card",
    "CONDITIONS": f"the {CONDITIONS.name}",
    "MAJOR": f"the {MAJOR.name}",
    "MINOR": f"the {MINOR.name}",
    **{kind: f"a {kind} card" for kind in COUNT_KEYS},
    **dict.fromkeys((*WORDS, "SKIPPED"), "an option card"),
    "END": "the blank card that ends the sample",
}
_GRAMMAR = Grammar(__file__, {"sample": Cards, "last_sample": Cards}, Cards, _TERMINALS)


def read(reading: Reading) -> Problem:
    deck = reading.deck
    if starts_with_table(deck):
        message = "starts with WATEQF's data table; put its 308 cards in a file of their own, for --database"
        raise file_error(deck.name, message)
    if is_free_field(deck) or (reading.edition == WATEQ and recognise(deck) < Match.LIKELY):
        return free_field.read(reading)
    blocks = [
        (terminal, reading.read(layout, *cards)) for (terminal, layout), cards in _cards(reading).items()
    ]
    titles, conditions, major, minor, _ = (fields for _, fields in blocks[:5])
    _check(conditions, major, minor)
    carbon_names = [CARBON[flag if flag in (1, 2) else 0] for flag in conditions.integers("carbon_flag")]
    minor.meanings[ALKALINITY] = carbon_names
    amounts = np.full((len(titles), len(NAMES)), np.nan)
    for position, name in enumerate(_ANALYSED):
        amounts[:, position] = (major if name in MAJOR.fields else minor)[name]
    from_cards = option_cards.read(reading, blocks[5:], amounts)

    waters = []
    rows = zip(
        titles.texts("title"),
        zip(*map(conditions.optional, ("temperature_c", "ph", "density_g_cm3")), strict=True),
        _redox(conditions),
        zip(*map(conditions.integers, _FLAGS), strict=True),
        carbon_names,
        given_by_row(list(NAMES.values()), amounts),
        strict=True,
    )
    for number, (title, (temperature_c, ph, density), (redox, no_eh_v), flags, carbon, totals) in enumerate(
        rows, 1
    ):
        if number in reading.faulty_samples:
            continue
        options = _controls(flags, no_eh_v, density is None, implied_pe_source(redox))
        if number in from_cards:
            options = replace(options or Controls(), **from_cards[number])
        if carbon != ALKALINITY:
            totals[carbon] = totals.pop(ALKALINITY, 0.0)  # the name is what keeps CORALK
        measures = MEASURES.get(flags[0], {})
        waters.append(Water(title, temperature_c, ph, density, redox, totals, measures, options, number))
    return Problem("wateqf", (Job(tuple(waters)),), _edition(reading, waters), reading)


def _cards(reading: Reading) -> _Found:
    """The cards of each terminal and layout, and their samples. The five that all samples have come first."""
    found: _Found = defaultdict(lambda: (array("q"), array("q")))  # a fifth of the memory of lists
    found |= {kind: found[kind] for kind in _REQUIRED.items()}
    for number, sample in enumerate(_GRAMMAR.parse(reading, partial(lex, reading)), 1):
        if len(sample) > MAX_CARDS:
            message = f"the sample has more than the limit of {MAX_CARDS} cards"
            reading.fault(reading.deck.place(sample[MAX_CARDS].index), message, number)
        for card in sample[:MAX_CARDS]:
            cards, numbers = found[card.type, card.value]
            cards.append(card.index)
            numbers.append(number)
    return found


def _redox(conditions: Fields) -> Iterator[tuple[Redox, tuple[float | None, ...]]]:
    """Also what each Eh field holds where it holds no reading."""
    readings, fillers = [], []
    for key in EH_KEYS:
        volts = conditions[key]
        is_reading = volts <= MAX_EH_V if key == "zobell_v" else volts < MAX_EH_V
        readings.append(np.where(is_reading, volts, np.array(None)).tolist())
        fillers.append(
            np.where(np.isnan(volts), np.array(None), np.where(is_reading, NO_EH_V, volts)).tolist()
        )
    return zip(
        map(Redox, *readings, conditions.optional("oxygen_mg_l")), zip(*fillers, strict=True), strict=True
    )


@lru_cache(maxsize=1024)
def _controls(
    flags: tuple[int, ...], no_eh_v: tuple[float | None, ...], blank_density: bool, implied: PeSource
) -> Controls | None:
    unit_flag, carbon_flag, pe_source, unscreened, davies, *omissions = flags
    table, iterations, ratios, minerals = map(bool, omissions)
    controls = Controls(
        pe_source=None if pe_source == implied else pe_source,
        unit_flag=None if 1 <= unit_flag <= UnitFlag.MOLAL else unit_flag,
        all_bases=carbon_flag == CarbonFlag.ALL_BASES,
        unscreened=unscreened == 1,
        davies=davies == 1,
        omits_table=table,
        omits_iterations=iterations,
        omits_ratios=ratios,
        omits_minerals=minerals,
        blank_density=blank_density,
        no_eh_v=no_eh_v,
    )
    return None if controls == Controls() else controls


def _check(conditions: Fields, major: Fields, minor: Fields) -> None:
    limits = {"temperature_c": ranges.TEMPERATURE_C, "ph": ranges.PH, "density_g_cm3": ranges.DENSITY_G_CM3}
    warn_outside(conditions, limits | {"oxygen_mg_l": ranges.CONCENTRATION})
    for key in ("temperature_c", "ph"):
        conditions.warn(key, np.isnan(conditions[key]), "is read as 0")
    conditions.warn("density_g_cm3", np.isnan(conditions["density_g_cm3"]), "acts as 0, not as 1")
    for key in EH_KEYS:
        beyond = (np.abs(conditions[key]) > 2) & (conditions[key] < MAX_EH_V)
        millivolts = (conditions[key] > 10) & ~np.isin(np.floor(conditions[key]), (99, 100, 999, 9999, 99999))
        conditions.warn(key, beyond, "is beyond any Eh; the unit is volts")
        conditions.warn(key, millivolts, "means no reading, like all above 9; the unit is volts")
    for key, highest in (("carbon_flag", 3), ("unscreened", 1), ("davies", 1)):
        conditions.warn(key, conditions[key] > highest, "acts as 0")
    conditions.warn("pe_source", conditions["pe_source"] > PeSource.SULPHIDE, "names no source of pe")
    for kind, key in COUNT_KEYS.items():
        count = conditions[key]
        conditions.refuse(
            key, (count < 0) | (count > MAX_LISTED[kind]), f"a count of 0 to {MAX_LISTED[kind]}"
        )
    for fields in (major, minor):
        warn_outside(fields, dict.fromkeys(fields.layout.fields, ranges.CONCENTRATION))


def _edition(reading: Reading, waters: Sequence[Water]) -> str | None:
    """1977 for CORALK 3, or for a FLAG 0 that is meant: all samples have it, or its charges balance."""
    molar = [water for water in waters if controls_of(water).unit_flag == UnitFlag.MMOL_PER_L]
    signs = [(water, "carbon_flag", "CORALK 3") for water in waters if controls_of(water).all_bases]
    signs += [
        (water, "unit_flag", "FLAG 0, for mmol/L,")
        for water in molar
        if len(molar) == len(waters) or _balances(water)
    ]
    if not signs:
        return None
    if reading.edition is None:
        water, key, sign = signs[0]
        message = f"{sign} came in 1977, so the deck is run in that edition; --edition 1976 overrides"
        reading.warn(reading.locate(water.number, key), message)
    return MEMO


def _balances(water: Water) -> bool:
    charges = [total * charge_of(TOTALS[name][1]) for name, total in water.totals.items()]
    return abs(sum(charges)) < 0.3 * sum(map(abs, charges))


def write(problem: Problem) -> str:
    if problem.edition == WATEQ:
        return free_field.write(problem)
    return "".join(punched_in_groups(map(restated, problem.waters), _kind_of, _sample_cards))


def _kind_of(sample: tuple[int, Water]) -> Hashable:
    """What decides a sample's flags, and which cards it has."""
    unit_flag, water = sample
    return unit_flag, controls_of(water), pe_source_of(water), *_special_totals(water)


def _special_totals(water: Water) -> Iterator[str]:
    """The carbon, whose kind sets a flag, and those that go on CONC cards."""
    return filterfalse(_PLAIN_TOTALS.__contains__, water.totals)


def _sample_cards(samples: Sequence[tuple[int, Water]]) -> list[list[str]]:
    (unit_flag, first), count = samples[0], len(samples)
    waters, controls = [water for _, water in samples], controls_of(first)
    assumed_density = None if controls.blank_density else 1.0
    conditions: list[Column] = [
        [water.temperature_c for water in waters],
        [water.ph for water in waters],
        *(
            [filler if water.redox[n] is None else water.redox[n] for water in waters]
            for n, filler in enumerate(controls.no_eh_v)
        ),
        [assumed_density if water.density_g_cm3 is None else water.density_g_cm3 for water in waters],
        [water.redox.oxygen_mg_l for water in waters],
        unit_flag,
        carbon_flag_of(first),
        pe_source_of(first),
        *_switches_of(controls),
        len(controls.listed_species),
        len(controls.listed_minerals),
    ]
    given = [water.totals for water in waters]
    totals = {
        _PUNCHED_AS[name]: [own.get(name) for own in given]
        for name in (*_PLAIN_TOTALS, *_special_totals(first))
    }
    others = [(TOTALS[name][0], column) for name, column in totals.items() if name not in _ANALYSED]
    return [
        TITLE.punch_columns([[water.title for water in waters]], count),
        CONDITIONS.punch_columns(conditions, count),
        *(layout.punch_columns(list(map(totals.get, layout.fields)), count) for layout in (MAJOR, MINOR)),
        *option_cards.write(controls, others, count),
        [""] * count,
    ]
