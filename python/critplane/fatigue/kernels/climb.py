"""The bookkeeping of a plane search. Python scores the planes; these kernels say where to look next."""

import math

import numpy as np

from critplane.fatigue.kernels import helper, kernel
from critplane.fatigue.kernels.geometry import Vector, blend, plane_axes, unit
from critplane.fatigue.kernels.lanes import WIDTH
from critplane.histories.tensors import Floats, Integers

# A climber is one row of numbers: the plane it stands on, its ring's radius, and the best it has seen.
CENTRE, RADIUS, BEST_NORMAL, BEST_SCORE, _COLUMNS = 0, 3, 4, 7, 8

_RING = WIDTH - 1
_COS, _SIN = np.cos(2 * np.pi * np.arange(_RING) / _RING), np.sin(2 * np.pi * np.arange(_RING) / _RING)
_FIRST_RADIUS = 0.11
# In shares of a point's spread of scores: how far below the best a plane of the grid may lie and
# still be climbed from, first if it is a peak of the grid, then if it is not.
_PEAK_WITHIN, _SHOULDER_WITHIN = 0.2, 0.02


@kernel
def seed_climbers(scores: Floats, grid: Floats, neighbours: Integers, most: int) -> tuple[Integers, Floats, Floats]:
    """From scores (points, planes) on the grid: each climber's point and row, and each point's spread."""
    points, planes = scores.shape
    point, climbers = np.empty(points * most, np.int64), np.empty((points * most, _COLUMNS))
    spread, seeds, merit, count = np.empty(points), np.empty(planes, np.int64), np.zeros(planes), 0
    for p in range(points):
        low, high = scores[p, 0], scores[p, 0]
        for k in range(planes):
            low, high = min(low, scores[p, k]), max(high, scores[p, k])
        spread[p] = high - low
        found, seeds[0] = 0, 0
        for k in range(planes):
            if scores[p, k] >= high - _PEAK_WITHIN * spread[p]:
                is_peak = True
                for other in neighbours[k]:
                    is_peak &= scores[p, k] >= scores[p, other]
                if is_peak or scores[p, k] >= high - _SHOULDER_WITHIN * spread[p]:
                    # The shoulders of one peak must not crowd out another peak.
                    seeds[found], merit[k] = k, scores[p, k] + is_peak * 0.1 * spread[p]
                    found += 1
        for _ in range(min(found, most) if spread[p] > 0 else 1):
            top = 0
            for s in range(found):
                top = s if merit[seeds[s]] > merit[seeds[top]] else top
            k, found = seeds[top], max(found - 1, 0)
            seeds[top] = seeds[found]
            point[count] = p
            for c in range(3):
                climbers[count, CENTRE + c] = climbers[count, BEST_NORMAL + c] = grid[k, c]
            climbers[count, RADIUS], climbers[count, BEST_SCORE] = _FIRST_RADIUS, scores[p, k]
            count += 1
    return point[:count], climbers[:count], spread


def climbers_at(normals: Floats) -> Floats:
    """Climbers that start from given planes (climbers, 3)."""
    return np.column_stack([normals, np.full(len(normals), _FIRST_RADIUS), normals, np.full(len(normals), -np.inf)])


@kernel
def rings(climbers: Floats, active: Integers) -> Floats:
    """For each active climber: seven planes round it, and its own."""
    normals = np.empty((len(active), 3, WIDTH), np.float32)
    for g in range(len(active)):
        centre, radius = _centre(climbers, active[g]), climbers[active[g], RADIUS]
        u, v = plane_axes(centre)
        shrink = 1 / math.sqrt(1 + radius * radius)
        for k in range(_RING):
            n = blend(shrink, centre, shrink * radius, blend(_COS[k], u, _SIN[k], v))
            normals[g, 0, k], normals[g, 1, k], normals[g, 2, k] = n
        normals[g, 0, _RING], normals[g, 1, _RING], normals[g, 2, _RING] = centre
    return normals


