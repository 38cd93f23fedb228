"""Temperature: each cycle is rated by the curves and constants of its own."""
