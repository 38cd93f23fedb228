"""The surface of a solid, with the values of integration points carried out to its nodes.

Integration points lie inside, so they under-read a notch, where cracks start.
"""

from dataclasses import dataclass, replace
from itertools import product

import numpy as np
from scipy import sparse

from critplane.histories.faces import BRICK_EDGES, TETRA_EDGES, Faces, outer_faces
from critplane.histories.formed import Formed, Superposed
from critplane.histories.histories import Histories, Index
from critplane.histories.tensors import HALF_SHEAR, Floats, Integers, turned

_BRICK = np.array([(x, y, z) for z in (-1, 1) for x, y in ((-1, -1), (1, -1), (1, 1), (-1, 1))], float)
_NODES = {
    "hexahedron": np.concatenate([_BRICK, _BRICK[BRICK_EDGES].mean(axis=1)]),
    "tetra": np.concatenate([np.eye(4), np.eye(4)[TETRA_EDGES].mean(axis=1)]),
}
_GAUSS = {8: np.sqrt(1 / 3) * np.array([-1, 1]), 27: np.sqrt(0.6) * np.array([-1, 0, 1])}


@dataclass(frozen=True, eq=False)
class Surface:
    """For every point, the surface node that it stands on, or -1; and the outward normals at the mesh's nodes.

    `weights` forms the added points from the result's own, and `like` gives one of those in the same cell.
    """

    node: Integers
    normals: Floats
    faces: Faces
    weights: sparse.csr_array | None = None
    like: Integers | None = None


def find_surface(histories: Histories, group: Integers) -> Surface | None:
    """Values are averaged at a node within each group, and not across groups. A group of -1 is left out."""
    mesh = histories.mesh
    if mesh is None or not len((faces := outer_faces(mesh)).cell):
        return None
    is_outer = np.isin(np.arange(len(mesh.nodes)), faces.rims)
    if mesh.data_on == "nodes":
        return Surface(np.where(is_outer[mesh.owner], mesh.owner, -1), faces.normals(mesh), faces)
    if histories.axes is not None and np.isnan(histories.axes).any():
        return None
    number = histories.labels.get("point")
    order = np.lexsort((np.arange(len(histories)) if number is None else number, mesh.owner))
    counts = np.bincount(mesh.owner, minlength=mesh.site_count)
    firsts, start, entries = np.cumsum(counts) - counts, 0, []
    for block in mesh.cells:
        cells, start = start + np.arange(len(block.nodes)), start + len(block.nodes)
        for count in np.unique(counts[cells][counts[cells] > 0]).tolist():
            cell, corner = np.nonzero(is_outer[block.nodes] & (counts[cells] == count)[:, None])
            weights = _extrapolation(block.shape, count if number is not None else 0, block.nodes.shape[1], count)
            points = order[firsts[cells[cell], None] + np.arange(count)]
            entries.append((np.repeat(block.nodes[cell, corner], count), points.ravel(), weights[corner].ravel()))
    node, point, weight = map(np.concatenate, zip(*entries, strict=True))
    node, point, weight = (x[group[point] >= 0] for x in (node, point, weight))
    if not node.size:
        return None
    _, first, row = np.unique(
        node.astype(np.int64) * (group.max() + 1) + group[point], return_index=True, return_inverse=True
    )
    matrix = sparse.csr_array((weight / np.bincount(row, weight)[row], (row, point)), (len(first), len(histories)))
    return Surface(
        np.append(np.full(len(histories), -1), node[first]), faces.normals(mesh), faces, matrix, point[first]
    )


def with_surface(histories: Histories, surface: Surface) -> Histories:
    """The result's own points, then those of the surface, in global axes and with the point number 0."""
    weights, like, mesh, own = surface.weights, surface.like, histories.mesh, len(histories)
    if weights is None or like is None or mesh is None:
        return histories
    if isinstance(histories, Superposed):
        return Superposed(with_surface(histories.cases, surface), histories.factors, histories.time)
    source, axes = histories.bare(), histories.axes

    def form(points: Index) -> tuple[Floats, Floats]:
        if isinstance(points, slice) and points.indices(own + len(like))[1] <= own:
            return source.chunk(slice(*points.indices(own + len(like))))
        chosen = np.arange(*points.indices(own + len(like))) if isinstance(points, slice) else points
        is_added = chosen >= own
        rows = weights[chosen[is_added] - own]
        used, pair = np.unique(rows.indices), np.empty((2, len(chosen), len(source.time), 6))
        for whole, kept, values, scale in zip(
            pair, source.chunk(chosen[~is_added]), source.chunk(used), (np.ones(6), HALF_SHEAR), strict=True
        ):
            values = values if axes is None else turned(values * scale, axes[used].transpose(0, 2, 1)) / scale
            whole[~is_added] = kept
            whole[is_added] = (rows[:, used] @ values.reshape(len(used), whole[0].size)).reshape(-1, *whole.shape[1:])
        return pair[0], pair[1]

    details = histories.details(np.append(np.arange(own), like))
    details["labels"]["point"] = np.append(
        details["labels"].get("point", np.ones(own, int))[:own], np.zeros(len(like), int)
    )
    details["positions"] = np.concatenate(
        [
            mesh.site_positions()[mesh.owner] if histories.positions is None else histories.positions,
            mesh.nodes[surface.node[own:]],
        ]
    )
    if axes is not None:
        details["axes"][own:] = np.eye(3)
    return Formed(form, own + len(like), histories.time, **details)


def without(surface: Surface, keep: Integers) -> Surface:
    return replace(surface, node=surface.node[keep], weights=None, like=None)


def _extrapolation(shape: str, scheme: int, nodes: int, count: int) -> Floats:
    """(nodes, points): the polynomial through the points, numbered as Abaqus and CalculiX do. Else their mean."""
    if shape.startswith("hexahedron") and scheme in _GAUSS:
        powers = np.array(list(product(range(len(_GAUSS[scheme])), repeat=3)))
        points = np.array(list(product(_GAUSS[scheme], repeat=3)))[:, ::-1]
        at_nodes, at_points = ((x[:, None] ** powers).prod(axis=-1) for x in (_NODES["hexahedron"][:nodes], points))
        return np.asarray(at_nodes @ np.linalg.inv(at_points))
    if shape == "tetra10" and scheme == 4:
        return np.asarray(_NODES["tetra"] @ np.linalg.inv(0.1381966 + 0.4472136 * np.eye(4)))
    return np.full((nodes, count), 1 / count)
