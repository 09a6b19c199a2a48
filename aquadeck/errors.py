"""The public exceptions."""

from models.core.provenance import AquadeckError, InputError

__all__ = ["AquadeckError", "InputError"]
