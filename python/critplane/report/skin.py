"""The skin of a life map: outer triangles with a life at each corner, few enough for a web page."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from critplane.analysis.part import Part
from critplane.formats.life_map import nodes_under_points
from critplane.histories.points import position_of
from critplane.mesh.faces import Faces, outer_faces
from critplane.mesh.smoothing import least_by, smooth_at_nodes
from critplane.mesh.triangles import area_and_facing, clustered, has_three_corners, touching, triangles_of
from critplane.tensors import Floats, Integers

# In base 64 this is 6 MB. A triangle is three numbers of 4 bytes, and a corner is its place and up to two lives.
_MOST_BYTES = 4_500_000
_TRIANGLE_BYTES = 12
_CORNER_BYTES = 20
# The mesh is not thinned round so many nodes of shortest life, since the reader will look closely there.
_NODES_IN_FULL = 2500


class Skin(NamedTuple):
    """Triangles that were not assessed have corners of their own, whose `life` is NaN. No others have such corners."""

    corners: Floats
    triangles: Integers
    life: Floats


def skin_of(part: Part, life: Floats) -> Skin | None:
    """The outside of the mesh with the `life` of the part's points; None if the mesh has no faces."""
    mesh = part.histories.mesh
    faces = _drawn_faces(part)
    if mesh is None or faces is None:
        return None
    is_shown = faces.holds(mesh)
    on_node = nodes_under_points(part.histories)
    lives = smooth_at_nodes(mesh, life, on_node, is_shown=is_shown, may_be_hot=part.is_exposed)[is_shown]
    rims = (np.cumsum(is_shown, dtype=np.int32) - 1)[faces.rims]
    middles = rims[:, 1::2]
    # Some results have no values on mid-side nodes.
    if np.isnan(lives[middles[middles != rims[:, ::2]]]).all():
        middles[:] = rims[:, ::2]
    triangles, face = triangles_of(rims)
    is_grey = touching(triangles, np.isnan(lives))
    if mesh.data_on == "cells":
        is_grey |= (np.bincount(mesh.owner, minlength=mesh.cell_count) == 0)[faces.cell[face]]
    whole = Skin(mesh.nodes[is_shown], triangles, lives)
    return _fitting(whole, is_grey) or _thinned(whole, is_grey)


def outward_directions(part: Part, points: Sequence[int]) -> Floats:
    """For each of some points, the unit vector towards an eye that faces the skin there; zeros without a skin.

    A shell or a plane model is seen from the side that faces away from the middle of the model, or else from +z.
    """
    mesh = part.histories.mesh
    faces = _drawn_faces(part)
    directions = np.zeros((len(points), 3))
    if mesh is None or faces is None:
        return directions
    nodes = np.flatnonzero(faces.holds(mesh))
    # With a row for each axis, NumPy runs along a million places at once, and not along three coordinates.
    places = np.ascontiguousarray(mesh.nodes.T).take(nodes, axis=1)
    middle = places.mean(axis=1)
    # It settles the side of a flat model.
    lean = 1e-6 * np.ptp(places, axis=1).max() * np.array([0.01, 0.1, 1])
    is_sheet = mesh.cell_dimensions() == 2
    for row, point in enumerate(points):
        offsets = places - np.array(position_of(part.histories, point))[:, None]
        node = nodes[np.einsum("ip,ip->p", offsets, offsets).argmin()]
        around = faces.at_node(node)
        normal = faces.mean_normal(mesh, around)
        away = mesh.nodes[node] - middle + lean
        if not normal.any():
            normal = away / np.linalg.norm(away)
        is_reversed = is_sheet[faces.cell[around]].all() and normal @ away < 0
        directions[row] = -normal if is_reversed else normal
    return directions


def _drawn_faces(part: Part) -> Faces | None:
    """The part's own faces serve, unless it has plane elements: of those it holds only the edges."""
    mesh = part.histories.mesh
    if mesh is None:
        return None
    faces = part.faces
    if faces is None or (faces.rims[:, 2] == faces.rims[:, 4]).any():
        faces = outer_faces(mesh, with_sheets=True)
    return faces if len(faces.cell) else None


def _bytes(triangles: int, corners: int) -> int:
    return _TRIANGLE_BYTES * triangles + _CORNER_BYTES * corners


def _fitting(skin: Skin, is_grey: NDArray[np.bool_]) -> Skin | None:
    """The skin without unused corners, and with grey triangles on corners of their own; None if that is too large."""
    if _bytes(len(skin.triangles), 0) > _MOST_BYTES:
        return None
    used, triangles = np.unique((2 * skin.triangles + is_grey[:, None]).ravel(), return_inverse=True)
    if _bytes(len(skin.triangles), len(used)) > _MOST_BYTES:
        return None
    return Skin(skin.corners[used // 2], triangles.reshape(-1, 3), np.where(used % 2, np.nan, skin.life[used // 2]))


def _thinned(whole: Skin, is_grey: NDArray[np.bool_]) -> Skin:
    """The nodes in each box of an ever coarser grid become one corner, which has the shortest of their lives."""
    area, facing = area_and_facing(whole.corners, whole.triangles)
    # On a flat surface each box gives a corner and two triangles.
    side = np.sqrt(1.15 * area * _bytes(2, 1) / _MOST_BYTES) or np.ptp(whole.corners, axis=0).max() or 1.0
    by_life = np.argsort(whole.life)
    in_full = _NODES_IN_FULL
    while True:
        corner = clustered(whole.corners, facing, side, _with_neighbours(whole, by_life[:in_full]))
        triangles = corner[whole.triangles]
        is_left = has_three_corners(triangles)
        counts = np.bincount(corner)
        middles = np.stack([np.bincount(corner, axis) / counts for axis in whole.corners.T], axis=1)
        skin = _fitting(Skin(middles, triangles[is_left], least_by(corner, whole.life, len(counts))), is_grey[is_left])
        if skin is not None:
            return skin
        side *= max(1.05 * np.sqrt(_bytes(int(is_left.sum()), len(counts)) / _MOST_BYTES), 1.1)
        in_full = int(0.8 * in_full)


def _with_neighbours(skin: Skin, corners: Integers) -> NDArray[np.bool_]:
    """A mask of all corners of the triangles that touch the given corners."""
    is_marked = np.zeros(len(skin.corners), bool)
    is_marked[corners] = True
    is_marked[skin.triangles[touching(skin.triangles, is_marked)]] = True
    return is_marked
