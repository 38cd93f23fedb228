"""Solid cells whose nodes run the wrong way round, and so have a negative volume."""

from functools import cache

import numpy as np

from critplane.mesh.cell_types import CELL_TYPES
from critplane.mesh.mesh import Cells
from critplane.runtime.threads import slices
from critplane.tensors import Floats

_CELLS_AT_ONCE = 10_000


def right_way_out(cells: Cells, nodes: Floats) -> Cells:
    """The same cells, each with a positive volume. `nodes` has the positions."""
    cell_type = CELL_TYPES.get(cells.shape)
    if cell_type is None or cell_type.dimension < 3:
        return cells
    natural = np.array(cell_type.outline.corners, float)
    # This gives the Jacobian of the linear map that fits the corners best.
    to_jacobian = np.linalg.pinv(natural - natural.mean(axis=0))
    # Else `take` would copy all the nodes for every few cells.
    nodes = np.ascontiguousarray(nodes)
    is_inverted = np.zeros(len(cells.nodes), bool)
    for some in slices(len(cells.nodes), _CELLS_AT_ONCE):
        corners = nodes.take(cells.nodes[some, : len(natural)].T, axis=0)
        first, second, third = np.tensordot(to_jacobian, corners, axes=1)
        is_inverted[some] = np.einsum("ci,ci->c", first, np.cross(second, third)) < 0
    if not is_inverted.any():
        return cells
    return Cells(cells.shape, np.where(is_inverted[:, None], cells.nodes[:, _mirrored(cells.shape)], cells.nodes))


@cache
def _mirrored(shape: str) -> list[int]:
    """The order of the nodes in the mirror image that exchanges the first two natural coordinates."""
    places = CELL_TYPES[shape].natural_coordinates.tolist()
    return [places.index([second, first, third]) for first, second, third in places]
