"""The editions of PHRQPITZ. No listing of 1988 is available, so both of its quirks are inferred."""

from dataclasses import replace

from models.core.quirks import Quirk
from models.equilibrium import quirks

CORRECTED, REPORT = EDITIONS = ("1992", "1988")

MACINNES_SIGN = Quirk(
    "macinnes-sign",
    "The MacInnes scale is applied with the wrong sign, which moves every ion's activity, and with a "
    "measured pH the carbon and the carbonate indices.",
    "Chloride gets the mean activity coefficient of KCl, as it has since November 1989.",
    "inferred from a dated remark in subroutine PITZER and one figure of the report",
    certain=False,
    editions=(REPORT,),
)
ACID_ALKALINITY = replace(quirks.ACID_ALKALINITY, editions=(REPORT,))

QUIRKS = (MACINNES_SIGN, ACID_ALKALINITY)
