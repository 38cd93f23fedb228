"""An Exodus II result: a scalar variable for each component, on elements or on nodes, with tensor shear strain."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from critplane.errors import InputError
from critplane.formats.conventions import ReadOptions
from critplane.formats.exodus.blocks import Block, blocks_of, is_plane, labels_of, mesh_of, positions_of
from critplane.formats.exodus.groups import Group, groups_of
from critplane.formats.exodus.netcdf import NetCdf, opened
from critplane.formats.exodus.out_of_plane import shear_modulus, stress_across
from critplane.formats.exodus.pieces import on_other_times, refuse_piece_of_model
from critplane.formats.exodus.temperatures import with_temperatures
from critplane.formats.spool import Spool
from critplane.histories.histories import Histories
from critplane.notes import Note, warning
from critplane.spelling import argument
from critplane.tensors import COMPONENTS, HALF_SHEAR, Floats, Integers

_IN_PLANE = ("11", "22", "33", "12")
_AS_SPELT = dict(zip(COMPONENTS, ("xx", "yy", "zz", "xy", "xz", "yz"), strict=True))


class _Frames(NamedTuple):
    """Reads values in our convention. `absent` stands for a component that the file lacks."""

    data: NetCdf
    time: Floats
    absent: Floats
    strain_factors: Floats

    def values(self, group: Group, frame: int) -> tuple[Floats, Floats]:
        stress = group.stress.read(self.data, frame, self.absent)[group.rows]
        if group.strain is None or not group.strain.variables:
            return stress, np.full_like(stress, np.nan)
        strain = group.strain.read(self.data, frame, self.absent)[group.rows]
        strain *= self.strain_factors
        if group.G:
            stress[:, 2] = stress_across(stress, strain, group.G)
        return stress, strain


def read_exodus(file: Path, options: ReadOptions) -> Histories:
    options.refuse(["order"], "an Exodus file, whose variables name their components")
    with opened(file) as data:
        return _histories(file, data, options)


def _histories(file: Path, data: NetCdf, options: ReadOptions) -> Histories:
    if "eb_prop1" not in data or not ("coord" in data or "coordx" in data):
        raise InputError(f"{file}: is a NetCDF or HDF5 file, but has no Exodus II mesh.")
    positions = positions_of(data)
    all_blocks = blocks_of(data, len(positions))
    refuse_piece_of_model(file, data, sum(len(block.elements) for block in all_blocks))
    blocks, groups, on_variables = groups_of(data, all_blocks, options)
    notes = [*on_other_times(file), *on_variables]

    plane = is_plane(blocks, positions)
    needed = _IN_PLANE if plane else COMPONENTS
    shear = options.shear or "tensor"
    frames = _Frames(
        data,
        time=np.array([data.frame("time_whole", frame) for frame in range(data.shape("time_whole")[0])]),
        absent=np.where(np.isin(COMPONENTS, needed), np.nan, 0.0),
        strain_factors=1 / HALF_SHEAR if shear == "tensor" else np.ones(6),
    )
    if not len(frames.time):
        raise InputError(f"{file}: names its variables, but has no values at any time.")
    groups = [_with_whole_stress(frames, group, needed) for group in groups]
    notes += _on_components(groups, needed)

    sites = np.concatenate([group.sites for group in groups])
    has_strain = any(group.strain and group.strain.variables for group in groups)
    spool = Spool(file)
    for frame, time in enumerate(frames.time.tolist()):
        stresses, strains = zip(*(frames.values(group, frame) for group in groups), strict=True)
        strain = np.concatenate(strains) if has_strain else None
        spool.add(time, sites, {"stress": np.concatenate(stresses), "strain": strain})

    on_nodes = groups[0].stress.block is None
    mesh = mesh_of(data, blocks, positions, "nodes" if on_nodes else "cells", sites)
    if mesh.is_shell is not None and mesh.is_shell.any():
        text = "The shells' values are not known to lie on their faces. If bending is lost, the life is too long."
        notes.append(warning("shell-faces", text))
    what = f"{'nodal' if on_nodes else 'element'} values from Exodus II"
    histories = spool.histories(
        labels={"node": labels_of(data, "node", sites)} if on_nodes else _element_labels(data, blocks, groups),
        positions=mesh.nodes[sites] if on_nodes else None,
        mesh=mesh,
        notes=[options.note(what, needed, "tensor" if has_strain else None), *notes],
    )
    return with_temperatures(histories, data, blocks, options)


def _with_whole_stress(frames: _Frames, group: Group, needed: Sequence[str]) -> Group:
    """A component of stress that the file lacks is not zero. S33 of a plane model may follow from the strains."""
    lacking = [component for component in needed if component not in group.stress.variables]
    if not lacking:
        return group
    problem = f"the stress in {group.name} lacks {', '.join(_AS_SPELT[component] for component in lacking)}"
    cure = "Have the solver write every component, even one that is zero."
    if lacking != ["33"] or needed != _IN_PLANE or not (group.strain and group.strain.variables.keys() >= {*needed}):
        raise InputError(f"{problem}, which cannot be taken as zero. {cure}")
    G = shear_modulus(frames.values(group, frame) for frame in range(len(frames.time)))
    if G is None:
        raise InputError(
            f"{problem}. That does not follow from the strains either, since they are not those of one elastic "
            f"material, or their shear is not as {argument('shear')} has it. {cure}"
        )
    return group._replace(G=G)


def _on_components(groups: Sequence[Group], needed: Sequence[str]) -> list[Note]:
    notes = []
    derived = dict.fromkeys(group.name for group in groups if group.G)
    if derived:
        text = (
            f"The stress in {', '.join(derived)} lacks zz. It was derived from the strains, which are elastic. That is "
            "wrong if the model is in plane stress and its strain zz was not computed. Have the solver write stress_zz."
        )
        notes.append(warning("stress-derived", text))
    # The strain across a plane model follows exactly from the others and the stress.
    telling = set(needed) - ({"33"} if needed == _IN_PLANE else set())
    incomplete = dict.fromkeys(
        group.name for group in groups if group.strain and not telling <= group.strain.variables.keys()
    )
    if incomplete:
        text = (
            f"The strain in {', '.join(incomplete)} lacks components, or is not given where the stress is. They follow "
            "from Hooke's law, which gives too long a life after yielding."
        )
        notes.append(warning("elastic-strain-only", text))
    return notes


def _element_labels(data: NetCdf, blocks: Sequence[Block], groups: Sequence[Group]) -> dict[str, Integers]:
    elements = np.concatenate([block.elements for block in blocks])
    labels = {"element": labels_of(data, "elem", elements[np.concatenate([group.sites for group in groups])])}
    points = np.concatenate([np.full(len(group.sites), group.point) for group in groups])
    # Under the label "point" they would be extrapolated as Abaqus's are, but Exodus does not say where they lie.
    return labels | {"integration point": points} if points.any() else labels
