"""Formulas that more than one program uses."""
