"""SIAS's bugs."""

from models.core.quirks import Quirk

UNWEIGHTED_TOTAL = Quirk(
    "unweighted-total",
    "The concentration printed as TOTAL counts each listed species once, however much of the metal it holds.",
    "Each species counts by its coefficient, as it does in the percentage.",
    "M109",
)
TAGGED_LISTING = Quirk(
    "tagged-listing",
    "A species is listed only under the metal of its tag, even one that it lacks, so tables miss species.",
    "It is listed under each metal that it holds, and under no other.",
    "M92-M105",
)
WARM_START = Quirk(
    "warm-start",
    "Each pH starts from the solution of the one before, so last digits depend on the order of the cards.",
    "Each pH starts afresh.",
    "M69",
)
FIRST_GUESS = Quirk(
    "first-guess",
    "The first guess of a free ligand takes dimers and mixed-ligand species for acids of that ligand alone.",
    "It uses only the species with one of that ligand and no other.",
    "M75-M80",
)
PASS_LIMIT = Quirk(
    "pass-limit",
    "The iteration crawls for a strong complex near equal totals, swings for a large polymer, and gives up.",
    "Newton's method takes over where it gives up.",
    "C28, C35, C37",
)
LOOSE_TEST = Quirk(
    "loose-test",
    "Totals are met to 1E-5, which leaves the last digit open, and much more near an equivalence point.",
    "Newton's method then meets them to 1E-12.",
    "M62, M64, C38-C43",
)
ZERO_TOTAL = Quirk(
    "zero-total",
    "A metal or ligand whose total is zero makes the iteration divide zero by zero.",
    "It and its species are absent.",
    "C27, C34",
)

QUIRKS = (UNWEIGHTED_TOTAL, TAGGED_LISTING, WARM_START, FIRST_GUESS, PASS_LIMIT, LOOSE_TEST, ZERO_TOTAL)
