"""with_support(): a Part whose loads are relieved by a support factor, or are read at a critical distance."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from critplane.analysis.notch_support.beneath import points_beneath
from critplane.analysis.notch_support.body import Body, axes_when_summed, bodies_of, shell_cells, turned_when_summed
from critplane.analysis.notch_support.profiles import Profiles, free_surface, joined, lines_from, profiles_along
from critplane.analysis.notch_support.sources import ByDepth, ByFactors
from critplane.analysis.part import Part, Support
from critplane.errors import InputError
from critplane.histories.points import place_of
from critplane.material.material import Material
from critplane.material.notch_sensitivity import (
    Method,
    Sampling,
    check_support_factor,
    critical_distance,
    sampling,
    strongest_between,
    support_factor,
)
from critplane.mesh.mesh import Mesh
from critplane.notes import Note, info, warning
from critplane.runtime.threads import slices
from critplane.spelling import argument
from critplane.tensors import Floats, Integers

_POINTS_AT_ONCE = 20_000
# A factor up to this is rounding.
_NO_RELIEF = 1.0001
# Under a notch, the stress is below the supported one at this many times the depth at which its tangent is.
_REACH_OF_FACTOR = 3
# A point beneath the surface takes up to this share of the surface's supported stress, so the surface stays the worse.
_UNDER_THE_SURFACE = 0.999
# A point with less than this share of that stress cannot rival the surface, and keeps its own history.
_NO_RIVAL = 0.7
# Lines spread and close up under a curved surface, so its support reaches a little beyond the depth read.
_BEYOND_DEPTH = 1.1
# A model that is smaller than this, in mm, is likely to be in metres.
_SMALLEST_MODEL = 0.9
# At a hole, this bend goes with elements a seventh of its radius deep, and a gradient that is a tenth too low.
_LARGEST_BEND = 0.12
_LINE_WITH_FITTED_DISTANCE = warning(
    "line-with-fitted-distance",
    "The material's L was fitted by the point method. With it the line method gives more relief, and lives at sharp "
    "notches that are too long. Use the point method.",
)


class _Findings(NamedTuple):
    """Arrays over all points of the part, which each body fills in. Those of a Support and of ByDepth."""

    gradient: Floats
    factor: Floats
    is_coarse: NDArray[np.bool_]
    is_cut_off: NDArray[np.bool_]
    origin: Integers
    scale: Floats
    weights: list[sparse.csr_array]


def with_support(part: Part, method: Method, distance: float | None = None) -> tuple[Part, list[Note]]:
    """The part with that notch support. The `distance`, in mm, takes the place of each material's critical distance."""
    if method == "none":
        return part, []
    mesh = _mesh_with_surface(part, method)
    count = len(part)
    found = _Findings(
        gradient=np.full(count, np.nan),
        factor=np.ones(count),
        is_coarse=np.zeros(count, bool),
        is_cut_off=np.zeros(count, bool),
        origin=np.arange(count),
        scale=np.ones(count),
        weights=[],
    )
    notes = []
    for body in bodies_of(part, mesh):
        if method == "gradient":
            notes += check_support_factor(body.material)
            _by_gradient(body, found)
            continue
        length, on_length = (distance, []) if distance else critical_distance(_when_strongest(body))
        notes += [*on_length, info("critical-distance", f"'{body.material.name}' has L = {length:.4g} mm.")]
        if method == "line" and not distance and body.material.notch and body.material.notch.fitted_by == "point":
            notes.append(_LINE_WITH_FITTED_DISTANCE)
        _by_distance(body, found, sampling(method), length)

    relieve = _by_depth(part, found) if found.weights else ByFactors(found.factor)
    support = Support(method, part.loads, relieve, found.gradient, found.factor, found.is_coarse, found.is_cut_off)
    supported = replace(part, loads=part.loads.changed(relieve), support=support)
    return supported, [*_on_support(part, mesh, support), *notes]


def _when_strongest(body: Body) -> Material:
    """The body's material at its highest su, from which the shortest critical distance is estimated."""
    temperatures = body.strongest_at(body.points)
    if temperatures is None:
        return body.material
    return body.material.at(float(strongest_between(body.material, temperatures.min(), temperatures.max())))


def _is_too_coarse(profiles: Profiles) -> NDArray[np.bool_]:
    return np.asarray(profiles.bend > _LARGEST_BEND)


def _mesh_with_surface(part: Part, method: Method) -> Mesh:
    mesh = part.histories.mesh
    asked = argument("support", method)
    if mesh is None:
        raise InputError(f"{asked} reads the stress under the surface, so it needs a result with a mesh.")
    if mesh.data_on == "cells" and "node" in part.histories.labels:
        raise InputError(f"{asked} needs values at the integration points, or averaged at the nodes.")
    if part.mm_per_unit is None:
        raise InputError(
            f"{asked} needs the unit of the mesh's lengths, which is not known since the stresses were not in MPa. "
            "Read the solver's own result, or give one in mm and MPa."
        )
    return mesh


def _profiles(body: Body, found: _Findings, sampled: Sampling | None) -> Profiles | None:
    """Those of the body's whole free surface. Enters their gradients, and the points that have none."""
    surface = free_surface(body)
    batches = []
    for rows in slices(len(surface), _POINTS_AT_ONCE):
        points, lines = lines_from(body, surface[rows])
        if points.size:
            found.is_cut_off[points] = True
            batches.append(profiles_along(body, points, lines, sampled))
    if not batches:
        return None
    profiles = joined(batches)
    assert body.part.mm_per_unit is not None
    found.is_cut_off[profiles.points] = False
    found.gradient[profiles.points] = profiles.gradient / body.part.mm_per_unit
    return profiles


