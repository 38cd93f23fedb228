"""Under a fatigue limit, each cycle that passes it adds its damage at a stroke, on an island of planes.

Where only a few cycles do, one island more is much of the damage, and it may lie between the planes of the grid.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from critplane.fatigue.chunk import Chunk
from critplane.fatigue.counting.candidates import Candidates, leaders, turned
from critplane.fatigue.method import Method
from critplane.tensors import Floats

_FEW_CYCLES = 50
_BEST_OF_GRID = 16
# Tilts about both axes of a plane, in radians. They reach half way to the next planes of the grid.
_TILTS = np.linspace(-0.1, 0.1, 5)
_TILE = np.array([[first, second, 0] for first in _TILTS for second in _TILTS])


def have_few_cycles(damage: Floats, method: Method, load: Sequence[tuple[Chunk, float]]) -> NDArray[np.bool_]:
    """Is there damage, but no more than a few cycles at the limit would do?"""
    of_one_cycle = max(repeats for _, repeats in load) / method.below_limit.cycles
    return (damage > 1e-50) & (damage < _FEW_CYCLES * of_one_cycle)


def round_the_best(grid: Candidates, scores: Floats) -> Candidates:
    """A tile of planes, three degrees apart, round each of a point's best planes of the grid."""
    best = grid.take(leaders(grid.point, scores, _BEST_OF_GRID))
    return turned(best, np.tile(_TILE, (len(best.point), 1, 1)))
