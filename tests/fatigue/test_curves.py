import numpy as np
import pytest
from scipy.optimize import brentq, minimize_scalar

import critplane as cp
from critplane.fatigue.criteria import CRITERIA
from support import STEEL, changed, hooke, reference_history, uniaxial

METAL = changed(STEEL, shear_strain_life={"tf": 600.0, "b0": -0.09, "gf": 1.9, "c0": -0.55}, criteria=None)
WAVE = np.array([1.0, -1.0])


def both_tests(lives):
    reversals = 2 * np.asarray(lives)[:, None, None]
    stress = np.concatenate([798 * reversals**-0.102 * uniaxial(WAVE), 600 * reversals**-0.09 * uniaxial(WAVE, 3)])
    stretch = np.outer(WAVE, [1, -0.5, -0.5, 0, 0, 0])
    plastic = np.concatenate([1.05 * reversals**-0.614 * stretch, 1.9 * reversals**-0.55 * uniaxial(WAVE, 3)])
    return cp.Histories(stress, hooke(stress) + plastic)


@pytest.mark.parametrize(("name", "symbol"), [("fatemi-socie", "k"), ("brown-miller", "S"), ("wang-brown", "S")])
def test_a_life_dependent_constant_reconciles_both_tests_at_every_life(name, symbol):
    lives = [10, 1e3, 1e5, 1e8]
    found = cp.assess(both_tests(lives), changed(METAL, criteria={name: {symbol: "life"}}), name)
    assert found.life == pytest.approx(lives * 2, rel=1e-3)


def test_an_estimate_is_the_least_squares_one():
    lives = np.logspace(3, 6, 31)

    def misfit(k):
        found = cp.assess(both_tests(lives), changed(METAL, criteria={"fatemi-socie": {"k": float(k)}}))
        return np.square(np.log(found.life / np.tile(lives, 2))).sum()

    best = minimize_scalar(misfit, bounds=(0, 5)).x
    assert cp.assess(both_tests([1e4]), METAL).constants["k"] == pytest.approx(best, rel=1e-3)


def test_a_fitted_curve_and_universal_slopes():
    axial = reference_history("axial")
    fitted = changed(STEEL, criteria={"swt": {"curve": {"A": 3.0, "b": -0.2, "C": 400.0, "d": -0.7}}})
    expected = brentq(lambda n: 3 * n**-0.2 + 400 * n**-0.7 - 1.35844, 1, 1e9)
    assert cp.assess(axial, fitted, "swt").life[0] == pytest.approx(expected, rel=1e-3)
    assert cp.assess(axial, fitted, "swt", curve="published").life[0] == pytest.approx(7008.84, rel=1e-3)
    found = cp.assess(axial, changed(STEEL, strength={"RA": 0.6}), "itoh-sakane", curve="universal-slopes")
    n = found.life[0]
    assert 3.5 * 680 / 198000 * n**-0.12 + np.log(2.5) ** 0.6 * n**-0.6 == pytest.approx(
        np.ptp(axial.strain[0, :, 0]), rel=1e-3
    )


@pytest.mark.parametrize("name", ["swt", "wang-brown"])
def test_a_life_past_the_endurance_limit_is_infinite(name):
    life = cp.assess(both_tests([9e5, 1.1e6]), changed(METAL, endurance_limit=1e6), name).life
    assert life[:2] == pytest.approx([9e5, np.inf], rel=1e-3)


@pytest.mark.filterwarnings("ignore:.*usual slope")
@pytest.mark.parametrize("curves", [{}, {"strain_life": None, "shear_strain_life": None}])
@pytest.mark.parametrize("name", ["findley", "matake", "zhang", "crossland", "dang-van"])
def test_half_of_either_fatigue_limit_has_a_safety_factor_of_two(name, curves):
    metal = changed(METAL, fatigue_limit={"f": 240.0, "t": 160.0}, **curves)
    found = cp.assess(cp.Histories([uniaxial(120 * WAVE), uniaxial(80 * WAVE, 3)]), metal, name)
    assert found.safety_factor == pytest.approx(2, rel=2e-3)


