"""From histories to lives: plane quantities, plane search, life curves and criteria."""
