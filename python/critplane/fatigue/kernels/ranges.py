"""Ranges of a tensor history on planes, eight planes at a time.

`tensor` is (points, frames, 6) in single precision, with tensor shear components. Group g of
`normals` (groups, 3, 8) holds eight planes of the point `point[g]`. Results are (groups, 8).
"""

import numpy as np

from critplane.fatigue.kernels import helper, kernel
from critplane.fatigue.kernels.lanes import (
    WIDTH,
    Lanes,
    lanes_above,
    load,
    maximum,
    minimum,
    spread,
    sqrt,
    store,
    where_positive,
)
from critplane.histories.tensors import Floats, Integers

Triple = tuple[Lanes, Lanes, Lanes]
Weights = tuple[Lanes, Lanes, Lanes, Lanes, Lanes, Lanes]


@kernel
def single_precision(history: Floats, shear_scale: float, from_first_frame: bool) -> Floats:
    """The `tensor` of a history. Measured from the first frame, a large mean costs no digits."""
    tensor = np.empty(history.shape, np.float32)
    origin = 1.0 if from_first_frame else 0.0
    for p in range(history.shape[0]):
        for t in range(history.shape[1]):
            for c in range(6):
                tensor[p, t, c] = (history[p, t, c] - origin * history[p, 0, c]) * (1.0 if c < 3 else shear_scale)
    return tensor


@kernel
def normal_extremes(tensor: Floats, point: Integers, normals: Floats) -> tuple[Floats, Floats]:
    """The least and the greatest n.T.n over the frames."""
    lows, highs = np.empty((len(point), WIDTH), np.float32), np.empty((len(point), WIDTH), np.float32)
    for g in range(len(point)):
        n, p = normals_of(normals, g), point[g]
        weights = weights_of(n, n)
        low, high = spread(np.inf), spread(-np.inf)
        for t in range(tensor.shape[1]):
            value = resolve(tensor, p, t, weights)
            low, high = minimum(low, value), maximum(high, value)
        store(lows, (g, 0), low)
        store(highs, (g, 0), high)
    return lows, highs


@kernel
def shear_chords(tensor: Floats, point: Integers, normals: Floats) -> Floats:
    """The longest chord of the path of the shear vector (Tao and others 2023, Eq. 9)."""
    frames = tensor.shape[1]
    chords, path = np.empty((len(point), WIDTH), np.float32), np.empty((frames + 3, 2, WIDTH), np.float32)
    for g in range(len(point)):
        trace_shear(tensor, point[g], normals_of(normals, g), path)
        store(chords, (g, 0), longest_chord(path, frames))
    return chords


@kernel
def shear_peaks(stress: Floats, point: Integers, normals: Floats) -> tuple[Floats, Floats]:
    """The largest length of the shear vector, and its largest product with the normal component."""
    lengths, products = np.empty((len(point), WIDTH), np.float32), np.empty((len(point), WIDTH), np.float32)
    path = np.empty((stress.shape[1], 2, WIDTH), np.float32)
    for g in range(len(point)):
        n = normals_of(normals, g)
        trace_shear(stress, point[g], n, path)
        weights, longest, product = weights_of(n, n), spread(0), spread(-np.inf)
        for t in range(stress.shape[1]):
            length = sqrt(_squared_distance(path, t, spread(0), spread(0)))
            longest, product = (
                maximum(longest, length),
                maximum(product, length * resolve(stress, point[g], t, weights)),
            )
        store(lengths, (g, 0), longest)
        store(products, (g, 0), product)
    return lengths, products


@helper
def normals_of(normals: Floats, g: int) -> Triple:
    return load(normals, (g, 0, 0)), load(normals, (g, 1, 0)), load(normals, (g, 2, 0))


@helper
def weights_of(a: Triple, n: Triple) -> Weights:
    """What each component of T is multiplied by in a.T.n."""
    xy, xz, yz = a[0] * n[1] + a[1] * n[0], a[0] * n[2] + a[2] * n[0], a[1] * n[2] + a[2] * n[1]
    return a[0] * n[0], a[1] * n[1], a[2] * n[2], xy, xz, yz


