"""The least and the greatest value of a closed history over spans of its frames, by a segment tree."""

import numpy as np

from critplane.fatigue.kernels import helper, kernel
from critplane.tensors import Floats, Integers


@kernel
def trees_of(values: Floats) -> Floats:
    """For values (points, frames), the trees (points, 2 frames, 2) of the least and the greatest.

    The frames are the second half of the nodes, and node i joins the nodes 2 i and 2 i + 1.
    """
    points, frames = values.shape
    trees = np.zeros((points, 2 * frames, 2))
    for p in range(points):
        for t in range(frames):
            trees[p, frames + t, 0] = trees[p, frames + t, 1] = values[p, t]
        for i in range(frames - 1, 0, -1):
            trees[p, i, 0] = min(trees[p, 2 * i, 0], trees[p, 2 * i + 1, 0])
            trees[p, i, 1] = max(trees[p, 2 * i, 1], trees[p, 2 * i + 1, 1])
    return trees


@kernel
def extremes_between(trees: Floats, point: Integers, start: Floats, end: Floats) -> Floats:
    """The least and the greatest (2, spans). A place may lie between two frames, or in a later round of them."""
    frames = trees.shape[1] // 2
    found = np.empty((2, len(point)))
    for k in range(len(point)):
        p = point[k]
        at_start = _between_frames(trees, p, start[k])
        at_end = _between_frames(trees, p, end[k])
        low = min(at_start, at_end)
        high = max(at_start, at_end)
        inside = min(int(end[k]) - int(start[k]), frames)
        first = (int(start[k]) + 1) % frames
        low, high = _widened(low, high, trees, p, first, min(first + inside, frames))
        found[0, k], found[1, k] = _widened(low, high, trees, p, 0, first + inside - frames)
    return found


@helper
def _between_frames(trees: Floats, p: int, place: float) -> float:
    frames = trees.shape[1] // 2
    before = trees[p, frames + int(place) % frames, 0]
    after = trees[p, frames + (int(place) + 1) % frames, 0]
    return float(before + (place - int(place)) * (after - before))


@helper
def _widened(low: float, high: float, trees: Floats, p: int, first: int, stop: int) -> tuple[float, float]:
    """The bounds that also hold the frames from `first` to before `stop`."""
    left = first + trees.shape[1] // 2
    right = stop + trees.shape[1] // 2
    while left < right:
        # Taking in a node twice does no harm, so both ends are taken without asking whether their parents will be.
        low = min(low, trees[p, left, 0], trees[p, right - 1, 0])
        high = max(high, trees[p, left, 1], trees[p, right - 1, 1])
        left = (left + 1) // 2
        right //= 2
    return low, high
