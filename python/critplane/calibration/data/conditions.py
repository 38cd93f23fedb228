"""The temperature of a test or of a record."""

import re
from collections.abc import Sequence

import numpy as np

from critplane.calibration.data.headings import plain_meaning, words_of
from critplane.errors import InputError
from critplane.formats.tables.table import Table
from critplane.material.temperature_tables import HOTTEST
from critplane.notes import Note, warning
from critplane.units import ABSOLUTE_ZERO, ROOM_TEMPERATURE, SAME_TEMPERATURE, TEMPERATURE_SCALES

_LETTERS = {"": "C", "c": "C", "celsius": "C", "k": "K", "kelvin": "K", "f": "F", "fahrenheit": "F"}
_SCALES = {word: TEMPERATURE_SCALES[letter] for word, letter in _LETTERS.items()}
# A specimen may warm itself by tens of degrees. A wider span is a thermal cycle.
_WIDEST_SPAN = 100.0


def is_temperature_unit(unit: str) -> bool:
    return _scale(unit) in _SCALES


def read_temperature(table: Table, row: int, columns: Sequence[int]) -> float | None:
    """In degrees Celsius, which is the unit unless the heading names another."""
    found = [_celsius(table, row, column) for column in columns if table.rows[row][column].strip()]
    if found and max(found) - min(found) > SAME_TEMPERATURE:
        raise table.fault(row, columns[-1], f"this contradicts {table.names[columns[0]]}. Keep one of them.")
    return found[0] if found else None


def common_temperature(temperatures: Sequence[float | None], whose: str) -> float | None:
    """The first that is known of those of one test, which must agree."""
    known = [own for own in temperatures if own is not None]
    if known and max(known) - min(known) > SAME_TEMPERATURE:
        raise InputError(f"{whose} run from {min(known):.0f} to {max(known):.0f} °C, but a test must be at one.")
    return known[0] if known else None


def temperature_columns(table: Table) -> list[int]:
    """A plain T is a temperature only if its unit says so."""
    return [
        column
        for column, (name, unit) in enumerate(zip(table.names, table.units, strict=True))
        if plain_meaning(name) == "temperature" or (name == "T" and unit and is_temperature_unit(unit))
    ]


def steady_temperature(table: Table) -> tuple[float | None, list[Note]]:
    """The median over the rows of a record or of a path's file, if it has such a column."""
    column = temperature_columns(table)[:1]
    readings = [read_temperature(table, row, column) for row in range(len(table.rows))] if column else []
    found = [own for own in readings if own is not None]
    if not found:
        return None, []
    span = max(found) - min(found)
    median = float(np.median(found))
    text = f"{table.file}: the temperature runs from {min(found):.0f} to {max(found):.0f} °C"
    if span > _WIDEST_SPAN:
        raise InputError(f"{text}, but fit and validate take tests at a steady temperature.")
    if span > SAME_TEMPERATURE:
        return median, [warning("unsteady-temperature", f"{text}. It is taken as {median:.0f} °C throughout.")]
    return median, []


def _celsius(table: Table, row: int, column: int) -> float:
    cell = table.rows[row][column].strip()
    if re.fullmatch(r"r ?t|room( temp\w*)?|ambient", " ".join(words_of(cell))):
        return ROOM_TEMPERATURE
    suffix = _scale(words_of(table.names[column])[-1])
    scale = _scale(table.units[column]) or (suffix if suffix in _SCALES else "")
    if scale not in _SCALES:
        raise table.fault(row, column, f"the unit '{table.units[column]}' is unknown. Use °C, K or °F.")
    # Rounded, so that 293.15 K is 20 degrees exactly.
    celsius = round(_SCALES[scale].celsius(table.number(row, column, cell)), 6)
    if not ABSOLUTE_ZERO <= celsius <= HOTTEST:
        raise table.fault(row, column, f"no metal is tested at {celsius:g} °C. Check the column's unit.")
    return celsius


def _scale(unit: str) -> str:
    return re.sub(r"^(deg(rees?)?|o)", "", "".join(words_of(unit)))
