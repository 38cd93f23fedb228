"""The real entry point, through f90wrap."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import critplane as cp
from bench_umat import build_walker, walk
from critplane.material.props import props, state_variables
from critplane.plasticity.entry_point import call_umat
from support import HOT, STEEL, STRONG, changed, hooke, rotated, rotation, von_mises

STIFF = changed(STRONG, plasticity={"zeta": [2e5, 5e4, 1e4, 50.0], "r0": [200.0, 150.0, 100.0, 90.0], "mu": 0.0})
SOFTENING = changed(STRONG, plasticity={"r_sat": [-50.0, -44.0, -55.0, -80.0], "b1": 2000.0, "b2": 200.0, "mu": 1.0})
MATERIALS = {"steel": STEEL, "strong": STRONG, "stiff": STIFF, "softening": SOFTENING}
VOCE = changed(STRONG, plasticity={"Q": 120.0, "b": 300.0})
WITH_ADDITIONS = {
    "voce": VOCE,
    "voce-softening": changed(VOCE, plasticity={"Q": -0.9 * VOCE.plasticity.Y0}),
    "hot": HOT,
}
seeds, materials = st.integers(0, 2**31), st.sampled_from(list(MATERIALS.values()))


def steps_of(seed, count, ntens=6, largest=-2):
    random = np.random.default_rng(seed)
    return random.uniform(-1, 1, (count, ntens)) * 10 ** random.uniform(-4, largest, (count, 1))


def heat_of(increment):
    """The temperature at the end of an increment: it sweeps past both ends of HOT's tables."""
    return {"temp": 300 + 350 * np.sin(increment)}


def follow(material, steps):
    stress, statev, increments = np.zeros(len(steps[0])), np.zeros(len(state_variables(material))), []
    for step in steps:
        increments.append(call_umat(props(material), stress, statev, step, **heat_of(len(increments))))
        stress, statev = increments[-1][:2]
        assert increments[-1].pnewdt > 1
    return increments


@pytest.mark.parametrize("shear", [[1, 0, 0], [0, 1, 0], [0, 0, 1], [1, 2, 3]])
def test_shear_components_keep_their_places(shear):
    step = 1e-4 * np.array([0, 0, 0, *shear])
    (done,) = follow(changed(STEEL, elastic={"E": 200000.0}), [step])
    assert done.stress == pytest.approx(76923.1 * step, rel=1e-6)
    assert np.diag(done.ddsdde)[3:] == pytest.approx([76923.1] * 3, rel=1e-6)


@pytest.mark.parametrize("ntens", [6, 4, 3])
@pytest.mark.parametrize("name", ["steel", "strong", *WITH_ADDITIONS])
def test_tangent_matches_central_differences(name, ntens):
    material = (MATERIALS | WITH_ADDITIONS)[name]
    constants, steps, errors = props(material), steps_of(ntens, 301, ntens), []
    increments = follow(material, steps)
    for number, (before, done, step) in enumerate(zip(increments, increments[1:], steps[1:], strict=False), start=1):
        heat = heat_of(number)
        nudged = [
            [call_umat(constants, *before[:2], step + sign * nudge, **heat).stress for nudge in 1e-8 * np.eye(ntens)]
            for sign in (1, -1)
        ]
        errors.append(np.abs(np.subtract(*nudged).T / 2e-8 - done.ddsdde).max() / np.abs(done.ddsdde).max())
    assert np.mean(np.diff([done.statev[0] for done in increments]) > 0) > 0.5
    assert np.mean(np.array(errors) < 1e-6) >= 0.99


def test_newton_converges_quadratically():
    before = follow(STRONG, [[4e-3, -2e-3, -2e-3, 0, 0, 0]])[-1]
    goal, step, residuals = before.stress + np.array([20, 0, 0, 70, 0, 30]), np.zeros(6), []
    for _ in range(12):
        done = call_umat(props(STRONG), *before[:2], step)
        residuals.append(np.linalg.norm(goal - done.stress) / 100)
        step += np.linalg.solve(done.ddsdde, goal - done.stress)
    a, b, c = [residual for residual in residuals if residual > 1e-10][-3:]
    assert np.log(c / b) / np.log(b / a) > 1.8
    assert residuals[-1] < 1e-10


