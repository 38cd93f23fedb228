"""The longest chord of the shear vector's path, on eight planes at a time. The arrays are as in ranges.py."""

import numpy as np

from critplane.fatigue.kernels import MOST_EXACT_FRAMES, helper, kernel
from critplane.fatigue.kernels.lanes import (
    WIDTH,
    Lanes,
    lanes_above,
    load,
    maximum,
    minimum,
    positive_maximum,
    spread,
    sqrt,
    store,
    where_positive,
)
from critplane.fatigue.kernels.planes.ranges import Triple, normals_of, resolve, shear_weights, trace_shear
from critplane.tensors import Floats, Integers

# A row of `path` has a frame's two coordinates, and then its squared distance from the middle.
_U, _V, _SQUARE = 0, 1, 2
_TILE = 4
# Up to so many frames, it is quicker to compare all pairs than to find those that matter.
_FEW_FRAMES = 20
# The first hops look at one in so many frames.
_STRIDE = 4
# They look again, at all, if a frame's squared distance from their chord's middle passes this share of its square.
_SNUG = 0.32
# A chord is longer than its shadow on the nearest of these directions by 1 - cos(pi / 512) = 2e-5 at most.
_TURNS = np.linspace(0, np.pi / 2, 128, endpoint=False)
_COS = np.cos(_TURNS).astype(np.float32)
_SIN = np.sin(_TURNS).astype(np.float32)

Place = tuple[Lanes, Lanes]


@kernel
def shear_chords(tensor: Floats, point: Integers, normals: Floats) -> Floats:
    """max |tau(t1) - tau(t2)| over all pairs of frames (Tao and others 2023, Eq. 9)."""
    frames = tensor.shape[1]
    chords = np.empty((len(point), WIDTH), np.float32)
    path, chosen = _workspace(frames)
    for g in range(len(point)):
        trace_shear(tensor, point[g], normals_of(normals, g), path)
        store(chords, (g, 0), _longest_chord(path, frames, chosen))
    return chords


@kernel
def chords_and_peaks(tensor: Floats, point: Integers, normals: Floats) -> tuple[Floats, Floats]:
    """The `shear_chords`; and max |tau|, which is found on the way."""
    frames = tensor.shape[1]
    chords = np.empty((len(point), WIDTH), np.float32)
    peaks = np.empty_like(chords)
    path, chosen = _workspace(frames)
    for g in range(len(point)):
        store(peaks, (g, 0), _trace_with_peak(tensor, point[g], normals_of(normals, g), path))
        store(chords, (g, 0), _longest_chord(path, frames, chosen))
    return chords, peaks


@helper
def _workspace(frames: int) -> tuple[Floats, Integers]:
    """Room for the path, and for a list of its frames."""
    return np.empty((frames + _TILE, 3, WIDTH), np.float32), np.empty(frames + 1, np.int64)


@helper
def _trace_with_peak(tensor: Floats, p: int, n: Triple, path: Floats) -> Lanes:
    """Write the path, and return its peak."""
    first, second = shear_weights(n)
    squared_peak = spread(0)
    for t in range(tensor.shape[1]):
        u, v = resolve(tensor, p, t, first), resolve(tensor, p, t, second)
        put_place(path, t, (u, v))
        squared_peak = positive_maximum(squared_peak, u * u + v * v)
    return sqrt(squared_peak)


@helper
def _longest_chord(path: Floats, frames: int, chosen: Integers) -> Lanes:
    """Its length. The path is overwritten.

    Two hops to the farthest frame give a long chord. A longer one needs both ends far from the middle of that one,
    so only such frames are compared in pairs. If they are thousands, the greatest width of their path stands for it.
    """
    if frames <= _FEW_FRAMES:
        return sqrt(_widest_pair(path, frames))
    middle, hop = _long_chord(path, frames, _STRIDE)
    reach = _measure_from(path, frames, middle)
    if lanes_above(reach, _SNUG * hop):
        middle, hop = _long_chord(path, frames, 1)
        reach = _measure_from(path, frames, middle)
    inner = maximum(sqrt(hop) * 1.000001 - sqrt(reach), 0)
    kept = _frames_beyond(path, frames, inner * inner, chosen)
    for k in range(kept):
        u, v = place_at(path, chosen[k])
        put_place(path, k, (u - middle[_U], v - middle[_V]))
    widest = _greatest_width(path, kept) if kept > MOST_EXACT_FRAMES else _widest_pair(path, kept)
    return sqrt(maximum(hop, widest))


