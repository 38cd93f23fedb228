"""Hot spots: the separate local minima of life."""

from typing import Any

import numpy as np
from scipy import sparse

from critplane.analysis.notch import Notch
from critplane.analysis.part import Part
from critplane.fatigue.assessment import Assessment
from critplane.fatigue.detail import non_proportionality
from critplane.fatigue.invariants import across, chord_ends
from critplane.fatigue.kernels.principal import principal
from critplane.histories.histories import in_global_axes
from critplane.histories.tensors import Floats, Integers

# Two minima are separate if life rises by this factor on every way from the longer-lived one to the other.
SEPARATION = 1.5
# A place that lasts this much longer than the worst is no hot spot.
WIDEST_RATIO = 1e4

_MOST_SITES = 30000


def find_hot_spots(part: Part, life: Floats, count: int) -> Integers:
    """Their points, worst first. On a solid they lie on the surface; a shorter life inside leads the list."""
    on_surface = part.surface is not None and bool((part.surface.node >= 0).any())
    eligible = np.isfinite(life) & (life <= WIDEST_RATIO * life.min())
    points = np.flatnonzero(eligible & (part.surface.node >= 0 if part.surface and on_surface else True))
    if len(points) > _MOST_SITES:
        points = points[np.argpartition(life[points], _MOST_SITES)[:_MOST_SITES]]
    points = points[np.argsort(life[points], kind="stable")]
    spots = (
        points[_separate_minima(_neighbours(part, points, on_surface), life[points])] if part.histories.mesh else points
    )
    is_inside = on_surface and eligible.any() and SEPARATION * life.min() < life[spots].min(initial=np.inf)
    return np.append([life.argmin()] * bool(is_inside), spots)[:count].astype(int)


def describe(part: Part, found: Assessment, point: int, notch: Notch) -> dict[str, Any]:
    """Biaxiality is the second over the first principal stress, by size, of the largest stress range."""
    material, chosen = part.materials[part.group[point]], np.array([point])
    history = part.loads(chosen, material, notch).parts[0][0]
    ranges = principal(across(history.stress, chord_ends(np.asarray(history.stress, float))))[0][0]
    first, second, _ = sorted(ranges.tolist(), key=abs, reverse=True)
    normal, tilt = in_global_axes(history, found.normal[chosen])[0], None
    if part.surface and part.surface.node[point] >= 0 and normal.any():
        tilt = float(np.degrees(np.arccos(min(abs(normal @ part.surface.normals[part.surface.node[point]]), 1))))
    return {
        "index": point,
        "life": float(found.life[point]),
        "labels": {name: values[0].item() for name, values in history.labels.items()},
        "position": None if history.positions is None else history.positions[0].tolist(),
        "normal": normal.tolist(),
        "angle_to_surface": tilt,
        "biaxiality": second / first if first else 0.0,
        "non_proportionality": float(non_proportionality(history, material=material)[0]),
        "material": material.name,
    }


def _neighbours(part: Part, points: Integers, on_surface: bool) -> sparse.csr_array:
    """Points are neighbours if they share a face, a cell or, for data in cells, a node."""
    mesh = part.histories.mesh
    assert mesh is not None
    blocks = [part.surface.faces.rims] if part.surface and on_surface else [block.nodes for block in mesh.cells]
    sizes = np.concatenate([np.full(len(nodes), nodes.shape[1]) for nodes in blocks])
    columns = np.concatenate([nodes.ravel() for nodes in blocks])
    holds = sparse.csr_array(
        (np.ones(len(columns), bool), columns, np.append(0, np.cumsum(sizes))), (len(sizes), len(mesh.nodes))
    )
    sites = part.surface.node[points] if part.surface and on_surface else mesh.owner[points]
    touches = holds[sites] if mesh.data_on == "cells" and not on_surface else holds.T.tocsr()[sites]
    return sparse.csr_array(touches @ touches.T)


def _separate_minima(neighbours: sparse.csr_array, life: Floats) -> Integers:
    """Flood from the shortest life upwards. Where two pools meet, the younger one ends."""
    pool, is_kept = list(range(len(life))), np.ones(len(life), bool)

    def source(site: int) -> int:
        while pool[site] != site:
            pool[site] = site = pool[pool[site]]
        return site

    for site in range(len(life)):
        around = neighbours.indices[neighbours.indptr[site] : neighbours.indptr[site + 1]]
        oldest, *younger = sorted({source(other) for other in around[around < site].tolist()} | {site})
        for other in younger:
            pool[other], is_kept[other] = oldest, life[site] >= SEPARATION * life[other]
    return np.flatnonzero(is_kept)
