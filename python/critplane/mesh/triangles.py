"""Faces as triangles, and fewer triangles for the same surface."""

import numpy as np
from numpy.typing import NDArray

from critplane.runtime.threads import slices
from critplane.tensors import Floats, Integers

# Of a rim of eight nodes: its four corners, and the middle.
_OF_A_RIM = [(7, 0, 1), (1, 2, 3), (3, 4, 5), (5, 6, 7), (1, 3, 5), (5, 7, 1)]
_AT_ONCE = 50_000
# Three such counts and the six directions fit into one 64-bit key.
_MOST_BOXES = 1 << 19


def triangles_of(rims: Integers) -> tuple[Integers, Integers]:
    """The nodes of the triangles that cover some faces, through any mid-side nodes, and the face of each."""
    triangles = []
    faces = []
    for some in slices(len(rims), _AT_ONCE):
        own = rims[some][:, _OF_A_RIM].reshape(-1, 3)
        rows = np.flatnonzero(has_three_corners(own))
        triangles.append(own[rows])
        faces.append((some.start + rows // len(_OF_A_RIM)).astype(np.int32))
    return np.concatenate(triangles), np.concatenate(faces)


def has_three_corners(triangles: Integers) -> NDArray[np.bool_]:
    first, second, third = triangles.T
    return np.asarray((first != second) & (second != third) & (third != first))


def touching(triangles: Integers, is_marked: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """A mask of the triangles that have a marked corner."""
    first, second, third = is_marked[triangles].T
    return np.asarray(first | second | third)


def area_vectors(places: Floats, triangles: Integers) -> Floats:
    """Each triangle's normal, as long as its area is large."""
    first, second, third = (places.take(corners, axis=0) for corners in triangles.T)
    return np.cross(second - first, third - first) / 2


def area_and_facing(places: Floats, triangles: Integers) -> tuple[float, Integers]:
    """The whole area, and for each place the one of the six directions along the axes that it faces most."""
    normals = np.zeros((3, len(places)))
    area = 0.0
    for some in slices(len(triangles), _AT_ONCE):
        vectors = area_vectors(places, triangles[some])
        area += np.sqrt(np.einsum("ti,ti->t", vectors, vectors)).sum()
        corners = triangles[some].ravel().astype(np.intp)
        for sums, component in zip(normals, vectors.T, strict=True):
            np.add.at(sums, corners, np.repeat(component, 3))
    axis = np.abs(normals).argmax(axis=0)
    return area, 2 * axis + (normals[axis, np.arange(len(places))] < 0)


def clustered(places: Floats, facing: Integers, side: float, is_kept: NDArray[np.bool_]) -> Integers:
    """Numbers the places alike that share a box of a grid and face one way, except those that are to be kept.

    This is Rossignac and Borrel's vertex clustering. Unlike the collapse of edges, it takes a fraction of a second
    for a million places, and tells where each of them went. The directions keep the sides of a thin wall apart.
    """
    key = facing.astype(np.int64)
    for axis in places.T:
        along = axis - axis.min()
        key = _MOST_BOXES * key + (along / max(side, along.max() / (_MOST_BOXES - 1))).astype(np.int64)
    key[is_kept] = -1 - np.arange(is_kept.sum())
    return np.unique(key, return_inverse=True)[1].astype(np.int32)
