"""Reads and writes the free-field decks of WATEQ, as its paper describes them."""

import math
import re
import textwrap
from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

from legacy_io.cards import reading as ranges
from legacy_io.cards.deck import CARD_WIDTH, DATA_WIDTH
from legacy_io.cards.grammar import Card, Cards, Grammar
from legacy_io.cards.layout import Layout, deck_text
from legacy_io.cards.reading import ListedValue, Reading, range_remark
from legacy_io.fortran.list_directed import free_number
from legacy_io.fortran.reading import explain_non_number
from legacy_io.wateqf.layouts import NAMES
from models.core.names import ALKALINITY, CARBONATE_ALKALINITY, TOTAL_CARBON
from models.core.problem import Job, Problem, Redox, Water
from models.core.provenance import AquadeckError, Place
from models.core.units import Measure, Unit
from models.wateqf.options import (
    CARBON,
    MAX_EH_V,
    MEASURES,
    NO_EH_V,
    TOTALS,
    WATEQ,
    Controls,
    PeSource,
    UnitFlag,
    implied_pe_source,
    pe_source_of,
    restated,
)

TITLE = Layout("title card", "A79,A1", {"title": "title", "cards": "ISTDATA, number of cards"})
ANALYSED = (
    *("Ca", "Mg", "Na", "K", "Cl", "SO4", ALKALINITY, "Fe", "H2S"),
    *("CO3", "Si", "NH4", "B", "PO4", "Al", "F", "NO3"),
)
_REQUIRED = ("temperature_c", "ph", "eh_v", "unit", *ANALYSED)
_MOLAR = {name: Measure(Unit.EQ_PER_L if name in CARBON[:2] else Unit.MOL_PER_L) for name in TOTALS}
_UNITS = {
    "MEQ/L": MEASURES[UnitFlag.MEQ_PER_L],
    "MG/L": MEASURES[UnitFlag.MG_PER_L],
    "PPM": MEASURES[UnitFlag.PPM],
    "MOL": _MOLAR,
}
# WATEQ counts its species from 0, and has no manganese.
_TOTALS = {f"CUNITS({number - 1})": name for number, name in NAMES.items() if name not in ("Mn", "H2CO3")}
_SETTINGS = {
    "DENS": "density_g_cm3",
    "CORALK": "carbon_flag",
    "EHMC": "calomel_v",
    "EMFZSCE": "zobell_v",
    "DOX": "oxygen_mg_l",
    "EMPOX": "sato",
}
_LABELS = {
    "temperature_c": "temperature, C",
    "ph": "pH",
    "eh_v": "Eh, V; 9.9 for none",
    "unit": "FLAG, unit of concentration",
    "density_g_cm3": "density, g/cm3",
    "carbon_flag": "CORALK, 1 for carbonate alkalinity",
    "calomel_v": "reading against calomel, V",
    "zobell_v": "Zobell reading, V",
    "oxygen_mg_l": "dissolved oxygen, ppm",
    "sato": "EMPOX, 1 for Sato's pe",
    ALKALINITY: "HCO3",
    "Si": "SiO2",
}
_RANGES = {"temperature_c": ranges.TEMPERATURE_C, "ph": ranges.PH, "density_g_cm3": ranges.DENSITY_G_CM3}
_RANGES |= dict.fromkeys(("eh_v", "calomel_v", "zobell_v"), (-2.0, 2.0))
_RANGES |= dict.fromkeys(("carbon_flag", "sato"), (0.0, 1.0))

_TOKEN = re.compile(
    r"""(?P<NAME>[A-Z]\w*(?:\s*\([^()]*\))?)(?=\s*=)
      | (?P<UNIT>'[^']*'|"[^"]*"|(?:PPM|MG/L|MEQ/L|MOL)(?![^\s,]))
      | (?P<_EQUALS>=) | (?P<_SEMICOLON>;)
      | (?P<UNKNOWN>,\s*,)
      | (?P<NUMBER>[^\s,;=]+)""",
    re.VERBOSE | re.IGNORECASE,
)


class _Word(NamedTuple):
    text: str
    columns: tuple[int, int]


