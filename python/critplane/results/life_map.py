"""The life map: a .vtu file for ParaView, or a table with a row for each point."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from critplane.files import replacing
from critplane.histories.histories import Histories, in_global_axes
from critplane.histories.mesh import Cells, Mesh
from critplane.histories.tensors import Floats, Integers
from critplane.results.history_csv import write_table

# An infinite logarithm would leave a viewer without a colour scale.
LARGEST_LOG_LIFE = 20.0

_MARK = b"<?critplane "


class Lives(Protocol):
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


def life_fields(histories: Histories, lives: Lives) -> dict[str, Floats]:
    log_life = np.log10(np.clip(lives.life, 10**-LARGEST_LOG_LIFE, 10**LARGEST_LOG_LIFE))
    return {
        "life": lives.life,
        "log10_life": log_life,
        "damage": lives.damage,
        "parameter": lives.parameter,
        "normal": in_global_axes(histories, lives.normal),
    } | {
        name: 1.0 * x
        for name, x in (("safety_factor", lives.safety_factor), ("screened", lives.screened))
        if x is not None
    }


def points_shown(histories: Histories, mesh: Mesh, life: Floats) -> Integers:
    """Each site's worst point. A surface node has one owner, but counts for every cell that meets there."""
    worst, numbers = mesh.worst_points(life), histories.labels.get("point")
    if mesh.data_on == "nodes" or numbers is None or histories.positions is None or (numbers != 0).all():
        return worst
    at_node, on_surface = np.full(len(mesh.nodes), -1), np.flatnonzero(numbers == 0)
    starts, life = np.cumsum([0, *(len(block.nodes) for block in mesh.cells)]), np.append(life, np.inf)
    for block, start in zip(mesh.cells, starts, strict=False):
        own = on_surface[(mesh.owner[on_surface] >= start) & (mesh.owner[on_surface] < start + len(block.nodes))]
        for nodes in block.nodes[mesh.owner[own] - start].T:
            is_there = (mesh.nodes[nodes] == histories.positions[own]).all(axis=1)
            at_node[nodes[is_there]] = own[is_there]
    for block, start in zip(mesh.cells, starts, strict=False):
        shown = worst[start : start + len(block.nodes)]
        for nodes in block.nodes.T:
            np.copyto(shown, at_node[nodes], where=(shown >= 0) & (life[at_node[nodes]] < life[shown]))
    return worst


def fields_on_sites(histories: Histories, mesh: Mesh, results: Mapping[str, Lives]) -> dict[str, NDArray[Any]]:
    arrays = {}
    for criterion, lives in results.items():
        worst = points_shown(histories, mesh, lives.life)
        for name, values in life_fields(histories, lives).items():
            arrays[f"{name}_{criterion}"] = on_sites = values[worst]
            on_sites[worst < 0] = np.nan
    return arrays


def write_life_vtu(file: Path, histories: Histories, results: Mapping[str, Lives], record: Mapping[str, Any]) -> None:
    """A cell shows its point of shortest life. `record` says how the lives were found."""
    mesh = histories.mesh or point_cloud(histories)
    arrays = fields_on_sites(histories, mesh, results)
    for name in histories.labels.keys() & {"node" if mesh.data_on == "nodes" else "element"}:
        arrays[name] = np.zeros(mesh.site_count, dtype=int)
        arrays[name][mesh.owner] = histories.labels[name]

    with replacing(file) as draft:
        write_vtu(draft, mesh, arrays)
        # An XML processing instruction: viewers pass over it, and it stays with the numbers.
        note = json.dumps(record).replace(">", "\\u003e")
        with draft.open("ab") as stream:
            stream.write(_MARK + note.encode() + b"?>\n")


def write_vtu(file: Path, mesh: Mesh, arrays: Mapping[str, NDArray[Any]]) -> None:
    import meshio

    cuts = np.cumsum([len(block.nodes) for block in mesh.cells])[:-1]
    on_cells = {name: np.split(values, cuts) for name, values in arrays.items()} if mesh.data_on == "cells" else None
    meshio.vtu.write(file, meshio.Mesh(mesh.nodes, list(mesh.cells), None if on_cells else dict(arrays), on_cells))


def write_life_table(file: Path, histories: Histories, results: Mapping[str, Lives], record: Mapping[str, Any]) -> None:
    columns: dict[str, NDArray[Any]] = dict(histories.labels or {"point": np.arange(1, len(histories) + 1)})
    if histories.positions is not None:
        columns |= dict(zip("xyz", histories.positions.T, strict=True))
    for criterion, lives in results.items():
        fields = life_fields(histories, lives)
        fields |= dict(zip(("nx", "ny", "nz"), fields.pop("normal").T, strict=True))
        columns |= {f"{name}_{criterion}": values for name, values in fields.items()}
    write_table(file, columns)


def is_life_map(file: Path) -> bool:
    with file.open("rb") as stream:
        stream.seek(max(file.stat().st_size - (1 << 18), 0))
        return _MARK in stream.read()


def point_cloud(histories: Histories) -> Mesh:
    """Points that have no mesh become vertices: where they lie, or else in a row."""
    index = np.arange(len(histories))
    nodes = np.outer(index, [1, 0, 0]).astype(float) if histories.positions is None else histories.positions
    return Mesh(nodes, (Cells("vertex", index[:, None]),), "nodes", index)
