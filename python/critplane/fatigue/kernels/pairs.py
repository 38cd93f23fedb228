"""Screen all pairs of frames for those whose strain difference is largest, eight pairs at a time."""

import math
from typing import Any

import numpy as np

from critplane.fatigue.kernels import helper, kernel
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
    store,
)
from critplane.histories.tensors import Floats, Integers

# How a difference is measured: half its largest shear, its largest normal strain, sqrt(J2), or its plain length.
SHEAR, NORMAL, MISES, EUCLID = 0, 1, 2, 3

# Single precision is good to 2e-4 where two principal values meet, and ties lie within 1e-4.
_MARGIN = 1 - 1e-3
_SAME_FRAME = 1e-6
# With more frames than this, thinning them first pays.
_MANY_FRAMES = 200

Difference = tuple[Lanes, Lanes, Lanes, Lanes, Lanes, Lanes]


@kernel
def longest_chords(path: Floats) -> Integers:
    """The two frames (points, 2) that lie farthest apart on each path (points, frames, 6)."""
    ends, space, pairs = np.zeros((len(path), 2), np.int64), workspace(path.shape[1]), [(0, 0)]
    for p in range(len(path)):
        largest_pairs(path, p, EUCLID, space, pairs)
        if pairs:
            ends[p, 0], ends[p, 1] = pairs[0]
    return ends


@helper
def workspace(frames: int) -> tuple[Floats, Integers, Floats]:
    return (
        np.empty((6, frames + WIDTH + 1), np.float32),
        np.empty(frames, np.int64),
        np.empty(frames + WIDTH, np.float32),
    )


@helper
def largest_pairs(
    strain: Floats, p: int, measure: int, space: tuple[Floats, Integers, Floats], pairs: list[tuple[int, int]]
) -> None:
    """Fill `pairs` with the frames of point p that may tie for the largest measure; none if it is 0."""
    parts, frame, row_best = space
    count = _distinct_frames(strain, p, measure, parts, frame)
    for about_mean in (True, False):
        if count > _MANY_FRAMES:
            count = _outer_frames(parts, frame, count, measure, row_best, about_mean)
    best = np.float32(0)
    for i in range(count - 1):
        row = spread(0)
        for j in range(i + 1, count, WIDTH):
            row = maximum(row, _measure(_difference(parts, i, j), measure, best * _MARGIN))
        row_best[i] = largest_lane(row)
        best = max(best, row_best[i])

    pairs.clear()
    floor = best * (1 - 1e-6 if measure >= MISES else _MARGIN)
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
    zz, xy = strain[p, t, 2] - strain[p, 0, 2], strain[p, t, 3] - strain[p, 0, 3]
    xz, yz = strain[p, t, 4] - strain[p, 0, 4], strain[p, t, 5] - strain[p, 0, 5]
    if measure == EUCLID:
        return xx, yy, xy, xz, yz, zz
    mean = (xx + yy + zz) * (1 / 3)
    return xx - mean, yy - mean, xy / 2, xz / 2, yz / 2, mean * (measure == NORMAL)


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
    _pad(parts, count)
    return count


@helper
def _pad(parts: Floats, count: int) -> None:
    for c in range(6):
        for t in range(count, count + WIDTH):
            parts[c, t] = parts[c, count - 1]


@helper
def _outer_frames(parts: Floats, frame: Integers, count: int, measure: int, distance: Floats, about_mean: bool) -> int:
    """Keep the frames that can end a longest chord, each once, so that a long history costs linear time.

    Two hops give a long chord. Every measure is a norm, so a longer one has both ends far from any centre.
    The mean suits a cloud of frames, and the middle of the chord a loop.
    """
    origin, previous, middle, chord, reach = 0, 0, count + WIDTH, 0.0, 0.0
    for hop in range(3):
        for j in range(0, count, WIDTH):
            store(distance, (j,), _measure(_difference(parts, origin, j), measure, np.float32(-1)))
        farthest = 0
        for j in range(count):
            farthest = j if distance[j] > distance[farthest] else farthest
        previous, origin, chord, reach = origin, farthest, reach, distance[farthest]
        if hop == 1:
            for c in range(6):
                total = 0.0
                for j in range(count):
                    total += parts[c, j]
                parts[c, middle] = total / count if about_mean else (parts[c, previous] + parts[c, origin]) / 2
            origin = middle
    kept, seen = 0, np.zeros(2 * count + 1, np.int64)
    for j in range(count):
        if distance[j] >= chord * _MARGIN**2 - reach:
            key = 0
            for c in range(6):
                key = key * 1000003 + int(parts[c, j] * 1e5)
            key = key * 2 + 1
            slot = key % len(seen)
            while seen[slot] != 0 and seen[slot] != key:
                slot = (slot + 1) % len(seen)
            if seen[slot] == 0:
                seen[slot], frame[kept] = key, frame[j]
                for c in range(6):
                    parts[c, kept] = parts[c, j]
                kept += 1
    _pad(parts, kept)
    return kept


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
    if measure == EUCLID:
        return sqrt(xx * xx + yy * yy + xy * xy + xz * xz + yz * yz + mean * mean)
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
