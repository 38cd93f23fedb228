"""What a fit predicts beyond its own tests."""
