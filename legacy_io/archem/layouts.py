"""ARCHEM's three READ statements. They are list-directed, so a value has a position but no columns."""

from typing import NamedTuple

from models.archem.options import FLAGGED, MEASURES, TOTALS


class ValueList(NamedTuple):
    """What one READ takes: a key and a label for each value, and how many the manual puts on each card."""

    name: str
    labels: dict[str, str]
    cards: tuple[int, ...]
    texts: int = 0  # how many of the first values are not numbers


ANALYSIS = ValueList(
    "analysis",
    {
        "title": "site",
        "date": "date",
        "field_ph": "field pH",
        "field_conductance_us_cm": "field conductance, uS/cm",
        "lab_ph": "lab pH",
        "lab_conductance_us_cm": "lab conductance, uS/cm",
        "temperature_c": "field temperature, C",
    }
    | {name: f"{name}, {MEASURES[name].unit}" for name in TOTALS}
    | {"oxygen_mg_l": "dissolved oxygen, mg/L"},
    (7, 6, 6, 5),
    texts=2,
)
OPTIONS = ValueList(
    "options",
    {
        "organic_aluminium_ug_l": "organic Al, ug/L",
        "uses_field_data": "LFI, 1 for lab or 2 for field data",
        "speciates_aluminium": "ALSP, 2 to speciate Al or 1 not to",
        "fluoride_is_total": "FI, 1 for electrode or 2 for total F",
        "in_equivalents": "EQGRAM, 1 for masses or 2 for ueq/L",
    },
    (5,),
)
FLAGS = ValueList("flags", {f"flag {name}": f"flag for {name}" for name in FLAGGED}, (len(FLAGGED),))

LISTS = (ANALYSIS, OPTIONS, FLAGS)
NAMES = tuple(ANALYSIS.labels)[: ANALYSIS.texts]
