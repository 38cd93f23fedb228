"""What the columns of a history or a load path mean: their usual names, and their units."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Literal

import numpy as np

from critplane.errors import InputError, concerning
from critplane.formats.tables.cells import plain_name
from critplane.formats.tables.column_names import is_time_name
from critplane.formats.tables.points import Points, find_points
from critplane.formats.tables.table import Table, TableSource, read_table
from critplane.formats.tables.temperatures import TemperatureColumn, temperature_column
from critplane.formats.tables.times import Column, find_times, table_column
from critplane.histories.load_path import LoadPath, load_path
from critplane.notes import Note, info, warn_of, warning
from critplane.runtime.files import PathLike
from critplane.spelling import argument
from critplane.tensors import Floats
from critplane.units import MPA_PER_UNIT

Shear = Literal["engineering", "tensor"]

STATE_COLUMNS = ("p", "q", "Ynp", "Phi_T")

_EXPECTED = "some of time, S11, S22, S33, S12, S13, S23, E11, E22, E33, E12, E13, E23"
_COMPONENT = re.compile(r"([a-z]*?)([123]{2}|[xyz]{1,2})")
_STRESS_WORDS = {"s", "ss", "sig", "sigma", "stress", "tau"}
_STRAIN_WORDS = {"e", "ee", "le", "lele", "eps", "epsilon", "strain", "gamma", "gam"}
_GREEK = str.maketrans({"\u03c3": "sigma", "\u03c4": "tau", "\u03b5": "eps", "\u03b3": "gamma"})
_OTHER_NAMES = {"time": "time", "t": "time", "point": "point"} | {
    name.lower().replace("_", ""): name for name in STATE_COLUMNS
}
STRESS_UNITS = {unit.lower(): factor for unit, factor in MPA_PER_UNIT.items()} | {"": 1, "n/mm2": 1, "n/mm^2": 1}
STRAIN_UNITS = dict.fromkeys(("", "-", "1", "mm/mm", "m/m", "in/in", "rad"), 1.0) | {"%": 1e-2, "percent": 1e-2}
STRAIN_UNITS |= dict.fromkeys(("microstrain", "ue", "um/m", "\u03bceps", "\u03bcm/m"), 1e-6)
UNITS = {"stress": STRESS_UNITS, "strain": STRAIN_UNITS}
# After a number, as in "E = 200 GPa", it is the unit of that number.
OTHER_STRESS_UNIT = re.compile(r"(?<!\d )(?<!\d)\b((?i:[kp]si)|[kG]?Pa)\b")

# Names that do not say which component they are, and the components whose columns would show them to be extras.
_UNCLEAR_LOADS = {
    re.compile(r"(tau|gamma)(theta|[rtz])*|(shear|torsion(al)?)(stress|strain)?"): ("12", "13", "23"),
    re.compile(r"(hoop|tangential|circumferential)(stress|strain)|(s|sig|sigma|eps)(theta|hoop|tt)+"): ("22",),
    re.compile(r"(axial|normal|bending)(stress|strain)|stress|sigma"): ("11",),
}
_MULTIPLIER = re.compile(r"repeats?|repetitions?|occurrences?|scale|(scale|load)?factor|multiplier")
# What simulate writes of a user's UMAT.
_STATE_VARIABLE = re.compile(r"SDV\d+")
_COUNT = re.compile(r"(n|numberof)?cycles|counts?|blocks")


@dataclass
class Columns:
    """A table's columns in MPa and engineering strain, by component.

    `other` holds indices by name, and `time` the times of the frames, which all points share.
    """

    table: Table
    points: Points
    stress: dict[str, Floats] = field(default_factory=dict)
    strain: dict[str, Floats] = field(default_factory=dict)
    other: dict[str, int] = field(default_factory=dict)
    time: Floats | None = None
    temperature: TemperatureColumn | None = None
    notes: list[str] = field(default_factory=list)
    names_stress_unit: bool = False
    names_strain_unit: bool = False


def component_of(name: str) -> tuple[str, str] | None:
    """The word and the component in a name: ('sigma', '13') for sigma_zx, ('', '12') for XY."""
    match = _COMPONENT.fullmatch(_plain(name))
    if match is None:
        return None
    digits = match[2].translate(str.maketrans("xyz", "123"))
    # sigma_x is sigma_xx.
    return match[1], digits * 2 if len(digits) == 1 else "".join(sorted(digits))


def read_columns(path: TableSource, shear: Shear | None = None, temperature: str | None = None) -> Columns:
    """`temperature` names that column, if its name is not a usual one."""
    table = read_table(path, lambda name: meaning_of(name) is not None or is_time_name(name), _EXPECTED)
    columns = Columns(table, find_points(table), temperature=temperature_column(table, temperature))
    seen: dict[tuple[str, str], int] = {}
    for index, name in enumerate(table.names):
        meaning = meaning_of(name)
        if meaning is None or name.lower() == "t":
            continue
        earlier = seen.setdefault(meaning, index)
        if earlier != index:
            raise InputError(f"{table.file}: the columns {table.names[earlier]} and {name} mean the same. Keep one.")
        kind, key = meaning
        if kind == "stress":
            columns.stress[key] = _converted(columns, index, STRESS_UNITS)
            columns.names_stress_unit |= bool(table.units[index])
        elif kind == "strain":
            columns.strain[key] = engineering_strain(table, name, key, _converted(columns, index, STRAIN_UNITS), shear)
            columns.names_strain_unit |= unit_factor(table, index, STRAIN_UNITS) != 1
        else:
            columns.other[key] = index
    for kind, factors in UNITS.items():
        refuse_half_named_units(table, [index for (own, _), index in seen.items() if own == kind], factors)

    used = {*columns.points.columns, *(index for meaning, index in seen.items() if meaning != ("other", "time"))}
    used |= {index for index, name in enumerate(table.names) if _STATE_VARIABLE.fullmatch(name)}
    if columns.temperature:
        used.add(columns.temperature.column)
    others = [index for index, name in enumerate(table.names) if name and index not in used]
    time_names = _read_time(columns, others)
    ignored = [index for index in others if table.names[index] not in time_names]
    for index in ignored:
        _refuse_if_it_matters(columns, index)
    columns.notes += [*table.notes, *columns.points.notes, *_doubts(columns, ignored)]
    return columns


def _read_time(columns: Columns, candidates: Sequence[int]) -> list[str]:
    """Set the time, and return the names of all the columns that it accounts for."""
    table = columns.table
    rows = columns.points.rows

    def of_first_point(index: int) -> Column:
        whole = table_column(table, index)
        return whole._replace(read=cache(lambda: whole.read()[rows[0]]))

    times = find_times(table.file, list(map(of_first_point, candidates)))
    if times.chosen is None:
        return []
    index = table.names.index(times.chosen.name)
    time = table_column(table, index).read()[rows] if len(rows) > 1 else times.chosen.read()[None]
    backwards = np.diff(time) < 0
    if backwards.any():
        raise table.fault(
            rows[:, 1:][backwards][0], index, "time runs backwards. Several points need a column 'point'."
        )
    differs = np.abs(time - time[0]) > 1e-6 * np.ptp(time)
    if differs.any():
        raise table.fault(rows[differs][0], index, "all points must have the same times.")
    columns.time = time[0]
    columns.notes += times.notes.values()
    return times.names


def _refuse_if_it_matters(columns: Columns, index: int) -> None:
    """A column that holds a part of the load, or that repeats or scales rows, cannot be left out."""
    table = columns.table
    name = _plain(table.names[index])
    given = columns.stress.keys() | columns.strain.keys()
    lacking = next((ij for pattern, ij in _UNCLEAR_LOADS.items() if pattern.fullmatch(name)), ())
    is_load = bool(lacking) and given.isdisjoint(lacking)
    if not (is_load or _MULTIPLIER.fullmatch(name) or _COUNT.fullmatch(name)):
        return
    try:
        values = table.numbers(index)
    except InputError:
        return
    place = f"{table.file}: the column {table.names[index]}"
    if is_load:
        if values.any():
            cure = f"Name it like S{lacking[0]} or E{lacking[0]}, or remove it."
            raise InputError(f"{place} does not say which component it is. {cure}")
        return
    # A test machine counts the cycles as they go by.
    steps = np.diff(values[columns.points.rows[0]])
    is_record = columns.time is not None or 2 * (steps > 1).sum() <= len(steps)
    is_counter = bool(_COUNT.fullmatch(name)) and (steps >= 0).all() and is_record
    if not is_counter and (values != 1).any():
        raise InputError(
            f"{place} would change the life, but each row is one frame, as it stands. Work it into the rows, or give "
            "each block of cycles as a history of a duty cycle; then remove the column."
        )


def _doubts(columns: Columns, ignored: Sequence[int]) -> Iterator[Note]:
    """Warnings of the columns that are ignored, or may be taken for what they are not."""
    table = columns.table
    if ignored:
        names = ", ".join(table.names[index] for index in ignored)
        yield warning("ignored-columns", f"{table.file}: ignored the columns {names}. Expected {_EXPECTED}.")
    for column in table.unnamed_columns():
        # pandas and R write the numbers of the rows first, without a name.
        is_index = column == 0 and table.texts(0) in (_counted(0, len(table.lines)), _counted(1, len(table.lines)))
        text = f"{table.file}: ignored column {column + 1}, which holds values but has no name."
        yield (info if is_index else warning)("unnamed-column", text)
    if columns.time is not None:
        _, counts = np.unique(columns.time, return_counts=True)
        if counts.min() == counts.max() > 1:
            text = f"{table.file}: each time has {counts[0]} rows, which are taken as frames of one point."
            yield warning("repeated-times", f"{text} If they are several points, name them in a column 'point'.")
    elastic = [name for name in table.names if re.fullmatch(r"(?i)ee_?[123]{2}", name)]
    if elastic:
        doubt = f"{table.file}: {elastic[0]} is taken as total strain, but is Abaqus's name for the elastic part."
        yield warning("elastic-strain-column", f"{doubt} Export E or LE instead.")


def _counted(start: int, count: int) -> list[str]:
    return list(map(str, range(start, start + count)))


def read_load_path(path: PathLike) -> LoadPath:
    """A load path from a table with one column for each prescribed strain (E11) or stress (S12).

    A component that has no column is stress-free. The columns `time` and `temperature` are optional. A load path
    holds no notes, so this function raises the warnings about the table itself.
    """
    columns = read_columns(path)
    refuse_several_points(columns)
    with concerning(columns.table.file):
        load = load_path(columns.strain, columns.stress, columns.time)
        if columns.temperature:
            load = load.at_temperature(columns.temperature.celsius(columns.table))
    warn_of(columns.notes)
    return load


def refuse_several_points(columns: Columns) -> None:
    table = columns.table
    if len(columns.points.rows) > 1:
        name = table.names[columns.points.columns[0]]
        raise InputError(f"{table.file}: a load path is that of one point, but the column '{name}' has several.")


def _plain(name: str) -> str:
    return plain_name(name).translate(_GREEK)


def meaning_of(name: str) -> tuple[str, str] | None:
    """Such as ('stress', '12'), ('strain', '11') or ('other', 'time')."""
    word, component = component_of(name) or ("", "")
    # A shear word with one axis, as in tau_x, does not say which component it is.
    if word in ("tau", "gamma", "gam") and component[0] == component[1]:
        return None
    if word in _STRESS_WORDS | _STRAIN_WORDS:
        return "stress" if word in _STRESS_WORDS else "strain", component
    return ("other", _OTHER_NAMES[_plain(name)]) if _plain(name) in _OTHER_NAMES else None


def unit_factor(table: Table, column: int, factors: dict[str, float]) -> float:
    """What takes a column to MPa, or to a plain strain."""
    unit = table.units[column]
    factor = factors.get(_unit_key(unit))
    if factor is None:
        known = ", ".join(MPA_PER_UNIT) if factors is STRESS_UNITS else "mm/mm, %, microstrain"
        raise InputError(
            f"{table.file}: the column {table.names[column]} has the unknown unit '{unit}'. Use one of {known}."
        )
    return factor


def _converted(columns: Columns, index: int, factors: dict[str, float]) -> Floats:
    table = columns.table
    factor = unit_factor(table, index, factors)
    if factor != 1:
        columns.notes.append(info("converted-unit", f"Converted {table.names[index]} from {table.units[index]}."))
    return table.numbers(index) * factor


def engineering_strain(table: Table, name: str, ij: str, strain: Floats, shear: Shear | None = None) -> Floats:
    """gamma_xy and Abaqus's E12 are engineering shear. eps_xy means either, by who wrote it."""
    if ij[0] == ij[1] or not strain.any() or _plain(name).startswith("gam"):
        return strain
    if shear is None and not re.fullmatch(r"(e|ee|le|lele)\d\d", _plain(name)):
        raise InputError(
            f"{table.file}: the column {name} may hold tensor or engineering shear strain. If it is "
            f"engineering shear, name it like gamma_xy or E12; or, in a result, say which with {argument('shear')}."
        )
    return 2 * strain if shear == "tensor" else strain


def refuse_half_named_units(table: Table, columns: Sequence[int], factors: dict[str, float]) -> None:
    """In 'E11 [%], E12', is E12 in per cent too?"""
    bare = [table.names[column] for column in columns if not table.units[column]]
    for column in columns:
        if bare and unit_factor(table, column, factors) != 1:
            name, unit = table.names[column], table.units[column]
            raise InputError(f"{table.file}: {name} is in {unit}, but {bare[0]} has no unit. Name it too.")


def _unit_key(unit: str) -> str:
    return unit.lower().translate(_GREEK).replace(" ", "")
