"""The mass-action solver of the PHREEQE family, and the options of its decks."""
