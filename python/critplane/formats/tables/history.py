"""Histories as a table: time, S11 to S23, E11 to E23, and optionally `point`, `temperature` and the state."""

import csv
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from critplane.errors import InputError
from critplane.formats.conventions import STRAIN_CONVERTED, STRESS_CONVERTED, ReadOptions
from critplane.formats.tables.column_names import point_label
from critplane.formats.tables.columns import OTHER_STRESS_UNIT, STATE_COLUMNS, read_columns
from critplane.formats.tables.table import NamedFrame
from critplane.formats.tables.temperatures import STATED_TEMPERATURE
from critplane.histories.histories import Histories
from critplane.histories.sources import TEMPERATURE
from critplane.notes import info
from critplane.runtime.drafts import replacing
from critplane.spelling import argument
from critplane.tensors import COMPONENTS, Floats

_HEADERS = {"point": "IntPt"}


def read_history(file: Path | NamedFrame, options: ReadOptions) -> Histories:
    """From a table's file, or from a DataFrame with the same columns."""
    options.refuse(("stress_field", "strain_field", "order"), "a table, whose columns are named")
    columns = read_columns(file, options.shear, options.temperature_field)
    table = columns.table
    notes = columns.notes
    if not columns.stress:
        raise InputError(
            f"{table.file}: has no stress columns. Name them S11, S22, S33, S12, S13 and S23. If it is a load path, "
            "get its stresses with critplane simulate, or in Python with cp.simulate."
        )
    options.fields_seen.update(table.names)
    rows = columns.points.rows

    def tensor(given: dict[str, Floats], absent: float) -> Floats:
        return np.stack([given[ij][rows] if ij in given else np.full(rows.shape, absent) for ij in COMPONENTS], axis=-1)

    stress = tensor(columns.stress, 0.0)
    if columns.names_stress_unit:
        options.refuse(["unit"], "a table whose header names that unit")
        notes.append(info(STRESS_CONVERTED, "The header names the stress unit."))
    elif options.unit is None:
        notes += table.stated_above(OTHER_STRESS_UNIT, f"If that is the unit of the stresses, give {argument('unit')}.")
    if columns.names_strain_unit:
        options.refuse(["strain_unit"], "a table whose header names that unit")
        notes.append(info(STRAIN_CONVERTED, "The header names the strain unit."))
    lacking = [f"S{ij}" for ij in COMPONENTS if ij not in columns.stress]
    if lacking:
        notes.append(info("columns-zero", f"No columns for {', '.join(lacking)}: they are zero."))
    state = {name: table.numbers(columns.other[name])[rows] for name in STATE_COLUMNS if name in columns.other}
    if columns.temperature and not isinstance(options.temperature, float):
        if columns.temperature.scale:
            options.refuse(["temperature_unit"], "a table whose header names that unit")
        state[TEMPERATURE] = columns.temperature.celsius(table)[rows]
        notes += columns.temperature.notes()
    elif options.temperature is None:
        notes += table.stated_above(STATED_TEMPERATURE, f"If the part is that hot, give {argument('temperature')}.")
    return Histories(
        stress,
        tensor(columns.strain, np.nan),
        columns.time,
        state=state,
        labels=columns.points.labels,
        source=file if isinstance(file, Path) else None,
        notes=notes,
    )


def write_history(file: Path, histories: Histories) -> None:
    points, frames, _ = histories.stress.shape
    columns: dict[str, NDArray[Any]] = {"point": np.repeat(np.arange(1, points + 1), frames)} if points > 1 else {}
    for name, values in histories.labels.items():
        # The column point counts the points, unless that is all that their labels do.
        is_only_label = name == "point" and len(histories.labels) == 1
        header = name if is_only_label else _HEADERS.get(name, name)
        if point_label(header) and (points > 1 or not is_only_label):
            columns[header] = np.repeat(values, frames)
    columns["time"] = np.tile(histories.time, points)
    for letter, tensor in (("S", histories.stress), ("E", histories.strain)):
        columns |= {
            f"{letter}{ij}": tensor[..., c].ravel()
            for c, ij in enumerate(COMPONENTS)
            if not np.isnan(tensor[:, 0, c]).any()
        }
    write_table(file, columns | {name: values.ravel() for name, values in histories.state.items()})


def write_table(file: Path, columns: Mapping[str, NDArray[Any]]) -> None:
    with replacing(file) as draft, draft.open("w", encoding="utf-8", newline="") as stream:
        writer = csv.writer(stream, lineterminator="\n")
        writer.writerow(columns)
        writer.writerows(zip(*(map(_cell, values.tolist()) for values in columns.values()), strict=True))


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value + 0.0:.10g}"
    # A spreadsheet would run such text as a formula.
    return f"'{value}" if isinstance(value, str) and value.startswith(tuple("=+-@\t\r")) else str(value)
