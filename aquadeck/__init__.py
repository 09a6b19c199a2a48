"""Rerun, validate and compare archived decks of the water chemistry programs of the 1970s and 80s.

The names in `__all__` are the public API. Every module of this package is private.
"""

from importlib.util import find_spec
from pathlib import Path

import lazy_loader

# `__init__.pyi` lists the names. Each is imported on first use, so that a command loads only what it needs.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)


def _refuse_hidden_packages() -> None:
    """A user's own models.py is common, and would fail later with a baffling error."""
    for package in ("legacy_io", "models"):
        spec = find_spec(package)
        if spec and spec.origin and Path(spec.origin).parent.parent != Path(__file__).parent.parent:
            raise ImportError(f"{spec.origin} hides aquadeck's own package {package!r}; rename or move it")


_refuse_hidden_packages()
