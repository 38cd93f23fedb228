"""Make counted cycles agree with one cycle, so that the method "auto" does not jump where it changes between them.

One cycle is assessed on a criterion's published plane. Counting takes the most damaged plane, with constants of its
own, or it splits the loop into reversals. Left alone, the two differ by up to three times for the same cycles.
"""

import numpy as np
from numpy.typing import NDArray

from critplane.fatigue.chunk import Chunk
from critplane.fatigue.counting.candidates import leaders
from critplane.fatigue.counting.on_planes import Load
from critplane.fatigue.kernels.counting.copies import ends_of_loops, equal_loops
from critplane.fatigue.kernels.frame_pairs.loops import loop_shapes
from critplane.fatigue.method import Found, Method
from critplane.fatigue.temperature.ledger import Ledger
from critplane.tensors import Floats, Integers

# Counting is accurate to about this share of a life, so a smaller difference is none.
_ACCURACY = 0.01


def agreeing_with_one_cycle(
    counted: Found, one_cycle: Method, load: Load, ledger: Ledger | None = None
) -> tuple[Found, NDArray[np.bool_]]:
    """The counted lives, corrected by the method for one cycle; and a mask of the points at which that decides.

    A history of n copies of a single loop lasts 1/n of that loop's life. No block lasts longer than it would if one
    of its histories were nothing but its largest cycle. That has the temperatures of the largest in the `ledger`.
    """
    found = Found(*(values.copy() for values in counted))
    is_corrected = np.zeros(len(found.life), bool)

    def correct(points: Integers, by: Found, where: NDArray[np.bool_]) -> None:
        for values, corrected in zip(found, by, strict=True):
            values[points[where]] = corrected[where]
        is_corrected[points[where]] = True

    # Other criteria may sum over the frames, as plastic work does, so that all frames are more than the largest cycle.
    if one_cycle.plane or one_cycle.criterion.stress_based:
        for history, (chunk, repeats) in enumerate(load):
            cycle = chunk.with_span(ledger.span_of_largest(history)) if ledger else chunk
            largest = _repeated(one_cycle.one_cycle(cycle), repeats)
            correct(np.arange(len(chunk)), largest, where=largest.life < (1 - _ACCURACY) * found.life)
    if len(load) == 1:
        [(chunk, repeats)] = load
        points, copies, loop = chunk.shared(_copies_of_one_loop)
        if points.size:
            if chunk.varies_in_temperature:
                equal = _repeated(_at_own_temperatures(one_cycle, chunk, points, loop), repeats)
            else:
                equal = _repeated(one_cycle.one_cycle(loop), repeats * copies)
            correct(points, equal, where=~np.isclose(found.life[points], equal.life, rtol=_ACCURACY, atol=0))
    return found, is_corrected


def _at_own_temperatures(one_cycle: Method, chunk: Chunk, points: Integers, loop: Chunk) -> Found:
    """The life of all the copies of each point's loop together; and the parameter and plane of the most damaging."""
    ends = [ends_of_loops(chunk.stress, point) for point in points]
    row = np.repeat(np.arange(len(points)), [len(own) - 1 for own in ends])
    start = np.concatenate([own[:-1] for own in ends])
    end = np.concatenate([own[1:] for own in ends])
    span = chunk.span.record.between(chunk.span.point[points[row]], start, end)
    _, unlike, alike = np.unique(np.c_[row, span.coldest, span.hottest], axis=0, return_index=True, return_counts=True)
    row = row[unlike]
    copies = loop.in_frames(np.arange(len(loop.time)), row).with_span(span.take(unlike))
    found = one_cycle.one_cycle(copies)
    copies.release()
    damage = 1 / np.maximum(found.life, 1e-100)
    worst = leaders(row, damage, 1)
    with np.errstate(divide="ignore", over="ignore"):
        return Found(1 / np.bincount(row, alike * damage), found.parameter[worst], found.normal[worst])


def _repeated(found: Found, times: float | Floats) -> Found:
    return found._replace(life=found.life / times)


def _copies_of_one_loop(chunk: Chunk) -> tuple[Integers, Integers, Chunk]:
    """The points whose frames are copies of a single loop, how many each has, and a chunk of those loops."""
    copies, first, length = equal_loops(chunk.stress, chunk.strain).T
    points = np.flatnonzero(copies)
    # A loop that is shorter than the others dwells at its end.
    steps = np.minimum(np.arange(length.max() + 1), length[points, None])
    frames = (first[points, None] + steps) % len(chunk.time)
    is_single = loop_shapes(chunk.strain[points[:, None], frames])[1]
    points = points[is_single]
    return points, copies[points], chunk.in_frames(frames[is_single], points)
