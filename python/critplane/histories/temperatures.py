"""The temperature of Histories, in degrees Celsius: giving them one, and reading it without their stress."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from critplane.histories.histories import Histories, checked_temperature
from critplane.histories.sources import ALL, TEMPERATURE, Arrays, Block, Index, Source, count_of, unknown_strain
from critplane.runtime.threads import slices
from critplane.tensors import Floats

if TYPE_CHECKING:
    from critplane.histories.superposition import Superposition

_VALUES_AT_ONCE = 1 << 20


@dataclass(frozen=True, eq=False)
class WithTemperature(Source):
    """The values of `whole`, at the temperature of `heat`. A sum of load cases stays such a sum.

    If `heat` has a single point or a single frame, that stands for all.
    """

    whole: Source
    heat: Source

    @property
    def shape(self) -> tuple[int, int]:
        return self.whole.shape

    @property
    def field_names(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys([*self.whole.field_names, TEMPERATURE]))

    @property
    def superposition(self) -> "Superposition | None":
        return self.whole.superposition

    def block(self, points: Index = ALL, frames: Index = ALL, fields: Sequence[str] = ()) -> Block:
        stress, strain, _ = self.whole.block(points, frames)
        return Block(stress, strain, self.scalars(fields, points, frames))

    def scalar(self, name: str, points: Index = ALL, frames: Index = ALL) -> Floats:
        if name != TEMPERATURE:
            return self.whole.scalar(name, points, frames)
        all_points, all_frames = self.shape
        shape = count_of(points, all_points), count_of(frames, all_frames)
        return np.broadcast_to(self.heat.scalar(name, *self._in_heat(points, frames)), shape)

    def selected(self, points: Index, frames: Index) -> Source:
        return WithTemperature(self.whole.selected(points, frames), self.heat.selected(*self._in_heat(points, frames)))

    def scaled(self, factor: float) -> Source:
        return replace(self, whole=self.whole.scaled(factor))

    def resampled(self, resample: Callable[[Source], Source]) -> Source:
        is_uniform = self.heat.shape[0] == 1
        return WithTemperature(self.whole.resampled(resample), self.heat if is_uniform else resample(self.heat))

    def _in_heat(self, points: Index, frames: Index) -> tuple[Index, Index]:
        own_points, own_frames = self.heat.shape
        return points if own_points > 1 else ALL, frames if own_frames > 1 else ALL


@dataclass(frozen=True, eq=False)
class _TemperatureAlone(Source):
    """It holds no array of stress, which even as zeros would be sent to another machine in full."""

    temperature: Floats

    @property
    def shape(self) -> tuple[int, int]:
        return self.temperature.shape[0], self.temperature.shape[1]

    @property
    def field_names(self) -> tuple[str, ...]:
        return (TEMPERATURE,)

    def block(self, points: Index = ALL, frames: Index = ALL, fields: Sequence[str] = ()) -> Block:
        return self._unloaded().block(points, frames, fields)

    def scalar(self, name: str, points: Index = ALL, frames: Index = ALL) -> Floats:
        return self._unloaded().scalar(name, points, frames)

    def _unloaded(self) -> Arrays:
        no_stress = np.broadcast_to(0.0, (*self.shape, 6))
        return Arrays(no_stress, unknown_strain(no_stress), {TEMPERATURE: self.temperature})


@dataclass(frozen=True, eq=False)
class _WithoutTemperature(Source):
    whole: Source

    @property
    def shape(self) -> tuple[int, int]:
        return self.whole.shape

    @property
    def field_names(self) -> tuple[str, ...]:
        return tuple(name for name in self.whole.field_names if name != TEMPERATURE)

    def block(self, points: Index = ALL, frames: Index = ALL, fields: Sequence[str] = ()) -> Block:
        return self.whole.block(points, frames, fields)


def with_temperature(histories: Histories, temperature: ArrayLike) -> Histories:
    """The same values at a temperature, in place of any that they have. Nothing is loaded or copied.

    It is a number, or an array (frames,), (points, 1) or (points, frames).
    """
    given = checked_temperature(temperature, histories.values.shape)
    return with_readings(histories, given).with_attributes(node_temperature=None)


def with_readings(histories: Histories, readings: Floats) -> Histories:
    """As `with_temperature`, for a file's values (points, frames), which may have gaps and be in any scale."""
    return histories.with_values(WithTemperature(_unheated(histories.values), _TemperatureAlone(readings)))


def without_temperature(histories: Histories) -> Histories:
    values = _unheated(histories.values)
    return histories.with_values(
        _WithoutTemperature(values) if TEMPERATURE in values.field_names else values, node_temperature=None
    )


def keeping_temperature(histories: Histories, values: Source) -> Histories:
    """Other stresses and strains for the same points and frames, at the temperature that the histories have."""
    own = histories.values
    if TEMPERATURE not in own.field_names:
        return histories.with_values(values)
    return histories.with_values(WithTemperature(values, _heat_of(own)))


def has_temperature(histories: Histories) -> bool:
    return TEMPERATURE in histories.values.field_names


def extremes_by_point(histories: Histories) -> tuple[Floats, Floats]:
    """The coldest and the hottest that each point gets, for histories that have a temperature."""
    heat = _heat_of(histories.values)
    points, frames = heat.shape
    coldest = np.empty(points)
    hottest = np.empty(points)
    for some in slices(points, max(1, _VALUES_AT_ONCE // frames)):
        temperature = heat.scalar(TEMPERATURE, some)
        coldest[some] = temperature.min(axis=1)
        hottest[some] = temperature.max(axis=1)
    return np.broadcast_to(coldest, len(histories)), np.broadcast_to(hottest, len(histories))


def temperature_range(histories: Histories) -> tuple[float, float] | None:
    """The coldest and the hottest of all points and frames, or None if there is no temperature."""
    if not has_temperature(histories):
        return None
    coldest, hottest = extremes_by_point(histories)
    return float(coldest.min()), float(hottest.max())


def _heat_of(values: Source) -> Source:
    return values.heat if isinstance(values, WithTemperature) else values


def _unheated(values: Source) -> Source:
    return values.whole if isinstance(values, WithTemperature) else values
