"""Abaqus's results file (.fil): our own order, with engineering shear strain, and no 33 in plane stress."""

import re
from dataclasses import dataclass, field
from enum import IntEnum
from pathlib import Path
from typing import NamedTuple

import numpy as np

from critplane.errors import InputError
from critplane.formats.abaqus import fil_contents
from critplane.formats.abaqus.fil_contents import Point
from critplane.formats.abaqus.fil_records import Record, records
from critplane.formats.conventions import ReadOptions
from critplane.formats.deck import Deck
from critplane.formats.mesh_builder import MeshBuilder
from critplane.formats.solved_decks import checked_deck
from critplane.formats.spool import Spool
from critplane.formats.tables.columns import Shear
from critplane.formats.temperature.decks import on_temperatures
from critplane.formats.temperature.names import temperature_among
from critplane.formats.temperature.nodal import Nodal, over_time
from critplane.histories.histories import Histories
from critplane.histories.sources import TEMPERATURE
from critplane.notes import Note, info, warning
from critplane.tensors import COMPONENTS, Floats

_CURE = "Ask Abaqus for S and E under *EL FILE."
_TEMPERATURE_CURE = "Ask Abaqus for TEMP under *EL FILE, or for NT under *NODE FILE."

# Output variables, by the keys of their records.
_TENSORS = {11: "S", 21: "E", 89: "LE", 90: "NE", 88: "THE"}
_STRAINS = ("E", "LE", "NE")
_FIELDS = (
    _TENSORS | {2: "TEMP", 201: "NT"} | {5: "SDV", 8: "COORD", 22: "PE", 85: "local directions", 101: "U", 104: "RF"}
)
_AT_ELEMENT_NODES, _AVERAGED_AT_NODES = 2, 4
_PLACES = {0: "integration points", 1: "centroids", _AT_ELEMENT_NODES: "element nodes", _AVERAGED_AT_NODES: "nodes"}
# Rarer elements, by the start of the name of a common one with the same nodes.
_SHAPED_LIKE = {"STRI65": "S6", "STRI": "S", "CPEG": "CPE", "CGAX": "CAX", "CSS": "C3D"}


class _Key(IntEnum):
    HEADER = 1
    TEMPERATURE = 2
    COORDINATES = 8
    DIRECTIONS = 85
    NODE_TEMPERATURE = 201
    ELEMENT = 1900
    NODE = 1901
    REQUEST = 1911
    ELEMENT_SET = 1933
    MORE_OF_SET = 1934
    LONG_NAME = 1940
    MODE = 1980
    MORE_OF_ELEMENT = 1990
    INCREMENT_START = 2000
    INCREMENT_END = 2001


class _Header(NamedTuple):
    """Where the values that follow lie, and how many direct and shear components they have."""

    point: Point
    location: int
    direct: int
    shear: int


@dataclass
class _Increment:
    """`values` holds each field's values by location, then by point. `other_content` names what is no load.

    `temperatures` has those of elements by location and point, and `of_nodes` those of nodes by their labels.
    """

    time: float
    step: int
    other_content: str | None
    is_perturbation: bool
    values: dict[tuple[str, int], dict[Point, list[float]]] = field(default_factory=dict)
    temperatures: dict[tuple[int, Point], float] = field(default_factory=dict)
    of_nodes: dict[int, float] = field(default_factory=dict)


def read_fil(file: Path, options: ReadOptions) -> Histories:
    options.refuse(("stress_field", "strain_field"), "a .fil file, whose records are fixed")
    deck = checked_deck(file)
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
    histories = reader.histories(deck)
    if options.temperature_field:
        seen = options.fields_seen
        temperature_among([*(seen & {"TEMP"}), *(["NT", "NT11"] if "NT" in seen else [])], options.temperature_field)
    return histories.with_notes(on_temperatures(histories, deck, _TEMPERATURE_CURE))


