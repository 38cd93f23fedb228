"""A series of .vtu files, one for each frame."""

import re
from collections.abc import Sequence
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from critplane.errors import InputError, unknown
from critplane.histories.columns import Shear
from critplane.histories.histories import Histories
from critplane.histories.mesh import Mesh
from critplane.histories.tensors import COMPONENTS, Floats
from critplane.results.conventions import (
    ReadOptions,
    arrange,
    in_mpa,
    mark_placeholder_thickness_strain,
    named_components,
    parse_order,
)
from critplane.results.vtu_file import Field, VtuFile, read_vtu

_STRESS_NAMES = ("S", "stress", "stresses", "cauchy_stress", "sigma", "S_Centroid")
# Mechanical strain, which leaves out the thermal part, comes first.
_STRAIN_NAMES = (
    "ME",
    "MESTRAIN",
    "E",
    "LE",
    "TOSTRAIN",
    "strain",
    "strains",
    "total_strain",
    "epsilon",
    "E_Centroid",
    "LE_Centroid",
)
_VTK_ORDER = ("11", "22", "33", "12", "23", "13")


def read_collection(file: Path, options: ReadOptions) -> Histories:
    """A .pvd file, which lists the frames and their times."""
    try:
        entries = [entry.attrib for entry in ElementTree.parse(file).iter("DataSet")]
        files = [file.parent / entry["file"].replace("\\", "/") for entry in entries]
        times = [float(entry.get("timestep", index)) for index, entry in enumerate(entries)]
    except (ElementTree.ParseError, KeyError, ValueError) as error:
        raise InputError(f"{file}: not a readable .pvd file ({error}).") from None
    if not files:
        raise InputError(f"{file}: lists no files.")
    if len(set(times)) < len({(time, entry.get("part")) for time, entry in zip(times, entries, strict=True)}):
        raise InputError(f"{file}: lists several parts for one time. Give one part's files as a pattern.")
    return read_series(files, options, times)


def in_natural_order(files: Sequence[Path]) -> list[Path]:
    """frame_2 before frame_10. The names must differ in their numbers alone."""
    if len({re.sub(r"\d+", "0", file.name) for file in files}) > 1:
        shown = ", ".join(sorted({re.sub(r"\d+", "*", file.name) for file in files}))
        raise InputError(f"{files[0].parent}: holds several series ({shown}). Give one as a pattern, in quotes.")
    return sorted(files, key=lambda file: [int(number) for number in re.findall(r"\d+", str(file))])


def read_series(files: Sequence[Path], options: ReadOptions, times: Sequence[float] | None = None) -> Histories:
    first = read_vtu(files[0])
    names = [_find(first, options.stress_field, _STRESS_NAMES), _find(first, options.strain_field, _STRAIN_NAMES)]
    if names[0] is None:
        raise InputError(
            f"{first.path}: no stress field among {', '.join(first.fields) or 'none'}. Name it with --stress-field."
        )
    fields = {name: first.fields[name] for name in names if name is not None}
    if len({field.data_on for field in fields.values()}) > 1:
        raise InputError(f"{first.path}: one of {' and '.join(fields)} is on nodes and the other on cells.")
    stacks, own_times = _stack(files, first, fields)
    if times is None and None not in own_times and len(set(own_times)) == len(files):
        times = [time or 0.0 for time in own_times]

    producer = _producer(first, fields[names[0]])
    order = _order(first, names[0], stacks[names[0]], options, producer)
    stress, unit_note = in_mpa(_tensor(first, names[0], stacks[names[0]], order, 0.0), options.unit)
    listed = ", ".join(filter(None, order or ())) or "a full tensor"
    notes = [
        f"Read the stress {names[0]} ({listed}) on {fields[names[0]].data_on}, as {producer or 'given'}.",
        unit_note,
    ]
    strain = None
    if names[1] is not None:
        order = _order(first, names[1], stacks[names[1]], options, producer)
        strain = _tensor(first, names[1], stacks[names[1]], order, np.nan)
        if strain[..., 3:].any():
            shear = options.shear or _shear(first, names[1], producer)
            strain[..., 3:] *= 2 if shear == "tensor" else 1
            notes.append(f"Read the strain {names[1]} as {shear} shear.")
        notes += mark_placeholder_thickness_strain(stress, strain)

    data_on = fields[names[0]].data_on
    mesh = Mesh(first.nodes, first.cells, data_on, np.arange(len(stress)))
    tags = first.fields.get("_node_tags" if data_on == "nodes" else "_element_tags")
    labels = {f"{data_on[:-1]} index": mesh.owner}
    if tags is not None:
        labels = {"node" if data_on == "nodes" else "element": tags.values[:, 0].astype(int)}
    return Histories(stress, strain, times, labels=labels, positions=mesh.site_positions(), mesh=mesh, notes=notes)


