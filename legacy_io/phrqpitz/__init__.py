"""PHRQPITZ's deck and page, which are PHREEQE's with additions."""
