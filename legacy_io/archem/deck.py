"""Reads and writes ARCHEM decks."""

import math
import struct
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from legacy_io.archem.layouts import LISTS
from legacy_io.archem.values import ArchemLexer
from legacy_io.cards import reading as ranges
from legacy_io.cards.grammar import Card, Grammar
from legacy_io.cards.layout import deck_text
from legacy_io.cards.reading import Reading
from legacy_io.fortran.list_directed import quote
from models.archem.columns import SWITCHES, ArchemColumns
from models.archem.options import MEASURES, TOTALS, UEQ_MEASURES
from models.core.names import ALKALINITY
from models.core.problem import Job, Problem, Water, WaterRow
from models.core.provenance import AquadeckError, Place
from models.numerics.arrays import Bools, ByName

_RANGES = {"field_ph": ranges.PH, "lab_ph": ranges.PH, "temperature_c": ranges.TEMPERATURE_C}
_RANGES |= {
    key: ranges.CONCENTRATION
    for key in ArchemColumns.KEYS
    if key.endswith(("_l", "_cm")) or (key in TOTALS and key != ALKALINITY)
}
_MAX_ALKALINITY_EQ_L = 0.1
_WARNINGS_PLACED = 200  # for each value of a sample, since finding its columns is slow
_PACKING = struct.Struct(f"{len(ArchemColumns.KEYS)}d")
_UNITS = ArchemColumns.KEYS.index("in_equivalents")


class _ArchemRecord(NamedTuple):
    number: int
    texts: tuple[str, str]
    values: bytes  # packed, since floats would take four times the memory


def _sample(tokens: list[Card]) -> _ArchemRecord:
    names, measurements, options, flags = tokens
    number, site, date = names.value
    values = _PACKING.pack(*measurements.value, *options.value, *flags.value)
    return _ArchemRecord(number, (site.rstrip(), date.rstrip()), values)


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
    waters = ArchemColumns(
        [sample.number for sample in samples],
        [sample.texts for sample in samples],
        np.frombuffer(b"".join([sample.values for sample in samples])).reshape(-1, len(ArchemColumns.KEYS)),
    ).without(reading.faulty_samples)
    _check_values(reading, waters)
    return Problem("archem", (Job(waters),), source=reading)


def _check_values(reading: Reading, waters: ArchemColumns) -> None:
    values = ByName(waters.KEYS, waters.values.T)

    def warn(key: str, where: Bools, remark: str) -> None:
        rows = np.flatnonzero(where).tolist()
        for row in rows[:_WARNINGS_PLACED]:
            place = reading.locate(waters.numbers[row], key)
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
    pairs = zip(waters, ArchemColumns.rows_of(waters), strict=True)
    return deck_text(card for water, row in pairs for card in _sample_cards(water, row))


def _sample_cards(water: Water, row: WaterRow) -> Iterator[str]:
    texts, numbers = row
    measures = UEQ_MEASURES if numbers[_UNITS] == 2 else MEASURES
    for name in water.totals.keys() & water.measures.keys() & measures.keys():
        if water.measures[name].unit != measures[name].unit:
            raise AquadeckError(f"{name} is in {water.measures[name]}, and ARCHEM takes {measures[name]}")
    quoted = (quote("".join(c if c.isprintable() else " " for c in text[:80])) for text in texts)
    items = iter([*quoted, *(_spelled(*pair) for pair in zip(ArchemColumns.KEYS, numbers, strict=True))])
    return (" ".join(islice(items, count)) for values in LISTS for count in values.cards)


def _spelled(key: str, value: float | None) -> str:
    """All the digits, or a null value for a blank."""
    if value is None:
        return "1*"
    if not math.isfinite(value):
        raise AquadeckError(f"{key} is {value}, which no card can hold")
    return repr(float(value)).upper().removesuffix("0" if value == int(value) and abs(value) < 1e16 else "")
