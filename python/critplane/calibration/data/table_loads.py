"""The load that a row of a test table describes: sine waves, a named shape, or a file.

`numbers` are the row's cells in MPa, plain strain and degrees, by such names as e11_amplitude, s12_mean and phase.
"""

import math
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from critplane.calibration.data.conditions import steady_temperature
from critplane.calibration.data.cycle_sizes import controlled_letter, meets_ratio
from critplane.errors import InputError, unknown
from critplane.formats.conventions import ReadOptions
from critplane.formats.read import read_with
from critplane.formats.tables.columns import Columns, read_columns, refuse_several_points
from critplane.formats.tables.named_paths import SHAPES, shape_key
from critplane.histories.histories import Histories
from critplane.histories.load_path import LoadPath, load_path
from critplane.notes import Note, distinct, warning
from critplane.tensors import COMPONENTS, Floats

# The paths that are sine waves, and their phase where the table gives none.
_SINES = dict.fromkeys(("sine", "axial", "push-pull", "torsion", "in-phase"), 0)
_SINES |= dict.fromkeys(("out-of-phase", "circle", "ellipse"), 90)
_ROWS = 48
# Less than this share of a test's largest stress or strain is taken for noise.
_NOISE = 0.05
# Few tests reach this strain amplitude, but most do when per cent is left unsaid.
_UNLIKELY_STRAIN = 0.1


class RowLoad(NamedTuple):
    """`loop` is the measured loop, if the path's file is one. `notes` are the warnings about that file.

    `temperature` is the file's, if it has such a column.
    """

    load: LoadPath
    loop: Histories | None
    notes: list[Note]
    temperature: float | None = None


def is_named_path(path: str) -> bool:
    return shape_key(path) in (*SHAPES, *_SINES)


def read_control(cell: str) -> str:
    """strain or stress; or nothing, for an empty cell."""
    word = re.sub(r"[\s_-]*control(led)?$", "", cell.lower())
    if word not in ("", "strain", "stress", "load", "force"):
        raise InputError(unknown("control", cell, ("strain", "stress")))
    return "stress" if word in ("load", "force") else word


def row_load(path: str, folder: Path, numbers: dict[str, float], control: str) -> RowLoad:
    """The load of a row whose `path` is the name of a shape, or of a file in `folder`."""
    if is_named_path(path):
        found = RowLoad(_named(shape_key(path), numbers, control), None, [])
    else:
        found = _from_file(folder / path.replace("\\", "/"), control)
    if not np.ptp(found.load.values, axis=1).any():
        raise InputError("the load does not change. Give an amplitude, such as E11_amplitude.")
    _check_ratios(path, numbers, found.load)
    return found


def doubts(path: str, numbers: dict[str, float], load: LoadPath) -> Iterator[Note]:
    """Warnings of where the load is not what the row seems to say."""
    low = load.values[0].min(axis=0)
    high = load.values[0].max(axis=0)
    actual = {"amplitude": (high - low) / 2, "mean": (high + low) / 2}
    for c, ij in enumerate(COMPONENTS):
        # The other of stress and strain is a measurement.
        letter = "s" if load.by_stress[c] else "e"
        sizes = [abs(value) for name, value in numbers.items() if name[0] == letter and name.endswith(tuple(actual))]
        for part, values in actual.items():
            given = numbers.get(f"{letter}{ij}_{part}")
            if given and abs(abs(given) - abs(values[c])) > _NOISE * max(sizes):
                yield warning(
                    "ignored-cell",
                    f"{letter.upper()}{ij}_{part} is ignored: the load has {values[c]:.4g} there, not {given:g}. A "
                    "shape takes only strains or only stresses; a path's file may mix them, and is not scaled.",
                )
    if shape_key(path) not in _SINES and np.count_nonzero(actual["amplitude"]) > 1:
        phases = {name for name, value in numbers.items() if name.endswith("phase") and value}
        if shape_key(path) == "lissajous":
            phases.discard("phase")
        if phases:
            yield warning("ignored-cell", f"{min(phases)} is ignored: the path {path} has its own.")
    in_row = [abs(numbers.get(f"e{ij}_amplitude", 0)) for ij in COMPONENTS]
    strain = np.where(load.by_stress, in_row, actual["amplitude"]).max()
    if strain > _UNLIKELY_STRAIN:
        text = f"the strain amplitude is {strain:.0%}. If it is in per cent, put [%] after the column's name."
        yield warning("unlikely-strain", text)


def _check_ratios(path: str, numbers: dict[str, float], load: LoadPath) -> None:
    """A file or a pulsating shape has a ratio of its own, which the row's must match."""
    low = load.values[0].min(axis=0)
    high = load.values[0].max(axis=0)
    for c in np.flatnonzero(high - low > _NOISE * (high - low).max()):
        symbol = ("s" if load.by_stress[c] else "e") + COMPONENTS[c]
        ratio = numbers.get(f"{symbol}_ratio", numbers.get("ratio"))
        if ratio is not None and not meets_ratio((high[c] - low[c]) / 2, (high[c] + low[c]) / 2, ratio):
            raise InputError(
                f"R = {ratio:g} contradicts the path {path}, where {symbol.upper()} runs from {low[c]:.4g} to "
                f"{high[c]:.4g}."
            )


