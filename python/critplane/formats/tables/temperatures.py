"""The column of a table that holds the temperature."""

import re
from typing import NamedTuple

from critplane.errors import InputError
from critplane.formats.tables.table import Table
from critplane.formats.temperature.names import (
    SCALE_WORDS,
    TEMPERATURE_CONVERTED,
    scale_in_name,
    scale_named,
    temperature_among,
    usual_temperatures,
)
from critplane.notes import Note, info
from critplane.spelling import argument
from critplane.tensors import Floats
from critplane.units import TEMPERATURE_SCALES

# A test machine may state it once, above the columns. One of less than three digits is the room's.
STATED_TEMPERATURE = re.compile(r"(?i)\btemp(erature)?\b[^\d\n]{0,12}\d{3,4}\b")


class TemperatureColumn(NamedTuple):
    """Its index, and its scale if the header names one."""

    column: int
    scale: str | None

    def celsius(self, table: Table) -> Floats:
        zero, degree = TEMPERATURE_SCALES[self.scale or "C"]
        return (table.numbers(self.column) - zero) * degree

    def notes(self) -> list[Note]:
        if self.scale is None:
            return []
        return [info(TEMPERATURE_CONVERTED, f"The header names the temperature's unit, {SCALE_WORDS[self.scale]}.")]


def temperature_column(table: Table, asked: str | None) -> TemperatureColumn | None:
    """The column that is asked for, or else the one of a usual name."""
    if asked:
        found = [table.names.index(str(temperature_among(table.names, asked)))]
    else:
        usual = usual_temperatures(table.names)
        # T alone may be a time or a torque.
        found = [
            column
            for column, name in enumerate(table.names)
            if name in usual and (name != "T" or scale_named(table.units[column]))
        ]
    if not found:
        return None
    names = [table.names[column] for column in found]
    if len(found) > 1:
        raise InputError(
            f"{table.file}: the columns {' and '.join(names)} may each be the temperature. Keep one, or in a result "
            f"name it with {argument('temperature')}."
        )
    unit = table.units[found[0]]
    if unit and not scale_named(unit):
        raise InputError(f"{table.file}: the column {names[0]} has the unknown unit '{unit}'. Use C, K or F.")
    return TemperatureColumn(found[0], scale_named(unit) or scale_in_name(names[0]))
