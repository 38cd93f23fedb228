"""Copy the histories of stress, strain and temperature in an .odb into a critplane store.

    abaqus python extract_odb.py job.odb job-store [--step NAME] [--set NAME] [--state SDV1] [--temperature FIELD]

This file stands alone: copy it to any machine that has Abaqus (Python 2.7 or 3.10). The .odb is opened
read-only, and one frame is in memory at a time. Each option but the last may be given several times.
"""

import argparse
import collections
import json
import os
import re
import shutil
import struct
import sys
import tempfile

import numpy as np
import odbAccess
from abaqusConstants import INTEGRATION_POINT

MYPY = False
if MYPY:
    from typing import Any  # noqa: F401

COMPONENTS = ["11", "22", "33", "12", "13", "23"]
# The field of each state variable, if *DEPVAR names it and if it does not.
NAMED_STATE = {"p": "SDV_P", "q": "SDV_Q", "Ynp": "SDV_YNP", "Phi_T": "SDV_PHI_T"}
NUMBERED_STATE = {"p": "SDV1", "q": "SDV8", "Ynp": "SDV9", "Phi_T": "SDV10"}
SOLIDS = {4: "tetra", 5: "pyramid", 6: "wedge", 8: "hexahedron", 10: "tetra10", 15: "wedge15", 20: "hexahedron20"}
SURFACES = {3: "triangle", 4: "quad", 6: "triangle6", 8: "quad8", 9: "quad9"}
# The components of a tensor that does not name them, by their number.
UNNAMED = {1: ["11"], 2: ["11", "22"], 3: ["11", "22", "12"], 4: COMPONENTS[:4], 6: COMPONENTS}
# The elements whose S is a whole stress tensor: solids, plane and axisymmetric ones, shells, membranes and trusses.
# In a spring it is a force, and in a beam only a part of the tensor.
HAS_STRESS = re.compile(r"(C3D|CCL|CSS|CPS|CPEG?|CG?AX|SC?|STRI|SAX|M3D|MG?AX|T[23]D)\d")
SHELL = re.compile(r"(S|STRI|SAX)\d")
SHEET_IN_SPACE = re.compile(r"(S|STRI|M3D)\d")
# The procedures whose frames, if they lie in time, are states that the part goes through.
HISTORY = re.compile(r"\*(STATIC|DYNAMIC|MODAL DYNAMIC|DIRECT CYCLIC|VISCO|COUPLED TEMP|GEOSTATIC|SOILS|ANNEAL)")
PERTURBATION = re.compile(r"PERTURBATION|MODAL DYNAMIC")
NOT_IN_TIME = {"MODAL": "mode shapes", "FREQUENCY": "a frequency response", "ARC_LENGTH": "a path in arc length"}
# Shells, membranes and plane-stress elements, whose E33 is a placeholder.
PLANE_STRESS = re.compile(r"CPS(?!6?E)|S|M3D|MAX|MGAX")
# NT11 is a node's temperature. That of a shell has NT12 and so on too.
NODE_TEMPERATURE = re.compile(r"NT\d\d$")
# A point is known by one integer, with these many bits for its instance, element, point and section point.
BITS = (14, 31, 8, 10)
# In degrees.
LARGE_ROTATION = 5.0
# How Python 2 must spell a path. On Windows it is the system's code page.
PATH_ENCODING = "mbcs" if sys.platform == "win32" else "utf-8"

# `step` is the name of the frame's step, or of its load case.
Frame = collections.namedtuple("Frame", "step time fields is_load_case")


class Refusal(Exception):
    """Something that the user has to put right."""


def text(name, encoding="utf-8"):
    # type: (Any, str) -> Any
    return name.decode(encoding, "replace") if isinstance(name, bytes) else name


def listed(names):
    # type: (Any) -> str
    return ", ".join(map(text, names))


def native_path(path):
    # type: (Any) -> str
    """A path as Abaqus takes it: bytes in Python 2."""
    if isinstance(path, str):
        return path
    encoded = path.encode(PATH_ENCODING, "replace")
    if encoded.decode(PATH_ENCODING) != path:
        raise Refusal("this Abaqus cannot open a path with letters outside the system's code page. Move the file.")
    return encoded


