"""Elastic unit load cases, times load channels."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from critplane.errors import InputError
from critplane.histories.histories import Histories, checked_times
from critplane.histories.sources import ALL, Arrays, Block, Index, Source, unknown_strain
from critplane.histories.temperatures import has_temperature, keeping_temperature, with_temperature
from critplane.notes import Note, info, warn_of, warning
from critplane.spelling import argument
from critplane.tensors import Floats

# Load cases whose temperatures are no more than so many degrees apart were solved at the same.
_AGREE_WITHIN = 1.0


class Drive(NamedTuple):
    """The `channel` that multiplies a load case, and its `unit`.

    With a `sign` of 1 or -1, the case acts only while the channel has that sign, and is multiplied by its size.
    """

    channel: str
    unit: str = ""
    sign: int = 0


@dataclass(frozen=True, eq=False)
class Superposition(Source):
    """stress = factors @ cases, where each frame of `cases` is a load case and `factors` is (frames, cases).

    The last case is the static one, and its factor is always 1. `named` has the Drive of each other case, if known.
    """

    cases: Source
    factors: Floats
    named: tuple[Drive, ...] = ()

    @property
    def drives(self) -> tuple[Drive, ...]:
        """The Drive of each case but the static one. Channels without names are numbered."""
        return self.named or tuple(Drive(f"channel {number}") for number in range(1, self.factors.shape[1]))

    def signal_of(self, channel: str) -> Floats:
        """A channel's value in each frame. It is zero while the channel has a sign under which no case acts."""
        column_of = {drive.sign: column for column, drive in enumerate(self.drives) if drive.channel == channel}
        if 0 in column_of:
            return self.factors[:, column_of[0]]
        return np.asarray(self.factors[:, list(column_of.values())] @ list(column_of))

    @property
    def shape(self) -> tuple[int, int]:
        return self.cases.shape[0], len(self.factors)

    @property
    def superposition(self) -> "Superposition":
        return self

    def block(self, points: Index = ALL, frames: Index = ALL, fields: Sequence[str] = ()) -> Block:
        stress = self.factors[frames] @ self.cases.block(points).stress
        return Block(stress, unknown_strain(stress))

    def selected(self, points: Index, frames: Index) -> Source:
        return replace(self, cases=self.cases.selected(points, ALL), factors=self.factors[frames])

    def scaled(self, factor: float) -> Source:
        """The static case stays as it is."""
        return replace(self, factors=np.c_[factor * self.factors[:, :-1], self.factors[:, -1]])

    def resampled(self, resample: Callable[[Source], Source]) -> Source:
        return replace(self, cases=resample(self.cases))


def superpose(
    cases: Histories | ArrayLike,
    channels: ArrayLike,
    static: Histories | ArrayLike | None = None,
    time: ArrayLike | None = None,
) -> Histories:
    """Elastic unit load cases times load channels. The strains follow from Hooke's law.

    Channels do not multiply a temperature. Each point keeps a steady one: the hottest that any case gives it.

    Args:
        cases: stresses (points, cases, 6), or Histories whose frames are the cases.
        channels: (frames, cases), the load on each case over time.
        static: the stress (points, 6) of a preload or a residual stress, or Histories whose last frame is that.
        time: (frames,), by default 0, 1, 2, ...
    """
    unit_cases = cases if isinstance(cases, Histories) else Histories(cases)
    loads = _checked_channels(channels, len(unit_cases.time))
    if time is not None and np.shape(time) != (len(loads),):
        raise InputError(f"time must hold one number for each of the {len(loads)} frames of the channels.")
    stress = np.concatenate([unit_cases.chunk(ALL)[0], _static_stress(static, len(unit_cases))], axis=1)
    values = Superposition(Arrays(stress, unknown_strain(stress)), np.c_[loads, np.ones(len(loads))])
    histories = unit_cases.with_values(values, time=checked_times(time, len(loads)), step=None, node_temperature=None)
    frames = [(unit_cases, frame) for frame in range(len(unit_cases.time))]
    histories, notes = at_steady_temperature(histories, frames, (static, -1) if isinstance(static, Histories) else None)
    warn_of(notes)
    return histories.with_notes(notes)


