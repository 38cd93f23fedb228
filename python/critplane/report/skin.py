"""The skin of a life map: outer triangles with a life at each corner, few enough for a web page."""

from typing import NamedTuple

import numpy as np

from critplane.analysis.part import Part
from critplane.histories.faces import outer_faces
from critplane.histories.tensors import Floats, Integers

_MOST_TRIANGLES = 160_000
# Of a rim of eight nodes: its four corners, and the middle.
_TRIANGLES = [(7, 0, 1), (1, 2, 3), (3, 4, 5), (5, 6, 7), (1, 3, 5), (5, 7, 1)]


class Skin(NamedTuple):
    """`life` is NaN where nothing was assessed."""

    corners: Floats
    triangles: Integers
    life: Floats


def skin_of(part: Part, life: Floats) -> Skin | None:
    mesh = part.histories.mesh
    if mesh is None or not len((faces := outer_faces(mesh, with_sheets=True)).rims):
        return None
    at_node = np.full(len(mesh.nodes), np.nan)
    if mesh.data_on == "cells":
        in_cell = np.full(mesh.site_count, np.nan)
        np.fmin.at(in_cell, mesh.owner, life)
        np.fmin.at(at_node, faces.rims, in_cell[faces.cell][:, None])
    else:
        np.fmin.at(at_node, mesh.owner, life)
    if part.surface:
        nodes, on_surface = part.surface.node, np.full(len(mesh.nodes), np.nan)
        np.fmin.at(on_surface, nodes[nodes >= 0], life[nodes >= 0])
        at_node = np.where(np.isnan(on_surface), at_node, on_surface)
    used, triangles = np.unique(faces.rims[:, _TRIANGLES], return_inverse=True)
    whole = Skin(mesh.nodes[used], triangles.reshape(-1, 3), at_node[used])
    skin, boxes = _merged(whole, np.arange(len(used))), 400.0
    while len(skin.triangles) > _MOST_TRIANGLES:
        box = ((whole.corners - whole.corners.min(axis=0)) * boxes / np.ptp(whole.corners, axis=0).max()).astype(int)
        skin, boxes = _merged(whole, np.unique(box @ (512**2, 512, 1), return_inverse=True)[1]), 0.8 * boxes
    return skin


def _merged(skin: Skin, cluster: Integers) -> Skin:
    """A cluster of corners becomes one, with their shortest life, so that no hot spot is lost."""
    life, triangles = np.full(cluster.max() + 1, np.nan), cluster[skin.triangles]
    np.fmin.at(life, cluster, skin.life)
    corners = np.stack([np.bincount(cluster, axis) for axis in skin.corners.T], axis=1) / np.bincount(cluster)[:, None]
    return Skin(corners, triangles[(triangles != np.roll(triangles, 1, axis=1)).all(axis=1)], life)
