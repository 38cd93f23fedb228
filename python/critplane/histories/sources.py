"""Source: where the values of Histories come from, a block of points and frames at a time.

Sources wrap one another, and none computes or loads more than the block that it is asked for. So memory depends
on the size of a chunk, and not on that of the model.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple, Protocol

import numpy as np

from critplane.tensors import Floats, Integers

if TYPE_CHECKING:
    from critplane.histories.superposition import Superposition

Index = slice | Integers
ALL = slice(None)
# The scalar field that holds the temperature, in degrees Celsius.
TEMPERATURE = "temperature"


class Block(NamedTuple):
    """`stress` and `strain` are (points, frames, 6), and each of the scalar `fields` is (points, frames)."""

    stress: Floats
    strain: Floats
    fields: Mapping[str, Floats] = {}


class Source(Protocol):
    """Stress, strain and named scalar fields. A new source needs only `shape` and `block`."""

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of points and of frames."""

    def block(self, points: Index = ALL, frames: Index = ALL, fields: Sequence[str] = ()) -> Block:
        """The values of some points in some frames, with the scalar fields that are named."""

    @property
    def field_names(self) -> tuple[str, ...]:
        return ()

    def scalar(self, name: str, points: Index = ALL, frames: Index = ALL) -> Floats:
        """One of the fields, as (points, frames). Most sources give it without working out the stress."""
        return self.block(points, frames, [name]).fields[name]

    def scalars(self, names: Sequence[str], points: Index, frames: Index) -> dict[str, Floats]:
        return {name: self.scalar(name, points, frames) for name in names}

    @property
    def superposition(self) -> "Superposition | None":
        """The unit load cases and their factors, if the values are a sum of such."""
        return None

    def selected(self, points: Index, frames: Index) -> "Source":
        return Selection(self, points, frames)

    def scaled(self, factor: float) -> "Source":
        """The elastic response to `factor` times the varying load."""
        return Scaled(self, factor)

    def resampled(self, resample: Callable[["Source"], "Source"]) -> "Source":
        """At other points. `resample` must be linear, and the same in every frame."""
        return resample(self)


@dataclass(frozen=True, eq=False)
class KeepsTemperature(Source):
    """A source that changes the stress or strain of its `original`. Of the fields, only the temperature still holds."""

    original: Source

    @property
    def shape(self) -> tuple[int, int]:
        return self.original.shape

    @property
    def field_names(self) -> tuple[str, ...]:
        return (TEMPERATURE,) if TEMPERATURE in self.original.field_names else ()

    def scalar(self, name: str, points: Index = ALL, frames: Index = ALL) -> Floats:
        return self.original.scalar(name, points, frames)


@dataclass(frozen=True, eq=False)
class Arrays(Source):
    """Values that are in memory, or mapped from a file."""

    stress: Floats
    strain: Floats
    fields: Mapping[str, Floats] = field(default_factory=dict)

    @property
    def shape(self) -> tuple[int, int]:
        return self.stress.shape[0], self.stress.shape[1]

    @property
    def field_names(self) -> tuple[str, ...]:
        return tuple(self.fields)

    def block(self, points: Index = ALL, frames: Index = ALL, fields: Sequence[str] = ()) -> Block:
        rows = _as_rows(points, frames)
        return Block(self.stress[rows, frames], _take(self.strain, rows, frames), self.scalars(fields, points, frames))

    def scalar(self, name: str, points: Index = ALL, frames: Index = ALL) -> Floats:
        return self.fields[name][_as_rows(points, frames), frames]


@dataclass(frozen=True, eq=False)
class Selection(Source):
    """Some of the points and frames of another source."""

    whole: Source
    points: Index
    frames: Index

    @property
    def shape(self) -> tuple[int, int]:
        points, frames = self.whole.shape
        return count_of(self.points, points), count_of(self.frames, frames)

    @property
    def field_names(self) -> tuple[str, ...]:
        return self.whole.field_names

    def block(self, points: Index = ALL, frames: Index = ALL, fields: Sequence[str] = ()) -> Block:
        return self.whole.block(*self._in_whole(points, frames), fields)

    def scalar(self, name: str, points: Index = ALL, frames: Index = ALL) -> Floats:
        return self.whole.scalar(name, *self._in_whole(points, frames))

    def selected(self, points: Index, frames: Index) -> Source:
        return Selection(self.whole, *self._in_whole(points, frames))

    def _in_whole(self, points: Index, frames: Index) -> tuple[Index, Index]:
        all_points, all_frames = self.whole.shape
        return _within(self.points, points, all_points), _within(self.frames, frames, all_frames)


@dataclass(frozen=True, eq=False)
class Scaled(KeepsTemperature):
    """The stress and strain of another source, times a factor."""

    factor: float

    def block(self, points: Index = ALL, frames: Index = ALL, fields: Sequence[str] = ()) -> Block:
        stress, strain, _ = self.original.block(points, frames)
        return Block(self.factor * stress, self.factor * strain, self.scalars(fields, points, frames))


def unknown_strain(like: Floats) -> Floats:
    """NaN in the shape of a stress array. It takes no memory."""
    return np.broadcast_to(np.array(np.nan, like.dtype), like.shape)


def count_of(index: Index, total: int) -> int:
    """How many of `total` items an index selects."""
    return len(range(total)[index]) if isinstance(index, slice) else len(index)


def as_indices(index: Index, total: int) -> Integers:
    """The items that an index selects, each counted from 0."""
    if isinstance(index, slice):
        return np.arange(*index.indices(total))
    return np.where(index < 0, index + total, index)


def _within(outer: Index, inner: Index, total: int) -> Index:
    """The index that selects what `inner` does from the items that `outer` has selected."""
    if not isinstance(outer, slice):
        return outer[inner]
    selected = range(total)[outer]
    if isinstance(inner, slice) and selected[inner].step > 0:
        # A slice of mapped arrays is a view, and loads nothing.
        return slice(selected[inner].start, max(selected[inner].stop, 0), selected[inner].step)
    return selected.start + selected.step * as_indices(inner, len(selected))


def _as_rows(points: Index, frames: Index) -> Index:
    """Two arrays of indices would be paired element by element, unless the first is a column."""
    return points if isinstance(points, slice) or isinstance(frames, slice) else np.asarray(points)[:, None]


def _take(values: Floats, rows: Index, frames: Index) -> Floats:
    """A strain that is unknown throughout stays one number in memory."""
    if any(values.strides):
        return values[rows, frames]
    shape = count_of(rows, values.shape[0]), count_of(frames, values.shape[1]), 6
    return np.broadcast_to(values[0, 0, 0], shape)
