"""One plane for a whole block, from a weighted mean.

The papers average angles, which fails: the planes at 1 and 179 degrees are neighbours. These average as axes.
"""

from collections.abc import Callable

import numpy as np

from critplane.fatigue.chunk import Chunk
from critplane.fatigue.counting.on_planes import Load
from critplane.fatigue.counting.wang_brown import split
from critplane.fatigue.kernels.planes.extreme_planes import TIE
from critplane.fatigue.kernels.principal import principal
from critplane.fatigue.method import Method
from critplane.fatigue.planes.quantities import PlaneGroups, best_of, single_planes
from critplane.fatigue.planes.search import tied_peaks
from critplane.fatigue.strength.constants import Constants
from critplane.fatigue.strength.curves import TABLE_LIVES, LifeCurve, Tests
from critplane.fatigue.temperature.thermal_method import ThermalMethod
from critplane.material.material import Material
from critplane.tensors import AS_MATRIX, HALF_SHEAR, Floats

# Carpinteri and Spagnoli's share of the fatigue limit, below which an instant has no weight.
_CARPINTERI_C = 0.5
# Where a second direction has this share of the weight of the first, noise can decide their mean.
_NEARLY_EQUAL = 0.8


def weighted(load: Load, method: Method) -> PlaneGroups:
    """Each reversal's most damaged plane, weighted by its damage (Tao and others 2023, Eq. 19 to 24)."""
    histories, weights, normals = [chunk.shared(split) for chunk, _ in load], [], []
    for reversals, (_, repeats) in zip(histories, load, strict=True):
        found = reversals.rated(method)
        # Where nothing is damaged, the parameter decides.
        weights.append(repeats / np.maximum(found.life, 1e-100) + 1e-100 * np.abs(found.parameter))
        normals.append(found.normal)
    point = np.concatenate([reversals.point for reversals in histories])
    order = np.argsort(point, kind="stable")
    heaviest, reference = best_of(point[order], np.vstack(normals)[order, :, None], np.hstack(weights)[order, None])

    moments = 1e-9 * reference[:, :, None] * reference[:, None]
    for reversals, own in zip(histories, weights, strict=True):
        share = own / np.maximum(heaviest[reversals.point], 1e-300)
        for rows, frames in reversals.batches(np.flatnonzero(share > 1e-6)):
            pieces, near = reversals.pieces(rows, frames), reference[reversals.point[rows]]
            ties = tied_peaks(pieces, method.score, 10 * TIE, near)
            n = best_of(ties.point, ties.normals, np.abs(np.einsum("gil,gi->gl", ties.normals, near[ties.point])))[1]
            np.add.at(moments, reversals.point[rows], share[rows, None, None] * n[:, :, None] * n[:, None])
            pieces.release()
    return single_planes(load[0][0], np.arange(len(moments)), np.linalg.eigh(moments)[1][..., -1])


def with_constants(
    rule: Callable[[Load, Constants], PlaneGroups], load: Load, method: Method, material: Material
) -> PlaneGroups:
    """A rule that reads the material. Each point takes the constants of the rung nearest to its highest temperature."""
    if not isinstance(method, ThermalMethod):
        return rule(load, Constants(material, method.criterion))
    rung = method.place_of(np.max([chunk.span.hottest for chunk, _ in load], axis=0)).round().astype(int)
    points = []
    normals = []
    for number in np.unique(rung):
        rows = np.flatnonzero(rung == number)
        constants = Constants(material.at(float(method.temperatures[number])), method.criterion)
        planes = rule([(chunk.at_points(rows), repeats) for chunk, repeats in load], constants)
        points.append(rows[planes.point])
        normals.append(planes.normals)
    point = np.concatenate(points)
    order = np.argsort(point, kind="stable")
    return PlaneGroups(load[0][0], point[order], np.concatenate(normals)[order])


