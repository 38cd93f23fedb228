"""Which candidates of a search go on, and where they turn."""

import numpy as np

from critplane.fatigue.kernels import helper, kernel
from critplane.fatigue.kernels.counting.resolving import vector
from critplane.fatigue.kernels.geometry import blend, cross, dot, unit
from critplane.tensors import Floats, Integers


@kernel
def leaders_apart(
    point: Integers, normal: Floats, direction: Floats, scores: Floats, most: int, least: float, apart: float
) -> Integers:
    """The rows of each point's `most` leading candidates, of candidates that are sorted by point and falling score.

    Each has the share `least` of the first one's score, and its normal or its direction lies `apart` radians from
    those of all that are better.
    """
    kept = np.empty(len(point), np.int64)
    count = 0
    first = 0
    cosine = np.cos(apart)
    for row in range(len(point)):
        if row and point[row] != point[row - 1]:
            first = count
        is_kept = count == first or (count - first < most and scores[row] >= least * scores[kept[first]])
        for better in kept[first : count if is_kept else first]:
            if _is_near(normal, row, better, cosine) and _is_near(direction, row, better, cosine):
                is_kept = False
        kept[count] = row
        count += is_kept
    return kept[:count]


@helper
def _is_near(axes: Floats, one: int, other: int, cosine: float) -> bool:
    return abs(dot(vector(axes, one), vector(axes, other))) > cosine


@kernel
def turned_axes(normal: Floats, direction: Floats, turns: Floats) -> tuple[Floats, Floats]:
    """The normals and directions of candidates, each after each of its small turns (candidates, turns, 3).

    A turn tilts the normal towards the direction, tilts it across that, and spins the direction.
    """
    candidates, each, _ = turns.shape
    normals = np.empty((candidates * each, 3))
    directions = np.empty((candidates * each, 3))
    for i in range(candidates):
        n = vector(normal, i)
        d = vector(direction, i)
        across = cross(n, d)
        for k in range(each):
            tilted = unit(blend(1.0, blend(1.0, n, turns[i, k, 0], d), turns[i, k, 1], across))
            spun = blend(1.0, d, turns[i, k, 2], across)
            in_plane = unit(blend(1.0, spun, -dot(spun, tilted), tilted))
            for c in range(3):
                normals[i * each + k, c] = tilted[c]
                directions[i * each + k, c] = in_plane[c]
    return normals, directions
