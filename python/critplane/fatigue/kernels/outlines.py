"""The areas inside closed paths in a plane."""

import numpy as np
from numpy.typing import NDArray

from critplane.fatigue.kernels import kernel
from critplane.histories.tensors import Floats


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
def draw_path(path: Floats, size: int) -> NDArray[np.bool_]:
    """The cells of a square grid that a closed path (frames, 2), in cells, runs through."""
    cells = np.zeros((size, size), np.bool_)
    for t in range(len(path)):
        x, y = path[t - 1, 0], path[t - 1, 1]
        steps = int(max(abs(path[t, 0] - x), abs(path[t, 1] - y))) + 1
        dx, dy = (path[t, 0] - x) / steps, (path[t, 1] - y) / steps
        for k in range(steps):
            cells[int(x + k * dx + 0.5), int(y + k * dy + 0.5)] = True
    return cells
