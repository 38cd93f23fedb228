"""The areas inside closed paths."""

import math

import numpy as np
from numpy.typing import NDArray

from critplane.fatigue.kernels import helper, kernel
from critplane.tensors import Floats, Integers


@kernel
def star_areas(paths: Floats) -> tuple[Floats, NDArray[np.bool_]]:
    """The shoelace area of each path (points, frames, 2), and whether it is sure not to cross itself.

    It is if it goes once round the mean of its frames, always turning the same way.
    """
    points, frames, _ = paths.shape
    areas, is_star = np.zeros(points), np.empty(points, np.bool_)
    for p in range(points):
        centre_x = centre_y = forth = back = 0.0
        for t in range(frames):
            centre_x, centre_y = centre_x + paths[p, t, 0] / frames, centre_y + paths[p, t, 1] / frames
        x, y, crossings = paths[p, -1, 0] - centre_x, paths[p, -1, 1] - centre_y, 0
        for t in range(frames):
            u, v = paths[p, t, 0] - centre_x, paths[p, t, 1] - centre_y
            swept = (x * v - u * y) / 2
            forth, back, crossings = forth + max(swept, 0.0), back + max(-swept, 0.0), crossings + ((y < 0) != (v < 0))
            x, y = u, v
        areas[p], is_star[p] = abs(forth - back), crossings == 2 and min(forth, back) <= 1e-6 * (forth + back)
    return areas, is_star


@kernel
def loop_areas(stress: Floats, strain: Floats) -> Floats:
    """The integral of stress : d strain round each closed path (points, frames, 6), by the trapezoidal rule."""
    areas = np.zeros(len(stress))
    for p in range(len(stress)):
        for t in range(stress.shape[1]):
            work = 0.0
            for c in range(6):
                work += (stress[p, t, c] + stress[p, t - 1, c]) * (strain[p, t, c] - strain[p, t - 1, c])
            areas[p] += work / 2
    return areas


@kernel
def convex_hulls(paths: Floats) -> tuple[Floats, Floats]:
    """The area of each path's hull, and its least second moment of area. Shapely takes five times as long."""
    points, frames, _ = paths.shape
    areas, moments, corners = np.empty(points), np.empty(points), np.empty(2 * frames + 1, np.int64)
    for p in range(points):
        count = _wrap(paths[p], corners)
        area = x_sum = y_sum = xx = yy = xy = 0.0
        for k in range(count - 1):
            x, y = paths[p, corners[k], 0], paths[p, corners[k], 1]
            u, v = paths[p, corners[k + 1], 0], paths[p, corners[k + 1], 1]
            part = (x * v - u * y) / 2
            area, x_sum, y_sum = area + part, x_sum + part * (x + u) / 3, y_sum + part * (y + v) / 3
            xx, yy = xx + part * (x * x + x * u + u * u) / 6, yy + part * (y * y + y * v + v * v) / 6
            xy += part * (x * y + (x * v + u * y) / 2 + u * v) / 6
        xx, yy, xy = xx - x_sum * x_sum / area, yy - y_sum * y_sum / area, xy - x_sum * y_sum / area
        areas[p], moments[p] = area, max((xx + yy) / 2 - math.hypot((xx - yy) / 2, xy), 0.0)
    return areas, moments


@helper
def _wrap(path: Floats, corners: Integers) -> int:
    """Write the hull's frames anticlockwise, and the first again at the end (Andrew's monotone chain).

    It works in whole numbers: with rounding, a path that runs back along itself would get dents.
    """
    grid = (path * (2.0**29 / np.abs(path).max())).astype(np.int64)
    order, count = np.argsort(grid[:, 0] * 2**31 + grid[:, 1]), 0
    for step in (1, -1):
        settled = max(count, 1)
        for t in order[::step]:
            while count > settled and not _turns_left(grid, corners[count - 2], corners[count - 1], t):
                count -= 1
            corners[count] = t
            count += 1
    return count


@helper
def _turns_left(grid: Integers, a: int, b: int, c: int) -> bool:
    x, y = grid[a, 0], grid[a, 1]
    return bool((grid[b, 0] - x) * (grid[c, 1] - y) > (grid[b, 1] - y) * (grid[c, 0] - x))
