"""Reads and writes WATEQF decks, and hands those in WATEQ's free fields on."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np
from lark import Transformer

from legacy_io import reading as ranges
from legacy_io.grammar import Card, Grammar
from legacy_io.layout import Layout, deck_text
from legacy_io.reading import Fields, Reading, doubt_impossible, given
from legacy_io.signature import Match
from legacy_io.wateqf import free_field, layouts, option_cards
from legacy_io.wateqf.layouts import CONDITIONS, EH_KEYS, MAJOR, MINOR, OMISSIONS, TITLE
from legacy_io.wateqf.lexer import COUNT_KEYS, MAX_LISTED, lex
from legacy_io.wateqf.signature import is_free_field, recognise
from models.names import ALKALINITY, charge_of
from models.options.wateqf import (
    CARBON,
    MEASURES,
    MEMO,
    NO_EH_V,
    TOTALS,
    WATEQ,
    WORDS,
    Controls,
    PeSource,
    UnitFlag,
    carbon_flag_of,
    controls_of,
    eh_fields_of,
    implied_pe_source,
    pe_source_of,
    restated,
)
from models.problem import Job, Problem, Redox, Water

_FLAGS = ("unit_flag", "carbon_flag", "pe_source", "unscreened", "davies", *OMISSIONS)
_ANALYSED = (*MAJOR.fields, *MINOR.fields)


class _Sample(tuple[Card, ...]):
    __slots__ = ()


class _Builder(Transformer[Any, Any]):
    sample = last_sample = _Sample


_TERMINALS = {
    "TITLE": "the title card",
    "CONDITIONS": f"the {CONDITIONS.name}",
    "MAJOR": f"the {MAJOR.name}",
    "MINOR": f"the {MINOR.name}",
    **{kind: f"a {kind} card" for kind in COUNT_KEYS},
    **dict.fromkeys((*WORDS, "SKIPPED"), "an option card"),
    "END": "the blank card that ends the sample",
}
_GRAMMAR = Grammar(__file__, _Builder(), _Sample, _TERMINALS)


def read(reading: Reading) -> Problem:
    deck = reading.deck
    if is_free_field(deck) or (reading.edition == WATEQ and recognise(deck) < Match.LIKELY):
        return free_field.read(reading)
    samples = _GRAMMAR.parse(reading, lex(reading))
    found: dict[Layout, tuple[list[int], list[int]]] = {
        one: ([], []) for one in (TITLE, CONDITIONS, MAJOR, MINOR)
    }
    for number, sample in enumerate(samples, 1):
        for card in sample:
            cards, numbers = found.setdefault(card.value, ([], []))
            cards.append(card.index)
            numbers.append(number)
    blocks = {layout: reading.read(layout, *cards) for layout, cards in found.items()}
    conditions, major, minor = blocks[CONDITIONS], blocks[MAJOR], blocks[MINOR]
    _check(conditions, major, minor)
    carbon_names = [CARBON[flag if flag in (1, 2) else 0] for flag in conditions.integers("carbon_flag")]
    minor.meanings[ALKALINITY] = carbon_names
    extras = option_cards.Extras(reading, list(blocks.values())[4:])

    waters = []
    amounts = np.array([fields[name] for fields in (major, minor) for name in fields.layout.fields]).T
    rows = zip(
        samples,
        blocks[TITLE].texts("title"),
        zip(*map(conditions.optional, ("temperature_c", "ph", "density_g_cm3", "oxygen_mg_l")), strict=True),
        zip(*map(conditions.optional, EH_KEYS), strict=True),
        zip(*map(conditions.integers, _FLAGS), strict=True),
        amounts,
        strict=True,
    )
    for number, (sample, title, (temperature_c, ph, density, oxygen), eh, flags, row) in enumerate(rows, 1):
        readings = [v if v is not None and (v < 9 or (n == 2 and v == 9)) else None for n, v in enumerate(eh)]
        redox = Redox(readings[0], readings[1], readings[2], oxygen)
        fillers = tuple(v if one is None else NO_EH_V for v, one in zip(eh, readings, strict=True))
        controls = _controls(flags, fillers, density is None, implied_pe_source(redox))
        totals = given(_ANALYSED, row.tolist())
        controls = extras.apply(sample[4:], number, totals, controls)
        if (carbon := carbon_names[number - 1]) != ALKALINITY:
            totals[carbon] = totals.pop(ALKALINITY, 0.0)  # the name is what keeps CORALK
        if number not in reading.faulty_samples:
            options = None if controls == _DEFAULTS else controls
            measures = MEASURES.get(flags[0], {})
            waters.append(Water(title, temperature_c, ph, density, redox, totals, measures, options, number))
    return Problem("wateqf", (Job(tuple(waters)),), _edition(reading, waters), reading)


_DEFAULTS = Controls()


@lru_cache(maxsize=1024)
def _controls(
    flags: tuple[int, ...], no_eh_v: tuple[float | None, ...], blank_density: bool, implied: PeSource
) -> Controls:
    unit_flag, carbon_flag, pe_source, unscreened, davies, *omissions = flags
    table, iterations, ratios, minerals = map(bool, omissions)
    return Controls(
        pe_source=None if pe_source == implied else pe_source,
        unit_flag=None if 1 <= unit_flag <= UnitFlag.MOLAL else unit_flag,
        all_bases=carbon_flag == 3,
        unscreened=unscreened == 1,
        davies=davies == 1,
        omits_table=table,
        omits_iterations=iterations,
        omits_ratios=ratios,
        omits_minerals=minerals,
        blank_density=blank_density,
        no_eh_v=no_eh_v,
    )


def _check(conditions: Fields, major: Fields, minor: Fields) -> None:
    limits = {"temperature_c": ranges.TEMPERATURE_C, "ph": ranges.PH, "density_g_cm3": ranges.DENSITY_G_CM3}
    doubt_impossible(conditions, limits | {"oxygen_mg_l": ranges.CONCENTRATION})
    for key in ("temperature_c", "ph"):
        conditions.doubt(key, np.isnan(conditions[key]), "is read as 0")
    conditions.doubt("density_g_cm3", np.isnan(conditions["density_g_cm3"]), "acts as 0, not as 1")
    for key in EH_KEYS:
        beyond = (np.abs(conditions[key]) > 2) & (conditions[key] < 9)
        millivolts = (conditions[key] > 10) & ~np.isin(np.floor(conditions[key]), (99, 100, 999, 9999, 99999))
        conditions.doubt(key, beyond, "is beyond any Eh; the unit is volts")
        conditions.doubt(key, millivolts, "means no reading, like all above 9; the unit is volts")
    for key, highest in (("carbon_flag", 3), ("unscreened", 1), ("davies", 1)):
        conditions.doubt(key, conditions[key] > highest, "acts as 0")
    conditions.doubt("pe_source", conditions["pe_source"] > PeSource.SULPHIDE, "names no source of pe")
    for kind, key in COUNT_KEYS.items():
        count = conditions[key]
        conditions.refuse(
            key, (count < 0) | (count > MAX_LISTED[kind]), f"a count of 0 to {MAX_LISTED[kind]}"
        )
    for fields in (major, minor):
        doubt_impossible(fields, dict.fromkeys(fields.layout.fields, ranges.CONCENTRATION))


def _edition(reading: Reading, waters: Sequence[Water]) -> str | None:
    """1977 for CORALK 3, or for a FLAG 0 that is no slip: all samples have it, or its charges balance."""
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
    return deck_text([card for water in problem.waters for card in _sample_cards(water)])


def _sample_cards(water: Water) -> list[str]:
    unit_flag, water = restated(water)
    controls = controls_of(water)
    assumed_density = None if controls.blank_density else 1.0
    conditions = {
        "temperature_c": water.temperature_c,
        "ph": water.ph,
        **dict(zip(EH_KEYS, eh_fields_of(water), strict=True)),
        "density_g_cm3": assumed_density if water.density_g_cm3 is None else water.density_g_cm3,
        "oxygen_mg_l": water.redox.oxygen_mg_l,
        "unit_flag": unit_flag,
        "carbon_flag": carbon_flag_of(water),
        "pe_source": pe_source_of(water),
        **{key: getattr(controls, key) for key in ("unscreened", "davies", *OMISSIONS)},
        "species_count": len(controls.listed_species),
        "mineral_count": len(controls.listed_minerals),
    }
    totals = {layouts.NAMES[TOTALS[name][0]]: total for name, total in water.totals.items()}
    others = [(TOTALS[name][0], total) for name, total in totals.items() if name not in _ANALYSED]
    return [
        TITLE.punch({"title": water.title}),
        CONDITIONS.punch(conditions),
        MAJOR.punch(totals),
        MINOR.punch(totals),
        *option_cards.write(replace(controls, other_amounts=(*others, *controls.other_amounts))),
        "",
    ]
