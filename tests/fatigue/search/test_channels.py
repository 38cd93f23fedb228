"""The channel that rainflow counts, the quantities over its spans, and the steadiness of the search."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import lfilter
from scipy.spatial.distance import pdist

import critplane as cp
from critplane.fatigue.chunk import Chunk
from critplane.fatigue.counting.channels import Channel, channel_of_ranges
from critplane.fatigue.counting.cycles import CountedPlanes, covariances_of
from critplane.fatigue.criteria import CRITERIA
from critplane.fatigue.criterion import registering_in
from critplane.fatigue.preparation import prepare
from support import HALF_SHEAR, MATRIX, STEEL, hooke, rotated_histories, rotation, uniaxial

seeds = st.integers(0, 2**31)
# snser's measures of the whole path take seconds.
WITH_A_PLANE = [name for name, own in CRITERIA.items() if own.plane and own.is_built_in and name != "snser"]


def random_stress(components, seed, frames=1024):
    random = np.random.default_rng(seed)
    stress = np.zeros((frames, 6))
    stress[:, components] = lfilter([1], [1, -1.6, 0.85], random.normal(size=(frames, len(components))), axis=0)
    return 300 * stress / np.abs(stress).max()


def with_noise(stress, share=1e-3):
    return stress + share * stress.std(axis=-2).max() * np.random.default_rng(0).normal(size=stress.shape)


def lives(stress, name, **options):
    return cp.assess(cp.Histories(stress), STEEL, name, count="rainflow", **options).life


def chunk_of(stress, strain):
    return Chunk(stress[None], strain[None], np.arange(len(stress), dtype=float), STEEL.elastic)


@pytest.mark.parametrize("name", WITH_A_PLANE)
def test_noise_and_turned_axes_move_no_life(name):
    stress = np.array([random_stress(components, seed=1) for components in ([0], [0, 1, 3], range(6))])
    turned = rotated_histories(cp.Histories(stress, hooke(stress)), rotation(3)).stress
    loads = np.concatenate([stress, with_noise(stress), turned])
    clean, noisy, in_other_axes = lives(loads, name, plane="max-damage").reshape(3, -1)
    assert noisy == pytest.approx(clean, rel=0.01)
    assert in_other_axes == pytest.approx(clean, rel=0.002)


@pytest.mark.parametrize("name", ["mswt", "chen", "zhang"])
@pytest.mark.parametrize(("first", "second", "ratio"), [(0, 3, 0.5), (0, 3, 1 / 1.3), (3, 4, 1)])
def test_circles_of_two_sizes_add_up_as_their_single_loops(name, first, second, ratio):
    """On some planes these loads have no direction of largest variance."""
    angle = np.linspace(0, 2 * np.pi, 48, endpoint=False)
    circle = np.zeros((48, 6))
    circle[:, first] = 200 * np.sin(angle)
    circle[:, second] = 200 * ratio * np.cos(angle)
    block = np.concatenate([circle] * 4 + [0.5 * circle] * 4)
    large, small = lives([circle, 0.5 * circle], name, plane="max-damage")
    clean, noisy = lives([block, with_noise(block, 1e-4)], name, plane="max-damage")
    assert noisy == pytest.approx(clean, rel=0.01)
    assert 1 / clean == pytest.approx(4 / large + 4 / small, rel=0.15)


@pytest.mark.parametrize("name", ["mswt", "mswt-walker", "brown-miller"])
def test_a_random_push_pull_does_the_damage_of_its_cycles(name):
    signal = random_stress([0], seed=2, frames=200)[:, 0]
    cycles = cp.rainflow(signal)
    loops = [uniaxial([mean - size / 2, mean + size / 2]) for size, mean in zip(cycles.range, cycles.mean, strict=True)]
    each = cp.assess(cp.Histories(loops), STEEL, name, plane="max-damage").damage
    assert lives(with_noise(uniaxial(signal)), name)[0] == pytest.approx(1 / each.sum(), rel=0.02)


@pytest.mark.parametrize(("name", "plane"), [("mswt", None), ("mswt", "shear"), ("chen", None), ("zhang", None)])
def test_a_slow_swing_hides_no_fast_cycles(name, plane):
    turn = 2 * np.pi * np.arange(800) / 800
    torsion = np.outer(110 * np.sin(100 * turn), np.eye(6)[3])
    with_tension, alone = lives([torsion + uniaxial(260 * np.sin(turn)), torsion], name, plane=plane)
    assert with_tension < alone


@pytest.mark.parametrize(("name", "plane"), [("mswt", "shear"), ("liu-1", None), ("liu-2", None), ("li", None)])
def test_noise_moves_no_life_on_the_plane_of_a_rule(name, plane):
    stress = random_stress([0], seed=1)
    clean, noisy = lives([stress, with_noise(stress)], name, plane=plane)
    assert noisy == pytest.approx(clean, rel=0.01)


@pytest.mark.parametrize(
    ("formula", "declared", "expected"),
    [
        (lambda p: p.shear_strain_range * (1 + p.max_normal_stress / 500), {}, ("strain", "shear")),
        (lambda p: p.shear_stress_range + p.max_normal_stress, {"stress_based": True}, ("stress", "shear")),
        (lambda p: p.normal_strain_range * p.max_normal_stress, {}, ("strain", "normal")),
        (lambda p: p.normal_stress_range, {}, ("stress", "normal")),
        (lambda p: p.shear_strain_range + p.normal_strain_range, {}, ("strain", "variance")),
        (lambda p: p.shear_strain_range + p.normal_strain_range, {"plane": "normal"}, ("strain", "variance")),
        (lambda p: p.shear_strain_range * p.shear_stress_range, {}, ("strain", "variance")),
        (
            lambda p: p.shear_stress_range + p.max_normal_stress - p.min_normal_stress,
            {"stress_based": True},
            ("stress", "variance"),
        ),
    ],
)
def test_a_users_criterion_is_classed_by_what_it_reads(formula, declared, expected):
    own = {}
    with registering_in(own):
        cp.criterion("own", **declared)(formula)
    assert channel_of_ranges(prepare(own["own"], STEEL, "max-damage").method) == expected


@given(seeds, st.booleans(), st.booleans())
def test_quantities_over_spans_equal_those_of_a_plain_scan(seed, is_elastic, repeating):
    random = np.random.default_rng(seed)
    stress = random.normal(scale=100, size=(90, 6))
    strain = hooke(stress) + (not is_elastic) * random.normal(scale=3e-4, size=stress.shape)
    n, d, across = np.linalg.qr(random.normal(size=(3, 3)))[0]
    channel = Channel("strain", "variance")
    planes = CountedPlanes(chunk_of(stress, strain), np.zeros(1, int), n[None], d[None], channel, repeating)
    frames = np.arange(len(stress))
    spans = planes.spans
    for k, (start, end, beyond) in enumerate(zip(spans.start, spans.end, spans.beyond, strict=True)):
        places = np.r_[start : end + 1, end + max(float(beyond), 0)]
        s, e = (
            np.column_stack([np.interp(places, frames, x, period=len(frames)) for x in tensor.T])[:, MATRIX]
            for tensor in (stress, strain * HALF_SHEAR)
        )
        shear = s @ n @ np.c_[d, across]
        length = np.linalg.norm(shear, axis=1)
        assert planes.max_normal_stress[k] == pytest.approx(max(s @ n @ n), abs=1e-3)
        assert planes.normal_strain_range[k] == pytest.approx(np.ptp(e @ n @ n), abs=1e-8)
        assert planes.hydrostatic_stress_range[k] == pytest.approx(np.ptp(np.einsum("tii->t", s)) / 3, abs=1e-3)
        assert planes.max_shear_stress[k] == pytest.approx(length.max(), abs=1e-3)
        assert planes.max_stress_product[k] == pytest.approx(max(length * (s @ n @ n)), abs=0.5)
        assert planes.shear_stress_range[k] == pytest.approx(pdist(shear).max(), rel=0.005)
        assert planes.shear_strain_range[k] == pytest.approx(2 * pdist(e @ n @ np.c_[d, across]).max(), rel=0.005)


@given(seeds)
def test_the_covariance_is_that_of_even_steps_along_the_path(seed):
    corners = np.random.default_rng(seed).normal(scale=100, size=(7, 6))
    closed = np.r_[corners, corners[:1]]
    way = np.r_[0, np.linalg.norm(np.diff(closed, axis=0) / np.sqrt(HALF_SHEAR), axis=1).cumsum()]
    even = np.linspace(0, way[-1], 5000, endpoint=False)
    expected = np.cov([np.interp(even, way, x) for x in closed.T], bias=True)
    assert covariances_of(chunk_of(corners, hooke(corners)), "stress")[0] == pytest.approx(expected, abs=0.1)


@given(seeds, st.sampled_from([73, 74, 256, 2000]))
def test_rests_and_frames_between_others_leave_the_covariance(seed, between):
    random = np.random.default_rng(seed)
    corners = random.normal(500, 100, size=(7, 6))
    places = np.sort(np.r_[np.arange(7), random.uniform(0, 7, 7 * between), np.full(15 * between, 3)])
    frames = np.transpose([np.interp(places, np.arange(7), x, period=7) for x in corners.T])
    few, many = (covariances_of(chunk_of(path, hooke(path)), "stress") for path in (corners, frames))
    assert many == pytest.approx(few, abs=0.05)