@helper
def _long_chord(path: Floats, frames: int, stride: int) -> tuple[Place, Lanes]:
    """Its middle and its squared length, by two hops from the first frame."""
    start, _ = farthest(path, frames, place_at(path, 0), stride)
    end, square = farthest(path, frames, start, stride)
    return ((start[_U] + end[_U]) * 0.5, (start[_V] + end[_V]) * 0.5), square


@helper
def farthest(path: Floats, frames: int, origin: Place, stride: int) -> tuple[Place, Lanes]:
    """Of one in every `stride` frames, the farthest from the origin, and its squared distance."""
    far_u, far_v = origin
    far = spread(0)
    for t in range(0, frames, stride):
        u, v = place_at(path, t)
        square = squared_distance((u, v), origin)
        far_u = where_positive(square - far, u, far_u)
        far_v = where_positive(square - far, v, far_v)
        far = maximum(far, square)
    return (far_u, far_v), far


@helper
def _measure_from(path: Floats, frames: int, middle: Place) -> Lanes:
    """Write each frame's squared distance from the middle, and return the largest."""
    reach = spread(0)
    for t in range(frames):
        square = squared_distance(place_at(path, t), middle)
        store(path, (t, _SQUARE, 0), square)
        reach = positive_maximum(reach, square)
    return reach


@helper
def _frames_beyond(path: Floats, frames: int, square: Lanes, chosen: Integers) -> int:
    """List the frames that are beyond it on any plane, and count them. A branch here would be mispredicted."""
    kept = 0
    for t in range(frames):
        chosen[np.uint64(kept)] = t
        kept += lanes_above(load(path, (t, _SQUARE, 0)), square) != 0
    return kept


@helper
def _widest_pair(path: Floats, frames: int) -> Lanes:
    """The largest squared distance. Four frames stay in registers while the later ones stream past."""
    for t in range(frames, frames + _TILE):
        put_place(path, t, place_at(path, 0))
    widest = spread(0)
    for i in range(0, frames - 1, _TILE):
        a, b, c, d = place_at(path, i), place_at(path, i + 1), place_at(path, i + 2), place_at(path, i + 3)
        widest = positive_maximum(widest, _farther_of(a, b, c))
        widest = positive_maximum(widest, _farther_of(a, c, d))
        widest = positive_maximum(widest, _farther_of(a, d, b))
        for t in range(i + _TILE, frames):
            later = place_at(path, t)
            widest = positive_maximum(widest, positive_maximum(_farther_of(a, b, later), _farther_of(c, d, later)))
    return widest


@helper
def _farther_of(a: Place, b: Place, origin: Place) -> Lanes:
    """The squared distance of the farther of two places."""
    return positive_maximum(squared_distance(a, origin), squared_distance(b, origin))


@helper
def _greatest_width(path: Floats, frames: int) -> Lanes:
    """The square of the longest side of a rectangle round the frames, as the rectangle turns."""
    widest = spread(0)
    for k in range(len(_TURNS)):
        left = bottom = spread(np.inf)
        right = top = spread(-np.inf)
        for t in range(frames):
            u, v = place_at(path, t)
            x = u * _COS[k] + v * _SIN[k]
            y = v * _COS[k] - u * _SIN[k]
            left, right = minimum(left, x), maximum(right, x)
            bottom, top = minimum(bottom, y), maximum(top, y)
        widest = maximum(widest, maximum(right - left, top - bottom))
    return widest * widest


@helper
def squared_distance(a: Place, b: Place) -> Lanes:
    return (a[_U] - b[_U]) * (a[_U] - b[_U]) + (a[_V] - b[_V]) * (a[_V] - b[_V])


@helper
def place_at(path: Floats, t: int) -> Place:
    return load(path, (t, _U, 0)), load(path, (t, _V, 0))


@helper
def put_place(path: Floats, t: int, place: Place) -> None:
    store(path, (t, _U, 0), place[_U])
    store(path, (t, _V, 0), place[_V])
