"""WATEQF's bugs. WATEQ's listing is not available, so its edition has only those of the shared method."""

from models.core.quirks import Quirk
from models.wateqf.options import LISTING, MEMO

_1976 = (LISTING,)
_WATEQF = (LISTING, MEMO)

ANION_TEST = Quirk(
    "anion-test",
    "Each anion is tested just after it is made to balance, so every sample stops at the fifth pass.",
    "The anions are summed before they are balanced, as from 1977.",
    "MODEL 320-590",
    editions=_1976,
)
CATION_TEST = Quirk(
    "cation-test",
    "Only anions are tested, so the iteration can stop before the species of a cation add up.",
    "Every species must settle to 1E-10, within 5,000 passes instead of 25.",
    "MODEL 540-590",
)
DAVIES = Quirk(
    "davies",
    "The Davies equation has -0.3 I for +0.3 A z^2 I, which makes its activity coefficients too small.",
    "It is the equation of Davies.",
    "MODEL 60",
    editions=_WATEQF,
)
IRON_WITHOUT_PE = Quirk(
    "iron-without-pe",
    "With no pe, or one beyond 20, iron is left out of its own balance but binds anions without limit.",
    "Iron is speciated at any pe, and stays ferrous where there is none.",
    "MODEL 90, 170, 380-500",
    editions=_WATEQF,
)
LOST_MANGANESE = Quirk(
    "lost-manganese",
    "With no pe, or one beyond 20, manganese vanishes.",
    "Manganese is speciated at any pe, and stays divalent where there is none.",
    "MODEL 240",
    editions=_WATEQF,
)
MAGNETITE = Quirk(
    "magnetite",
    "The ion activity product of magnetite has two electrons for one.",
    "It follows the reaction.",
    "SAT, AP(108)",
    editions=_WATEQF,
)
RHODONITE = Quirk(
    "rhodonite",
    "The ion activity product of rhodonite has two Mn+2 for one.",
    "It follows the reaction.",
    "SAT, AP(188)",
    editions=_WATEQF,
)
ARTINITE = Quirk(
    "artinite",
    "The ion activity product of artinite has Ca+2 for Mg+2.",
    "It follows the reaction.",
    "SAT, AP(151)",
    editions=_WATEQF,
)
MAGADIITE = Quirk(
    "magadiite",
    "The ion activity product of magadiite has K+ for Na+.",
    "It follows the reaction.",
    "SAT, AP(99)",
    editions=_WATEQF,
)
ZEOLITE_CATIONS = Quirk(
    "zeolite-cations",
    "Clinoptilolite and mordenite have half an exchangeable cation for one.",
    "They have one, with the activity of Na+ and K+ together, as in WATEQ's reactions.",
    "SAT, AP(57), AP(58)",
    editions=_WATEQF,
)
MONTMORILLONITE_CATIONS = Quirk(
    "montmorillonite-cations",
    "The Belle Fourche and Aberdeen montmorillonites leave out their exchangeable cations.",
    "They follow WATEQ's reactions, in H+ and water too, with H+, Na+ and K+ as the exchangeable cation.",
    "SAT, AP(116), AP(117)",
    editions=_WATEQF,
)
BEIDELLITE = Quirk(
    "beidellite",
    "Beidellite gets an index only where the activities of Ca+2, Mg+2 and Na+ add up to more than 1.",
    "It is the sodium beidellite that its constant is for, and gets an index in any water.",
    "SAT, AP(49)",
    certain=False,
    editions=_WATEQF,
)
ABSENT_ION = Quirk(
    "absent-ion",
    "A mineral with under 0.25 of an absent ion is not left out, but printed as a row of asterisks.",
    "It is left out.",
    "SAT 10, 90",
    editions=_WATEQF,
)
CALCIUM_FLUORIDE = Quirk(
    "calcium-fluoride",
    "CaF+ is counted in the total carbon.",
    "It is not, as from 1977.",
    "PRINT, card E320",
    editions=_1976,
)
MOLAL_EPM = Quirk(
    "molal-epm",
    "Equivalents per million are taken per kilogram of water.",
    "They are taken per kilogram of solution, as from 1977.",
    "PREP 380, PRINT 20",
    editions=_1976,
)
MOLAL_SOLIDS = Quirk(
    "molal-solids",
    "With molal input, the solids in a kilogram of water over the density are taken for ppm.",
    "They are divided by the mass of the solution, which changes ppm, mg/L and dissolved solids.",
    "PREP 330",
    editions=_WATEQF,
)
STALE_PE = Quirk(
    "stale-pe",
    "A sample whose PECALC computes no pe, as 4 without sulphide, takes that of the sample before, or 0.",
    "It has no pe.",
    "MODEL 70",
    editions=_WATEQF,
)
STALE_LOGARITHMS = Quirk(
    "stale-logarithms",
    "LOG PCO2 without carbon, and the activity ratios of an absent ion, are those of an earlier sample.",
    "LOG PCO2 is left blank, and an absent ion has the log activity of -30 that the listing intends.",
    "PRINT 30, 90",
    editions=_WATEQF,
)
STALE_CONSTANT = Quirk(
    "stale-constant",
    "A species whose log K is set below -77 or above 75 keeps the K of the sample before, or 0.",
    "Its log K is used.",
    "PREP 170",
    editions=_WATEQF,
)
DILUTE_SCREEN = Quirk(
    "dilute-screen",
    "The charge test adds 1 meq to its divisor, so a dilute water passes however unbalanced it is.",
    "The limit is 30 percent, as the manual says.",
    "PREP 440",
    editions=_WATEQF,
)
IGNORED_CHANGE = Quirk(
    "ignored-change",
    "DELH and TABL cards print that they change a reaction that has an expression, and do not.",
    "They cancel the expression, as from 1977.",
    "PREP 240",
    editions=_1976,
)
WATER_EXPRESSION = Quirk(
    "water-expression",
    "A LOGK card for reaction 153 does not change the ion product of water.",
    "It does.",
    "PREP 170",
    editions=_WATEQF,
)
BORATE_EXPRESSION = Quirk(
    "borate-expression",
    "A LOGK card for reaction 26, boric acid, has log KW - 13.2258 log T added to it, as the manual warns.",
    "The card's expression is used as it is.",
    "PREP, card B1600",
    editions=_WATEQF,
)
FORGOTTEN_TOLERANCES = Quirk(
    "forgotten-tolerances",
    "An EROR card holds for its own sample only, though the manual says that it holds for later ones.",
    "It holds until the next EROR card.",
    "PREP, before 10",
    editions=_WATEQF,
)
CARD_ORDER = Quirk(
    "card-order",
    "An option card out of order is skipped, with all that follow it in its sample.",
    "Option cards are taken in any order.",
    "PREP 220",
    editions=_WATEQF,
)
BLANK_EH = Quirk(
    "blank-eh",
    "A blank Eh, calomel or Zobell field is a reading of 0 V.",
    "It is no reading.",
    "PREP 390-420",
    editions=_WATEQF,
)
BLANK_DENSITY = Quirk(
    "blank-density",
    "A blank density is 0, and the program divides by it.",
    "It is 1.",
    "PREP 280, 330",
    editions=_WATEQF,
)
DOUBLE_HYDROXIDE = Quirk(
    "double-hydroxide",
    "Mn(OH)3- is counted twice, once as HMnO2-.",
    "HMnO2- is left out.",
    "MODEL 220",
    editions=_WATEQF,
)
NITRATE_BALANCE = Quirk(
    "nitrate-balance",
    "Mn(NO3)2 takes no nitrate away.",
    "The nitrate species add up to the total.",
    "MODEL 530",
    editions=_WATEQF,
)
ACID_ALKALINITY = Quirk(
    "acid-alkalinity",
    "Alkalinity is not corrected for H+, which leaves too little carbon below pH 5.",
    "H+ and the acids of sulphate and chloride count against it.",
    "MODEL 340",
)

QUIRKS = (
    ANION_TEST,
    CATION_TEST,
    DAVIES,
    IRON_WITHOUT_PE,
    LOST_MANGANESE,
    MAGNETITE,
    RHODONITE,
    ARTINITE,
    MAGADIITE,
    ZEOLITE_CATIONS,
    MONTMORILLONITE_CATIONS,
    BEIDELLITE,
    ABSENT_ION,
    CALCIUM_FLUORIDE,
    MOLAL_EPM,
    MOLAL_SOLIDS,
    STALE_PE,
    STALE_LOGARITHMS,
    STALE_CONSTANT,
    DILUTE_SCREEN,
    IGNORED_CHANGE,
    WATER_EXPRESSION,
    BORATE_EXPRESSION,
    FORGOTTEN_TOLERANCES,
    CARD_ORDER,
    BLANK_EH,
    BLANK_DENSITY,
    DOUBLE_HYDROXIDE,
    NITRATE_BALANCE,
    ACID_ALKALINITY,
)
