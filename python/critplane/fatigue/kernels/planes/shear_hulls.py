"""The circle and the rectangle round the shear vector's path, on eight planes at a time. Arrays are as in ranges.py."""

import numpy as np

from critplane.fatigue.kernels import helper, kernel
from critplane.fatigue.kernels.lanes import (
    WIDTH,
    Lanes,
    lanes_above,
    maximum,
    minimum,
    spread,
    sqrt,
    store,
    where_positive,
)
from critplane.fatigue.kernels.planes.chords import Place, farthest, place_at, put_place, squared_distance
from critplane.fatigue.kernels.planes.ranges import normals_of, trace_shear
from critplane.tensors import Floats, Integers

_TURNS = np.radians(np.arange(0, 90, 1.5))
_COS, _SIN = np.cos(_TURNS), np.sin(_TURNS)
# A frame counts as inside a circle up to this factor on the squared radius.
_INSIDE = 1 + 4e-5
_MOST_SWAPS = 24
# The old supports that may stand on a circle with a new one: each alone, and each pair.
_KEPT = np.array([(0, 0), (1, 1), (2, 2), (0, 1), (0, 2), (1, 2)])


@kernel
def shear_circles(tensor: Floats, point: Integers, normals: Floats) -> Floats:
    """The diameter of the smallest circle round the path of the shear vector (Papadopoulos).

    At most three frames support a circle. Swap in the frame that lies farthest outside, until none does.
    """
    frames = tensor.shape[1]
    diameters, path = np.empty((len(point), WIDTH), np.float32), np.empty((frames, 2, WIDTH), np.float32)
    supports = np.empty((3, 2, WIDTH), np.float32)
    for g in range(len(point)):
        trace_shear(tensor, point[g], normals_of(normals, g), path)
        centre, square = place_at(path, 0), spread(0)
        for k in range(3):
            put_place(supports, k, centre)
        for _ in range(_MOST_SWAPS):
            outermost, reach = farthest(path, frames, centre, 1)
            if not lanes_above(reach, square * _INSIDE):
                break
            # A plane that has settled takes one of its own supports again, and stays as it is.
            centre, square = _swap_in(supports, _either(reach - square * _INSIDE, outermost, place_at(supports, 0)))
        store(diameters, (g, 0), 2 * sqrt(square))
    return diameters


@helper
def _swap_in(supports: Floats, new: Place) -> tuple[Place, Lanes]:
    """The centre and the squared radius of the smallest circle through `new` that holds the supports; renews those."""
    best, least, first, second = new, spread(np.inf), new, new
    for row in range(len(_KEPT)):
        a, b = place_at(supports, _KEPT[row, 0]), place_at(supports, _KEPT[row, 1])
        centre = ((new[0] + a[0]) * 0.5, (new[1] + a[1]) * 0.5) if row < 3 else _circumcentre(new, a, b)
        square = squared_distance(centre, new)
        for k in range(3):
            square = maximum(square, squared_distance(centre, place_at(supports, k)))
        # Three frames on a line give no number, which is no gain.
        gain = least - square
        best, first, second = _either(gain, centre, best), _either(gain, a, first), _either(gain, b, second)
        least = where_positive(gain, square, least)
    put_place(supports, 0, new)
    put_place(supports, 1, first)
    put_place(supports, 2, second)
    return best, least


@helper
def _circumcentre(origin: Place, a: Place, b: Place) -> Place:
    au, av, bu, bv = a[0] - origin[0], a[1] - origin[1], b[0] - origin[0], b[1] - origin[1]
    aa, bb, scale = au * au + av * av, bu * bu + bv * bv, 0.5 / (au * bv - av * bu)
    return origin[0] + (aa * bv - bb * av) * scale, origin[1] + (bb * au - aa * bu) * scale


@helper
def _either(test: Lanes, if_positive: Place, otherwise: Place) -> Place:
    return where_positive(test, if_positive[0], otherwise[0]), where_positive(test, if_positive[1], otherwise[1])


@kernel
def shear_rectangles(tensor: Floats, point: Integers, normals: Floats) -> Floats:
    """The longest diagonal of a rectangle round the path of the shear vector (Araujo, Mamiya)."""
    frames = tensor.shape[1]
    diagonals, path = np.empty((len(point), WIDTH), np.float32), np.empty((frames, 2, WIDTH), np.float32)
    for g in range(len(point)):
        trace_shear(tensor, point[g], normals_of(normals, g), path)
        best = spread(0)
        for k in range(len(_TURNS)):
            left, right, bottom, top = spread(np.inf), spread(-np.inf), spread(np.inf), spread(-np.inf)
            for t in range(frames):
                u, v = place_at(path, t)
                x, y = u * _COS[k] + v * _SIN[k], v * _COS[k] - u * _SIN[k]
                left, right, bottom, top = minimum(left, x), maximum(right, x), minimum(bottom, y), maximum(top, y)
            best = maximum(best, (right - left) * (right - left) + (top - bottom) * (top - bottom))
        store(diagonals, (g, 0), sqrt(best))
    return diagonals