def wang_wang(load: Load, constants: Constants) -> PlaneGroups:
    """Each instant's plane of largest shear strain, weighted by 1/N from the torsion curve (Tao, Eq. 1 and 2).

    The heaviest instant has two conjugate planes, so there are two means to choose between.
    """
    centred = [chunk.strain - chunk.durations[:, None] @ chunk.strain for chunk, _ in load]
    values, axes = principal(np.concatenate(centred, axis=1) * HALF_SHEAR)
    gamma, tests = values[..., 0] - values[..., 2], Tests(TABLE_LIVES, constants)
    damage = 1 / LifeCurve(TABLE_LIVES, tests.ge + tests.gp).life(gamma)
    weight = _above_threshold(damage, gamma >= constants["t"] / constants["G"]) * _time_shares(load)
    heaviest, means = axes[np.arange(len(axes)), damage.argmax(axis=1)], []
    for sign in (1, -1):
        reference = heaviest[:, 0] + sign * heaviest[:, 2]
        means.append(_mean_axis(_nearest(values, axes, 0, reference) + _nearest(values, axes, 2, reference), weight))
    return single_planes(load[0][0], np.repeat(np.arange(len(axes)), 2), np.stack(means, axis=1).reshape(-1, 3))


def carpinteri(load: Load, constants: Constants) -> PlaneGroups:
    """The direction of the largest principal stress, weighted by (stress / f)^(-1/b) (Tao, Eq. 3).

    In reversed torsion two directions at right angles weigh the same, and have no mean. The direction of the highest
    peak is then a candidate too.
    """
    values, axes = principal(np.concatenate([chunk.stress for chunk, _ in load], axis=1))
    largest = values[..., 0]
    relative = np.maximum(largest, 0) / np.maximum(largest.max(axis=1, keepdims=True), 1e-300)
    weight = _above_threshold(relative ** (-1 / constants["b"]), largest >= _CARPINTERI_C * constants["f"])
    reference = axes[np.arange(len(axes)), largest.argmax(axis=1), 0]
    moments, means = _moments(_nearest(values, axes, 0, reference), weight * _time_shares(load))
    mean = means[..., -1]
    is_undecided = moments[:, -2] > _NEARLY_EQUAL * moments[:, -1]
    candidates = np.stack([mean, np.where(is_undecided[:, None], reference, mean)], axis=1)
    return single_planes(load[0][0], np.repeat(np.arange(len(axes)), 2), candidates.reshape(-1, 3))


def variance(load: Load) -> PlaneGroups:
    """The planes on which a resolved shear stress has the largest variance (Susmel)."""
    covariance = sum(repeats * _covariance(chunk) for chunk, repeats in load)

    def largest_variance(planes: PlaneGroups) -> Floats:
        n = planes.normals.transpose(0, 2, 1).astype(float)
        n /= np.linalg.norm(n, axis=-1, keepdims=True)
        to_traction = np.einsum("ijc,glj->glic", np.eye(6)[AS_MATRIX], n)
        to_shear = to_traction - n[..., None] * (n[..., None, :] @ to_traction)
        shear = to_shear @ np.asarray(covariance)[planes.point, None] @ to_shear.transpose(0, 1, 3, 2)
        # One of its three principal values is zero.
        total = np.einsum("glii->gl", shear)
        return np.asarray(total + np.sqrt(np.maximum(2 * np.einsum("glij,glij->gl", shear, shear) - total**2, 0)))

    return tied_peaks(load[0][0], largest_variance)


def _covariance(chunk: Chunk) -> Floats:
    centred = chunk.stress - chunk.durations[:, None] @ chunk.stress
    return np.asarray(centred.transpose(0, 2, 1) @ (chunk.durations[..., None] * centred))


def _time_shares(load: Load) -> Floats:
    return np.concatenate([repeats * chunk.durations for chunk, repeats in load], axis=1)


def _above_threshold(weight: Floats, counts: np.ndarray) -> Floats:
    """Where no instant passes the threshold, all count."""
    return np.asarray(weight * (counts | ~counts.any(axis=1, keepdims=True)))


def _nearest(values: Floats, axes: Floats, number: int, reference: Floats) -> Floats:
    """That principal direction, in the sense of the reference; among equal principal values, the nearest to it."""
    is_equal = np.abs(values - values[..., number, None]) <= TIE * (values[..., :1] - values[..., 2:])
    cosines = np.einsum("ptij,pj->pti", axes, reference) * is_equal
    cosines[..., number] += 1e-9
    return np.asarray(np.einsum("pti,ptij->ptj", cosines / np.linalg.norm(cosines, axis=-1, keepdims=True), axes))


def _mean_axis(n: Floats, weight: Floats) -> Floats:
    return _moments(n, weight)[1][..., -1]


def _moments(n: Floats, weight: Floats) -> tuple[Floats, Floats]:
    """The principal values, rising, and the principal axes of the weighted sum of n n."""
    values, axes = np.linalg.eigh(n.transpose(0, 2, 1) @ (weight[..., None] * n))
    return values, axes
