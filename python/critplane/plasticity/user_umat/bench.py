"""A user's UMAT on the test bench: the same rows and cycles as for our own, in a child process."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from critplane.errors import concerning
from critplane.plasticity.points import FIRST_SCALAR
from critplane.plasticity.stability import Response, loop_has_settled, run_until_stable
from critplane.plasticity.user_umat.child import in_child
from critplane.plasticity.user_umat.driver import Driver, Goal
from critplane.plasticity.user_umat.entry import DONE, Entry
from critplane.plasticity.user_umat.umat import Umat, compiled
from critplane.runtime.threads import Progress
from critplane.tensors import Floats, Integers
from critplane.units import ROOM_TEMPERATURE


def run_user_umat(
    umat: Umat,
    by_stress: NDArray[np.bool_],
    goals: Sequence[Floats],
    times: Sequence[Floats],
    until_stable: bool,
    progress: Progress | None,
) -> Response:
    """As `run_until_stable`. A frame holds the stress, the strain and all of STATEV."""
    with concerning(umat.file):
        return in_child(compiled(umat), _run, by_stress, goals, times, until_stable, progress=progress)


def _run(
    entry: Entry, by_stress: NDArray[np.bool_], goals: Sequence[Floats], times: Sequence[Floats], until_stable: bool
) -> Response:
    def report(done: int, total: int) -> None:
        entry.pulse[DONE:] = done, total

    points = _UserPoints(entry, by_stress, times)
    return run_until_stable(points, goals, loop_has_settled if until_stable else None, report)


class _UserPoints:
    """As MaterialPoints. Each block of goals goes with the next block of `times`."""

    def __init__(self, entry: Entry, by_stress: NDArray[np.bool_], times: Sequence[Floats]) -> None:
        self._entry = entry
        self._by_stress = by_stress
        # The way from the unloaded state to the first row takes as long as the next row, and starts at time 0.
        first = times[0]
        self._lead_in = first[1] - first[0] if len(first) > 1 and first[1] > first[0] else 1.0
        self._times = (block - first[0] for block in times)
        self._drivers: list[Driver] = []

    def follow(self, goals: Floats) -> tuple[Floats, Integers]:
        count, rows, columns = goals.shape
        temperatures = goals[..., 6] if columns > 6 else np.full((count, rows), ROOM_TEMPERATURE)
        if not self._drivers:
            if not goals[:, 0, :6].any():
                self._lead_in = 0.0
            self._drivers = [Driver(self._entry, self._by_stress, first) for first in temperatures[:, 0]]
        times = next(self._times) + self._lead_in
        frames = np.zeros((count, rows, FIRST_SCALAR + self._entry.umat.nstatv))
        reached = np.zeros(count, int)
        for point, driver in enumerate(self._drivers):
            for row in range(rows):
                if not driver.move_to(Goal(goals[point, row, :6], times[row], temperatures[point, row])):
                    break
                frames[point, row] = np.concatenate([driver.point.stress, driver.point.strain, driver.point.statev])
                reached[point] += 1
        return frames, reached
