"""ARCHEM's samples as the numbers of their cards, and as waters."""

from collections.abc import Iterator, Sequence
from functools import lru_cache

from models.archem.options import (
    FLAGGED,
    LAB_TEMPERATURE_C,
    MEASURES,
    TOTALS,
    UEQ_MEASURES,
    ArchemSample,
    is_in_equivalents,
)
from models.core.options import options_of
from models.core.problem import Redox, Water, WaterColumns, WaterRow, given

SWITCHES = ("uses_field_data", "speciates_aluminium", "fluoride_is_total", "in_equivalents")  # 2 is yes
FLAG_KEYS = tuple(f"flag {name}" for name in FLAGGED)
_CONDITIONS = ("field_ph", "field_conductance_us_cm", "lab_ph", "lab_conductance_us_cm", "temperature_c")
_SPECIATES = {1.0: False, 2.0: True}


@lru_cache(maxsize=64)
def _shared_flags(*flags: float | None) -> tuple[float | None, ...]:
    """Most samples have the same, and a copy for each would be a third of its memory."""
    return flags


class ArchemColumns(WaterColumns):
    """In the order punched. The texts are the site and the date."""

    KEYS = (*_CONDITIONS, *TOTALS, "oxygen_mg_l", "organic_aluminium_ug_l", *SWITCHES, *FLAG_KEYS)

    @staticmethod
    def water_of(number: int, texts: Sequence[str], values: Sequence[float | None]) -> Water:
        field_ph, field_us_cm, lab_ph, lab_us_cm, temperature_c = values[:5]
        oxygen_mg_l, organic_aluminium_ug_l, data, speciation, fluoride, units = values[21:27]
        (site, date), in_field = texts, data == 2
        options = ArchemSample(
            date,
            in_field,
            lab_ph if in_field else field_ph,
            None if in_field else temperature_c,
            field_us_cm,
            lab_us_cm,
            organic_aluminium_ug_l,
            _SPECIATES.get(speciation or 0),
            fluoride == 2,
            _shared_flags(*values[27:]),
        )
        return Water(
            site,
            temperature_c if in_field else LAB_TEMPERATURE_C,
            field_ph if in_field else lab_ph,
            None,
            Redox(oxygen_mg_l=oxygen_mg_l),
            given(TOTALS, values[5:]),
            UEQ_MEASURES if units == 2 else MEASURES,
            options,
            number,
        )

    @staticmethod
    def rows_of(waters: Sequence[Water]) -> Iterator[WaterRow]:
        for water, in_equivalents in zip(waters, is_in_equivalents(waters), strict=True):
            options = options_of(water.options, ArchemSample)
            in_field = options.uses_field_data
            values = (
                water.ph if in_field else options.unused_ph,
                options.field_conductance_us_cm,
                options.unused_ph if in_field else water.ph,
                options.lab_conductance_us_cm,
                water.temperature_c if in_field else options.unused_temperature_c,
                *map(water.totals.get, TOTALS),
                water.redox.oxygen_mg_l,
                options.organic_aluminium_ug_l,
                1 + in_field,
                0 if options.speciates_aluminium is None else 1 + options.speciates_aluminium,
                1 + options.fluoride_is_total,
                1 + in_equivalents,
                *options.flags,
            )
            yield (water.title, options.date), values
