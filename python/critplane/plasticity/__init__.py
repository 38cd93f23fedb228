"""The compiled UMAT, driven from Python."""
