"""WATSPEC's bugs."""

from models.core.quirks import Quirk

KEPT_CONSTANTS = Quirk(
    "kept-constants",
    "The constants are kept while each sample is within 0.1 C of the one before, so a drift adds up.",
    "Every sample gets the constants of its own temperature.",
    "A36-A37",
)
STALE_EH = Quirk(
    "stale-eh",
    "An Eh card with option 0 takes the last Eh of an earlier sample, or 0 V.",
    "Such a card is ignored.",
    "C7-C10",
)
AMMONIUM_SULPHATE = Quirk(
    "ammonium-sulphate",
    "NH4SO4- is divided by the activity of sulphate instead of multiplied, so it takes most of the ammonium.",
    "The pair follows its mass action law.",
    "A119, A124",
    certain=False,
)
SILICA_BALANCE = Quirk(
    "silica-balance",
    "H2SiO4-2 is all but missing from the silica balance, so above pH 10 the species exceed the total.",
    "The silica species add up to the total.",
    "A81",
    certain=False,
)
IMPLIED_SULPHIDE = Quirk(
    "implied-sulphide",
    "Sulphide is made from sulphate and Eh without taking any sulphate away.",
    "Sulphate and the sulphide that it implies share the total. Sulphide stated on a card is extra.",
    "C17-C18",
)
ZERO_ION_SIZE = Quirk(
    "zero-ion-size",
    "NH4+ and H2BO3- have ion size 0, which makes their activity coefficients too small.",
    "Both get the 2.5 angstrom of WATEQ, from which the manual says the sizes come.",
    "A14-A16",
)
CARBONIC_ACID = Quirk(
    "carbonic-acid",
    "The molality of H2CO3 comes from one activity coefficient, and PCO2 from it with another.",
    "Both use the coefficient that the program has for H2CO3.",
    "A65-A71, D47",
)
TRACE_CUTOFF = Quirk(
    "trace-cutoff",
    "H2S and O2 below an activity of 1E-75 stay zero, and what depends on them is not computed.",
    "They are computed however small.",
    "C18, C24",
)
CARBON_ONLY_TEST = Quirk(
    "carbon-only-test",
    "The iteration stops when total carbon settles, whatever the other species do.",
    "Every species must settle to 1E-10, within 1,000 passes instead of 50.",
    "A58, A78",
)
NEGATIVE_ALKALINITY = Quirk(
    "negative-alkalinity",
    "A negative alkalinity is weighed as bicarbonate and lowers the dissolved solids.",
    "It weighs nothing.",
    "A44",
)
NEGATIVE_DENSITY = Quirk(
    "negative-density",
    "A negative density is kept, though the manual says that any density below 1 becomes 1.",
    "It becomes 1.",
    "A34",
)
MISSING_MAGNESIUM = Quirk(
    "missing-magnesium",
    "Chlorite and phlogopite take the logarithm of magnesium even where there is none.",
    "They get no index, like any mineral that lacks a component.",
    "D30, D32",
)
SILENT_FAILURE = Quirk(
    "silent-failure",
    "A sample that does not converge, or has sulphide but no Eh card, prints only its heading.",
    "The manual's messages are printed, and the last pass of a sample that does not converge.",
    "A58, A152-A155",
    certain=False,
)

QUIRKS = (
    KEPT_CONSTANTS,
    STALE_EH,
    AMMONIUM_SULPHATE,
    SILICA_BALANCE,
    IMPLIED_SULPHIDE,
    ZERO_ION_SIZE,
    CARBONIC_ACID,
    TRACE_CUTOFF,
    CARBON_ONLY_TEST,
    NEGATIVE_ALKALINITY,
    NEGATIVE_DENSITY,
    MISSING_MAGNESIUM,
    SILENT_FAILURE,
)
