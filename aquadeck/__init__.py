"""Rerun, validate and compare archived decks of ARCHEM, WATEQF, WATSPEC, SIAS and PHREEQE.

The names in `__all__` are the public API. Every module of this package is private.
"""

from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

from aquadeck.version import __version__

if TYPE_CHECKING:
    from aquadeck.auditing import Audit, audit
    from aquadeck.bundled import example, examples
    from aquadeck.comparison import Comparison, compare
    from aquadeck.explaining import Explanation, explain
    from aquadeck.plotting import plot
    from aquadeck.records import Result, SpeciesResult
    from aquadeck.recovery import Recovery, recover
    from aquadeck.repairing import Repair, repair
    from aquadeck.running import Run, run
    from aquadeck.surveying import Survey, survey
    from aquadeck.translation import Translation, translate
    from aquadeck.validation import validate
    from aquadeck.validation.report import Validation
    from models.provenance import AquadeckError, InputError

# Each name's module is imported on first use, so that a command loads only what it needs.
_MODULES = {
    "AquadeckError": "models.provenance",
    "Audit": "aquadeck.auditing",
    "Comparison": "aquadeck.comparison",
    "Explanation": "aquadeck.explaining",
    "InputError": "models.provenance",
    "Recovery": "aquadeck.recovery",
    "Repair": "aquadeck.repairing",
    "Result": "aquadeck.records",
    "Run": "aquadeck.running",
    "SpeciesResult": "aquadeck.records",
    "Survey": "aquadeck.surveying",
    "Translation": "aquadeck.translation",
    "Validation": "aquadeck.validation.report",
    "audit": "aquadeck.auditing",
    "compare": "aquadeck.comparison",
    "example": "aquadeck.bundled",
    "examples": "aquadeck.bundled",
    "explain": "aquadeck.explaining",
    "plot": "aquadeck.plotting",
    "recover": "aquadeck.recovery",
    "repair": "aquadeck.repairing",
    "run": "aquadeck.running",
    "survey": "aquadeck.surveying",
    "translate": "aquadeck.translation",
    "validate": "aquadeck.validation",
}

__all__ = [
    "AquadeckError",
    "Audit",
    "Comparison",
    "Explanation",
    "InputError",
    "Recovery",
    "Repair",
    "Result",
    "Run",
    "SpeciesResult",
    "Survey",
    "Translation",
    "Validation",
    "__version__",
    "audit",
    "compare",
    "example",
    "examples",
    "explain",
    "plot",
    "recover",
    "repair",
    "run",
    "survey",
    "translate",
    "validate",
]


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'aquadeck' has no attribute {name!r}")
    return getattr(import_module(_MODULES[name]), name)


def __dir__() -> list[str]:
    return __all__


def _refuse_hidden_packages() -> None:
    """A user's own models.py is common, and would fail later with a baffling error."""
    for package in ("legacy_io", "models"):
        spec = find_spec(package)
        if spec and spec.origin and Path(spec.origin).parent.parent != Path(__file__).parent.parent:
            raise ImportError(f"{spec.origin} hides aquadeck's own package {package!r}; rename or move it")


_refuse_hidden_packages()
