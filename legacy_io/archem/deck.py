"""Reads and writes ARCHEM decks."""

import math
import struct
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from legacy_io.archem.layouts import LISTS, NUMBERS, SWITCHES
from legacy_io.archem.values import ArchemLexer
from legacy_io.cards import reading as ranges
from legacy_io.cards.grammar import Card, Grammar
from legacy_io.cards.layout import deck_text
from legacy_io.cards.reading import Reading, given
from legacy_io.fortran.list_directed import quote
from models.archem.options import (
    LAB_TEMPERATURE_C,
    MEASURES,
    TOTALS,
    UEQ_MEASURES,
    ArchemSample,
    is_in_equivalents,
)
from models.core.names import ALKALINITY
from models.core.options import options_of
from models.core.problem import Job, Problem, Redox, Water
from models.core.provenance import AquadeckError, Place
from models.numerics.arrays import Bools, ByName

_RANGES = {"field_ph": ranges.PH, "lab_ph": ranges.PH, "temperature_c": ranges.TEMPERATURE_C}
_RANGES |= {
    key: ranges.CONCENTRATION
    for key in NUMBERS
    if key.endswith(("_l", "_cm")) or (key in TOTALS and key != ALKALINITY)
}
_MAX_ALKALINITY_EQ_L = 0.1
_WARNINGS_PLACED = 200  # for each value of a sample, since finding its columns is slow
_PACKING = struct.Struct(f"{len(NUMBERS)}d")
_SPECIATES = {1.0: False, 2.0: True}


class _ArchemRecord(NamedTuple):
    water: Water
    numbers: bytes  # packed, since lists of them would take more memory than the waters


def _sample(tokens: list[Card]) -> _ArchemRecord:
    names, measurements, options, flags = tokens
    numbers = measurements.value + options.value + flags.value
    return _ArchemRecord(_water(numbers, flags.value, *names.value), _PACKING.pack(*numbers))


_GRAMMAR = Grammar(
    __file__,
    {"sample": _sample},
    _ArchemRecord,
    {
        "NAMES": "a sample's site and date",
        "MEASUREMENTS": "all 22 numbers of the analysis",
        "OPTIONS": "organic aluminium and the 4 options",
        "FLAGS": "all 17 flags",
    },
)


def read(reading: Reading) -> Problem:
    samples = _GRAMMAR.parse(reading, ArchemLexer(reading).tokens)
    _check_values(reading, samples)
    waters = tuple(water for water, _ in samples if water.number not in reading.faulty_samples)
    return Problem("archem", (Job(waters),), source=reading)


def _water(numbers: Sequence[float], flags: tuple[float, ...], number: int, site: str, date: str) -> Water:
    has_blanks = math.isnan(sum(numbers))
    values: Sequence[float | None] = [n if n == n else None for n in numbers] if has_blanks else numbers
    field_ph, field_us_cm, lab_ph, lab_us_cm, temperature_c = values[:5]
    oxygen_mg_l, organic_aluminium_ug_l, data, speciation, fluoride, units = values[21:27]
    in_field = data == 2
    options = ArchemSample(
        date.rstrip(),
        in_field,
        lab_ph if in_field else field_ph,
        None if in_field else temperature_c,
        field_us_cm,
        lab_us_cm,
        organic_aluminium_ug_l,
        _SPECIATES.get(speciation or 0),
        fluoride == 2,
        tuple(values[27:]) if has_blanks else flags,
    )
    return Water(
        site.rstrip(),
        temperature_c if in_field else LAB_TEMPERATURE_C,
        field_ph if in_field else lab_ph,
        None,
        Redox(None, None, None, oxygen_mg_l),
        given(TOTALS, numbers[5:]) if has_blanks else dict(zip(TOTALS, numbers[5:], strict=False)),
        UEQ_MEASURES if units == 2 else MEASURES,
        options,
        number,
    )


def _check_values(reading: Reading, samples: Sequence[_ArchemRecord]) -> None:
    values = ByName(
        NUMBERS, np.frombuffer(b"".join(numbers for _, numbers in samples)).reshape(-1, len(NUMBERS)).T
    )

    def warn(key: str, where: Bools, remark: str) -> None:
        rows = [
            row
            for row in np.flatnonzero(where).tolist()
            if samples[row].water.number not in reading.faulty_samples
        ]
        for row in rows[:_WARNINGS_PLACED]:
            place = reading.locate(samples[row].water.number, key)
            shown = "a blank" if math.isnan(value := values[key][row]) else f"{value:.10g}"
            reading.warn(place, f"{shown} {remark}", remark)
        if len(rows) > _WARNINGS_PLACED:
            message = f"in {len(rows) - _WARNINGS_PLACED} further samples too, this value {remark}"
            reading.warn(Place(reading.name, field=place.field), message)

    for key, (low, high) in _RANGES.items():
        warn(key, (values[key] < low) | (values[key] > high), ranges.range_remark(low, high))
    warn(
        ALKALINITY,
        np.abs(values[ALKALINITY]) > _MAX_ALKALINITY_EQ_L,
        "is beyond any fresh water; the unit is eq/L",
    )
    in_field = values["uses_field_data"] == 2
    for key, is_used in (("field_ph", in_field), ("lab_ph", ~in_field)):
        warn(key, is_used & (np.nan_to_num(values[key]) == 0), "is the pH that the options choose")
    warn("temperature_c", in_field & np.isnan(values["temperature_c"]), "is read as 0")
    for key in SWITCHES:
        remark = "is neither 1 nor 2" if key == "speciates_aluminium" else "acts as 1"
        warn(key, (values[key] != 1) & (values[key] != 2), remark)


def write(problem: Problem) -> str:
    waters = problem.waters
    pairs = zip(waters, is_in_equivalents(waters), strict=True)
    return deck_text(
        [card for water, in_equivalents in pairs for card in _sample_cards(water, in_equivalents)]
    )


def _sample_cards(water: Water, in_equivalents: bool) -> Iterator[str]:
    options = options_of(water.options, ArchemSample)
    in_field = options.uses_field_data
    measures = UEQ_MEASURES if in_equivalents else MEASURES
    for name in water.totals.keys() & water.measures.keys() & measures.keys():
        if water.measures[name].unit != measures[name].unit:
            raise AquadeckError(f"{name} is in {water.measures[name]}, and ARCHEM takes {measures[name]}")
    numbers: Iterable[float | None] = (
        water.ph if in_field else options.unused_ph,
        options.field_conductance_us_cm,
        options.unused_ph if in_field else water.ph,
        options.lab_conductance_us_cm,
        water.temperature_c if in_field else options.unused_temperature_c,
        *(water.totals.get(name) for name in TOTALS),
        water.redox.oxygen_mg_l,
        options.organic_aluminium_ug_l,
        1 + in_field,
        0 if options.speciates_aluminium is None else 1 + options.speciates_aluminium,
        1 + options.fluoride_is_total,
        1 + in_equivalents,
        *options.flags,
    )
    texts = (
        "".join(c if c.isprintable() else " " for c in text[:80]) for text in (water.title, options.date)
    )
    items = iter([*map(quote, texts), *(_spelled(*pair) for pair in zip(NUMBERS, numbers, strict=True))])
    return (" ".join(islice(items, count)) for values in LISTS for count in values.cards)


def _spelled(key: str, value: float | None) -> str:
    """All the digits, or a null value for a blank."""
    if value is None:
        return "1*"
    if not math.isfinite(value):
        raise AquadeckError(f"{key} is {value}, which no card can hold")
    return repr(float(value)).upper().removesuffix("0" if value == int(value) and abs(value) < 1e16 else "")
