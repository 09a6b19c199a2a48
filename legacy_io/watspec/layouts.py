"""WATSPEC's cards."""

from legacy_io.cards.layout import Layout
from models.watspec.options import MAJOR_TOTALS, MEASURES

PAIRS = range(1, 7)

CONTROL = Layout(
    "control card",
    "2I1,F10.0",
    {
        "eh_cards": "FLAG1, 1 if an Eh card follows",
        "minor_cards": "FLAG2, number of minor species cards",
        "density_g_cm3": "density, g/cm3",
    },
    fills_from_left=True,
)
ANALYSIS = Layout(
    "analysis card",
    "9F6.0",
    {"temperature_c": "temperature, C", "ph": "pH"}
    | {name: f"{name}, {MEASURES[name]}" for name in MAJOR_TOTALS},
)
EH = Layout(
    "Eh card",
    "I1,2F10.0",
    {"option": "FLAG3, Eh option", "redox": "value for the Eh option", "zobell_v": "Zobell reading, V"},
    fills_from_left=True,
)
MINOR = Layout(
    "minor species card",
    "6(I2,G10.4)",
    {
        key: label
        for pair in PAIRS
        for key, label in ((f"number {pair}", "species number"), (f"total {pair}", "concentration, mmol/L"))
    },
    fills_from_left=True,
)
END = Layout("end card", "2I1", {"eh_cards": "FLAG1, 9 to end", "minor_cards": "FLAG2, 9 to end"})
