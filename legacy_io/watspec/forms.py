"""The pieces of WATSPEC's page. Runs of blanks in its messages are inferred, as the scan loses them."""

from legacy_io.printout.page import Form

HEADING = Form("heading", "1 ***** SAMPLE NUMBER{number:I4}")
DENSITY_WARNING = Form(
    "warning", "  WARNING, DENSITY SPECIFIED AS{given_density_g_cm3:F6.3} : VALUE CHANGED TO 1.0"
)
NOT_CONVERGED = Form("message", "\n\n  NOT CONVERGED AFTER 50 ITERATIONS.  RESULTS AT THIS STAGE ARE .....")
REJECTED = Form("message", "  SAMPLE REJECTED : HCO3 < 0, POSSIBLE PH OR ALKALINITY ERROR")
NO_EH_CARD = Form("message", "  POSSIBLE DATA INPUT ERROR : TOTAL SULPHIDE SPECIFIED BUT NO EH DATA CARD")
IMPLIED_NITRATE = Form(
    "summary",
    "\n\n  NH3 AND PE DATA GIVEN : NH3, PH AND PE IMPLY NO3- MOLALITY ={implied_nitrate_mol_kg:E11.4}",
)
IMPLIED_AMMONIUM = Form(
    "summary",
    "\n\n  NO3 AND PE DATA GIVEN : NO3, PH AND PE IMPLY NH4+ MOLALITY ={implied_ammonium_mol_kg:E11.4}",
)
ASSUMED_PE = Form(
    "message", "\n\n  FE TOTAL > ZERO BUT NO EH DATA CARD : PE ARBITRARILY ASSUMED EQUAL TO 10.0"
)

INPUT = Form(
    "input",
    """

  ***** INPUT DATA (MOLES PER LITRE OF SOLUTION : EQUIVALENTS PER LITRE FOR ALKALINITY)
  CATOT{Ca:E12.4}  MGTOT{Mg:E13.4}  NATOT{Na:E11.4}  KTOT{K:E12.4}  CLTOT{Cl:E12.4}  ALK{Alkalinity:E14.4}
  SO4TOT{SO4:E11.4}  ALTOT{Al:E13.4}  FETOT{Fe:E11.4}  SRTOT{Sr:E11.4}  BATOT{Ba:E12.4}  LITOT{Li:E12.4}
  NO3TOT{NO3:E11.4}  SIO2TOT{Si:E11.4}  BTOT{B:E12.4}  BRTOT{Br:E11.4}  H2STOT{H2S:E11.4}  NH4TOT{NH4:E11.4}""",
)

SUMMARY = Form(
    "summary",
    """

  PH ={ph:F6.2}   PE ={pe:F6.2}   TEMP ={temperature_c:F6.2}DEG C   DENSITY ={density_g_cm3:F6.3}GM/CC
  -LOG(PCO2) ={minus_log_pco2:F5.2}   -LOG(PO2) ={minus_log_po2:F6.2}   -LOG(PCH4) ={minus_log_pch4:F6.2}
  IONIC STRENGTH ={ionic_strength:F8.5}   TOTAL DISS SOLIDS ={dissolved_solids_g_l:F6.2}GM/LITRE SOLN   TOTAL INORG CARBON MOLALITY ={total_carbon_mol_kg:E11.4}
  ION BALANCE ERROR ={charge_balance_percent:F6.2}PERCENT   CATION EXCESS ={cation_excess_eq_kg:E11.4}(CHARGE*MOLES)   H2O ACTIVITY ={water_activity:F7.4}""",
)

