"""Measures of a whole cycle that need no plane. Each takes a chunk, and gives one value for each point."""

import numpy as np

from critplane.fatigue.chunk import TO_HYDROSTATIC, Chunk
from critplane.fatigue.kernels.frame_pairs.pairs import longest_chords
from critplane.fatigue.kernels.paths.enclosing import smallest_balls
from critplane.fatigue.kernels.paths.outlines import loop_areas
from critplane.tensors import Floats, Integers, stress_deviator


def stress_ball(cycle: Chunk) -> tuple[Floats, Floats]:
    """The centre and the von Mises radius of the smallest ball round the deviatoric stress path."""
    return smallest_balls(cycle.stress_path)


def strain_radius(cycle: Chunk) -> Floats:
    return smallest_balls(cycle.strain_path)[1]


def chord_ends(path: Floats) -> Integers:
    """For paths (points, frames, up to 6)."""
    return longest_chords(path @ np.eye(path.shape[-1], 6))


def across(values: Floats, ends: Integers) -> Floats:
    """The change from one end of each chord to the other."""
    points = np.arange(len(values))
    return np.asarray(values[points, ends[:, 1]] - values[points, ends[:, 0]])


def strain_chord_ends(cycle: Chunk) -> Integers:
    return chord_ends(cycle.strain_path)


def hydrostatic_stress(cycle: Chunk) -> Floats:
    """(points, frames)"""
    return np.asarray(cycle.stress @ TO_HYDROSTATIC)


def energy_stress(cycle: Chunk) -> tuple[Floats, Floats]:
    """The peak and the range of sqrt(2 E W), which in push-pull is the stress. W is the elastic energy density.

    2 E W = 2/3 (1 + nu) mises^2 + 3 (1 - 2 nu) hydrostatic^2
    """
    nu = cycle.moduli[1][..., None] if cycle.moduli else cycle.elastic.nu
    weights = np.sqrt(np.where(np.arange(6) < 5, 2 / 3 * (1 + nu), 3 - 6 * nu))
    to_path = np.c_[stress_deviator(np.eye(6)), TO_HYDROSTATIC]
    path = weights * (cycle.stress @ to_path) if cycle.moduli else cycle.stress @ (weights * to_path)
    peak = np.sqrt(np.einsum("ptc,ptc->pt", path, path).max(axis=1))
    return peak, np.linalg.norm(across(path, longest_chords(path)), axis=-1)


def plastic_work(cycle: Chunk) -> Floats:
    """The area of the closed hysteresis loop. A reversal and its chord enclose half of a Masing loop."""
    stress, plastic = cycle.stress, cycle.plastic_strain
    area, ends = loop_areas(stress, plastic), cycle.shared(strain_chord_ends)
    box = np.vecdot(across(stress, ends), across(plastic, ends))
    elastic = np.vecdot(across(stress, ends), across(cycle.elastic_strain, ends))
    if cycle.whole is None and ((box > 0.2 * elastic) & (area < 0.05 * box)).any():
        cycle.doubts.add("The frames show plastic strain but no loop, so the plastic work is too small. Give more.")
    return np.asarray(np.maximum(area, 0) * (1 if cycle.whole is None else 2))
