"""Body: the solid or plane cells of one metal, within which stress is a continuous field that can be read anywhere."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from critplane.analysis.part import Part
from critplane.histories.points import carried_points
from critplane.material.material import Material
from critplane.material.notch_sensitivity import strongest_between
from critplane.mesh.faces import shells_of
from critplane.mesh.jumps import cells_at
from critplane.mesh.locate import weights_at
from critplane.mesh.mesh import Mesh
from critplane.mesh.supports import SAME_PLACE, size_of_model
from critplane.mesh.surface import Points, carry_to_nodes, numbered
from critplane.tensors import Floats, Integers

# Stresses in local axes may be summed if no component of the axes differs by more.
_SAME_AXES = 0.1


@dataclass(frozen=True, eq=False)
class Body:
    """`points` are those of the part that belong to it, and `has_cell` marks its cells in the mesh."""

    part: Part
    mesh: Mesh
    material: Material
    points: Integers
    has_cell: NDArray[np.bool_]

    def strongest_at(self, points: Integers) -> Floats | None:
        """The temperature of each point's highest su, with which it gets least relief; None if that is always one."""
        temperatures = self.part.temperatures
        if temperatures is None or not self.material.temperature:
            return None
        return strongest_between(self.material, temperatures.coldest[points], temperatures.hottest[points])

    def around(self, nodes: Integers, rings: int) -> "Body":
        """Only so many rings of cells round the nodes, which are quicker to search."""
        for _ in range(rings):
            cells = cells_at(self.mesh, nodes)
            nodes = self.mesh.nodes_of(cells)
        is_near = np.zeros(self.mesh.cell_count, bool)
        is_near[cells] = True
        return replace(self, has_cell=self.has_cell & is_near)

    def holds(self, positions: Floats) -> NDArray[np.bool_]:
        """A mask of the positions (..., 3) that lie in the body, or in its image in a plane of symmetry."""
        mirrored = positions.reshape(-1, 3).copy()
        slack = SAME_PLACE * size_of_model(self.mesh.nodes)
        for axis, at in self.part.supports.planes:
            along = self.mesh.nodes[:, axis]
            if along.min() >= at - slack:
                mirrored[:, axis] = at + np.abs(mirrored[:, axis] - at)
            elif along.max() <= at + slack:
                mirrored[:, axis] = at - np.abs(mirrored[:, axis] - at)
        weights = weights_at(self.mesh, self.has_cell, mirrored)
        return np.asarray(np.diff(weights.indptr) > 0).reshape(positions.shape[:-1])

    def means_at(self, positions: Floats, shares: Floats, like: Integers) -> tuple[sparse.csr_array, NDArray[np.bool_]]:
        """Weights (rows, the part's points) for a sum over positions (rows, shares, 3); and a mask of the sound rows.

        A row is sound if all its positions lie in the body, and have the axes of the point that it is `like`.
        """
        at_positions = weights_at(self.mesh, self.has_cell, positions.reshape(-1, 3))
        is_inside = (np.diff(at_positions.indptr) > 0).reshape(positions.shape[:2]).all(axis=1)
        of_nodes = sparse.csr_array(sparse.kron(sparse.eye_array(len(positions)), shares[None]) @ at_positions)
        at_nodes = self._values_at(np.unique(of_nodes.indices))
        is_sound = is_inside & (abs(of_nodes) @ (np.diff(at_nodes.indptr) == 0) == 0)
        weights = sparse.csr_array(of_nodes @ at_nodes)
        axes = axes_when_summed(self.part)
        if axes is not None:
            is_sound &= np.abs(weights @ axes.reshape(-1, 9) - axes[like].reshape(-1, 9)).max(axis=1) <= _SAME_AXES
        return weights, is_sound

    def _values_at(self, nodes: Integers) -> sparse.csr_array:
        """Weights (the mesh's nodes, the part's points) for the mean value at some nodes. Other rows are empty."""
        mesh = self.mesh
        is_wanted = np.zeros(len(mesh.nodes), bool)
        is_wanted[nodes] = True
        if mesh.data_on == "nodes":
            points = self.points[is_wanted[mesh.owner[self.points]]]
            node = mesh.owner[points]
            values = sparse.eye_array(len(points), format="csr")
        else:
            points = self.points[np.isin(mesh.owner[self.points], cells_at(mesh, nodes))]
            points = np.setdiff1d(points, carried_points(self.part.histories, points))
            number = self.part.histories.labels.get("point")
            described = Points(None if number is None else number[points], None, np.zeros(len(points), int), None)
            patch = replace(mesh, owner=mesh.owner[points])
            own = carry_to_nodes(patch, is_wanted, described, np.zeros(mesh.cell_count, bool), with_single=True).points
            if own is None:
                return sparse.csr_array((len(mesh.nodes), len(self.part)))
            node = own.node
            values = own.weights
        rows = np.arange(len(node))
        means = sparse.csr_array((1 / np.bincount(node)[node], (node, rows)), (len(mesh.nodes), len(node)))
        of_patch = sparse.csr_array(means @ values)
        shape = len(mesh.nodes), len(self.part)
        return sparse.csr_array((of_patch.data, points[of_patch.indices], of_patch.indptr), shape)


def bodies_of(part: Part, mesh: Mesh) -> Iterator[Body]:
    """One for each metal, whatever its finish, and each section of a deck. Shells and excluded cells are in none."""
    is_filled = (mesh.cell_dimensions() >= 2) & ~shell_cells(part, mesh)
    metals = [(each.name, each.elastic, each.strength, each.notch) for each in (own.material for own in part.regions)]
    body_of = np.array([metals.index(metal) for metal in metals])[part.region_of]
    if mesh.data_on == "cells" and mesh.section is not None:
        body_of = numbered([body_of, mesh.section[mesh.owner]])
    for body in np.flatnonzero(np.bincount(body_of)):
        has_site = np.zeros(mesh.site_count, bool)
        has_site[mesh.owner[body_of == body]] = True
        has_cell = has_site
        if mesh.data_on == "nodes":
            has_cell = np.concatenate([has_site[piece.nodes].all(axis=1) for _, piece in mesh.pieces()])
        has_cell = has_cell & is_filled
        is_filled_site = np.zeros(mesh.site_count, bool)
        is_filled_site[mesh.sites_of(np.flatnonzero(has_cell))] = True
        points = np.flatnonzero((body_of == body) & is_filled_site[mesh.owner])
        if points.size:
            yield Body(part, mesh, part.material_at(points[0]), points, has_cell)


def shell_cells(part: Part, mesh: Mesh) -> NDArray[np.bool_]:
    return shells_of(mesh, part.histories.labels.get("section point"))


def turned_when_summed(part: Part) -> NDArray[np.bool_]:
    """The points of solids are turned to global axes. A sheet's stay, since they may lack the strain across it."""
    mesh = part.histories.mesh
    axes = part.histories.axes
    if mesh is None or axes is None:
        return np.zeros(len(part), bool)
    is_solid = np.zeros(mesh.site_count, bool)
    is_solid[mesh.sites_of(np.flatnonzero(mesh.cell_dimensions() == 3))] = True
    return np.asarray(is_solid[mesh.owner] & ~np.isnan(axes[:, 0, 0]))


def axes_when_summed(part: Part) -> Floats | None:
    axes = part.histories.axes
    return None if axes is None else np.where(turned_when_summed(part)[:, None, None], np.eye(3), axes)
