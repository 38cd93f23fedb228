"""A field output report of Abaqus/CAE (.rpt). Reports appended to one file are its frames."""

import re
from itertools import groupby
from pathlib import Path

import numpy as np

from critplane.errors import InputError
from critplane.formats.abaqus.rpt_tables import report_tables
from critplane.formats.conventions import ReadOptions, parse_order
from critplane.formats.spool import Spool
from critplane.formats.temperature.names import temperature_among
from critplane.histories.histories import Histories
from critplane.histories.sources import TEMPERATURE
from critplane.notes import info, warning
from critplane.spelling import argument
from critplane.tensors import COMPONENTS, HALF_SHEAR, Floats

_COLUMN = re.compile(r"(\w+)\.\w*?(11|22|33|12|13|23) @Loc (\d+)")
_SCALAR_COLUMN = re.compile(r"(\w+)() @Loc \d+")
_STEP_TIME = re.compile(r"Step Time = +(\d[\d.]*(?:E[+-]\d+)?)")
_LABELS = {"Element Label": "element", "Node Label": "node", "Int Pt": "point"}
_CURE = "In Abaqus/CAE, use Report > Field Output with the components of S and E. A table of X and Y is no field."

# Values by point and then by component. A point is its region's index, its labels, and its face.
Field = dict[tuple[int, ...], dict[str, float]]


def read_rpt(file: Path, options: ReadOptions) -> Histories:
    spool = Spool(file)
    regions: dict[str, int] = {}
    label_names: list[str] = []
    reported: set[str] = set()
    step_start = 0.0
    without_stress = []
    for (step, frame), tables in groupby(report_tables(file), lambda table: (table.step, table.frame)):
        fields: dict[str, Field] = {}
        for table in tables:
            names = table.names or _assumed_names(file, table.rows.shape[1], options)
            region = regions.setdefault(table.region, len(regions))
            label_names = _gather(file, names, table.rows, region, fields) or label_names
        options.fields_seen.update(fields)
        if not (stress := fields.get((options.stress_field or "S").upper())):
            without_stress.append(frame)
            continue
        reported.update(*stress.values())
        if spool.step and spool.step[-1] != (step or None):
            step_start = spool.time[-1]
        step_time = _STEP_TIME.search(frame)
        time = step_start + float(step_time[1]) if step_time else len(spool.time)
        values = _tensors(file, frame, stress, fields, options) | _temperature(stress, fields, options)
        spool.add(time, np.array(sorted(stress)), values, step or None)
    spool.require_stress(_CURE)

    region_of, *own_labels, face = spool.keys.T
    labels = {"region": np.array(list(regions))[region_of]} if len(set(region_of)) > 1 else {}
    labels |= dict(zip(label_names, own_labels, strict=True))
    if face.max() > 1:
        labels["section point"] = face
    how = "by their names" if spool.step[0] else f"with no header, as {options.order or ', '.join(COMPONENTS)}"
    shear = options.shear or "engineering"
    notes = [info("read", f"Read an Abaqus report, its components {how}; any strain has {shear} shear.")]
    lacking = [] if options.order else _left_out(reported)
    if lacking:
        text = f"{file}: reports no {', '.join(lacking)}, taken as zero. Report all components of S."
        notes.append(warning("missing-components", text))
    if without_stress:
        text = f"{file}: left out {len(without_stress)} report(s) without stresses, the first at '{without_stress[0]}'."
        notes.append(warning("frames-left-out", text))
    return spool.histories(labels=labels, notes=notes)


def _left_out(reported: set[str]) -> list[str]:
    """The stresses that the elements must have had. Only those of a plane element may lack 33, 13 and 23."""
    expected = COMPONENTS if reported & {"13", "23"} else ("11", "22", "12")
    return [f"S{ij}" for ij in expected if ij not in reported]


def _tensors(
    file: Path, frame: str, stress: Field, fields: dict[str, Field], options: ReadOptions
) -> dict[str, Floats]:
    points = sorted(stress)
    tensors = {"stress": np.array([[stress[point].get(ij, 0.0) for ij in COMPONENTS] for point in points])}
    names = [options.strain_field.upper()] if options.strain_field else ["E", "LE", "NE"]
    strain = next((fields[name] for name in names if name in fields), {})
    if not strain and not options.strain_field:
        return tensors
    if strain.keys() != stress.keys():
        raise InputError(f"{file}: in '{frame}', strain is not given at the points of the stress. Is it cut short?")

    def component(point: tuple[int, ...], ij: str) -> float:
        # A strain that is not reported is missing; but a shear strain is zero if there is no such stress either.
        return strain[point].get(ij, np.nan if ij[0] == ij[1] or ij in stress[point] else 0.0)

    values = np.array([[component(point, ij) for ij in COMPONENTS] for point in points])
    return tensors | {"strain": values / HALF_SHEAR if options.shear == "tensor" else values}


def _temperature(stress: Field, fields: dict[str, Field], options: ReadOptions) -> dict[str, Floats]:
    """At the points of the stress, if the frame reports one. Both faces of a shell take a single one."""
    scalars = [name for name, field in fields.items() if "" in next(iter(field.values()), {})]
    name = temperature_among(scalars, options.temperature_field)
    if name is None:
        return {}
    given = fields[name]
    found = [given.get(point) or given.get((*point[:-1], 1)) for point in sorted(stress)]
    return {TEMPERATURE: np.array([own[""] if own else np.nan for own in found])}


def _gather(file: Path, names: list[str], rows: Floats, region: int, fields: dict[str, Field]) -> list[str]:
    """File each value under its field, point and component. Returns the names of the labels, if there were values."""
    count = next((i for i, name in enumerate(names) if "@Loc" in name), len(names))
    labels = rows[:, :count]
    if (labels != np.floor(labels)).any() or len(np.unique(labels, axis=0)) < len(labels):
        raise InputError(f"{file}: its first {count} column(s) are not labels that tell the rows apart.")
    faces: dict[tuple[str, str], int] = {}
    for name, values in zip(names, rows.T, strict=True):
        column = _COLUMN.fullmatch(name) or _SCALAR_COLUMN.fullmatch(name)
        if not column:
            continue
        variable, component = column[1].upper(), column[2]
        # A name that comes again is a shell's other face.
        face = faces[variable, component] = faces.get((variable, component), 0) + 1
        field = fields.setdefault(variable, {})
        for label, value in zip(labels.astype(int).tolist(), values.tolist(), strict=True):
            earlier = field.setdefault((region, *label, face), {}).setdefault(component, value)
            if abs(earlier - value) > 0:
                raise InputError(f"{file}: gives {name} twice for {label} in one frame. Is a frame's header lost?")
    has_tensors = any(component for _, component in faces)
    return [_LABELS.get(name, name.lower()) for name in names[:count]] if has_tensors else []


def _assumed_names(file: Path, width: int, options: ReadOptions) -> list[str]:
    order = parse_order(options.order) if options.order else COMPONENTS
    label_count = width - len(order)
    if not (label_count == 1 or (label_count == 2 and options.order)):
        raise InputError(
            f"{file}: has {width} numbers a row and no header, so its layout is ambiguous: two faces of a shell could "
            "pass for one tensor. Report it again with its header, or name the components that follow its one or "
            f"two labels with {argument('order')}."
        )
    labels = ["label"] if label_count == 1 else ["element", "point"]
    return [*labels, *(f"S.S{ij} @Loc 1" for ij in order)]
