"""The model that every deck is read into: problems, results, names, units and quirks."""