def split_keys(keys):
    # type: (Any) -> list[Any]
    return [(keys >> sum(BITS[i + 1 :])) & ((1 << bits) - 1) for i, bits in enumerate(BITS)]


def element_of(keys):
    # type: (Any) -> Any
    """The keys of the points' elements, which hold the instance and the label."""
    return keys >> sum(BITS[2:])


class Series(object):
    """An .npy file that grows frame by frame. Its header has 10 + 118 bytes, and is written last."""

    def __init__(self, path):
        # type: (str) -> None
        self.frames, self.shape = 0, ()
        self.stream = open(path, "wb")
        self.stream.write(b"\0" * 128)

    def add(self, frame):
        # type: (Any) -> None
        self.stream.write(frame.astype("<f4").tobytes())
        self.frames += 1
        self.shape = frame.shape

    def close(self):
        # type: () -> None
        shape = "".join("%d, " % size for size in (self.frames,) + self.shape)
        header = "{'descr': '<f4', 'fortran_order': False, 'shape': (%s), }" % shape
        self.stream.seek(0)
        self.stream.write(b"\x93NUMPY\x01\x00" + struct.pack("<H", 118) + (header.ljust(117) + "\n").encode("ascii"))
        self.stream.close()


class Model(object):
    """The instances of an .odb, and the points whose histories are wanted."""

    def __init__(self, odb, sets):
        # type: (odbAccess.Odb, list[str]) -> None
        self.assembly = odb.rootAssembly
        self.names = sorted(self.assembly.instances.keys())
        self.sets = self._element_sets()
        self.wanted = None if not sets else np.concatenate([self._named_set(name) for name in sets])
        self.keys = np.zeros(0, np.int64)
        self.types = self._element_types()

    def _element_types(self):
        # type: () -> dict[int, str]
        """The type of each element, by its key."""
        types = {}
        for name in self.names:
            first = int(self.element_keys(name, 0))
            instance = self.assembly.instances[name]  # type: Any
            types.update((first + element.label, str(element.type)) for element in instance.elements)
        return types

    def element_keys(self, instance, labels):
        # type: (str, Any) -> Any
        return (self.names.index(instance) << BITS[1]) + np.array(labels, np.int64)

    def _element_sets(self):
        # type: () -> dict[str, Any]
        sets = {}
        for name in self.names:
            own = self.assembly.instances[name].elementSets  # type: Any
            for key in own.keys():
                labels = [element.label for element in own[key].elements or ()]
                sets[key if len(self.names) == 1 else name + "." + key] = self.element_keys(name, labels)
        for key in self.assembly.elementSets.keys():
            shared = self.assembly.elementSets[key]  # type: Any
            # A set of the assembly holds one sequence of elements for each instance.
            parts = zip(shared.instanceNames or (), shared.elements or ())  # type: Any
            keys = [self.element_keys(name, [e.label for e in part]) for name, part in parts if name in self.names]
            if keys and key.strip() != "ALL ELEMENTS":
                sets[key] = np.concatenate(keys)
        return sets

    def _named_set(self, name):
        # type: (str) -> Any
        spellings = {key: (text(key).upper(), text(key).upper().split(".")[-1]) for key in self.sets}
        found = [keys for key, keys in self.sets.items() if name.upper() in spellings[key]]
        if not found:
            instances = [own for own in self.names if text(own).upper() == name.upper()]
            found = [self.element_keys(n, [e.label for e in self.assembly.instances[n].elements]) for n in instances]
        if not found:
            raise Refusal("unknown element set '%s'. The choices are: %s." % (name, listed(sorted(self.sets))))
        return np.concatenate(found)

    def blocks(self, field):
        # type: (Any) -> Any
        """The keys, values, component names and local systems of each block of a field that lies in an instance."""
        subset = field.getSubset(position=INTEGRATION_POINT)
        try:
            blocks = [
                (b, b.elementLabels, b.integrationPoints, b.data, b.localCoordSystem) for b in subset.bulkDataBlocks
            ]
        except Exception:
            # With output_precision=full there are no bulk data.
            blocks = [(v, [v.elementLabel], [v.integrationPoint], v.dataDouble, [v.localCoordSystemDouble or ()])
                      for v in subset.values]  # fmt: skip
        for block, elements, points, data, systems in blocks:
            if not self.holds(block):
                continue
            section = block.sectionPoint.number if block.sectionPoint else 0
            keys = (self.element_keys(block.instance.name, elements) << BITS[2]) + np.array(points, np.int64)
            labels = getattr(block, "componentLabels", None) or subset.componentLabels
            yield (keys << BITS[3]) + section, np.array(data, float).reshape(len(keys), -1), labels, systems

    def holds(self, block):
        # type: (Any) -> bool
        """Does a block of values lie in an instance? Springs and connectors may belong to the assembly itself."""
        return block.instance is not None and block.instance.name in self.names

    def types_of(self, keys):
        # type: (Any) -> list[str]
        return [self.types[key] for key in element_of(keys).tolist()]

    def choose_points(self, stresses, warnings):
        # type: (Any, list[Any]) -> None
        """Keep the wanted points whose S is a stress, and is given in each of the fields."""
        keys, in_all = self.keys, None
        for stress in stresses:
            own = np.unique(np.concatenate([self.keys] + [block[0] for block in self.blocks(stress)]))
            keys = np.union1d(keys, own)
            in_all = own if in_all is None else np.intersect1d(in_all, own, assume_unique=True)
        is_wanted = np.ones(len(keys), bool) if self.wanted is None else np.isin(element_of(keys), self.wanted)
        types = self.types_of(keys)
        known = set(filter(HAS_STRESS.match, set(types)))
        is_known = np.array([kind in known for kind in types], bool)

        others = set(self.types_of(keys[is_wanted & ~is_known]))
        if self.wanted is None:
            others.update(str(element.type) for element in getattr(self.assembly, "elements", None) or ()
                          if re.match("SPRING|DASHPOT|CONN|JOINT", str(element.type)))  # fmt: skip
        reasons = []
        if others:
            reasons.append(
                "Left out the elements of type %s, which give no stress tensor. To assess such a part, model it with "
                "solids or shells." % listed(sorted(others))
            )
        is_passing = is_wanted & is_known & ~np.isin(keys, np.array(in_all))
        if is_passing.any():
            reasons.append(
                "Left out %d point(s) that have stresses in only some steps, as after *MODEL CHANGE. To assess them, "
                "extract only those steps." % is_passing.sum()
            )
        self.keys = keys[is_wanted & is_known & ~is_passing]
        if not len(self.keys):
            none = "there are no stresses at the integration points of the elements asked for."
            raise Refusal(" ".join([none] + reasons))
        warnings += reasons

    def shells_without_bending(self):
        # type: () -> list[str]
        """The types of the shells whose stress is given at a single point of the thickness."""
        _, first, sections = np.unique(self.keys >> BITS[3], return_index=True, return_counts=True)
        return sorted(filter(SHELL.match, set(self.types_of(self.keys[first[sections == 1]]))))

    def rows_of(self, keys):
        # type: (Any) -> tuple[Any, Any]
        """Our rows for those of the keys that are wanted, and a mask of those."""
        rows = np.minimum(np.searchsorted(self.keys, keys), len(self.keys) - 1)
        wanted = self.keys[rows] == keys
        return rows[wanted], wanted

    def gather(self, field, absent=0.0):
        # type: (Any, float) -> Any
        """A field as (points, 6), or (points,) if it is a scalar. Points that lack it get NaN."""
        is_tensor = bool(field.componentLabels)
        values = np.full((len(self.keys), 6 if is_tensor else 1), np.nan)
        for keys, data, labels, _ in self.blocks(field):
            rows, wanted = self.rows_of(keys)
            if not len(rows):
                continue
            # A single value has no labels of its own, and the field's are those of its widest element.
            names = labels if len(labels) == data.shape[1] else UNNAMED[data.shape[1]]
            columns = [COMPONENTS.index(name[-2:]) for name in names] if is_tensor else [0]
            values[rows, :3], values[rows, 3:] = absent, 0
            values[np.ix_(rows, columns)] = data[wanted]
        return values if is_tensor else values[:, 0]

    def local_axes(self, stress):
        # type: (Any) -> tuple[Any, Any]
        """Each point's axes as rows, in global components, and a mask of the points that have their own."""
        axes, is_local = np.tile(np.eye(3), (len(self.keys), 1, 1)), np.zeros(len(self.keys), bool)
        for keys, _, _, given in self.blocks(stress):
            if given is not None and np.size(given):
                rows, wanted = self.rows_of(keys)
                if len(rows):
                    axes[rows] = axes_of(np.array(given, float)[wanted])
                    is_local[rows] = True
        return axes, is_local


