"""The outer faces of a mesh."""

from typing import NamedTuple

import numpy as np

from critplane.histories.mesh import Mesh
from critplane.histories.tensors import Floats, Integers
from critplane.threads import slices

BRICK_EDGES = [(0, 1), (1, 2), (2, 3), (3, 0), (4, 5), (5, 6), (6, 7), (7, 4), (0, 4), (1, 5), (2, 6), (3, 7)]
TETRA_EDGES = [(0, 1), (1, 2), (2, 0), (0, 3), (1, 3), (2, 3)]

# A triangle repeats its last corner.
_BRICK = [(0, 3, 2, 1), (4, 5, 6, 7), (0, 1, 5, 4), (1, 2, 6, 5), (2, 3, 7, 6), (3, 0, 4, 7)]
_TETRA = [(0, 2, 1, 1), (0, 1, 3, 3), (1, 2, 3, 3), (2, 0, 3, 3)]
_WEDGE = [(0, 2, 1, 1), (3, 4, 5, 5), (0, 1, 4, 3), (1, 2, 5, 4), (2, 0, 3, 5)]


def _rims(faces: list[tuple[int, int, int, int]], edges: list[tuple[int, int]], corners: int) -> Integers:
    """Eight nodes round each face; where an edge has no middle node, its first corner stands for that."""
    middle = {frozenset(edge): corners + k for k, edge in enumerate(edges)}
    return np.array(
        [
            [n for a, b in zip(f, (*f[1:], f[0]), strict=True) for n in (a, middle.get(frozenset((a, b)), a))]
            for f in faces
        ]
    )


SOLID_RIMS = {
    "hexahedron": _rims(_BRICK, [], 8),
    "hexahedron20": _rims(_BRICK, BRICK_EDGES, 8),
    "tetra": _rims(_TETRA, [], 4),
    "tetra10": _rims(_TETRA, TETRA_EDGES, 4),
    "wedge": _rims(_WEDGE, [], 6),
}
_SHEET_RIMS = {
    "triangle": _rims([(0, 1, 2, 2)], [], 3),
    "triangle6": _rims([(0, 1, 2, 2)], TETRA_EDGES[:3], 3),
    "quad": _rims([(0, 1, 2, 3)], [], 4),
    "quad8": _rims([(0, 1, 2, 3)], BRICK_EDGES[:4], 4),
}


class Faces(NamedTuple):
    """`rims` (faces, 8) has the nodes round each face, and `cell` the cell that it belongs to."""

    rims: Integers
    cell: Integers

    def normals(self, mesh: Mesh) -> Floats:
        """Outward at each node of the mesh, or zero off the faces: the mean over the corners that meet there."""
        total = np.zeros(mesh.nodes.shape)
        centres = np.concatenate([np.c_[*(x[b.nodes].mean(axis=1) for x in mesh.nodes.T)] for b in mesh.cells])
        for some in slices(len(self.rims), 20_000):
            xyz = mesh.nodes[self.rims[some]]
            area = np.cross(xyz, np.roll(xyz, -1, axis=1)).sum(axis=1)
            area *= np.sign(np.einsum("fi,fi->f", area, xyz.mean(axis=1) - centres[self.cell[some]]))[:, None]
            area /= np.maximum(np.linalg.norm(area, axis=1, keepdims=True), 1e-300)
            np.add.at(total, self.rims[some], area[:, None])
        return np.asarray(total / np.maximum(np.linalg.norm(total, axis=1, keepdims=True), 1e-300))


def outer_faces(mesh: Mesh, with_sheets: bool = False) -> Faces:
    """Those of solids that belong to one cell alone; and on request shells and plane elements themselves."""
    known = SOLID_RIMS | (_SHEET_RIMS if with_sheets else {})
    rims, cells, start = [np.zeros((0, 8), np.int32)], [np.zeros(0, int)], 0
    for block in mesh.cells:
        if block.shape in known:
            rims.append(block.nodes.astype(np.int32)[:, known[block.shape]].reshape(-1, 8))
            cells.append(np.repeat(start + np.arange(len(block.nodes)), len(known[block.shape])))
        start += len(block.nodes)
    faces = Faces(np.concatenate(rims), np.concatenate(cells))
    corners = np.sort(faces.rims[:, ::2], axis=1)
    # A face is known by its least and greatest corners and the sum of those that are distinct.
    total = (corners * (np.diff(corners, axis=1, prepend=-1) > 0)).sum(axis=1)
    order = np.lexsort((total, corners[:, 3], corners[:, 0]))
    keys = corners[:, 0], corners[:, 3], total
    differs = np.any([np.diff(key[order], prepend=-1, append=-1) != 0 for key in keys], axis=0)
    alone = np.sort(order[differs[:-1] & differs[1:]])
    return Faces(faces.rims[alone], faces.cell[alone])
