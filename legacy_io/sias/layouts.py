"""SIAS's cards."""

from collections.abc import Sequence

from legacy_io.cards.layout import Layout
from models.sias.options import LIGANDS, METALS

TOTALS_ON_A_CARD = 8
COLUMNS = (*LIGANDS, *METALS, "OH")

JOBS = Layout("first card", "I2", {"jobs": "NJ, number of jobs"})
TITLE = Layout("title card", "A80", {"title": "title"})
TEXT = Layout("text card", "A80", {"text": "text"})
COUNTS = Layout(
    "counts card",
    "2I2,I3",
    {"ligands": "NL, number of ligands", "metals": "NM, number of metals", "species": "N, number of species"},
)
SPECIES = Layout(
    "species card",
    "A15,5X,21I2,6X,F8.4,I2",
    {"name": "name"}
    | {f"count {name}": f"coefficient of {name}" for name in LIGANDS + METALS}
    | {
        "count OH": "coefficient of OH, negative for H",
        "log_beta": "log beta",
        "tag": "IML, the metal it is printed under",
    },
)
PH = Layout(
    "pH card", "F10.4,I1", {"ph": "pH", "last": "INDEX, not 0 on a job's last card"}, fills_from_left=True
)


def totals_cards(kind: str, names: Sequence[str]) -> list[Layout]:
    """The cards for a job's ligands or metals. Even with none, the original reads one card."""
    cards = [names[start : start + TOTALS_ON_A_CARD] for start in range(0, len(names), TOTALS_ON_A_CARD)]
    return [
        Layout(
            f"{kind} totals card",
            f"{len(card)}E10.3" if card else "80X",
            {name: f"total of {name}, mol/L" for name in card},
        )
        for card in cards or [()]
    ]
