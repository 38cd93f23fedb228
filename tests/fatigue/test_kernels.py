"""The compiled loops against plain NumPy and Shapely, and proof that the hot ones are vectorised."""

import re

import numba
import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import pdist

from critplane.fatigue.kernels import peaks, principal
from critplane.fatigue.kernels.counting import resolving
from critplane.fatigue.kernels.frame_pairs import pairs
from critplane.fatigue.kernels.paths.enclosing import ellipse_ratios
from critplane.fatigue.kernels.paths.outlines import convex_hulls
from critplane.fatigue.kernels.planes import chords, ranges, shear_hulls
from support import MATRIX

KINDS = ("cloud", "ellipse", "line", "dwells", "far from zero", "spikes")
paths = st.builds(
    lambda *given: random_path(*given),
    st.integers(0, 9999),
    st.sampled_from([2, 3, 9, 64, 250]),
    st.sampled_from(KINDS),
)


def random_path(seed, frames, kind):
    random, turn = np.random.default_rng(seed), np.linspace(0, 2 * np.pi, frames, endpoint=False)
    cloud, (first, second) = random.normal(size=(frames, 6)), random.normal(size=(2, 6))
    return {
        "cloud": cloud,
        "ellipse": np.outer(np.cos(turn), first) + np.outer(np.sin(turn), second),
        "line": np.outer(np.cos(turn), first),
        "dwells": cloud[np.arange(frames) * 4 // frames % frames],
        "far from zero": cloud + 30 * first,
        "spikes": cloud * np.where(np.isin(np.arange(frames), [1, 7]), 30, 1)[:, None],
    }[kind]


def on_eight_planes(path):
    """The arguments of a kernel on planes, and the shear vector's path (planes, frames, 2) on each."""
    axes = np.linalg.qr(np.random.default_rng(0).normal(size=(8, 3, 3)))[0]
    normals = np.ascontiguousarray(axes[None, :, :, 0].transpose(0, 2, 1), np.float32)
    shear = np.einsum("pik,tij,pj->ptk", axes[..., 1:], path[:, MATRIX], axes[..., 0])
    return (path[None].astype(np.float32), np.zeros(1, np.int64), normals), shear


@given(paths)
def test_the_chord_is_the_longest_of_all_pairs(path):
    arguments, shear = on_eight_planes(path)
    longest = np.linalg.norm(shear[:, None] - shear[:, :, None], axis=-1).max(axis=(1, 2))
    assert chords.shear_chords(*arguments)[0] == pytest.approx(longest, rel=1e-4)


@given(paths)
def test_the_peaks_beside_the_chords_and_the_hydrostatic_extremes_are_those_of_plain_numpy(path):
    arguments, shear = on_eight_planes(path)
    lengths, peaks = chords.chords_and_peaks(*arguments)
    assert lengths == pytest.approx(chords.shear_chords(*arguments), rel=1e-5)
    assert peaks[0] == pytest.approx(np.linalg.norm(shear, axis=-1).max(axis=1), rel=1e-4)
    hydrostatic = path[:, :3].mean(axis=1)
    extremes = ranges.hydrostatic_extremes(arguments[0])[:, 0, 0]
    assert extremes == pytest.approx([hydrostatic.min(), hydrostatic.max()], abs=1e-4)


@given(paths)
def test_the_circle_is_the_smallest(path):
    arguments, shear = on_eight_planes(path)
    radii = shapely.minimum_bounding_radius(shapely.multipoints(shear))
    assert shear_hulls.shear_circles(*arguments)[0] == pytest.approx(2 * radii, rel=1e-4)


@given(paths)
def test_no_shortlist_loses_the_farthest_pair(path):
    first, last = pairs.longest_chords(path[None])[0]
    longest = np.linalg.norm(path[:, None] - path, axis=-1).max()
    assert np.linalg.norm(path[last] - path[first]) == pytest.approx(longest, rel=1e-5)


def long_loop(kind):
    """So many frames, all near the rim, that not all pairs of them are compared."""
    random = np.random.default_rng(0)
    turn = np.linspace(0, 2 * np.pi, 5000)
    if kind == "sphere":
        cloud = random.normal(size=(len(turn), 6)) * [0, 0, 0, 1, 1, 1]
        return cloud / np.linalg.norm(cloud, axis=1, keepdims=True)
    radius = {"circle": 1, "noisy": 1 + 0.003 * random.normal(size=len(turn)), "lobes": 1 + 0.1 * np.cos(3 * turn)}
    path = np.zeros((len(turn), 6))
    path[:, 4] = radius[kind] * np.cos(turn)
    path[:, 5] = radius[kind] * np.sin(turn)
    return path


@pytest.mark.parametrize("kind", ["circle", "noisy", "lobes", "sphere"])
def test_the_chords_of_a_long_loop_are_the_longest_of_all_pairs(kind):
    path = long_loop(kind)
    first, last = pairs.longest_chords(path[None])[0]
    assert np.linalg.norm(path[last] - path[first]) == pytest.approx(pdist(path).max(), rel=3e-5)
    arguments, shear = on_eight_planes(path)
    assert chords.shear_chords(*arguments)[0] == pytest.approx([pdist(own).max() for own in shear], rel=3e-5)


def test_the_ellipse_round_a_long_rectangle_has_its_proportions():
    inside = np.random.default_rng(0).uniform(-1, 1, size=(5000, 2))
    path = np.insert(inside, 1001, [(1, 1), (1, -1), (-1, -1), (-1, 1)], axis=0) * [1, 0.4]
    assert ellipse_ratios(path[None])[0] == pytest.approx(0.4, rel=1e-3)


@given(paths, st.sampled_from([(1, 1, 1, 1, 1, 1), (1, 0, 0, 0, 0, 0), (0, 0, 0, 1, 0, 0), (0, 0, 0, 0, 0, 0)]))
def test_principal_values_and_axes_are_those_of_lapack(path, components):
    tensors = path * components + [2, 2, 2, 0, 0, 0]
    expected = np.linalg.eigvalsh(tensors[:, MATRIX])[:, ::-1]
    values, axes = principal.principal(tensors)
    assert values == pytest.approx(expected, abs=1e-12)
    assert np.einsum("tki,tk,tkj->tij", axes, values, axes) == pytest.approx(tensors[:, MATRIX], abs=1e-12)
    assert pytest.approx(expected, abs=1e-7 * np.abs(expected).max()) == principal.eigenvalues(tensors).T


@given(st.integers(0, 9999), st.integers(6, 80))
def test_hulls_are_those_of_shapely(seed, frames):
    random = np.random.default_rng(seed)
    path = np.tile(random.normal(size=(frames, 2)).round(1), (2, 1)) + 1e-16 * random.normal(size=(2 * frames, 2))
    assert convex_hulls(path[None])[0][0] == pytest.approx(shapely.convex_hull(shapely.multipoints(path)).area)


def test_the_least_moment_of_a_rectangle():
    path = np.array([[(0, 0), (4, 0), (4, 0.5), (4, 1), (1, 0.5), (0, 1), (0, 0.2)]], float)
    assert convex_hulls(path)[1][0] == pytest.approx(4 * 1**3 / 12)


ON_PLANES = on_eight_planes(np.ones((4, 6)))[0]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kernel", "arguments"),
    [
        (chords.chords_and_peaks, ON_PLANES),
        (ranges.normal_extremes, ON_PLANES),
        (ranges.shear_peaks, ON_PLANES),
        (pairs.longest_chords, (np.ones((1, 4, 6)),)),
        (principal._values, (np.ones(6),)),
        (resolving.resolved, (np.ones((1, 6, 4), np.float32), ON_PLANES[1], np.ones((1, 3)), np.ones((1, 3)))),
    ],
    ids=lambda value: getattr(value, "__name__", ""),
)
def test_the_hot_loops_multiply_whole_vectors(kernel, arguments):
    # Code from the cache cannot be inspected.
    fresh = numba.jit(**kernel.targetoptions)(kernel.py_func)
    fresh(*arguments)
    code = fresh.inspect_llvm(fresh.signatures[0])
    assert len(re.findall(r"fmul[a-z ]* <\d+ x (?:float|double)>", code)) >= 6


@given(st.integers(0, 9999), st.sampled_from([-900.0, 0.0, 900.0]))
def test_no_principal_or_von_mises_stress_passes_the_ceiling(seed, hydrostatic):
    stress = np.random.default_rng(seed).normal(scale=100, size=(5, 9, 6))
    stress[..., :3] += hydrostatic
    values = np.linalg.eigvalsh(stress[..., MATRIX])
    von_mises = np.sqrt(((values - np.roll(values, 1, axis=-1)) ** 2).sum(axis=-1) / 2)
    highest = np.maximum(values[..., -1], von_mises).max(axis=1)
    assert (highest <= peaks.stress_ceiling(stress) * (1 + 1e-12)).all()
