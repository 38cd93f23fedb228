"""The bookkeeping of a plane search. Python scores the planes; these kernels say where to look next."""

import math

import numpy as np

from critplane.fatigue.kernels import helper, kernel
from critplane.fatigue.kernels.geometry import Vector, blend, cross, dot, plane_axes, unit
from critplane.fatigue.kernels.lanes import WIDTH, largest_lane, load, maximum, minimum, sqrt, store
from critplane.tensors import Floats, Integers

# A climber is one row of numbers: the plane it stands on, its ring's radius, and the best it has seen.
CENTRE, RADIUS, BEST_NORMAL, BEST_SCORE = 0, 3, 4, 7

_RING = WIDTH - 1
_COS, _SIN = np.cos(2 * np.pi * np.arange(_RING) / _RING), np.sin(2 * np.pi * np.arange(_RING) / _RING)
_RING_LANES = np.array([[*_COS, 0], [*_SIN, 0]], np.float32)


@kernel
def seed_planes(
    scores: Floats, neighbours: Integers, most: int, peak_within: float, shoulder_within: float
) -> tuple[Integers, Integers, Floats]:
    """From scores (points, planes) on the grid: the point and the plane of each seed, and each point's spread.

    The scores are in single precision, and the planes a multiple of eight. A peak of the grid is a seed if it lies
    under the best by no more than the share `peak_within` of the spread; any other plane, by `shoulder_within`.
    """
    points, planes = scores.shape
    point, plane, spreads = np.empty(points * most, np.int64), np.empty(points * most, np.int64), np.empty(points)
    seeds, merit, count = np.empty(planes, np.int64), np.zeros(planes), 0
    for p in range(points):
        low, high = _extremes(scores, p)
        spreads[p], found, seeds[0] = high - low, 0, 0
        for k in range(planes):
            seeds[np.uint64(found)] = k
            found += scores[p, k] >= high - peak_within * spreads[p]
        high_ones, found = found, 0
        for s in range(high_ones):
            k, is_peak = seeds[s], True
            for other in range(neighbours.shape[1]):
                is_peak &= scores[p, k] >= scores[p, np.uint64(neighbours[k, other])]
            # The shoulders of one peak must not crowd out another peak.
            seeds[found], merit[found] = k, scores[p, k] + is_peak * 0.1 * spreads[p]
            found += is_peak | (scores[p, k] >= high - shoulder_within * spreads[p])
        for _ in range(min(found, most) if spreads[p] > 0 else 1):
            top = 0
            for s in range(found):
                top = s if merit[s] > merit[top] else top
            point[count], plane[count], merit[top] = p, seeds[top], -np.inf
            count += 1
    return point[:count], plane[:count], spreads


@helper
def _extremes(scores: Floats, p: int) -> tuple[float, float]:
    low = high = load(scores, (p, 0))
    for k in range(0, scores.shape[1], WIDTH):
        low, high = minimum(low, load(scores, (p, k))), maximum(high, load(scores, (p, k)))
    return -largest_lane(0 - low), largest_lane(high)


def climbers_at(normals: Floats, scores: Floats, radius: float) -> Floats:
    """Climbers that start from planes (climbers, 3), on which they have the given scores."""
    return np.column_stack([normals, np.full(len(normals), radius), normals, scores])


@kernel
def rings(climbers: Floats, active: Integers) -> Floats:
    """For each active climber: seven planes round it, and its own."""
    normals = np.empty((len(active), 3, WIDTH), np.float32)
    cos, sin = load(_RING_LANES, (0, 0)), load(_RING_LANES, (1, 0))
    for g in range(len(active)):
        centre, radius = _vector(climbers, active[g], CENTRE), climbers[active[g], RADIUS]
        u, v = plane_axes(centre)
        shrink = 1 / sqrt(1 + (cos * cos + sin * sin) * (radius * radius))
        for axis in range(3):
            store(normals, (g, axis, 0), (centre[axis] + (cos * u[axis] + sin * v[axis]) * radius) * shrink)
    return normals


@kernel
def climb(
    climbers: Floats,
    point: Integers,
    active: Integers,
    normals: Floats,
    scores: Floats,
    spread: Floats,
    goal: tuple[float, float],
    first_radius: float,
    same_way: float,
) -> Integers:
    """Move each climber by the scores on its ring, and return those that go on.

    `goal` is the radius at which a climber stops, and the share of its score that is not worth another ring.
    Climbers that are the share `same_way` of a radius apart are on their way to the same peak.
    """
    last_radius, small_gain = goal
    for g in range(len(active)):
        c = active[g]
        fell_short = scores[g, _RING] < climbers[c, BEST_SCORE] - 1e-3 * spread[point[c]]
        if not _keep_best(climbers, c, normals, scores, g) and fell_short:
            # The last step was misled, as by a crease between two peaks.
            n, radius = unit(_vector(climbers, c, BEST_NORMAL)), climbers[c, RADIUS] / 2
        else:
            n, radius, gain = _step(_vector(climbers, c, CENTRE), climbers[c, RADIUS], scores, g, spread[point[c]])
            size = min(spread[point[c]], abs(climbers[c, BEST_SCORE]))
            if gain < small_gain * size and climbers[c, RADIUS] < first_radius / 2:
                _set_vector(climbers, c, BEST_NORMAL, n)
                radius = 0.0
        _set_vector(climbers, c, CENTRE, n)
        climbers[c, RADIUS] = radius

    going, count = np.empty(len(active), np.int64), 0
    for c in active:
        if climbers[c, RADIUS] > last_radius and _has_a_chance(climbers, point, c, spread[point[c]], same_way):
            going[count] = c
            count += 1
    return going[:count]


