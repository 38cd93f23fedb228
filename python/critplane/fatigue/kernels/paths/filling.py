"""The area within the outline of a long path, by drawing it on a grid.

SciPy's ndimage could fill it too, but importing that takes as long as the funnel does for fifty points.
"""

import numpy as np
from numpy.typing import NDArray

from critplane.fatigue.kernels import helper, kernel
from critplane.tensors import Floats

_UNSEEN, _LINE, _OUTSIDE = 0, 1, 2


@kernel
def cells_within(path: Floats, size: int) -> float:
    """The area in cells that a closed path (frames, 2) encloses. Its coordinates run from 0 to size - 1."""
    # With a rim, the outside is all of one piece.
    cells = np.zeros((size + 2, size + 2), np.uint8)
    _draw(path, cells)
    _flood(cells)
    filled = 0
    inner = 0
    for x in range(1, size + 1):
        for y in range(1, size + 1):
            is_filled = cells[x, y] != _OUTSIDE
            round_it = cells[x - 1, y] | cells[x + 1, y] | cells[x, y - 1] | cells[x, y + 1]
            filled += is_filled
            inner += is_filled & (round_it < _OUTSIDE)
    # The line runs through the middle of the cells on the rim.
    return (filled + inner) / 2


@helper
def _draw(path: Floats, cells: NDArray[np.uint8]) -> None:
    for t in range(len(path)):
        x, y = path[t - 1, 0], path[t - 1, 1]
        steps = int(max(abs(path[t, 0] - x), abs(path[t, 1] - y))) + 1
        dx, dy = (path[t, 0] - x) / steps, (path[t, 1] - y) / steps
        for k in range(steps):
            cells[int(x + k * dx + 0.5) + 1, int(y + k * dy + 0.5) + 1] = _LINE


@helper
def _flood(cells: NDArray[np.uint8]) -> None:
    """Mark all that can be reached from a corner, a run of cells along y at a time."""
    size = len(cells)
    seeds = [(0, 0)]
    while seeds:
        x, start = seeds.pop()
        while start > 0 and cells[x, start - 1] == _UNSEEN:
            start -= 1
        end = start
        while end < size and cells[x, end] == _UNSEEN:
            cells[x, end] = _OUTSIDE
            end += 1
        for beside in range(max(x - 1, 0), min(x + 2, size)):
            for y in range(start, end):
                if cells[beside, y] == _UNSEEN and (y == start or cells[beside, y - 1] != _UNSEEN):
                    seeds.append((beside, y))
