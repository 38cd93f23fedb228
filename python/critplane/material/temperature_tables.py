"""The [[temperature]] tables of a material file, and the constants between them.

This module works on plain dictionaries, as a material dumps them. A table holds only what differs from the file's own
constants. Nothing is extrapolated: outside the tables the nearest one holds.
"""

from typing import Annotated, Any, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from critplane.material import sections
from critplane.material.sections import Number, Section, matched_keys
from critplane.units import ABSOLUTE_ZERO

Constants = dict[str, Any]

# No metal is solid above this.
HOTTEST = 3500.0
Celsius = Annotated[Number, Field(ge=ABSOLUTE_ZERO, le=HOTTEST)]

# If zeta, mu or a rate changed with temperature, the stress would depend on the path of the temperature.
STRENGTHS_OF_PLASTICITY = ("Y0", "Q", "Ysat", "r0", "r_sat")

_SECTIONS: dict[str, type[Section]] = {
    "elastic": sections.Elastic,
    "strength": sections.Strength,
    "cyclic": sections.Cyclic,
    "strain_life": sections.StrainLife,
    "shear_strain_life": sections.ShearStrainLife,
    "stress_life": sections.StressLife,
    "fatigue_limit": sections.FatigueLimit,
    "knee": sections.Knee,
    "plasticity": sections.Plasticity,
}
# With the logarithms of these linear in temperature, and the exponents too, a power law lies between its neighbours.
_COEFFICIENTS = {
    "cyclic": {"K"},
    "strain_life": {"sf", "ef"},
    "shear_strain_life": {"tf", "gf"},
    "stress_life": {"sf", "tf"},
    "fatigue_limit": {"f", "t"},
    "knee": {"N"},
    "curve": {"A", "C"},
}


class TemperatureTable(Section):
    """The sections and keys that differ at the temperature T, in degrees Celsius."""

    T: Celsius
    elastic: Constants | None = None
    strength: Constants | None = None
    cyclic: Constants | None = None
    strain_life: Constants | None = None
    shear_strain_life: Constants | None = None
    stress_life: Constants | None = None
    fatigue_limit: Constants | None = None
    knee: Constants | None = None
    plasticity: Constants | None = None
    criteria: dict[str, Constants] | None = None

    @property
    def changes(self) -> Constants:
        return self.model_dump(exclude_none=True, exclude={"T"})

    @field_validator(*_SECTIONS)
    @classmethod
    def _spell_keys(cls, given: Constants | None, field: ValidationInfo) -> Constants | None:
        if given is None:
            return None
        spelled = matched_keys(given, _SECTIONS[str(field.field_name)].model_fields)
        return {key: tuple(value) if isinstance(value, list) else value for key, value in spelled.items()}

    @field_validator("criteria")
    @classmethod
    def _spell_criteria(cls, given: dict[str, Constants] | None) -> dict[str, Constants] | None:
        return given and {name.strip().lower(): constants for name, constants in given.items()}

    @model_validator(mode="after")
    def _check_not_empty(self) -> Self:
        # In TOML, a section headed [elastic] after [[temperature]] belongs to the file, not to the table.
        if not self.model_fields_set - {"T"}:
            raise ValueError(f"the table at T = {self.T:g} is empty. Head its sections as [temperature.elastic].")
        return self


def overlaid(constants: Constants, changes: Constants) -> Constants:
    """The constants with the changes in place, at any depth."""
    merged = dict(constants)
    for key, value in changes.items():
        is_nested = isinstance(value, dict) and isinstance(constants.get(key), dict)
        merged[key] = overlaid(constants[key], value) if is_nested else value
    return merged


def differences(constants: Constants, others: Constants) -> Constants:
    """The changes that `overlaid` needs to make the others of the constants."""
    changes = {}
    for key, value in others.items():
        if value == constants.get(key):
            continue
        is_nested = isinstance(value, dict) and isinstance(constants.get(key), dict)
        changes[key] = differences(constants[key], value) if is_nested else value
    return changes


def with_keys_of(pattern: Constants, constants: Constants) -> Constants:
    """Those of the constants whose keys the pattern has, at any depth."""
    return {
        key: with_keys_of(pattern[key], value) if isinstance(pattern[key], dict) and isinstance(value, dict) else value
        for key, value in constants.items()
        if key in pattern
    }


def check_changes(constants: Constants, changes: Constants, section: str = "") -> None:
    """Refuse a change that cannot be interpolated: to what the file itself lacks, to a word, or to a rate."""
    for key, value in changes.items():
        name = f"[{section}] {key}" if section else f"[{key}]"
        if key not in constants:
            raise ValueError(f"{name} must be given at the file's own T too.")
        own = constants[key]
        if isinstance(value, dict) and isinstance(own, dict):
            check_changes(own, value, f"{section}.{key}".lstrip("."))
        elif value == own:
            continue
        elif isinstance(value, str | dict) or isinstance(own, str | dict):
            raise ValueError(f"{name} must be of one kind at all temperatures, and only numbers may differ.")
        elif section == "plasticity" and key not in STRENGTHS_OF_PLASTICITY:
            raise ValueError(f"{name} must be the same at all temperatures. {_MAY_DIFFER}")


_MAY_DIFFER = f"Of that section, only {', '.join(STRENGTHS_OF_PLASTICITY)} may differ."


def between(colder: Constants, hotter: Constants, share: float, section: str = "") -> Constants:
    """The constants at a `share` of the way from the colder temperature to the hotter."""
    blended: Constants = {}
    for key, cold in colder.items():
        hot = hotter[key]
        if cold == hot:
            blended[key] = cold
        elif isinstance(cold, dict):
            blended[key] = between(cold, hot, share, key)
        elif isinstance(cold, tuple):
            blended[key] = tuple(low + share * (high - low) for low, high in zip(cold, hot, strict=True))
        elif key in _COEFFICIENTS.get(section.lower(), ()):
            blended[key] = cold ** (1 - share) * hot**share
        else:
            blended[key] = cold + share * (hot - cold)
    return blended
