"""Each cycle has the curve of its own temperature: against closed forms, Miner's sums and isothermal materials."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import brentq

import critplane as cp
from critplane.fatigue.assess import assess_loads
from critplane.fatigue.criterion import registering_in
from critplane.fatigue.kernels.counting.extremes import extremes_between, trees_of
from critplane.fatigue.options import Options
from critplane.material.roughness import roughened
from support import changed

pytestmark = pytest.mark.filterwarnings("ignore::critplane.CritplaneWarning")

COLD = {"sf": 1000, "b": -0.1, "ef": 0.3, "c": -0.5}
WARM = {"sf": 640, "b": -0.12, "ef": 0.2, "c": -0.6}
METAL = cp.Material(
    name="metal",
    family="nickel",
    elastic={"E": 200000, "nu": 0.3},
    strength={"sy": 400, "su": 900},
    strain_life=COLD,
    temperature=[{"T": 420, "elastic": {"E": 160000}, "strength": {"sy": 300, "su": 700}, "strain_life": WARM}],
)
WITH_KNEE = changed(
    METAL,
    knee={"N": 2e5, "b": -0.04},
    temperature=[METAL.temperature[0].model_dump(exclude_none=True) | {"knee": {"N": 5e5, "b": -0.06}}],
)
WAVE = np.cos(np.linspace(0, 2 * np.pi, 16, endpoint=False))


def constants_at(temperature):
    """sf, b, ef, c and E, as the manual says that they are interpolated."""
    share = (temperature - 20) / 400
    return 1000 * 0.64**share, -0.1 - 0.02 * share, 0.3 * (2 / 3) ** share, -0.5 - 0.1 * share, 200000 - 40000 * share


def basquin(amplitude, temperature):
    sf, b, *_ = constants_at(temperature)
    return (amplitude / sf) ** (1 / b) / 2


def push_pull(signal, temperature=None):
    stress = np.zeros((*np.shape(signal), 6))
    stress[..., 0] = signal
    return cp.Histories(stress, temperature=temperature)


def strained(amplitude, temperature):
    """Push-pull on the stress-strain curve that the life curve implies, and its life by Coffin and Manson."""
    sf, b, ef, c, E = constants_at(temperature)
    reversals = np.exp(brentq(lambda x: sf / E * np.exp(b * x) + ef * np.exp(c * x) - amplitude, 0, 60))
    stress = sf * reversals**b
    lateral = -0.3 * stress / E - (amplitude - stress / E) / 2
    return (
        np.outer(WAVE, [stress, 0, 0, 0, 0, 0]),
        np.outer(WAVE, [amplitude, lateral, lateral, 0, 0, 0]),
        reversals / 2,
    )


def random_stress(seed, points, frames, size=130):
    """A mean and a single loop; or, in more frames, several loops."""
    rng = np.random.default_rng(seed)
    angle = np.linspace(0, 2 * np.pi, frames, endpoint=False)[:, None]
    stress = np.zeros((points, frames, 6))
    for harmonic, share in [(0, 0.2), (1, 1), (5, 0.5 * (frames > 16))]:
        amplitude, phase = rng.uniform(0.5, 1, (points, 1, 3)) * [1, 0.4, 0.6], rng.uniform(0, 6, (points, 1, 3))
        stress[..., [0, 1, 3]] += share * size * amplitude * np.cos(harmonic * angle + phase)
    return stress


def assert_as_isothermal(stress, temperatures, material, names, **options):
    """Points that are each steady, assessed together, against each one in the material at its temperature."""
    heated = cp.Histories(stress, temperature=np.array(temperatures)[:, None])
    together = assess_loads(heated, material, names, Options(**options))
    for point, temperature in enumerate(temperatures):
        alone = assess_loads(cp.Histories(stress[point]), material.at(temperature), names, Options(**options))
        for name, found in alone.items():
            assert together[name].life[point] == pytest.approx(found.life[0], rel=5e-3), (name, temperature)
            if found.safety_factor is not None:
                assert together[name].safety_factor[point] == pytest.approx(found.safety_factor[0], rel=5e-3)


def test_the_example_of_the_manual():
    temperatures = [20, 220, 420]
    stress, strain, lives = zip(*(strained(0.003, temperature) for temperature in temperatures), strict=True)
    assert lives == pytest.approx([26113, 5873, 1745], abs=0.6)
    found = cp.assess(cp.Histories(stress, strain, temperature=np.c_[temperatures]), METAL, "swt")
    assert found.life == pytest.approx(lives, rel=1e-3)
    assert found.temperature == pytest.approx(temperatures)
    assert found.constants["sf"] == 640


@pytest.mark.parametrize("count", ["auto", "rainflow", "wang-brown"])
def test_one_temperature_is_exactly_the_isothermal_material(count):
    stress = random_stress(1, 3, 16)
    found = cp.assess(cp.Histories(stress, temperature=333), WITH_KNEE, "findley", count=count)
    expected = cp.assess(cp.Histories(stress), WITH_KNEE.at(333), "findley", count=count)
    assert np.array_equal(found.life, expected.life)
    assert found.safety_factor == pytest.approx(expected.safety_factor, rel=1e-12)
    assert found.constants == expected.constants


@pytest.mark.slow
def test_every_criterion_at_points_that_differ():
    assert_as_isothermal(random_stress(2, 2, 16, 200), [303.0, 317.0], METAL, ["all"])


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("swt", {}),
        ("wang-brown", {"count": "wang-brown"}),
        ("itoh-sakane", {}),
        ("crossland", {"below_limit": "haibach"}),
        ("swt", {"plane": "carpinteri"}),
        ("swt", {"plane": "weighted"}),
        ("gse", {"below_limit": "original"}),
    ],
)
def test_counted_points_that_differ(name, options):
    assert_as_isothermal(random_stress(3, 3, 40), [233.0, 301.0, 377.0], WITH_KNEE, [name], **options)


@pytest.mark.parametrize("name", ["swt", "dang-van"])
def test_rough_points_that_differ(name):
    assert_as_isothermal(random_stress(4, 2, 40, 90), [233.0, 301.0], roughened(WITH_KNEE, 0.8, 25.0), [name])


def test_a_steep_fall_gets_more_rungs():
    steep = changed(METAL, temperature=[{"T": 420, "strain_life": {"sf": 300, "b": -0.04}}])
    stress = push_pull(np.tile(220 * WAVE, (9, 1))).stress
    assert_as_isothermal(stress, np.linspace(27, 413, 9).tolist(), steep, ["von-mises-stress"])


def test_a_criterion_of_ones_own_gets_its_constants():
    own = {}
    with registering_in(own):

        @cp.criterion("own", plane="normal")
        def formula(plane, *, E, sy):
            return E * plane.elastic_normal_strain_range * (1 + plane.max_normal_stress / sy)

    assert_as_isothermal(random_stress(5, 2, 40), [150.0, 333.0], METAL, ["own"], defined=(own["own"],))


def hot_and_cold(cold_amplitude=400, hot_amplitude=250):
    """Ten cycles at 20 C, and five at 420 C. The last cold one closes only after the hot ones."""
    signal = np.r_[np.tile([cold_amplitude, -cold_amplitude], 10), 0, np.tile([hot_amplitude, -hot_amplitude], 5), 0]
    return push_pull(signal, np.r_[np.full(20, 20), np.full(11, 420), 20])


@pytest.mark.parametrize("name", ["von-mises-stress", "findley", "swt"])
def test_cold_cycles_keep_their_cold_lives(name):
    """With an elastic curve, every criterion returns Basquin's lives in push-pull."""
    elastic = cp.Material(
        name="elastic",
        elastic=METAL.elastic,
        stress_life={"sf": 1000, "b": -0.1},
        temperature=[{"T": 420, "stress_life": {"sf": 640, "b": -0.12}}],
    )
    found = cp.assess(hot_and_cold(), elastic, name, curve="derived", count="rainflow")
    # Of Wang and Brown's reversals, only the rising one of that cycle is hot.
    hot = 0.5 if found.count == "wang-brown" else 1
    damage = (10 - hot) / basquin(400, 20) + hot / basquin(400, 420) + 5 / basquin(250, 420)
    assert found.damage[0] == pytest.approx(damage, rel=5e-3)


