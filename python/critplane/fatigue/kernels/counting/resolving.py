"""The vector that a tensor has on a plane: its components over time, and the direction in which it varies most."""

import math

import numpy as np
from numpy.typing import NDArray

from critplane.fatigue.kernels import helper, kernel
from critplane.fatigue.kernels.geometry import Tensor, Vector, blend, dot, principal_axes
from critplane.fatigue.kernels.packing import difference, frame_of
from critplane.tensors import Floats, Integers

# The row and the column of a tensor give the place of its component.
_PLACE = ((0, 3, 4), (3, 1, 5), (4, 5, 2))
# A circle has no direction of largest variance, and noise would choose one. This share of the whole variance is added
# to that of the normal component, so that it is chosen instead. In a circle of shear alone, all directions are alike.
_TO_THE_NORMAL = 0.01


@helper
def vector(rows: Floats, i: int) -> Vector:
    return rows[i, 0], rows[i, 1], rows[i, 2]


@helper
def resolving(a: Vector, n: Vector) -> Tensor:
    """The weights of a tensor's components that give a . T n."""
    xy = a[0] * n[1] + a[1] * n[0]
    xz = a[0] * n[2] + a[2] * n[0]
    yz = a[1] * n[2] + a[2] * n[1]
    return a[0] * n[0], a[1] * n[1], a[2] * n[2], xy, xz, yz


@kernel
def by_component(tensor: Floats) -> Floats:
    """A tensor (points, frames, 6) as (points, 6, frames)."""
    points, frames, _ = tensor.shape
    components = np.empty((points, 6, frames), np.float32)
    for p in range(points):
        for t in range(frames):
            for c in range(6):
                components[p, c, t] = tensor[p, t, c]
    return components


@kernel
def resolved(tensor: Floats, point: Integers, normal: Floats, along: Floats) -> Floats:
    """The signals along . T normal (len(point), frames), each of one point's tensor T (points, 6, frames)."""
    signals = np.empty((len(point), tensor.shape[2]), np.float32)
    weights = np.empty(6, np.float32)
    for i in range(len(point)):
        for c, weight in enumerate(resolving(vector(along, i), vector(normal, i))):
            weights[c] = weight
        xx, yy, zz, xy, xz, yz = weights
        own = tensor[point[i]]
        signal = signals[i]
        for t in range(len(signal)):
            direct = xx * own[0, t] + yy * own[1, t] + zz * own[2, t]
            signal[t] = direct + xy * own[3, t] + xz * own[4, t] + yz * own[5, t]
    return signals


@kernel
def of_largest_variance(covariances: Floats, point: Integers, normal: Floats, spare: Floats) -> tuple[Floats, Floats]:
    """On each plane: the direction in which the vector varies most, and the direction of its shear part.

    Tension counts as up. Where there is no shear part, the `spare` direction in the plane stands for it.
    """
    along = np.empty((len(point), 3))
    shear = spare.copy()
    for i in range(len(point)):
        n = vector(normal, i)
        own = covariances[point[i]]
        xx, yy, zz = _on_plane(own, n, 0, 0), _on_plane(own, n, 1, 1), _on_plane(own, n, 2, 2)
        xy, xz, yz = _on_plane(own, n, 0, 1), _on_plane(own, n, 0, 2), _on_plane(own, n, 1, 2)
        scale = 1 / max(xx + yy + zz, 1e-100)
        bias = _TO_THE_NORMAL
        direct = scale * xx + bias * n[0] * n[0], scale * yy + bias * n[1] * n[1], scale * zz + bias * n[2] * n[2]
        mixed = scale * xy + bias * n[0] * n[1], scale * xz + bias * n[0] * n[2], scale * yz + bias * n[1] * n[2]
        axis = principal_axes(direct + mixed)[1]
        cosine = dot(axis, n)
        sense = math.copysign(1.0, cosine)
        in_plane = blend(1.0, axis, -cosine, n)
        sine = math.sqrt(dot(in_plane, in_plane))
        for c in range(3):
            along[i, c] = sense * axis[c]
            if sine > 1e-3:
                shear[i, c] = sense * in_plane[c] / sine
    return along, shear


@helper
def _on_plane(covariance: Floats, n: Vector, i: int, k: int) -> float:
    """The covariance of the components i and k of the vector on the plane."""
    total = 0.0
    for j in range(3):
        for m in range(3):
            total += covariance[_PLACE[i][j], _PLACE[k][m]] * n[j] * n[m]
    return total


@kernel
def follows_hooke(stress: Floats, strain: Floats, modulus: float, nu: float, within: Floats) -> NDArray[np.bool_]:
    """For each point of two tensors (points, frames, 6): is every change of strain elastic, `within` its bound?"""
    points, frames, _ = stress.shape
    is_elastic = np.ones(points, np.bool_)
    for p in range(points):
        first_stress = frame_of(stress, p, 0)
        first_strain = frame_of(strain, p, 0)
        for t in range(frames):
            s = difference(frame_of(stress, p, t), first_stress)
            e = difference(frame_of(strain, p, t), first_strain)
            lateral = nu * (s[0] + s[1] + s[2])
            miss = 0.0
            for c in range(6):
                miss = max(miss, abs(modulus * e[c] - (1 + nu) * s[c] + lateral * (c < 3)))
            if miss > modulus * within[p]:
                is_elastic[p] = False
                break
    return is_elastic
