"""Planes: candidate planes of a chunk's points, and the quantities on them that criteria are made of."""

from collections.abc import Callable

import numpy as np

from critplane.fatigue.chunk import Chunk, on_demand
from critplane.fatigue.kernels.lanes import WIDTH
from critplane.fatigue.kernels.ranges import normal_extremes, shear_chords
from critplane.histories.tensors import Floats, Integers


class Planes:
    """Groups of eight planes: group g of ``normals`` (groups, 3, 8) belongs to the point ``point[g]``.

    Each quantity is an array (groups, 8) over one cycle, computed when first read. A range is twice an
    amplitude. The range of a shear vector is its longest chord. Shear strain is engineering shear.
    """

    def __init__(self, chunk: Chunk, point: Integers, normals: Floats) -> None:
        self.chunk, self.point, self.normals = chunk, point, normals

    def of_point(self, measure: Callable[[Chunk], Floats]) -> Floats:
        """A measure of the whole history, such as its non-proportionality, lined up with the planes."""
        return self.chunk.shared(measure).astype(np.float32)[self.point, None]

    @on_demand
    def _normal_stress(self) -> tuple[Floats, Floats]:
        return normal_extremes(self.chunk.stress_tensor, self.point, self.normals)

    @property
    def max_normal_stress(self) -> Floats:
        return self._normal_stress[1]

    @on_demand
    def normal_stress_range(self) -> Floats:
        return self._normal_stress[1] - self._normal_stress[0]

    @on_demand
    def normal_strain_range(self) -> Floats:
        low, high = normal_extremes(self.chunk.strain_tensor, self.point, self.normals)
        return high - low

    @on_demand
    def shear_stress_range(self) -> Floats:
        return shear_chords(self.chunk.stress_tensor, self.point, self.normals)

    @on_demand
    def shear_strain_range(self) -> Floats:
        return 2 * shear_chords(self.chunk.strain_tensor, self.point, self.normals)


def best_of(point: Integers, normals: Floats, scores: Floats) -> tuple[Floats, Floats]:
    """Each point's highest score and its normal, from groups that are ordered by point."""
    flat, width = scores.ravel(), scores.shape[1]
    starts = np.flatnonzero(np.diff(point, prepend=-1)) * width
    highest = np.maximum.reduceat(flat, starts)
    # "Not below", so that a NaN is picked, and later reported, rather than passed over.
    winners = np.flatnonzero(~(scores < highest[point, None]))
    group, lane = np.divmod(winners[np.searchsorted(winners, starts)], width)
    return highest, normals[group, :, lane]


def same_planes(chunk: Chunk, normals: Floats) -> Planes:
    """The given normals (a multiple of eight, 3) at every point."""
    groups = normals.astype(np.float32).reshape(-1, WIDTH, 3).transpose(0, 2, 1)
    point = np.repeat(np.arange(len(chunk)), len(groups))
    return Planes(chunk, point, np.ascontiguousarray(np.tile(groups, (len(chunk), 1, 1))))
