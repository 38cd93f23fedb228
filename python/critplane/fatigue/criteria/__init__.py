"""The criteria, one short file for each family. Importing a file registers its criteria."""

from critplane.fatigue.criteria import energy, strain
from critplane.fatigue.criterion import CRITERIA

__all__ = ["CRITERIA", "energy", "strain"]
