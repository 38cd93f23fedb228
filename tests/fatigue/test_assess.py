import numpy as np
import pytest

import critplane as cp
from plain_scan import workload
from support import STEEL, changed, hooke, reference_history, uniaxial


def test_life_is_in_cycles_not_reversals():
    metal = changed(STEEL, elastic={"E": 200000.0}, strain_life={"sf": 1000.0, "b": -0.1, "ef": 0.5, "c": -0.6})
    wave = np.array([1, -1])
    part = cp.Histories(uniaxial(398.107 * wave), uniaxial(0.00398107 * wave))
    assert cp.assess(part, metal, "swt").life[0] == pytest.approx(5000, rel=1e-3)


@pytest.mark.parametrize(("component", "normal"), [(0, [1, 0, 0]), (3, [0.5**0.5, 0.5**0.5, 0])])
def test_a_reversed_load_is_not_taken_for_a_pulsating_one(component, normal):
    stress = uniaxial([0, 200, 0, -200], component)
    found = cp.assess(cp.Histories(stress), STEEL, "swt")
    assert found.parameter[0] == pytest.approx(200 * 200 * (1.3 if component else 1) / 198000, rel=1e-5)
    assert np.abs(found.normal[0]) == pytest.approx(normal, abs=1e-4)


def test_threads_and_chunks_change_nothing():
    part = cp.Histories(*workload(2500, frames=32))
    names = ["fatemi-socie", "swt", "snser"]
    one, two = (cp.assess(part, STEEL, names, count="cycle", threads=threads) for threads in (1, 2))
    some = cp.assess(part.select(points=slice(2040, 2060)), STEEL, names, count="cycle")
    for name in names:
        assert np.array_equal(one[name].life, two[name].life)
        assert some[name].life == pytest.approx(one[name].life[2040:2060], rel=1e-5)


def test_missing_lateral_strains_are_filled_as_on_a_tube():
    whole = reference_history("circle")
    strain = whole.strain.copy()
    strain[..., [1, 2, 4, 5]] = np.nan
    found = cp.assess(cp.Histories(whole.stress, strain), STEEL, "fatemi-socie")
    assert found.life == pytest.approx(cp.assess(whole, STEEL, "fatemi-socie").life, rel=1e-3)
    assert any("constant plastic volume" in note for note in found.notes)


def test_without_strains_hookes_law_serves():
    stress = reference_history("random-1").stress / 3
    found = cp.assess(cp.Histories(stress), STEEL, count="cycle")
    assert found.life == pytest.approx(cp.assess(cp.Histories(stress, hooke(stress)), STEEL, count="cycle").life)


def test_an_estimated_constant_is_reported():
    found = cp.assess(reference_history("axial"), changed(STEEL, criteria=None, shear_strain_life=None))
    assert any(f"Estimated k = {found.constants['k']:.3g}" in note for note in found.notes)
    assert any("Estimated the torsion curve" in note for note in found.notes)


def test_a_life_under_one_reversal_is_reported():
    part = cp.Histories(uniaxial([5e4, -5e4]), uniaxial([0.9, -0.9]))
    with pytest.warns(cp.CritplaneWarning, match="under one reversal"):
        assert 0 < cp.assess(part, STEEL, "swt").life[0] < 0.5


@pytest.mark.parametrize(
    ("stress", "strain", "options", "cause"),
    [
        ([2e8, -2e8], None, {}, "must be in MPa"),
        ([200, np.nan], None, {}, "finite"),
        ([200, -200], [2, -2], {}, "plain fractions"),
        ([200, -200], None, {"criterion": "fatemi-soci"}, "Did you mean 'fatemi-socie'"),
        ([200, -200], None, {"plane": "worst"}, "unknown plane rule"),
        ([200, -200], None, {"material": changed(STEEL, strain_life=None), "criterion": "swt"}, r"\[strain_life\]"),
    ],
)
def test_bad_input_names_its_cause(stress, strain, options, cause):
    part = cp.Histories(uniaxial(stress), strain and uniaxial(strain))
    with pytest.raises(cp.InputError, match=cause):
        cp.assess(part, **{"material": STEEL} | options)
