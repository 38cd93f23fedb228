"""A field output report of Abaqus/CAE (.rpt). Reports appended to one file are its frames."""

import re
from collections.abc import Iterator
from itertools import groupby, pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from critplane.errors import InputError
from critplane.histories.histories import Histories
from critplane.histories.tensors import COMPONENTS, Floats
from critplane.results.conventions import ReadOptions, arrange, parse_order
from critplane.results.spool import Spool

_ROW = re.compile(r"\s*\d+\s+[-+\dN]")
_COLUMN = re.compile(r"(\w+)\.\w*?(11|22|33|12|13|23) @Loc (\d+)")
_CURE = "In Abaqus/CAE, use Report > Field Output with the components of S and E. A table of X and Y is no field."


class _Table(NamedTuple):
    """`frame` is the step's name and the frame's description."""

    frame: tuple[str, str]
    region: str
    names: list[str]
    rows: Floats


def read_rpt(file: Path, options: ReadOptions) -> Histories:
    spool, regions, start, label_names = Spool(file), list[str](), 0.0, list[str]()
    strain_names = [options.strain_field.upper()] if options.strain_field else ["E", "LE", "NE"]
    for (step, frame), tables in groupby(_tables(file), lambda table: table.frame):
        fields: dict[str, dict[tuple[int, ...], dict[str, float]]] = {}
        for table in tables:
            names = table.names or _assumed_names(file, table.rows.shape[1], options)
            regions += [table.region] * (table.region not in regions)
            label_names = _gather(file, names, table.rows, regions.index(table.region), fields) or label_names
        options.fields_seen.update(fields)
        if not (stress := fields.get((options.stress_field or "S").upper())):
            continue
        points = sorted(stress)
        strain = next((fields[name] for name in strain_names if name in fields), None)
        if (strain is None and options.strain_field) or (strain is not None and strain.keys() != stress.keys()):
            raise InputError(f"{file}: in '{frame}', strain is not given at the points of the stress. Is it cut short?")
        values = [
            own and _arranged([own[point] for point in points], absent)
            for own, absent in ((stress, 0.0), (strain, np.nan))
        ]
        start = spool.time[-1] if spool.step and spool.step[-1] != (step or None) else start
        time = re.search(r"Step Time = +(\d[\d.]*(?:E[+-]\d+)?)", frame)
        scale = [1, 1, 1, 2, 2, 2] if options.shear == "tensor" else 1
        tensors = {"stress": np.asarray(values[0]), "strain": None if strain is None else np.asarray(values[1]) * scale}
        spool.add(start + float(time[1]) if time else len(spool.time), np.array(points), tensors, step or None)
    spool.require_stress(_CURE)
    region, *own, face = spool.keys.T
    labels = {"region": np.array(regions)[region]} if len(set(region)) > 1 else {}
    labels |= dict(zip(label_names, own, strict=True)) | ({"section point": face} if face.max() > 1 else {})
    how = "by their names" if spool.step[0] else f"with no header, as {options.order or ', '.join(COMPONENTS)}"
    note = f"Read an Abaqus report, its components {how}; any strain has {options.shear or 'engineering'} shear."
    return spool.histories(_CURE, labels=labels, notes=[note])


def _arranged(points: list[dict[str, float]], absent: float) -> Floats:
    rows = [[point.get(ij, absent if c < 3 else 0.0) for c, ij in enumerate(COMPONENTS)] for point in points]
    return arrange(np.array(rows), COMPONENTS, absent)


