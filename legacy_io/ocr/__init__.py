"""Scanned pages of a line printer to text, with the columns kept."""
