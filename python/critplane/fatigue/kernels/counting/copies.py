"""Is a history some number of copies of one loop?"""

import numpy as np

from critplane.fatigue.kernels import helper, kernel
from critplane.tensors import Floats, Integers

# In every loop, each component comes this near to both of its extremes, as a share of the largest range.
_EQUAL_WITHIN = 0.01
_SMALL_REVERSAL = 0.05


@kernel
def equal_loops(stress: Floats, strain: Floats) -> Integers:
    """For each point (points, 3): the number of its loops, and the first frame and the length of one of them.

    A loop runs from one peak of the stress component with the largest range to the next. The number is 0 unless all
    loops have the same extremes, in every component of stress and of strain.
    """
    points, frames, _ = stress.shape
    found = np.zeros((points, 3), np.int64)
    for p in range(points):
        stress_box = _box(stress[p], 0, frames - 1)
        strain_box = _box(strain[p], 0, frames - 1)
        ranges = stress_box[1] - stress_box[0]
        peaks = _peaks(stress[p], ranges.argmax(), _SMALL_REVERSAL * ranges.max())
        are_equal = True
        for loop in range(len(peaks) - 1):
            first = peaks[loop]
            last = peaks[loop + 1] - 1
            are_equal = _fills(stress_box, stress[p], first, last) and _fills(strain_box, strain[p], first, last)
            if not are_equal:
                break
        if are_equal:
            found[p, 0] = len(peaks) - 1
            found[p, 1] = peaks[0]
            found[p, 2] = peaks[1] - peaks[0]
    return found


@kernel
def ends_of_loops(stress: Floats, p: int) -> Integers:
    """The frames at which point p's loops begin, as `equal_loops` takes them, and that at which the last one ends."""
    box = _box(stress[p], 0, stress.shape[1] - 1)
    ranges = box[1] - box[0]
    return np.array(_peaks(stress[p], ranges.argmax(), _SMALL_REVERSAL * ranges.max()))


@helper
def _peaks(values: Floats, component: int, small: float) -> list[int]:
    """The frames at which a component peaks, once round the closed history from its highest peak to that again."""
    frames = len(values)
    start = 0
    for t in range(frames):
        if values[t, component] > values[start, component]:
            start = t
    peaks = [start]
    direction = -1.0
    extreme = start
    for t in range(start + 1, start + frames):
        gain = direction * (values[t % frames, component] - values[extreme % frames, component])
        if gain > 0:
            extreme = t
        elif gain < -small:
            if direction > 0:
                peaks.append(extreme)
            direction = -direction
            extreme = t
    peaks.append(start + frames)
    return peaks


@helper
def _box(values: Floats, first: int, last: int) -> Floats:
    """The least and the greatest of each component (2, 6) over the frames first to last of the closed history."""
    box = np.empty((2, 6))
    for c in range(6):
        box[0, c] = np.inf
        box[1, c] = -np.inf
    for t in range(first, last + 1):
        frame = t % len(values)
        for c in range(6):
            box[0, c] = min(box[0, c], values[frame, c])
            box[1, c] = max(box[1, c], values[frame, c])
    return box


@helper
def _fills(whole: Floats, values: Floats, first: int, last: int) -> bool:
    """Do the frames first to last reach the sides of the box of the whole history?"""
    own = _box(values, first, last)
    largest_range = 0.0
    largest_gap = 0.0
    for c in range(6):
        largest_range = max(largest_range, whole[1, c] - whole[0, c])
        largest_gap = max(largest_gap, own[0, c] - whole[0, c], whole[1, c] - own[1, c])
    return largest_gap <= _EQUAL_WITHIN * largest_range
