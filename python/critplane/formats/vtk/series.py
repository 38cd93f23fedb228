"""Histories from frames of named arrays on one mesh."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from critplane.errors import InputError
from critplane.formats.conventions import ReadOptions, unknown_axes
from critplane.formats.spool import Spool, respooled
from critplane.formats.vtk.frame import CELL_INDEX, Frame, nodes_across_cuts
from critplane.formats.vtk.layout import OUR_LABEL, OUR_LOCAL_AXES, Layout
from critplane.formats.vtk.temperatures import Temperatures
from critplane.histories.histories import Histories
from critplane.mesh.mesh import Cells, Mesh
from critplane.mesh.orientation import right_way_out
from critplane.tensors import Integers

_LABEL = r"(?i)_?(global|pedigree|ansys)?_?{}[_ ]?(tags?|ids?|num|numbers?|labels?)?"
_LABELS = {"nodes": re.compile(_LABEL.format("node")), "cells": re.compile(_LABEL.format("elem(ent)?"))}
_MARKS_OF_LOCAL_AXES = ("Material_Orientation", OUR_LOCAL_AXES)


def read_frames(source: Path, frames: Iterable[Frame], options: ReadOptions) -> Histories:
    spool = Spool(source)
    temperatures = Temperatures(options)
    first = None
    times: list[float] = []
    is_used: Any = False
    for index, frame in enumerate(frames):
        options.fields_seen.update(frame.fields.keys() - {CELL_INDEX})
        if not frame.cells:
            raise InputError(f"{frame.path}: has no cells. It is empty, or cut short.")
        if first is None:
            first, layout = frame, Layout(frame, options)
        if not _same_mesh(frame, first):
            raise InputError(f"{frame.path}: its mesh is not that of {first.path.name}. All frames need one mesh.")
        if _is_rearranged(frame, first):
            raise InputError(
                f"{frame.path}: its pieces, nodes or cells are in another order than in {first.path.name}."
            )
        tensors = layout.tensors(frame)
        spool.add(index, np.arange(len(tensors["stress"])), tensors, frame.step)
        temperatures.add(frame, len(tensors["stress"]))
        is_used = is_used | tensors["stress"].any(axis=1)
        if frame.time is not None:
            times.append(frame.time)
    if first is None:
        raise InputError(f"{source}: holds no frames.")
    # Some programs stamp every file with the same time. Then the frames are counted, as they are without times.
    if len(times) == len(spool.time) and (len(times) == 1 or len(set(times)) > 1):
        spool.time = times

    data_on = layout.fields["stress"].data_on
    site, layer = np.divmod(np.arange(len(is_used)), len(is_used) // first.site_count(data_on))
    mesh = _mesh(first, layout, site)
    labels = _labels(first, mesh, site, layer)
    is_local = any(first.fields[name].values.any() for name in _MARKS_OF_LOCAL_AXES if name in first.fields)
    histories = spool.histories(
        labels=labels,
        positions=mesh.site_positions()[site],
        mesh=mesh,
        axes=unknown_axes(len(site)) if is_local else None,
        notes=layout.notes(),
    )
    histories = temperatures.given_to(histories, site)
    # Cells with fewer integration points than others are padded with zeros.
    kept = is_used | (layer == 0)
    if "point" in labels and f"{OUR_LABEL}point" in first.fields:
        kept |= labels["point"] > 0
    if kept.all():
        return histories
    return respooled(histories, lambda stress, strain: (stress, strain), np.flatnonzero(kept))


def _same_mesh(one: Frame, other: Frame) -> bool:
    """The nodes may have moved."""
    if one.nodes.shape != other.nodes.shape or len(one.cells) != len(other.cells):
        return False
    return all(np.array_equal(a.nodes, b.nodes) for a, b in zip(one.cells, other.cells, strict=True))


def _is_rearranged(frame: Frame, first: Frame) -> bool:
    """Do the labels differ, or does one piece lie where another did? Like pieces have the same cells."""
    if frame is first:
        return False
    for data_on in _LABELS:
        own, earlier = (_solvers_labels(each, data_on) for each in (frame, first))
        if own is not None and earlier is not None and not np.array_equal(own, earlier):
            return True
    counts = [count for part in first.pieces for count in part]
    if len(counts) < 2:
        return False
    now, then = (np.add.reduceat(each.nodes, np.cumsum([0, *counts[:-1]]), dtype=float) for each in (frame, first))
    distances = np.linalg.norm((now / np.c_[counts])[:, None] - then / np.c_[counts], axis=-1)
    nearest = distances.argmin(axis=1)
    # Parts that move do not all end up in each other's places.
    is_permutation = len(set(nearest.tolist())) == len(counts)
    return bool(is_permutation and (distances.min(axis=1) < 0.1 * distances.diagonal()).any())


def _mesh(frame: Frame, layout: Layout, site: Integers) -> Mesh:
    """Pieces are sewn together, so that the cuts between them are no surfaces."""
    data_on = layout.fields["stress"].data_on
    same_node = nodes_across_cuts(frame)
    cells = [Cells(shape, same_node[nodes]) for shape, nodes in frame.cells]
    # VTK has changed its mind on the way round of a wedge, so files have either.
    cells = [right_way_out(block, frame.nodes) if block.shape.startswith("wedge") else block for block in cells]
    return Mesh(
        frame.nodes,
        tuple(cells),
        data_on,
        same_node[site] if data_on == "nodes" else site,
        node_labels=_solvers_labels(frame, "nodes"),
        cell_labels=_solvers_labels(frame, "cells"),
    )


def _solvers_labels(frame: Frame, data_on: str) -> Integers | None:
    for name, field in frame.fields.items():
        is_named_so = field.form[:2] == (1, data_on) and _LABELS[data_on].fullmatch(name)
        if is_named_so and (np.abs(field.values) < 2**53).all() and not (field.values % 1).any():
            return field.values[:, 0].astype(int)
    return None


def _labels(frame: Frame, mesh: Mesh, site: Integers, layer: Integers) -> dict[str, Integers]:
    """The solver's own labels, where the file keeps them; else indices."""
    if mesh.data_on == "nodes":
        labels = {"node index": site} if mesh.node_labels is None else {"node": mesh.node_labels[site]}
    elif mesh.cell_labels is not None:
        labels = {"element": mesh.cell_labels[site]}
    else:
        labels = {CELL_INDEX: frame.fields[CELL_INDEX].values[site, 0] if CELL_INDEX in frame.fields else site}
    exported = {
        name.removeprefix(OUR_LABEL): field.values.ravel().astype(int)
        for name, field in frame.fields.items()
        if name.startswith(OUR_LABEL) and field.values.size == len(site)
    }
    return labels | (exported or ({"point": layer + 1} if layer.any() else {}))
