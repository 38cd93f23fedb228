"""The funnel against the full search, on small seeded samples; and its independence of how the work is divided."""

import tomllib
from dataclasses import replace

import numpy as np
import pytest
from distributed import LocalCluster

import critplane as cp
import service_job
from critplane.analysis.assessor import settle_counting
from critplane.fatigue.criterion import criterion, registering_in
from critplane.fatigue.funnel.key_frames import ranked_frames
from critplane.fatigue.options import Options
from critplane.runtime.workers import Workers
from elastic_parts import random_loads
from support import STEEL
from validation.specimens import smooth_part

PLANE_STRESS = np.array([1, 1, 0, 1, 0, 0])
# Errors in life: the median, that of 95 % of the points, and the worst.
IN_PLANE_STRESS = (0.002, 0.01, 0.05)
IN_3D = (0.005, 0.05, 0.25)


def superposed(points=16, frames=1500, channels=3, components=1, seed=0):
    cases = np.random.default_rng(seed).normal(size=(points, channels, 6)) * components
    return cp.superpose(200 / np.sqrt(channels) * cases, random_loads(frames, channels, seed))


def assessor_of(loads, **options):
    return settle_counting(smooth_part(loads, STEEL), Options(count="rainflow", **options), Workers())


def assert_within(limits, assessor, name):
    quick = assessor.through_funnel().assess([name])[name]
    full = assessor.assess([name])[name]
    assert quick.screened.all()
    assert full.screened is None
    errors = np.quantile(np.abs(quick.life / full.life - 1), [0.5, 0.95, 1], method="lower")
    assert (errors <= limits).all(), errors


@pytest.mark.parametrize("name", ["mswt-walker", "mswt", "swt", "fatemi-socie"])
def test_errors_in_plane_stress(name):
    assessor = assessor_of(superposed(components=PLANE_STRESS))
    assert_within(IN_PLANE_STRESS, assessor.of_part(replace(assessor.part, notch="neuber")), name)


def of_service_job(seed, points, scale=1, **material):
    for_loads, for_cases = np.random.default_rng(seed).spawn(2)
    loads = service_job.channels(for_loads, 4096)
    cases = scale * service_job.unit_cases(for_cases, 200, loads)[points]
    steel = cp.Material.model_validate(tomllib.loads(service_job.MATERIAL) | material)
    part = replace(smooth_part(cp.superpose(cases, loads), steel), notch="neuber")
    return settle_counting(part, Options(count="rainflow"), Workers())


@pytest.mark.parametrize(
    ("seed", "point"),
    [(1, 188), (14, 61), (1, 160), (8, 127), (11, 77)],
    ids=["narrow", "high", "between two jumps", "hidden on 512 frames", "far along a ridge"],
)
def test_the_funnel_finds_a_ledge(seed, point):
    assert_within(0.02, of_service_job(seed, [point]), "mswt")


@pytest.mark.parametrize(("seed", "point", "scale"), [(1, 36, 4.7631), (1, 124, 3.7710)])
def test_the_funnel_finds_where_one_more_cycle_passes_the_endurance_limit(seed, point, scale):
    assert_within(0.02, of_service_job(seed, [point], scale, endurance_limit=1e6), "mswt")


@pytest.mark.parametrize("channels", [3, 12])
def test_errors_in_3d(channels):
    assert_within(IN_3D, assessor_of(superposed(channels=channels)), "mswt-walker")


@pytest.mark.parametrize("options", [{"gate": 0.3}, {"repeating": False}, {"below_limit": "original"}], ids=str)
def test_errors_under_the_options_of_counting(options):
    assert_within(IN_3D, assessor_of(superposed(8, 600), **options), "mswt")


def test_a_criterion_that_keeps_its_plane_rule():
    assert_within(IN_3D, assessor_of(superposed(8, 600)), "liu-1")


