"""A table of fatigue tests (docs/calibration.md)."""

import re
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from critplane.errors import InputError, caution, unknown
from critplane.histories.columns import STRAIN_UNITS, STRESS_UNITS, read_columns, unit_factor
from critplane.histories.histories import Histories
from critplane.histories.load_path import LoadPath, load_path
from critplane.histories.path_names import SHAPES, shape_key
from critplane.histories.tables import Table, read_table
from critplane.histories.tensors import COMPONENTS, Floats
from critplane.results.read import read

_PLAIN = {"test": "test", "id": "test", "specimen": "test", "path": "path", "control": "control", "phase": "phase"}
_PLAIN |= dict.fromkeys(("life", "cycles", "nf"), "life") | dict.fromkeys(("runout", "run_out"), "runout")
_NAMED = {"axial_strain": "e11", "shear_strain": "e12", "axial_stress": "s11", "shear_stress": "s12"}
_NAMED |= {"hoop_strain": "e22", "hoop_stress": "s22"}
_LOAD = re.compile(rf"([es](?:{'|'.join(COMPONENTS)}))_(amplitude|range|mean|phase)")
_SINES = ("sine", "axial", "push-pull", "torsion", "in-phase", "out-of-phase", "circle", "ellipse")
_YES, _NO = ("1", "yes", "y", "true", "x", "runout", "run-out"), ("", "0", "no", "n", "false")


@dataclass(frozen=True, eq=False)
class FatigueTest:
    """`amplitudes` and `means` are the measured stresses, by the index of the component. `loop` is a measured cycle."""

    name: str
    load: LoadPath
    life: float | None
    is_runout: bool = False
    amplitudes: dict[int, float] = field(default_factory=dict)
    means: dict[int, float] = field(default_factory=dict)
    loop: Histories | None = None

    @property
    def ranges(self) -> Floats:
        return np.asarray(np.ptp(self.load.values[0], axis=0))

    @property
    def kind(self) -> str:
        """push-pull, torsion, proportional or non-proportional; the first three may be variable, too."""
        values, ranges = self.load.closed().values[0], self.ranges
        moving = np.flatnonzero(ranges > 0.02 * ranges.max())
        path = (values - values.mean(axis=0))[:, moving] / ranges[moving]
        _, sizes, axes = np.linalg.svd(path, full_matrices=False)
        if len(sizes) > 1 and sizes[1] > 0.03 * sizes[0]:
            return "non-proportional"
        kind = "push-pull" if moving.tolist() == [0] else "torsion" if moving.tolist() == [3] else "proportional"
        along = path @ axes[0]
        return f"variable {kind}" if np.abs(np.diff(along)).sum() > 2.2 * np.ptp(along) else kind

    @property
    def is_fully_reversed(self) -> bool:
        values = self.load.values[0]
        middle = np.abs(values.max(axis=0) + values.min(axis=0)) / 2
        # A mean strain relaxes, but a mean stress stays.
        return bool((middle[self.load.by_stress] <= 0.05 * self.ranges.max()).all())


def is_test_column(name: str) -> bool:
    return _key(name) in _PLAIN or bool(_LOAD.fullmatch(_key(name)))


def is_test_table(file: Path) -> bool:
    """A machine's record may count cycles too, but has no path and no amplitude."""
    try:
        names = read_table(file, is_test_column, "").names
    except InputError as error:
        if "no line names the columns" not in str(error):
            raise
        return False
    return any(_key(name) == "path" or _LOAD.fullmatch(_key(name)) for name in names)


def read_tests(file: Path) -> list[FatigueTest]:
    table = read_table(file, is_test_column, "test, path, life, and for a named shape columns such as E11_amplitude")
    columns: dict[str, int] = {}
    for index, name in enumerate(table.names):
        if is_test_column(name) and columns.setdefault(_PLAIN.get(_key(name), _key(name)), index) != index:
            raise InputError(f"{file}: two columns mean {name}. Keep one.")
    if misspelt := [n for n in table.names if not is_test_column(n) and re.search("(?i)ampl|mean|range|phase|run", n)]:
        caution(f"{file}: ignored the columns {', '.join(misspelt)}. They are named like E11_amplitude or S12_mean.")
    return [_test(table, columns, row) for row in range(len(table.rows))]


def _key(name: str) -> str:
    key = re.sub(r"[\s\-]+", "_", name.strip().lower())
    return next((short + key[len(long) :] for long, short in _NAMED.items() if key.startswith(long)), key)


