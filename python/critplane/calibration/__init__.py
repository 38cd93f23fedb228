"""Fitting a material to tests, and setting predicted lives beside observed ones."""
