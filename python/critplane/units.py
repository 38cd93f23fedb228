"""The units that files may be in. Inside are MPa, plain strains and degrees Celsius."""

from typing import NamedTuple

from critplane.errors import chosen_name

MPA_PER_UNIT = {"MPa": 1.0, "Pa": 1e-6, "kPa": 1e-3, "GPa": 1e3, "psi": 6.894757293168e-3, "ksi": 6.894757293168}
MM_PER_UNIT = {"mm": 1.0, "um": 1e-3, "cm": 10.0, "m": 1e3, "in": 25.4, "ft": 304.8}
# The unit of length in the usual consistent system that has each unit of stress.
USUAL_LENGTH_UNITS = {"MPa": "mm", "Pa": "m", "kPa": "m", "GPa": "mm", "psi": "in", "ksi": "in"}
STRAIN_UNITS = {"fraction": 1.0, "%": 1e-2, "percent": 1e-2, "microstrain": 1e-6}

# In degrees Celsius.
ROOM_TEMPERATURE = 20.0
ABSOLUTE_ZERO = -273.15
# Temperatures that are no more than this many degrees apart count as one.
SAME_TEMPERATURE = 25.0


class TemperatureScale(NamedTuple):
    """Its reading at 0 degrees Celsius, and the size of its degree in kelvin."""

    zero: float
    degree: float

    def celsius(self, reading: float) -> float:
        return (reading - self.zero) * self.degree

    def reading(self, celsius: float) -> float:
        return celsius / self.degree + self.zero


TEMPERATURE_SCALES = {
    "C": TemperatureScale(0.0, 1.0),
    "K": TemperatureScale(-ABSOLUTE_ZERO, 1.0),
    "F": TemperatureScale(32.0, 5 / 9),
}


def looks_like_kelvin(coldest: float) -> bool:
    """Is the lowest of some temperatures that of a room in kelvin, such as 293 or 298.15?"""
    return 273 < coldest < 314 and (abs(coldest % 1 - 0.15) < 0.011 or coldest in (293, 298))


def temperature_scale_name(name: str) -> str:
    """The scale's key in TEMPERATURE_SCALES, from its letter in any case."""
    return chosen_name("temperature unit", name, TEMPERATURE_SCALES)


def stress_unit(name: str) -> str:
    """The unit's key in MPA_PER_UNIT, from its name in any letter case."""
    return chosen_name("stress unit", name, MPA_PER_UNIT)
