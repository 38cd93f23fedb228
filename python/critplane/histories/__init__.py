"""Stress and strain over time: conventions, Histories, load paths, windows and tables."""