class _Reader:
    def __init__(self, file: Path, options: ReadOptions) -> None:
        self.options = options
        self.spool = Spool(file)
        self.builder = MeshBuilder()
        self.increment: _Increment | None = None
        self.header: _Header | None = None
        self.is_closed = False
        self.location = 0
        self.sets: dict[str, list[int]] = {}
        self.long_names: dict[str, str] = {}
        self.positions: dict[Point, list[float]] = {}
        self.directions: dict[Point, list[float]] = {}
        self.element_types: dict[int, str] = {}
        # The element type of the latest output request, and of each point with a stress.
        self.requested_type = ""
        self.point_types: dict[Point, str] = {}
        self.types_left_out: set[str] = set()
        self.steps_left_out: dict[int, str] = {}
        self.is_preloaded = False
        self.notes: list[Note] = []
        self.nodal: list[Nodal] = []
        # The nodes of the latest element, or the members of the latest set, to which the next record may add.
        self.continued: list[int] = []

    def take(self, record: Record) -> None:
        self.is_closed = record.key == _Key.INCREMENT_END
        if name := _FIELDS.get(record.key):
            self.options.fields_seen.add(name)
        match record.key:
            case key if key in _TENSORS:
                self._tensor(_TENSORS[key], record.floats(1))
            case _Key.HEADER:
                element, point, section, location = record.integers(1, 5)
                direct, shear = record.integers(6, 8)
                self.header = _Header((element, point, section), location, direct, shear)
            case _Key.TEMPERATURE if self.increment and self.header:
                self.increment.temperatures[self.header.location, self.header.point] = record.floats(1)[0]
            case _Key.NODE_TEMPERATURE if self.increment:
                # The node of a shell has several through its thickness.
                self.increment.of_nodes[record.integers(1, 2)[0]] = max(record.floats(2))
            case _Key.COORDINATES if self.header and not self.spool.time:
                self.positions[self.header.point] = [*record.floats(1), 0, 0][:3]
            case _Key.DIRECTIONS if self.header and not self.spool.time:
                given = record.floats(1)
                self.directions[self.header.point] = given if len(given) == 6 else [np.nan] * 6
            case _Key.REQUEST:
                self.requested_type = record.text(3, 4)
            case _Key.MODE if self.increment:
                self.increment.other_content = fil_contents.MODE_SHAPES
            case _Key.INCREMENT_START:
                if self.increment:
                    raise ValueError("an increment starts inside another")
                procedure, step = record.integers(5, 7)
                content = fil_contents.other_content(procedure)
                self.increment = _Increment(record.floats(1, 2)[0], step, content, any(record.integers(8, 9)))
                self.header = None
            case _Key.INCREMENT_END:
                if self.increment:
                    self._add_frame(self.increment)
                self.increment = None
            case _:
                self._model(record)

    def _model(self, record: Record) -> None:
        match record.key:
            case _Key.ELEMENT:
                label = record.integers(1, 2)[0]
                self.element_types[label] = record.text(2, 3)
                common = re.sub("|".join(_SHAPED_LIKE), lambda rare: _SHAPED_LIKE[rare[0]], record.text(2, 3))
                self.builder.add_element(label, common, record.integers(3))
                self.continued = self.builder.elements[label].nodes if label in self.builder.elements else []
            case _Key.NODE:
                self.builder.nodes[record.integers(1, 2)[0]] = record.floats(2)
            case _Key.ELEMENT_SET:
                self.continued = self.sets[record.text(1, 2)] = record.integers(2)
            case _Key.MORE_OF_ELEMENT | _Key.MORE_OF_SET:
                self.continued += record.integers(1)
            case _Key.LONG_NAME:
                self.long_names[str(record.integers(1, 2)[0])] = record.text(2)

    def _tensor(self, name: str, values: list[float]) -> None:
        if self.increment is None or self.header is None:
            raise ValueError(f"{name} stands under no header")
        point, location, direct, shear = self.header
        if self.increment.other_content:
            self.steps_left_out[self.increment.step] = self.increment.other_content
            return
        kind = self.requested_type
        if location != _AVERAGED_AT_NODES:
            kind = self.element_types.get(point[0], kind)
        if not fil_contents.has_stress(kind):
            self.types_left_out.add(kind)
            return
        if name == "S" and not self.spool.time:
            self.point_types[point] = kind
        if len(values) != direct + shear or max(direct, shear) > 3:
            raise ValueError(f"{name} of element {point[0]} does not fit its header")
        absent = 0.0 if name in ("S", "THE") else np.nan
        tensor = values[:direct] + [absent] * (3 - direct) + values[direct:] + [0.0] * (3 - shear)
        self.increment.values.setdefault((name, location), {})[point] = tensor

    def _add_frame(self, increment: _Increment) -> None:
        follows_a_load = increment.is_perturbation and self.is_preloaded
        self.is_preloaded |= not increment.is_perturbation and not increment.other_content
        locations = [at for name, at in increment.values if name == "S" and at in _PLACES]
        if not locations:
            return
        # The lowest is nearest to what the solver computed.
        self.location = min(locations)
        fields = {name: own for (name, at), own in increment.values.items() if at == self.location}
        points = sorted(fields["S"])

        def gathered(names: tuple[str, ...], absent: float) -> Floats:
            """Each point's values from the first field that has it: some elements may have E, and others LE."""
            merged: dict[Point, list[float]] = {}
            for name in reversed(names):
                merged |= fields.get(name, {})
            return np.array([merged.get(point, [absent] * 6) for point in points])

        strain = None
        if fields.keys() & set(_STRAINS):
            strain = gathered(_STRAINS, np.nan) - gathered(("THE",), 0.0)
        if follows_a_load:
            text = f"The step {increment.step} is a linear perturbation: it holds changes, not totals."
            self.notes.append(warning("perturbation", text))
        tensors = self.options.tensors(gathered(("S",), 0.0), strain, COMPONENTS, "engineering")
        tensors[TEMPERATURE] = self._temperatures(increment, points)
        self.spool.add(increment.time, np.array(points), tensors, increment.step)

    def _temperatures(self, increment: _Increment, points: list[Point]) -> Floats | None:
        """At the points that have their own or lie on nodes; NaN at the others. Those of the nodes are kept."""
        asked = (self.options.temperature_field or "").upper()
        of_elements = {} if asked.startswith("NT") else increment.temperatures
        of_nodes = {} if asked == "TEMP" else increment.of_nodes
        self.nodal.append(Nodal(np.array(list(of_nodes), int), np.array(list(of_nodes.values()))))
        if not of_elements and not of_nodes:
            return None
        values = np.array([of_elements.get((self.location, point), np.nan) for point in points])
        if self.location in (_AT_ELEMENT_NODES, _AVERAGED_AT_NODES):
            nodes = np.array(points)[:, 1 if self.location == _AT_ELEMENT_NODES else 0]
            return np.where(np.isnan(values), self.nodal[-1].at(nodes), values)
        if not of_nodes and np.isnan(values).all():
            # They were asked for at another position than the stress. An element's hottest stands for it.
            hottest: dict[int, float] = {}
            for (location, (element, _, _)), value in of_elements.items():
                if location != _AVERAGED_AT_NODES:
                    hottest[element] = max(value, hottest.get(element, value))
            return np.array([hottest.get(element, np.nan) for element, _, _ in points])
        return values

    def _on_what_is_left_out(self) -> list[Note]:
        """Refuses if a step is left out that was asked for, or if nothing else is there."""
        steps = {
            str(step): f"the step {step}, which holds {content} and no history in time"
            for step, content in self.steps_left_out.items()
        }
        refused = [what for step, what in steps.items() if not self.spool.time or step in self.options.steps]
        if refused:
            cure = "Solve the loads in a static or a transient step."
            raise InputError(f"{self.spool.file}: cannot assess {'; nor '.join(refused)}. {cure}")
        on_elements = fil_contents.on_elements_left_out(self.types_left_out)
        self.spool.require_stress(" ".join(on_elements) or _CURE)
        on_steps = [warning("steps-left-out", f"Left out {what}.") for what in steps.values()]
        return on_elements if self.options.steps else on_elements + on_steps

    def histories(self, deck: Deck | None) -> Histories:
        notes = [*self._on_what_is_left_out(), *self.notes]
        owner, point, section = self.spool.keys.T
        if self.location == _AVERAGED_AT_NODES:
            labels = {"node": owner}
        else:
            labels = {"element": owner, "node" if self.location == _AT_ELEMENT_NODES else "point": point}
        if section.any():
            labels["section point"] = section

        self.builder.sets = {self.long_names.get(name, name): set(members) for name, members in self.sets.items()}
        mesh = self.builder.mesh("nodes" if self.location == _AVERAGED_AT_NODES else "cells", owner)
        positions = None if mesh is None else mesh.site_positions()[mesh.owner]
        points = list(map(tuple, self.spool.keys.tolist()))
        if self.positions.keys() >= set(points):
            positions = np.array([self.positions[key] for key in points])

        types = [self.point_types[point] for point in points]
        notes += fil_contents.on_lost_bending(points, types)
        if mesh is None and self.builder.elements:
            text = (
                "The mesh lacks some of the elements that have results, such as trusses, so no values are carried out "
                "to the surface. Ask under *EL FILE for a set of solids, plane elements or shells only."
            )
            notes.append(warning("no-mesh", text))
        axes = fil_contents.axes_of(points, types, self.directions, deck)
        if axes is not None and np.isnan(axes).any():
            text = "The file does not give the elements' local axes. *EL FILE, DIRECTIONS=YES writes them."
            notes.append(info("no-directions", text))
        elif deck is None and not self.directions:
            text = "Components are taken to be global. If the model has an *ORIENTATION, use *EL FILE, DIRECTIONS=YES."
            notes.append(info("no-directions", text))

        shear: Shear | None = "engineering" if self.spool.has_strain else None
        histories = self.spool.histories(
            labels=labels,
            positions=positions,
            mesh=mesh,
            axes=axes,
            notes=[self.options.note(f"{_PLACES[self.location]} from Abaqus", COMPONENTS, shear), *notes],
        )
        if mesh is None or mesh.node_labels is None or "point" not in labels:
            return histories
        return histories.with_attributes(node_temperature=over_time(self.nodal, mesh.node_labels))
