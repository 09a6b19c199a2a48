"""ARCHEM's bugs."""

from models.core.quirks import Quirk

COMPOUNDING_CONSTANTS = Quirk(
    "compounding-constants",
    "Each sample corrects the aluminium constants that the one before left, so the corrections multiply up.",
    "Every sample starts from the constants at 25 C.",
    "327-337",
)
GAS_CONSTANT = Quirk(
    "gas-constant",
    "The gas constant is 1.9 cal/(mol K), which makes every temperature correction too large.",
    "It is 1.987.",
    "316",
)
REFERENCE_TEMPERATURE = Quirk(
    "reference-temperature",
    "The constants are corrected from 25.36 C, so at 25 C OH- is 3% low and the constant of Al(OH)4- 8% low.",
    "They are corrected from 25 C.",
    "315, 326",
)
HEXAFLUORIDE_ENTHALPY = Quirk(
    "hexafluoride-enthalpy",
    "The constant of AlF6-3 is not corrected for temperature, though the program has its enthalpy.",
    "It is corrected like the others.",
    "190, 327-337",
)
HEXAFLUORIDE_UNDERFLOW = Quirk(
    "hexafluoride-underflow",
    "AlF6-3 is zero below about 5E-7 mol/L of free fluoride, whose sixth power underflows single precision.",
    "It is computed however small.",
    "418",
    certain=False,
)
ALUMINIUM_WEIGHT = Quirk(
    "aluminium-weight",
    "Aluminium is converted to moles with a weight of 26.92, and from equivalents with 26.98.",
    "Both use 26.98.",
    "228, 297, 299",
)
ALUMINIUM_STRENGTH = Quirk(
    "aluminium-strength",
    "In the ionic strength Al+3 counts a tenth of what it should, and its complexes count double.",
    "Each counts half its charge squared.",
    "446, 448",
)
IRON_STRENGTH = Quirk(
    "iron-strength",
    "Iron counts double in the ionic strength.",
    "It counts half its charge squared.",
    "440, 442",
)
FERRIC_GAMMA = Quirk(
    "ferric-gamma",
    "Fe+3 gets the activity coefficient of phosphate.",
    "It gets the ion size of the report's Table 3, 9 angstrom.",
    "481",
)
ALUMINATE_BALANCE = Quirk(
    "aluminate-balance",
    "Al(OH)4- lacks one activity coefficient in the aluminium balance, so the species exceed the total.",
    "The aluminium species add up to the total.",
    "403, 412",
    certain=False,
)
FLUORIDE_BALANCE = Quirk(
    "fluoride-balance",
    "Total fluoride is shared among F-, HF and AlF+2 alone, so the higher complexes come on top of it.",
    "All the fluoride species add up to the total.",
    "423",
)
ELECTRODE_FLUORIDE = Quirk(
    "electrode-fluoride",
    "Fluoride by electrode is used as a concentration, though the report calls it an activity.",
    "It is used as an activity.",
    "429, 568",
)
CARBONATE_UPDATE = Quirk(
    "carbonate-update",
    "HCO3- is found from the CO3-2 of the pass before, which swings ever wider above about pH 10.",
    "The two are found together.",
    "494-498",
)
FINAL_BICARBONATE = Quirk(
    "final-bicarbonate",
    "The HCO3- that is reported leaves out aluminium's fluorides and sulphates, which the iteration counts.",
    "It counts them, and so agrees with CO3-2 and H2CO3.",
    "508-509",
)
SULPHATE_ONLY_TEST = Quirk(
    "sulphate-only-test",
    "The iteration stops when free sulphate is within 0.2%, whatever the other species do.",
    "Every species must settle to 1E-10.",
    "457",
)
NO_SULPHATE = Quirk(
    "no-sulphate",
    "A sample without sulphate gets one pass, with activity coefficients of 1. Its free sulphate, H2CO3 "
    "and the ionic strength behind its conductance are an earlier sample's, or zero.",
    "It is iterated until every species settles.",
    "452, 511",
)
STALE_ALUMINIUM = Quirk(
    "stale-aluminium",
    "Without speciation, the aluminium species and HF are an earlier sample's, and take sulphate from this.",
    "They are zero, as in the first sample of a deck.",
    "397-435, 455",
)
SPECIATION_FLAG = Quirk(
    "speciation-flag",
    "A speciation flag other than 1 or 2 leaves the sample's aluminium out of the ionic strength and HCO3-.",
    "It acts as 1.",
    "445, 493, 505",
)
NITRATE_CONDUCTANCE = Quirk(
    "nitrate-conductance",
    "Nitrate's conductance is stored under a misspelt name, and never added.",
    "It is added.",
    "530, 533",
    certain=False,
)
COMPLEX_CHARGES = Quirk(
    "complex-charges",
    "The computed ion balance leaves out aluminium's fluorides and sulphates.",
    "It counts every charged species.",
    "604-615",
)
ANALYTICAL_FLUORIDE = Quirk(
    "analytical-fluoride",
    "The analytical ion balance counts all the aluminium, but only the free fluoride.",
    "It counts the fluoride of the analysis.",
    "632",
)
ANALYTICAL_CATIONS = Quirk(
    "analytical-cations",
    "The analytical ion balance counts the activity of H+ and, as the report intends, all iron as Fe+3.",
    "It counts the equivalents that the page's table shows.",
    "631",
)
SHIFTED_RATIOS = Quirk(
    "shifted-ratios",
    "Ca/Mg has a label but no value, so the four ratios after it are printed one label too early.",
    "Ca/Mg is printed, and each ratio stands under its own label.",
    "701-702",
    editions=("listing",),
)
STALE_RATIOS = Quirk(
    "stale-ratios",
    "A ratio skipped for want of nitrate, sulphate, aluminium or a second pH is an earlier sample's.",
    "It is computed if it can be, and is otherwise zero.",
    "241-247, 583-591, 596-598",
)
FERRIC_RATIO = Quirk(
    "ferric-ratio",
    "Without oxygen the page says that Fe+3/Fe+2 is set to 1, and then prints 0.",
    "It prints 1.",
    "683",
)

QUIRKS = (
    COMPOUNDING_CONSTANTS,
    GAS_CONSTANT,
    REFERENCE_TEMPERATURE,
    HEXAFLUORIDE_ENTHALPY,
    HEXAFLUORIDE_UNDERFLOW,
    ALUMINIUM_WEIGHT,
    ALUMINIUM_STRENGTH,
    IRON_STRENGTH,
    FERRIC_GAMMA,
    ALUMINATE_BALANCE,
    FLUORIDE_BALANCE,
    ELECTRODE_FLUORIDE,
    CARBONATE_UPDATE,
    FINAL_BICARBONATE,
    SULPHATE_ONLY_TEST,
    NO_SULPHATE,
    STALE_ALUMINIUM,
    SPECIATION_FLAG,
    NITRATE_CONDUCTANCE,
    COMPLEX_CHARGES,
    ANALYTICAL_FLUORIDE,
    ANALYTICAL_CATIONS,
    SHIFTED_RATIOS,
    STALE_RATIOS,
    FERRIC_RATIO,
)