def _by_gradient(body: Body, found: _Findings) -> None:
    profiles = _profiles(body, found, None)
    if profiles is None:
        return
    factor = support_factor(body.material, found.gradient[profiles.points], body.strongest_at(profiles.points))
    found.is_coarse[profiles.points] = _is_too_coarse(profiles)
    rows = np.flatnonzero(factor > _NO_RELIEF)
    if not rows.size:
        return
    factor = factor[rows]
    found.factor[profiles.points[rows]] = factor
    reach = _REACH_OF_FACTOR * (1 - 1 / factor) / profiles.gradient[rows]
    beneath = points_beneath(body, profiles.lines.at(rows), reach, profiles.size[rows], merit=factor)
    # The factor fades with depth, so that life has no step.
    faded = factor[beneath.line] ** (1 - beneath.depth**2)
    gains = faded > found.factor[beneath.points]
    _inherit(found, beneath.points[gains], profiles.points[rows][beneath.line[gains]], faded[gains])


def _by_distance(body: Body, found: _Findings, in_lengths: Sampling, length_in_mm: float) -> None:
    assert body.part.mm_per_unit is not None
    length = length_in_mm / body.part.mm_per_unit
    profiles = _profiles(body, found, Sampling(length * in_lengths.depths, in_lengths.shares))
    if profiles is None:
        return
    found.is_coarse[profiles.points] = _is_too_coarse(profiles) & (profiles.lines.cell_depth > length / 2)
    # Where the stress rises with depth, the surface keeps its own, and so do the points inside.
    rows = np.flatnonzero(profiles.size > _NO_RELIEF * profiles.supported)
    if not rows.size:
        return
    assert profiles.weights is not None
    points = profiles.points[rows]
    size = profiles.size[rows]
    supported = np.maximum(profiles.supported[rows], 1e-9 * size)
    origin = len(body.part) + sum(weights.shape[0] for weights in found.weights) + np.arange(len(rows))
    found.weights.append(profiles.weights[rows])
    found.origin[points] = origin
    found.factor[points] = size / supported

    reach = np.full(len(rows), _BEYOND_DEPTH * length * in_lengths.depths.max())
    beneath = points_beneath(body, profiles.lines.at(rows), reach, size, merit=size / supported)
    own = beneath.size / found.factor[beneath.points]
    share = own / supported[beneath.line]
    is_rival = share > _NO_RIVAL
    rivals = beneath.points[is_rival]
    line = beneath.line[is_rival]
    found.origin[rivals] = origin[line]
    found.scale[rivals] = np.minimum(share[is_rival], _UNDER_THE_SURFACE)
    _inherit(found, rivals, points[line], beneath.size[is_rival] / (found.scale[rivals] * supported[line]))


def _inherit(found: _Findings, points: Integers, above: Integers, factor: Floats) -> None:
    """Points that take their support from those `above` them take their gradients too."""
    found.factor[points] = factor
    found.gradient[points] = found.gradient[above]
    found.is_coarse[points] = found.is_coarse[above]
    found.is_cut_off[points] = False


def _by_depth(part: Part, found: _Findings) -> ByDepth:
    weights = sparse.csr_array(sparse.vstack(found.weights))
    axes = part.histories.axes
    summed_axes = axes_when_summed(part)
    if axes is not None and summed_axes is not None:
        # All the points of a row have like axes, so any of them will do.
        axes = np.concatenate([axes, summed_axes[weights.indices[weights.indptr[:-1]]]])[found.origin]
    return ByDepth(weights, turned_when_summed(part), found.origin, found.scale, axes)


def _on_support(part: Part, mesh: Mesh, support: Support) -> list[Note]:
    how = {
        "gradient": "The varying stress is divided by Siebel and Stieler's factor",
        "point": "The surface is assessed by the stress at the depth L/2",
        "line": (
            "The surface is assessed by the mean stress from there to the depth 2 L. That gives more relief than the "
            "point method, by which critplane fit finds L"
        ),
    }
    asked = argument("support", support.method)
    notes = [
        info("support", f"Notch support: {support.method}. {how[support.method]}. The static check is not relieved.")
    ]
    shells = np.flatnonzero(shell_cells(part, mesh))
    in_shells = np.count_nonzero(np.isin(mesh.owner, mesh.sites_of(shells)))
    if in_shells:
        text = f"Shells get no notch support, so {asked} leaves their {in_shells} point(s) as they are."
        notes.append(warning("support-shells", text))
    elif np.isnan(support.gradient).all() and not support.is_cut_off.any():
        text = f"{asked} has no effect: no point of a free surface has a stress under it that can be read."
        notes.append(warning("no-effect", text))
    if support.is_cut_off.any():
        text = (
            f"{support.is_cut_off.sum()} point(s) of the surface are left without support, the first at "
            f"{place_of(part.histories, int(support.is_cut_off.argmax()))}. {why_cut_off(support.method)}"
        )
        notes.append(info("support-cut-off", text))
    assert part.mm_per_unit is not None
    extent = np.ptp(mesh.nodes, axis=0).max() * part.mm_per_unit
    if extent < _SMALLEST_MODEL:
        text = (
            f"The whole model measures {extent:.3g} mm. If its lengths are in metres, the notch support is far too "
            "great, and THESE LIVES ARE TOO LONG. Give a result in mm."
        )
        notes.append(warning("support-length-unit", text))
    return notes


def why_cut_off(method: Method) -> str:
    depth = {"point": "2 L", "line": "4 L"}.get(method, "one element")
    return f"The inward line leaves the part, or the assessed elements of one material with known axes, within {depth}."
