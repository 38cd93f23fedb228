"""The covariance of a tensor over the length of its path. Eight steps of the path share a set of lanes."""

import numpy as np

from critplane.fatigue.kernels import helper, kernel
from critplane.fatigue.kernels.lanes import WIDTH, lane_sum, load, spread, sqrt, store
from critplane.tensors import Floats

# So many steps are summed in single precision, about their own mean. The stretches are joined in double precision.
_STRETCH = 64 * WIDTH


@kernel
def path_covariances(tensor: Floats) -> Floats:
    """The covariance (points, 6, 6) of a tensor (points, 6, frames) over the length of its closed path.

    Unlike one over the frames, it is not changed by a rest, or by frames on the straight line between two others.
    """
    points, _, frames = tensor.shape
    covariances = np.zeros((points, 6, 6))
    middles = np.empty((6, _STRETCH), np.float32)
    steps = np.empty((6, _STRETCH), np.float32)
    lengths = np.empty(_STRETCH, np.float32)
    firsts = range(0, frames, _STRETCH)
    means = np.empty((len(firsts), 6))
    extents = np.empty(len(firsts))
    for p in range(points):
        for k, first in enumerate(firsts):
            count = _take_stretch(tensor[p], first, middles, steps)
            extents[k] = _measure(steps, count, lengths)
            for c in range(6):
                means[k, c] = tensor[p, c, first] + _centre(middles[c], lengths, count, extents[k])
            _add_moments(middles, steps, lengths, count, covariances[p])
        _join_stretches(means, extents, covariances[p])
    return covariances


@helper
def _take_stretch(path: Floats, first: int, middles: Floats, steps: Floats) -> int:
    """Fill in the steps from the frame `first` on, and their middles as seen from it. Gives how many there are.

    Steps of no length fill up the last lanes.
    """
    frames = path.shape[1]
    count = min(frames - first, _STRETCH)
    filled = count + -count % WIDTH
    for c in range(6):
        values = path[c, first : first + count]
        origin = values[0]
        for t in range(count - 1):
            steps[c, t] = values[t + 1] - values[t]
        steps[c, count - 1] = path[c, (first + count) % frames] - values[count - 1]
        for t in range(count):
            middles[c, t] = values[t] - origin + np.float32(0.5) * steps[c, t]
        for t in range(count, filled):
            steps[c, t] = middles[c, t] = 0
    return filled


@helper
def _measure(steps: Floats, count: int, lengths: Floats) -> float:
    """Fill in the length of each step, and give their sum. A tensor holds each shear component twice."""
    total = spread(0.0)
    for t in range(0, count, WIDTH):
        squared = spread(0.0)
        for c in range(6):
            step = load(steps, (c, t))
            squared = squared + (1 if c < 3 else 2) * step * step
        length = sqrt(squared)
        store(lengths, (t,), length)
        total = total + length
    return float(lane_sum(total))


@helper
def _centre(middles: Floats, lengths: Floats, count: int, extent: float) -> float:
    """Measure one component of the middles from its mean over the stretch, and give that mean."""
    total = spread(0.0)
    for t in range(0, count, WIDTH):
        total = total + load(lengths, (t,)) * load(middles, (t,))
    mean = lane_sum(total) / extent if extent else 0.0
    for t in range(0, count, WIDTH):
        store(middles, (t,), load(middles, (t,)) - mean)
    return float(mean)


@helper
def _add_moments(middles: Floats, steps: Floats, lengths: Floats, count: int, moments: Floats) -> None:
    """A step d with the middle m adds its length times m m + d d / 12. Only the lower triangle is filled."""
    for i in range(6):
        for j in range(i + 1):
            total = spread(0.0)
            for t in range(0, count, WIDTH):
                own = load(steps, (i, t)) * load(steps, (j, t)) * (1 / 12)
                total = total + load(lengths, (t,)) * (load(middles, (i, t)) * load(middles, (j, t)) + own)
            moments[i, j] += lane_sum(total)


@helper
def _join_stretches(means: Floats, extents: Floats, moments: Floats) -> None:
    """Turn the moments about the stretches' own means into the whole covariance, by the theorem of parallel axes."""
    whole = extents.sum()
    if not whole:
        return
    for i in range(6):
        mean = 0.0
        for k in range(len(means)):
            mean += extents[k] / whole * means[k, i]
        for k in range(len(means)):
            means[k, i] -= mean
        for j in range(i + 1):
            for k in range(len(means)):
                moments[i, j] += extents[k] * means[k, i] * means[k, j]
            moments[i, j] = moments[j, i] = moments[i, j] / whole
