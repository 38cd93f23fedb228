"""Histories: the stress and strain of many points over time, and what is known of those points."""

from collections.abc import Iterable, Mapping
from copy import copy
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from critplane.errors import InputError
from critplane.histories.sources import ALL, TEMPERATURE, Arrays, Block, Index, Source, count_of, unknown_strain
from critplane.mesh.mesh import Mesh
from critplane.notes import Note, distinct
from critplane.tensors import Floats, Integers
from critplane.units import ABSOLUTE_ZERO

NOT_ON_SURFACE = -1


class Histories:
    """Stress (MPa) and strain as arrays (points, frames, 6), or (frames, 6) for one point.

    Components are 11, 22, 33, 12, 13, 23, with engineering shear strain. A strain component that is
    not known is NaN in every frame; ``assess`` fills it in. The values of a store, a selection or a superposition
    are loaded or computed only when they are used.

    Attributes:
        time: (frames,), by default 0, 1, 2, ...
        temperature: (points, frames) in degrees Celsius, or None. It is given as that, as (frames,) or as a number.
        node_temperature: (nodes of the mesh, frames), or one column if steady; None unless the file has them.
        step: (frames,), the name of each frame's analysis step, or None.
        state: named arrays (points, frames), such as the UMAT's ``p``, ``q``, ``Ynp`` and ``Phi_T``.
        labels: named arrays (points,) that identify each point, such as ``element`` and ``point``.
        positions: (points, 3), or None.
        mesh: the mesh that the points lie in, or None.
        axes: (points, 3, 3), each point's local axes as rows (NaN if not known); None for global axes.
        surface_node: (points,), the node of the surface on which each point stands, or -1; None if not looked for.
        source: the file that the values came from, or None.
        notes: what was detected or assumed on the way here.
    """

    def __init__(
        self,
        stress: ArrayLike,
        strain: ArrayLike | None = None,
        time: ArrayLike | None = None,
        *,
        temperature: ArrayLike | None = None,
        step: ArrayLike | None = None,
        state: Mapping[str, Floats] | None = None,
        labels: Mapping[str, NDArray[Any]] | None = None,
        positions: Floats | None = None,
        mesh: Mesh | None = None,
        axes: Floats | None = None,
        source: Path | None = None,
        notes: Iterable[str] = (),
    ) -> None:
        self.stress = _tensor_history("stress", stress)
        self.strain = unknown_strain(self.stress) if strain is None else _tensor_history("strain", strain)
        if self.strain.shape != self.stress.shape:
            raise InputError(f"stress has the shape {self.stress.shape}, but strain {self.strain.shape}.")
        self.state = dict(state or {})
        if temperature is not None:
            if TEMPERATURE in self.state:
                raise InputError("The temperature is given twice: as an argument, and in the state.")
            shape = self.stress.shape[0], self.stress.shape[1]
            self.state[TEMPERATURE] = np.broadcast_to(checked_temperature(temperature, shape), shape)
        self.node_temperature: Floats | None = None
        self._lazy_values: Source | None = None
        self.time = checked_times(time, self.stress.shape[1])
        self.step = None if step is None else np.asarray(step, dtype=str)
        self.labels = dict(labels or {})
        self.positions = positions
        self.mesh = mesh
        self.axes = axes
        self.surface_node: Integers | None = None
        self.source = source
        self.notes: tuple[Note, ...] = distinct(notes)

    @cached_property
    def stress(self) -> Floats:
        return self._everything.stress

    @cached_property
    def strain(self) -> Floats:
        return self._everything.strain

    @cached_property
    def state(self) -> dict[str, Floats]:
        has_fields = self._lazy_values is not None and self._lazy_values.field_names
        return dict(self._everything.fields) if has_fields else {}

    @property
    def temperature(self) -> Floats | None:
        values = self.values
        return values.scalar(TEMPERATURE) if TEMPERATURE in values.field_names else None

    @cached_property
    def _everything(self) -> Block:
        assert self._lazy_values is not None
        return self._lazy_values.block(fields=self._lazy_values.field_names)

    @property
    def values(self) -> Source:
        """Where the values come from.

        Arrays that a caller has been given and may have changed are the values from then on. A superposition is
        always formed from its cases.
        """
        lazy = self._lazy_values
        given_out = [vars(self)[name] for name in ("stress", "strain") if name in vars(self)]
        if lazy is None or (lazy.superposition is None and any(array.flags.writeable for array in given_out)):
            return Arrays(self.stress, self.strain, self.state)
        return lazy

    def chunk(self, points: Index, frames: Index = ALL) -> tuple[Floats, Floats]:
        """The stress and strain of some points, which is all that has to be in memory."""
        stress, strain, _ = self.values.block(points, frames)
        return stress, strain

    def frame(self, number: int) -> tuple[Floats, Floats]:
        """The stress and strain (points, 6) in one frame."""
        number = range(len(self.time))[number]
        stress, strain = self.chunk(ALL, slice(number, number + 1))
        return stress[:, 0], strain[:, 0]

    def select(self, *, points: Index = ALL, frames: Index = ALL) -> "Histories":
        """Some of the points and some of the frames, each by a slice, indices or a mask. No values are loaded."""
        points = _checked_index("points", points, len(self))
        frames = _checked_index("frames", frames, len(self.time))
        time = self.time[frames]
        nodal = self.node_temperature
        return self.with_values(
            self.values.selected(points, frames),
            time=checked_times(time, len(time)),
            step=None if self.step is None else self.step[frames],
            node_temperature=nodal if nodal is None or nodal.shape[1] == 1 else nodal[:, frames],
            surface_node=None if self.surface_node is None else self.surface_node[points],
            **self._about_points(points),
        )

    def with_values(self, values: Source, **attributes: Any) -> "Histories":
        """Histories with other values, and with the attributes that are named replaced."""
        other = self.with_attributes(_lazy_values=values, **attributes)
        for loaded in ("stress", "strain", "state", "_everything"):
            vars(other).pop(loaded, None)
        return other

    def with_attributes(self, **attributes: Any) -> "Histories":
        """The same values, with the attributes that are named replaced."""
        assert attributes.keys() <= vars(self).keys() | {"stress", "strain", "state"}, attributes.keys()
        other = copy(self)
        vars(other).update(attributes)
        return other

    def with_notes(self, notes: Iterable[str]) -> "Histories":
        """The same values, with further notes."""
        return self.with_attributes(notes=distinct([*self.notes, *notes]))

    def details(self, points: Index = ALL, frames: Index = ALL) -> dict[str, Any]:
        """The keyword arguments that make other Histories of the same points and frames."""
        return self._about_points(points) | {
            "step": None if self.step is None else self.step[frames],
            "state": {name: values[:, frames][points] for name, values in self.state.items()},
            "source": self.source,
            "notes": self.notes,
        }

    def bare(self) -> "Histories":
        """The values alone, which is all that another machine needs."""
        about_places = dict.fromkeys(("positions", "mesh", "axes", "surface_node", "node_temperature"))
        return self.with_values(self.values, labels={}, **about_places)

    def _about_points(self, points: Index) -> dict[str, Any]:
        return {
            "labels": {name: values[points] for name, values in self.labels.items()},
            "positions": None if self.positions is None else self.positions[points],
            "mesh": None if self.mesh is None else replace(self.mesh, owner=self.mesh.owner[points]),
            "axes": None if self.axes is None else self.axes[points],
        }

    def __len__(self) -> int:
        """The number of points."""
        return self.values.shape[0]

    def __repr__(self) -> str:
        return f"<Histories: {len(self)} points, {len(self.time)} frames, time {self.time[0]:g} to {self.time[-1]:g}>"


