"""The life map: a .vtu file for ParaView, or a table with a row for each point."""

import json
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from critplane.formats.tables.history import write_table
from critplane.formats.vtk.vtu_writer import NamedArrays, write_vtu
from critplane.histories.histories import NOT_ON_SURFACE, Histories
from critplane.histories.points import carried_points, in_global_axes
from critplane.histories.sources import TEMPERATURE
from critplane.mesh.mesh import Cells, Mesh
from critplane.mesh.smoothing import smooth_at_nodes
from critplane.runtime.drafts import Drafts
from critplane.runtime.threads import slices
from critplane.tensors import Floats, Integers

# An infinite logarithm would leave a viewer without a colour scale.
LARGEST_LOG_LIFE = 20.0

_MARK = b"<?critplane "
_POINTS_AT_ONCE = 50_000

# Masks over the points, by the names of their fields.
Marks = Mapping[str, NDArray[np.bool_]]
# Safety factors of the points that belong to no criterion, by the names of their fields.
Factors = Mapping[str, Floats]


class PointLives(Protocol):
    """What a criterion found, for each point."""

    @property
    def life(self) -> Floats: ...
    @property
    def damage(self) -> Floats: ...
    @property
    def parameter(self) -> Floats: ...
    @property
    def normal(self) -> Floats: ...
    @property
    def safety_factor(self) -> Floats | None: ...
    @property
    def screened(self) -> NDArray[np.bool_] | None: ...
    @property
    def design_life(self) -> Floats | None: ...
    @property
    def temperature(self) -> Floats | None: ...


def with_logarithm(name: str, life: Floats) -> NamedArrays:
    yield name, life
    yield f"log10_{name}", np.log10(np.clip(life, 10**-LARGEST_LOG_LIFE, 10**LARGEST_LOG_LIFE))


def life_fields(histories: Histories, lives: PointLives) -> NamedArrays:
    """One at a time, so that only one need be in memory."""
    yield from with_logarithm("life", lives.life)
    yield "damage", lives.damage
    yield "parameter", lives.parameter
    yield "normal", in_global_axes(histories, lives.normal)
    if lives.safety_factor is not None:
        yield "safety_factor", lives.safety_factor
    if lives.screened is not None:
        yield "screened", lives.screened.astype(float)


def points_shown(histories: Histories, mesh: Mesh, life: Floats) -> Integers:
    """Each site's worst point. A point on a surface node has one owner, but counts for every cell that meets there."""
    worst = mesh.worst_points(life)
    carried = carried_points(histories, np.arange(len(histories)))
    if histories.surface_node is None or not carried.size:
        return worst
    # Where regions meet, several points stand on one node.
    on_nodes = Mesh(mesh.nodes, (), "nodes", histories.surface_node[carried])
    at_node = np.append(carried, -1)[on_nodes.worst_points(life[carried])]
    for cells, piece in mesh.pieces():
        for rivals in at_node[piece.nodes].T:
            is_worse = (worst[cells] >= 0) & (rivals >= 0) & (life[rivals] < life[worst[cells]])
            worst[cells[is_worse]] = rivals[is_worse]
    return worst


def ranked(values: Floats) -> Floats:
    """The values, with infinity for NaN, so that a point without a value is never a site's worst."""
    return np.where(np.isnan(values), np.inf, values)


def least_on_sites(histories: Histories, mesh: Mesh, values: Floats) -> Floats:
    return np.asarray(np.append(values, np.nan)[points_shown(histories, mesh, ranked(values))])


def fields_on_sites(
    histories: Histories, mesh: Mesh, results: Mapping[str, PointLives], marks: Marks, factors: Factors
) -> NamedArrays:
    """A site is marked if any of its points is. Its least design life and factors need not be at its worst point."""
    for name, is_marked in marks.items():
        shown = points_shown(histories, mesh, np.where(is_marked, 0.0, 1.0))
        yield name, np.where(shown < 0, np.nan, is_marked[shown])
    for criterion, lives in results.items():
        worst = points_shown(histories, mesh, lives.life)
        for name, values in life_fields(histories, lives):
            on_sites = values[worst]
            on_sites[worst < 0] = np.nan
            yield f"{name}_{criterion}", on_sites
        if lives.design_life is not None:
            yield from with_logarithm(f"design_life_{criterion}", least_on_sites(histories, mesh, lives.design_life))
    for name, values in factors.items():
        yield name, least_on_sites(histories, mesh, values)
    leading = next(iter(results.values()))
    if leading.temperature is not None:
        yield TEMPERATURE, np.append(leading.temperature, np.nan)[points_shown(histories, mesh, leading.life)]


