"""Somebody else's UMAT: compiled, run in a process of its own, driven along load paths, and checked."""
