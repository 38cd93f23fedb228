"""One description of a model, from which decks are written for either solver. Units: mm, N, MPa."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from critplane.errors import InputError
from critplane.histories.load_path import LoadPath
from critplane.limits import MOST_ROWS, check_count
from critplane.specimens.grid import Grid
from critplane.spelling import argument
from critplane.tensors import COMPONENTS, Floats, Integers

# The share of a cycle's time that the load takes to get from zero to the cycle's start.
_LEAD_IN = 0.25
# The amplitude that gives every node's temperature, if a model has one.
TEMPERATURE = "TEMPERATURE"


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


class Tie(NamedTuple):
    """One degree of freedom of a node is the weighted sum of the same one of other nodes."""

    node: int
    dof: int
    weights: Mapping[int, float]


class Pressure(NamedTuple):
    """`faces` holds the elements for each face number."""

    surface: str
    faces: Mapping[int, Integers]
    amplitude: str


class Forces(NamedTuple):
    """A force (nodes, 3) on each node, for a unit of the named amplitude."""

    amplitude: str
    on_nodes: Floats


@dataclass(frozen=True, eq=False)
class Schedule:
    """Amplitudes over `time`, which counts cycles from 0. Results are written at every row after `output_from`."""

    time: Floats
    amplitudes: Mapping[str, Floats]
    increment: float
    output_from: float = 0.0


@dataclass(frozen=True, eq=False)
class Model:
    """`description` holds the paragraphs of the deck's opening comment. A warning among them is a Note.

    `expansion` is the material's coefficient of thermal expansion, from the first temperature.
    """

    title: str
    description: list[str]
    grid: Grid
    schedule: Schedule
    supports: tuple[Support, ...] = ()
    flat_grips: tuple[FlatGrip, ...] = ()
    round_grips: tuple[RoundGrip, ...] = ()
    ties: tuple[Tie, ...] = ()
    pressures: tuple[Pressure, ...] = ()
    forces: tuple[Forces, ...] = ()
    is_unit_cases: bool = False
    expansion: float = 0.0

    @property
    def temperatures(self) -> Floats | None:
        """At the schedule's times."""
        return self.schedule.amplitudes.get(TEMPERATURE)

    @property
    def cycle_count(self) -> int:
        return int(self.schedule.time[-1] + 1e-9)

    def with_output_from(self, cycle: int) -> "Model":
        """The same model, with no results for the cycles before this one. Cycles count from 1."""
        if cycle > self.cycle_count:
            raise InputError(f"There are {self.cycle_count} cycles, so results cannot start with cycle {cycle}.")
        lead_in = (self.schedule.time[-1] + 1e-9) % 1
        start = 0.0 if cycle == 1 else round(lead_in, 6) + cycle - 1
        return replace(self, schedule=replace(self.schedule, output_from=start))


def schedule(
    time: Floats,
    amplitudes: Mapping[str, Floats],
    cycles: int,
    increments: int | None,
    temperature: Floats | None = None,
) -> Schedule:
    """Repeat one closed cycle, after a ramp from zero if it starts elsewhere. A temperature starts as it is."""
    if not any(values.any() for values in amplitudes.values()):
        raise InputError("The load is zero throughout.")
    table = np.column_stack(list(amplitudes.values()))
    if increments is None:
        # Backward Euler is nearly exact while the direction of flow stays as it is.
        is_proportional = np.linalg.matrix_rank(table / np.maximum(np.abs(table).max(axis=0), 1e-300), 1e-6) == 1
        increments = 32 if is_proportional else 256
    if min(cycles, increments) < 1:
        raise InputError(f"The numbers of cycles and increments must be at least 1, not {cycles} and {increments}.")
    check_count(
        cycles * (len(time) - 1), MOST_ROWS, "rows", f"{argument('cycles', cycles)}, of {len(time) - 1} rows each"
    )
    check_count(
        cycles * increments, MOST_ROWS, "increments", f"{argument('increments', increments)} in {cycles} cycles"
    )
    if not (np.diff(time) > 0).all():
        raise InputError("A deck needs a load whose time rises from each row to the next.")
    phase = (time - time[0]) / (time[-1] - time[0])
    times = np.append(0, np.add.outer(np.arange(cycles), phase[1:]))
    values = np.concatenate([table[:1], np.tile(table[1:], (cycles, 1))])
    if (np.abs(table[0]) > 1e-12 * np.abs(table).max(axis=0)).any():
        ramp = np.linspace(0, 1, 4, endpoint=False)
        times = np.append(_LEAD_IN * ramp, _LEAD_IN + times)
        values = np.concatenate([np.outer(ramp, table[0]), values])
    over_time = dict(zip(amplitudes, values.T, strict=True))
    if temperature is not None:
        repeated = np.tile(temperature[1:], cycles)
        over_time[TEMPERATURE] = np.r_[np.full(len(times) - len(repeated), temperature[0]), repeated]
    return Schedule(times, over_time, 1 / increments)


def temperature_of(cycle: LoadPath) -> Floats | None:
    return None if cycle.temperature is None else cycle.temperature[0]


def refuse_components(path: LoadPath, what: str, strains: Sequence[str], stresses: Sequence[str]) -> None:
    for c, ij in enumerate(COMPONENTS):
        # A shear strain that is held at zero brings about no stress; a normal strain does.
        acts = path.values[..., c].any() or (c < 3 and not path.by_stress[c])
        if acts and ij not in (stresses if path.by_stress[c] else strains):
            takes = ", ".join([*(f"E{kl}" for kl in strains), *(f"S{kl}" for kl in stresses)])
            raise InputError(f"{what} takes {takes}, but the path has {'S' if path.by_stress[c] else 'E'}{ij}.")


def check_positive(**sizes: float) -> None:
    for name, size in sizes.items():
        if not 0 < size < np.inf:
            raise InputError(f"The {name.replace('_', ' ')} must be a positive number, not {size}.")
