"""The steps of a fit. Each settles some sections of the material, at all its temperatures."""
