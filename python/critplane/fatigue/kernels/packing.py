"""Histories as the one type of array that the kernels take, so that each is compiled once."""

import numpy as np

from critplane.fatigue.kernels import helper, kernel
from critplane.fatigue.kernels.geometry import Tensor
from critplane.tensors import Floats

# So many frames of a store are read side by side, which the processor can still fetch ahead.
_STREAMS = 8
_FEWEST_POINTS = 128


def packed(history: Floats) -> Floats:
    """A history (points, frames, 6) as a writeable array of doubles in C's order; a copy only if need be."""
    lies_frame_by_frame = history.strides[0] < history.strides[1]
    if lies_frame_by_frame and history.dtype == np.float32 and len(history) >= _FEWEST_POINTS:
        return _widened(history)
    return np.require(history, np.float64, ["C", "W", "E"])


@helper
def frame_of(history: Floats, p: int, t: int) -> Tensor:
    """Point p's tensor in frame t, as six numbers that stay in registers. Neither index may be negative."""
    i = np.uint64(p)
    k = np.uint64(t)
    return history[i, k, 0], history[i, k, 1], history[i, k, 2], history[i, k, 3], history[i, k, 4], history[i, k, 5]


@helper
def set_frame(history: Floats, p: int, t: int, tensor: Tensor) -> None:
    """The counterpart of frame_of."""
    for c in range(6):
        history[np.uint64(p), np.uint64(t), c] = tensor[c]


@helper
def difference(a: Tensor, b: Tensor) -> Tensor:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2], a[3] - b[3], a[4] - b[4], a[5] - b[5]


@kernel
def all_within(history: Floats, limit: float) -> bool:
    """Is every number of a packed history of this size at most? NaN is not."""
    values = history.ravel()
    within = 0
    for k in range(len(values)):
        within += abs(values[k]) <= limit
    return bool(within == len(values))


@kernel
def _widened(history: Floats) -> Floats:
    """NumPy would hop between the frames of a store for every six numbers."""
    points, frames, _ = history.shape
    copy = np.empty((points, frames, 6))
    for first in range(0, frames, _STREAMS):
        for p in range(points):
            for t in range(np.uint64(first), np.uint64(min(first + _STREAMS, frames))):
                for c in range(6):
                    copy[p, t, c] = history[p, t, c]
    return copy
