"""A part whose points have temperatures: what the checks of an isothermal one need to hold for it too."""
