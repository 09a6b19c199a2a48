"""SIAS's deck and printout."""
