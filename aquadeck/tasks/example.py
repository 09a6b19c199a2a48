"""`example`: the decks and tables that ship with the package."""

from pathlib import Path

from aquadeck.registry import programs
from models.core.provenance import AquadeckError

_FOLDER = Path(__file__).parent.with_name("examples")
_TABLES = {
    "river": "the river water of Nordstrom and others (1979), as a table",
    "seawater": "the sea water of Nordstrom and others (1979), as a table",
    "survey": "made up: copper and zinc in 400 stream sediments, from seeded lognormal laws",
}


def examples() -> dict[str, str]:
    """The name of each bundled example, and where it comes from."""
    decks = {name: about for program in programs() for name, about in program.examples.items()}
    return decks | _TABLES


def example(name: str) -> str:
    """The text of a bundled example, which every function takes in place of a file."""
    paths = {path.stem: path for path in _FOLDER.iterdir()}
    if name.lower() not in paths:
        raise AquadeckError(f"there is no example {name!r}; choose from {', '.join(examples())}")
    return paths[name.lower()].read_text(encoding="utf-8")
