"""How much damage the key frames leave out, and whether that is the same in every direction of load.

Key frames hold a load's largest cycles. Of a slow channel that is all its damage, but of a vibration a small share.
Where a load has both, the key frames point to the slow channel's plane, though the vibration may damage another more.
"""

from collections.abc import Callable
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from critplane.fatigue.kernels.counting.rainflow import Spans, count
from critplane.tensors import Floats

# About the cycles of one direction that the funnel's first stages see.
_KEY_CYCLES = 24
# Damage is taken to grow with this power of the range.
_SLOPE = 6
# A share of a signal's range, under which a change is no reversal.
_NOISE = 1e-5
# A direction with less than this share of the largest range does no damage that matters.
_MINOR = 0.1


def shortfalls(
    path: Floats, directions: Floats, weakness: Callable[[Spans], Floats] | None = None
) -> tuple[float, float]:
    """The least and the greatest factor by which all cycles do more damage than the largest, among the directions.

    `path` is (dimensions, frames), and `directions` is (directions, dimensions). `weakness` scales each range.
    """
    signals = np.ascontiguousarray(directions.astype(np.float32) @ path.astype(np.float32))
    ranges = np.ptp(signals, axis=1).astype(float)
    matters = ranges > _MINOR * ranges.max()
    if not matters.any():
        return 1.0, 1.0
    spans = count(signals[matters], _NOISE * ranges[matters], _NOISE, True, weakness is not None)
    sizes = spans.range if weakness is None else spans.range * weakness(spans)
    factors = [_shortfall(sizes[first:last]) for first, last in pairwise(spans.first)]
    return min(factors), max(factors)


def _shortfall(ranges: Floats) -> float:
    if len(ranges) <= _KEY_CYCLES:
        return 1.0
    damage = (ranges / ranges.max()).astype(float) ** _SLOPE
    return float(damage.sum() / np.partition(damage, -_KEY_CYCLES)[-_KEY_CYCLES:].sum())


def is_uneven(least: Floats, greatest: Floats) -> NDArray[np.bool_]:
    """Do the factors differ by more than they do among channels of one kind? Those differ more in a longer record."""
    return np.asarray(greatest > least * np.minimum(1.6 + 0.15 * least, 2.5))