def _test(table: Table, columns: dict[str, int], row: int) -> FatigueTest:
    def text(name: str) -> str:
        return table.rows[row][columns[name]].strip() if name in columns else ""

    if text("test").lower().rstrip(":") in ("total", "sum", "mean", "average"):
        raise table.fault(row, columns["test"], "this looks like a summary, not a test. Remove or rename the row.")
    numbers = {}
    for name, column in columns.items():
        if (_LOAD.fullmatch(name) or name in ("life", "phase")) and text(name):
            value = table.number(row, column, text(name).lstrip(">"))
            is_size = name.endswith(("amplitude", "range", "mean"))
            value *= unit_factor(table, column, STRESS_UNITS if name[0] == "s" else STRAIN_UNITS) if is_size else 1
            value /= (
                2 if name.endswith("range") or (name == "life" and "reversal" in table.units[column].lower()) else 1
            )
            if name == "life" and value <= 0:
                raise table.fault(row, column, "a life must be positive.")
            numbers[name.replace("range", "amplitude")] = value
    if text("runout").lower() not in _YES + _NO:
        raise table.fault(row, columns["runout"], f"'{text('runout')}' is neither yes nor no.")
    try:
        if (control := text("control").lower()) not in ("", "strain", "stress", "load"):
            raise InputError(unknown("control", control, ("strain", "stress")))
        path, loop = text("path") or "sine", None
        if shape_key(path) in (*SHAPES, *_SINES):
            load = _shape(shape_key(path), numbers, control)
        else:
            load, loop = _from_file(table.file.parent / path.replace("\\", "/"), control)
        if not np.ptp(load.values, axis=1).any():
            raise InputError("the load does not change. Give an amplitude, such as E11_amplitude.")
    except InputError as error:
        raise InputError(f"{table.file}, line {table.lines[row]}: {error}") from None
    measured = [
        {
            c: numbers[key]
            for c, ij in enumerate(COMPONENTS)
            if (key := f"s{ij}_{part}") in numbers and not load.by_stress[c]
        }
        for part in ("amplitude", "mean")
    ]
    if loop is not None:
        measured[0] = {c: float(np.ptp(loop.stress[0, :, c])) / 2 for c in np.flatnonzero(~load.by_stress).tolist()}
    is_runout = text("runout").lower() in _YES or text("life").startswith(">")
    amplitudes = {c: value for c, value in measured[0].items() if value > 0}
    return FatigueTest(
        text("test") or str(row + 1), load, numbers.get("life"), is_runout, amplitudes, measured[1], loop
    )


def _shape(name: str, numbers: dict[str, float], control: str) -> LoadPath:
    letter = "e" if control == "strain" or (not control and any(k[0] == "e" and v for k, v in numbers.items())) else "s"
    named = [ij for ij in COMPONENTS if any(numbers.get(f"{letter}{ij}_{part}") for part in ("amplitude", "mean"))]
    if name in _SINES:
        lag = numbers.get("phase", 90 * (name in _SINES[-3:]))
        phases = {ij: numbers.get(f"{letter}{ij}_phase", 0 if ij == "11" or len(named) == 1 else lag) for ij in named}
        peaks = [(phase / 360 + quarter) % 1 for phase in phases.values() for quarter in (0.25, 0.75)]
        time = np.unique(np.append(np.linspace(0, 1, 49), peaks).round(9))
        waves = {ij: np.sin(2 * np.pi * (time - phase / 360)) for ij, phase in phases.items()}
    else:
        unit = SHAPES[name](1.0, shear=1.0 if name != "step-up" else None)
        if len(others := [ij for ij in named if ij != "11"]) > 1:
            raise InputError(f"the path {name} takes 11 and one other component, not {', '.join(named)}.")
        time, waves = unit.time, {"11": unit.values[0, :, 0]} | dict.fromkeys(others, unit.values[0, :, 3])
    channels = {
        ij: numbers.get(f"{letter}{ij}_mean", 0) + numbers.get(f"{letter}{ij}_amplitude", 0) * waves[ij] for ij in named
    }
    channels = channels or {"11": 0 * time}
    return load_path(channels, None, time) if letter == "e" else load_path(None, channels, time)


def _from_file(file: Path, control: str) -> tuple[LoadPath, Histories | None]:
    """A file with stresses and strains is a measured loop."""
    if not file.suffix:
        raise InputError(f"{unknown('path', file.name, dict.fromkeys([*_SINES, *SHAPES]))} Or give a CSV file.")
    columns = read_columns(file)
    if not columns.stress.keys() & columns.strain.keys():
        if control and not (columns.strain if control == "strain" else columns.stress):
            raise InputError(f"the control is {control}, but {file} has no such column.")
        return load_path(columns.strain, columns.stress), None
    stressed = {ij: x for ij, x in columns.stress.items() if x.any()}
    driven = {ij: x for ij, x in columns.strain.items() if ij in stressed}
    return load_path(driven, None) if control in ("", "strain") else load_path(None, stressed), read(file)
