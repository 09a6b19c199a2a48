"""The pieces of WATEQF's page. Runs of blanks in its text are partly inferred, as the scan loses them."""

from legacy_io.printout.page import Form

GAP = Form("heading", "\n\n")
TABLE_HEADING = Form(
    "heading",
    """

                                                            ----
                                                            DATA
                                                            ----

                  I  NREACT         DH        LOGKTO                                     I  NSPEC      Z  DHA      GFW
""",
)
TABLE_ROW = Form(
    "data table",
    "                {number:I3}  {label:A8}  {enthalpy_kcal:F10.4}  {log_k_25c:F10.4}{mark:A1}                                 {number:I3}  {species_label:A8}  {charge:I2}  {ion_size_angstrom:F3.1}  {weight_g_mol:F10.4}",
)
TABLE_REACTION = Form(
    "data table", "                {number:I3}  {label:A8}  {enthalpy_kcal:F10.4}  {log_k_25c:F10.4}{mark:A1}"
)
EXPRESSIONS_HEADING = Form(
    "heading",
    """

               *** DENOTES THAT AN ANALYTICAL EXPRESSION FOR KT HAS BEEN USED



                    SUMMARY OF ANALYTICAL EXPRESSIONS OF THE FORM  LOG K = A+B*T+C/T+D*T**2+E/T**2


                       I   NREACT         A           B           C           D           E
""",
)
EXPRESSION = Form(
    "data table",
    "                      {number:I3}  {label:A8} {a:F11.4} {b:F11.4} {c:F11.4} {d:1PE11.4} {e:1PE11.4}",
)
TITLE = Form("heading", "1     {title:A80}\n\n")
NEW_ENTHALPY = Form(
    "change",
    "     NEW DATA *** DELTA H FOR REACTION {number:I3} {label:A8} HAS BEEN CHANGED TO {enthalpy_kcal:F9.4}",
)
NEW_LOG_K = Form(
    "change",
    "     NEW DATA ***  LOGKTO FOR REACTION {number:I3} {label:A8} HAS BEEN CHANGED TO {log_k_25c:F9.4}",
)
# The last term is divided by T**2, but FORMAT 660 most likely says otherwise.
NEW_EXPRESSION = Form(
    "change",
    "     NEW DATA ***   LOGKT FOR REACTION {number:I3} {label:A8} = {a:1PE11.4}+{b:1PE11.4}*T+{c:1PE11.4}/T+{d:1PE11.4}*T**2+{e:1PE11.4}*T**2",
)
SKIPPED_CARD = Form("message", "\n          WARNING--- INPUT ERROR, SEARCHING FOR BLANK CARD")
UNKNOWN_UNIT = Form("message", "          INPUT ERROR---UNITS OF CONCENTRATION ARE NOT KNOWN\n\n\n")
CONDITIONS = Form(
    "input",
    """


                                                         ----------------
                                                         INITIAL SOLUTION
                                                         ----------------



               TEMPERATURE = {temperature_c:F6.2} DEGREES C    PH = {ph:F6.3}    ANALYTICAL EPMCAT = {analytical_cations_epm:F8.3}    ANALYTICAL EPMAN = {analytical_anions_epm:F8.3}


     ***** OXIDATION - REDUCTION *****


           DISSOLVED OXYGEN = {oxygen_mg_l:F6.3} MG/L
           EH MEASURED WITH CALOMEL = {calomel_v:F7.4} VOLTS
           MEASURED EH OF ZOBELL SOLUTION = {zobell_v:F7.4} VOLTS
           CORRECTED EH = {eh_v:F7.4} VOLTS
           PE COMPUTED FROM CORRECTED EH = {pe_from_eh:F7.3}
""",
)
INPUT_HEADING = Form(
    "heading",
    """


                                        *** TOTAL CONCENTRATIONS OF INPUT SPECIES ***

                                                  TOTAL             LOG TOTAL            TOTAL
                                 SPECIES        MOLALITY            MOLALITY           MG/LITRE
                                 -------        --------            --------           --------
""",
)
INPUT = Form(
    "input",
    "                                 {label:A8}{charge:I3}   {molality:1PE13.6}        {log_molality:F9.4}        {mg_l:1PE13.6}",
)
ITERATIONS_HEADING = Form(
    "heading",
    """


                                                  *** CONVERGENCE ITERATIONS ***

                ITERATION    S1-ANALCO3      S2-SO4TOT        S3-FTOT         S4-PTOT         S5-CLTOT
""",
)
REJECTED = Form(
    "message", "\n          WARNING---CHECK INPUT PH AND/OR CATION-ANION BALANCE ...CALCULATION TERMINATED"
)
ITERATION = Form(
    "iteration",
    "                   {iteration:I4}     {C:1PE13.6}   {SO4:1PE13.6}   {F:1PE13.6}   {PO4:1PE13.6}   {Cl:1PE13.6}   ",
)
NOT_CONVERGED = Form(
    "message", "          CONVERGENCE DID NOT OCCUR WITHIN 200 ITERATIONS, CALCULATION TERMINATED\n\n\n"
)
SUMMARY = Form(
    "summary",
    """\n\n\n\n\n\n\n
                                              ****DESCRIPTION OF SOLUTION ****

                           ANALYTICAL  COMPUTED             PH                ACTIVITY H2O = {water_activity:F7.4}
                    EPMCAT {analytical_cations_epm:F9.3}   {cations_epm:F9.3}          {ph:F6.3}              PCO2 = {pco2_atm:1PE13.6}
                    EPMAN  {analytical_anions_epm:F9.3}   {anions_epm:F9.3}                              LOG PCO2 = {log_pco2?:F8.4}
                                                        TEMPERATURE           PO2 = {po2_atm:1PE13.6}
                    EH = {eh_v:F6.4}  PE = {pe:F7.3}           {temperature_c:F6.2} DEG C          PCH4 = {pch4_atm:1PE13.6}
                    PE CALC S = {pe_from_sulphide:1PE13.6}                                 CO2 TOT = {total_carbon_mol_kg:1PE13.6}
                    PE CALC DOX={pe_from_oxygen:1PE13.6}          IONIC STRENGTH         DENSITY = {density_g_cm3:F8.4}
                    PE SATO DOX={pe_from_sato:1PE13.6}          {ionic_strength:1PE13.6}          TDS = {dissolved_solids_mg_l:F9.1}MG/L
""",
)
PE_USED = Form(
    "summary",
    "           IN COMPUTING THE DISTRIBUTION OF SPECIES, PE = {pe:F7.3}     EQUIVALENT EH ={equivalent_eh_v:F7.3}VOLTS\n\n",
)
SPECIES_HEADING = Form(
    "heading",
    """


                                                    -----------------------
                                                    DISTRIBUTION OF SPECIES
                                                    -----------------------

       I  SPECIES          PPM           MOLALITY        LOG MOL      ACTIVITY        LOG ACT     ACT. COEFF.     LOG A COF
""",
)
SPECIES = Form(
    "species",
    "      {number:I3} {label:A8}{charge:I3}  {ppm:1PE12.5}    {molality:1PE12.5}    {log_molality:F9.4}    {activity:1PE12.5}    {log_activity:F9.4}    {gamma:1PE12.5}    {log_gamma:F9.4}",
)
RATIOS = Form(
    "ratio",
    """\n\n\n\n
                  MOLE RATIOS FROM ANALYTICAL MOLALITY   MOLE RATIOS FROM COMPUTED MOLALITY   LOG ACTIVITY RATIOS
                  ------------------------------------   ----------------------------------   -------------------
                         CL/CA   = {analytical Cl/Ca:1PE11.4}                 CL/CA   = {computed Cl/Ca:1PE11.4}         LOG CA/H2 = {log Ca/H:F9.4}
                         CL/MG   = {analytical Cl/Mg:1PE11.4}                 CL/MG   = {computed Cl/Mg:1PE11.4}         LOG MG/H2 = {log Mg/H:F9.4}
                         CL/NA   = {analytical Cl/Na:1PE11.4}                 CL/NA   = {computed Cl/Na:1PE11.4}         LOG NA/H1 = {log Na/H:F9.4}
                         CL/K    = {analytical Cl/K:1PE11.4}                 CL/K    = {computed Cl/K:1PE11.4}         LOG K/H1  = {log K/H:F9.4}
                         CL/AL   = {analytical Cl/Al:1PE11.4}                 CL/AL   = {computed Cl/Al:1PE11.4}         LOG AL/H3 = {log Al/H:F9.4}
                         CL/FE   = {analytical Cl/Fe:1PE11.4}                 CL/FE   = {computed Cl/Fe:1PE11.4}         LOG FE/H2 = {log Fe/H:F9.4}
                         CL/SO4  = {analytical Cl/SO4:1PE11.4}                 CL/SO4  = {computed Cl/SO4:1PE11.4}         LOG CA/MG = {log Ca/Mg:F9.4}
                         CL/HCO3 = {analytical Cl/HCO3:1PE11.4}                 CL/HCO3 = {computed Cl/HCO3:1PE11.4}         LOG NA/K  = {log Na/K:F9.4}
                         CA/MG   = {analytical Ca/Mg:1PE11.4}                 CA/MG   = {computed Ca/Mg:1PE11.4}
                         NA/K    = {analytical Na/K:1PE11.4}                 NA/K    = {computed Na/K:1PE11.4}""",
)
MINERALS_HEADING = Form(
    "heading",
    "\n\n\n\n\n\n                      PHASE         IAP          KT        LOG IAP    LOG KT      IAP/KT      LOG IAP/KT     DELGR\n",
)
MINERAL = Form(
    "mineral",
    "                  {number:I3} {label:A8}  {iap?:1PE11.4}  {k?:1PE11.4}  {log_iap:F9.4}  {log_k:F9.4}  {ratio?:1PE11.4}  {saturation_index:F10.5}  {free_energy_kcal:F10.5}",
)
DISREGARDED_HEADING = Form(
    "message",
    """


                    PE IS GREATER THAN 20 OR LESS THAN -20
                    AND THE FOLLOWING MINERAL REACTIONS HAVE BEEN DISREGARDED
""",
)
DISREGARDED = Form("message", "                     {label:A8}")

# What the memo of 1977 and WATEQ's paper say is printed. The flags and balances have the words of
# WATEQFP, a descendant; the other wording, the digits and the places on the page are ours.
FLAGS = Form(
    "input",
    """           FLAG CORALK PECALC IDAVES
             {unit_flag:I1}    {carbon_flag:I1}      {pe_source:I1}      {davies:I1}""",
)
ASSUMED_PE = Form(
    "message", "          FE OR MN IS GIVEN WITHOUT REDOX INFORMATION. PE HAS BEEN SET TO ZERO\n"
)
BALANCES = Form(
    "summary",
    """                    TOT ALK = {total_alkalinity_meq_kg:1PE13.6} MEQ     CARB ALK = {carbonate_alkalinity_meq_kg:1PE13.6} MEQ
                    ELECT   = {cation_excess_meq_kg:1PE13.6} MEQ
""",
)
NITROGEN_PE = Form("summary", "                    PE CALC N = {pe_from_nitrogen:1PE13.6}\n")