def at_steady_temperature(
    histories: Histories, cases: Sequence[tuple[Histories, int]], static: tuple[Histories, int] | None
) -> tuple[Histories, list[Note]]:
    """Superposed histories at the temperature of their load cases, each of which is a frame of a result.

    It is the static case's, or else the one on which the unit cases agree. Failing that it is each point's hottest.
    """
    of_units = _temperatures_in(cases)
    of_static = _temperatures_in([static] if static else [])
    if not of_units and not of_static:
        return histories, []
    hottest = np.max(of_units + of_static, axis=0)
    steady = of_static[0] if of_static else np.min(of_units, axis=0)
    excess = (hottest - steady).max()
    if excess <= _AGREE_WITHIN:
        origin = "static case" if of_static else "load cases"
        note = info("steady-temperature", f"Each point stays at the temperature that it has in the {origin}.")
    else:
        steady = hottest
        text = (
            f"The load cases' temperatures differ by up to {excess:.3g} degrees, and channels do not multiply a "
            f"temperature. Each point is taken to stay at its hottest, up to {hottest.max():.4g} C. If a channel "
            f"scales a thermal case, the part may get hotter than that: give {argument('temperature')} as a number."
        )
        note = warning("case-temperatures", text)
    telling = [static] if static and of_static and excess <= _AGREE_WITHIN else [*cases, *filter(None, [static])]
    of_nodes = _hottest_nodes(telling, histories)
    return with_temperature(histories, steady).with_attributes(node_temperature=of_nodes), [note]


def _hottest_nodes(frames: Sequence[tuple[Histories, int]], histories: Histories) -> Floats | None:
    """As (nodes, 1), if each of the frames that has a temperature has it on the nodes of the histories' mesh."""
    found = []
    for result, frame in frames:
        if not has_temperature(result):
            continue
        nodal = result.select(frames=np.array([frame])).node_temperature
        if nodal is None or not (result.mesh and histories.mesh):
            return None
        if not np.array_equal(result.mesh.nodes, histories.mesh.nodes):
            return None
        found.append(nodal)
    return np.asarray(np.max(found, axis=0))


def _temperatures_in(frames: Sequence[tuple[Histories, int]]) -> list[Floats]:
    """As (points, 1), for those of the frames that have any."""
    found = (result.select(frames=np.array([frame])).temperature for result, frame in frames)
    return [temperature for temperature in found if temperature is not None]


def driven_by(histories: Histories, drives: Sequence[Drive]) -> Histories:
    """Superposed histories, with the names of the channels of their load cases."""
    superposition = histories.values.superposition
    assert superposition is not None
    return keeping_temperature(histories, replace(superposition, named=tuple(drives)))


def _checked_channels(channels: ArrayLike, cases: int) -> Floats:
    loads = np.asarray(channels, float)
    if loads.ndim == 1:
        loads = loads[:, None]
    if loads.ndim != 2 or loads.shape[1] != cases or not len(loads):
        raise InputError(f"channels must have the shape (frames, {cases}), not {loads.shape}.")
    gaps = np.argwhere(~np.isfinite(loads))
    if gaps.size:
        raise InputError(f"channels must be finite numbers, which frame {gaps[0, 0]} lacks.")
    return loads


def _static_stress(static: Histories | ArrayLike | None, points: int) -> Floats:
    """The static case as one frame (points, 1, 6)."""
    if static is None:
        return np.zeros((points, 1, 6))
    stress = static.frame(-1)[0] if isinstance(static, Histories) else np.asarray(static)
    if stress.size != 6 * points:
        raise InputError(f"The static case must have the shape ({points}, 6), not {stress.shape}.")
    return stress.reshape(points, 1, 6)
