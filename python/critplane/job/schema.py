"""Job: all that one analysis is told. Its keys are those of a job file (docs/jobs.md) and of cp.life."""

import math
from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field, PlainValidator

from critplane.analysis.design.requirements import Requirements
from critplane.errors import InputError
from critplane.fatigue.options import Options
from critplane.formats.conventions import ReadOptions
from critplane.histories.histories import Histories
from critplane.histories.windows import Window
from critplane.material.material import Material, any_case
from critplane.material.notch_sensitivity import Method
from critplane.material.sections import Number, Positive, Section
from critplane.plasticity.notch.correction import Notch
from critplane.runtime.threads import Progress
from critplane.spelling import argument

VERSION = 1
READING_KEYS = ("stress_field", "strain_field", "order", "strain_order", "shear", "unit", "strain_unit")
WINDOW_KEYS = ("step", "time", "frames")


def _name_or(kind: type, advice: str) -> PlainValidator:
    """Accept a name, or from Python the object that it would stand for."""

    def check(given: object) -> object:
        if not isinstance(given, str | kind):
            raise ValueError(f"give {advice}, not a {type(given).__name__}.")
        return given

    return PlainValidator(check)


def _as_span(given: object) -> object:
    """A slice or a pair as the text A:B."""
    if isinstance(given, slice):
        if given.step not in (None, 1):
            raise ValueError("a window has every frame between its ends, so a slice takes no step.")
        given = [given.start, given.stop]
    if isinstance(given, list | tuple) and len(given) == 2:
        return ":".join("" if end is None else str(end) for end in given)
    return given


def _checked_probability(given: float) -> float:
    if not 0.5 <= given < 1:
        raise ValueError(f"give a probability from 0.5 to below 1, such as 0.9 for 90 %; not {given:g}.")
    return given


def _as_temperature(given: object) -> float | str:
    """A number, also if it is typed as text; or else the name of a field."""
    if isinstance(given, str):
        with suppress(ValueError):
            given = float(given)
    if isinstance(given, str) and given.strip():
        return given
    if isinstance(given, bool) or not isinstance(given, int | float) or not math.isfinite(given):
        raise ValueError(f"give a number, or the name of a field; not {given!r:.40}.")
    return float(given)


Result = Annotated[str | Histories, _name_or(Histories, "the name of a result, or Histories")]
Metal = Annotated[str | Material, _name_or(Material, "a library name, a TOML file or a Material")]
# A file's name, or from Python a DataFrame or the like, which load_channels checks.
Channels = Any
Names = Annotated[tuple[str, ...], BeforeValidator(lambda given: [given] if isinstance(given, str) else given)]
Step = Annotated[str, BeforeValidator(lambda given: str(given) if type(given) is int else given)]
Span = Annotated[str, BeforeValidator(_as_span)]
Finish = Annotated[Number, Field(ge=0.1, le=1.5)]
# Rz, in micrometres.
Roughness = Annotated[Number, Field(ge=0, le=1000)]
Temperature = Annotated[float | str, PlainValidator(_as_temperature)]
Probability = Annotated[Number, AfterValidator(_checked_probability)]
# TOML reads a revision such as 3 or 2027-01-15 as a number or a date.
Text = Annotated[str, BeforeValidator(lambda given: str(given) if isinstance(given, int | float | date) else given)]


class Windowed(Section):
    step: Step | None = None
    time: Span | None = None
    frames: Span | None = None

    @property
    def window(self) -> Window:
        return Window(self.step, self.time, self.frames)


class History(Windowed):
    """One part of a duty cycle. With neither a result nor channels of its own, it takes the job's.

    Its `name` is that of the event among the causes of damage.
    """

    name: Text | None = None
    result: Result | None = None
    channels: Channels = None
    repeats: Positive = 1.0
    temperature: Temperature | None = None


class LoadCase(Section):
    """A unit load case, or the static one: by default the last frame of the step, or of the result.

    `minus_step` and `minus_frame` name a frame of the same result that is subtracted. With `when`, the case acts only
    while its channel has that sign, and is multiplied by the channel's size.
    """

    result: Result | None = None
    step: Step | None = None
    frame: int | None = None
    minus_step: Step | None = None
    minus_frame: int | None = None
    when: Annotated[Literal["positive", "negative"], any_case] | None = None
    scale: Number = 1.0
    channel: str | None = None


class GroupKeys(Section):
    """Element sets with a material, a finish, a roughness or a temperature of their own."""

    sets: Annotated[Names, Field(min_length=1)]
    material: Metal | None = None
    finish: Finish | None = None
    roughness: Roughness | None = None
    temperature: Number | None = None