_TERMINALS = {
    "TITLE": "the title card",
    "NUMBER": "a number",
    "UNIT": "the unit in quotes",
    "NAME": "a statement such as DENS=1.02",
    "UNKNOWN": "two commas with no value between them",
    "_EQUALS": "an equals sign",
    "_SEMICOLON": "the semicolon after the last statement",
    "_END": "the blank card that ends the sample",
}
_GRAMMAR = Grammar(
    __file__,
    {"sample": Cards, "last_sample": Cards, "statement": tuple},
    Cards,
    _TERMINALS,
    "free_field.lark",
)


def read(reading: Reading) -> Problem:
    samples = _GRAMMAR.parse(reading, _lex(reading))
    reading.read(TITLE, [sample[0].index for sample in samples], range(1, len(samples) + 1))
    reading.listed, reading.listed_samples = partial(_listed, samples), len(samples)
    waters = [_water(reading, sample, number) for number, sample in enumerate(samples, 1)]
    sound = tuple(water for water in waters if water.number not in reading.faulty_samples)
    return Problem("wateqf", (Job(sound),), WATEQ, reading)


def _lex(reading: Reading) -> Iterator[Card]:
    deck, in_sample = reading.deck, False
    for index, card in enumerate(deck.cards):
        if not in_sample:
            if in_sample := not deck.is_blank(index) or (
                len(card) == CARD_WIDTH and not card[DATA_WIDTH:-1].strip()
            ):
                yield Card("TITLE", index)
        elif deck.is_blank(index):
            in_sample = False
            yield Card("_END", index)
        else:
            is_sequenced = len(card) == CARD_WIDTH and card[DATA_WIDTH:].isdigit()
            for token in _TOKEN.finditer(card[:DATA_WIDTH] if is_sequenced else card):
                yield Card(str(token.lastgroup), index, _Word(token[0], (token.start() + 1, token.end())))
    if in_sample:
        reading.warn(
            deck.place(len(deck.cards)), "the last sample has no blank card; check that it is complete"
        )


def _key_of(name: Card) -> str:
    word = "".join(name.value.text.upper().split())
    return _SETTINGS.get(word) or _TOTALS.get(word, "")


def _keyed(sample: Cards) -> list[tuple[str, Card]]:
    """Each value of a sample with its name in the model."""
    statements = [(_key_of(name), value) for name, value in sample[1 + len(_REQUIRED) :]]
    return [*zip(_REQUIRED, sample[1:], strict=False), *(pair for pair in statements if pair[0])]


def _listed(samples: list[Cards], number: int) -> list[ListedValue]:
    return [
        ListedValue(
            token.index,
            "analysis" if position < len(_REQUIRED) else "statements",
            CARBON if key == ALKALINITY else (key,),
            _LABELS.get(key, key),
            token.value.columns,
            token.value.text,
        )
        for position, (key, token) in enumerate(_keyed(samples[number - 1]))
    ]


def _water(reading: Reading, sample: Cards, number: int) -> Water:
    title, tokens, keyed = sample[0], sample[1 : 1 + len(_REQUIRED)], _keyed(sample)
    for name, _ in sample[1 + len(_REQUIRED) :]:
        if not _key_of(name):
            expected = f"{', '.join(_SETTINGS)} or CUNITS(I) with I of 80 (Li), 87 (Sr), 89 (Ba) or 97 (Br)"
            reading.fault(_place(reading, name), f"expected {expected}, found {name.value.text!r}", number)
    _check_count(reading, title, tokens[-1], keyed[-1][1])
    unit = tokens[3].value.text.strip("'\" ").upper()
    if unit not in _UNITS:
        message = f"expected one of {', '.join(_UNITS)}, found {unit!r}"
        reading.fault(_place(reading, tokens[3], "unit"), message, number)
    values = {key: _number(reading, token, key, number) for key, token in keyed if key != "unit"}

    readings = [values.get(key, NO_EH_V) for key in ("eh_v", "calomel_v", "zobell_v")]
    eh_v, calomel_v, zobell_v = (value if value < MAX_EH_V else None for value in readings)
    redox = Redox(eh_v, calomel_v, zobell_v, values.get("oxygen_mg_l"))
    from_sato = values.get("sato") == 1 and implied_pe_source(redox) == PeSource.OXYGEN
    totals = {key: value for key, value in values.items() if key in TOTALS}
    if values.get("carbon_flag") == 1:
        totals[CARBONATE_ALKALINITY] = totals.pop(ALKALINITY)
    return Water(
        reading.deck.cards[title.index][: CARD_WIDTH - 1].replace("\t", " ").rstrip(),
        values["temperature_c"],
        values["ph"],
        values.get("density_g_cm3"),
        redox,
        totals,
        _UNITS.get(unit, {}),
        Controls(pe_source=PeSource.SATO) if from_sato else None,
        number,
    )


