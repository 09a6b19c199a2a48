"""Input and databases for modern PHREEQC. They are written, never read."""
