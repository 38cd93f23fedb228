"""Planes whose quantities come from a few frames of each smooth history. They show a search where to look."""

import numpy as np
from numpy.typing import NDArray

from critplane.fatigue.chunk import Chunk
from critplane.fatigue.kernels.planes.outlines import outlines
from critplane.fatigue.planes.quantities import Measure, Measured, PlaneGroups
from critplane.tensors import Floats

# With 13, the search takes the lower of two close peaks far more often.
_FRAMES = 17
# In shares of the path's size. A circle strays by a quarter of this from its outline.
_MOST_STRAY = 0.04


class RoughPlanes(PlaneGroups):
    """Ranges and peaks over the outline of a history, at the points where that is faithful; elsewhere exact."""

    def __init__(self, planes: PlaneGroups) -> None:
        super().__init__(planes.chunk, planes.point, planes.normals)

    def magnified(self, roughness_factor: float) -> "RoughPlanes":
        return RoughPlanes(super().magnified(roughness_factor))

    def _measured(self, measure: Measure[Measured], tensor: str) -> Measured:
        outline, is_faithful = self.chunk.shared(_outlines, tensor)
        if not is_faithful.any():
            return super()._measured(measure, tensor)
        rough = measure(outline, self.point, self.normals)
        if is_faithful.all():
            return rough
        jagged = np.flatnonzero(~is_faithful[self.point])
        exact = measure(self.chunk.tensor(tensor), self.point[jagged], self.normals[jagged])
        pairs = zip(rough, exact, strict=True) if isinstance(rough, tuple) else [(rough, exact)]
        for values, replacements in pairs:
            values[jagged] = replacements
        return rough


def _outlines(chunk: Chunk, tensor: str) -> tuple[Floats, NDArray[np.bool_]]:
    return outlines(chunk.tensor(tensor), _FRAMES, _MOST_STRAY)
