"""The outer faces of a mesh."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from critplane.mesh.cell_types import CELL_TYPES, CellType
from critplane.mesh.mesh import Cells, Mesh
from critplane.tensors import Floats, Integers

_NO_FACE = 0


class Faces(NamedTuple):
    """`rims` (faces, 8) has the nodes round each face, and `cell` the cell that it belongs to."""

    rims: Integers
    cell: Integers

    def holds(self, mesh: Mesh) -> NDArray[np.bool_]:
        """For each node of the mesh, whether it lies on a face."""
        is_held = np.zeros(len(mesh.nodes), bool)
        is_held[self.rims.ravel()] = True
        return is_held

    def at_node(self, node: int) -> Integers:
        """The faces that meet at a node."""
        return np.unique(np.flatnonzero(self.rims == node) // self.rims.shape[1])

    def normal_at(self, mesh: Mesh, node: int) -> Floats:
        """The outward unit normal: the mean over the faces that meet at the node."""
        return self.mean_normal(mesh, self.at_node(node))

    def mean_normal(self, mesh: Mesh, faces: Integers) -> Floats:
        """The outward unit normal of some faces, or zeros if they cancel. A shell's may point to either side."""
        total = np.zeros(3)
        for face in faces:
            rim = mesh.nodes[self.rims[face]]
            nodes = mesh.nodes_of(self.cell[[face]])
            outwards = rim.mean(axis=0) - mesh.nodes[nodes].mean(axis=0)
            if len(set(self.rims[face, ::2])) == 2:
                along = _unit(rim[2] - rim[0])
                normal = outwards - (outwards @ along) * along
            else:
                normal = np.cross(rim - rim[0], np.roll(rim, -1, axis=0) - rim[0]).sum(axis=0)
                is_shell = set(nodes) <= set(self.rims[face])
                normal *= -1 if normal @ (total if is_shell else outwards) < 0 else 1
            total += _unit(normal)
        return _unit(total) if np.linalg.norm(total) > 1e-6 else np.zeros(3)


def shells_of(mesh: Mesh, section_point: Integers | None = None) -> NDArray[np.bool_]:
    """A mask of the cells that are shells or membranes.

    Where the mesh does not say, all sheets are, unless they alone make a flat model in x and y without section points.
    """
    if mesh.is_shell is not None:
        return mesh.is_shell
    dimensions = mesh.cell_dimensions()
    is_sheet = dimensions == 2
    if not is_sheet.any() or (dimensions == 3).any() or (section_point is not None and section_point.any()):
        return np.asarray(is_sheet)
    extent = np.ptp(mesh.nodes[mesh.nodes_of(np.flatnonzero(is_sheet))], axis=0)
    return np.asarray(is_sheet & (extent[2:].sum() > 1e-9 * extent.max()))


def surface_faces(mesh: Mesh, is_shell: NDArray[np.bool_]) -> Faces:
    """The surface: the outer faces of solids, the shells, and the outer edges of plane and axisymmetric elements.

    An edge is a face without width, whose rim runs there and back.
    """
    faces = outer_faces(mesh, with_sheets=True)
    is_plane = (mesh.cell_dimensions()[faces.cell] == 2) & ~is_shell[faces.cell]
    if not is_plane.any():
        return faces
    there_and_back = np.array([0, 1, 2, 2, 2, 1, 0, 0])
    edges = faces.rims[is_plane][:, (there_and_back + np.arange(0, 8, 2)[:, None]) % 8].reshape(-1, 8)
    start, end = np.sort(edges[:, [0, 2]].astype(np.int64)).T
    keys = start * len(mesh.nodes) + end
    is_outer = _occurs_once(keys) & (start != end)
    cells = np.repeat(faces.cell[is_plane], 4)[is_outer]
    return Faces(np.vstack([faces.rims[~is_plane], edges[is_outer]]), np.append(faces.cell[~is_plane], cells))


