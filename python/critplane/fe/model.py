"""One description of a model, from which decks are written for either solver. Units: mm, N, MPa."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from critplane.errors import InputError
from critplane.fe.grid import Grid
from critplane.histories.tensors import Floats

# The share of a cycle's time that the load takes to get from zero to the cycle's start.
_LEAD_IN = 0.25


class Drive(NamedTuple):
    """A load over time: the named amplitude is a force or moment if `by_force`, else a motion."""

    amplitude: str
    by_force: bool


class Support(NamedTuple):
    """Hold one degree of freedom of a node set."""

    nodes: str
    dof: int


class FlatGrip(NamedTuple):
    """Make one degree of freedom of a node set move as one, and drive it."""

    nodes: str
    dof: int
    drive: Drive


class RoundGrip(NamedTuple):
    """Turn a tube's end about z and move it along z, leaving its radius free. No drive means held."""

    nodes: str
    axial: Drive | None = None
    twist: Drive | None = None


@dataclass(frozen=True, eq=False)
class Schedule:
    """Amplitudes over `time`, which counts cycles from 0. Results are written at every row."""

    time: Floats
    amplitudes: Mapping[str, Floats]
    increment: float


@dataclass(frozen=True, eq=False)
class Model:
    title: str
    description: list[str]
    grid: Grid
    schedule: Schedule
    supports: tuple[Support, ...] = ()
    flat_grips: tuple[FlatGrip, ...] = ()
    round_grips: tuple[RoundGrip, ...] = ()


def schedule(time: Floats, amplitudes: Mapping[str, Floats], cycles: int, increments: int) -> Schedule:
    """Repeat one closed cycle, after a ramp from zero if it starts elsewhere."""
    if min(cycles, increments) < 1:
        raise InputError(f"The numbers of cycles and increments must be at least 1, not {cycles} and {increments}.")
    if not (np.diff(time) > 0).all():
        raise InputError("A deck needs a load whose time rises from each row to the next.")
    phase = (time - time[0]) / (time[-1] - time[0])
    table = np.column_stack(list(amplitudes.values()))
    times = np.append(0, np.add.outer(np.arange(cycles), phase[1:]))
    values = np.concatenate([table[:1], np.tile(table[1:], (cycles, 1))])
    if (np.abs(table[0]) > 1e-12 * np.abs(table).max(axis=0)).any():
        ramp = np.linspace(0, 1, 4, endpoint=False)
        times, values = (
            np.append(_LEAD_IN * ramp, _LEAD_IN + times),
            np.concatenate([np.outer(ramp, table[0]), values]),
        )
    return Schedule(times, dict(zip(amplitudes, values.T, strict=True)), 1 / increments)


def check_positive(**sizes: float) -> None:
    for name, size in sizes.items():
        if not 0 < size < np.inf:
            raise InputError(f"The {name.replace('_', ' ')} must be a positive number, not {size}.")
