"""Candidates for the critical plane, and how they are turned and ranked."""

from typing import NamedTuple

import numpy as np

from critplane.fatigue.kernels.counting.beam import turned_axes
from critplane.fatigue.planes.quantities import PlaneGroups
from critplane.tensors import Floats, Integers


class Candidates(NamedTuple):
    """Planes, each with a direction in it along which shear is resolved. They are ordered by point."""

    point: Integers
    normal: Floats
    direction: Floats

    def take(self, rows: Integers | slice) -> "Candidates":
        return Candidates(self.point[rows], self.normal[rows], self.direction[rows])


def distinct(planes: PlaneGroups) -> tuple[Integers, Floats]:
    """The point and the normal of each plane once, though a group repeats planes to fill its lanes."""
    point, normal = np.repeat(planes.point, planes.normals.shape[2]), planes.normals.transpose(0, 2, 1).reshape(-1, 3)
    rows = np.unique(np.c_[point, normal], axis=0)
    return rows[:, 0].astype(np.int64), unit(rows[:, 1:])


def joined(*sets: Candidates) -> Candidates:
    """One set after the other, and so no longer ordered by point."""
    return Candidates._make(map(np.concatenate, zip(*sets, strict=True)))


def leaders(point: Integers, scores: Floats, most: int) -> Integers:
    """The rows of each point's highest scores."""
    order = np.lexsort((-scores, point))
    ordered = point[order]
    return order[np.arange(len(point)) - np.searchsorted(ordered, ordered) < most]


def turned(on: Candidates, turns: Floats) -> Candidates:
    """Each candidate by each of its small turns (candidates, turns, 3)."""
    axes = turned_axes(*(np.ascontiguousarray(each, float) for each in (on.normal, on.direction, turns)))
    return Candidates(np.repeat(on.point, turns.shape[1]), *axes)


def in_plane(normal: Floats) -> Floats:
    """Some direction in each plane."""
    return unit(np.cross(normal, np.eye(3)[np.abs(normal).argmin(axis=1)]))


def unit(vectors: Floats) -> Floats:
    return np.asarray(vectors / np.linalg.norm(vectors, axis=-1, keepdims=True))
