"""Planes: candidate planes of a chunk's points, and the quantities on them that criteria are made of."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable
from typing import TypeVar

import numpy as np

from critplane.fatigue.chunk import Chunk, on_demand
from critplane.fatigue.kernels.lanes import WIDTH
from critplane.fatigue.kernels.planes.chords import chords_and_peaks, shear_chords
from critplane.fatigue.kernels.planes.ranges import hydrostatic_extremes, normal_extremes, shear_peaks
from critplane.fatigue.kernels.planes.shear_hulls import shear_circles, shear_rectangles
from critplane.fatigue.kernels.planes.winners import winners
from critplane.fatigue.temperature.heat import Span
from critplane.tensors import Floats, Integers

Measured = TypeVar("Measured", Floats, tuple[Floats, Floats])
# A kernel that takes a tensor's history, and the points and normals of groups of planes.
Measure = Callable[[Floats, Integers, Floats], Measured]

SHEAR_RANGES = {"chord": shear_chords, "circle": shear_circles, "rectangle": shear_rectangles}


class Planes(ABC):
    """The quantities of a cycle on many planes: arrays of one shape, each computed when first read.

    A range is twice an amplitude. Shear strain is engineering shear. The elastic strain is Hooke's law
    on the stress, and the plastic strain is the rest. Lateral means the mean over the directions in the plane.
    """

    @abstractmethod
    def of_point(self, measure: Callable[..., Floats], *arguments: Hashable) -> Floats:
        """A measure of the whole history, such as its non-proportionality, lined up with the planes."""

    @abstractmethod
    def _extremes(self, tensor: str) -> tuple[Floats, Floats]:
        """The least and the greatest normal component."""

    @abstractmethod
    def _shear_range(self, tensor: str) -> Floats: ...

    @abstractmethod
    def _peaks(self) -> tuple[Floats, Floats]:
        """The largest shear stress, and the largest product of normal and shear stress."""

    def _peak_beside_range(self) -> Floats:
        """The largest shear stress, where its range is wanted too and may give it for nothing."""
        return self.max_shear_stress

    def _normal_range(self, tensor: str) -> Floats:
        low, high = self._extremes(tensor)
        return high - low

    @on_demand
    def _normal_stress(self) -> tuple[Floats, Floats]:
        return self._extremes("stress")

    @on_demand
    def _lateral_stress(self) -> tuple[Floats, Floats]:
        return self._extremes("lateral_stress")

    @on_demand
    def _hydrostatic_stress(self) -> tuple[Floats, Floats]:
        return self._extremes("hydrostatic_stress")

    @on_demand
    def _stress_peaks(self) -> tuple[Floats, Floats]:
        return self._peaks()

    @on_demand
    def max_normal_stress(self) -> Floats:
        """smax"""
        return self._normal_stress[1]

    @on_demand
    def min_normal_stress(self) -> Floats:
        """smin"""
        return self._normal_stress[0]

    @on_demand
    def mean_normal_stress(self) -> Floats:
        """smean, the middle of the range"""
        return (self._normal_stress[0] + self._normal_stress[1]) / 2

    @on_demand
    def normal_stress_range(self) -> Floats:
        """ds"""
        return self._normal_stress[1] - self._normal_stress[0]

    @on_demand
    def shear_stress_range(self) -> Floats:
        """dt"""
        return self._shear_range("stress")

    @on_demand
    def max_shear_stress(self) -> Floats:
        """tmax, the largest length of the shear stress vector"""
        return self._stress_peaks[0]

    @on_demand
    def mean_shear_stress(self) -> Floats:
        """tmean, by how much tmax passes dt / 2"""
        amplitude = self.shear_stress_range / 2
        return np.maximum(self._peak_beside_range(), amplitude) - amplitude

    @on_demand
    def max_stress_product(self) -> Floats:
        """st, the largest product of that length and the normal stress at one instant"""
        return self._stress_peaks[1]

    @on_demand
    def normal_strain_range(self) -> Floats:
        """de"""
        return self._normal_range("strain")

    @on_demand
    def shear_strain_range(self) -> Floats:
        """dg"""
        return 2 * self._shear_range("strain")

    @on_demand
    def elastic_normal_strain_range(self) -> Floats:
        """de_e"""
        return self._normal_range("elastic_strain")

    @on_demand
    def elastic_shear_strain_range(self) -> Floats:
        """dg_e"""
        return 2 * self._shear_range("elastic_strain")

    @on_demand
    def plastic_normal_strain_range(self) -> Floats:
        """de_p"""
        return self._normal_range("plastic_strain")

    @on_demand
    def plastic_shear_strain_range(self) -> Floats:
        """dg_p"""
        return 2 * self._shear_range("plastic_strain")

    @on_demand
    def max_lateral_stress(self) -> Floats:
        """lmax"""
        return self._lateral_stress[1]

    @on_demand
    def min_lateral_stress(self) -> Floats:
        """lmin"""
        return self._lateral_stress[0]

    @on_demand
    def lateral_strain_range(self) -> Floats:
        """dl"""
        return self._normal_range("lateral_strain")

    @on_demand
    def hydrostatic_stress_range(self) -> Floats:
        """dh, of a third of the trace"""
        return self._hydrostatic_stress[1] - self._hydrostatic_stress[0]

    @on_demand
    def mean_hydrostatic_stress(self) -> Floats:
        """hmean, the middle of that range"""
        return (self._hydrostatic_stress[0] + self._hydrostatic_stress[1]) / 2


class PlaneGroups(Planes):
    """One cycle on groups of eight planes: group g of `normals` (groups, 3, 8) belongs to the point `point[g]`."""

    def __init__(self, chunk: Chunk, point: Integers, normals: Floats) -> None:
        self.chunk, self.point, self.normals = chunk, point, normals

    def magnified(self, roughness_factor: float) -> "PlaneGroups":
        """The same planes under the load over the roughness factor."""
        return PlaneGroups(self.chunk.magnified(roughness_factor), self.point, self.normals)

    @property
    def span(self) -> Span:
        """The temperatures of each group's cycle."""
        return self.chunk.span.take(self.point)

    def of_point(self, measure: Callable[..., Floats], *arguments: Hashable) -> Floats:
        return self.chunk.of_point(measure, *arguments).astype(np.float32)[self.point, None]

    def _extremes(self, tensor: str) -> tuple[Floats, Floats]:
        if tensor == "hydrostatic_stress":
            low, high = self.chunk.shared(_hydrostatic_extremes).take(self.point, axis=1)
            return low, high
        return self._measured(normal_extremes, tensor)

    def _shear_range(self, tensor: str) -> Floats:
        if tensor == "elastic_strain" and not self.chunk.moduli:
            return self.shear_stress_range / (2 * self.chunk.elastic.G)
        if tensor == "stress" and self.chunk.shear_range == "chord":
            return self._stress_chords[0]
        return self._measured(SHEAR_RANGES[self.chunk.shear_range], tensor)

    @on_demand
    def _stress_chords(self) -> tuple[Floats, Floats]:
        return self._measured(chords_and_peaks, "stress")

    def _peak_beside_range(self) -> Floats:
        return self._stress_chords[1] if self.chunk.shear_range == "chord" else self.max_shear_stress

    def _peaks(self) -> tuple[Floats, Floats]:
        return self._measured(shear_peaks, "stress")

    def _measured(self, measure: Measure[Measured], tensor: str) -> Measured:
        return measure(self.chunk.tensor(tensor), self.point, self.normals)


