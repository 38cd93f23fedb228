"""Masing's loops on a notch curve: the history by Neuber's or Glinka's rule.

The loops and their memory are a sum of plays. A play is a stress that stays where it is while the elastic stress is
within its threshold, by von Mises, and is otherwise dragged along at that distance. Eight plays share a set of lanes.
"""

import math
from typing import NamedTuple

import numpy as np

from critplane.fatigue.kernels import helper, kernel
from critplane.fatigue.kernels.geometry import Tensor
from critplane.fatigue.kernels.lanes import WIDTH, Lanes, lane_sum, lanes_above, load, maximum, spread, sqrt, store
from critplane.fatigue.kernels.packing import difference, frame_of, set_frame
from critplane.material.sections import Elastic
from critplane.tensors import Floats, Integers

# A knot of the curve is left out if that moves the strain by less than this share.
_STRAIN_WITHIN = 1e-4
# In MPa. It fills the last lanes with plays that never move.
_NEVER_REACHED = 1e15
# Over so many frames the stress is enclosed in a ball. Most plays are too far from it to move, and are passed over.
_STRETCH = 32

# A centre, and a radius by von Mises.
Ball = tuple[Tensor, float]


class Plays(NamedTuple):
    """Each play's threshold, and the changes there in the slopes of the stress's relief and of the plastic strain.

    The arrays are (groups, WIDTH), by rising threshold.
    """

    threshold: Floats
    relief: Floats
    flow: Floats


def masing_loops(elastic: Floats, curve: Floats, moduli: Elastic) -> tuple[Floats, Floats]:
    """The stress and the strain for elastic stresses (points, frames, 6). `curve` is that of notch_curve.

    Stress ratios stay those of the elastic result, and plastic strain lies along the deviator (Hencky; Sahadi and
    others, Eq. 6 to 9).
    """
    # NumPy asks the system for large pages, which Numba does not.
    stress = np.empty_like(elastic)
    strain = np.empty_like(elastic)
    _follow_loops(elastic, _plays_of(curve[:, _needed_knots(curve, moduli.E)]), moduli.E, moduli.nu, stress, strain)
    return stress, strain


def _needed_knots(curve: Floats, modulus: float) -> Integers:
    """Few where the plastic strain is slight, and all where it is not.

    A chord of length h misses a curve f by h^2 f'' / 8, which gives the share of a chord that each step uses up.
    """
    elastic, _, plastic = curve
    steps = np.diff(elastic)
    miss_of_one_step = np.abs(np.diff(np.diff(plastic) / steps)) * steps[1:] / 8
    allowed = _STRAIN_WITHIN * elastic[1:-1] / modulus
    chords = np.cumsum(np.minimum(np.sqrt(miss_of_one_step / allowed), 1))
    begins_a_chord = np.diff(np.floor(chords), prepend=0) > 0
    return np.flatnonzero(np.r_[True, begins_a_chord, True])


def _plays_of(curve: Floats) -> Plays:
    count = curve.shape[1] - 1
    table = np.zeros((3, count + -count % WIDTH), np.float32)
    table[0] = _NEVER_REACHED
    table[0, :count] = curve[0, :-1]
    table[1:, :count] = np.diff(np.diff(curve[1:]) / np.diff(curve[0]), prepend=0)
    return Plays(*table.reshape(3, -1, WIDTH))


@kernel
def _follow_loops(elastic: Floats, plays: Plays, E: float, nu: float, stress: Floats, strain: Floats) -> None:
    """Fill in `stress` and `strain`. A first pass through the frames sets the memory."""
    threshold, relief, flow = plays
    points, frames, _ = elastic.shape
    position = np.empty((len(threshold), 6, WIDTH), np.float32)
    stretches = [range(first, min(first + _STRETCH, frames)) for first in range(0, frames, _STRETCH)]
    for p in range(points):
        balls = [_ball_round(elastic, p, stretch) for stretch in stretches]
        reached = _groups_reached(balls, threshold)
        position[:] = 0
        for k, stretch in enumerate(stretches):
            groups = _groups_astir(position, threshold, reached, balls[k])
            if groups:
                for t in stretch:
                    _drag(position, threshold, groups, frame_of(elastic, p, t))
        relieved = _weighted_sum(position, relief, reached)
        plastic = _along_deviator(_weighted_sum(position, flow, reached))
        for k, stretch in enumerate(stretches):
            groups = _groups_astir(position, threshold, reached, balls[k])
            for t in stretch:
                now = frame_of(elastic, p, t)
                if _drag(position, threshold, groups, now):
                    relieved = _weighted_sum(position, relief, reached)
                    plastic = _along_deviator(_weighted_sum(position, flow, reached))
                corrected = difference(now, relieved)
                set_frame(stress, p, t, corrected)
                set_frame(strain, p, t, _total_strain(corrected, plastic, E, nu))


