"""Plane rules: which plane a criterion is evaluated on. Of planes that tie, the most damaging is taken."""

from collections.abc import Callable
from dataclasses import dataclass

from critplane.fatigue.chunk import Chunk
from critplane.fatigue.kernels.extreme_planes import extreme_planes
from critplane.fatigue.kernels.pairs import NORMAL, SHEAR
from critplane.fatigue.planes import Planes, best_of
from critplane.fatigue.search import Score, maximise, plane_grid
from critplane.histories.tensors import Floats


@dataclass(frozen=True)
class PlaneRule:
    """`choose` takes a chunk and a measure of damage, and gives each point's damage and normal."""

    meaning: str
    choose: Callable[[Chunk, Score], tuple[Floats, Floats]]


def _largest_strain_range(measure: int) -> Callable[[Chunk, Score], tuple[Floats, Floats]]:
    def tied_planes(chunk: Chunk) -> Planes:
        return Planes(chunk, *extreme_planes(chunk.strain, measure, plane_grid()[0]))

    def choose(chunk: Chunk, damage: Score) -> tuple[Floats, Floats]:
        planes = chunk.shared(tied_planes)
        return best_of(planes.point, planes.normals, damage(planes))

    return choose


RULES = {
    "shear": PlaneRule("the plane of largest shear strain range", _largest_strain_range(SHEAR)),
    "normal": PlaneRule("the plane of largest normal strain range", _largest_strain_range(NORMAL)),
    "max-damage": PlaneRule("the plane of shortest life", maximise),
}
