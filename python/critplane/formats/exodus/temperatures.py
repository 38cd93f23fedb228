"""The temperature in an Exodus file: a variable of the nodes, or else one of the elements."""

from collections.abc import Sequence

import numpy as np

from critplane.formats.conventions import ReadOptions
from critplane.formats.exodus.blocks import Block
from critplane.formats.exodus.netcdf import NetCdf
from critplane.formats.exodus.variables import scalar_in
from critplane.formats.spool import Series
from critplane.formats.temperature.decks import NOT_WRITTEN
from critplane.formats.temperature.interpolation import greatest_at_nodes
from critplane.formats.temperature.names import on_field, temperature_among
from critplane.histories.histories import Histories
from critplane.histories.temperatures import with_readings
from critplane.notes import info


def with_temperatures(histories: Histories, data: NetCdf, blocks: Sequence[Block], options: ReadOptions) -> Histories:
    """`blocks` are those of the histories' mesh."""
    if isinstance(options.temperature, float):
        return histories
    of_nodes = data.names("name_nod_var")
    of_elements = data.names("name_elem_var")
    name = temperature_among([*of_nodes, *of_elements], options.temperature_field)
    histories = histories.with_notes(on_field(name, [*of_nodes, *of_elements]))
    if name is None:
        return histories
    if name not in of_nodes and not options.temperature_field:
        number = of_elements.index(name) + 1
        if all(scalar_in(data, number, block.number, 0) is None for block in blocks):
            return histories.with_notes(
                [info(NOT_WRITTEN, f"None of the blocks with stresses has the variable {name}.")]
            )
    mesh = histories.mesh
    assert mesh is not None
    series = Series()
    for frame in range(len(histories.time)):
        if name in of_nodes:
            series.add(np.asarray(scalar_in(data, of_nodes.index(name) + 1, None, frame)))
            continue
        found = [scalar_in(data, of_elements.index(name) + 1, block.number, frame) for block in blocks]
        of_cells = np.concatenate(
            [
                np.full(len(block.elements), np.nan) if own is None else own
                for block, own in zip(blocks, found, strict=True)
            ]
        )
        series.add((of_cells if mesh.data_on == "cells" else greatest_at_nodes(mesh, of_cells))[mesh.owner])
    if name in of_nodes:
        return histories.with_attributes(node_temperature=series.by_point())
    return with_readings(histories, series.by_point())
