"""How far a load path is from proportional: 0 for a straight line, 1 for a circle."""

from collections.abc import Callable

import numpy as np
import shapely

from critplane.errors import chosen
from critplane.fatigue.chunk import Chunk
from critplane.fatigue.kernels.paths.enclosing import ellipse_ratios, smallest_balls
from critplane.fatigue.kernels.paths.filling import cells_within
from critplane.fatigue.kernels.paths.flatten import best_axes, on_plane
from critplane.fatigue.kernels.paths.outlines import convex_hulls, star_areas
from critplane.fatigue.measures.itoh import polar_figure
from critplane.tensors import Floats

# A path thinner than this, for its length, is a line: its area would be made of rounding.
_THIN = 1e-5
_MOST_EXACT_FRAMES, _GRID = 1000, 1024


def non_proportionality(chunk: Chunk, measure: str, exponent: float = 1.0) -> Floats:
    values = chunk.shared(chosen("measure of non-proportionality", measure, MEASURES))
    return values if exponent == 1 else values**exponent


def yang_sun(chunk: Chunk) -> Floats:
    """The area inside the stress path's outer boundary, over that of its smallest enclosing circle.

    Yang and Sun (2022), Eq. 24, on the best plane of the deviatoric path. Lobes add up.
    """
    return _of_wide_paths(chunk.stress_path, lambda path: _enclosed_area(path) / _circle_area(path))


def socie(chunk: Chunk) -> Floats:
    """Minor over major axis of the ellipse of least area round the strain path (Yang and Sun 2022, Eq. 20)."""
    return _of_wide_paths(chunk.strain_path, ellipse_ratios)


def chen(chunk: Chunk) -> Floats:
    """2 A / A_circle - 1 and at least 0, with the area inside the strain path (Yang and Sun 2022, Eq. 21)."""
    share = _of_wide_paths(chunk.strain_path, lambda path: _enclosed_area(path) / _circle_area(path))
    return np.maximum(2 * share - 1, 0)


def borodii(chunk: Chunk) -> Floats:
    """The area of the strain path's convex hull, over the circle's (Yang and Sun 2022, Eq. 22)."""
    return _of_wide_paths(chunk.strain_path, lambda path: convex_hulls(path)[0] / _circle_area(path))


def zww(chunk: Chunk) -> Floats:
    """The second moment of area of that hull about its own long axis, over the circle's (Eq. 23).

    The paper takes a tube's axis, which a part lacks; the long axis is this project's choice.
    """
    return _of_wide_paths(
        chunk.strain_path, lambda path: convex_hulls(path)[1] / (_circle_area(path) ** 2 / (4 * np.pi))
    )


def itoh(chunk: Chunk) -> Floats:
    """fNP along the path in the polar figure (Itoh and Sakane, Eq. 9)."""
    return np.asarray(chunk.shared(polar_figure).along_path.max(axis=0))


def itoh_in_time(chunk: Chunk) -> Floats:
    """fNP as a mean over time (Itoh and Sakane, Eq. 8)."""
    return np.asarray(chunk.shared(polar_figure).in_time.max(axis=0))


MEASURES = {
    "yang-sun": yang_sun,
    "itoh": itoh,
    "itoh-time": itoh_in_time,
    "socie": socie,
    "chen": chen,
    "borodii": borodii,
    "zww": zww,
}


def _of_wide_paths(deviator: Floats, measure: Callable[[Floats], Floats]) -> Floats:
    """`measure` gets the paths on the plane of their two leading principal axes, and scaled to a length of 1."""
    path, extent = on_plane(deviator, best_axes(deviator))
    wide = extent[:, 1] > _THIN * extent[:, 0]
    values = np.zeros(len(path))
    if wide.any():
        values[wide] = measure(path[wide] / extent[wide, :1, None])
    return values


def _circle_area(path: Floats) -> Floats:
    return np.pi * smallest_balls(path)[1] ** 2


def _enclosed_area(path: Floats) -> Floats:
    area, is_simple = star_areas(path)
    for p in np.flatnonzero(~is_simple & (path.shape[1] > _MOST_EXACT_FRAMES)):
        area[p], is_simple[p] = _area_on_a_grid(path[p]), True
    if not is_simple.all():
        # A path that crosses itself cuts the plane into faces, and the bounded ones fill its outer boundary.
        edges = shapely.union_all(shapely.linearrings(path[~is_simple])[:, None], axis=1)
        area[~is_simple] = shapely.area(shapely.polygonize(edges[:, None]))
    return area


def _area_on_a_grid(path: Floats) -> float:
    """A long path has too many crossings to list, so draw it and fill it."""
    extent = np.ptp(path, axis=0)
    cells = cells_within((path - path.min(axis=0)) / extent * (_GRID - 1), _GRID)
    return float(cells * extent.prod() / (_GRID - 1) ** 2)