def _checked_index(name: str, given: Index, total: int) -> Index:
    """A slice, or an array of integers that all exist."""
    index = given
    if not isinstance(given, slice):
        indices = np.atleast_1d(np.array(given))
        if indices.dtype == bool and indices.shape == (total,):
            indices = np.flatnonzero(indices)
        if indices.size and (indices.ndim != 1 or indices.dtype.kind not in "iu"):
            raise InputError(f"Select {name} by a slice, by whole numbers, or by a mask of all {total}.")
        if indices.size and not -total <= indices.min() <= indices.max() < total:
            raise IndexError(f"There are {total} {name}, but the indices run from {indices.min()} to {indices.max()}.")
        index = indices
    if not count_of(index, total):
        raise InputError(f"None of the {total} {name} is selected.")
    return index


def _tensor_history(name: str, given: ArrayLike) -> Floats:
    try:
        values = np.asarray(given)
        if np.iscomplexobj(values):
            raise TypeError("it is complex")
        if values.dtype not in (np.float32, np.float64):
            values = values.astype(np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be an array of real numbers: {error}") from None
    if np.ma.is_masked(given):
        values = np.where(np.ma.getmaskarray(np.ma.asarray(given)), np.nan, values)
    if values.ndim not in (2, 3) or values.shape[-1] != 6 or 0 in values.shape:
        raise InputError(f"{name} must have the shape (points, frames, 6) or (frames, 6), not {values.shape}.")
    return values if values.ndim == 3 else values[None]


def checked_temperature(given: ArrayLike, shape: tuple[int, int]) -> Floats:
    """An array that broadcasts to the `shape` (points, frames), with one row or column where that serves for all."""
    try:
        values = np.asarray(given)
        if values.dtype.kind not in "fiu":
            raise TypeError
    except (TypeError, ValueError):
        raise InputError("temperature must be a number or an array of numbers, in degrees Celsius.") from None
    points, frames = shape
    if values.shape not in ((), (frames,), (1, frames), (points, 1), shape):
        raise InputError(
            f"temperature must be a number, or have the shape (frames,) or (points, frames): here ({frames},) or "
            f"{shape}, not {values.shape}. A steady one for each point has the shape ({points}, 1)."
        )
    values = np.atleast_2d(values if values.dtype in (np.float32, np.float64) else values.astype(float))
    coldest = values.min()
    if np.ma.is_masked(given) or not np.isfinite([coldest, values.max()]).all():
        is_missing = ~np.isfinite(values) | np.ma.getmaskarray(np.ma.asarray(given))
        point, frame = np.argwhere(is_missing)[0]
        raise InputError(f"temperature is not a finite number at the point of index {point}, in frame {frame}.")
    if coldest < ABSOLUTE_ZERO:
        raise InputError(f"A temperature of {coldest:g} degrees Celsius is below absolute zero.")
    return values


def checked_times(given: ArrayLike | None, frames: int) -> Floats:
    """The time of each frame; by default 0, 1, 2, ..."""
    time = np.arange(frames, dtype=float) if given is None else np.asarray(given, dtype=float)
    if time.shape != (frames,) or not np.isfinite(time).all():
        raise InputError(f"time must hold one finite number for each of the {frames} frames.")
    backwards = np.flatnonzero(np.diff(time) < 0)
    if backwards.size:
        at = backwards[0]
        raise InputError(f"time runs backwards, from {time[at]:g} to {time[at + 1]:g} at frame {at + 1}.")
    return time