@helper
def _ball_round(elastic: Floats, p: int, stretch: range) -> Ball:
    """A ball that holds point p's stress over a stretch of frames."""
    # Any centre gives a true bound, so a few frames are enough to place it.
    some = range(stretch.start, stretch.stop, _STRETCH // 8)
    xx = yy = zz = xy = xz = yz = 0.0
    for t in some:
        now = frame_of(elastic, p, t)
        xx, yy, zz, xy, xz, yz = xx + now[0], yy + now[1], zz + now[2], xy + now[3], xz + now[4], yz + now[5]
    share = 1 / len(some)
    centre = share * xx, share * yy, share * zz, share * xy, share * xz, share * yz
    farthest = 0.0
    for t in stretch:
        farthest = max(farthest, _squared_von_mises(difference(frame_of(elastic, p, t), centre)))
    return centre, math.sqrt(farthest)


@helper
def _groups_reached(balls: list[Ball], threshold: Floats) -> int:
    """How many groups have a play whose threshold a stress in the balls could pass. The others stay at zero."""
    peak = 0.0
    for centre, radius in balls:
        peak = max(peak, math.sqrt(_squared_von_mises(centre)) + radius)
    groups = 0
    while groups < len(threshold) and threshold[groups, 0] < peak:
        groups += 1
    return groups


@helper
def _groups_astir(position: Floats, threshold: Floats, reached: int, ball: Ball) -> int:
    """How many groups there are, up to the last with a play that a stress in the ball could move."""
    centre, radius = ball
    groups = 0
    for g in range(reached):
        farthest = sqrt(_squared_von_mises(_gap(centre, position, g))) + radius
        if lanes_above(farthest, load(threshold, (g, 0))):
            groups = g + 1
    return groups


@helper
def _drag(position: Floats, threshold: Floats, groups: int, stress: Tensor) -> bool:
    """Bring each play of so many groups within its threshold of the stress. Says whether any has moved."""
    has_moved = False
    for g in range(groups):
        gap = _gap(stress, position, g)
        squared = _squared_von_mises(gap)
        reach = load(threshold, (g, 0))
        if lanes_above(squared, reach * reach):
            has_moved = True
            share = 1 - reach / maximum(sqrt(squared), reach)
            for c in range(6):
                store(position, (g, c, 0), load(position, (g, c, 0)) + share * gap[c])
    return has_moved


@helper
def _gap(stress: Tensor, position: Floats, g: int) -> tuple[Lanes, ...]:
    """From each play of group g to the stress."""
    return (
        stress[0] - load(position, (g, 0, 0)),
        stress[1] - load(position, (g, 1, 0)),
        stress[2] - load(position, (g, 2, 0)),
        stress[3] - load(position, (g, 3, 0)),
        stress[4] - load(position, (g, 4, 0)),
        stress[5] - load(position, (g, 5, 0)),
    )


@helper
def _along_deviator(flowed: Tensor) -> Tensor:
    """The plastic strain, with engineering shears: 3/2 of the deviator."""
    xx, yy, zz, xy, xz, yz = flowed
    mean = (xx + yy + zz) / 3
    return 1.5 * (xx - mean), 1.5 * (yy - mean), 1.5 * (zz - mean), 3.0 * xy, 3.0 * xz, 3.0 * yz


@helper
def _total_strain(stress: Tensor, plastic: Tensor, E: float, nu: float) -> Tensor:
    """Hooke's strain plus the plastic strain, with engineering shears."""
    direct = (1 + nu) / E
    lateral = nu / E * (stress[0] + stress[1] + stress[2])
    return (
        direct * stress[0] - lateral + plastic[0],
        direct * stress[1] - lateral + plastic[1],
        direct * stress[2] - lateral + plastic[2],
        2 * direct * stress[3] + plastic[3],
        2 * direct * stress[4] + plastic[4],
        2 * direct * stress[5] + plastic[5],
    )


@helper
def _squared_von_mises(stress: tuple[Lanes, ...]) -> Lanes:
    xx, yy, zz, xy, xz, yz = stress
    direct = (xx - yy) * (xx - yy) + (yy - zz) * (yy - zz) + (zz - xx) * (zz - xx)
    return 0.5 * direct + 3 * (xy * xy + xz * xz + yz * yz)


@helper
def _weighted_sum(position: Floats, weights: Floats, groups: int) -> Tensor:
    """The six components of the sum of all plays, each times its weight."""
    xx = yy = zz = xy = xz = yz = spread(0.0)
    for g in range(groups):
        weight = load(weights, (g, 0))
        xx = xx + weight * load(position, (g, 0, 0))
        yy = yy + weight * load(position, (g, 1, 0))
        zz = zz + weight * load(position, (g, 2, 0))
        xy = xy + weight * load(position, (g, 3, 0))
        xz = xz + weight * load(position, (g, 4, 0))
        yz = yz + weight * load(position, (g, 5, 0))
    return lane_sum(xx), lane_sum(yy), lane_sum(zz), lane_sum(xy), lane_sum(xz), lane_sum(yz)