def _gather(
    file: Path, names: list[str], rows: Floats, region: int, fields: dict[str, dict[tuple[int, ...], dict[str, float]]]
) -> list[str]:
    """File each value under its field, point and component. A name that comes again is a shell's other face."""
    count = next((i for i, name in enumerate(names) if "@Loc" in name), len(names))
    labels, faces = rows[:, :count], dict[tuple[str, str], int]()
    if (labels != np.floor(labels)).any() or len(np.unique(labels, axis=0)) < len(labels):
        raise InputError(f"{file}: its first {count} column(s) are not labels that tell the rows apart.")
    for name, values in zip(names, rows.T, strict=True):
        if column := _COLUMN.fullmatch(name):
            field, component = column[1].upper(), column[2]
            faces[field, component] = face = faces.get((field, component), 0) + 1
            for label, value in zip(labels.astype(int).tolist(), values.tolist(), strict=True):
                earlier = (
                    fields.setdefault(field, {}).setdefault((region, *label, face), {}).setdefault(component, value)
                )
                if abs(earlier - value) > 0:
                    raise InputError(f"{file}: gives {name} twice for {label} in one frame. Is a frame's header lost?")
    known = {"Element Label": "element", "Node Label": "node", "Int Pt": "point"}
    return [known.get(name, name.lower()) for name in names[:count]] if faces else []


def _assumed_names(file: Path, width: int, options: ReadOptions) -> list[str]:
    order = parse_order(options.order) if options.order else COMPONENTS
    if width - len(order) not in ((1, 2) if options.order else (1,)):
        raise InputError(
            f"{file}: has {width} numbers a row and no header, so its layout is ambiguous: two faces of a shell could "
            "pass for one tensor. Report it again with its header, or name the components that follow its one or "
            "two labels with --order."
        )
    labels = ["label"] if width - len(order) == 1 else ["element", "point"]
    return [*labels, *(f"S.S{ij} @Loc 1" for ij in order)]


def _tables(file: Path) -> Iterator[_Table]:
    step, frame, region, above, rows = "", "", "", list[str](), list[str]()
    with file.open(encoding="latin-1") as stream:
        for number, line in enumerate(_closed(stream, file), start=1):
            if _ROW.match(line) and (rows or not any(above) or above[-1].startswith("-----")):
                rows.append(line)
                continue
            if rows:
                yield _Table((step, frame), region, *_parse(file, number, above[-3:-1], rows))
                rows, above = [], ["-"]
            if _ROW.match(line) and step:
                raise InputError(f"{file}, line {number}: a row stands outside its table. The file is damaged.")
            if line.strip():
                above = [*above[-2:], line]
            if line.startswith("Source 2"):
                raise InputError(
                    f"{file}, line {number}: a report of several sources cannot be read. Report each alone."
                )
            if found := re.match(r"\s*(Step|Frame): (.*)|Field Output reported .*: (.*)", line):
                step, frame = (
                    found[2].strip() if found[1] == key else old for key, old in (("Step", step), ("Frame", frame))
                )
                region = (found[3] or region).strip()
    if above and above[-1].startswith(("-----", "Field Output", "Loc ", "Output sorted", "***")):
        raise InputError(f"{file}: ends in the header of a report. It is cut short.")


def _closed(lines: Iterator[str], file: Path) -> Iterator[str]:
    for line in lines:
        if _ROW.match(line) and not line.endswith("\n"):
            raise InputError(f"{file}: ends in the middle of a row. It is cut short.")
        yield line
    yield ""


def _parse(file: Path, end: int, header: list[str], rows: list[str]) -> tuple[list[str], Floats]:
    """Names may hold blanks, but each ends where its column of numbers does."""
    try:
        values = np.loadtxt([row.replace("NoValue", "nan") for row in rows], ndmin=2, comments=None)
    except ValueError as error:
        raise InputError(f"{file}: the table above line {end} is damaged: {error}") from None
    ends = [0, *(match.end() for match in re.finditer(r"\S+", rows[0]))]
    names = [" ".join(" ".join(line[a:b] for line in header).split()) for a, b in pairwise(ends)]
    if header and (len({len(row.rstrip()) for row in rows}) > 1 or any(line[ends[-1] :].strip() for line in header)):
        raise InputError(f"{file}: the columns above line {end} do not line up with their names. It is damaged.")
    if header and (
        not any("@Loc" in name for name in names) or any(name.startswith(("@Loc", "---")) for name in names)
    ):
        raise InputError(f"{file}: the table above line {end} has lost its header.")
    return names if header else [], values
