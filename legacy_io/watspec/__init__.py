"""WATSPEC's deck and printout."""