def _find(frame: VtuFile, asked: str | None, usual: Sequence[str]) -> str | None:
    if asked is not None and asked not in frame.fields:
        raise InputError(f"{frame.path}: {unknown('field', asked, frame.fields)}")
    tensors = {name.lower(): name for name, field in frame.fields.items() if field.values.shape[1] > 1}
    return asked or next((tensors[name.lower()] for name in usual if name.lower() in tensors), None)


def _stack(
    files: Sequence[Path], first: VtuFile, fields: dict[str, Field]
) -> tuple[dict[str, Floats], list[float | None]]:
    stacks: dict[str, Floats] = {
        name: np.empty((len(field.values), len(files), field.values.shape[1])) for name, field in fields.items()
    }
    times = []
    for index, file in enumerate(files):
        frame = read_vtu(file) if index else first
        same_cells = len(frame.cells) == len(first.cells) and all(
            np.array_equal(a.nodes, b.nodes) for a, b in zip(frame.cells, first.cells, strict=True)
        )
        if frame.nodes.shape != first.nodes.shape or not same_cells:
            raise InputError(f"{file}: its mesh is not that of {first.path.name}. All frames need one mesh.")
        for name, field in fields.items():
            own = frame.fields.get(name)
            if own is None or own.values.shape != field.values.shape or own[1:] != field[1:]:
                raise InputError(f"{file}: does not hold the field {name} as {first.path.name} does.")
            stacks[name][:, index] = own.values
        times.append(frame.time)
    return stacks, times


def _producer(frame: VtuFile, stress: Field) -> str | None:
    if "_element_tags" in frame.fields or "_node_tags" in frame.fields:
        return "Paraqus"
    if "S_Centroid" in frame.fields:
        return "ODB2VTK"
    if [name.lower() for name in stress.component_names[:6]] == [
        "xx",
        "yy",
        "zz",
        "xy",
        "yz",
        "zx",
    ] and stress is frame.fields.get("S"):
        return "ccx2paraview"
    return None


def _order(
    frame: VtuFile, name: str, values: Floats, options: ReadOptions, producer: str | None
) -> Sequence[str | None] | None:
    """The component in each column; None for a full tensor of nine."""
    width, named = values.shape[-1], named_components(frame.fields[name].component_names)
    if options.order is not None:
        order = parse_order(options.order)
        if len(order) != width and any(named[len(order) :] or [True]):
            raise InputError(f"{frame.path}: --order names {len(order)} components, but {name} has {width}.")
        return order
    known = [component for component in named if component]
    if len(known) >= 3 and len(set(known)) == len(known):
        return named
    if width == 9:
        return None
    if width == 6 and producer == "Paraqus":
        return _VTK_ORDER
    # Abaqus's order and VTK's differ in the last two places alone.
    if width in (4, 6) and not values[..., 4:].any():
        return COMPONENTS[:width]
    raise InputError(
        f"{frame.path}: the {width} components of {name} have no names, and programs differ in their order. Give it: "
        "--order 11,22,33,12,13,23 as in Abaqus, or --order 11,22,33,12,23,13 as in VTK, ANSYS and CalculiX's .frd."
    )


def _tensor(frame: VtuFile, name: str, values: Floats, order: Sequence[str | None] | None, absent: float) -> Floats:
    if order is not None:
        return arrange(values, order, absent)
    upper, lower = values[..., [0, 4, 8, 1, 2, 5]], values[..., [0, 4, 8, 3, 6, 7]]
    if np.abs(upper - lower).max() > 1e-4 * np.abs(upper).max():
        raise InputError(f"{frame.path}: the nine components of {name} are not a symmetric tensor.")
    return upper


def _shear(frame: VtuFile, name: str, producer: str | None) -> Shear:
    field = frame.fields[name]
    if producer == "ccx2paraview" or (producer is None and field.values.shape[1] == 9):
        return "tensor"
    if producer is not None or {"E12", "LE12"} & set(field.component_names):
        return "engineering"
    raise InputError(
        f"{frame.path}: {name} may hold engineering or tensor shear strain, which differ by a factor of two. "
        "Say which: --shear engineering (as in Abaqus and ANSYS) or --shear tensor (as in CalculiX)."
    )
