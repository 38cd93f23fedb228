"""What `critplane check-umat` tries. Each check judges a UMAT by its stresses alone, so it needs no model of it."""
