"""Tests at several temperatures: one fit at each, how those lean on one another, and the material of them all."""
