"""Where the points of a result lie."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from critplane.histories.tensors import Floats, Integers


class Cells(NamedTuple):
    """Cells of one shape, by meshio's name for it, with the indices of their nodes in VTK's order."""

    shape: str
    nodes: Integers


@dataclass(frozen=True, eq=False)
class Mesh:
    """A mesh, and for each point of the histories the node or the cell that it belongs to.

    Cells are counted through all blocks. Several points, such as integration points, may share one
    cell. ``sets`` holds the cells of each named element set.
    """

    nodes: Floats
    cells: tuple[Cells, ...]
    data_on: Literal["nodes", "cells"]
    owner: Integers
    sets: Mapping[str, Integers] = field(default_factory=dict)

    @property
    def site_count(self) -> int:
        """The number of nodes or of cells, whichever the data are on."""
        return len(self.nodes) if self.data_on == "nodes" else sum(len(block.nodes) for block in self.cells)

    def sites_of(self, cells: Integers) -> Integers:
        """The given cells, or their nodes if the data are on nodes."""
        if self.data_on == "cells":
            return cells
        starts = np.cumsum([0, *(len(block.nodes) for block in self.cells)])
        blocks = zip(self.cells, starts, starts[1:], strict=False)
        return np.concatenate([b.nodes[cells[(a <= cells) & (cells < z)] - a].ravel() for b, a, z in blocks])

    def site_positions(self) -> Floats:
        if self.data_on == "nodes":
            return self.nodes
        return np.concatenate([self.nodes[block.nodes].mean(axis=1) for block in self.cells])

    def worst_points(self, life: Floats) -> Integers:
        """For each node or cell, its point of shortest life, or -1 if it has none."""
        order = np.lexsort((life, self.owner))
        sites, firsts = np.unique(self.owner[order], return_index=True)
        worst = np.full(self.site_count, -1)
        worst[sites] = order[firsts]
        return worst