@helper
def _vector(climbers: Floats, c: int, column: int) -> Vector:
    return climbers[c, column], climbers[c, column + 1], climbers[c, column + 2]


@helper
def _set_vector(climbers: Floats, c: int, column: int, n: Vector) -> None:
    climbers[c, column], climbers[c, column + 1], climbers[c, column + 2] = n


@helper
def _keep_best(climbers: Floats, c: int, normals: Floats, scores: Floats, g: int) -> bool:
    """True if the ring has a plane that is better than any before."""
    top, best = -1, climbers[c, BEST_SCORE]
    for k in range(WIDTH):
        top, best = (k, scores[g, k]) if scores[g, k] > best else (top, best)
    if top >= 0:
        climbers[c, BEST_SCORE] = best
        _set_vector(climbers, c, BEST_NORMAL, (normals[g, 0, top], normals[g, 1, top], normals[g, 2, top]))
    return top >= 0


@helper
def _has_a_chance(climbers: Floats, point: Integers, c: int, spread: float, same_way: float) -> bool:
    """Not if another climber of the point is out of reach; and one that follows a better one is struck off."""
    first, own, radius = c, climbers[c, BEST_SCORE], climbers[c, RADIUS]
    while first > 0 and point[first - 1] == point[c]:
        first -= 1
    for other in range(first, len(point)):
        if point[other] != point[c]:
            break
        if climbers[other, BEST_SCORE] > own + (0.01 + 0.6 * radius) * spread:
            return False
        if other != c and climbers[other, BEST_SCORE] >= own:
            apart = cross(_vector(climbers, c, CENTRE), _vector(climbers, other, CENTRE))
            if dot(apart, apart) < (same_way * radius) ** 2:
                climbers[c, BEST_SCORE] = -np.inf
                return False
    return True


@helper
def _step(centre: Vector, radius: float, scores: Floats, g: int, spread: float) -> tuple[Vector, float, float]:
    """The top of the quadratic through the ring, the next radius, and what may still be gained.

    In units of the radius, the score on the ring is
    centre + slope . (cos a, sin a) + bend + twist . (cos 2a, sin 2a) + ripple . (cos 3a, sin 3a).
    The quadratic has no ripple, so that measures how far it can be trusted.
    """
    bend = slope_u = slope_v = twist_c = twist_s = ripple_c = ripple_s = 0.0
    for k in range(_RING):
        rise = (scores[g, k] - scores[g, _RING]) * (2 / _RING)
        bend += rise / 2
        slope_u, slope_v = slope_u + rise * _COS[k], slope_v + rise * _SIN[k]
        twist_c, twist_s = twist_c + rise * _COS[2 * k % _RING], twist_s + rise * _SIN[2 * k % _RING]
        ripple_c, ripple_s = ripple_c + rise * _COS[3 * k % _RING], ripple_s + rise * _SIN[3 * k % _RING]
    twist = math.sqrt(twist_c * twist_c + twist_s * twist_s)
    cos = math.sqrt(max(0.5 + 0.5 * twist_c / twist, 0.0)) if twist > 0 else 1.0
    sin = math.copysign(math.sqrt(max(1 - cos * cos, 0.0)), twist_s)
    along, gain_along = _stride(cos * slope_u + sin * slope_v, bend + twist, 1e-7 * spread)
    across, gain_across = _stride(cos * slope_v - sin * slope_u, bend - twist, 1e-7 * spread)
    u, v = plane_axes(centre)
    moved = unit(blend(1.0, centre, radius, blend(cos * along - sin * across, u, sin * along + cos * across, v)))
    stride = math.sqrt(along * along + across * across)
    gain = gain_along + gain_across + math.sqrt(ripple_c * ripple_c + ripple_s * ripple_s)
    return moved, radius * min(max(0.6 * stride, 0.35), 0.9), gain if stride < 1 else np.inf


@helper
def _stride(slope: float, bend: float, negligible: float) -> tuple[float, float]:
    """The x that makes slope x + bend x^2 largest, within one and a half radii; and that value."""
    if abs(slope) + max(bend, 0.0) <= negligible:
        return 0.0, 0.0
    x = math.copysign(1.5, slope) if abs(slope) >= -3 * bend else -slope / (2 * bend)
    return x, (slope + bend * x) * x
