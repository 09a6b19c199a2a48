"""PHREEQE's cards. docs/programs/phreeqe.md says which of them are sourced and which recalled."""

from collections.abc import Mapping
from enum import IntEnum

from legacy_io.cards.layout import Layout
from models.core.units import Unit


class Process(IntEnum):
    """IOPT(3): what a simulation does with its solutions."""

    NONE = 0
    MIXING = 1
    TITRATION = 2
    LISTED_REACTION = 3
    EQUAL_REACTION = 4
    MINERALS_ONLY = 5
    PHASE_BOUNDARY = 6


class Temperatures(IntEnum):
    """IOPT(4): where the steps get their temperatures."""

    OF_SOLUTIONS = 0
    CONSTANT = 1
    RAMP = 2
    LISTED = 3


class ListLayout(Layout):
    """A card of a list that may run on: `entries` groups of fields, keyed `name 1`, `name 2` and so on."""

    def __init__(self, name: str, statement: str, entries: int, labels: Mapping[str, str]) -> None:
        keys = {f"{key} {n}": label for n in range(1, entries + 1) for key, label in labels.items()}
        super().__init__(name, statement, keys, fills_from_left=True)
        self.entries = entries
        self.keys = tuple(labels)


# By IUNITS: the unit of a total, and of an alkalinity.
UNITS = (
    (Unit.MOL_PER_KG, Unit.EQ_PER_KG),
    (Unit.MMOL_PER_L, Unit.MEQ_PER_L),
    (Unit.MG_PER_L, Unit.MG_PER_L),
    (Unit.PPM, Unit.PPM),
    (Unit.MMOL_PER_KG_SOLUTION, Unit.MMOL_PER_KG_SOLUTION),
)
# A mass is reported as whatever has the element's formula weight. These are the usual compounds.
REPORTED_AS_G_MOL = {
    "SiO2": 60.0848,
    "CO2": 44.01,
    "HCO3": 61.0173,
    "CaCO3": 50.045,  # for each equivalent
    "SO4": 96.0616,
    "NO3": 62.0049,
    "PO4": 94.9714,
}
EXPRESSION_KEYS = {f"a{n}": f"A{n} of the expression for log K" for n in range(1, 6)}

TITLE = Layout("title card", "A80", {"title": "title"})
OPTIONS = Layout(
    "option card",
    "10I1,2I2,6X,F10.5",
    {
        "list_database": "IOPT(1), 1 lists the database",
        "charge_balance": "IOPT(2), charge balance",
        "process": "IOPT(3), kind of simulation",
        "temperatures": "IOPT(4), temperature of the steps",
        "pe_from_balance": "IOPT(5), 1 lets pe follow the reaction",
        "activity_model": "IOPT(6), activity coefficients",
        "save_as": "IOPT(7), solution to save the result as",
        "print_iterations": "IOPT(8), 1 prints each iteration",
        "print_matrix": "IOPT(9), 1 prints each matrix",
        "scale": "IOPT(10), PHRQPITZ's scale",
        "steps": "NSTEPS, number of steps",
        "reactants": "NCOMPS, number of reactants",
        "starting_volume": "V0, volume to be titrated",
    },
)
KEYWORD = Layout("keyword card", "A8", {"keyword": "keyword"})
SOLUTION = Layout("SOLUTION card", "A8,1X,I1", {"keyword": "keyword", "solution": "number of the solution"})
HEADING = Layout("heading card", "A80", {"heading": "heading"})
CONDITIONS = Layout(
    "solution card",
    "I2,I3,I2,3X,4F10.3",
    {
        "totals": "NTOTS, number of totals",
        "carbon_number": "IALK, element given as alkalinity",
        "units": "IUNITS, units",
        "ph": "pH",
        "pe": "pe",
        "temperature_c": "temperature, C",
        "density_g_cm3": "density, g/cm3",
    },
)
TOTALS = ListLayout("card of totals", "5(I4,D11.3)", 5, {"element": "element number", "total": "total"})
HUMIC = Layout(
    "humic card", "A24,E12.5", {"remark": "remark", "humic_charge": "specific acidity or site density"}
)
ELEMENT = Layout(
    "element card",
    "A8,2X,I2,3X,F10.0,1X,I2",
    {
        "label": "name",
        "number": "element number",
        "weight_g_mol": "GFW, formula weight, g/mol",
        "reported_species": "NETPATH's species of the analysis",
    },
    fills_from_left=True,
)
NUMBER = Layout("species number card", "I3", {"number": "species number"})
NAME = Layout(
    "species name card",
    "A8,2X,I3,2I1,6F10.3",
    {
        "label": "name",
        "terms": "NSP, number of terms",
        "has_expression": "KFLAG, 1 for an expression for log K",
        "gamma_formula": "GFLAG, activity formula",
        "charge": "charge",
        "valence": "operational valence",
        "ion_size_angstrom": "ion size, angstrom",
        "wateq_size_angstrom": "WATEQ a, angstrom",
        "b_kg_mol": "WATEQ b",
        "alkalinity_eq": "alkalinity, eq/mol",
    },
)
_CONSTANT = {"log_k_25c": "log K at 25 C", "enthalpy_kcal": "enthalpy, kcal/mol"}
_TERM = {"species": "species number", "coefficient": "coefficient"}
CONSTANTS = Layout("card of constants", "2F10.3,5E12.5", _CONSTANT | EXPRESSION_KEYS, fills_from_left=True)
FORMATION = ListLayout("formation card", "6(I3,F7.3)", 6, _TERM)
PHASE = Layout(
    "phase card",
    "A8,2X,I2,3X,3F10.0,5X,I1,9X,F10.0",
    {"label": "name", "terms": "number of terms", "valence": "THMIN, operational valence"}
    | _CONSTANT
    | {"has_expression": "MFLAG, 1 for an expression for log K", "target_index": "saturation index to hold"},
)
TERMS = ListLayout("dissolution card", "5(I4,F11.0)", 5, _TERM)
EXPRESSION = Layout("expression card", "5F12.0", EXPRESSION_KEYS, fills_from_left=True)
SUM = Layout("sum card", "A8,2X,I2", {"label": "name", "members": "number of species"})
MEMBERS = ListLayout("card of summed species", "20I4", 20, {"species": "species number"})
TEMPERATURES = ListLayout("card of temperatures", "8F10.1", 8, {"temperature_c": "temperature, C"})
AMOUNTS = ListLayout("card of steps", "8F10.3", 8, {"amount": "fraction, volume or moles"})
REACTANTS = ListLayout(
    "card of reactants",
    "4(I4,2F8.3)",
    4,
    {"element": "element number", "coefficient": "coefficient", "valence": "operational valence"},
)
IONS = Layout(
    "card of balancing ions", "2I5", {"cation": "LPOS, cation's element", "anion": "LNEG, anion's element"}
)