@kernel
def climb(
    climbers: Floats, point: Integers, active: Integers, normals: Floats, scores: Floats, spread: Floats, last: float
) -> Integers:
    """Move each climber by the scores on its ring. Returns those whose radius is still above `last`."""
    leader = np.full(len(spread), -np.inf)
    for g in range(len(active)):
        c = active[g]
        fell_short = scores[g, _RING] < climbers[c, BEST_SCORE] - 1e-3 * spread[point[c]]
        top = -1
        for k in range(WIDTH):
            if scores[g, k] > climbers[c, BEST_SCORE]:
                climbers[c, BEST_SCORE], top = scores[g, k], k
        if top >= 0:
            for axis in range(3):
                climbers[c, BEST_NORMAL + axis] = normals[g, axis, top]
        if fell_short and top < 0:
            # The last step was misled, as by a crease between two peaks.
            n = unit((climbers[c, BEST_NORMAL], climbers[c, BEST_NORMAL + 1], climbers[c, BEST_NORMAL + 2]))
            radius = climbers[c, RADIUS] / 2
        else:
            n, radius = _step(_centre(climbers, c), climbers[c, RADIUS], scores, g, 1e-5 * spread[point[c]])
        climbers[c, CENTRE], climbers[c, CENTRE + 1], climbers[c, CENTRE + 2] = n
        climbers[c, RADIUS] = radius
    for c in range(len(point)):
        leader[point[c]] = max(leader[point[c]], climbers[c, BEST_SCORE])

    going, count = np.empty(len(active), np.int64), 0
    for c in active:
        hope = (0.01 + 0.6 * climbers[c, RADIUS]) * spread[point[c]]
        if climbers[c, RADIUS] > last and climbers[c, BEST_SCORE] + hope > leader[point[c]]:
            going[count] = c
            count += 1
    return going[:count]


@helper
def _centre(climbers: Floats, c: int) -> Vector:
    return climbers[c, CENTRE], climbers[c, CENTRE + 1], climbers[c, CENTRE + 2]


@helper
def _step(centre: Vector, radius: float, scores: Floats, g: int, negligible: float) -> tuple[Vector, float]:
    """Go to the top of the quadratic through the ring, and close the ring in if that was near.

    In units of the radius, the score on the ring is
    centre + slope . (cos, sin) + bend + twist . (cos 2a, sin 2a).
    """
    bend = slope_u = slope_v = twist_c = twist_s = 0.0
    for k in range(_RING):
        rise = (scores[g, k] - scores[g, _RING]) * (2 / _RING)
        bend += rise / 2
        slope_u, slope_v = slope_u + rise * _COS[k], slope_v + rise * _SIN[k]
        twist_c, twist_s = twist_c + rise * _COS[2 * k % _RING], twist_s + rise * _SIN[2 * k % _RING]
    twist = math.sqrt(twist_c * twist_c + twist_s * twist_s)
    cos = math.sqrt(max(0.5 + 0.5 * twist_c / twist, 0.0)) if twist > 0 else 1.0
    sin = math.copysign(math.sqrt(max(1 - cos * cos, 0.0)), twist_s)
    along = _stride(cos * slope_u + sin * slope_v, bend + twist, negligible)
    across = _stride(cos * slope_v - sin * slope_u, bend - twist, negligible)
    u, v = plane_axes(centre)
    moved = unit(blend(1.0, centre, radius, blend(cos * along - sin * across, u, sin * along + cos * across, v)))
    return moved, radius * min(max(0.6 * math.sqrt(along * along + across * across), 0.35), 0.9)


@helper
def _stride(slope: float, bend: float, negligible: float) -> float:
    """The x that makes slope x + bend x^2 largest, within one and a half radii."""
    if abs(slope) + max(bend, 0.0) <= negligible * 0.01:
        return 0.0
    return math.copysign(1.5, slope) if abs(slope) >= -3 * bend else -slope / (2 * bend)
