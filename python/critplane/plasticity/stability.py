"""Repeating a block of load until the response is stable: the one loop, and the rules that end it."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from critplane.material.props import hardening_rates
from critplane.material.sections import Plasticity
from critplane.plasticity.points import FIRST_SCALAR, STRAIN, STRESS
from critplane.runtime.threads import Progress
from critplane.tensors import Floats, Integers

# Takes the frames (points, rows, FRAME_SIZE) of each block so far, and says whether the response is stable.
StoppingRule = Callable[[Sequence[Floats]], bool]

_STABLE_WITHIN = 0.005
# Drift that would need more cycles than this to show does not count.
_HORIZON = 1000
# A block that adds less than this to the accumulated plastic strain is elastic.
_LEAST_FLOW = 1e-7


class Points(Protocol):
    def follow(self, goals: Floats) -> tuple[Floats, Integers]:
        """Go through goals (points, rows, 6 or 7). Returns the frames, and how many each point reached."""


class Response(NamedTuple):
    """The frames of each block that was run, and whether the stopping rule ended the run.

    `overloaded_point` is the first point that could not carry its stress. The last block then ends before that row.
    """

    blocks: list[Floats]
    is_stable: bool
    overloaded_point: int | None = None


def run_until_stable(
    points: Points, loads: Sequence[Floats], rule: StoppingRule | None, progress: Progress | None = None
) -> Response:
    """Take the points through one block of `loads` (points, rows, 6) after another, until the rule is met.

    The number of loads is the cap on the repeats. With no rule, all of them are run.
    """
    blocks: list[Floats] = []
    for goals in loads:
        frames, reached = points.follow(goals)
        rows = reached.min()
        if rows < goals.shape[1]:
            return Response([*blocks, frames[:, :rows]], is_stable=False, overloaded_point=int(reached.argmin()))
        blocks.append(frames)
        if progress:
            progress(len(blocks), len(loads))
        if rule is not None and rule(blocks):
            return Response(blocks, is_stable=True)
    return Response(blocks, is_stable=False)


def hardening_is_spent(spent_at: float, fewest_blocks: int) -> StoppingRule:
    """For one point: stop when a block is elastic, or when the accumulated plastic strain has passed `spent_at`.

    Unlike `loop_stops_changing`, this also ends a run that ratchets.
    """

    def rule(blocks: Sequence[Floats]) -> bool:
        if last_block_is_elastic(blocks):
            return True
        return len(blocks) >= fewest_blocks and bool(blocks[-1][0, -1, FIRST_SCALAR] > spent_at)

    return rule


def last_block_is_elastic(blocks: Sequence[Floats]) -> bool:
    """Whether the first point went through the last block without plastic flow."""
    before = blocks[-2][0, -1, FIRST_SCALAR] if len(blocks) > 1 else 0.0
    return bool(blocks[-1][0, -1, FIRST_SCALAR] - before < _LEAST_FLOW)


def loop_stops_changing(model: Plasticity) -> StoppingRule:
    """Stop when no point's loop has more than 0.5 % left to change. The first cycle, from rest, is not compared."""
    return lambda cycles: _change_to_come(model, cycles[1:]) < _STABLE_WITHIN


def loop_has_settled(cycles: Sequence[Floats]) -> bool:
    """For a model whose rates are not known: has no loop changed by 0.05 % over the later half of the run?"""
    if len(cycles) < 5:
        return False
    return bool(_change(cycles[len(cycles) // 2], cycles[-1]).max() < _STABLE_WITHIN / 10)


def _change_to_come(model: Plasticity, cycles: Sequence[Floats]) -> float:
    """A bound on how far the last of the cycles may still move, relative to its range.

    Slow hardening changes little from one cycle to the next, and much in the end. So the change d
    over the later half of the run is taken to decay at the model's slowest rate in p, which leaves
    d / (exp(rate delta_p) - 1).
    """
    if len(cycles) < 4:
        return np.inf
    span = len(cycles) // 2
    last = cycles[-1]
    earlier = cycles[-1 - span]
    rates = [*hardening_rates(model), model.mu * min(model.zeta, default=0)]
    slowest = min((rate for rate in rates if rate > 0), default=1e6)
    flow_per_cycle = last[:, -1, FIRST_SCALAR] - cycles[-2][:, -1, FIRST_SCALAR]
    # However fast the decay, as much again as d is allowed for.
    decay = np.expm1(np.minimum(slowest * flow_per_cycle * span, np.log(2)))
    to_come = np.where(flow_per_cycle > 0, 1 / np.maximum(decay, span / _HORIZON), 0)
    return float((_change(earlier, last) * to_come).max())


def _change(earlier: Floats, last: Floats) -> Floats:
    """For each point, the largest change of its stress or strain between two cycles, relative to the range."""
    changes = [
        np.abs(last[..., part] - earlier[..., part]).max(axis=(1, 2))
        / np.maximum(np.ptp(last[..., part], axis=1).max(axis=1), np.finfo(float).eps)
        for part in (STRESS, STRAIN)
    ]
    return np.asarray(np.maximum(*changes))
