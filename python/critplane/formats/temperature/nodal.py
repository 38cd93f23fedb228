"""Temperatures that a file gives by the labels of nodes."""

from typing import NamedTuple

import numpy as np

from critplane.formats.spool import Series
from critplane.tensors import Floats, Integers


class Nodal(NamedTuple):
    """One frame's temperatures. A node may come several times."""

    labels: Integers
    values: Floats

    def at(self, nodes: Integers) -> Floats:
        """The temperatures of the nodes with these labels; NaN where there is none."""
        if not len(self.labels):
            return np.full(len(nodes), np.nan)
        order = np.argsort(self.labels, kind="stable")
        rows = order[np.minimum(np.searchsorted(self.labels, nodes, sorter=order), len(order) - 1)]
        return np.where(self.labels[rows] == nodes, self.values[rows], np.nan)


NO_NODES = Nodal(np.zeros(0, int), np.zeros(0))


def joined(parts: list[Nodal]) -> Nodal:
    return Nodal(*(np.concatenate(columns) for columns in zip(NO_NODES, *parts, strict=True)))


def over_time(frames: list[Nodal], nodes: Integers) -> Floats | None:
    """The temperatures (nodes, frames) of the nodes with these labels; None if no frame has any."""
    if not any(len(frame.labels) for frame in frames):
        return None
    series = Series()
    for frame in frames:
        series.add(frame.at(nodes))
    return series.by_point()
