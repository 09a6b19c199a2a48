"""The pieces of PHREEQE's page, from subroutine PTOT as Falck lists it. Underlines are inferred, as the scan loses them.

The forms named `heading` and `message` are ours: the main program, which printed the headings, is not available.
"""

from legacy_io.printout.page import Form


def _at(column: int, text: str) -> str:
    """Text after so many blanks, of which the first is carriage control."""
    return " " * column + text


def _form(name: str, *lines: str) -> Form:
    return Form(name, "\n".join(lines))


DATABASE = _form("database", "1" + _at(30, "DATA: CARD IMAGES FROM DISK"))
DATABASE_CARD = _form("database", " {card:A80}")

SIMULATION = _form("heading", "1SIMULATION{simulation:I7}", " {title:A80}")
DATABASE_NAME = _form("message", " DATABASE: {name:A120}")
SOLUTION = _form("heading", "", "", " SOLUTION NUMBER{solution:I2}", " {heading:A80}")
STEP = _form("heading", "", "", " STEP NUMBER{step:I3}")
AMOUNTS = {
    "fraction_of_solution_1": _form("heading", " FRACTION OF SOLUTION 1 ={fraction_of_solution_1:1PD14.6}"),
    "titrant_volume": _form("heading", " VOLUME OF SOLUTION 2 ={titrant_volume:1PD14.6}"),
    "reaction_mol": _form("heading", " MOLES OF REACTION ={reaction_mol:1PD14.6}"),
}
FAILED = _form("message", "", " NO EQUILIBRIUM IS REPORTED. THE CAUSE:")
CAUSE_WIDTH = 100
CAUSE = _form("message", f"   {{cause:A{CAUSE_WIDTH}}}")
SPECIFIC_ACIDITY = _form("input", " SPECIFIC ACIDITY [EQ/G] : {humic_charge:E12.5}")
SITE_DENSITY = _form("input", " SITE DENSITY [EQ/M^2] : {humic_charge:E12.5}")

TOTALS = _form(
    "total",
    "",
    "",
    _at(40, "TOTAL MOLALITIES OF ELEMENTS"),
    _at(40, "----- ---------- -- --------"),
    "",
    _at(32, "ELEMENT") + _at(10, "MOLALITY") + _at(9, "LOG MOLALITY"),
)
TOTAL = _form("total", _at(32, "{label:A8}      {total:1PD13.6}        {log_total?:F9.4}"))
PURE_WATER = _form("total", _at(32, "PURE WATER"))
DESCRIPTION = _form(
    "summary",
    *[""] * 5,
    _at(40, "----- DESCRIPTION OF SOLUTION -----"),
    _at(55, "PH= {ph:F8.4}"),
    _at(55, "PE= {pe:F8.4}"),
    _at(55, "EH= {eh_v:F8.4}"),
    _at(45, "ACTIVITY H2O= {water_activity:F8.4}"),
    _at(43, "IONIC STRENGTH= {ionic_strength:F8.4}"),
    _at(46, "TEMPERATURE= {temperature_c:F8.4}"),
    _at(39, "ELECTRICAL BALANCE= {cation_excess_eq_kg:1PD12.4}"),
    _at(53, "THOR= {valence_sum_eq_kg:1PD12.4}"),
    _at(41, "TOTAL ALKALINITY= {alkalinity_eq_kg:1PD12.4}"),
    _at(47, "ITERATIONS= {iterations:I3}"),
)
TOTAL_CARBON = _form("summary", _at(45, "TOTAL CARBON ={total_carbon_mol_kg:1PD12.4}"))
ADDED = _form("added", _at(34, "MOLES OF {label:A8} ADDED ={added_mol_kg:D12.4}"))

SPECIES = _form(
    "species",
    "",
    "",
    _at(44, "-" * 23),
    _at(44, "DISTRIBUTION OF SPECIES"),
    _at(44, "-" * 23),
    "",
    _at(
        9,
        "I   SPECIES    Z      MOLALITY    LOG MOLALITY    ACTIVITY    LOG ACTIVITY     GAMMA        LOG GAMMA",
    ),
)
ONE_SPECIES = _form(
    "species",
    _at(8, "{number:I3}  {label:A8} {charge:F4.1}   {molality:1PD12.5}    {log_molality:F8.4}    ")
    + "{activity:1PD12.5}    {log_activity:F8.4}    {gamma:1PD12.5}    {log_gamma:F8.4}",
)
SUMS = _form("sum", "", "", _at(48, "SUMS OF SPECIES"))
SUM = _form("sum", _at(45, "{label:A8} = {sum:1PD13.6}"))

PHASES = _form(
    "phase boundary",
    _at(42, "---- PHASE BOUNDARIES ----"),
    "",
    _at(24, "PHASE     DELTA PHASE*      LOG IAP      LOG KT      LOG IAP/KT"),
)
# The original overprints the mark.
PHASE = _form(
    "phase boundary",
    _at(
        21,
        "{mark:A2}{label:A8}  {dissolved_mol_kg:1PD13.6}    {log_iap:F9.4}    {log_k:F9.4}    {index:F9.4}",
    ),
)
PHASE_NOTE = _form(
    "phase boundary",
    "",
    _at(4, "* NEGATIVE DELTA PHASE INDICATES PRECIPITATION AND POSITIVE DELTA PHASE INDICATES DISSOLUTION."),
)
BOUNDARY = _form(
    "reaction",
    "",
    "   ** {reaction_mol:1PD12.6} MOLES OF REACTION HAVE BEEN ADDED TO THE SOLUTION TO REACH THE {label:A8} PHASE BOUNDARY.",
)
REACTION = _form("reaction", "", _at(25, "REACTION IS:"))
REACTANT = _form("reactant", _at(39, "{coefficient:F6.2} MOLES OF {label:A8} VALENCE= {valence:F6.3}"))

LOOK = _form(
    "saturation index",
    "",
    "",
    _at(45, "---- LOOK MIN IAP ----"),
    "",
    _at(30, "PHASE        LOG IAP      LOG KT      LOG IAP/KT"),
)
LOOKED = _form("saturation index", _at(29, "{label:A8}    {log_iap:F9.4}    {log_k:F9.4}    {index:F9.4}"))

# Falck's files.
_RULE = " " + "-" * 80
FILE_STEP = _form("heading", "", _RULE, " STEP{step:I2}   {heading:A80}")
SUM_HEADING = _form("species", " DISTRIBUTION OF SPECIES", " SPECIES    MOLALITY")
FILE_SPECIES = _form("species", " {label:A8}{molality:E12.5}")
SPC_HEADING = _form("species", " DISTRIBUTION OF SPECIES, IN ORDER OF ELEMENTS")
SPC_ELEMENT = _form("total", _RULE, " SPECIES CONTAINING {label:A8}")
SPC_SUM = _form("total", " SUM (MOLALITY) OF SPECIES CONTAINING {label:A8}={total:1PE12.5}")
LGK_SPECIES = _form(
    "humic",
    " {number:I3} {label:A7}{log_k:E10.3}{molecule_charge?:F7.1}{ionic_strength:F8.5}"
    "{radius_m?:E10.3}{screening?:E10.3}{energy?:E10.3}{phi:E10.3}",
)
LGK_END = _form("humic", _RULE)
