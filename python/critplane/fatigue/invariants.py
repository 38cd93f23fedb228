"""Measures of a whole cycle that need no plane. Each takes a chunk, and gives one value for each point."""

import numpy as np

from critplane.fatigue.chunk import Chunk
from critplane.fatigue.kernels.enclosing import smallest_balls
from critplane.fatigue.kernels.pairs import longest_chords
from critplane.histories.tensors import Floats, Integers, strain_deviator, stress_deviator


def stress_ball(cycle: Chunk) -> tuple[Floats, Floats]:
    """The centre and the von Mises radius of the smallest ball round the deviatoric stress path."""
    return smallest_balls(stress_deviator(cycle.stress))


def strain_radius(cycle: Chunk) -> Floats:
    return smallest_balls(strain_deviator(cycle.strain))[1]


def chord_ends(path: Floats) -> Integers:
    """For paths (points, frames, up to 6)."""
    return longest_chords(np.pad(path, ((0, 0), (0, 0), (0, 6 - path.shape[-1]))))


def across(values: Floats, ends: Integers) -> Floats:
    """The change from one end of each chord to the other."""
    points = np.arange(len(values))
    return np.asarray(values[points, ends[:, 1]] - values[points, ends[:, 0]])


def strain_chord_ends(cycle: Chunk) -> Integers:
    return chord_ends(strain_deviator(cycle.strain))


def hydrostatic_stress(cycle: Chunk) -> Floats:
    """(points, frames)"""
    return np.asarray(cycle.stress @ np.array([1, 1, 1, 0, 0, 0]) / 3)


def energy_stress(cycle: Chunk) -> tuple[Floats, Floats]:
    """The peak and the range of sqrt(2 E W), which in push-pull is the stress. W is the elastic energy density.

    2 E W = 2/3 (1 + nu) mises^2 + 3 (1 - 2 nu) hydrostatic^2
    """
    nu = cycle.elastic.nu
    deviatoric = np.sqrt(2 / 3 * (1 + nu)) * stress_deviator(cycle.stress)
    path = np.concatenate([deviatoric, np.sqrt(3 - 6 * nu) * cycle.shared(hydrostatic_stress)[..., None]], axis=-1)
    peak = np.sqrt(np.einsum("ptc,ptc->pt", path, path).max(axis=1))
    return peak, np.linalg.norm(across(path, chord_ends(path)), axis=-1)


def plastic_work(cycle: Chunk) -> Floats:
    """The area of the closed hysteresis loop. A reversal and its chord enclose half of a Masing loop."""
    stress, plastic = cycle.stress, cycle.plastic_strain
    area = np.einsum("ptc,ptc->p", stress, np.roll(plastic, -1, axis=1) - np.roll(plastic, 1, axis=1)) / 2
    ends = cycle.shared(strain_chord_ends)
    box, elastic = (
        np.einsum("pc,pc->p", across(stress, ends), across(x, ends)) for x in (plastic, cycle.elastic_strain)
    )
    if cycle.whole is None and ((box > 0.2 * elastic) & (area < 0.05 * box)).any():
        cycle.cautions.add("The frames show plastic strain but no loop, so the plastic work is too small. Give more.")
    return np.asarray(np.maximum(area, 0) * (1 if cycle.whole is None else 2))