def smooth_fields(histories: Histories, mesh: Mesh, results: Mapping[str, PointLives], factors: Factors) -> NamedArrays:
    """The lives and safety factors on the nodes, by the names that they have on the cells."""
    on_node = nodes_under_points(histories)
    for criterion, lives in results.items():
        for name, life in (("life", lives.life), ("design_life", lives.design_life)):
            if life is not None:
                yield from with_logarithm(f"{name}_{criterion}", smooth_at_nodes(mesh, life, on_node))
        if lives.safety_factor is not None:
            yield f"safety_factor_{criterion}", smooth_at_nodes(mesh, lives.safety_factor, on_node, exponent=1)
    for name, values in factors.items():
        yield name, smooth_at_nodes(mesh, values, on_node, exponent=1)


def nodes_under_points(histories: Histories) -> Integers | None:
    """The node to which each point's values were carried, by us or by the solver; negative for a point inside."""
    mesh = histories.mesh
    labels = histories.labels.get("node")
    if mesh is None or mesh.data_on == "nodes" or mesh.node_labels is None or labels is None:
        return histories.surface_node
    under = np.full(len(histories), NOT_ON_SURFACE)
    start = 0
    # Several instances may use one label, so it is looked for in the point's own cell.
    for _, nodes in mesh.cells:
        in_block = np.flatnonzero((start <= mesh.owner) & (mesh.owner < start + len(nodes)))
        for some in slices(len(in_block), _POINTS_AT_ONCE):
            points = in_block[some]
            candidates = nodes[mesh.owner[points] - start]
            row, column = np.nonzero(mesh.node_labels[candidates] == labels[points, None])
            under[points[row]] = candidates[row, column]
        start += len(nodes)
    return under


def write_life_vtu(
    drafts: Drafts,
    file: Path,
    histories: Histories,
    results: Mapping[str, PointLives],
    marks: Marks,
    record: Mapping[str, Any],
    factors: Factors,
) -> None:
    """A cell shows its point of shortest life, and the nodes a smooth map. `record` says how the lives were found."""
    mesh = labelled_mesh(histories)
    draft = drafts.file(file)
    on_sites = fields_on_sites(histories, mesh, results, marks, factors)
    on_nodes = smooth_fields(histories, mesh, results, factors) if mesh.data_on == "cells" else ()
    write_vtu(draft, mesh, on_sites, on_nodes, shown=f"log10_life_{next(iter(results))}")
    # An XML processing instruction: viewers pass over it, and it stays with the numbers.
    note = json.dumps(record).replace(">", "\\u003e")
    with draft.open("ab") as stream:
        stream.write(_MARK + note.encode() + b"?>\n")


def labelled_mesh(histories: Histories) -> Mesh:
    """The mesh, or a cloud of the points. If it has no labels of its own for its sites, it takes the points'."""
    mesh = histories.mesh or point_cloud(histories)
    is_on_nodes = mesh.data_on == "nodes"
    of_points = histories.labels.get("node" if is_on_nodes else "element")
    own = mesh.node_labels if is_on_nodes else mesh.cell_labels
    if own is not None or of_points is None or of_points.dtype.kind not in "iu":
        return mesh
    labels = np.zeros(mesh.site_count, dtype=int)
    labels[mesh.owner] = of_points
    return replace(mesh, node_labels=labels) if is_on_nodes else replace(mesh, cell_labels=labels)


def write_life_table(
    drafts: Drafts,
    file: Path,
    histories: Histories,
    results: Mapping[str, PointLives],
    marks: Marks,
    record: Mapping[str, Any],
    factors: Factors,
) -> None:
    columns: dict[str, NDArray[Any]] = dict(histories.labels or {"point": np.arange(1, len(histories) + 1)})
    if histories.positions is not None:
        columns |= dict(zip("xyz", histories.positions.T, strict=True))
    columns |= {name: is_marked.astype(float) for name, is_marked in marks.items()}
    for criterion, lives in results.items():
        fields = dict(life_fields(histories, lives))
        fields |= dict(zip(("nx", "ny", "nz"), fields.pop("normal").T, strict=True))
        columns |= {f"{name}_{criterion}": values for name, values in fields.items()}
    # These come last, so that the other columns are in the same places with and without them.
    for criterion, lives in results.items():
        if lives.design_life is not None:
            columns |= with_logarithm(f"design_life_{criterion}", lives.design_life)
    columns |= factors
    temperature = next(iter(results.values())).temperature
    write_table(drafts.file(file), columns if temperature is None else columns | {TEMPERATURE: temperature})


def is_life_map(file: Path) -> bool:
    with file.open("rb") as stream:
        stream.seek(max(file.stat().st_size - (1 << 18), 0))
        return _MARK in stream.read()


def point_cloud(histories: Histories) -> Mesh:
    """Points that have no mesh become vertices: where they lie, or else in a row."""
    index = np.arange(len(histories))
    nodes = np.outer(index, [1, 0, 0]).astype(float) if histories.positions is None else histories.positions
    elements = histories.labels.get("element")
    cell_labels = elements if elements is not None and elements.dtype.kind in "iu" else None
    return Mesh(nodes, (Cells("vertex", index[:, None]),), "nodes", index, cell_labels=cell_labels)
