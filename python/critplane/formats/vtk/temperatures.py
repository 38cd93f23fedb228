"""The temperature in a series of frames, which may lie on nodes or on cells wherever the stress does."""

import numpy as np

from critplane.errors import InputError
from critplane.formats.conventions import ReadOptions
from critplane.formats.spool import Series
from critplane.formats.temperature.interpolation import greatest_at_nodes
from critplane.formats.temperature.names import on_field, temperature_among
from critplane.formats.vtk.frame import Field, Frame
from critplane.histories.histories import Histories
from critplane.histories.temperatures import with_readings
from critplane.tensors import Integers


class Temperatures:
    """Gathers the field, frame by frame. The first frame that has one tells which it is."""

    def __init__(self, options: ReadOptions) -> None:
        self._options = options
        self._name: str | None = None
        self._first: Field | None = None
        self._series = Series()
        self._frames_before = 0
        self._names: dict[str, None] = {}

    def add(self, frame: Frame, points: int) -> None:
        """The stress is given at so many `points`."""
        self._names |= dict.fromkeys(frame.fields)
        self._name = self._name or self._found_in(frame, points)
        field = frame.fields.get(self._name or "")
        self._first = self._first or field
        if self._first is None:
            self._frames_before += 1
            return
        if field is not None and field.form != self._first.form:
            raise InputError(f"{frame.path}: does not hold the field {self._name} as the earlier frames do.")
        missing = np.full(self._first.values.size, np.nan, np.result_type(self._first.values, np.float32))
        for _ in range(self._frames_before):
            self._series.add(missing)
        self._frames_before = 0
        self._series.add(missing if field is None else field.values.ravel().astype(missing.dtype))

    def given_to(self, histories: Histories, site: Integers) -> Histories:
        """`site` has the node or the cell of each point, as the file counts them."""
        if not isinstance(self._options.temperature, float):
            histories = histories.with_notes(on_field(self._name, self._names))
        if self._first is None:
            return histories
        mesh = histories.mesh
        assert mesh is not None
        values = self._series.by_point()
        sites, width = self._first.values.shape
        if self._first.data_on == mesh.data_on and len(values) == len(site):
            return with_readings(histories, values)
        if width > 1:
            values = values.reshape(sites, width, -1).max(axis=1)
        if self._first.data_on == mesh.data_on:
            return with_readings(histories, values[site])
        if mesh.data_on == "cells":
            return histories.with_attributes(node_temperature=values)
        at_nodes = Series()
        for frame in values.T:
            at_nodes.add(greatest_at_nodes(mesh, frame)[mesh.owner])
        return with_readings(histories, at_nodes.by_point())

    def _found_in(self, frame: Frame, points: int) -> str | None:
        asked = self._options.temperature_field
        # A scalar has one column, or one for each integration point of its cell.
        scalars = [
            name
            for name, field in frame.fields.items()
            if field.values.shape[1] == 1 or field.values.size == points or "integrationpoints" in name.lower()
        ]
        return temperature_among(scalars, asked)