def _hydrostatic_extremes(chunk: Chunk) -> Floats:
    """The least and the greatest (2, points, 8), which are the same on every plane."""
    return hydrostatic_extremes(chunk.tensor("stress"))


def single_planes(chunk: Chunk, point: Integers, normals: Floats) -> PlaneGroups:
    """A group for each of the normals (planes, 3), which all its lanes repeat."""
    unit = normals / np.linalg.norm(normals, axis=1, keepdims=True)
    return PlaneGroups(chunk, point, np.repeat(unit.astype(np.float32)[..., None], WIDTH, axis=2))


def best_of(point: Integers, normals: Floats, scores: Floats) -> tuple[Floats, Floats]:
    """Each point's highest score and its normal, from groups that are ordered by point."""
    group, lane = winners(point, np.ascontiguousarray(scores))
    return scores[group, lane], normals[group, :, lane]


def same_planes(chunk: Chunk, normals: Floats) -> PlaneGroups:
    """The given normals (a multiple of eight, 3) at every point."""
    groups = normals.astype(np.float32).reshape(-1, WIDTH, 3).transpose(0, 2, 1)
    point = np.repeat(np.arange(len(chunk)), len(groups))
    return PlaneGroups(chunk, point, np.tile(np.ascontiguousarray(groups), (len(chunk), 1, 1)))
