"""WATSPEC's samples as the numbers of their cards, and as waters."""

from collections.abc import Iterator, Sequence

from models.core.problem import Redox, Water, WaterColumns, WaterRow, given
from models.watspec.options import MEASURES, REDOX_KEYS, TOTALS, EhOption, UnknownEhOption

_NO_REDOX = Redox()


class WatspecColumns(WaterColumns):
    """The text is a title, which only a table gives."""

    KEYS = ("temperature_c", "ph", "density_g_cm3", "eh_option", "eh_value", "zobell_v", *TOTALS)

    @staticmethod
    def water_of(number: int, texts: Sequence[str], values: Sequence[float | None]) -> Water:
        temperature_c, ph, density, eh_option, value, zobell_v = values[:6]
        option, redox, unknown = int(eh_option or 0), _NO_REDOX, None
        if option in REDOX_KEYS:
            zobell_v = (zobell_v or 0.0) if option == EhOption.ZOBELL else None
            redox = Redox(zobell_v=zobell_v, **{REDOX_KEYS[option]: value or 0.0})
        elif option != EhOption.NO_CARD:
            unknown = UnknownEhOption(option, value)
        totals = given(TOTALS, values[6:])
        return Water(texts[0], temperature_c, ph, density, redox, totals, MEASURES, unknown, number)

    @staticmethod
    def rows_of(waters: Sequence[Water]) -> Iterator[WaterRow]:
        for water in waters:
            conditions = water.temperature_c, water.ph, water.density_g_cm3
            yield (water.title,), (*conditions, *eh_card(water), *map(water.totals.get, TOTALS))


def eh_card(water: Water) -> tuple[int, float | None, float | None]:
    """The option, its value and the Zobell reading."""
    redox = water.redox
    if isinstance(water.options, UnknownEhOption):
        return water.options.option, water.options.value, None
    if redox.eh_v is not None:
        return EhOption.EH, redox.eh_v, None
    if redox.calomel_v is not None:
        option = EhOption.CALOMEL if redox.zobell_v is None else EhOption.ZOBELL
        return option, redox.calomel_v, redox.zobell_v
    if redox.minus_log_oxygen_mol_l is not None:
        return EhOption.OXYGEN, redox.minus_log_oxygen_mol_l, None
    if redox.minus_log_sulphide_mol_l is not None:
        return EhOption.SULPHIDE, redox.minus_log_sulphide_mol_l, None
    return EhOption.NO_CARD, None, None
