"""Hot spots: the separate local minima of life."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from critplane.analysis.checks.static_strength import StaticCheck
from critplane.analysis.part import Part
from critplane.analysis.result import HotSpot
from critplane.fatigue.assessment import Assessment
from critplane.fatigue.kernels.principal import principal
from critplane.fatigue.measures.invariants import across, chord_ends
from critplane.fatigue.measures.path_measures import non_proportionality
from critplane.histories.histories import NOT_ON_SURFACE
from critplane.histories.points import in_global_axes, position_of
from critplane.histories.sources import ALL, Arrays, Index
from critplane.mesh.faces import Faces
from critplane.mesh.mesh import Mesh
from critplane.mesh.supports import free_normal_at, size_of_model
from critplane.runtime.threads import slices
from critplane.tensors import Floats, Integers

# Two minima are separate if life rises by this factor on every way from the longer-lived one to the other.
SEPARATION = 1.5
# A place that lasts this much longer than the worst is no hot spot.
WIDEST_RATIO = 1e4

_MOST_CANDIDATES = 30000


class Basins(NamedTuple):
    """The `points` that may be hot spots, the worst first. For each, the separate minimum at the `bottom` of its basin.

    `way_out` has, for such a minimum, the point of longest life on the easiest way to a worse one; or -1.
    """

    points: Integers
    bottom: Integers
    way_out: Integers


def find_hot_spots(part: Part, life: Floats, count: int) -> Integers:
    """The points of the worst hot spots, in order. The first is the point of shortest life, wherever it lies.

    The others lie on the surface, in shells and plane elements, or in cells whose values do not reach the surface.
    """
    basins = find_basins(part, life)
    return np.asarray(basins.points[basins.bottom == basins.points][:count])


def find_basins(part: Part, life: Floats, slack: float = 1.0) -> Basins:
    """With `slack`, also of the minima that would be hot spots if lives were wrong by that factor."""
    mesh = part.histories.mesh
    worst = int(life.argmin())
    if not np.isfinite(life[worst]):
        return Basins(*np.zeros((3, 0), int))
    is_outermost = _outermost(part)
    is_candidate = is_outermost & np.isfinite(life) & (life <= slack * WIDEST_RATIO * life[worst])
    is_candidate[worst] = False
    points = np.flatnonzero(is_candidate)
    if len(points) > _MOST_CANDIDATES:
        points = points[np.argpartition(life[points], _MOST_CANDIDATES)[:_MOST_CANDIDATES]]
    points = np.append(worst, points[np.argsort(life[points], kind="stable")])
    basins = Basins(points, points.copy(), np.full(len(points), -1))
    if mesh is None or len(points) == 1:
        return basins
    # A far shorter life inside is a place of its own, and hides no hot spot of the surface above it.
    apart = int(not is_outermost[worst] and SEPARATION / slack * life[worst] < life[points[1]])
    linked = points[apart:]
    if part.faces is None or is_outermost.all():
        neighbours = _sharing(_incidence(mesh.owner[linked], mesh.site_count, _links_by_site(mesh)))
    else:
        neighbours = _neighbours_at_surface(part, mesh, part.faces, linked)
    bottom, way_out = _flooded(neighbours, life[linked], SEPARATION / slack)
    basins.bottom[apart:] = linked[bottom]
    basins.way_out[apart:] = np.where(way_out < 0, -1, linked[way_out])
    return basins


def _outermost(part: Part) -> NDArray[np.bool_]:
    """A mask of the points that have none between them and the surface; of all, if the surface is not known."""
    mesh = part.histories.mesh
    if mesh is None or part.is_exposed is None:
        return np.ones(len(part), bool)
    is_outermost = part.is_exposed[mesh.owner] | (_surface_nodes(part, ALL) != NOT_ON_SURFACE)
    return np.asarray(is_outermost) if is_outermost.any() else np.ones(len(part), bool)


def _surface_nodes(part: Part, points: Index) -> Integers:
    surface_node = part.histories.surface_node
    return (np.broadcast_to(NOT_ON_SURFACE, len(part)) if surface_node is None else surface_node)[points]


def describe_hot_spot(part: Part, found: Assessment, static: StaticCheck, point: int) -> HotSpot:
    """The place, the plane and the kind of load at a point, in the first history and after the notch correction."""
    material = part.material_at(point)
    lazy = part.corrected_loads(np.array([point]), material).first
    history = lazy.with_values(Arrays(*lazy.chunk(ALL)))
    ranges = principal(across(history.stress, chord_ends(np.asarray(history.stress, float))))[0][0]
    first, second, _ = sorted(ranges.tolist(), key=abs, reverse=True)
    normal = in_global_axes(history, found.normal[[point]])[0]
    return HotSpot(
        index=point,
        life=float(found.life[point]),
        labels={name: values[0].item() for name, values in history.labels.items()},
        position=position_of(history, 0),
        normal=normal.tolist(),
        angle_to_surface=_angle_to_surface(part, found.life, point, normal),
        biaxiality=second / first if first else 0.0,
        non_proportionality=float(non_proportionality(history, material=part.hot_material_at(point))[0]),
        material=material.name,
        overload=static.kind_at(point),
        temperature=None if found.temperature is None else float(found.temperature[point]),
        lowest_temperature=None if part.temperatures is None else float(part.temperatures.coldest[point]),
        highest_temperature=part.hottest_at(point),
    )


def _angle_to_surface(part: Part, life: Floats, point: int, normal: Floats) -> float | None:
    """In degrees, between the plane of that normal and the surface; None deep inside the part, or without a plane."""
    mesh = part.histories.mesh
    axes = part.histories.axes
    if mesh is None or part.faces is None or not normal.any() or (axes is not None and np.isnan(axes[point]).any()):
        return None
    outward = _outward_normal(part, mesh, part.faces, life, point)
    if outward is None or not outward.any():
        return None
    return float(np.degrees(np.arccos(min(abs(float(normal @ outward)), 1))))


def _outward_normal(part: Part, mesh: Mesh, faces: Faces, life: Floats, point: int) -> Floats | None:
    """That at a point's node. An integration point takes that at its cell's worst node, or else its cell's."""
    node = _surface_nodes(part, ALL)
    if mesh.data_on == "cells":
        cell = mesh.owner[[point]]
        own_faces = np.flatnonzero(faces.cell == cell)
        if set(mesh.nodes_of(cell)) in [set(rim) for rim in faces.rims[own_faces]]:
            # A shell is its own face, whatever meets it.
            return faces.mean_normal(mesh, own_faces)
        if node[point] == NOT_ON_SURFACE:
            for plane in part.supports.planes:
                is_mirror = plane.holds(mesh.nodes[faces.rims[own_faces]], size_of_model(mesh.nodes)).all(axis=1)
                own_faces = own_faces[~is_mirror]
            above = np.flatnonzero(np.isin(node, faces.rims[own_faces]))
            if not above.size:
                return faces.mean_normal(mesh, own_faces)
            point = above[life[above].argmin()]
    if node[point] == NOT_ON_SURFACE:
        return None
    return free_normal_at(mesh, faces, part.supports.planes, int(node[point]))


