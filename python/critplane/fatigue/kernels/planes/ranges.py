"""Ranges of a tensor history on planes, eight planes at a time.

`tensor` is (points, frames, 6) in single precision, with tensor shear components. Group g of
`normals` (groups, 3, 8) holds eight planes of the point `point[g]`. Results are (groups, 8).
"""

import numpy as np

from critplane.fatigue.kernels import helper, kernel
from critplane.fatigue.kernels.lanes import (
    WIDTH,
    Lanes,
    absolute,
    load,
    maximum,
    minimum,
    spread,
    sqrt,
    store,
    where_positive,
)
from critplane.fatigue.kernels.packing import difference, frame_of, set_frame
from critplane.tensors import Floats, Integers

Triple = tuple[Lanes, Lanes, Lanes]
Weights = tuple[Lanes, Lanes, Lanes, Lanes, Lanes, Lanes]


@kernel
def single_precision(history: Floats, shear_scale: float, from_first_frame: bool) -> Floats:
    """The `tensor` of a history. Measured from the first frame, a large mean costs no digits."""
    tensor = np.empty(history.shape, np.float32)
    for p in range(history.shape[0]):
        first = frame_of(history, p, 0) if from_first_frame else (0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
        for t in range(history.shape[1]):
            xx, yy, zz, xy, xz, yz = difference(frame_of(history, p, t), first)
            set_frame(tensor, p, t, (xx, yy, zz, shear_scale * xy, shear_scale * xz, shear_scale * yz))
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
def hydrostatic_extremes(tensor: Floats) -> Floats:
    """The least and the greatest third of the trace (2, points, 8), which are the same on every plane."""
    extremes = np.empty((2, len(tensor), WIDTH), np.float32)
    for p in range(len(tensor)):
        low, high = spread(np.inf), spread(-np.inf)
        for t in range(tensor.shape[1]):
            trace = tensor[p, t, 0] + tensor[p, t, 1] + tensor[p, t, 2]
            low, high = minimum(low, trace), maximum(high, trace)
        store(extremes, (0, p, 0), low / 3)
        store(extremes, (1, p, 0), high / 3)
    return extremes


@kernel
def shear_peaks(stress: Floats, point: Integers, normals: Floats) -> tuple[Floats, Floats]:
    """The largest length of the shear vector, and its largest product with the normal component.

    Both are compared as signed squares, which leaves one root for the end.
    """
    lengths, products = np.empty((len(point), WIDTH), np.float32), np.empty((len(point), WIDTH), np.float32)
    for g in range(len(point)):
        n, p = normals_of(normals, g), point[g]
        first, second = shear_weights(n)
        weights, longest, product = weights_of(n, n), spread(0), spread(-np.inf)
        for t in range(stress.shape[1]):
            u, v, normal = resolve(stress, p, t, first), resolve(stress, p, t, second), resolve(stress, p, t, weights)
            square = u * u + v * v
            longest, product = maximum(longest, square), maximum(product, square * normal * absolute(normal))
        store(lengths, (g, 0), sqrt(longest))
        store(products, (g, 0), where_positive(product, 1, -1) * sqrt(absolute(product)))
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
def shear_weights(n: Triple) -> tuple[Weights, Weights]:
    """Those of the shear vector's two coordinates in the plane."""
    # The axes are the images of x and y under the reflection that takes z to the normal.
    sign = where_positive(n[2], 1, -1)
    k = -1 / (sign + n[2])
    first = weights_of((1 + sign * k * n[0] * n[0], sign * k * n[0] * n[1], 0 - sign * n[0]), n)
    return first, weights_of((k * n[0] * n[1], sign + k * n[1] * n[1], 0 - n[1]), n)


@helper
def trace_shear(tensor: Floats, p: int, n: Triple, path: Floats) -> None:
    """Write the shear vector's two coordinates to path (frames, 2, 8)."""
    first, second = shear_weights(n)
    for t in range(tensor.shape[1]):
        u, v = resolve(tensor, p, t, first), resolve(tensor, p, t, second)
        store(path, (t, 0, 0), u)
        store(path, (t, 1, 0), v)
