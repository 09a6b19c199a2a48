"""The pieces of ARCHEM's page. Runs of blanks in its headings are inferred, as the scan loses them.

Its warnings and long rules start in the carriage control column, as in the original.
"""

from legacy_io.printout.page import Form

_LONG_RULE, _RULE = "_" * 98, " " + "_" * 70


def _form(name: str, text: str) -> Form:
    """G stands for the one descriptor that nearly every number has."""
    return Form(name, text.replace(":G}", ":G10.4}"))


HEADING = _form(
    "input",
    "1"
    + "*" * 98
    + """

 SITE ID = {site:A15}   DATE: {date:A12}
 DATE RUN ON ARCHEM.F77: {run_date:A12}

 PHFLD= {field_ph:F6.3}      TEMP= {field_temperature_c:F6.3}      SCFLD= {field_conductance_us_cm:F7.3}
 PHLAB= {lab_ph:F6.3}      TEMP= {lab_temperature_c:F6.3}      SCLAB= {lab_conductance_us_cm:F7.3}
""",
)
PH_WARNING = _form(
    "warning", "***WARNING: THIS PROGRAM SHOULD ONLY BE USED FOR\nSAMPLES WITH PH LESS THAN 10.0***"
)
TEMPERATURE_WARNING = _form(
    "warning",
    "***WARNING: THIS PROGRAM SHOULD ONLY BE USED FOR\nTEMPERATURES IN THE RANGE OF 0.1 TO 100 DEGREES CENTIGRADE***",
)
FIELD_AND_LAB = _form(
    "ratio",
    """\
 RATIO OF H+ ACTIVITY FIELD TO H+ ACTIVITY LAB= {field/lab H:G}
 RATIO OF SC FIELD TO SC LAB= {field/lab conductance:F5.2}
""",
)
FIELD_DATA = _form("message", " FIELD DATA WERE USED")
LAB_DATA = _form("message", " LAB DATA WERE USED")

HYDROGEN = _form(
    "ion",
    _LONG_RULE
    + """


 INPUT PARAMETERS                                               CALCULATED PARAMETERS

          MG/L           MOLARITY       EQ/L                     ACTIVITY       GAMMA         1.=<
 H=                      {total:G}     {equivalents:G}               {activity:G}     {gamma:G}""",
)
ION = _form(
    "ion",
    " {label:A9}{given:G}     {total:G}     {equivalents:G}               {activity:G}     {gamma:G}      {flag:F2.0}",
)
ALKALINITY = _form("ion", " ALK=" + " " * 20 + "{total:G}     {equivalents:G}" + " " * 46 + "{flag:F2.0}")
UNCHARGED = _form("ion", " {label:A9}{given:G}" + " " * 76 + "{flag:F2.0}")
METALS = _form(
    "heading",
    "\n          UG/L           MOLARITY       EQ/L                     ACTIVITY       GAMMA         1.=<",
)

NO_OXYGEN, FERRIC, FERROUS = (
    _form("message", f"{_LONG_RULE}\n\n\n{text}\n")
    for text in (
        " ALL FE ASSIGNED TO +3 VALENCE AND RATIO FE+3/FE+2\n SET EQUAL TO 1 (SEE BELOW) AS INPUT VALUE OF DOX WAS 0.",
        " ALL FE ]ASSIGNED TO +3 VALENCE AS FE+3/FE+2 RATIO\n COMPUTED BELOW IS GREATER THAN 1.",
        " ALL FE ASSIGNED TO +2 VALENCE AS FE+3/FE+2 RATIO\n COMPUTED BELOW IS LESS THAN 1.",
    )
)

FREE_IONS = _form(
    "molarity",
    _RULE
    + """
 MOLARITIES CALCULATED
 FROM EQUILIBRIUM SPECIATION EQUATIONS

 CA=         {Ca+2:G}
 MG=         {Mg+2:G}
 SO4=        {SO4-2:G}""",
)
FLUORIDE = _form("molarity", " F=          {F-:G}\n HF=         {HF:G}")
SPECIES = _form(
    "molarity",
    """\
 OH=         {OH-:G}

 SULFATE SPECIES

 CASO4=      {CaSO4:G}
 MGSO4=      {MgSO4:G}

 CARBONATE SPECIES

 CAHCO3=     {CaHCO3+:G}
 MGHCO3=     {MgHCO3+:G}
 CO3=        {CO3-2:G}
 HCO3=       {HCO3-:G}
 H2CO3=      {H2CO3:G}
 CACO3=      {CaCO3:G}
 MGCO3=      {MgCO3:G}

 ALUMINUM SPECIES

 AL3+=       {Al+3:G}
 ALOH=       {AlOH+2:G}
 ALOH2=      {Al(OH)2+:G}
 ALOH3=      {Al(OH)3:G}
 ALOH4=      {Al(OH)4-:G}
 ALF=        {AlF+2:G}
 ALF2=       {AlF2+:G}
 ALF3=       {AlF3:G}
 ALF4=       {AlF4-:G}
 ALF5=       {AlF5-2:G}
 ALF6=       {AlF6-3:G}
 ALSO4=      {AlSO4+:G}
 ALSO42=     {Al(SO4)2-:G}""",
)

