"""fit and validate with tests at several temperatures."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import critplane as cp
import validate_all
from critplane.calibration import fit as fitting
from critplane.calibration.temperatures.groups import grouped
from critplane.report.calibration_plots import fit_figure, validation_figure
from support import CLAMPED_BAR, changed, outside_data, run
from validation.common import cells
from validation.fits import heat

pytestmark = pytest.mark.filterwarnings("ignore::critplane.CritplaneWarning")

SHEET = cp.Material(name="sheet", elastic={"E": 200000, "nu": 0.3}, strength={"sy": 400, "su": 600})
WITH_MODULI = changed(SHEET, temperature=[{"T": 420, "elastic": {"E": 160000}}])
COLD = {"sf": 1000, "b": -0.1, "ef": 0.3, "c": -0.5}
HOT = {"sf": 640, "b": -0.12, "ef": 0.2, "c": -0.6}
GIVEN = changed(SHEET, strain_life=COLD)
TRUTH = changed(GIVEN, temperature=[{"T": 420, "elastic": {"E": 160000}, "strain_life": HOT}])
LIVES = np.logspace(2.5, 5.5, 6)


def amplitudes(material, lives=LIVES):
    curve = material.strain_life
    return curve.sf / material.elastic.E * (2 * lives) ** curve.b + curve.ef * (2 * lives) ** curve.c


def lives_at(temperature, lives=LIVES):
    strains = amplitudes(TRUTH.at(temperature), np.array(lives))
    return pd.DataFrame({"E11_amplitude": strains, "life": lives, "temperature": temperature})


def codes(result):
    return {note.code for note in result.notes if note.is_warning}


@pytest.fixture
def without_criteria(monkeypatch):
    """Their constants take most of the time."""
    monkeypatch.setattr(fitting, "_criteria", lambda *_: None)


@pytest.mark.slow
def test_the_curves_at_two_temperatures_give_the_lives_between_them():
    pd.concat([lives_at(20), lives_at(420)]).to_csv("tests.csv", index=False)
    WITH_MODULI.save("start.toml")
    run("fit", "tests.csv", "-m", "start.toml", "-o", "out.toml")
    material = cp.Material.load("out.toml")
    assert material.temperatures == (20, 420)
    (table,) = material.temperature
    assert table.changes.keys() >= {"elastic", "strain_life", "shear_strain_life", "cyclic", "plasticity"}
    assert "curve" in table.criteria["sks"]
    # The closed form at an amplitude of 0.003.
    tests = pd.DataFrame({"E11_amplitude": 0.003, "temperature": [420, 20, 220], "life": [1745, 26113, 5873]})
    scored = cp.validate(tests, material, ["mswt-walker", "sks"])
    assert scored.tests.ratio.tolist() == pytest.approx([1] * 6, rel=0.2)
    assert scored.tests.temperature.tolist() == [420, 20, 220] * 2
    assert "220 °C" in validation_figure(scored).axes[0].get_legend_handles_labels()[1]


@pytest.mark.slow
def test_nickel_is_predicted_between_the_temperatures_of_its_fit():
    tests = next(iter(heat.alloys(outside_data("experiments")).values()))
    ratios = heat.ratios(tests, heat.every_other(tests))
    assert np.mean((ratios > 0.5) & (ratios < 2)) >= 0.8
    assert " | ".join(cells(ratios)) in validate_all.published()["heat"]


@pytest.mark.usefixtures("without_criteria")
def test_one_level_takes_its_slopes_from_its_neighbour_and_weakens_the_whole_curve():
    fitted = cp.fit([lives_at(20), lives_at(420, [1000, 1000])], SHEET)
    cold, hot = (fitted.material.at(own) for own in (20, 420))
    assert amplitudes(hot, 1000) == pytest.approx(amplitudes(TRUTH.at(420), 1000), rel=0.05)
    assert (hot.strain_life.b, hot.strain_life.c) == pytest.approx((cold.strain_life.b, cold.strain_life.c), rel=0.05)
    assert amplitudes(hot, 1e7) < 0.85 * amplitudes(cold, 1e7)
    assert any("[elastic]" in note for note in fitted.notes if note.is_warning)
    assert fit_figure(fitted).axes[0].get_legend_handles_labels()[1] == ["20 °C", "420 °C"]


@pytest.mark.slow
@pytest.mark.parametrize("temperatures", [[420], [220, 420]])
def test_no_given_cold_curve_stays_in_force_when_hot(temperatures):
    start = changed(
        GIVEN,
        shear_strain_life={"tf": 700, "b0": -0.09, "gf": 0.9, "c0": -0.5},
        cyclic={"K": 1200, "n": 0.2},
        plasticity={"Y0": 200, "mu": 0.2, "zeta": [1000, 100], "r0": [100, 200]},
        fatigue_limit={"f": 250},
        criteria={"sks": {"curve": {"A": 5000, "b": -0.3}}},
    )
    material = cp.fit([lives_at(own, [1e3, 1e5]) for own in temperatures], start).material
    assert material.temperatures == ((420,) if len(temperatures) == 1 else (20, 220, 420))
    hot = material.at(420)
    strength = hot.strain_life.sf / 1000
    assert strength < 0.9
    assert hot.shear_strain_life.tf / 700 == pytest.approx(strength, rel=0.05)
    assert max(hot.cyclic.K / 1200, hot.plasticity.Y0 / 200, hot.fatigue_limit.f / 250) < 0.95
    if material.temperature:
        tests = pd.DataFrame({"E11_amplitude": 0.003, "temperature": [20, 420], "life": 1e4})
        cold_life, hot_life = cp.validate(tests, material, "sks").tests.predicted
        assert hot_life < cold_life / 5
        assert (material.strain_life, material.plasticity) == (start.strain_life, start.plasticity)


@pytest.mark.slow
def test_hot_tests_with_a_mean_stress_alone_shift_the_curves():
    hot = pd.DataFrame({"S11_amplitude": [200, 170], "R": 0, "life": [800, 4000], "temperature": 420})
    scored = cp.validate(hot, cp.fit([lives_at(20), hot], WITH_MODULI).material)
    assert np.prod(scored.tests.ratio) == pytest.approx(1, rel=0.1)


@pytest.mark.usefixtures("without_criteria")
def test_hot_torsion_tests_weaken_the_push_pull_curve_too():
    tests = lives_at(420).rename(columns={"E11_amplitude": "E12_amplitude"})
    tests.E12_amplitude *= 1.6
    material = cp.fit([lives_at(20), tests], WITH_MODULI).material
    assert amplitudes(material.at(420)) == pytest.approx(amplitudes(TRUTH.at(420)), rel=0.2)


@pytest.mark.usefixtures("without_criteria")
def test_a_knee_holds_only_as_far_as_tests_have_shown_it():
    lives = np.logspace(4, 9, 11)
    straight = np.where(lives > 1e6, np.sqrt(1e6 * lives), lives)
    cold = pd.DataFrame({"S11_amplitude": 900 * (2 * straight) ** -0.1, "life": lives, "temperature": 20})
    material = cp.fit([cold, cold[:4].assign(S11_amplitude=0.7 * cold.S11_amplitude, temperature=420)], SHEET).material
    assert material.knee.b == pytest.approx(material.strain_life.b / 2, rel=1e-4)
    assert material.at(420).knee.b == material.at(420).strain_life.b


@pytest.mark.slow
def test_records_give_the_strengths_at_each_temperature_and_one_set_of_rates():
    truth = changed(CLAMPED_BAR, plasticity={"mu": 1.0, "Q": 50.0, "b": 20.0})
    strain = 0.008 * np.sin(np.linspace(0, 8 * np.pi, 81))

    def stress(material, temperature):
        return cp.simulate(material.at(temperature), strain={"11": strain}).stress[0, :, 0]

    records = [pd.DataFrame({"E11": strain, "S11": stress(truth, own), "temperature": own}) for own in (20, 420)]
    fitted = cp.fit(records, WITH_MODULI)
    for temperature in (20, 220, 420):
        assert np.std(stress(fitted.material, temperature) - stress(truth, temperature)) < 6
    hot = fitted.material.at(420)
    assert hot.cyclic.K < 0.8 * fitted.material.cyclic.K
    assert hot.strain_life.sf < 0.7 * fitted.material.strain_life.sf
    assert "untested-temperature" in codes(fitted)


@pytest.mark.usefixtures("without_criteria")
def test_the_tables_of_a_start_material_are_kept_or_dropped_aloud():
    kept = cp.fit(lives_at(23).assign(life=LIVES / 3), TRUTH)
    assert kept.material.temperatures == (20, 420)
    assert kept.material.at(420).strain_life == TRUTH.at(420).strain_life
    assert "kept-tables" in codes(kept)
    dropped = cp.fit([lives_at(20), lives_at(220).assign(temperature=range(215, 221))], WITH_MODULI)
    assert (dropped.material.temperatures, dropped.material.at(220).elastic.E) == ((20, 220), 180000)
    assert "dropped-tables" in codes(dropped)


def test_without_tests_each_table_is_estimated_from_its_own_strength():
    start = changed(SHEET, temperature=[{"T": 420, "strength": {"sy": 250, "su": 400}}])
    hot = cp.fit(None, start).material.at(420)
    alone = cp.fit(None, start.at(420)).material
    assert (hot.strain_life, hot.cyclic, hot.plasticity) == (alone.strain_life, alone.cyclic, alone.plasticity)


@pytest.mark.usefixtures("without_criteria")
def test_near_temperatures_are_one_and_the_tables_reach_the_hottest_test():
    tests = pd.concat([lives_at(20), lives_at(420)]).assign(temperature=[20, 23, 23, 23, 25, None, *range(415, 421)])
    fitted = cp.fit(tests, SHEET)
    assert fitted.material.temperatures == (23, 420)
    assert "assumed-temperature" in codes(fitted)


@settings(max_examples=50, derandomize=True, deadline=None)
@given(st.lists(st.integers(-200, 900), max_size=30))
def test_groups_keep_every_temperature_and_are_narrow_and_apart(temperatures):
    groups = grouped(temperatures)
    assert [own for group in groups for own in group] == sorted(temperatures)
    assert all(group[-1] - group[0] <= 25 for group in groups)
    assert len({own for group in groups for own in group}) == sum(len(set(group)) for group in groups)


@pytest.mark.usefixtures("without_criteria")
@pytest.mark.parametrize(("hot_sf", "is_warned_of"), [(640, False), (2500, True)])
def test_short_hot_tests_that_lift_the_curve_above_the_cold_one_are_warned_of(hot_sf, is_warned_of):
    short = np.logspace(2, 4, 6)
    hot = changed(TRUTH.at(420), strain_life={"sf": hot_sf})
    tests = pd.concat(
        [lives_at(20), pd.DataFrame({"E11_amplitude": amplitudes(hot, short), "life": short, "temperature": 420})]
    )
    assert ("stronger-when-hot" in codes(cp.fit(tests, WITH_MODULI))) == is_warned_of


def test_validate_takes_each_test_at_its_own_temperature():
    tests = pd.concat([lives_at(own, [5000]) for own in (420, 20, 220)])
    scored = cp.validate(tests, TRUTH, "swt")
    assert [note.code for note in scored.notes if note.is_warning] == ["temperature-creep"]
    together = scored.tests.predicted
    alone = [cp.validate(lives_at(own, [5000]), TRUTH.at(own), "swt").tests.predicted[0] for own in (420, 20, 220)]
    assert together.tolist() == pytest.approx(alone)
    assert alone == pytest.approx([5000] * 3, rel=0.15)
    assert "test-temperature" in codes(cp.validate(tests, GIVEN, "swt"))
    with pytest.raises(cp.InputError, match=r"450 °C.*end at 420 °C"):
        cp.validate(tests.assign(temperature=450), TRUTH)


def test_parameters_without_a_curve_have_a_panel_for_each_temperature():
    tests = pd.DataFrame({"S11_amplitude": [300, 250] * 2, "life": [1e5, 1e6, 1e4, 1e5]})
    bare = changed(SHEET, strength=None)
    scored = cp.validate(tests.assign(temperature=[20, 20, 420, 420]), bare, "swt")
    assert [panel.get_title().split(":")[0] for panel in validation_figure(scored).axes] == [
        "swt at 20 °C",
        "swt at 420 °C",
    ]


def test_a_test_must_be_at_one_temperature():
    Path("path.csv").write_text("E11,temperature\n0.004,600\n-0.004,600\n")
    with pytest.raises(cp.InputError, match="600 °C"):
        cp.validate(pd.DataFrame({"path": ["path.csv"], "life": 1000}), TRUTH)
    levels = {"test": ["a", "b", "c"], "E11_amplitude": [0.004, 0.003, None], "temperature": [20, 420, None]}
    with pytest.raises(cp.InputError, match="levels run from 20 to 420"):
        cp.validate(pd.DataFrame(levels | {"sequence": [None, None, "a*5 b*5"], "life [cycles]": 1000}), TRUTH)
    with pytest.raises(cp.InputError, match="steady temperature"):
        cp.fit(pd.DataFrame({"E11": [0, 0.004], "S11": [0, 300], "temperature": [20, 420]}), SHEET)
