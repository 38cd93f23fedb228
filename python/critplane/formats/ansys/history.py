"""The Histories of an .rst: stress and mechanical strain on nodes, frame by frame."""

from collections.abc import Mapping, Sequence

import numpy as np

from critplane.errors import InputError
from critplane.formats.ansys.averaging import Averaging
from critplane.formats.ansys.elements import Block, Model, blocks_of, understood_elements
from critplane.formats.ansys.rows import has_inner_layers, rows_of
from critplane.formats.ansys.rst_file import ResultSet, RstFile
from critplane.formats.conventions import VTK_ORDER, ReadOptions, lengths_of_file, unit_of_file
from critplane.formats.spool import Spool
from critplane.formats.temperature.names import scale_of_file
from critplane.histories.histories import Histories
from critplane.histories.sources import TEMPERATURE
from critplane.mesh.mesh import Cells, Mesh
from critplane.mesh.surface import SIDES
from critplane.notes import Note, info, warning
from critplane.tensors import HALF_SHEAR, Floats, Integers

_CURE = "Solve with OUTRES,ALL,ALL, or with Stress and Strain on under Output Controls."
# Their sum is the mechanical strain. Each has the equivalent strain as a seventh column.
_STRAINS = ("EPEL", "EPPL", "EPCR")
_STRAIN_COLUMNS = 7
# The name of each system of units, a unit of stress that we know, and the system's own in that unit.
_UNIT_SYSTEMS = {
    1: ("SI", "Pa", 1.0),
    2: ("CGS", "Pa", 0.1),
    3: ("BFT", "psi", 1 / 144),
    4: ("BIN", "psi", 1.0),
    5: ("MKS", "Pa", 1.0),
    6: ("MPA", "MPa", 1.0),
    7: ("uMKS", "MPa", 1.0),
}
_LENGTH_UNITS = {1: "m", 2: "cm", 3: "ft", 4: "in", 5: "m", 7: "um"}
# The other systems have degrees Celsius (recalled).
_TEMPERATURE_SCALES = {1: "K", 3: "F", 4: "F"}

_ON_FACES = info("shell-faces", "The shells' section points 1 and 2 are their bottom and top faces.")
_INNER_LAYERS = warning("inner-layers", "Of layered shells, only the two outer faces are read, and get a life.")
_NOT_EXTRAPOLATED = warning(
    "surface-not-reached",
    "The values of integration points were copied to the nodes (ERESX,NO). They under-read bending and notches, so "
    "the life may be too long.",
)
_COPIED_IF_PLASTIC = info(
    "copied-to-nodes",
    "In elements that yield or creep, Ansys copies values from the integration points to the nodes, unless ERESX,YES. "
    "That under-reads a notch on a coarse mesh.",
)
_ELASTIC_ONLY = warning(
    "elastic-strain-only",
    f"The material is nonlinear, but no plastic or creep strain was written, so the life may be too long. {_CURE}",
)


