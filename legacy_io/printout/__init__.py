"""Printouts as they come back from scans and old media, read without trust in their columns."""
