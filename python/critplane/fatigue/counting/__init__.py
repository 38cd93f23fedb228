"""Variable amplitude: cycles counted on planes, reversals, and one plane for a whole block."""