class Job(Windowed):
    version: int = VERSION
    result: Result | None = None
    material: Metal
    criteria: Names = ()
    define: Names = ()

    stress_field: str | None = None
    strain_field: str | None = None
    order: str | None = None
    strain_order: str | None = None
    shear: Annotated[Literal["engineering", "tensor"], any_case] | None = None
    unit: str | None = None
    strain_unit: str | None = None
    temperature_unit: str | None = None
    sets: Names = ()
    no_check: bool = False
    stress_only: bool = False

    count: str = "auto"
    plane: str | None = None
    curve: str | None = None
    shear_range: str = "chord"
    once: bool = False
    gate: Number = 0.0
    below_limit: str | None = None
    temperature: Temperature | None = None
    cycle_temperature: str = "highest"

    history: tuple[History, ...] = ()
    block_length: Positive | None = None
    block_unit: str | None = None

    channels: Channels = None
    load: tuple[LoadCase, ...] = ()
    static: LoadCase | None = None
    notch: Annotated[Notch, any_case] = "none"
    support: Annotated[Method, any_case] = "none"
    critical_distance: Annotated[Positive, Field(le=50)] | None = None
    group: tuple[GroupKeys, ...] = ()
    finish: Finish = 1.0
    roughness: Roughness | None = None
    exclude: Names = ()
    symmetry: Names = ()
    constrained: Names = ()
    no_surface: bool = False
    no_screen: bool = False
    spots: Annotated[int, Field(ge=1)] = 10
    target_life: Positive | None = None
    survival: Probability | None = None
    confidence: Probability | None = None
    damage_sum: Annotated[Number, Field(gt=0, le=1)] | None = None
    infinite_life: bool = False

    project: Text | None = None
    author: Text | None = None
    revision: Text | None = None

    output: str | None = None
    hot_spots: str | None = None
    report: str | None = None
    scheduler: str | None = None
    threads: Annotated[int, Field(ge=1)] | None = None

    @property
    def criterion_names(self) -> list[str]:
        return [name.strip().lower() for given in self.criteria for name in given.split(",")]

    @property
    def options(self) -> Options:
        """Without the criteria of `define`, whose files have yet to be run."""
        counting = self.count, self.plane, self.curve, self.shear_range, not self.once, self.gate, self.below_limit
        return Options(*counting, cycle_temperature=self.cycle_temperature)

    @property
    def requirements(self) -> Requirements:
        if self.confidence is not None and self.survival is None:
            raise InputError(f"{argument('confidence')} is that of a survival. Give {argument('survival')} too.")
        return Requirements(self.target_life, self.survival, self.confidence, self.damage_sum, self.infinite_life)

    def read_options(self, progress: Progress | None) -> ReadOptions:
        """Without the temperature, which may differ from one result to another."""
        reading = {key: getattr(self, key) for key in READING_KEYS}
        return ReadOptions(**reading, temperature_unit=self.temperature_unit, sets=self.sets, progress=progress)

    @property
    def gives_temperature(self) -> bool:
        """Is a number given as a temperature, anywhere in the job?"""
        tables: list[Job | History | GroupKeys] = [self, *self.history, *self.group]
        return any(isinstance(table.temperature, float) for table in tables)

    @property
    def histories(self) -> tuple[History, ...]:
        """Those of the duty cycle, or else the one that the job itself describes."""
        return self.history or (History(step=self.step, time=self.time, frames=self.frames),)

    def channels_of(self, history: History) -> Channels:
        """The load channels of a history, or None if it is a result as it stands."""
        if history.channels is not None:
            return history.channels
        return self.channels if history.result is None else None

    def temperature_of(self, history: History) -> float | str | None:
        """A number, or the name of a field: the history's own, or else the job's."""
        return self.temperature if history.temperature is None else history.temperature

    def named_results(self) -> Iterator[str | Histories]:
        """Every result that the job names, wherever it does."""
        tables: list[Job | History | LoadCase | None] = [self, *self.history, *self.load, self.static]
        return (table.result for table in tables if table is not None and table.result is not None)

    @property
    def input_files(self) -> list[str]:
        """The names of the results, materials, channels and programs that the job reads, each once."""
        materials = [self.material, *(group.material for group in self.group)]
        channels = [self.channels, *(history.channels for history in self.history)]
        named = [*self.named_results(), *materials, *channels, *self.define]
        return list(dict.fromkeys(name for name in named if isinstance(name, str)))
