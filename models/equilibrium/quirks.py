"""The quirk that PHREEQE and PHRQPITZ share."""

from models.core.quirks import Quirk

ACID_ALKALINITY = Quirk(
    "acid-alkalinity",
    "In the default database H+, HSO4- and the other acids count 0 in the alkalinity, so an acid water "
    "gets too little carbon.",
    "They count negatively, as they have since December 1992.",
    "inferred from a dated remark in NETPATH's database and one figure of PHRQPITZ's report",
    certain=False,
)