def outer_faces(mesh: Mesh, with_sheets: bool = False) -> Faces:
    """The faces of solids that belong to one cell alone; with `with_sheets`, also shells and plane elements.

    A face's key is the sum of its corners' random 64-bit tags. A first pass keeps nothing but the keys, to save
    memory; a second gathers the faces whose key occurred once.
    """
    dimensions = (2, 3) if with_sheets else (3,)
    rims_of = {name: _rims(cell_type) for name, cell_type in CELL_TYPES.items() if cell_type.dimension in dimensions}
    tags = np.random.default_rng(0).integers(1 << 64, size=len(mesh.nodes), dtype=np.uint64)

    def pieces() -> Iterator[tuple[Integers, Cells, slice]]:
        """Some cells, and the rows of their faces among all."""
        start = 0
        for cells, piece in mesh.pieces():
            if piece.shape in rims_of:
                stop = start + len(cells) * len(rims_of[piece.shape])
                yield cells, piece, slice(start, stop)
                start = stop

    keys = np.empty(sum(len(nodes) * len(rims_of.get(shape, ())) for shape, nodes in mesh.cells), np.uint64)
    for cells, (shape, nodes), rows in pieces():
        # A sheet hides neither the face that it lies on nor another sheet.
        own_tags = (cells.astype(np.uint64) + 1) * (CELL_TYPES[shape].dimension == 2)
        keys[rows] = _face_keys(tags[nodes.T], rims_of[shape][:, ::2], own_tags).T.ravel()
    is_outer = keys != _NO_FACE
    is_outer &= _occurs_once(keys)

    count = np.count_nonzero(is_outer)
    outer = Faces(np.empty((count, 8), np.int32), np.empty(count, np.int32))
    filled = 0
    for cells, (shape, nodes), rows in pieces():
        cell, side = np.divmod(np.flatnonzero(is_outer[rows]), len(rims_of[shape]))
        outer.rims[filled : filled + len(cell)] = nodes.take(nodes.shape[1] * cell[:, None] + rims_of[shape][side])
        outer.cell[filled : filled + len(cell)] = cells[cell]
        filled += len(cell)
    return outer


def _face_keys(node_tags: Integers, corners: Integers, own_tags: Integers) -> Integers:
    """The keys (faces, cells), from the tags (nodes, cells) and each face's four `corners` among a cell's nodes."""
    tags = node_tags[corners.T]
    # A triangle repeats a corner. A side of a brick may even be collapsed to a line, which is no face.
    is_new = tags != np.roll(tags, 1, axis=0)
    keys = (tags * is_new).sum(axis=0) + own_tags
    return np.where(is_new.sum(axis=0, dtype=np.int8) > 2, keys, _NO_FACE)


def _unit(vector: Floats) -> Floats:
    return vector / max(float(np.linalg.norm(vector)), 1e-300)


def _rims(cell_type: CellType) -> Integers:
    """Eight nodes round each face of a cell: four corners, each followed by the middle of the next edge.

    A triangle repeats its last corner. Where an edge has no middle node, its first corner stands for that.
    """
    nodes = []
    for face in cell_type.outline.faces:
        corners = (*face, face[-1])[:4]
        for corner, following in zip(corners, (*corners[1:], corners[0]), strict=True):
            middle = cell_type.middle_node(corner, following)
            nodes += [corner, corner if middle is None else middle]
    return np.array(nodes).reshape(-1, 8)


def _occurs_once(keys: Integers) -> NDArray[np.bool_]:
    """A mask of the keys that occur exactly once. It is in their given order, but `keys` is left sorted."""
    order = np.argsort(keys)
    keys.sort()
    differs = np.ones(len(keys) + 1, bool)
    differs[1:-1] = keys[1:] != keys[:-1]
    is_once = np.zeros(len(keys), bool)
    is_once[order[differs[:-1] & differs[1:]]] = True
    return is_once
