"""Further points whose values are weighted sums of a result's own, such as those on the surface of a solid."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from critplane.histories.histories import NOT_ON_SURFACE, Histories
from critplane.histories.sources import ALL, Block, Index, KeepsTemperature, as_indices, count_of
from critplane.histories.temperatures import temperature_range
from critplane.mesh.mesh import Mesh
from critplane.mesh.surface import SIDES, SurfacePoints
from critplane.tensors import HALF_SHEAR, Floats, Integers, turned


class SurfaceHeat(NamedTuple):
    """What is known of the temperature at added points, beyond their weights.

    It stays within `limits`. A point whose `node` is not NOT_ON_SURFACE has that row of `nodal` (nodes, frames).
    """

    limits: tuple[float, float]
    nodal: Floats | None
    node: Integers

    def improved(self, extrapolated: Floats, added: Integers, frames: Index) -> Floats:
        values = np.clip(extrapolated, *self.limits)
        if self.nodal is None:
            return np.asarray(values)
        node = self.node[added]
        of_nodes = self.nodal[node][:, frames if self.nodal.shape[1] > 1 else ALL]
        return np.where((node == NOT_ON_SURFACE)[:, None] | np.isnan(of_nodes), values, of_nodes)


@dataclass(frozen=True, eq=False)
class Resampled(KeepsTemperature):
    """The points of the `original`, and after those one for each row of `weights`.

    `axes` are the local axes of the result's points. Those that `is_turned` marks are turned to global axes before
    they are summed.
    """

    weights: sparse.csr_array
    axes: Floats | None
    is_turned: NDArray[np.bool_]
    heat: SurfaceHeat | None = None

    @property
    def shape(self) -> tuple[int, int]:
        points, frames = self.original.shape
        return points + self.weights.shape[0], frames

    def block(self, points: Index = ALL, frames: Index = ALL, fields: Sequence[str] = ()) -> Block:
        own, all_frames = self.original.shape
        wanted = as_indices(points, self.shape[0])
        is_added = wanted >= own
        if not is_added.any():
            # A slice is the faster way to read, and means the same in the result unless it counts from the end.
            is_run = isinstance(points, slice) and len(wanted) > 1 and wanted[1] == wanted[0] + 1
            return self.original.block(slice(wanted[0], wanted[-1] + 1) if is_run else wanted, frames, fields)
        stress, strain = np.empty((2, len(wanted), count_of(frames, all_frames), 6))
        stress[~is_added], strain[~is_added], _ = self.original.block(wanted[~is_added], frames)
        stress[is_added], strain[is_added] = self._weighted_sums(self.weights[wanted[is_added] - own], frames)
        return Block(stress, strain, self.scalars(fields, points, frames))

    def scalar(self, name: str, points: Index = ALL, frames: Index = ALL) -> Floats:
        own, all_frames = self.original.shape
        wanted = as_indices(points, self.shape[0])
        is_added = wanted >= own
        values = np.empty((len(wanted), count_of(frames, all_frames)))
        values[~is_added] = self.original.scalar(name, wanted[~is_added], frames)
        added = wanted[is_added] - own
        rows = self.weights[added]
        used = np.unique(rows.indices)
        sums = rows[:, used] @ self.original.scalar(name, used, frames)
        values[is_added] = sums if self.heat is None else self.heat.improved(sums, added, frames)
        return values

    def _weighted_sums(self, rows: sparse.csr_array, frames: Index) -> list[Floats]:
        """The stress and the strain of some added points."""
        used = np.unique(rows.indices)
        stress, strain, _ = self.original.block(used, frames)
        if self.axes is not None and self.is_turned[used].any():
            is_turned = self.is_turned[used]
            to_global = self.axes[used[is_turned]].transpose(0, 2, 1)
            stress = np.array(stress, float)
            strain = np.array(strain, float)
            stress[is_turned] = turned(stress[is_turned], to_global)
            strain[is_turned] = turned(strain[is_turned] * HALF_SHEAR, to_global) / HALF_SHEAR
        weights = rows[:, used]
        shape = (rows.shape[0], *stress.shape[1:])
        return [(weights @ tensor.reshape(len(used), -1)).reshape(shape) for tensor in (stress, strain)]


def with_surface_points(histories: Histories, surface: SurfacePoints, mesh: Mesh) -> Histories:
    """The result's own points, then those of the surface. These have the point number 0, and on a shell a face.

    `mesh` is the one that the surface belongs to. A further history of a duty cycle need not bring its own.
    """
    heat = _surface_heat(histories, surface, mesh)
    histories = histories.with_attributes(mesh=mesh)
    own = len(histories)
    # Each added point starts with the labels of a point in its cell.
    extended = histories.select(points=np.append(np.arange(own), surface.neighbour))
    assert extended.mesh is not None

    numbers = extended.labels.get("point", np.ones(len(extended), int))
    numbers[own:] = 0
    positions = extended.positions
    if positions is None:
        positions = mesh.site_positions()[extended.mesh.owner]
    positions = np.asarray(positions, float)
    positions[own:] = mesh.nodes[surface.node]
    labels = extended.labels | {"point": numbers}
    if surface.side.any():
        labels["face"] = np.array(SIDES)[np.append(np.zeros(own, int), surface.side)]
    # A sheet stays in its own axes, in which the stress is plane and the strain across it may be missing.
    is_turned = np.zeros(own, bool)
    if histories.axes is not None and extended.axes is not None:
        is_turned = (mesh.cell_dimensions()[mesh.owner] == 3) & ~np.isnan(histories.axes[:, 0, 0])
        extended.axes[own:][is_turned[surface.neighbour]] = np.eye(3)
    return extended.with_values(
        histories.values.resampled(lambda result: Resampled(result, surface.weights, histories.axes, is_turned, heat)),
        labels=labels,
        positions=positions,
        surface_node=np.append(np.full(own, NOT_ON_SURFACE), surface.node),
    )


def _surface_heat(histories: Histories, surface: SurfacePoints, mesh: Mesh) -> SurfaceHeat | None:
    """A node's own temperature is best. Extrapolation overshoots, so it is held to the extremes of all points."""
    limits = temperature_range(histories)
    if limits is None:
        return None
    has_same_nodes = histories.mesh is not None and np.array_equal(histories.mesh.nodes, mesh.nodes)
    # A shell's node has one temperature, and its two faces may differ.
    node = np.where(surface.side == 0, surface.node, NOT_ON_SURFACE)
    return SurfaceHeat(limits, histories.node_temperature if has_same_nodes else None, node)