@pytest.mark.parametrize(
    ("term", "expected"), [("goodman", 200 / (1 - 100 / 680)), ("morrow", 200 / (1 - 100 / 798)), ("walker", 6e4**0.5)]
)
def test_mean_stress_terms(term, expected):
    metal = changed(STEEL, criteria={"von-mises-stress": {"mean_stress": term}})
    assert cp.assess(cp.Histories(uniaxial([300, -100])), metal, "von-mises-stress").parameter == pytest.approx(
        expected
    )


@pytest.mark.parametrize(
    ("measure", "expected"), [("chord", 3**0.5), ("circle", 2), ("rectangle", 6**0.5 * np.cos(np.pi / 12))]
)
def test_the_three_shear_ranges_of_an_equilateral_triangle(measure, expected):
    angle = np.radians([10, 130, 250])
    stress = 100 * (uniaxial(np.cos(angle), 4) + uniaxial(np.sin(angle), 5))
    metal = changed(STEEL, criteria={"matake": {"k": 0.0}})
    found = cp.assess(cp.Histories(stress), metal, "matake", count="cycle", shear_range=measure)
    assert found.parameter[0] == pytest.approx(50 * expected, rel=2e-3)


def test_all_says_what_it_left_out_and_equals_each_alone():
    metal, circle = changed(STEEL, strength=None), reference_history("circle")
    metal = cp.Material.model_validate(metal.model_dump(exclude={"strength"}))
    results = cp.assess(circle, metal, "all")
    assert "fatemi-socie" not in results
    assert any("fatemi-socie needs sy" in note for note in results["swt"].notes)
    assert all(found.life == cp.assess(circle, metal, name).life for name, found in results.items())


def test_a_users_criterion_gets_a_curve_an_estimate_and_counting(monkeypatch):
    monkeypatch.setitem(CRITERIA, "mine", None)
    del CRITERIA["mine"]

    @cp.criterion("mine", plane="shear", estimate={"k": (0, 5)})
    def mine(plane, *, k, su):
        return plane.shear_strain_range * (1 + k * plane.max_normal_stress / su)

    assert cp.assess(both_tests([1e4]), METAL, "mine").life == pytest.approx([1e4, 1e4], rel=0.3)
    assert cp.assess(reference_history("block-1"), METAL, "mine").count == "rainflow"
    with pytest.raises(cp.InputError, match="already"):
        cp.criterion("swt")


def test_sahadis_correlations():
    """Sahadi and others, Tables 1 and 2, with the run-out last. Their stresses are normalised."""
    life = np.log([87765, 65426, 57884, 97560, 25789, 154396, 107004, 658164, 236935, 21684, 510000])
    nominal_x = [1.372, 1.286, 1.286, 1.264, 1.264, 1.264, 1.264, 0.92, 0.92, 1.264, 0.716]
    nominal_y = [-0.412, 1.286, 1.286, -0.379, -1.264, 0, 0.632, 0, -0.92, -1.264, -0.716]
    residual_x = [-0.19, -0.04, -0.04, -0.17, -0.42, -0.08, 0, 0.03, -0.16, -0.42, -0.04]
    residual_y = [0.07, -0.04, -0.04, 0.07, 0.42, 0.02, 0, 0, 0.16, 0.42, 0.04]
    peak_x = [1.12, 1.18, 1.2, 1.08, 0.8, 1.19, 1.29, 0.97, 0.74, 0.81, 0.66]
    peak_y = [-0.23, 1.23, 1.21, -0.28, -0.8, 0.01, 0.57, -0.01, -0.73, -0.8, -0.66]

    def r_squared(m, low, high):
        stress = np.pad(100 * np.transpose([low, high], (2, 0, 1)), ((0, 0), (0, 0), (0, 4)))
        metal = changed(STEEL, elastic={"nu": 0.284}, criteria={"energy-walker": {"m": float(m)}})
        return np.corrcoef(np.log(cp.assess(cp.Histories(stress), metal, "energy-walker").parameter), life)[0, 1] ** 2

    assert r_squared(0.645, [residual_x, residual_y], [peak_x, peak_y]) == pytest.approx(0.91, abs=0.005)
    assert r_squared(0, np.zeros((2, 11)), [nominal_x, nominal_y]) == pytest.approx(0.85, abs=0.01)