def _neighbours_at_surface(part: Part, mesh: Mesh, faces: Faces, points: Integers) -> sparse.csr_array:
    """Points on the surface are neighbours if they share a face. Any other is a neighbour of all that it touches."""
    node = _surface_nodes(part, points)
    is_off = node == NOT_ON_SURFACE
    nodes = len(mesh.nodes)
    # The site after the last one has no links.
    across_faces = _sharing(_incidence(np.where(is_off, nodes, node), nodes + 1, _faces_by_node(faces)))
    if not is_off.any():
        return across_faces
    sites = mesh.owner[points]
    if mesh.data_on == "nodes":
        touched = _incidence(sites, mesh.site_count, _links_by_site(mesh))
    else:
        touched = _incidence(np.where(is_off, sites, mesh.site_count), mesh.site_count + 1, _links_by_site(mesh))
        touched = sparse.csr_array((touched.data, touched.indices, touched.indptr), (len(points), nodes))
        on = np.flatnonzero(~is_off)
        touched = touched + sparse.csr_array((np.ones(len(on), bool), (on, node[on])), touched.shape)
    from_off = sparse.csr_array(touched.multiply(is_off[:, None])) @ touched.T
    return sparse.csr_array(across_faces + from_off + from_off.T)


def _sharing(incidence: sparse.csr_array) -> sparse.csr_array:
    """Which points are neighbours: those that share a link."""
    return sparse.csr_array(incidence @ incidence.T)


def _incidence(site_of: Integers, site_count: int, pairs: Iterator[tuple[Integers, Integers]]) -> sparse.csr_array:
    """A row for each point, which marks the links of its site. `pairs` has arrays of sites and of their links."""
    sites, row_of_point = np.unique(site_of, return_inverse=True)
    row_of_site = np.full(site_count, -1, np.int32)
    row_of_site[sites] = np.arange(len(sites))
    rows = []
    columns = []
    for site, link in pairs:
        is_wanted = row_of_site[site] >= 0
        rows.append(row_of_site[site[is_wanted]])
        columns.append(link[is_wanted])
    row = np.concatenate(rows)
    column = np.concatenate(columns)
    shape = len(sites), column.max(initial=0) + 1
    return sparse.csr_array(sparse.csr_array((np.ones(len(row), bool), (row, column)), shape)[row_of_point])


def _faces_by_node(faces: Faces) -> Iterator[tuple[Integers, Integers]]:
    """On the surface, faces link nodes. Some thousands come at a time."""
    for some in slices(len(faces.rims), 10_000):
        nodes = faces.rims[some]
        yield nodes, np.broadcast_to(np.arange(some.start, some.stop)[:, None], nodes.shape)


def _links_by_site(mesh: Mesh) -> Iterator[tuple[Integers, Integers]]:
    """Cells link nodes, and nodes link cells. Some thousands come at a time."""
    for numbers, piece in mesh.pieces():
        cells = np.broadcast_to(numbers[:, None], piece.nodes.shape)
        yield (piece.nodes, cells) if mesh.data_on == "nodes" else (cells, piece.nodes)


def _flooded(neighbours: sparse.csr_array, life: Floats, separation: float) -> tuple[Integers, Integers]:
    """Flood from the shortest life upwards. Where two pools meet, the younger one ends.

    Returns each site's separate minimum, and the site at which its pool ended, or -1.
    """
    pool = list(range(len(life)))
    bottom = list(range(len(life)))
    way_out = np.full(len(life), -1)

    def source(site: int) -> int:
        while pool[site] != site:
            pool[site] = site = pool[pool[site]]
        return site

    for site in range(len(life)):
        around = neighbours.indices[neighbours.indptr[site] : neighbours.indptr[site + 1]]
        oldest, *younger = sorted({source(other) for other in around[around < site].tolist()} | {site})
        for other in younger:
            pool[other] = oldest
            way_out[other] = site
            if life[site] < separation * life[other]:
                bottom[other] = oldest
    for site, lower in enumerate(bottom):
        bottom[site] = bottom[lower]
    return np.array(bottom), way_out
