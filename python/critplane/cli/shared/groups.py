"""Groups of options that several commands share. Their fields have the names of a job's keys."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import wraps
from typing import Any

from critplane.cli.shared import options


@dataclass(frozen=True)
class OptionGroup:
    def given(self) -> dict[str, Any]:
        """The options that the user typed. The others must not override a job file."""
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        return {name: value for name, value in values.items() if value not in (None, []) and value is not False}


@dataclass(frozen=True)
class Reading(OptionGroup):
    """What a file does not say of itself."""

    stress_field: options.StressField = None
    strain_field: options.StrainField = None
    order: options.Order = None
    shear: options.FileShear = None
    unit: options.Unit = None
    strain_unit: options.StrainUnit = None
    strain_order: options.StrainOrder = None
    temperature: options.PartTemperature = None
    temperature_unit: options.TemperatureUnit = None


@dataclass(frozen=True)
class Counting(OptionGroup):
    """Which frames are assessed, and how."""

    step: options.Step = None
    time: options.Time = None
    frames: options.Frames = None
    count: options.Count = None
    plane: options.Plane = None
    curve: options.Curve = None
    shear_range: options.ShearRange = None
    once: options.Once = False
    gate: options.Gate = None
    below_limit: options.BelowLimit = None
    cycle_temperature: options.CycleTemperature = None
    define: options.Define = None


@dataclass(frozen=True)
class OfPart(OptionGroup):
    """Which points are assessed, under which loads and corrections."""

    channels: options.Channels = None
    notch: options.Notch = None
    support: options.Support = None
    critical_distance: options.CriticalDistance = None
    finish: options.Finish = None
    roughness: options.Roughness = None
    exclude: options.Exclude = None
    symmetry: options.Symmetry = None
    constrained: options.Constrained = None
    no_surface: options.NoSurface = False
    sets: options.Sets = None
    no_check: options.NoCheck = False
    stress_only: options.StressOnly = False


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Show Typer each field of a parameter that is an OptionGroup as an option of the command."""
    groups: dict[str, type[OptionGroup]] = {}
    parameters: list[inspect.Parameter] = []
    for parameter in inspect.signature(command).parameters.values():
        if isinstance(parameter.annotation, type) and issubclass(parameter.annotation, OptionGroup):
            groups[parameter.name] = parameter.annotation
            parameters += inspect.signature(parameter.annotation).parameters.values()
        else:
            parameters.append(parameter)

    @wraps(command)
    def flat(**arguments: Any) -> None:
        for name, group in groups.items():
            arguments[name] = group(**{field.name: arguments.pop(field.name) for field in fields(group)})
        command(**arguments)

    by_keyword = [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in parameters]
    flat.__signature__ = inspect.Signature(by_keyword)  # type: ignore[attr-defined]
    flat.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return flat
