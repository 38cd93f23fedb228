"""From loads and an assignment of their points to a Part: add the surface, leave points out, finish the materials."""

from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from critplane.analysis.finish import finished, roughness_of
from critplane.analysis.part import Part, Region
from critplane.analysis.regions import LEFT_OUT, Assignment, Group
from critplane.fatigue.criterion import Criterion
from critplane.histories.duty_cycle import DutyCycle, at_points
from critplane.histories.histories import NOT_ON_SURFACE, Histories
from critplane.histories.points import name_point
from critplane.histories.resampling import with_surface_points
from critplane.material.roughness import roughened
from critplane.mesh.faces import Faces, shells_of, surface_faces
from critplane.mesh.mesh import Mesh
from critplane.mesh.surface import Points, Surface, carry_to_surface
from critplane.notes import Note, info, warning
from critplane.plasticity.notch.correction import Notch, ready_for
from critplane.tensors import Integers


class _Surfaced(NamedTuple):
    """The loads and regions with the points of the surface marked or added, and what else a Part needs of it."""

    loads: DutyCycle
    region_of: Integers
    faces: Faces | None = None
    is_exposed: NDArray[np.bool_] | None = None
    notes: tuple[Note, ...] = ()


def make_part(
    loads: DutyCycle,
    assignment: Assignment,
    notch: Notch = "none",
    with_surface: bool = True,
    defined: tuple[Criterion, ...] = (),
) -> tuple[Part, list[Note]]:
    """The part, and notes on how it was made. `defined` has the criteria of the job's own files."""
    notes = list(assignment.notes)
    regions = []
    for number, group in enumerate(assignment.groups):
        is_used = number in assignment.group_of
        region, on_region = _region(group, notch, defined) if is_used else (_unused_region(group), [])
        regions.append(region)
        notes += on_region

    surfaced = (_with_surface if with_surface else _Surfaced)(loads, assignment.group_of)
    loads = surfaced.loads
    region_of = surfaced.region_of
    notes += surfaced.notes
    if LEFT_OUT in region_of:
        kept = np.flatnonzero(region_of != LEFT_OUT)
        loads = at_points(loads, kept)
        region_of = region_of[kept]
    if notch != "none":
        text = f"Notch correction: {notch}. It holds while yielding is local and the section stays elastic."
        notes.append(info("notch", text))
    return Part(loads, tuple(regions), region_of, notch, surfaced.faces, surfaced.is_exposed), notes


def _region(group: Group, notch: Notch, defined: tuple[Criterion, ...]) -> tuple[Region, list[Note]]:
    material, notes = ready_for(notch, group.material)
    factor, on_roughness = roughness_of(group)
    material = roughened(finished(material, group.finish, defined), factor, group.roughness)
    return Region(material, group.material, group.finish, group.sets, group.roughness, factor), notes + on_roughness


def _unused_region(group: Group) -> Region:
    """A region without points asks nothing of its material."""
    return Region(group.material, group.material, group.finish, group.sets)


def _with_surface(loads: DutyCycle, region_of: Integers) -> _Surfaced:
    first = loads.first
    mesh = first.mesh
    if mesh is None:
        return _Surfaced(loads, region_of)
    section_point = first.labels.get("section point")
    is_shell = shells_of(mesh, section_point)
    faces = surface_faces(mesh, is_shell)
    if not len(faces.cell):
        return _Surfaced(loads, region_of)
    is_exposed = np.zeros(mesh.site_count, bool)
    is_exposed[mesh.sites_of(np.flatnonzero(mesh.cell_dimensions() != 3))] = True
    if mesh.data_on == "nodes":
        node = np.where(faces.holds(mesh)[mesh.owner], mesh.owner, NOT_ON_SURFACE)
        marked = loads.changed(lambda histories: histories.with_attributes(surface_node=node))
        constant = _constant_cells(mesh, faces, region_of)
        return _Surfaced(marked, region_of, faces, is_exposed, _notes_on(Surface(None, constant, constant[:0]), first))
    if "node" in first.labels:
        # The solver has carried each element's values to its nodes.
        return _Surfaced(loads, region_of, faces, np.ones(mesh.site_count, bool))

    points = Points(first.labels.get("point"), section_point, region_of, first.axes)
    surface = carry_to_surface(mesh, faces, points, is_shell)
    is_exposed[surface.constant] = True
    is_exposed[surface.unknown] = True
    if surface.points is not None:
        loads = loads.changed(partial(with_surface_points, surface=surface.points, mesh=mesh))
        region_of = np.append(region_of, region_of[surface.points.neighbour])
    return _Surfaced(loads, region_of, faces, is_exposed, _notes_on(surface, first))


def _constant_cells(mesh: Mesh, faces: Faces, region_of: Integers) -> Integers:
    """For data on nodes, the cells at the assessed surface from which the solver had nothing to extrapolate."""
    if mesh.is_constant is None:
        return np.zeros(0, int)
    is_assessed = np.zeros(len(mesh.nodes), bool)
    is_assessed[mesh.owner[region_of != LEFT_OUT]] = True
    return np.unique(faces.cell[mesh.is_constant[faces.cell] & is_assessed[faces.rims].all(axis=1)])


def _notes_on(surface: Surface, histories: Histories) -> tuple[Note, ...]:
    """What was carried out to the surface, and what could not be."""
    mesh = histories.mesh
    assert mesh is not None

    def some(cells: Integers) -> str:
        example = name_point(histories, int(np.isin(mesh.owner, mesh.sites_of(cells[:1])).argmax()))
        return f"{len(cells)} element(s) at the surface (the first at {example})"

    notes = []
    if surface.points is not None:
        text = f"Carried the values out to {len(surface.points.node)} surface nodes, which have the point number 0."
        if surface.points.side.any():
            text += " A shell has them on its top face (SPOS) and its bottom face (SNEG)."
            if "section point" in histories.labels:
                text += " Its last and first section points are taken to lie on those."
        notes.append(info("surface", text))
    risk = "Values inside an element under-read bending and notches, so the life may be too long."
    if surface.constant.size:
        text = (
            f"{some(surface.constant)} have one integration point, or one in each layer, so their values cannot be "
            f"extrapolated to their edges. {risk} Use quadratic elements, with results at all their integration points."
        )
        # Values without any label are the caller's own, for whole cells, and need not be an element's.
        note = warning if histories.labels else info
        notes.append(note("surface-not-reached", text))
    if surface.unknown.size:
        text = (
            f"{some(surface.unknown)} have integration or section points whose places are not known, or lack some, so "
            f"their values cannot be extrapolated to the surface. {risk} Give results at the nodes, or at all points."
        )
        notes.append(warning("surface-unknown", text))
    return tuple(notes)
