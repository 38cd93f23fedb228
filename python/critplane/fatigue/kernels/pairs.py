"""Screen all pairs of frames for those whose strain difference is largest, eight pairs at a time."""

import math
from typing import Any

import numpy as np

from critplane.fatigue.kernels import helper
from critplane.fatigue.kernels.lanes import (
    WIDTH,
    Lanes,
    absolute,
    lanes_above,
    largest_lane,
    load,
    maximum,
    minimum,
    spread,
    sqrt,
)
from critplane.histories.tensors import Floats, Integers

# How a difference is measured: half its largest shear, its largest normal strain, or sqrt(J2).
SHEAR, NORMAL, MISES = 0, 1, 2

# Single precision is good to 2e-4 where two principal values meet, and ties lie within 1e-4.
_MARGIN = 1 - 1e-3
_SAME_FRAME = 1e-6

Difference = tuple[Lanes, Lanes, Lanes, Lanes, Lanes, Lanes]


@helper
def workspace(frames: int) -> tuple[Floats, Integers, Floats]:
    return np.empty((6, frames + WIDTH), np.float32), np.empty(frames, np.int64), np.empty(frames, np.float32)


@helper
def largest_pairs(
    strain: Floats, p: int, measure: int, space: tuple[Floats, Integers, Floats], pairs: list[tuple[int, int]]
) -> None:
    """Fill `pairs` with the frames of point p that may tie for the largest measure; none if it is 0."""
    parts, frame, row_best = space
    count = _distinct_frames(strain, p, measure, parts, frame)
    best = np.float32(0)
    for i in range(count - 1):
        row = spread(0)
        for j in range(i + 1, count, WIDTH):
            row = maximum(row, _measure(_difference(parts, i, j), measure, best * _MARGIN))
        row_best[i] = largest_lane(row)
        best = max(best, row_best[i])

    pairs.clear()
    floor = best * (1 - 1e-6 if measure == MISES else _MARGIN)
    for i in range(count - 1):
        if row_best[i] > floor:
            for j in range(i + 1, count, WIDTH):
                chosen = lanes_above(_measure(_difference(parts, i, j), measure, floor), floor)
                for lane in range(min(WIDTH, count - j) if chosen else 0):
                    if chosen >> lane & 1:
                        pairs.append((frame[i], frame[j + lane]))


@helper
def _split(strain: Floats, p: int, t: int, measure: int) -> tuple[float, float, float, float, float, float]:
    """Frame t from frame 0: the deviator's 11, 22, 12, 13, 23, and the mean where it counts."""
    xx, yy = strain[p, t, 0] - strain[p, 0, 0], strain[p, t, 1] - strain[p, 0, 1]
    mean = (xx + yy + strain[p, t, 2] - strain[p, 0, 2]) * (1 / 3)
    xy, xz = (strain[p, t, 3] - strain[p, 0, 3]) / 2, (strain[p, t, 4] - strain[p, 0, 4]) / 2
    return xx - mean, yy - mean, xy, xz, (strain[p, t, 5] - strain[p, 0, 5]) / 2, mean * (measure == NORMAL)


@helper
def _size(v: tuple[float, float, float, float, float, float]) -> float:
    return abs(v[0]) + abs(v[1]) + abs(v[2]) + abs(v[3]) + abs(v[4]) + abs(v[5])


@helper
def _distinct_frames(strain: Floats, p: int, measure: int, parts: Floats, frame: Integers) -> int:
    """Write the frames to `parts`, scaled to about 1, without those of a dwell."""
    size = 0.0
    for t in range(strain.shape[1]):
        size = max(size, _size(_split(strain, p, t, measure)))
    if not size > 1e-30:
        return 0
    count, scale, last = 0, 1 / size, (math.inf, 0.0, 0.0, 0.0, 0.0, 0.0)
    for t in range(strain.shape[1]):
        v = _split(strain, p, t, measure)
        step = (v[0] - last[0], v[1] - last[1], v[2] - last[2], v[3] - last[3], v[4] - last[4], v[5] - last[5])
        if _size(step) > _SAME_FRAME * size:
            parts[0, count], parts[1, count], parts[2, count] = v[0] * scale, v[1] * scale, v[2] * scale
            parts[3, count], parts[4, count], parts[5, count] = v[3] * scale, v[4] * scale, v[5] * scale
            frame[count], last = t, v
            count += 1
    for c in range(6):
        for t in range(count, count + WIDTH):
            parts[c, t] = parts[c, count - 1]
    return count


@helper
def _difference(parts: Floats, i: int, j: int) -> Difference:
    return (
        load(parts, (0, j)) - parts[0, i],
        load(parts, (1, j)) - parts[1, i],
        load(parts, (2, j)) - parts[2, i],
        load(parts, (3, j)) - parts[3, i],
        load(parts, (4, j)) - parts[4, i],
        load(parts, (5, j)) - parts[5, i],
    )


@helper
def _measure(difference: Difference, measure: int, floor: Any) -> Lanes:
    """From the invariants, or 0 if a bound shows that no lane reaches `floor`.

    The principal values are mean + 2 sqrt(J2 / 3) cos(theta + 2 pi k / 3), where
    cos(3 theta) = r = J3 / (2 (J2 / 3)^1.5).
    """
    xx, yy, xy, xz, yz, mean = difference
    j2 = xx * xx + xx * yy + yy * yy + xy * xy + xz * xz + yz * yz
    root = sqrt(j2)
    if measure == MISES:
        return root
    reach = root * (2 / math.sqrt(3))
    if not lanes_above(root if measure == SHEAR else absolute(mean) + reach, floor):
        return spread(0)
    zz = 0 - xx - yy
    j3 = xx * (yy * zz - yz * yz) - xy * (xy * zz - 2 * xz * yz) - yy * xz * xz
    r = maximum(minimum(j3 * (1.5 * math.sqrt(3)) / maximum(j2 * root, 1e-30), 1), -1)
    if measure == SHEAR:
        # Half the gap between the outer values is sqrt(J2) cos(asin(r) / 3).
        return root * _cos_third_of_acos(sqrt(maximum(1 - r * r, 0)))
    # cos(theta) = 2 cos(theta / 2)^2 - 1, which keeps the polynomial's argument between 0 and 1.
    up, down = _cos_third_of_acos(sqrt(0.5 + 0.5 * r)), _cos_third_of_acos(sqrt(0.5 - 0.5 * r))
    return maximum(mean + reach * (2 * up * up - 1), reach * (2 * down * down - 1) - mean)


@helper
def _cos_third_of_acos(w: Lanes) -> Lanes:
    """cos(acos(w) / 3) for w from 0 to 1: a Chebyshev interpolant, good to 2e-5."""
    return 0.8660304 + w * (0.1664117 + w * (-0.0459219 + w * (0.0175122 - w * 0.0040354)))
