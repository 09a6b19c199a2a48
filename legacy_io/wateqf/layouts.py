"""WATEQF's cards."""

from functools import cache

from legacy_io.cards.layout import Layout
from models.wateqf.options import CARBON, TOTALS

PAIRS = range(1, 6)
LIST_WIDTH = 16
EH_KEYS = ("eh_v", "calomel_v", "zobell_v")
OMISSIONS = ("omits_table", "omits_iterations", "omits_ratios", "omits_minerals")
NAMES = {number: name for name, (number, _) in TOTALS.items() if name not in CARBON[1:]}

TITLE = Layout("title card", "A80", {"title": "title"})
CONDITIONS = Layout(
    "conditions card",
    "5(F6.0,1X),2F5.0,1X,9I1,2I3",
    {
        "temperature_c": "temperature, C",
        "ph": "pH",
        "eh_v": "Eh, V; above 9 for none",
        "calomel_v": "reading against calomel, V",
        "zobell_v": "Zobell reading, V",
        "density_g_cm3": "density, g/cm3",
        "oxygen_mg_l": "dissolved oxygen, mg/L",
        "unit_flag": "FLAG, unit of concentration",
        "carbon_flag": "CORALK, what the carbon is",
        "pe_source": "PECALC, source of pe",
        "unscreened": "IGO, 1 to skip the input test",
        "omits_table": "PRT(1), 1 to omit the data table",
        "omits_iterations": "PRT(2), 1 to omit the iterations",
        "omits_ratios": "PRT(3), 1 to omit the ratios",
        "omits_minerals": "PRT(4), 1 to omit the minerals",
        "davies": "IDAVES, 1 for the Davies equation",
        "species_count": "ISPEC, number of species listed",
        "mineral_count": "IMIN, number of minerals listed",
    },
)
MAJOR = Layout("first analysis card", "6E12.5", {name: name for name in ("Ca", "Mg", "Na", "K", "Cl", "SO4")})
MINOR = Layout(
    "second analysis card",
    "6E12.5",
    {CARBON[0]: "carbon, as HCO3", "Si": "SiO2", "Fe": "Fe", "PO4": "PO4", "Sr": "Sr", "F": "F"},
)
END = Layout("blank card", "A4", {"word": "blank, to end the sample"})

SPECIES_ROW = Layout(
    "species card",
    "5X,A8,2X,I2,3X,F10.4,1X,F4.1",
    {"label": "name", "charge": "charge", "weight_g_mol": "formula weight", "ion_size_angstrom": "ion size"},
)
REACTION_ROW = Layout(
    "reaction card",
    "5X,A8,2X,2F10.4",
    {"label": "name", "enthalpy_kcal": "enthalpy, kcal/mol", "log_k_25c": "log K at 25 C"},
)

_OPTION_LABELS = {
    "CONC": ("species number", ["concentration"] * 5),
    "EROR": ("not used", [f"tolerance of {total}" for total in ("carbon", "SO4", "F", "PO4", "Cl")]),
    "DELH": ("reaction number", ["enthalpy, kcal/mol"] * 5),
    "TABL": ("reaction number", ["log K at 25 C"] * 5),
    "LOGK": ("reaction number", ["A", "B, times T", "C, over T", "D, times T squared", "E, over T squared"]),
    "": ("index", ["value"] * 5),
}


@cache
def option_layout(word: str, pairs: int = len(PAIRS)) -> Layout:
    """With four pairs, it leaves room for a sequence number. An unknown word is given as empty."""
    index, values = _OPTION_LABELS[word]
    labels = {"word": "kind of card"}
    for pair, value in zip(PAIRS[:pairs], values, strict=False):
        labels[f"number {pair}"] = "not used" if word == "LOGK" and pair > 1 else index
        labels[f"value {pair}"] = value
    return Layout(f"{word or 'option'} card", f"A4,1X,{pairs}(I3,E12.5)", labels, fills_from_left=True)


@cache
def list_layout(kind: str, count: int) -> Layout:
    """A card of KSPEC or KMIN numbers, of which the original reads only as many as are due."""
    label = "species number" if kind == "KSPEC" else "reaction number of a mineral"
    labels = {f"number {n}": label for n in range(1, count + 1)}
    return Layout(f"{kind} card", f"{count}I5", labels, fills_from_left=True)
