"""Move a point of a user's UMAT along a straight line of load, in as many increments as accuracy needs.

Each increment is taken once whole and once in halves, and the difference sets the size of the next. Nothing is
extrapolated from the two, since the meaning of STATEV is not known.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from critplane.plasticity.user_umat.entry import ON_NAN, Entry, Increment, Point, UmatError
from critplane.tensors import Floats

# How far the whole and the halved increment may differ: in stress over the peak, and in free strain over the step.
_STRESS_TOLERANCE = 5e-5
_STRAIN_TOLERANCE = 2e-3
# In a longer increment the yield point could lie in the second half, where the comparison would not show it.
_LONGEST_STRIDE = 2.5e-4
_SHORTEST_STRIDE = 1e-7
_SMALLEST_SHARE = 1e-9
# A free strain of this size means that the material has given way.
_COLLAPSE_STRAIN = 1.0
_MOST_ITERATIONS = 20
# After so many of Newton's iterations DDSDDE is taken to be wrong, and finite differences take its place.
_TRUSTED_ITERATIONS = 5
_NUDGE = 1e-9


class Goal(NamedTuple):
    """The controlled values, each a stress or a strain, at a time and a temperature."""

    values: Floats
    time: float
    temperature: float


class Driver:
    """One point, under one choice of stress and strain control. It starts unloaded."""

    def __init__(self, entry: Entry, by_stress: NDArray[np.bool_], temperature: float) -> None:
        self._entry = entry
        self._by_stress = by_stress
        self._free = np.flatnonzero(by_stress)
        self._free_block = np.ix_(self._free, self._free)
        self._virgin = entry.virgin(len(by_stress), temperature)
        self._stride = _LONGEST_STRIDE
        self._peak = 0.0
        self._refusal = ""
        self.point = self._virgin

    def move_to(self, goal: Goal) -> bool:
        """False if the material cannot carry the stress. The point is then left at the last load that it could."""
        start = Goal(self._controlled(self.point), self.point.time, self.point.temperature)
        if goal.time == start.time and np.array_equal(goal.values, start.values):
            # A solver makes no increment of no time, and a UMAT may divide by DTIME.
            return True
        rate = self._elastic_step(goal.values - start.values)
        left = 1.0
        share = self._stride / max(np.abs(rate).max(), self._stride)
        while left > 0:
            share = left / np.ceil(left / share)
            there = _on_the_way(start, goal, left - share)
            midway = _on_the_way(start, goal, left - share / 2)
            found = self._whole_and_halves(midway, there, rate * share)
            if found is None and share < _SMALLEST_SHARE:
                return self._gives_way()
            if found is None:
                share /= 4
                continue
            whole, halves = found
            step = halves.strain - self.point.strain
            stride = np.abs(step).max()
            error = max(self._error(whole, halves, stride), (stride / (2 * _LONGEST_STRIDE)) ** 2)
            rate = step / share
            # A UMAT that solves its equations roughly has an error that no smaller step removes.
            is_smallest = share < _SMALLEST_SHARE or (stride < _SHORTEST_STRIDE and share < 1e-3)
            is_accepted = error <= 1 or is_smallest
            if is_accepted:
                self.point = halves
                self._peak = max(self._peak, np.abs(halves.stress).max())
                left -= share
            if np.abs(self.point.strain[self._free]).max(initial=0) > _COLLAPSE_STRAIN:
                return False
            growth = np.clip(0.85 / np.sqrt(max(error, 1e-6)), 1 if is_accepted else 0.2, 3)
            share *= growth
            self._stride = float(np.clip(stride * growth, _SHORTEST_STRIDE, _LONGEST_STRIDE))
        return True

    def _whole_and_halves(self, midway: Goal, there: Goal, guess: Floats) -> tuple[Point, Point] | None:
        half = self._increment(self.point, midway, guess / 2)
        halves = half and self._increment(half, there, half.strain - self.point.strain)
        whole = halves and self._increment(self.point, there, halves.strain - self.point.strain)
        return (whole, halves) if whole and halves else None

    def _error(self, whole: Point, halves: Point, stride: float) -> float:
        """The disagreement of the two results, over what is allowed. It is about quadratic in the step."""
        peak = max(self._peak, np.abs(halves.stress).max(), np.finfo(float).tiny)
        in_stress = np.abs(whole.stress - halves.stress).max() / (_STRESS_TOLERANCE * peak)
        in_strain = np.abs(whole.strain - halves.strain).max() / (_STRAIN_TOLERANCE * max(stride, 1e-5))
        return float(max(in_stress, in_strain**2))

    def _increment(self, old: Point, goal: Goal, guess: Floats) -> Point | None:
        """One increment, by Newton's method on the free strains. None if that fails, or the UMAT declines."""
        free = self._free
        step = np.where(self._by_stress, guess, goal.values - old.strain)
        for iteration in range(_MOST_ITERATIONS):
            done = self._call(old, step, goal)
            if not done.is_accepted:
                self._refusal = "asks for a smaller one by PNEWDT." if done.pnewdt < 1 else f"returns NaN. {ON_NAN}"
                return None
            self._refusal = ""
            stress = done.point.stress
            misfit = goal.values[free] - stress[free]
            if np.abs(misfit).max(initial=0) <= 1e-7 * max(self._peak, np.abs(stress).max()):
                return done.point
            tangent = done.tangent if iteration < _TRUSTED_ITERATIONS else self._differences(old, step, goal, stress)
            try:
                step[free] += np.linalg.solve(tangent[self._free_block], misfit)
            except np.linalg.LinAlgError:
                return None
            if not np.abs(step).max() < 100 * _LONGEST_STRIDE:
                return None
        return None

    def _call(self, old: Point, step: Floats, goal: Goal) -> Increment:
        return self._entry.step(old, step, goal.time - old.time, goal.temperature - old.temperature)

    def _differences(self, old: Point, step: Floats, goal: Goal, stress: Floats) -> Floats:
        nudged = [self._call(old, step + nudge, goal).point.stress for nudge in _NUDGE * np.eye(len(step))]
        return np.transpose(nudged - stress) / _NUDGE

    @cached_property
    def _elasticity(self) -> Floats:
        """The stiffness of the virgin material, which does not rest on DDSDDE."""
        step = np.full(len(self._by_stress), _NUDGE)
        soon = Goal(step, self._virgin.time + 1e-6, self._virgin.temperature)
        stress = self._call(self._virgin, step, soon).point.stress
        stiffness = self._differences(self._virgin, step, soon, stress)
        return np.nan_to_num(stiffness, posinf=0, neginf=0)

    def _elastic_step(self, change: Floats) -> Floats:
        """The strain step that would change the controlled values so, if it were elastic.

        A row starts from that, since the last plastic tangent would lead astray on unloading.
        """
        step = np.where(self._by_stress, 0.0, change)
        lacking = (change - self._elasticity @ step)[self._free]
        step[self._free] = np.linalg.lstsq(self._elasticity[self._free_block], lacking)[0]
        return step

    def _controlled(self, point: Point) -> Floats:
        return np.where(self._by_stress, point.stress, point.strain)

    def _gives_way(self) -> bool:
        if self._refusal:
            raise UmatError(f"at time {self.point.time:g}, however small the increment, it {self._refusal}")
        return False


def _on_the_way(start: Goal, goal: Goal, left: float) -> Goal:
    """The place on the straight line from which that share is left."""
    return Goal(
        goal.values - left * (goal.values - start.values),
        goal.time - left * (goal.time - start.time),
        goal.temperature - left * (goal.temperature - start.temperature),
    )