_CHLORIDE_RATIOS = (
    f"\n{_RULE}"
    + """

 ION RATIOS FROM ANALYTICAL MOLARITIES=
 NA/CL= {Na/Cl:G}
 CA/CL= {Ca/Cl:G}
 MG/CL= {Mg/Cl:G}
 K/CL= {K/Cl:G}
 AL/CL= {Al/Cl:G}
 SO4/CL= {SO4/Cl:G}
"""
)
RATIOS = _form(
    "ratio",
    _CHLORIDE_RATIOS
    + " CA/MG= {Ca/Mg:G}\n SO4/NO3= {SO4/NO3:G}\n H/SO4= {H/SO4:G}\n H/NO3= {H/NO3:G}\n H/(SO4+NO3)= {H/(SO4+NO3):G}\n",
)
SHIFTED_RATIOS = _form(
    "ratio",
    _CHLORIDE_RATIOS
    + " CA/MG= {SO4/NO3:G}\n SO4/NO3= {H/SO4:G}\n H/SO4= {H/NO3:G}\n H/NO3= {H/(SO4+NO3):G}\n H/(SO4+NO3)= ",
)
COMPUTED_RATIOS = _form(
    "computed ratio",
    """
 ION RATIOS FROM COMPUTED MOLARITIES
 CA/CL= {Ca/Cl:G}
 MG/CL= {Mg/Cl:G}
 SO4/CL= {SO4/Cl:G}
 AL/CL= {Al/Cl:G}
""",
)

SUMMARY = _form(
    "summary",
    """
 FE+3/FE+2=      {ferric_ratio:G}
 PE=     {pe:G}

 RATIO (LOG ACTIVITY AL3+)/(LOG ACTIVITY OF H+)= {log Al/log H:G}
"""
    + _RULE
    + """


 RECALCULATED TOTAL ALUMINUM, MOLES/L = {aluminium_sum_mol_l:G}
 SATURATION INDEX FOR BASIC ALUMINUM SULFATE= {jurbanite_ratio:G}

 ORGANIC ANION CONC, EQ/L = {organic_anion_eq_l:G}

 MEASURED ALKALINITY, EQ/L = {alkalinity_eq_l:G}
 NEWALK, ALKALINITY CALCULATED FROM Cb-Ca= {alkalinity_by_difference_eq_l:G}

 IONIC STRENGTH= {ionic_strength:G}
""",
)
SOLIDS = _form(
    "summary",
    " RATIO TDS TO SC (GENERALLY .55 TO .75.  USE WITH CAUTION FOR VERY LOW I.S. SAMPLES)=   {solids_per_conductance:G}\n",
)
ANALYTICAL_BALANCE = _form(
    "summary",
    """\
 SUM CATION EQ/L = {analytical_cation_sum_eq_l:G}
 SUM ANION EQ/L = {analytical_anion_sum_eq_l:G}
 ANALYTICAL PERCENT DIFFERENCE IN CATIONS VS ANIONS= {analytical_balance_percent:F7.3}
""",
)
COMPUTED_BALANCE = _form(
    "summary",
    """\
 SUM OF CATIONS= {computed_cation_sum_eq_l:G}
 SUM OF ANIONS= {computed_anion_sum_eq_l:G}
 COMPUTED PERCENT DIFFERENCE IN CATIONS VS ANIONS= {computed_balance_percent:F7.3}


 PREDICTED SC ={predicted_conductance_us_cm:F8.3}
 PERCENT DIFFERENCE IN SC MEASURED VS PREDICTED= {conductance_difference_percent:F7.3}""",
)
FAILS_BALANCE = {limit: _form("message", f" *** FAILS IONBAL AT {limit}% ***\n") for limit in (5, 10)}
FAILS_CONDUCTANCE = {limit: _form("message", f"\n *** FAILS SC TEST AT {limit}% ***\n") for limit in (5, 10)}
