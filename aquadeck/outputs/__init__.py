"""Results as a printout, a table, JSON or a figure."""