def axes_of(systems):
    # type: (Any) -> Any
    """Local axes as rows (points, 3, 3), from a matrix of direction cosines or a quaternion for each point.

    A quaternion (v, w) has its scalar part last, and in a plane model only the last two components. It turns global
    components into local ones, so the axes are the rows of R = I + 2 w [v] + 2 [v]^2, where [v] x = v cross x.
    """
    size = systems.shape[-1]
    if systems.ndim == 3:
        axes = np.tile(np.eye(3), (len(systems), 1, 1))
        axes[:, :size, :size] = systems
        return axes
    quaternions = np.zeros((len(systems), 4))
    quaternions[:, -size:] = systems
    v, w = quaternions[:, None, :3], quaternions[:, None, 3:]
    columns = np.eye(3) + 2 * np.cross(v, np.cross(v, np.eye(3)) + w * np.eye(3))
    return columns.transpose(0, 2, 1)


class Mesh(object):
    """The elements that hold wanted points, in blocks of one shape."""

    def __init__(self, model):
        # type: (Model) -> None
        used = set(element_of(model.keys).tolist())
        self.holds = model.holds
        self.index = {}
        nodes, plane, blocks = [], [], {}
        sections, section_of = {}, {}
        for name in model.names:
            instance = model.assembly.instances[name]  # type: Any
            for node in instance.nodes:
                self.index[name, node.label] = len(nodes)
                nodes.append((list(node.coordinates) + [0, 0])[:3])
            first = int(model.element_keys(name, 0))
            for element in instance.elements:
                if first + element.label in used:
                    kind = str(element.type)
                    shape, corners = shape_of(kind, [self.index[name, label] for label in element.connectivity])
                    blocks.setdefault(shape, []).append([first + element.label] + corners)
                    # The name of a section's category holds that of its material.
                    category = getattr(getattr(element, "sectionCategory", None), "name", "")
                    section_of[first + element.label] = sections.setdefault(category, len(sections))
                    if PLANE_STRESS.match(kind):
                        plane.append(first + element.label)
        self.nodes = np.array(nodes, float)
        self.shapes = sorted(blocks)
        self.cells = [np.array(blocks[shape], np.int64)[:, 1:] for shape in self.shapes]
        self.keys = np.array([row[0] for shape in self.shapes for row in blocks[shape]], np.int64)
        self.section = np.array([section_of[key] for key in self.keys.tolist()])
        self.is_shell = np.array([bool(SHEET_IN_SPACE.match(model.types[key])) for key in self.keys.tolist()])
        order, elements = np.argsort(self.keys), element_of(model.keys)
        self.owner = order[np.searchsorted(self.keys[order], elements)]
        self.is_plane_stress = np.isin(elements, plane)

    def nodal_blocks(self, field):
        # type: (Any) -> Any
        """The indices of the nodes, and their values (nodes, components), of each block that lies in an instance."""
        try:
            blocks = [(b, b.nodeLabels, b.data) for b in field.bulkDataBlocks]
        except Exception:
            # With output_precision=full there are no bulk data.
            blocks = [(v, [v.nodeLabel], [v.dataDouble]) for v in field.values]
        for block, labels, data in blocks:
            if self.holds(block):
                nodes = [self.index[block.instance.name, label] for label in labels]
                yield nodes, np.array(data, float).reshape(len(nodes), -1)

    def hottest(self, fields):
        # type: (list[Any]) -> Any
        """Each node's greatest value in the fields; NaN if it has none. A shell's has several through its thickness."""
        values = np.full(len(self.nodes), np.nan)
        for field in fields:
            for nodes, data in self.nodal_blocks(field):
                values[nodes] = np.fmax(values[nodes], data[:, 0])
        return values

    def largest_rotation(self, displacement, cells):
        # type: (Any, Any) -> float
        """In degrees, of a sample of the cells in the mask: the rotation that best fits their nodes (Kabsch)."""
        moved = self.nodes.copy()
        for nodes, data in self.nodal_blocks(displacement):
            moved[nodes, : data.shape[1]] += data
        largest, start = 0.0, 0
        for nodes in self.cells:
            sample = nodes[cells[start : start + len(nodes)]][:: len(nodes) // 2000 + 1]
            start += len(nodes)
            if len(sample) and nodes.shape[1] > 2:
                before, after = [xyz[sample] - xyz[sample].mean(axis=1)[:, None] for xyz in (self.nodes, moved)]
                u, _, v = np.linalg.svd(np.einsum("eni,enj->eij", after, before))
                u[:, :, 2] *= np.linalg.det(np.matmul(u, v))[:, None]
                cosine = (np.einsum("eij,eji->e", u, v) - 1) / 2
                largest = max(largest, float(np.degrees(np.arccos(np.clip(cosine.min(), -1, 1)))))
        return largest


def shape_of(kind, nodes):
    # type: (str, list[int]) -> tuple[str, list[int]]
    """meshio's name for an element's shape, and the nodes that it takes. Corners stand in for a rare shape."""
    if re.match(r"C3D|SC|CSS|CCL", kind):
        corners = 6 if len(nodes) in (9, 18) else 8
        count = len(nodes) if len(nodes) in SOLIDS else corners
        return SOLIDS[count], nodes[:count]
    if re.match(r"CP|CG?AX|M3D|S(?!AX)", kind) and len(nodes) in SURFACES:
        return SURFACES[len(nodes)], nodes
    return "line", [nodes[0], nodes[-1]]


def step_named(given, steps, cases):
    # type: (str, list[str], list[str]) -> str
    """The name, in capitals, of a load case, or of a step that is given by its name or by its number from 1."""
    names = steps + cases
    if given.isdigit() and given not in names and 0 < int(given) <= len(steps):
        return steps[int(given) - 1].upper()
    if given.upper() not in [name.upper() for name in names]:
        raise Refusal("unknown step '%s'. The choices are: %s." % (given, listed(names)))
    return given.upper()


def load_case_of(frame):
    # type: (Any) -> Any
    case = getattr(frame, "loadCase", None)
    return None if case is None else text(case.name)


def load_case_names(odb):
    # type: (odbAccess.Odb) -> dict[Any, str]
    """Our name for each pair of step and load case: the case's own, or STEP.CASE if that is not unique."""
    pairs = {(text(name), load_case_of(frame)) for name in odb.steps.keys() for frame in odb.steps[name].frames}
    pairs = [pair for pair in pairs if pair[1] is not None]
    taken = [text(name).upper() for name in odb.steps.keys()] + [case.upper() for _, case in pairs]
    return {(step, case): case if taken.count(case.upper()) == 1 else step + "." + case for step, case in pairs}


def other_content(step):
    # type: (Any) -> Any
    """What a step holds, if that is not a history in time."""
    procedure = str(getattr(step, "procedure", "")).upper()
    domain = str(getattr(step, "domain", "TIME"))
    if domain != "TIME":
        return NOT_IN_TIME.get(domain, domain) + (" (%s)" % procedure if procedure else "")
    # A step that a script has written names no procedure.
    return "the results of %s" % procedure if procedure and not HISTORY.search(procedure) else None


def frames_of(odb, asked, warnings):
    # type: (odbAccess.Odb, list[str], list[Any]) -> list[Frame]
    """The frames that have stresses, of the steps and load cases asked for. Refuses if there are none."""
    cases = load_case_names(odb)
    steps = [text(key) for key in odb.steps.keys()]
    wanted = [step_named(given, steps, sorted(cases.values())) for given in asked]
    frames, left_out = [], []
    start, is_preloaded = 0.0, False
    for key, name in zip(odb.steps.keys(), steps):
        step = odb.steps[key]
        has_cases = any(pair[0] == name for pair in cases)
        # Beside load cases, a frame without one holds only the base state.
        named = [(cases.get((name, load_case_of(frame))) if has_cases else name, frame) for frame in step.frames]
        chosen = [
            (own, frame)
            for own, frame in named
            if own and (not wanted or name.upper() in wanted or own.upper() in wanted)
            if "S" in frame.fieldOutputs.keys()
        ]
        content = other_content(step)
        if content:
            left_out += ["the step %s, which holds %s and no history in time" % (name, content)] if chosen else []
            continue
        is_perturbation = has_cases or PERTURBATION.search(str(getattr(step, "procedure", "")))
        if chosen and is_perturbation and is_preloaded:
            warnings.append("The step %s is a linear perturbation: it holds changes, not totals." % name)
        is_preloaded = is_preloaded or not is_perturbation
        start = max(start, getattr(step, "totalTime", start))
        for own, frame in chosen:
            frames.append(Frame(own, start if has_cases else start + frame.frameValue, frame.fieldOutputs, has_cases))
        if named and not has_cases:
            start += named[-1][1].frameValue
    if left_out and (wanted or not frames):
        raise Refusal("cannot assess %s. Solve the loads in a static or a transient step." % "; nor ".join(left_out))
    if not frames:
        raise Refusal("no frame holds stresses. Ask for S and E under *ELEMENT OUTPUT.")
    warnings += ["Left out %s." % what for what in left_out]
    return frames


def state_fields(odb, fields, asked):
    # type: (odbAccess.Odb, Any, list[str]) -> dict[str, str]
    """Unnamed state variables are taken for critplane's only in a material of that name."""
    is_ours = any("CRITPLANE" in name.upper() for name in getattr(odb, "materials", {}).keys())
    candidates = list(NAMED_STATE.items()) + (list(NUMBERED_STATE.items()) if is_ours else [])
    state = {name: key for name, key in candidates if key in fields.keys()}
    for name in asked:
        if name.upper() not in map(text, fields.keys()):
            raise Refusal("unknown field '%s'. The choices are: %s." % (name, listed(fields.keys())))
        state[name] = str(name.upper())
    return state


def temperature_fields(frames, asked):
    # type: (list[Frame], Any) -> tuple[list[str], list[str]]
    """The names of the fields of temperature at integration points, and of those at nodes."""
    fields = {key: frame.fields for frame in frames for key in frame.fields.keys()}
    through_thickness = sorted(filter(NODE_TEMPERATURE.match, fields))
    if asked is None:
        return ["TEMP"] if "TEMP" in fields else [], through_thickness
    if asked.upper() == "NT" and through_thickness:
        return [], through_thickness
    found = [key for key in fields if text(key).upper() == asked.upper()]
    if not found:
        raise Refusal("unknown field '%s'. The choices are: %s." % (asked, listed(sorted(fields))))
    field = fields[found[0]][found[0]]
    if field.componentLabels:
        raise Refusal("the field %s has several components, so it is no temperature." % asked)
    return ([], found[:1]) if field.values[0].elementLabel is None else (found[:1], [])


def mechanical_strain(model, mesh, fields, notes):
    # type: (Model, Mesh, Any, list[Any]) -> Any
    """Each point's strain from the first field that has it: one model may have E in some elements and LE in others."""
    strain = np.full((len(model.keys), 6), np.nan)
    # Never EE: with a UMAT, what Abaqus calls elastic strain is the whole strain.
    for name in ("E", "LE", "NE"):
        is_missing = np.isnan(strain).all(axis=1)
        if name in fields.keys() and is_missing.any():
            strain[is_missing] = model.gather(fields[name], np.nan)[is_missing]
            if not np.isnan(strain[is_missing]).all():
                notes.append("Read the strain %s, which is engineering shear." % name)
    if "THE" in fields.keys() and not np.isnan(strain).all():
        strain -= np.nan_to_num(model.gather(fields["THE"]))
        notes.append("Subtracted the thermal strain THE.")
    strain[mesh.is_plane_stress, 2] = np.nan
    return strain


def is_repeat(time, stress, last_time, last_stress):
    # type: (float, Any, float, Any) -> bool
    """Frame 0 of a step repeats the end of the one before, and a failed job may write its last frame twice."""
    if abs(time - last_time) > 1e-6 * abs(time):
        return False
    return bool(np.allclose(stress, last_stress, 1e-6, 1e-6 * np.nanmax(np.abs(last_stress)), equal_nan=True))


def write_histories(odb, folder, options, manifest):
    # type: (odbAccess.Odb, str, Any, dict[str, Any]) -> tuple[Model, Mesh, Any]
    """Write the arrays that have frames. Returns the model, its mesh, and the points' axes if they have any."""
    warnings, notes = manifest["warnings"], manifest["notes"]
    model = Model(odb, options.set)
    frames = frames_of(odb, options.step, warnings)
    # Frame 0 has no local axes in some releases.
    telling = frames[min(1, len(frames) - 1)].fields
    last_of_steps = {frame.step: frame.fields for frame in frames}
    model.choose_points((fields["S"] for fields in last_of_steps.values()), warnings)
    flat = model.shells_without_bending()
    if flat:
        warnings.append(
            "Shells of type %s have stresses at one section point only, so their bending is lost, and the life may be "
            "far too long. Ask for both faces under *ELEMENT OUTPUT, as Abaqus does by default." % listed(flat)
        )
    mesh = Mesh(model)
    axes, is_local = model.local_axes(telling["S"])
    in_global_axes = np.zeros(len(mesh.keys), bool)
    in_global_axes[mesh.owner[~is_local]] = True

    state = state_fields(odb, telling, options.state)
    at_points, at_nodes = temperature_fields(frames, options.temperature)
    state.update(("temperature", name) for name in at_points)
    manifest["state"] = sorted(state)
    manifest["has_node_temperature"] = bool(at_nodes)
    names = ["stress", "strain"] + ["state_%d" % i for i in range(len(state))]
    names += ["node_temperature"] if at_nodes else []
    series = [Series(os.path.join(folder, name + ".npy")) for name in names]
    rotation, previous = 0.0, None
    for number, (step, time, fields, is_load_case) in enumerate(frames):
        stress = model.gather(fields["S"])
        if previous is not None and not is_load_case and is_repeat(time, stress, manifest["time"][-1], previous):
            continue
        previous = stress
        # In single precision, a step may seem to start before the last one ends.
        manifest["time"].append(max([time] + manifest["time"][-1:]))
        manifest["step"].append(step)
        blank = np.full(len(stress), np.nan)
        scalars = [model.gather(fields[state[n]]) if state[n] in fields.keys() else blank for n in manifest["state"]]
        if at_nodes:
            scalars.append(mesh.hottest([fields[name] for name in at_nodes if name in fields.keys()]))
        for own, values in zip(series, [stress, mechanical_strain(model, mesh, fields, notes)] + scalars):
            own.add(values)
        if "LE" in fields.keys() and in_global_axes.any():
            if "U" in fields.keys():
                rotation = max(rotation, mesh.largest_rotation(fields["U"], in_global_axes))
            else:
                warnings.append("Without U, large rotations cannot be ruled out. In global axes they look like cycles.")
        if "THE" not in fields.keys() and ("NT11" in fields.keys() or "TEMP" in fields.keys()):
            warnings.append("There are temperatures but no THE, so any thermal strain counts as mechanical.")
        if "THE" in fields.keys() and not (at_points or at_nodes):
            notes.append("There is thermal strain, but no temperature. To use it, ask for TEMP or NT as output.")
        sys.stdout.write("Frame %d of %d\n" % (number + 1, len(frames)))
        sys.stdout.flush()
    for own in series:
        own.close()
    if rotation > LARGE_ROTATION:
        warnings.append(
            "Elements whose results are in global axes rotate by up to %.0f degrees, which looks like a load cycle. "
            "Give their section an *ORIENTATION, which turns with the material." % rotation
        )
    return model, mesh, axes if is_local.any() else None


def write_store(odb, folder, options):
    # type: (odbAccess.Odb, str, Any) -> None
    manifest = {"format": "critplane-store", "version": 2, "has_strain": True, "has_positions": True}  # type: Any
    manifest.update(time=[], step=[], notes=[], warnings=[], source=text(os.path.abspath(options.odb), PATH_ENCODING))
    status = str(getattr(getattr(odb, "diagnosticData", None), "jobStatus", ""))
    if status and status != "JOB_STATUS_COMPLETED_SUCCESSFULLY":
        doubt = "The job may have failed half-way or still be running (%s): its last cycle may be cut short."
        manifest["warnings"].append(doubt % status)
    model, mesh, axes = write_histories(odb, folder, options, manifest)

    instance, element, point, section = split_keys(model.keys)
    labels = [("element", element), ("point", point)]
    if len(model.names) > 1:
        labels.insert(0, ("instance", np.array([text(name) for name in model.names])[instance]))
    if section.any():
        labels.append(("section point", section))
    sets = [(text(name), np.flatnonzero(np.isin(mesh.keys, keys))) for name, keys in sorted(model.sets.items())]
    centres = np.concatenate([mesh.nodes[nodes].mean(axis=1) for nodes in mesh.cells])
    arrays = [("nodes", mesh.nodes), ("owner", mesh.owner), ("positions", centres[mesh.owner])]
    arrays += [("is_shell", mesh.is_shell), ("section", mesh.section)]
    if axes is not None:
        arrays.append(("axes", axes))
    arrays += [("label_%d" % i, pair[1]) for i, pair in enumerate(labels)]
    arrays += [("set_%d" % i, pair[1]) for i, pair in enumerate(sets)]
    arrays += [("cells_%d" % i, nodes) for i, nodes in enumerate(mesh.cells)]
    for name, values in arrays:
        np.save(os.path.join(folder, name + ".npy"), values)
    manifest["notes"].insert(0, "Read %d integration points from Abaqus; positions are element centres." % len(element))
    manifest.update(labels=[pair[0] for pair in labels], has_axes=axes is not None, of_cells=["is_shell", "section"])
    manifest["mesh"] = {"data_on": "cells", "cells": mesh.shapes, "sets": [pair[0] for pair in sets]}
    for kind in ("notes", "warnings"):
        manifest[kind] = sorted(set(manifest[kind]), key=manifest[kind].index)
    with open(os.path.join(folder, "manifest.json"), "w") as stream:
        json.dump(manifest, stream, indent=1)


def open_read_only(path, upgraded):
    # type: (str, str) -> odbAccess.Odb
    try:
        if odbAccess.isUpgradeRequiredForOdb(path):
            odbAccess.upgradeOdb(path, upgraded)
            path = upgraded
        return odbAccess.openOdb(path, readOnly=True)
    except Exception as error:  # Releases differ in where they keep OdbError.
        reason = " ".join(text(str(error), PATH_ENCODING).split())
    raise Refusal("Abaqus cannot open it (%s). A file from a newer release needs that release." % reason)


def extract(options):
    # type: (Any) -> None
    if os.path.exists(options.store):
        raise Refusal("%s exists already. Give a new name for the store." % text(options.store, PATH_ENCODING))
    scratch = tempfile.mkdtemp(prefix=".extracting-", dir=os.path.dirname(os.path.abspath(options.store)))
    try:
        odb = open_read_only(options.odb, os.path.join(scratch, "upgraded.odb"))
        try:
            os.mkdir(os.path.join(scratch, "store"))
            write_store(odb, os.path.join(scratch, "store"), options)
        finally:
            odb.close()
        os.rename(os.path.join(scratch, "store"), options.store)
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def main():
    # type: () -> None
    # critplane passes its arguments in a file, since on Windows a shell would read them on the way.
    arguments = [text(argument, PATH_ENCODING) for argument in sys.argv[1:]]
    if arguments == ["arguments.json"]:
        with open(arguments[0]) as stream:
            arguments = json.load(stream)
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("odb")
    parser.add_argument("store")
    for option in ("--step", "--set", "--state"):
        parser.add_argument(option, action="append", default=[])
    parser.add_argument("--temperature")
    try:
        options = parser.parse_args(arguments)
        options.odb = native_path(options.odb)
        options.store = native_path(options.store)
        extract(options)
    except Refusal as error:
        # Bytes, since the console's own encoding may lack a letter of a name.
        os.write(2, ("REFUSED: %s\n" % error.args[0]).encode("utf-8", "replace"))
        sys.exit(1)
    sys.stdout.write("FINISHED\n")


if __name__ == "__main__":
    main()
