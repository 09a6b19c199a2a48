"""PHREEQE's deck, database and printout."""
