"""Spreadsheets: any CSV or xlsx file as a grid of cells, and a grid as water analyses."""