def _named(name: str, numbers: dict[str, float], control: str) -> LoadPath:
    letter = controlled_letter(numbers, control)
    amplitudes, means = (
        {ij: numbers[f"{letter}{ij}_{part}"] for ij in COMPONENTS if f"{letter}{ij}_{part}" in numbers}
        for part in ("amplitude", "mean")
    )
    loaded = [ij for ij in COMPONENTS if amplitudes.get(ij) or means.get(ij)]
    if name in _SINES:
        moving = [ij for ij in loaded if amplitudes.get(ij)]
        _check_direction(name, moving)
        lags = _lags(name, letter, moving, numbers)
        time, waves = _sine_waves({ij: lags.get(ij, 0) for ij in loaded})
    else:
        time, waves = _shape_waves(name, loaded, numbers.get("phase", 0))
        still = [ij for ij in loaded if amplitudes.get(ij) and not waves[ij].any()]
        if still:
            raise InputError(f"the path {name} has no load in {still[0]}, so it takes no amplitude there.")
    channels = {ij: means.get(ij, 0) + amplitudes.get(ij, 0) * waves[ij] for ij in loaded} or {"11": 0 * time}
    return load_path(channels, None, time) if letter == "e" else load_path(None, channels, time)


def _check_direction(name: str, moving: list[str]) -> None:
    shears = [ij for ij in moving if ij[0] != ij[1]]
    if moving and ((name == "torsion" and not shears) or (name in ("axial", "push-pull") and shears == moving)):
        raise InputError(f"the path is {name}, but the amplitude is in {moving[0]}. Axial load is 11, and shear 12.")


def _lags(name: str, letter: str, moving: list[str], numbers: dict[str, float]) -> dict[str, float]:
    """The phase of each component that moves. The others lag behind the first, which is 11 as a rule."""
    own = {ij: numbers[f"{letter}{ij}_phase"] for ij in moving if f"{letter}{ij}_phase" in numbers}
    if len(moving) < 2:
        return own
    leader, *others = moving
    lead = own.get(leader, 0)
    common = numbers.get("phase")
    lags = {ij: own.get(ij, _SINES[name] if common is None else lead + common) for ij in others}
    behind = [lag - lead for lag in lags.values()]
    if common and not any(_is_multiple(lag - common, 360) for lag in behind):
        raise InputError(f"the phase of {common:g} contradicts that of {letter.upper()}{others[0]}. Keep one.")
    if name == "in-phase" and not all(_is_multiple(lag, 180) for lag in behind):
        raise InputError("the path is in-phase, but the row has a phase. Name the path sine.")
    if _SINES[name] and all(_is_multiple(lag, 360) for lag in behind):
        raise InputError(f"the path is {name}, but the phase is 0. Leave the phase empty, or name the path sine.")
    other = "s" if letter == "e" else "e"
    for ij in moving:
        if numbers.get(f"{other}{ij}_phase") and not own and common is None and not _SINES[name]:
            symbols = f"{other.upper()}{ij}_phase is not that of the load, which is {letter.upper()}{ij}"
            raise InputError(f"{symbols}. Name the column phase.")
    return {leader: lead} | lags


def _is_multiple(angle: float, period: float) -> bool:
    """To within a degree, since a phase in radians is rounded."""
    return abs(math.remainder(angle, period)) < 1


def _sine_waves(phases: dict[str, float]) -> tuple[Floats, dict[str, Floats]]:
    """With a row at every peak."""
    peaks = [(phase / 360 + quarter) % 1 for phase in phases.values() for quarter in (0.25, 0.75)]
    time = np.unique(np.append(np.linspace(0, 1, _ROWS + 1), peaks).round(9))
    return time, {ij: np.sin(2 * np.pi * (time - phase / 360)) for ij, phase in phases.items()}


def _shape_waves(name: str, loaded: list[str], phase: float) -> tuple[Floats, dict[str, Floats]]:
    """A shape's axial wave goes to 11, and its shear wave to the one other component."""
    others = [ij for ij in loaded if ij != "11"]
    if len(others) > 1:
        raise InputError(f"the path {name} takes 11 and one other component, not {', '.join(loaded)}.")
    options = {"phase": phase} if name == "lissajous" else {}
    unit = SHAPES[name](1.0, shear=None if name == "step-up" else 1.0, **options)
    return unit.time, {"11": unit.values[0, :, 0]} | dict.fromkeys(others, unit.values[0, :, 3])


def _from_file(file: Path, control: str) -> RowLoad:
    """A file with the stress and the strain of one component is a measured loop."""
    if not file.suffix:
        raise InputError(f"{unknown('path', file.name, dict.fromkeys([*_SINES, *SHAPES]))} Or give a CSV file.")
    columns = read_columns(file)
    refuse_several_points(columns)
    temperature, on_temperature = steady_temperature(columns.table)
    load, loop, notes, _ = _from_columns(file, columns, control)
    return RowLoad(load, loop, [*notes, *on_temperature], temperature)


def _from_columns(file: Path, columns: Columns, control: str) -> RowLoad:
    if not columns.stress.keys() & columns.strain.keys():
        if control and not (columns.strain if control == "strain" else columns.stress):
            raise InputError(f"the control is {control}, but {file} has no such column.")
        return RowLoad(load_path(columns.strain, columns.stress, columns.time), None, _warnings(columns.notes))
    loop = read_with(file, ReadOptions())
    stresses = {ij: values for ij, values in columns.stress.items() if values.any()}
    if control == "stress":
        return RowLoad(load_path(None, stresses), loop, _warnings(loop.notes))
    strains = {ij: values for ij, values in columns.strain.items() if ij in stresses}
    # A stress whose strain was not measured, such as that of a pressure, is part of the load too.
    peaks = {ij: np.abs(values).max() for ij, values in stresses.items()}
    others = {ij: stresses[ij] for ij in stresses.keys() - strains.keys() if peaks[ij] > _NOISE * max(peaks.values())}
    return RowLoad(load_path(strains, others), loop, _warnings(loop.notes))


def _warnings(notes: Iterable[str]) -> list[Note]:
    return [note for note in distinct(notes) if note.is_warning]
