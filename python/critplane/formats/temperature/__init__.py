"""Temperatures in results: their names and units, and the way from a file's values to those of its points."""
