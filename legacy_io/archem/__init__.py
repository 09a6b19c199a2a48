"""ARCHEM's deck and printout."""
