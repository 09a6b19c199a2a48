"""Fortran's formatted and list-directed input and output."""
