"""Find the plane on which a score is highest: a grid over all planes, then a climb from each peak."""

from collections.abc import Callable
from functools import cache

import numpy as np

from critplane.fatigue.chunk import Chunk
from critplane.fatigue.kernels.climb import (
    BEST_NORMAL,
    BEST_SCORE,
    CENTRE,
    RADIUS,
    climb,
    climbers_at,
    rings,
    seed_climbers,
)
from critplane.fatigue.kernels.extreme_planes import TIE
from critplane.fatigue.planes import PlaneGroups, best_of, same_planes, single_planes
from critplane.histories.tensors import Floats, Integers

Score = Callable[[PlaneGroups], Floats]

_GRID_PLANES = 128
_MOST_ROUNDS = 30


def maximise(chunk: Chunk, score: Score, last_radius: float = 0.01) -> tuple[Floats, Floats]:
    """Each point's highest score and its normal. The climb ends on rings of `last_radius` radians."""
    point, climbers = _climb(chunk, score, last_radius, 8)
    return best_of(point, climbers[:, BEST_NORMAL:BEST_SCORE, None], climbers[:, BEST_SCORE, None])


def tied_peaks(chunk: Chunk, score: Score, tie: float = TIE, starts: Floats | None = None) -> PlaneGroups:
    """The local maxima that tie with the highest, also from a further start (points, 3) if one is given.

    Where the score is flat at its top, the top of the last ring's quadratic places a peak far better than
    the best score in single precision could.
    """
    point, climbers = _climb(chunk, score, 0.003, 24, starts)
    planes = single_planes(chunk, point, climbers[:, CENTRE:RADIUS])
    best = climbers[:, BEST_SCORE]
    is_polished = score(planes)[:, 0] >= best - 0.1 * TIE * np.abs(best)
    normals = np.where(is_polished[:, None], climbers[:, CENTRE:RADIUS], climbers[:, BEST_NORMAL:BEST_SCORE])
    highest = best_of(point, normals[..., None], best[:, None])[0][point]
    ties = ~(best < highest - tie * np.abs(highest))
    return single_planes(chunk, point[ties], normals[ties])


def _climb(chunk: Chunk, score: Score, last: float, most: int, starts: Floats | None = None) -> tuple[Integers, Floats]:
    scores = score(chunk.shared(_grid_planes)).reshape(len(chunk), -1).astype(np.float64)
    point, climbers, spread = seed_climbers(scores, *plane_grid(), most)
    if starts is not None:
        places = np.searchsorted(point, np.arange(len(chunk)))
        point, climbers = np.insert(point, places, point[places]), np.insert(climbers, places, climbers_at(starts), 0)
    active: Integers = np.arange(len(point))
    for _ in range(_MOST_ROUNDS):
        normals = rings(climbers, active)
        ring_scores = score(PlaneGroups(chunk, point[active], normals)).astype(np.float64)
        active = climb(climbers, point, active, normals, ring_scores, spread, last)
        if not active.size:
            break
    return point, climbers


@cache
def plane_grid() -> tuple[Floats, Integers]:
    """Normals about 13 degrees apart, and the five nearest to each. n and -n are one plane."""
    height = (np.arange(_GRID_PLANES) + 0.5) / _GRID_PLANES
    turn = np.pi * (3 - np.sqrt(5)) * np.arange(_GRID_PLANES)
    grid = np.c_[np.sqrt(1 - height**2) * np.cos(turn), np.sqrt(1 - height**2) * np.sin(turn), height]
    # A Fibonacci spiral is uneven where it meets its mirror image: let the planes repel each other.
    for _ in range(20):
        cosine = grid @ grid.T - np.eye(_GRID_PLANES)
        grid -= 0.3 * (np.sign(cosine) * np.exp(60 * (np.abs(cosine) - 1))) @ grid
        grid /= np.linalg.norm(grid, axis=1, keepdims=True)
    return grid, np.ascontiguousarray(np.argsort(-np.abs(grid @ grid.T), axis=1)[:, 1:6])


def _grid_planes(chunk: Chunk) -> PlaneGroups:
    return same_planes(chunk, plane_grid()[0])