@given(materials, seeds)
def test_a_rotated_load_gives_the_rotated_response(material, seed):
    steps, turn = steps_of(seed, 10), rotation(seed)
    plain, turned = follow(material, steps)[-1], follow(material, rotated(steps, turn, True))[-1]
    assert turned.stress == pytest.approx(rotated(plain.stress, turn), abs=1e-5)
    assert turned.statev[[0, 7, 8, 10]] == pytest.approx(plain.statev[[0, 7, 8, 10]], rel=1e-6, abs=1e-7)


@given(materials, seeds)
def test_yield_condition_and_limits_hold_after_every_step(material, seed):
    model, p_before = material.plasticity, 0
    for done in follow(material, steps_of(seed, 20, largest=-1)):
        p, alpha, size = done.statev[0], done.statev[32:].reshape(-1, 6), model.Y0 + done.statev[8]
        share = 1 - model.a1 * np.exp(-model.b1 * p) - (1 - model.a1) * np.exp(-model.b2 * p)
        excess = von_mises(done.stress - alpha.sum(axis=0)) / size - 1
        assert abs(excess) < 1e-8 if p > p_before else excess < 1e-8
        assert (von_mises(alpha) <= np.array(model.r0) + share * np.array(model.r_sat) + 1e-9).all()
        p_before = p


@given(materials, seeds)
def test_plane_stress_is_the_solid_with_no_s33(material, seed):
    steps, solid_steps = steps_of(seed, 8, 3), np.zeros((8, 6))
    plane = follow(material, steps)
    stresses = np.array([np.insert(done.stress, [2, 3, 3], 0) for done in plane])
    elastic = hooke(stresses, material.elastic.E, material.elastic.nu)
    solid_steps[:, [0, 1, 3]] = steps
    solid_steps[:, 2] = np.diff(elastic[:, 2] + [done.statev[3] for done in plane], prepend=0)
    assert np.array([done.stress for done in follow(material, solid_steps)]) == pytest.approx(stresses, abs=1e-5)


@given(materials, seeds)
def test_four_components_are_the_solid_without_the_last_two(material, seed):
    steps = steps_of(seed, 8, 4)
    four, six = follow(material, steps)[-1], follow(material, np.pad(steps, ((0, 0), (0, 2))))[-1]
    assert np.array_equal(four.stress, six.stress[:4])
    assert np.array_equal(four.ddsdde, six.ddsdde[:4, :4])


@given(seeds)
def test_drot_turns_the_whole_state(seed):
    steps, turn = steps_of(seed, 9), rotation(seed)
    *_, before, after = follow(STRONG, steps)
    done = call_umat(props(STRONG), rotated(before.stress, turn), before.statev, rotated(steps[-1], turn, True), turn)
    assert done.stress == pytest.approx(rotated(after.stress, turn), abs=1e-6)
    assert done.statev[7:10] == pytest.approx(after.statev[7:10], abs=1e-6)


@pytest.mark.parametrize("ntens", [6, 4, 3])
def test_a_quarter_turn_swaps_the_state_and_leaves_the_stress(ntens):
    before = follow(STEEL, [np.eye(ntens)[0] * 0.01])[-1]
    stress = before.stress[[1, 0, *range(2, ntens)]]
    done = call_umat(props(STEEL), stress, before.statev, np.zeros(ntens), [[0, -1, 0], [1, 0, 0], [0, 0, 1]])
    assert done.stress == pytest.approx(stress)
    assert done.statev[0] == before.statev[0]
    for start in (1, *range(32, 86, 6)):
        assert done.statev[[start, start + 1]] == pytest.approx(before.statev[[start + 1, start]])


