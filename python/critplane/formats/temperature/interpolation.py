"""From a scalar on the nodes of a mesh to its points."""

from typing import NamedTuple

import numpy as np

from critplane.mesh.cell_types import CELL_TYPES
from critplane.mesh.extrapolation import natural_places
from critplane.mesh.mesh import Mesh
from critplane.mesh.shape_functions import AS_BRICKS, shape_values
from critplane.tensors import Floats, Integers


class _Alike(NamedTuple):
    """Points in cells of one shape with equally many points.

    `nodes` is (cells, nodes) and `weights` is (places, nodes). Each of the `points` has its `cell` and its `place`.
    """

    nodes: Integers
    weights: Floats
    points: Integers
    cell: Integers
    place: Integers


class Interpolation:
    """By the cells' shape functions. `numbers` counts each cell's integration points from 1.

    A point without a number, or whose place is not known, lies in the middle of its cell.
    """

    def __init__(self, mesh: Mesh, numbers: Integers | None) -> None:
        self._mesh = mesh
        self._groups: list[_Alike] = []
        if mesh.data_on == "nodes":
            return
        numbers = np.ones(len(mesh.owner), int) if numbers is None else np.maximum(numbers, 1)
        counts = np.zeros(mesh.cell_count, int)
        np.maximum.at(counts, mesh.owner, numbers)
        start = 0
        for shape, nodes in mesh.cells:
            is_inside = (start <= mesh.owner) & (mesh.owner < start + len(nodes))
            for count in np.unique(counts[mesh.owner[is_inside]]).tolist():
                points = np.flatnonzero(is_inside & (counts[mesh.owner] == count))
                cells, cell = np.unique(mesh.owner[points] - start, return_inverse=True)
                weights = _weights(shape, nodes.shape[1], count)
                place = np.minimum(numbers[points], len(weights)) - 1
                self._groups.append(_Alike(nodes[cells], weights, points, cell, place))
            start += len(nodes)

    def at_points(self, nodal: Floats) -> Floats:
        """A point stays between the least and the greatest of its cell's nodes, which a parabola would pass."""
        if self._mesh.data_on == "nodes":
            return nodal[self._mesh.owner]
        values = np.full(len(self._mesh.owner), np.nan)
        for nodes, weights, points, cell, place in self._groups:
            own = nodal[nodes]
            inside = np.clip(own @ weights.T, own.min(axis=1, keepdims=True), own.max(axis=1, keepdims=True))
            values[points] = inside[cell, place]
        return values


def greatest_at_nodes(mesh: Mesh, of_cells: Floats) -> Floats:
    """For each node, the greatest value among its cells; NaN if none has any."""
    values = np.full(len(mesh.nodes), np.nan)
    for cells, piece in mesh.pieces():
        np.fmax.at(values, piece.nodes, of_cells[cells, None])
    return values


def _weights(shape: str, node_count: int, points: int) -> Floats:
    """As (places, nodes), with a single row if only the middle is known."""
    cell_type = CELL_TYPES.get(shape)
    if cell_type is None or cell_type.dimension < 2 or shape in AS_BRICKS:
        return np.full((1, node_count), 1 / node_count)
    places = natural_places(cell_type, points)
    if places is None:
        places = np.mean(cell_type.outline.corners, axis=0, keepdims=True)
    return shape_values(shape, places)