class _Layout:
    """The elements that have stresses, and how their records become values at points.

    Axes are those of the first frame. Under large rotations Ansys turns them with the material, as fatigue needs.
    """

    def __init__(self, rst: RstFile, model: Model, first: ResultSet, elements: Integers) -> None:
        records = rst.records(first, elements, ["S", "angles"])
        self.elements = elements
        self.counts = np.array([len(record) // rst.stress_columns for record in records["S"] if record is not None])
        self.blocks = list(blocks_of(model, elements))
        starts, counts = np.zeros((2, len(model.labels)), int)
        starts[elements] = np.cumsum(self.counts) - self.counts
        counts[elements] = self.counts
        angles = dict(zip(elements.tolist(), records["angles"], strict=True))
        self.averaging = Averaging(
            model, [rows for block in self.blocks for rows in rows_of(model, block, starts, counts, angles)]
        )
        shells = [block.elements for block in self.blocks if block.element_type.is_shell]
        self.is_shell = np.isin(elements, np.concatenate([elements[:0], *shells]))
        self.has_inner_layers = any(has_inner_layers(block, counts) for block in self.blocks)

    def rows(self, records: Sequence[Floats | None], columns: int, absent: float) -> Floats:
        """The components (rows, 6) in the elements' records."""
        sizes = (columns * self.counts).tolist()
        whole = [np.full(size, absent) if own is None else own for own, size in zip(records, sizes, strict=True)]
        if list(map(len, whole)) != sizes:
            raise InputError("has records of stress or strain whose length is not understood.")
        return np.concatenate(whole).reshape(-1, columns)[:, :6]

    def temperatures(self, records: Sequence[Floats | None]) -> Floats:
        """One for each row. A solid's record has its corners first. Any other gives its hottest to all rows."""
        found = []
        for record, count, is_shell in zip(records, self.counts.tolist(), self.is_shell, strict=True):
            if record is None or not len(record):
                found.append(np.full(count, np.nan))
            elif len(record) == count or (len(record) > count and not is_shell):
                found.append(record[:count])
            else:
                found.append(np.full(count, record.max()))
        return np.concatenate(found)


def history_of(rst: RstFile, options: ReadOptions) -> Histories:
    model = rst.model()
    understood, notes = understood_elements(model)
    scale, on_units = _units(rst.unit_system, options)
    on_units += lengths_of_file(_LENGTH_UNITS.get(rst.unit_system, "mm"))
    spool = Spool(rst.file)
    layout = None
    without_stress = []
    for result_set in rst.result_sets():
        records = rst.records(result_set, understood, ["S", *_STRAINS, "NL", "TEMP"])
        has_stress = np.array([record is not None for record in records["S"]])
        if not has_stress.any():
            without_stress.append(result_set.time)
            continue
        layout = layout or _Layout(rst, model, result_set, understood[has_stress])
        if not np.array_equal(understood[has_stress], layout.elements):
            raise InputError(f"at time {result_set.time:g} other elements have stresses than at first. {_CURE}")
        kept = np.flatnonzero(has_stress).tolist()
        written = {name: [own[index] for index in kept] for name, own in records.items()}
        written = {name: own for name, own in written.items() if any(record is not None for record in own)}
        options.fields_seen.update(written)
        fields = _fields(layout, written, rst.stress_columns, scale, options)
        spool.add(result_set.time, layout.averaging.points.node, fields, result_set.load_step)
        if not result_set.is_extrapolated:
            notes.append(_NOT_EXTRAPOLATED)
    spool.require_stress(_CURE)
    assert layout is not None

    notes += _on_gaps(len(understood) - len(layout.elements), without_stress)
    notes += _on_strains(options.fields_seen)
    if rst.unit_system in _UNIT_SYSTEMS:
        reason = f"its header names the system {_UNIT_SYSTEMS[rst.unit_system][0]}"
        notes.append(scale_of_file(_TEMPERATURE_SCALES.get(rst.unit_system, "C"), reason))
    notes += [_INNER_LAYERS] if layout.has_inner_layers else []
    points = layout.averaging.points
    labels = {"node": points.node, "element": model.labels[points.element]}
    if points.side.any():
        labels |= {"section point": points.side, "face": np.array(SIDES)[points.side]}
        notes.append(_ON_FACES)
    mesh = _mesh(model, layout.blocks, points.node)
    what = "values from Ansys, averaged at nodes within each material"
    return spool.histories(
        labels=labels,
        positions=mesh.nodes[mesh.owner],
        mesh=mesh,
        axes=None if (points.axes == np.eye(3)).all() else points.axes,
        notes=[options.note(what, VTK_ORDER, "engineering" if spool.has_strain else None), *on_units, *notes],
    )


def _fields(
    layout: _Layout,
    written: Mapping[str, Sequence[Floats | None]],
    stress_columns: int,
    scale: float,
    options: ReadOptions,
) -> dict[str, Floats | None]:
    """One frame's stress, strain and temperature at the points."""
    strain = None
    if "EPEL" in written:
        strain = layout.rows(written["EPEL"], _STRAIN_COLUMNS, np.nan)
        for name in [name for name in _STRAINS[1:] if name in written]:
            strain = strain + layout.rows(written[name], _STRAIN_COLUMNS, 0.0)
    own_stress = layout.rows(written["S"], stress_columns, np.nan)
    fields = options.tensors(own_stress, strain, VTK_ORDER, "engineering")
    stress, strain = fields["stress"], fields["strain"]
    assert stress is not None
    # An element that EKILL has removed has no stress at all.
    has_stress = np.logical_or.reduceat(np.asarray(stress.any(axis=1)), np.cumsum(layout.counts) - layout.counts)
    is_alive = np.repeat(has_stress, layout.counts)
    precision = stress.dtype
    stress = (scale * layout.averaging.at_points(stress, is_alive)).astype(precision)
    if strain is not None:
        strain = (layout.averaging.at_points(strain * HALF_SHEAR, is_alive) / HALF_SHEAR).astype(precision)
    temperature = None
    if "TEMP" in written:
        # A scalar is averaged as a tensor that is the same in all axes.
        isotropic = np.outer(layout.temperatures(written["TEMP"]), [1, 1, 1, 0, 0, 0])
        temperature = layout.averaging.at_points(isotropic, np.ones(len(isotropic), bool))[:, 0].astype(precision)
    return {"stress": stress, "strain": strain, TEMPERATURE: temperature}


def _units(system: int, options: ReadOptions) -> tuple[float, list[Note]]:
    """The factor that brings stresses to a unit that we know, and the note that names it."""
    if system not in _UNIT_SYSTEMS:
        return 1.0, []
    name, unit, scale = _UNIT_SYSTEMS[system]
    reason = f"its header names the system {name}"
    if scale == 1:
        return 1.0, [unit_of_file(unit, reason)]
    if options.unit:
        return 1.0, [warning("unit-overruled", f"Stresses are taken to be in {options.unit}, though {reason}.")]
    return scale, [unit_of_file(unit, f"{reason}, from which they were scaled")]


def _on_gaps(elements_without: int, times_without: Sequence[float]) -> list[Note]:
    notes = []
    if elements_without:
        text = f"Left out {elements_without} element(s), for which no stresses were written."
        notes.append(warning("elements-left-out", text))
    if times_without:
        text = (
            f"Left out {len(times_without)} result set(s) without stresses, the first at time {times_without[0]:g}. "
            f"Peaks of the load may be lost. {_CURE}"
        )
        notes.append(warning("frames-left-out", text))
    return notes


def _on_strains(written: set[str]) -> list[Note]:
    parts = [name for name in _STRAINS if name in written]
    if "EPEL" not in parts:
        is_nonlinear = parts or "NL" in written
        text = f"The material is nonlinear, but no elastic strain was written, so no strain is read. {_CURE}"
        return [warning("elastic-strain-only", text)] if is_nonlinear else []
    notes = [info("strain-parts", f"The strain is {' + '.join(parts)}, without thermal strain.")]
    if len(parts) > 1:
        return [*notes, _COPIED_IF_PLASTIC]
    return [*notes, _ELASTIC_ONLY] if "NL" in written else notes


def _mesh(model: Model, blocks: Sequence[Block], owners: Integers) -> Mesh:
    """The cells of the blocks, on the nodes that they use. `owners` has the label of each point's node."""
    used = np.unique(owners)
    is_defined = np.isin(used, model.node_labels)
    if not is_defined.all():
        raise InputError(f"an element uses node {used[is_defined.argmin()]}, which is not defined.")
    by_label = np.argsort(model.node_labels)
    sizes = [len(block.elements) for block in blocks]
    return Mesh(
        nodes=model.positions[by_label[np.searchsorted(model.node_labels, used, sorter=by_label)]],
        cells=tuple(Cells(block.cell_type.name, np.searchsorted(used, block.nodes)) for block in blocks),
        data_on="nodes",
        owner=np.searchsorted(used, owners),
        sets=_sets(model, blocks),
        is_shell=np.repeat([block.element_type.is_shell for block in blocks], sizes),
        is_constant=np.repeat([block.is_constant for block in blocks], sizes),
        node_labels=used,
        cell_labels=model.labels[np.concatenate([block.elements for block in blocks])],
    )


def _sets(model: Model, blocks: Sequence[Block]) -> dict[str, Integers]:
    """The cells of each element component, those that touch each node component, and those of each material."""
    elements = np.concatenate([block.elements for block in blocks])
    masks = {name: np.isin(model.labels[elements], own) for name, own in model.element_components.items()}
    for name, own in model.node_components.items():
        masks[name] = np.concatenate([np.isin(block.nodes, own).any(axis=1) for block in blocks])
    materials = np.unique(model.material[elements]).tolist()
    for material in materials if len(materials) > 1 else ():
        masks.setdefault(f"MAT_{material}", model.material[elements] == material)
    return {name: np.flatnonzero(mask) for name, mask in masks.items() if mask.any()}
