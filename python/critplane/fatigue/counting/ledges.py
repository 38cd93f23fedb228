"""Where damage over the planes has narrow ledges, and which way they run.

Where two peaks of the counted signal change rank, the cycles pair up anew. If the vector on the plane moves along a
line, that changes little. If its path is broad, the new spans have other ranges, and the damage jumps. The jumps lie
along the planes on which the signal keeps its shape, so a ledge between two of them is long, however narrow it is.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from critplane.fatigue.counting.candidates import Candidates, turned
from critplane.fatigue.kernels.counting.resolving import of_largest_variance
from critplane.tensors import AS_MATRIX, Floats

# Below this breadth of the path, ledges stand out by 2 % or less.
_BROAD = 0.1
# A line reaches so far to each side, in radians.
_REACH = 0.105
# No tilt, and a small one about each axis of the plane, in radians.
_PROBES = 0.01 * np.array([[0, 0, 0], [1, 0, 0], [0, 1, 0]])
# The matrix (3, 3) for which each of a tensor's six components stands.
_TO_MATRIX = np.eye(6)[:, AS_MATRIX]


class Scan(NamedTuple):
    """A line is scanned on so many `planes`. Then, round by round, so many gaps between those are `halved`."""

    planes: int
    halved: tuple[int, ...]


QUICK_SCAN = Scan(planes=31, halved=(4, 3, 2))
CLOSE_SCAN = Scan(planes=61, halved=(8, 6, 4, 3))


def across_ledges(
    on: Candidates, covariance: Floats, score: Callable[[Candidates], Floats], scan: Scan
) -> tuple[Candidates, Floats]:
    """Planes on a line across the ledges, through each candidate on which the path is broad; and their scores.

    `covariance` (points, 6, 6) is that of the counted tensor. What looks like one jump between two planes may be two,
    with a ledge between them, so the gaps with the highest jumps are halved.
    """
    on = on.take(np.flatnonzero(_breadth(on, covariance) > _BROAD))
    lines = len(on.point)
    if not lines:
        return on, np.zeros(0)
    tilt = _steepest_tilt(on, covariance)

    def at(offsets: Floats) -> Candidates:
        return turned(on, offsets[..., None] * tilt[:, None])

    offsets = np.tile(np.linspace(-_REACH, _REACH, scan.planes), (lines, 1))
    scores = score(at(offsets)).reshape(lines, -1)
    for count in scan.halved:
        hope = np.maximum(scores[:, :-1], scores[:, 1:]) + 2 * np.abs(np.diff(scores))
        gaps = np.argsort(-hope, kind="stable")[:, :count]
        middles = np.take_along_axis(offsets[:, :-1] + np.diff(offsets) / 2, gaps, axis=1)
        offsets = np.c_[offsets, middles]
        scores = np.c_[scores, score(at(middles)).reshape(lines, -1)]
        order = np.argsort(offsets)
        offsets = np.take_along_axis(offsets, order, axis=1)
        scores = np.take_along_axis(scores, order, axis=1)
    return at(offsets), scores.ravel()


def _breadth(on: Candidates, covariance: Floats) -> Floats:
    """The second variance of the vector on each plane, over the first: 0 for a line, and 1 for a circle."""
    to_vector = np.einsum("cij,pj->pic", _TO_MATRIX, on.normal)
    variances = np.linalg.eigvalsh(to_vector @ covariance[on.point] @ to_vector.mT)
    return np.asarray(variances[:, 1] / np.maximum(variances[:, 2], 1e-100))


def _steepest_tilt(on: Candidates, covariance: Floats) -> Floats:
    """The turn of one radian (candidates, 3) under which the counted signal changes its shape most."""
    probes = turned(on, np.tile(_PROBES, (len(on.point), 1, 1)))
    along = of_largest_variance(covariance, *probes)[0]
    weights = np.einsum("cij,pi,pj->pc", _TO_MATRIX, along, probes.normal).reshape(-1, len(_PROBES), 6)
    of_signals = weights @ covariance[on.point] @ weights.mT
    # The covariance of the two tilted signals, without the part that the untilted one explains, and but for a factor.
    unexplained = of_signals[:, 1:, 1:] * of_signals[:, :1, :1] - of_signals[:, 1:, :1] * of_signals[:, :1, 1:]
    tilt = np.linalg.eigh(unexplained)[1][..., -1]
    return np.column_stack([tilt, np.zeros(len(tilt))])