SPECIES = Form(
    "molality",
    """

  ***** INDIVIDUAL SPECIES MOLALITIES ***

                     OH-   {OH-:E11.4}  CO3-- {CO3-2:E11.4}  HCO3- {HCO3-:E11.4}  SO4-- {SO4-2:E11.4}  CL-   {Cl-:E11.4}
  CA++  {Ca+2:E11.4}  CAOH+ {CaOH+:E11.4}  CACO30{CaCO3:E11.4}  CAHCO3{CaHCO3+:E11.4}  CASO40{CaSO4:E11.4}
  MG++  {Mg+2:E11.4}  MGOH+ {MgOH+:E11.4}  MGCO30{MgCO3:E11.4}  MGHCO3{MgHCO3+:E11.4}  MGSO40{MgSO4:E11.4}
  NA+   {Na+:E11.4}                     NACO3-{NaCO3-:E11.4}  NAHCO3{NaHCO3:E11.4}  NASO4-{NaSO4-:E11.4}  NACL0 {NaCl:E11.4}
  K+    {K+:E11.4}                                                           KSO4- {KSO4-:E11.4}  KCL0  {KCl:E11.4}
  BA++  {Ba+2:E11.4}  BAOH+ {BaOH+:E11.4}
  SR++  {Sr+2:E11.4}  SROH+ {SrOH+:E11.4}
  LI+   {Li+:E11.4}  LIOH0 {LiOH:E11.4}                                        LISO4-{LiSO4-:E11.4}
  H4SIO4{H4SiO4:E11.4}  H3SIO4{H3SiO4-:E11.4}  H2SIO4{H2SiO4-2:E11.4}
  AL+++ {Al+3:E11.4}  ALOH++{AlOH+2:E11.4}  ALOH2+{Al(OH)2+:E11.4}  ALOH4-{Al(OH)4-:E11.4}  ALSO4+{AlSO4+:E11.4}  ALSO42{Al(SO4)2-:E11.4}
  FE+++ {Fe+3:E11.4}  FEOH++{FeOH+2:E11.4}  FEOH2+{Fe(OH)2+:E11.4}  FEOH30{Fe(OH)3:E11.4}  FEOH4-{Fe(OH)4-:E11.4}  FECL++{FeCl+2:E11.4}
                     FECL2+{FeCl2+:E11.4}  FECL30{FeCl3:E11.4}                     FESO4+{FeSO4+:E11.4}
  FE++  {Fe+2:E11.4}  FEOH+ {FeOH+:E11.4}  FEOH20{Fe(OH)2:E11.4}  FEOOH-{Fe(OH)3-:E11.4}  FESO40{FeSO4:E11.4}
  NH4+  {NH4+:E11.4}  NH3AQ {NH3:E11.4}                                        NH4SO4{NH4SO4-:E11.4}  NO3-  {NO3-:E11.4}
  H+    {H+:E11.4}                                        H2SO40{H2SO4:E11.4}  HSO4- {HSO4-:E11.4}  HCL0  {HCl:E11.4}
  H2SAQ {H2S:E11.4}  HS-   {HS-:E11.4}  S--   {S-2:E11.4}                                        BR-   {Br-:E11.4}
  H3BO30{H3BO3:E11.4}  H2BO3-{H2BO3-:E11.4}                                        H2CO3*{H2CO3:E11.4}  O2AQ  {O2:E11.4}""",
)

MINERALS = Form(
    "saturation index",
    """

  ***** MINERAL SATURATION INDICES ***

  ADULARIA{Adularia:F7.2}  ALBITE  {Albite:F7.2}  ANHYDRIT{Anhydrite:F7.2}  ANORTHIT{Anorthite:F7.2}  ARAGONIT{Aragonite:F7.2}  BARITE  {Barite:F7.2}  BOEHMITE{Boehmite:F7.2}
  BRUCITE {Brucite:F7.2}  CALCITE {Calcite:F7.2}  CA-MONT {Ca-Montmorillonite:F7.2}  CELESTIT{Celestite:F7.2}  CHALCEDN{Chalcedony:F7.2}  CHLORITE{Chlorite:F7.2}  DOLOMITE{Dolomite:F7.2}
  GIBBSITE{Gibbsite:F7.2}  GOETHITE{Goethite:F7.2}  GREIGITE{Greigite:F7.2}  GYPSUM  {Gypsum:F7.2}  HALITE  {Halite:F7.2}  HALLOYST{Halloysite:F7.2}  HEMATITE{Hematite:F7.2}
  HUNTITE {Huntite:F7.2}  HYDROMAG{Hydromagnesite:F7.2}  ILLITE  {Illite:F7.2}  KAOLINIT{Kaolinite:F7.2}  K-MICA  {Muscovite:F7.2}  MACKINAW{Mackinawite:F7.2}  MAGNESIT{Magnesite:F7.2}
  MAGNETIT{Magnetite:F7.2}  MIRABILT{Mirabilite:F7.2}  NESQUEHO{Nesquehonite:F7.2}  PHLOGOPT{Phlogopite:F7.2}  PYRITE  {Pyrite:F7.2}  PYROPHYL{Pyrophyllite:F7.2}  QUARTZ  {Quartz:F7.2}
  SIDERITE{Siderite:F7.2}  STRONTNT{Strontianite:F7.2}  TALC    {Talc:F7.2}  THENARDT{Thenardite:F7.2}  WITHERIT{Witherite:F7.2}""",
)
