"""Part: the points that are assessed, with their loads, their regions and the notch correction."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from critplane.analysis.temperature.views import ScaledByPoint, varies
from critplane.fatigue.strength.magnified import WithMagnified
from critplane.histories.duty_cycle import DutyCycle
from critplane.histories.histories import Histories
from critplane.histories.sources import ALL, Index, Scaled, Source
from critplane.histories.temperatures import extremes_by_point
from critplane.material.material import Material
from critplane.material.notch_sensitivity import Method
from critplane.material.roughness import roughness_factor_of, roughness_factors_between, with_factor_at
from critplane.mesh.faces import Faces
from critplane.mesh.supports import Supports
from critplane.plasticity.notch.correction import Notch, corrected
from critplane.tensors import Floats, Integers


@dataclass(frozen=True, eq=False)
class Region:
    """The points of one material and one surface finish: those of some element `sets`, or the rest of the model.

    `material` has the finish and the roughness worked in, and any estimate that the notch correction needs.
    `smooth_material` is the material as it was given. `roughness` is Rz in micrometres, or None, and
    `roughness_factor` is what it does to the fatigue limit. If both materials are those at the region's one
    temperature, `tabled_material` is the one from which they were taken.
    """

    material: Material
    smooth_material: Material
    finish: float = 1.0
    sets: tuple[str, ...] = ()
    roughness: float | None = None
    roughness_factor: float = 1.0
    tabled_material: Material | None = None

    @property
    def given_material(self) -> Material:
        """As its file has it, with any temperature tables."""
        return self.tabled_material or self.smooth_material

    def at(self, temperature: float | None) -> "Region":
        """With its materials and its roughness factor at one temperature, if that is known."""
        if temperature is None or not self.material.temperature:
            return self
        material = with_factor_at(self.material, temperature)
        return replace(
            self,
            material=material,
            smooth_material=self.smooth_material.at(temperature),
            roughness_factor=roughness_factor_of(material),
            tabled_material=self.smooth_material,
        )


class Temperatures(NamedTuple):
    """The `coldest` and the `hottest` that each point gets in any history, in degrees Celsius."""

    coldest: Floats
    hottest: Floats


@dataclass(frozen=True, eq=False)
class Support:
    """Notch support: the `unrelieved` loads, as the results give them, and the change that `relieves` each history.

    Each point has a relative `gradient` in 1/mm, or NaN, and the `factor` by which its stress range has shrunk.
    `is_coarse` marks the points under which the mesh is too coarse, and `is_cut_off` those whose line leaves the part.
    """

    method: Method
    unrelieved: DutyCycle
    relieves: Callable[[Histories], Histories]
    gradient: Floats
    factor: Floats
    is_coarse: NDArray[np.bool_]
    is_cut_off: NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Part:
    """`loads` are after any notch `support`, and before the notch correction. `supports` are where the part is held.

    `region_of` has each point's place in `regions`. `faces` are the outer ones, if the surface is known. Then
    `is_exposed` marks the cells or nodes whose own points may be hot spots, beside the points on the surface.
    `mm_per_unit` is the mesh's unit of length, or None if that is not known. If the part has `temperatures`, either
    all its histories have one, or none has and its materials are those at their regions' temperatures.
    """

    loads: DutyCycle
    regions: tuple[Region, ...]
    region_of: Integers
    notch: Notch = "none"
    faces: Faces | None = None
    is_exposed: NDArray[np.bool_] | None = None
    supports: Supports = field(default_factory=Supports)
    mm_per_unit: float | None = 1.0
    support: Support | None = None
    temperatures: Temperatures | None = None

    @property
    def histories(self) -> Histories:
        """The first history, whose points and mesh stand for those of all."""
        return self.loads.first

    def __len__(self) -> int:
        """The number of points."""
        return len(self.region_of)

    def material_at(self, point: int) -> Material:
        return self.regions[int(self.region_of[point])].material

    def hottest_at(self, point: int) -> float | None:
        return None if self.temperatures is None else float(self.temperatures.hottest[point])

    def hot_material_at(self, point: int) -> Material:
        """The point's material at its highest temperature."""
        material = self.material_at(point)
        hottest = self.hottest_at(point)
        return material if hottest is None else material.at(hottest)

    def by_region(self, points: Integers | None = None) -> Iterator[tuple[Material, Index]]:
        """The material of each region that occurs, and its rows among the given points, or among all."""
        region_of = self.region_of if points is None else self.region_of[points]
        for number, region in enumerate(self.regions):
            is_member = region_of == number
            if is_member.any():
                yield region.material, ALL if is_member.all() else np.flatnonzero(is_member)

    def corrected_loads(self, points: Index, material: Material) -> DutyCycle:
        """The loads at some points of one material, after the notch correction."""
        return self.loads.changed(lambda histories: self.corrected(histories.select(points=points), material))

    def corrected(self, elastic: Histories, material: Material) -> Histories:
        """After the notch correction. Under a rough surface, the magnified load is corrected by itself.

        Where the roughness factor changes with temperature, each point's load is magnified by its own.
        """
        local = corrected(elastic, material, self.notch)
        factor = roughness_factor_of(material)
        if factor == 1:
            return local
        values: Source = Scaled(elastic.values, 1 / factor)
        is_hot = varies(material, elastic)
        factors = roughness_factors_between(material, *extremes_by_point(elastic)) if is_hot else np.array(factor)
        if not np.allclose(factors, factor, rtol=1e-9):
            values = ScaledByPoint(elastic.values, 1 / factors)
        elif self.notch == "none":
            return local
        magnified = corrected(elastic.with_values(values), material, self.notch)
        return local.with_values(WithMagnified(local.values, magnified.values))

    def without_support(self) -> "Part":
        """The part under its loads as the results give them."""
        return self if self.support is None else replace(self, loads=self.support.unrelieved, support=None)

    def scaled(self, factor: float) -> "Part":
        """The part under `factor` times the varying load. A static load case stays as it is."""
        if self.support is not None:
            unrelieved = self.without_support().scaled(factor).loads
            support = replace(self.support, unrelieved=unrelieved)
            return replace(self, loads=unrelieved.changed(support.relieves), support=support)
        loads = self.loads.changed(lambda histories: histories.with_values(histories.values.scaled(factor)))
        return replace(self, loads=loads)