@pytest.mark.parametrize("name", ["von-mises-stress", "matake"])
def test_equal_loops_at_several_temperatures(name):
    """The method "auto" gives each of them its life as one cycle."""
    metal = changed(METAL, temperature=[{"T": 420, "strain_life": WARM}])
    temperature = np.full(10 * len(WAVE), 20.0)
    temperature[[20, 70, 90]] = 120, 320, 320
    found = cp.assess(push_pull(np.tile(300 * WAVE, 10), temperature), metal, name, curve="derived")
    assert found.damage[0] == pytest.approx(7 / basquin(300, 20) + 1 / basquin(300, 120) + 2 / basquin(300, 320), 5e-3)


def test_each_history_of_a_duty_cycle_has_its_own_curve_and_limit():
    parts = [(400, 20, 1000), (250, 333, 100), (300, None, 50)]
    duty = cp.DutyCycle([(push_pull(size * WAVE, temperature), repeats) for size, temperature, repeats in parts])
    found = cp.assess(duty, METAL, "von-mises-stress")
    damage = sum(repeats / basquin(size, temperature or 20) for size, temperature, repeats in parts)
    assert found.damage[0] == pytest.approx(damage, rel=1e-3)
    sf, b, *_ = constants_at(333)
    assert found.safety_factor[0] == pytest.approx(min(1000 * 2e6**-0.1 / 400, sf * 2e6**b / 250), rel=1e-3)


def test_a_hot_rest_leaves_cold_cycles_their_knee():
    cycles = push_pull(200 * WAVE, 20)
    duty = cp.DutyCycle([(cycles, 1), (push_pull(0 * WAVE + 50, 420), 1)])
    life = 2e5 * (basquin(200, 20) / 2e5) ** (0.1 / 0.04)
    assert cp.assess(duty, WITH_KNEE, "von-mises-stress").life[0] == pytest.approx(life, rel=2e-3)


