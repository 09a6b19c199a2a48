"""An input as the user's file has it: its digits, and its value in that file's own unit."""

import re
from functools import cache

from legacy_io.cards.reading import Reading
from legacy_io.tables.analyses import TableReading
from models.core.analysis import CARBON, ORGANIC_ALUMINIUM, ORGANIC_CARBON, SOLUTES
from models.core.provenance import Place, Source

_MARKS = re.compile(r"[ .,'\u2019<=\u2264~]|^E|\(?[UJB]+\)?$")
_DIGITS = re.compile(r"[+-]?([0-9]+)(?:[EDed][+-]?[0-9]+|[+-][0-9]+)?")


@cache
def names_for(total: str) -> tuple[str, ...]:
    """The total, and what it may have been called before a table or another deck was converted to it."""
    if total in CARBON:
        return total, *(name for name in CARBON if name != total), "HCO3"
    forms = (name for name, solute in SOLUTES.items() if solute.element == total)
    return total, *(name for name in forms if name not in (total, ORGANIC_ALUMINIUM, ORGANIC_CARBON))


def last_digit(text: str) -> float:
    """Twice the rounding of a number, which is one unit of its last digit, as a fraction of the number.

    So neither the exponent, nor implied decimals, nor a later change of units matters. 0 if it is no number.
    """
    match = _DIGITS.fullmatch(_MARKS.sub("", text))
    return 1 / float(match[1]) if match and float(match[1]) else 0.0


def rounding(source: Source | None, sample: int, key: str, value: float) -> float:
    """`last_digit` of a sample's input, or of its value where no file shows it."""
    return last_digit(_find(source, sample, key)[1]) or last_digit(f"{value:.12g}")


def as_written(source: Source | None, sample: int, key: str, value: float) -> float:
    """The size of a sample's total in the unit of its file, which a conversion may have changed since."""
    if isinstance(source, TableReading):
        return abs(next(filter(None, (source.number_of(sample, name) for name in names_for(key))), value))
    place, text = _find(source, sample, key)
    for fields in source.blocks if isinstance(source, Reading) and place else ():
        for row in fields.rows_of(sample):
            for own_key, numbers in fields.numbers.items():
                if fields.place(row, own_key) == place:
                    return abs(float(numbers[row]))
    try:
        return abs(float(text.lower().replace("d", "e")))
    except ValueError:
        return abs(value)


def _find(source: Source | None, sample: int, key: str) -> tuple[Place | None, str]:
    if source is None:
        return None, ""
    for name in names_for(key):
        place, text = source.locate(sample, name), ""
        if isinstance(source, TableReading):
            text = source.text_of(sample, name)
        elif place.columns:
            text = place.text[place.columns[0] - 1 : place.columns[1]]
        if last_digit(text):
            return place, text
    return None, ""