def test_a_duty_cycle_of_histories_with_and_without_channels():
    written_out = cp.Histories(superposed(8, 500, seed=1).chunk(slice(None))[0])
    duty = cp.DutyCycle([(superposed(8, 600), 3), (written_out, 5), (superposed(8, 20, seed=2), 1)])
    assert_within(IN_3D, assessor_of(duty), "mswt")


def test_a_users_own_criterion():
    own = {}
    with registering_in(own):
        criterion("own")(lambda plane: plane.shear_stress_range + 0.3 * plane.max_normal_stress)
    assert_within(IN_3D, assessor_of(superposed(8, 600), defined=(own["own"],)), "own")


def test_the_frames_of_the_largest_cycles_rank_next_to_the_ends_and_before_their_neighbours():
    signal = np.array([0, 1, 0.5, 9, 4, 6, -8, -2, -3, 0.0])
    ranked = ranked_frames(signal[None, None], np.ones((1, 1)))[0].tolist()
    assert ranked[:2] == [0, 9]
    assert set(ranked[2:4]) == {3, 6}
    assert set(ranked[4:8]) == {2, 4, 5, 7}


@pytest.mark.parametrize("has_channels", [True, False])
@pytest.mark.parametrize("name", ["mswt-walker", "fatemi-socie"])
def test_no_life_depends_on_chunks_or_threads(name, has_channels, monkeypatch):
    loads = superposed(7, 1200)
    assessor = assessor_of(loads if has_channels else cp.Histories(loads.chunk(slice(None))[0]))
    assessor = assessor.of_part(replace(assessor.part, notch="neuber")).through_funnel()
    together = replace(assessor, workers=Workers(1)).assess([name])[name]
    monkeypatch.setattr("critplane.fatigue.plan._FUNNEL_CHUNK_SIZE", 2 * 1200)
    apart = replace(assessor, workers=Workers(2)).assess([name])[name]
    assert np.array_equal(together.life, apart.life)
    assert np.array_equal(together.normal, apart.normal)


@pytest.mark.slow
def test_dask_gives_the_same_lives():
    assessor = assessor_of(superposed(70, 300))
    assessor = assessor.of_part(replace(assessor.part, notch="neuber")).through_funnel()
    with LocalCluster(n_workers=1, host="127.0.0.1", dashboard_address=None) as cluster:
        remote = replace(assessor, workers=Workers(scheduler=cluster.scheduler_address)).assess(["mswt"])
    assert np.array_equal(remote["mswt"].life, assessor.assess(["mswt"])["mswt"].life)


def slow_and_fast(frames=1500):
    """A large slow swing along 1, and a small vibration in another component, which does the more damage."""
    cases = np.zeros((6, 2, 6))
    cases[:, 0, 0] = [290, 210, 160, 290, 200, 250]
    cases[np.arange(6), 1, [5, 5, 1, 3, 4, 2]] = [105, 110, 107, 105, 70, 130]
    steps = np.arange(frames)
    return cases, np.c_[np.sin(2 * np.pi * steps / frames), np.sin(2 * np.pi * steps / 7.3)]


@pytest.mark.parametrize("name", ["mswt-walker", "swt", "fatemi-socie", "liu-1"])
@pytest.mark.parametrize("form", ["channels", "written out", "two events"])
def test_many_small_cycles_are_found_beside_a_large_slow_one(form, name):
    cases, channels = slow_and_fast()
    loads = cp.superpose(cases, channels)
    if form == "written out":
        loads = cp.Histories(loads.chunk(slice(None))[0])
    if form == "two events":
        loads = cp.DutyCycle([(cp.superpose(cases, channels * acting), 1) for acting in np.eye(2)])
    assert_within(IN_3D, assessor_of(loads), name)


def test_unloaded_points_last_for_ever_under_such_channels():
    cases, channels = slow_and_fast()
    assert np.isinf(assessor_of(cp.superpose(0 * cases, channels)).through_funnel().assess(["mswt"])["mswt"].life).all()
