"""Histories from frames of named arrays on a mesh: find the fields, and the convention of whoever wrote them."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from critplane.errors import InputError, unknown
from critplane.histories.columns import Shear, meaning_of
from critplane.histories.histories import Histories
from critplane.histories.mesh import Mesh
from critplane.histories.tensors import COMPONENTS, HALF_SHEAR, Floats
from critplane.results.conventions import VTK_ORDER, Order, ReadOptions, arrange, named_components, parse_order
from critplane.results.spool import Spool, respooled
from critplane.results.vtu_file import Field, Frame

OUR_STRESS, OUR_STRAIN = "critplane_stress", "critplane_strain"

_USUAL_NAMES = {
    "stress": (OUR_STRESS, "S_IntegrationPoints", "S", "stress", "stresses", "cauchy_stress", "sigma", "S_Centroid"),
    # Mechanical strain, which leaves out the thermal part, comes first.
    "strain": (
        *(OUR_STRAIN, "E_IntegrationPoints", "LE_IntegrationPoints", "ME", "MESTRAIN", "E", "LE", "TOSTRAIN"),
        *("strain", "strains", "total_strain", "epsilon", "E_Centroid", "LE_Centroid"),
    ),
}
_SHEAR_OF: dict[str | None, Shear] = {
    "Paraqus": "engineering",
    "ODB2VTK": "engineering",
    "ccx2paraview": "tensor",
    "critplane": "tensor",
}


def read_frames(source: Path, frames: Iterable[Frame], options: ReadOptions) -> Histories:
    spool, first, times = Spool(source), None, list[float | None]()
    is_used: Any = False
    for frame in frames:
        options.fields_seen.update(frame.fields)
        if first is None:
            first, layout = frame, _Layout(frame, options)
        same_cells = len(frame.cells) == len(first.cells) and all(
            np.array_equal(a.nodes, b.nodes) for a, b in zip(frame.cells, first.cells, strict=True)
        )
        if frame.nodes.shape != first.nodes.shape or not same_cells:
            raise InputError(f"{frame.path}: its mesh is not that of {first.path.name}. All frames need one mesh.")
        tensors = {kind: layout.tensor(frame, kind) for kind in layout.names}
        if len({values.shape for values in tensors.values()}) > 1:
            raise InputError(f"{frame.path}: its stress and strain are not given at the same points.")
        spool.add(len(times), np.arange(len(tensors["stress"])), tensors, frame.step)
        is_used = tensors["stress"].any(axis=1) | is_used
        times.append(frame.time)
    if first is None:
        raise InputError(f"{source}: holds no frames.")
    # Some programs stamp every file with the same time.
    spool.time = spool.time if None in times or len(set(times)) == 1 < len(times) else [t or 0.0 for t in times]

    data_on = layout.fields["stress"].data_on
    sites = len(first.nodes) if data_on == "nodes" else sum(len(block.nodes) for block in first.cells)
    owner, layer = np.divmod(np.arange(len(is_used)), len(is_used) // sites)
    mesh, tags = (
        Mesh(first.nodes, first.cells, data_on, owner),
        first.fields.get("_node_tags" if data_on == "nodes" else "_element_tags"),
    )
    labels = {f"{data_on[:-1]} index": owner}
    if tags is not None and np.isfinite(tags.values).all():
        labels = {"node" if data_on == "nodes" else "element": tags.values[owner, 0].astype(int)}
    is_local = "Material_Orientation" in first.fields and first.fields["Material_Orientation"].values.any()
    histories = spool.histories(
        "",
        labels=labels | ({"point": layer + 1} if layer.any() else {}),
        positions=mesh.site_positions()[owner],
        mesh=mesh,
        axes=np.full((len(owner), 3, 3), np.nan) if is_local else None,
        notes=[layout.note()],
    )
    # Cells with fewer integration points than others are padded with zeros.
    kept = is_used | (layer == 0)
    return (
        histories if kept.all() else respooled(histories, lambda stress, strain: (stress, strain), np.flatnonzero(kept))
    )


class _Layout:
    """What the first frame says about all. What cannot matter while values are zero is asked once they are not."""

    def __init__(self, frame: Frame, options: ReadOptions) -> None:
        self.options, self.shear = options, options.shear
        asked = {"stress": options.stress_field, "strain": options.strain_field}
        self.names = {kind: names for kind in asked if (names := _find(frame, asked[kind], kind))}
        if "stress" not in self.names:
            raise InputError(
                f"{frame.path}: no stress field among {', '.join(frame.fields) or 'none'}. Name it with --stress-field."
            )
        self.fields = {kind: _gathered(frame, names) for kind, names in self.names.items()}
        if len({field.data_on for field in self.fields.values()}) > 1:
            raise InputError(f"{frame.path}: one of stress and strain is on nodes and the other on cells.")
        self.producer = _producer(frame, self.names["stress"][0], self.fields["stress"])
        self.order: Order | None = None

    def tensor(self, frame: Frame, kind: str) -> Floats:
        name, model = self.names[kind][0], self.fields[kind]
        field = _gathered(frame, self.names[kind]) if frame.fields.keys() >= set(self.names[kind]) else None
        if field is None or field.values.shape != model.values.shape or field[1:] != model[1:]:
            raise InputError(f"{frame.path}: does not hold the field {name} as the first frame does.")
        named = named_components(field.component_names)
        # Integration points stand side by side, so the names come round again.
        width = named.index(named[0], 1) if named and named[0] and named[0] in named[1:] else field.values.shape[1]
        width = 6 if self.producer == "critplane" else width
        if field.values.shape[1] % width:
            raise InputError(f"{frame.path}: the names of the components of {name} do not repeat evenly.")
        values = field.values.reshape(-1, width)
        order = self._order(frame, name, values, named[:width])
        self.order = order if kind == "stress" else self.order
        tensor = (
            _symmetric(frame, name, values)
            if order is None
            else arrange(values, order, 0.0 if kind == "stress" else np.nan)
        )
        if kind == "strain" and np.nan_to_num(tensor[:, 3:]).any():
            self.shear = self.shear or self._shear(frame, name, field, order is None)
            tensor = tensor / HALF_SHEAR.astype(tensor.dtype) if self.shear == "tensor" else tensor
        return tensor

    def note(self) -> str:
        fields = " and ".join(f"the {kind} {names[0]}" for kind, names in self.names.items())
        listed = f"components {', '.join(filter(None, self.order))}" if self.order else "full tensors"
        shear = f"; {self.shear} shear strain" if self.shear and "strain" in self.names else ""
        producer = self.producer or "an unknown program"
        return f"Read {fields} on {self.fields['stress'].data_on}, from {producer}: {listed}{shear}."

    def _order(self, frame: Frame, name: str, values: Floats, named: Order) -> Order | None:
        """The component in each column; None for a full tensor of nine."""
        width, known = values.shape[1], [component for component in named if component]
        if self.options.order is not None:
            order = parse_order(self.options.order)
            if len(order) > width or (len(order) < width and any(named[len(order) :] or [True])):
                raise InputError(f"{frame.path}: --order names {len(order)} components, but {name} has {width}.")
            return order
        if len(known) >= min(3, width) and len(set(known)) == len(known):
            return named
        if width == 9:
            return None
        if width == 6 and self.producer in ("Paraqus", "critplane"):
            return VTK_ORDER
        # Abaqus's order and VTK's differ in the last two places alone. XDMF's own has only the first in common.
        is_xdmf = frame.path.suffix.lower() in (".xdmf", ".xmf")
        if width in (4, 6) and not np.nan_to_num(values[:, 1 if is_xdmf else 4 :]).any():
            return COMPONENTS[:width]
        raise InputError(
            f"{frame.path}: the {width} components of {name} have no names, and programs differ in their order. Give "
            "it: --order 11,22,33,12,13,23 as in Abaqus, or --order 11,22,33,12,23,13 as in VTK, ANSYS and CalculiX"
            f"{', or --order 11,12,13,22,23,33 as in the XDMF standard' * is_xdmf}."
        )

    def _shear(self, frame: Frame, name: str, field: Field, is_full: bool) -> Shear:
        if self.producer in _SHEAR_OF:
            return _SHEAR_OF[self.producer]
        if is_full or any(re.fullmatch(r"(?i)L?E[12][23]|gam.*", part) for part in field.component_names[1:]):
            return "tensor" if is_full else "engineering"
        raise InputError(
            f"{frame.path}: {name} may hold engineering or tensor shear strain, which differ by a factor of two. "
            "Say which: --shear engineering (as in Abaqus and ANSYS) or --shear tensor (as in CalculiX)."
        )


def _find(frame: Frame, asked: str | None, kind: str) -> list[str]:
    """One array; or several, for the section points of a shell or for a component each."""
    if asked is not None and asked not in frame.fields:
        raise InputError(f"{frame.path}: {unknown('field', asked, frame.fields)}")
    tensors = [name for name, field in frame.fields.items() if field.values.shape[1] > 1]
    for usual in _USUAL_NAMES[kind] if asked is None else ():
        pattern = usual + (".*" if usual.endswith(("Points", "Centroid")) else "")
        if found := [name for name in tensors if re.fullmatch(pattern, name, re.I)]:
            return found
    scalars = [name for name in frame.fields.keys() - tensors if (meaning_of(name) or ("",))[0] == kind]
    return [asked] if asked else sorted(scalars)


def _gathered(frame: Frame, names: Sequence[str]) -> Field:
    fields = [frame.fields[name] for name in names]
    if len({(field.data_on, len(field.values)) for field in fields}) > 1:
        raise InputError(f"{frame.path}: {', '.join(names)} are not given at the same points.")
    parts = [
        field.component_names if field.values.shape[1] > 1 else [name]
        for name, field in zip(names, fields, strict=True)
    ]
    return Field(
        np.hstack([field.values for field in fields]), fields[0].data_on, [name for part in parts for name in part]
    )


def _producer(frame: Frame, name: str, stress: Field) -> str | None:
    if name == OUR_STRESS:
        return "critplane"
    if frame.fields.keys() & {"_element_tags", "_node_tags"}:
        return "Paraqus"
    if any(key.startswith(("S_Centroid", "S_IntegrationPoints")) for key in frame.fields):
        return "ODB2VTK"
    is_frd_order = [part.lower() for part in stress.component_names[:6]] == ["xx", "yy", "zz", "xy", "yz", "zx"]
    return "ccx2paraview" if is_frd_order and (name, stress.data_on) == ("S", "nodes") else None


def _symmetric(frame: Frame, name: str, values: Floats) -> Floats:
    upper, lower = values[:, [0, 4, 8, 1, 2, 5]], values[:, [0, 4, 8, 3, 6, 7]]
    if np.nan_to_num(np.abs(upper - lower)).max() > 1e-4 * np.nan_to_num(np.abs(upper)).max():
        raise InputError(f"{frame.path}: the nine components of {name} are not a symmetric tensor.")
    return upper.astype(np.result_type(upper, np.float32))
