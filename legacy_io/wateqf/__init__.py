"""WATEQF's deck, data table and printout, and the deck of its parent WATEQ."""
