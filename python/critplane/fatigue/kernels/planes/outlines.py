"""A few frames that stand for a smooth history, in the first stages of a plane search. `tensor` is as in ranges.py."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from critplane.fatigue.kernels import helper, kernel
from critplane.tensors import Floats


@kernel
def outlines(tensor: Floats, count: int, tolerance: float) -> tuple[Floats, NDArray[np.bool_]]:
    """So many evenly spaced frames of each point, and a mask of the points whose outline is faithful.

    A path whose second difference is d strays by d n^2 / 8 from its chord over n frames. The outline is faithful if
    that is under `tolerance` times the path's size even at the sharpest bend, which rules out corners and spikes.
    The deviator is judged alone, so that a large and smooth pressure hides no jagged shear.
    """
    points, frames, _ = tensor.shape
    spacing = (frames - 1) / (count - 1)
    limit = np.float32((8 * tolerance / spacing**2) ** 2)
    outline = np.empty((points, count, 6), np.float32)
    is_faithful = np.empty(points, np.bool_)
    bends = np.empty(6 * (frames - 2), np.float32)
    for p in range(points):
        size = trace_size = np.float32(0)
        for k in range(count):
            kept = np.uint64(k * spacing + 0.5)
            for c in range(6):
                outline[p, k, c] = tensor[p, kept, c]
            deviator, trace = _squares(_change(tensor, p, np.uint64(0), kept))
            size, trace_size = max(size, deviator), max(trace_size, trace)
        values = tensor[p].ravel()
        for i in range(len(bends)):
            bends[i] = (values[i + 12] - values[i + 6]) - (values[i + 6] - values[i])
        is_faithful[p] = _are_within(bends, limit * size, limit * max(size, trace_size))
    return outline, is_faithful


@helper
def _are_within(flat: Floats, deviator_limit: np.float32, trace_limit: np.float32) -> bool:
    """Do all these tensors keep their `_squares` within the limits? They are flat, so that the loop vectorises."""
    within = True
    for t in range(len(flat) // 6):
        i = 6 * t
        deviator, trace = _squares((flat[i], flat[i + 1], flat[i + 2], flat[i + 3], flat[i + 4], flat[i + 5]))
        within &= (deviator <= deviator_limit) & (trace <= trace_limit)
    return within


@helper
def _frame(tensor: Floats, p: int, t: Any) -> tuple[Any, ...]:
    return tensor[p, t, 0], tensor[p, t, 1], tensor[p, t, 2], tensor[p, t, 3], tensor[p, t, 4], tensor[p, t, 5]


@helper
def _change(tensor: Floats, p: int, start: Any, end: Any) -> tuple[Any, ...]:
    return _difference(_frame(tensor, p, start), _frame(tensor, p, end))


@helper
def _difference(a: tuple[Any, ...], b: tuple[Any, ...]) -> tuple[Any, ...]:
    return b[0] - a[0], b[1] - a[1], b[2] - a[2], b[3] - a[3], b[4] - a[4], b[5] - a[5]


@helper
def _squares(components: tuple[Any, ...]) -> tuple[Any, Any]:
    """Those of von Mises's measure, and of the trace."""
    xx, yy, zz, xy, xz, yz = components
    direct = xx * (xx - yy) + yy * (yy - zz) + zz * (zz - xx)
    trace = xx + yy + zz
    return direct + np.float32(3) * (xy * xy + xz * xz + yz * yz), trace * trace
