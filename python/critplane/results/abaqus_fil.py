"""Abaqus's results file (.fil): our own order, with engineering shear strain, and no 33 in plane stress."""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from critplane.errors import InputError
from critplane.histories.histories import Histories
from critplane.histories.tensors import COMPONENTS, Floats
from critplane.results.conventions import ReadOptions
from critplane.results.fil_records import Record, records
from critplane.results.jobs import checked_deck
from critplane.results.meshes import MeshBuilder
from critplane.results.spool import Spool

_TENSORS = {11: "S", 21: "E", 89: "LE", 90: "NE", 88: "THE"}
_OTHER_FIELDS = {5: "SDV", 8: "COORD", 22: "PE", 85: "local directions", 101: "U", 104: "RF"}
_AVERAGED_AT_NODES = 4
_PLACES = {0: "integration points", 1: "centroids", 2: "element nodes", _AVERAGED_AT_NODES: "nodes"}

# Element (or node), point and section point.
Point = tuple[int, int, int]


@dataclass
class _Increment:
    """`values` holds each field's values by location, then by point."""

    time: float
    step: int
    values: dict[tuple[str, int], dict[Point, list[float]]] = field(default_factory=dict)


def read_fil(file: Path, options: ReadOptions) -> Histories:
    options.refuse(("stress_field", "strain_field"), "a .fil file, whose records are fixed")
    checked_deck(file)
    reader = _Reader(file, options)
    try:
        for record in records(file):
            reader.take(record)
        if reader.increment or not reader.is_closed:
            raise ValueError("it ends inside an increment")
    except InputError:
        raise
    except (ValueError, IndexError) as error:
        raise InputError(
            f"{file}: is cut short or damaged, after {len(reader.spool.time)} frame(s): {error}."
        ) from None
    return reader.histories()


class _Reader:
    def __init__(self, file: Path, options: ReadOptions) -> None:
        self.options, self.spool, self.builder = options, Spool(file), MeshBuilder()
        self.increment: _Increment | None = None
        self.is_closed, self.has_strain, self.location = False, False, 0
        self.header, self.continued, self.names = list[int](), list[int](), dict[str, str]()
        self.sets: dict[str, list[int]] = {}
        self.positions: dict[Point, list[float]] = {}

    def take(self, record: Record) -> None:
        key = record.key
        self.is_closed = key == 2001
        if name := (_TENSORS | _OTHER_FIELDS).get(key):
            self.options.fields_seen.add(name)
        if key in _TENSORS:
            self._tensor(_TENSORS[key], record.floats(1))
        elif key == 1:
            self.header = [*record.integers(1, 5), *record.integers(6, 8)]
        elif key == 8 and self.header and not self.spool.time:
            self.positions[self.header[0], self.header[1], self.header[2]] = [*record.floats(1), 0, 0][:3]
        elif key == 2000:
            if self.increment:
                raise ValueError("an increment starts inside another")
            self.increment, self.header = _Increment(record.floats(1, 2)[0], record.integers(6, 7)[0]), []
        elif key == 2001:
            self._close()
        else:
            self._model(record)

    def _model(self, record: Record) -> None:
        if record.key == 1900:
            self.builder.add_element(label := record.integers(1, 2)[0], record.text(2, 3), record.integers(3))
            self.continued = self.builder.elements.get(label, (False, []))[1]
        elif record.key == 1901:
            self.builder.nodes[record.integers(1, 2)[0]] = record.floats(2)
        elif record.key == 1933:
            self.continued = self.sets[record.text(1, 2)] = record.integers(2)
        elif record.key in (1990, 1934):
            self.continued += record.integers(1)
        elif record.key == 1940:
            self.names[str(record.integers(1, 2)[0])] = record.text(2)

    def _tensor(self, name: str, values: list[float]) -> None:
        element, point, section, location, direct, shear = self.header
        if self.increment is None or len(values) != direct + shear or max(direct, shear) > 3:
            raise ValueError(f"{name} of element {element} does not fit its header")
        own = self.increment.values.setdefault((name, location), {})
        absent = 0.0 if name in ("S", "THE") else np.nan
        own[element, point, section] = [
            *values[:direct],
            *[absent] * (3 - direct),
            *values[direct:],
            *[0.0] * (3 - shear),
        ]

    def _close(self) -> None:
        increment, self.increment = self.increment, None
        if increment is None or not (
            locations := [at for name, at in increment.values if name == "S" and at in _PLACES]
        ):
            return
        self.location = min(locations)
        fields = {name: own for (name, at), own in increment.values.items() if at == self.location}
        points = sorted(fields["S"])

        def gathered(name: str) -> Floats:
            if fields[name].keys() != fields["S"].keys():
                raise ValueError(f"S and {name} are not given at the same points")
            return np.array([fields[name][point] for point in points])

        strain = next((gathered(name) for name in ("E", "LE", "NE") if name in fields), None)
        strain = strain - gathered("THE") if strain is not None and "THE" in fields else strain
        self.has_strain = strain is not None
        tensors = self.options.tensors(gathered("S"), strain, COMPONENTS, "engineering")
        self.spool.add(increment.time, np.array(points), tensors, increment.step)

    def histories(self) -> Histories:
        self.spool.require_stress(cure := "Ask Abaqus for S and E under *EL FILE.")
        (owner, point, section), on_nodes = self.spool.keys.T, self.location == _AVERAGED_AT_NODES
        labels = {"node": owner} if on_nodes else {"element": owner, "node" if self.location == 2 else "point": point}
        self.builder.sets = {self.names.get(name, name): set(members) for name, members in self.sets.items()}
        mesh = self.builder.mesh("nodes" if on_nodes else "cells", owner)
        positions = None if mesh is None else mesh.site_positions()[mesh.owner]
        if self.positions.keys() >= set(points := list(map(tuple, self.spool.keys.tolist()))):
            positions = np.array([self.positions[key] for key in points])
        is_local = "local directions" in self.options.fields_seen
        return self.spool.histories(
            cure,
            labels=labels | ({"section point": section} if section.any() else {}),
            positions=positions,
            mesh=mesh,
            axes=np.full((len(owner), 3, 3), np.nan) if is_local else None,
            notes=[
                self.options.note(
                    f"{_PLACES[self.location]} from Abaqus", COMPONENTS, "engineering" if self.has_strain else None
                )
            ],
        )
