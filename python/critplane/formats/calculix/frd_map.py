"""The life map as an .frd file, for PrePoMax and cgx. The format has values on nodes alone, and names of 8 letters."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from critplane.formats.calculix.frd_blocks import CELL_NAMES, NODE_ORDERS
from critplane.formats.life_map import (
    LARGEST_LOG_LIFE,
    Factors,
    Marks,
    PointLives,
    labelled_mesh,
    life_fields,
    ranked,
    with_logarithm,
)
from critplane.histories.histories import NOT_ON_SURFACE, Histories
from critplane.mesh.mesh import Cells, Mesh
from critplane.mesh.orientation import right_way_out
from critplane.runtime.drafts import Drafts
from critplane.runtime.files import head
from critplane.tensors import Floats, Integers

_MARK = "    1UPGM               critplane\n"
_COMPONENTS = {
    "life": "LIFE",
    "log10_life": "LOGLIFE",
    "damage": "DAMAGE",
    "parameter": "PARAM",
    "safety_factor": "SAFETY",
    "screened": "SCREENED",
    "static_failure": "FAILURE",
    "static_yield": "YIELD",
    "design_life": "LIFE",
    "log10_design_life": "LOGLIFE",
    "safety_at_ratio": "ATRATIO",
    "safety_at_mean": "ATMEAN",
    "temperature": "T",
}
# The format has no such shapes. Here is what stands for each, and which of its nodes that takes.
_STAND_INS = {
    "pyramid": ("hexahedron", [0, 1, 2, 3, 4, 4, 4, 4]),
    "pyramid13": ("hexahedron", [0, 1, 2, 3, 4, 4, 4, 4]),
    "quad9": ("quad8", list(range(8))),
    "vtk-28": ("quad8", list(range(8))),
    "hexahedron27": ("hexahedron20", list(range(20))),
    "vtk-29": ("hexahedron20", list(range(20))),
}
# Numbers have twelve columns, with two for the exponent.
_LARGEST = 10**LARGEST_LOG_LIFE
_SMALLEST = 1e-30
_NODES_IN_A_LINE = 10


def write_life_frd(
    drafts: Drafts,
    file: Path,
    histories: Histories,
    results: Mapping[str, PointLives],
    marks: Marks,
    record: Mapping[str, Any],
    factors: Factors,
) -> None:
    """A block for each criterion, LIFE1 and so on, which the header names. A node shows the worst point next to it."""
    mesh = labelled_mesh(histories)
    node_labels = _usable(mesh.node_labels, len(mesh.nodes))
    blocks = {f"LIFE{number}": name for number, name in enumerate(results, start=1)}
    with drafts.file(file).open("w", encoding="ascii", errors="replace", newline="\n") as stream:
        stream.write(f"    1C\n{_MARK}")
        stream.writelines(f"    1U{block} is by {name!a}\n" for block, name in blocks.items())
        stream.write(f"    2C{len(mesh.nodes):30}{1:38}\n")
        stream.writelines(_rows(node_labels, mesh.nodes))
        stream.writelines(_elements(mesh, node_labels))
        for number, (block, fields) in enumerate(_fields(histories, mesh, results, marks, factors), start=1):
            stream.writelines(_block(number, block, node_labels, fields))
        stream.write(" 9999\n")


def _fields(
    histories: Histories, mesh: Mesh, results: Mapping[str, PointLives], marks: Marks, factors: Factors
) -> Iterator[tuple[str, dict[str, Floats]]]:
    """The name of each block, and its fields on the nodes. They are NaN where nothing was assessed."""

    def least(values: Floats) -> Floats:
        return np.asarray(np.append(values, np.nan)[_worst_at_nodes(histories, mesh, ranked(values))])

    for number, lives in enumerate(results.values(), start=1):
        shown = _worst_at_nodes(histories, mesh, lives.life)
        fields = life_fields(histories, lives)
        yield f"LIFE{number}", {key: np.append(values, np.nan)[shown] for key, values in fields if key in _COMPONENTS}
    if marks:
        yield "STATIC", {name: 1 - least(1.0 - is_marked) for name, is_marked in marks.items()}
    for number, lives in enumerate(results.values(), start=1):
        if lives.design_life is not None:
            yield f"DESIGN{number}", dict(with_logarithm("design_life", least(lives.design_life)))
    if factors:
        yield "INFINITE", {name: least(values) for name, values in factors.items()}
    leading = next(iter(results.values()))
    if leading.temperature is not None:
        shown = _worst_at_nodes(histories, mesh, leading.life)
        yield "NDTEMP", {"temperature": np.append(leading.temperature, np.nan)[shown]}


def is_frd_map(file: Path) -> bool:
    return _MARK.encode() in head(file)


def _usable(labels: Integers | None, count: int) -> Integers:
    """The labels, if they tell all apart. Those of several instances need not."""
    is_usable = labels is not None and 0 < labels.min() <= labels.max() < 2**31 and len(np.unique(labels)) == count
    return labels if labels is not None and is_usable else np.arange(1, count + 1)


def _worst_at_nodes(histories: Histories, mesh: Mesh, life: Floats) -> Integers:
    """For each node, the point of shortest life among those on it and inside its cells; -1 if there is none."""
    if mesh.data_on == "nodes":
        return mesh.worst_points(life)
    on_node = np.full(len(life), NOT_ON_SURFACE) if histories.surface_node is None else histories.surface_node
    inside = np.flatnonzero(on_node == NOT_ON_SURFACE)
    carried = np.flatnonzero(on_node != NOT_ON_SURFACE)
    cells = Mesh(mesh.nodes, mesh.cells, "cells", mesh.owner[inside])
    worst_inside = np.append(inside, -1)[cells.worst_points(life[inside])]
    nodes = np.concatenate([on_node[carried], *(piece.nodes.ravel() for _, piece in mesh.pieces())])
    of_cells = (np.repeat(worst_inside[numbers], piece.nodes.shape[1]) for numbers, piece in mesh.pieces())
    points = np.concatenate([carried, *of_cells])
    exists = points >= 0
    rivals = Mesh(mesh.nodes, (), "nodes", nodes[exists])
    return np.asarray(np.append(points[exists], -1)[rivals.worst_points(life[points[exists]])])


def _elements(mesh: Mesh, node_labels: Integers) -> Iterator[str]:
    cell_labels = _usable(mesh.cell_labels, mesh.cell_count)
    pieces = [(cells, _as_written(piece, mesh.nodes)) for cells, piece in mesh.pieces()]
    pieces = [(cells, piece) for cells, piece in pieces if piece.shape in CELL_NAMES]
    yield f"    3C{sum(len(cells) for cells, _ in pieces):30}{1:38}\n"
    for cells, (shape, nodes) in pieces:
        counts = np.diff([*range(0, nodes.shape[1], _NODES_IN_A_LINE), nodes.shape[1]])
        form = f" -1%10d{CELL_NAMES.index(shape) + 1:5}    0    1\n" + "".join(f" -2{'%10d' * n}\n" for n in counts)
        yield from (form % tuple(row) for row in np.column_stack([cell_labels[cells], node_labels[nodes]]).tolist())
    yield " -3\n"


def _as_written(cells: Cells, positions: Floats) -> Cells:
    shape, nodes = right_way_out(cells, positions)
    if shape in _STAND_INS:
        shape, columns = _STAND_INS[shape]
        nodes = nodes[:, columns]
    return Cells(shape, nodes[:, np.argsort(NODE_ORDERS[shape])] if shape in NODE_ORDERS else nodes)


def _block(number: int, name: str, node_labels: Integers, fields: Mapping[str, Floats]) -> Iterator[str]:
    """Scalars, in the first increment of the first step. There are six at most, which fit in one line."""
    has_value = ~np.isnan(next(iter(fields.values())))
    yield f"    1PSTEP{number:26}{1:12}{1:12}\n"
    yield f"  100CL  101{1:12.9f}{int(has_value.sum()):12}{'':20} 0{1:5}{1:12}\n"
    yield f" -4  {name:8}{len(fields):5}    1\n"
    yield from (f" -5  {_COMPONENTS[key]:8}    1    1    0    0\n" for key in fields)
    yield from _rows(node_labels[has_value], np.column_stack(list(fields.values()))[has_value])


def _rows(labels: Integers, values: Floats) -> Iterator[str]:
    bounded = np.nan_to_num(values.astype(float)).clip(-_LARGEST, _LARGEST)
    bounded[np.abs(bounded) < _SMALLEST] = 0
    form = f" -1%10d{'%12.5E' * values.shape[1]}\n"
    yield from (form % (label, *row.tolist()) for label, row in zip(labels.tolist(), bounded, strict=True))
    yield " -3\n"
