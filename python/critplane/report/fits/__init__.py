"""Panels of the plots of fit and validate."""
