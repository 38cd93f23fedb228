"""Itoh and Sakane's range of the largest principal value, and their factor fNP."""

from typing import NamedTuple

import numpy as np

from critplane.fatigue.chunk import Chunk
from critplane.fatigue.kernels.polar import TIE, polar_figures
from critplane.fatigue.kernels.principal import principal
from critplane.histories.tensors import HALF_SHEAR, Floats

_MOST_PEAKS = 4


class PolarFigure(NamedTuple):
    """For each of the tied peaks t0: I cos xi (peaks, points, samples), and fNP (peaks, points) by Eq. 8 and 9.

    I is the largest absolute principal value. xi / 2 is the angle by which the principal direction that
    peaks at t0 has turned. `sign` is that of the principal value at t0.
    """

    projection: Floats
    in_time: Floats
    along_path: Floats
    sign: Floats


def polar_figure(cycle: Chunk, of: str = "strain") -> PolarFigure:
    tensor, points = cycle.strain * HALF_SHEAR if of == "strain" else cycle.stress, np.arange(len(cycle))
    values, directions = principal(tensor)
    outer = values[..., ::2] * [1, -1]
    largest = np.maximum(outer.max(axis=(1, 2)), 1e-100)
    is_peak = (outer > np.roll(outer, 1, axis=1)) & (outer >= np.roll(outer, -1, axis=1))
    left = np.where(is_peak, outer, -np.inf).reshape(len(cycle), -1)
    first, figures = outer.reshape(len(cycle), -1).argmax(axis=1), list[tuple[Floats, ...]]()
    for _ in range(_MOST_PEAKS):
        ties = left.max(axis=1) >= (1 - TIE) * largest
        if figures and not ties.any():
            break
        peak = np.where(ties, left.argmax(axis=1), first)
        left[points, peak], number = -np.inf, 2 * (peak % 2)
        start = directions[points, peak // 2, number]
        projection, factors = polar_figures(tensor, points, number, start, largest, cycle.spans)
        figures.append((projection, factors[:, 0], factors[:, 1], 1.0 - number))
    return PolarFigure(*map(np.array, zip(*figures, strict=True)))
