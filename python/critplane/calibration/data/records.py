"""A raw record of a test machine: stress against strain, from the virgin state."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from critplane.calibration.data.conditions import steady_temperature, temperature_columns
from critplane.errors import InputError
from critplane.formats.tables.columns import UNITS, engineering_strain, meaning_of, refuse_half_named_units, unit_factor
from critplane.formats.tables.table import Table, TableSource, read_table
from critplane.notes import Note, info, warning
from critplane.tensors import Floats, Integers

_AXIAL = {
    "strain": re.compile(r"(true|axial|total|engineering)?(e|eps|epsilon|strain)(true|1)?"),
    "stress": re.compile(r"(true|axial|engineering)?(s|sig|sigma|stress)(true|1)?"),
}
_MOST_ROWS = 600


class Record(NamedTuple):
    """The strains and stresses of a record, by component. `name` is that of its file.

    `temperature` is in degrees Celsius, if the record has one.
    """

    name: str
    strain: dict[str, Floats]
    stress: dict[str, Floats]
    notes: tuple[Note, ...] = ()
    temperature: float | None = None

    @property
    def reversals(self) -> int:
        """How often the strain turns, in the component that turns most."""
        return max(len(_peaks(strain)) for strain in self.strain.values())


def read_record(source: TableSource) -> Record:
    """The components that have both a strain and a stress, at the rows that tell the shape of the loops."""
    expected = "a table of tests, or columns of strain and stress"
    table = read_table(source, lambda name: _channel(name) is not None, expected)
    file = table.file
    strain = _channels(table, "strain")
    stress = _channels(table, "stress")
    both = [ij for ij in strain if ij in stress and stress[ij].any()]
    if not both:
        raise InputError(
            f"{file}: a record needs a strain and its stress, such as E11 and S11, or Strain and Stress. A table of "
            "tests needs a life and a load, such as S11_amplitude, or S11_max with R."
        )
    peak = max(np.abs(strain[ij]).max() for ij in both)
    if peak > 0.5:
        raise InputError(f"{file}: the strain reaches {peak:g}. If it is in per cent, put [%] after the column's name.")
    rows = _telling_rows(np.column_stack([strain[ij] for ij in both]))
    temperature, on_temperature = steady_temperature(table)
    notes = (*table.notes, *on_temperature)
    unpaired = sorted(ij for ij in strain.keys() ^ stress.keys() if (strain | stress)[ij].any())
    if unpaired:
        text = f"{file}: took {', '.join(unpaired)} as free of stress, for want of both the strain and the stress."
        notes += (warning("ignored-columns", text),)
    used = [table.names[column] for column in temperature_columns(table)[:1]]
    unused = [name for name in table.names if name and name not in used and _channel(name) is None]
    if unused:
        notes += (info("unused-columns", f"{file}: did not use the columns {', '.join(unused)}."),)
    strain = {ij: strain[ij][rows] for ij in both}
    stress = {ij: stress[ij][rows] for ij in both}
    return Record(Path(file).name, strain, stress, notes, temperature)


def names_strain_and_stress(names: Sequence[str]) -> bool:
    """Whether columns of these names could be a record."""
    return {channel[0] for channel in map(_channel, names) if channel} == {"strain", "stress"}


def _channels(table: Table, kind: str) -> dict[str, Floats]:
    """The strains or the stresses, in our units."""
    columns: dict[str, int] = {}
    for column, name in enumerate(table.names):
        own_kind, ij = _channel(name) or ("", "")
        if own_kind == kind and columns.setdefault(ij, column) != column:
            raise InputError(f"{table.file}: two columns hold the {kind} {ij}; one is {name}. Keep one.")
    refuse_half_named_units(table, list(columns.values()), UNITS[kind])
    channels = {ij: table.numbers(column) * unit_factor(table, column, UNITS[kind]) for ij, column in columns.items()}
    if kind == "stress":
        return channels
    return {ij: engineering_strain(table, table.names[columns[ij]], ij, values) for ij, values in channels.items()}


def _channel(name: str) -> tuple[str, str] | None:
    meaning = meaning_of(name)
    if meaning and meaning[0] != "other":
        return meaning
    plain = re.sub(r"[\s_.\-]", "", name.lower())
    return next(((kind, "11") for kind, pattern in _AXIAL.items() if pattern.fullmatch(plain)), None)


def _peaks(strain: Floats) -> Integers:
    """The rows of the clear peaks and valleys."""
    from scipy.signal import find_peaks

    return np.concatenate([find_peaks(sign * strain, prominence=0.02 * np.ptp(strain))[0] for sign in (1, -1)])


def _telling_rows(strain: Floats) -> Integers:
    """Every clear peak, and rows spread evenly along the path between them."""
    peaks = [_peaks(component) for component in strain.T]
    length = np.append(0, np.cumsum(np.linalg.norm(np.diff(strain, axis=0), axis=1)))
    count = max(_MOST_ROWS, 6 * sum(map(len, peaks)))
    even = np.searchsorted(length, np.linspace(0, length[-1], count)) if len(strain) > count else np.arange(len(strain))
    return np.unique(np.concatenate([np.minimum(even, len(strain) - 1), *peaks]))