def _place(reading: Reading, token: Card, key: str = "") -> Place:
    return reading.deck.place(token.index, token.value.columns, _LABELS.get(key, key))


def _number(reading: Reading, token: Card, key: str, sample: int) -> float:
    text = token.value.text
    try:
        value = free_number(text)
    except ValueError as error:
        reading.fault(
            _place(reading, token, key), f"{error}, found {text!r}{explain_non_number(text)}", sample
        )
        return math.nan
    low, high = _RANGES.get(key, ranges.CONCENTRATION)
    if not low <= value <= high and not (key.endswith("_v") and 9 <= value < 10):
        span = range_remark(low, high)
        reading.warn(_place(reading, token, key), f"{value:.10g} {span}", span)
    return value


def _check_count(reading: Reading, title: Card, last_value: Card, last: Card) -> None:
    """The paper leaves open whether ISTDATA counts the cards of statements, so either count passes."""
    punched = reading.deck.cards[title.index][CARD_WIDTH - 1 : CARD_WIDTH]
    counts = [str(card.index - title.index + 1) for card in (last_value, last)]
    if punched and punched not in counts:
        place = reading.deck.place(title.index, (CARD_WIDTH, CARD_WIDTH), TITLE.fields["cards"].label)
        reading.warn(place, f"is {punched}, but the title and the analysis take {counts[0]} cards", "ISTDATA")


def write(problem: Problem) -> str:
    return deck_text([card for water in problem.waters for card in _sample_cards(water)])


def _sample_cards(water: Water) -> list[str]:
    if water.measures != _MOLAR:
        _, water = restated(water)
    unit = next((unit for unit, measures in _UNITS.items() if water.measures == measures), None)
    source, redox = pe_source_of(water), water.redox
    if unit is None or source > PeSource.SATO or {TOTAL_CARBON, "H2CO3"} & water.totals.keys():
        raise AquadeckError(f"a deck of {WATEQ} cannot state molalities, total carbon or a pe from sulphide")
    totals = {NAMES[TOTALS[name][0]]: total for name, total in water.totals.items()}
    if source != PeSource.EH:  # WATEQ has no flag for it, and takes any Eh before the oxygen
        redox = Redox(oxygen_mg_l=redox.oxygen_mg_l if source else None)
    conditions = (water.temperature_c or 0.0, water.ph or 0.0, NO_EH_V if redox.eh_v is None else redox.eh_v)
    cards = [f"{' '.join(map(_spelled, conditions))} '{unit}'"]
    cards += _filled([_spelled(totals.get(name, 0.0)) for name in ANALYSED])
    title = TITLE.punch({"title": water.title, "cards": str(1 + len(cards))})

    values: dict[str, Any] = redox._asdict() | {"density_g_cm3": water.density_g_cm3}
    values |= {
        "carbon_flag": CARBONATE_ALKALINITY in water.totals or None,
        "sato": source == PeSource.SATO or None,
    }
    values |= {name: total for name, total in totals.items() if name not in ANALYSED}
    statements = [
        f"{word}={_spelled(values[key])},"
        for word, key in (_SETTINGS | _TOTALS).items()
        if values.get(key) is not None
    ]
    if statements:
        cards += _filled([*statements[:-1], statements[-1][:-1] + ";"])
    return [title, *cards, ""]


def _spelled(value: float) -> str:
    return repr(float(value)).upper().removesuffix(".0")


def _filled(words: list[str]) -> list[str]:
    return textwrap.wrap(" ".join(words), DATA_WIDTH, break_on_hyphens=False)
