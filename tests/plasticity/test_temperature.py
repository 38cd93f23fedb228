"""Constants that depend on temperature, on the bench and through the real entry point."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq

import critplane as cp
from critplane.material.props import props, state_variables
from critplane.plasticity.entry_point import call_umat
from support import CLAMPED_BAR, HOT, STEEL, changed, hooke

EXPANSION = 1e-5
seeds = st.integers(0, 2**31)


def clamped(material, temperature, **options):
    temperature = np.asarray(temperature, float)
    return cp.simulate(material, strain={"11": -EXPANSION * (temperature - 20)}, temperature=temperature, **options)


def through_umat(material, steps, temperatures, as_calculix=False):
    stress = np.zeros(steps.shape[1])
    statev = np.zeros(len(state_variables(material)))
    for step, before, after in zip(steps, temperatures, temperatures[1:], strict=False):
        heat = {"temp": after} if as_calculix else {"temp": before, "dtemp": after - before}
        stress, statev, *_ = call_umat(props(material), stress, statev, step, **heat)
    return stress, statev


@pytest.mark.parametrize("rows", [1, 7, 100])
def test_the_clamped_bar_does_not_drift(rows):
    up = np.linspace(20, 420, rows + 1)
    run = clamped(CLAMPED_BAR, np.r_[up, up[-2::-1]], cycles=10)
    assert run.stress[0, rows :: 2 * rows, 0] == pytest.approx([-131.765] * 10, abs=1e-3)
    assert run.stress[0, 2 * rows :: 2 * rows, 0] == pytest.approx([181.818] * 10, abs=1e-3)
    assert run.state["temperature"][0, rows :: 2 * rows] == pytest.approx([420] * 10)


def test_the_clamped_bar_of_chaboche_has_its_closed_form():
    run = clamped(changed(CLAMPED_BAR, plasticity={"mu": 1.0}), [20, 420])
    assert run.stress[0, -1, 0] == pytest.approx(-127.412, abs=0.01)


def test_heating_under_a_constant_stress_causes_flow():
    run = cp.simulate(CLAMPED_BAR, stress={"11": [150, 150]}, temperature=[20, 420])
    assert run.strain[0, :, 0] == pytest.approx([150 / 200000, 150 / 160000 + (150 - 100) / (100 * 100)])


def test_flow_at_a_dip_in_strength_between_two_rows_is_not_missed():
    tables = [{"T": 220, "plasticity": {"Y0": 100.0}}, {"T": 420, "elastic": {"E": 200000.0}}]
    run = cp.simulate(changed(CLAMPED_BAR, temperature=tables), strain={"11": [0.0009] * 2}, temperature=[20, 420])
    plastic = brentq(lambda p: 200000 * (0.0009 - p) - 100 - 20000 * p, 0, 1)
    assert run.stress[0, -1, 0] == pytest.approx(200000 * (0.0009 - plastic))


@given(seeds)
def test_an_elastic_stress_depends_on_the_present_temperature_alone(seed):
    random = np.random.default_rng(seed)
    steps = random.uniform(-2e-5, 2e-5, (8, 6))
    temperatures = random.uniform(-100, 800, 9)
    stress, _ = through_umat(HOT, steps, temperatures)
    now = HOT.at(temperatures[-1]).elastic
    assert hooke(stress, now.E, now.nu) == pytest.approx(steps.sum(axis=0), abs=1e-15)


@pytest.mark.parametrize("temperature", [-50, 0, 20, 137, 300, 500, 600])
def test_a_constant_temperature_gives_the_material_at_that_temperature(temperature):
    steps = np.random.default_rng(1).uniform(-3e-3, 3e-3, (12, 6))
    stress, _ = through_umat(HOT, steps, np.full(13, temperature))
    assert stress == pytest.approx(through_umat(HOT.at(temperature), steps, np.full(13, np.nan))[0], abs=1e-7)


@given(seeds, st.sampled_from([6, 4, 3]))
def test_abaqus_and_calculix_may_each_pass_the_temperature_in_their_way(seed, ntens):
    random = np.random.default_rng(seed)
    steps = random.uniform(-2e-3, 2e-3, (6, ntens))
    temperatures = random.choice([0, 20, 250, 600], 7)
    stress, statev = through_umat(HOT, steps, temperatures)
    assert through_umat(HOT, steps, temperatures, as_calculix=True)[0] == pytest.approx(stress)
    now = HOT.at(temperatures[-1]).elastic
    places = {6: range(6), 4: range(4), 3: [0, 1, 3]}[ntens]
    solid = np.zeros(6)
    solid[places] = stress
    assert (hooke(solid, now.E, now.nu) + statev[1:7])[places] == pytest.approx(steps.sum(axis=0), abs=1e-10)


def test_the_bench_agrees_with_fine_increments_of_the_entry_point():
    random = np.random.default_rng(2)
    corners = np.r_[np.zeros((1, 6)), random.uniform(-3e-3, 3e-3, (4, 6))]
    corners[:, :3] -= corners[:, :3].mean(axis=1, keepdims=True)
    temperatures = np.array([20, 600, 100, 450, 20.0])
    fine = np.linspace(0, 4, 4001)
    steps = np.repeat(np.diff(corners, axis=0) / 1000, 1000, axis=0)
    stress, _ = through_umat(HOT, steps, np.interp(fine, np.arange(5), temperatures))
    strain = dict(zip(("11", "22", "33", "12", "13", "23"), corners.T, strict=True))
    bench = cp.simulate(HOT, strain=strain, temperature=temperatures).stress[0, -1]
    assert np.abs(bench - stress).max() < 2e-3 * np.abs(stress).max()


def test_an_initial_stress_is_not_scaled():
    stress = [50.0, 0, 0, 20, 0, 0]
    done = call_umat(props(CLAMPED_BAR), stress, np.zeros(40), np.zeros(6), temp=420)
    assert done.stress == pytest.approx(stress)


def test_each_point_may_have_its_own_temperature():
    run = cp.simulate(CLAMPED_BAR, strain={"11": [1e-4]}, temperature=[[20], [220], [420]])
    assert run.stress[:, 0, 0] == pytest.approx([20, 18, 16])


def test_without_a_temperature_the_material_is_at_its_own():
    colder = changed(CLAMPED_BAR, T=420.0, temperature=[{"T": 20, "elastic": {"E": 250000.0}}])
    assert cp.simulate(colder, strain={"11": [1e-4]}).stress[0, 0, 0] == pytest.approx(20)


@pytest.mark.parametrize("material", [CLAMPED_BAR, STEEL])
def test_a_temperature_without_constants_is_warned_of(material):
    with pytest.warns(cp.CritplaneWarning, match="nearest were used"):
        run = cp.simulate(material, strain={"11": [1e-4]}, temperature=500)
    assert run.stress[0, 0, 0] == pytest.approx(1e-4 * material.at(420).elastic.E)


@pytest.mark.parametrize(
    ("temperature", "words"),
    [([20, 30, 40], "2 rows"), ([20, np.nan], "row 1"), (-300, "absolute zero"), ("hot", "num")],
)
def test_a_wrong_temperature_is_refused(temperature, words):
    with pytest.raises(cp.InputError, match=words):
        cp.simulate(CLAMPED_BAR, strain={"11": [0, 1e-4]}, temperature=temperature)


def test_props_tabulate_only_what_differs():
    assert props(CLAMPED_BAR)[19:] == [2, 3, 20, 420, 1, 160000, 3, 100, 18, 100]
    only_curves_differ = changed(STEEL, temperature=[{"T": 300, "strain_life": {"ef": 0.1}}])
    assert props(only_curves_differ) == props(STEEL)
    assert state_variables(only_curves_differ) == state_variables(STEEL)


@pytest.mark.parametrize(
    ("place", "value", "words"),
    [(20, 3, "not a table"), (23, 10, "rising"), (24, 17, r"PROPS\(24\)"), (27, -1, r"4.2.*PROPS\(3\), Y0")],
)
def test_a_wrong_table_is_named(place, value, words):
    constants = props(CLAMPED_BAR)
    constants[place - 1] = value
    with pytest.raises(cp.InputError, match=words):
        call_umat(constants, np.zeros(6), np.zeros(40), np.zeros(6))


def test_a_table_needs_two_more_state_variables_and_a_temperature():
    with pytest.raises(cp.InputError, match=r"34 \+ 6 M = 40"):
        call_umat(props(CLAMPED_BAR), np.zeros(6), np.zeros(38), np.zeros(6))
    assert call_umat(props(CLAMPED_BAR), np.zeros(6), np.zeros(40), np.zeros(6), temp=np.nan).pnewdt < 1
