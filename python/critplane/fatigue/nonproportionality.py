"""How far a load path is from proportional: 0 for a straight line, 1 for a circle."""

import numpy as np
import shapely

from critplane.fatigue.chunk import Chunk
from critplane.histories.tensors import Floats, stress_deviator

# A path thinner than this, for its length, is a line: its area would be made of rounding.
_THIN = 1e-5


def yang_sun(chunk: Chunk) -> Floats:
    """Phi = the area inside the stress path's outer boundary, over that of its smallest enclosing circle.

    Yang and Sun (2022), Eq. 24, on the best plane of the deviatoric path. Lobes add up.
    """
    path = on_best_plane(stress_deviator(chunk.stress))
    extent = np.ptp(path, axis=1)
    wide = extent[:, 1] > _THIN * extent[:, 0]
    phi = np.zeros(len(chunk))
    if wide.any():
        outline = shapely.linearrings(path[wide] / extent[wide, :1, None])
        phi[wide] = _enclosed_area(outline) / (np.pi * shapely.minimum_bounding_radius(outline) ** 2)
    return phi


def on_best_plane(path: Floats) -> Floats:
    """Closed paths (points, frames, 5) on their two leading principal axes, weighted by arc length."""
    path = path - path[:, :1]
    step = np.roll(path, -1, axis=1) - path
    length = np.sqrt(np.einsum("ptc,ptc->pt", step, step))
    weight = (length / np.maximum(length.sum(axis=1, keepdims=True), np.finfo(float).tiny))[..., None]
    middle = path + step / 2
    middle -= weight.transpose(0, 2, 1) @ middle
    # Exact for straight segments, so that frames added along them change nothing.
    inertia = middle.transpose(0, 2, 1) @ (weight * middle) + step.transpose(0, 2, 1) @ (weight * step) / 12
    return np.asarray(path @ np.ascontiguousarray(np.linalg.eigh(inertia)[1][..., :-3:-1]))


def _enclosed_area(outline: np.ndarray) -> Floats:
    area: Floats = shapely.area(shapely.polygons(outline))
    # A path that crosses itself cuts the plane into faces, and the bounded ones fill its outer boundary.
    crossing = ~shapely.is_simple(outline)
    if crossing.any():
        edges = shapely.union_all(outline[crossing, None], axis=1)
        area[crossing] = shapely.area(shapely.polygonize(edges[:, None]))
    return area