def test_tension_and_compression_mirror_each_other():
    steps = np.outer([0.01, -0.02], [1, -0.5, -0.5, 0, 0, 0])
    up, down = follow(STEEL, steps)[-1], follow(STEEL, -steps)[-1]
    assert up.stress[0] < -STEEL.plasticity.Y0 / 2
    assert up.stress == pytest.approx(-down.stress)
    assert up.statev[0] == pytest.approx(down.statev[0])


def test_the_energies_add_up_to_the_work_done():
    steps = np.repeat(steps_of(1, 4, largest=-1.5), 400, axis=0) / 400
    increments = follow(STRONG, steps)
    stress = np.array([np.zeros(6), *(done.stress for done in increments)])
    assert increments[-1].sse == pytest.approx(stress[-1] @ hooke(stress[-1], 195000, 0.28) / 2)
    work = ((stress[1:] + stress[:-1]) / 2 * steps).sum()
    assert increments[-1].sse + increments[-1].spd == pytest.approx(work, rel=1e-3)


@pytest.mark.parametrize("ntens", [6, 4, 3])
@pytest.mark.parametrize("size", [np.nan, np.inf, 1e300])
def test_a_hopeless_increment_asks_for_a_smaller_one(ntens, size):
    before = follow(STEEL, steps_of(0, 5, ntens))[-1]
    done = call_umat(props(STEEL), *before[:2], [size] + [0] * (ntens - 1))
    assert done.pnewdt == 0.25
    assert np.array_equal(done.stress, before.stress)
    assert np.array_equal(done.statev, before.statev)
    assert np.isfinite(done.ddsdde).all()


@pytest.mark.parametrize(
    ("place", "value", "name"),
    [
        (1, 0, "E"),
        (2, 0.5, "nu"),
        (3, -1, "Y0"),
        (4, 10, "M"),
        (5, 2, "mu"),
        (13, np.nan, "cc"),
        (20, 0, "zeta of back stress 2"),
    ],
)
def test_a_wrong_constant_is_named(place, value, name):
    constants = props(STEEL)
    constants[place - 1] = value
    with pytest.raises(cp.InputError, match=rf"PROPS\({place}\), {name},"):
        call_umat(constants, np.zeros(6), np.zeros(86), np.zeros(6))


def test_nstatv_may_be_larger_but_not_smaller_and_props_may_end_in_zeros():
    step = [0.01, 0, 0, 0, 0, 0]
    with pytest.raises(cp.InputError, match=r"NSTATV.*86"):
        call_umat(props(STEEL), np.zeros(6), np.zeros(85), step)
    done = call_umat([*props(STEEL), 0, 0], np.zeros(6), [0] * 86 + [7] * 13, step)
    assert np.array_equal(done.statev, [*follow(STEEL, [step])[0].statev, *[7] * 13])


def test_threads_share_nothing():
    def last_stress(seed):
        return follow(STRONG, steps_of(seed, 100))[-1].stress

    with ThreadPoolExecutor(8) as pool:
        assert np.array_equal(list(pool.map(last_stress, range(16))), list(map(last_stress, range(16))))


@pytest.fixture(scope="module")
def walker(tmp_path_factory):
    return build_walker(tmp_path_factory.mktemp("walker"))


@pytest.mark.slow
@pytest.mark.parametrize(("ntens", "calls"), [(6, 250_000), (4, 50_000), (3, 50_000)])
@pytest.mark.parametrize("name", MATERIALS | WITH_ADDITIONS)
def test_over_a_million_random_increments_of_up_to_ten_per_cent(walker, name, ntens, calls):
    done = walk(walker, props((MATERIALS | WITH_ADDITIONS)[name]), ntens, calls, (1e-5, 0.1), 40)
    assert (done.failed, done.not_finite) == (0, 0)
    assert done.plastic > calls / 3
