"""Rerun, validate and compare archived decks of ARCHEM, WATEQF, WATSPEC, SIAS and PHREEQE.

The names in `__all__` are the public API. Every module of this package is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from aquadeck.version import __version__

if TYPE_CHECKING:
    from aquadeck.bundled import example, examples
    from aquadeck.explaining import Explanation, explain
    from aquadeck.records import Result, SpeciesResult
    from aquadeck.running import Run, run
    from models.provenance import AquadeckError, InputError

# Each name's module is imported on first use, so that a command loads only what it needs.
_MODULES = {
    "AquadeckError": "models.provenance",
    "Explanation": "aquadeck.explaining",
    "InputError": "models.provenance",
    "Result": "aquadeck.records",
    "Run": "aquadeck.running",
    "SpeciesResult": "aquadeck.records",
    "example": "aquadeck.bundled",
    "examples": "aquadeck.bundled",
    "explain": "aquadeck.explaining",
    "repair": "aquadeck.repairing",
    "run": "aquadeck.running",
    "validate": "aquadeck.validation",
    "recover": "aquadeck.recovery",
    "audit": "aquadeck.auditing",
    "translate": "aquadeck.translation",
    "compare": "aquadeck.comparison",
    "plot": "aquadeck.plotting",
    "survey": "aquadeck.surveying",
}

__all__ = [
    "AquadeckError",
    "Explanation",
    "InputError",
    "Result",
    "Run",
    "SpeciesResult",
    "__version__",
    "example",
    "examples",
    "explain",
    "run",
]


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'aquadeck' has no attribute {name!r}")
    return getattr(import_module(_MODULES[name]), name)


def __dir__() -> list[str]:
    return __all__