@helper
def resolve(tensor: Floats, p: int, t: int, w: Weights) -> Lanes:
    direct = w[0] * tensor[p, t, 0] + w[1] * tensor[p, t, 1] + w[2] * tensor[p, t, 2]
    return direct + w[3] * tensor[p, t, 3] + w[4] * tensor[p, t, 4] + w[5] * tensor[p, t, 5]


@helper
def trace_shear(tensor: Floats, p: int, n: Triple, path: Floats) -> None:
    """Write the shear vector's two coordinates in the plane to path (frames, 2, 8)."""
    # The axes are the images of x and y under the reflection that takes z to the normal.
    sign = where_positive(n[2], 1, -1)
    k = -1 / (sign + n[2])
    first = weights_of((1 + sign * k * n[0] * n[0], sign * k * n[0] * n[1], 0 - sign * n[0]), n)
    second = weights_of((k * n[0] * n[1], sign + k * n[1] * n[1], 0 - n[1]), n)
    for t in range(tensor.shape[1]):
        u, v = resolve(tensor, p, t, first), resolve(tensor, p, t, second)
        store(path, (t, 0, 0), u)
        store(path, (t, 1, 0), v)


@helper
def _squared_distance(path: Floats, t: int, u: Lanes, v: Lanes) -> Lanes:
    du, dv = load(path, (t, 0, 0)) - u, load(path, (t, 1, 0)) - v
    return du * du + dv * dv


@helper
def _farthest(path: Floats, frames: int, u: Lanes, v: Lanes) -> Triple:
    far_u, far_v, best = u, v, spread(0)
    for t in range(frames):
        distance = _squared_distance(path, t, u, v)
        far_u = where_positive(distance - best, load(path, (t, 0, 0)), far_u)
        far_v = where_positive(distance - best, load(path, (t, 1, 0)), far_v)
        best = maximum(best, distance)
    return far_u, far_v, best


@helper
def longest_chord(path: Floats, frames: int) -> Lanes:
    """Overwrites `path`, which needs three spare rows."""
    # Two hops give a long chord. A longer one needs both ends far from the middle of that one.
    u1, v1, _ = _farthest(path, frames, load(path, (0, 0, 0)), load(path, (0, 1, 0)))
    u2, v2, best = _farthest(path, frames, u1, v1)
    middle_u, middle_v = (u1 + u2) * 0.5, (v1 + v2) * 0.5
    inner = maximum(sqrt(best) * 1.000001 - sqrt(_farthest(path, frames, middle_u, middle_v)[2]), 0)
    kept = 0
    for t in range(frames):
        is_far = lanes_above(_squared_distance(path, t, middle_u, middle_v), inner * inner) != 0
        store(path, (kept, 0, 0), load(path, (t, 0, 0)))
        store(path, (kept, 1, 0), load(path, (t, 1, 0)))
        kept += is_far
    for t in range(kept, kept + 3):
        store(path, (t, 0, 0), u1)
        store(path, (t, 1, 0), v1)

    # Four frames stay in registers while the later ones stream past.
    other = best
    for i in range(0, kept, 4):
        ua, va = load(path, (i, 0, 0)), load(path, (i, 1, 0))
        ub, vb = load(path, (i + 1, 0, 0)), load(path, (i + 1, 1, 0))
        uc, vc = load(path, (i + 2, 0, 0)), load(path, (i + 2, 1, 0))
        ud, vd = load(path, (i + 3, 0, 0)), load(path, (i + 3, 1, 0))
        for t in range(i + 1, kept):
            best = maximum(best, maximum(_squared_distance(path, t, ua, va), _squared_distance(path, t, ub, vb)))
            other = maximum(other, maximum(_squared_distance(path, t, uc, vc), _squared_distance(path, t, ud, vd)))
    return sqrt(maximum(best, other))
