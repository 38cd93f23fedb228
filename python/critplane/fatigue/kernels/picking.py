"""One frame of each of many points, from a history that lies in a store."""

import numpy as np

from critplane.fatigue.kernels import kernel
from critplane.tensors import Floats, Integers

_FEWEST_POINTS = 128


def at_frames(history: Floats, points: Integers, frames: Integers) -> Floats:
    """What `history[points, frames]` gives, for indices that lie within a history (points, frames, 6)."""
    if history.dtype == np.float32 and len(points) >= _FEWEST_POINTS:
        return _picked(history, points, frames)
    return history[points, frames]


@kernel
def _picked(history: Floats, points: Integers, frames: Integers) -> Floats:
    """The rows lie far apart in memory. In so short a loop, the processor waits for several of them at once."""
    picked = np.empty((len(points), 6), np.float32)
    for row in range(len(points)):
        for c in range(6):
            picked[row, c] = history[points[row], frames[row], c]
    return picked