def test_the_fatigue_limit_stays_sharp():
    sf, b, *_ = constants_at(211)
    signal = np.outer(sf * 2e6**b * np.array([0.998, 1.002, 1]), WAVE)
    found = cp.assess(push_pull(signal, [[211], [211], [20]]), changed(METAL, endurance_limit=1e6), "von-mises-stress")
    assert found.life[:2] == pytest.approx([np.inf, basquin(signal[1, 0], 211)], rel=5e-3)


def test_one_cycle_has_the_highest_temperature_or_the_mean():
    histories = push_pull(300 * WAVE, 210 + 100 * np.roll(WAVE, 4))
    for rule, temperature in [("highest", 310), ("mean", 210)]:
        found = cp.assess(histories, METAL, "von-mises-stress", count="cycle", cycle_temperature=rule)
        assert found.life[0] == pytest.approx(basquin(300, temperature), rel=5e-3)
        assert found.temperature[0] == pytest.approx(temperature)


@pytest.mark.parametrize(("coldest", "weakest"), [(20, 220), (290, 290)])
@pytest.mark.parametrize("name", ["von-mises-stress", "findley"])
def test_a_metal_that_is_weaker_at_a_lower_temperature(name, coldest, weakest):
    tables = [{"T": 220, "strain_life": {"sf": 700}}, {"T": 420, "strain_life": {"sf": 900}}]
    metal = changed(METAL, temperature=tables)
    found = cp.assess(push_pull(300 * WAVE, np.interp(WAVE, [-1, 1], [coldest, 420])), metal, name)
    assert found.life == pytest.approx(cp.assess(push_pull(300 * WAVE), metal.at(weakest), name).life, rel=5e-3)
    assert found.temperature[0] == pytest.approx(weakest)


@pytest.mark.parametrize("count", ["cycle", "rainflow", "wang-brown"])
def test_hookes_law_takes_the_moduli_of_each_frame(count):
    """The strain is filled in by it, and none of that strain is then plastic."""
    own = {}
    with registering_in(own):

        @cp.criterion("elastic", plane="shear", curve=lambda test: test.ee)
        def formula(plane):
            return plane.elastic_shear_strain_range + 100 * plane.plastic_shear_strain_range

    histories = push_pull(300 * WAVE, 220 + 200 * WAVE)
    strain = cp.examine(histories, METAL, "swt", count=count).histories.strain[0, :, 0]
    assert strain == pytest.approx(300 * WAVE / (180000 - 20000 * WAVE))
    found = assess_loads(histories, METAL, ["elastic"], Options(count, defined=(own["elastic"],)))["elastic"]
    assert found.parameter[0] == pytest.approx(1.3 * (300 / 160000 + 300 / 200000), rel=2e-3)


@pytest.mark.parametrize("name", ["findley", "crossland"])
def test_a_dead_load_under_a_changing_temperature_is_no_cycle_of_stress(name):
    assert cp.assess(push_pull(0 * WAVE + 300, 220 + 20 * WAVE), METAL, name).life[0] == np.inf


def test_examine_shows_the_damage_of_each_cycle():
    metal = changed(METAL, temperature=[{"T": 420, "strain_life": WARM}])
    detail = cp.examine(hot_and_cold(), metal, "findley", count="rainflow", curve="derived")
    lives = [basquin(400, 420), *[basquin(250, 420)] * 5, *[basquin(400, 20)] * 9]
    assert np.sort(1 / detail.cycles["damage"]) == pytest.approx(np.sort(lives), rel=0.02)
    assert detail.planes["damage"].max() == pytest.approx(detail.found.damage[0], rel=0.05)
    assert detail.histories.state["temperature"].max() == 420
    assert np.sort(detail.cycles["temperature"]) == pytest.approx([20] * 9 + [420] * 6, abs=0.1)


@settings(max_examples=10, derandomize=True, deadline=None)
@given(st.integers(0, 10**6), st.sampled_from(["cycle", "rainflow", "wang-brown"]))
def test_hotter_is_never_longer_lived(seed, count):
    rng = np.random.default_rng(seed)
    stress = random_stress(seed, 1, 40).repeat(4, axis=0)
    strain = cp.examine(cp.Histories(stress[0]), METAL.at(20), "swt").histories.strain.repeat(4, axis=0)
    temperature = 20 + np.cumsum(rng.uniform(0, 100, (4, 40)), axis=0)
    life = cp.assess(cp.Histories(stress, strain, temperature=temperature), METAL, "swt", count=count).life
    assert (np.diff(life) < 0).all()


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.integers(1, 40), st.floats(0, 2), st.floats(0, 1.2))
def test_extremes_between_any_two_places(frames, start, length):
    values = np.random.default_rng(frames).normal(size=frames)
    start, end = start * frames, (start + length) * frames
    places = np.r_[start, np.arange(np.ceil(start), end), end]
    passed = np.interp(places, np.arange(frames), values, period=frames)
    found = extremes_between(trees_of(values[None]), np.zeros(1, np.int64), np.array([start]), np.array([end]))
    assert found[:, 0] == pytest.approx([passed.min(), passed.max()], abs=1e-9)
