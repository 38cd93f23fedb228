"""The quick first stages of the plane search, and the survey, against exact and plain calculations."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import critplane as cp
from critplane.fatigue.kernels import peaks
from critplane.fatigue.kernels.packing import all_within, packed
from critplane.fatigue.kernels.picking import at_frames
from critplane.fatigue.kernels.planes.outlines import outlines
from critplane.fatigue.planes import search
from critplane.tensors import stress_deviator
from plain_scan import workload
from support import STEEL


def smooth():
    return cp.Histories(*workload(200, seed=1))


def polygons():
    corners = np.random.default_rng(2).normal(scale=90, size=(200, 4, 6))
    hats = np.array([np.interp(np.arange(64), np.arange(4) * 16, row, period=64) for row in np.eye(4)])
    return cp.Histories(hats.T @ corners)


def with_spikes():
    stress, _ = workload(200, seed=3)
    stress[np.arange(200), np.arange(200) % 64] += np.random.default_rng(3).normal(scale=100, size=(200, 6))
    stress[::2] = workload(100, seed=4)[0]
    return cp.Histories(stress)


@pytest.mark.parametrize("name", ["mswt-walker", "findley"])
@pytest.mark.parametrize("load", [smooth, polygons, with_spikes])
def test_the_outlines_lead_to_the_peak_that_all_frames_do(load, name, monkeypatch):
    quick = cp.assess(load(), STEEL, name, count="cycle").parameter
    monkeypatch.setattr(search, "_FEWEST_TO_OUTLINE", np.inf)
    ratio = quick / cp.assess(load(), STEEL, name, count="cycle").parameter
    assert np.mean(ratio > 0.995) >= 0.995


def test_a_smooth_pressure_hides_no_jagged_shear():
    tensor = np.zeros((2, 64, 6), np.float32)
    tensor[..., :3] = 1000 * np.sin(np.linspace(0, 2 * np.pi, 64))[:, None]
    tensor[..., 3] = np.cos(np.linspace(0, 2 * np.pi, 64))
    tensor[1, 1, 3] = 2
    assert outlines(tensor, 17, 0.04)[1].tolist() == [True, False]


@given(st.integers(1, 40), st.integers(0, 10**6))
def test_the_survey_is_that_of_plain_numpy(frames, seed):
    stress = np.random.default_rng(seed).normal(scale=100, size=(1, frames, 6))
    path = stress_deviator(stress[0])
    sizes = np.linalg.norm(path, axis=1)
    swings = np.linalg.norm(path - path[sizes.argmax()], axis=1)
    expected = {
        peaks.PEAK: sizes.max(),
        peaks.AT_PEAK: sizes.argmax(),
        peaks.SWING: swings.max(),
        peaks.FAR_FROM_PEAK: swings.argmax(),
        peaks.TRAVEL: np.linalg.norm(path - np.roll(path, 1, axis=0), axis=1).sum(),
        peaks.HIGHEST_TENSION: (stress[0, :, :3].mean(axis=1) + 2 / 3 * sizes).max(),
    }
    assert dict(enumerate(peaks.survey(stress)[0])) == pytest.approx(expected, rel=1e-5, abs=1e-3)


def test_the_frames_of_a_store_are_packed_and_checked():
    stored = np.random.default_rng(0).random((5, 300, 6), np.float32).swapaxes(0, 1)
    history = packed(stored)
    assert np.array_equal(history, stored)
    assert all_within(history, 1.0)
    history[-1, -1, -1] = np.nan
    assert not all_within(history, 1.0)


def test_frames_are_picked_from_a_store_as_numpy_picks_them():
    rng = np.random.default_rng(0)
    stored = rng.normal(size=(9, 300, 6)).astype(np.float32).swapaxes(0, 1)
    points = rng.permutation(300)[:200]
    frames = rng.integers(9, size=200)
    assert np.array_equal(at_frames(stored, points, frames), stored[points, frames])
