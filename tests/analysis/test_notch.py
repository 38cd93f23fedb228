"""Notch corrections of elastic results."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import brentq

import critplane as cp
from critplane.plasticity.notch.correction import corrected, notch_curve
from critplane.tensors import stress_deviator
from elastic_parts import TURN, bar, life_of, write_channels
from support import STEEL, changed, hooke, uniaxial


@pytest.mark.parametrize("notch", ["neuber", "glinka"])
def test_push_pull_at_a_notch_meets_the_textbook_rule(notch):
    share = 1 if notch == "neuber" else 2 / (1 + STEEL.cyclic.n)

    def plastic(stress):
        return (stress / STEEL.cyclic.K) ** (1 / STEEL.cyclic.n)

    stress = brentq(lambda s: s * (s / 198000 + share * plastic(s)) - 500**2 / 198000, 1, 500)
    local = corrected(cp.Histories(uniaxial(500 * np.sin(TURN))), STEEL, notch)
    assert np.ptp(local.stress[0, :, 0]) / 2 == pytest.approx(stress, rel=0.005)
    assert np.ptp(local.strain[0, :, 0]) / 2 == pytest.approx(stress / 198000 + plastic(stress), rel=0.01)


def by_plain_plays(elastic):
    """The stress of the second pass, with a play at every knot of the curve, and each looked at in every frame."""
    knots, relief, _ = notch_curve(STEEL, "neuber")
    weights = np.diff(np.diff(relief) / np.diff(knots), prepend=0)
    plays = np.zeros((len(weights), 6))
    stress = []
    for now in np.r_[elastic, elastic]:
        distance = np.linalg.norm(stress_deviator(now - plays), axis=1)
        plays += (1 - knots[:-1] / np.maximum(distance, knots[:-1]))[:, None] * (now - plays)
        stress.append(now - weights @ plays)
    return np.array(stress[len(elastic) :])


@settings(max_examples=20)
@given(st.integers(0, 2**31), st.integers(1, 300))
def test_no_yielding_is_missed_in_a_calm_load_with_drift_and_spikes(seed, frames):
    random = np.random.default_rng(seed)
    elastic = random.normal(0, 100, 6) + random.normal(0, 8, (frames, 6)).cumsum(axis=0)
    elastic[random.integers(frames, size=3)] += random.normal(0, 150, (3, 6))
    local = corrected(cp.Histories(elastic), STEEL, "neuber")
    assert local.stress[0] == pytest.approx(by_plain_plays(elastic), abs=0.05)


def test_the_incremental_correction_leaves_an_elastic_point_alone():
    stress = uniaxial(60 * np.sin(TURN)) + uniaxial(30 * np.cos(TURN), 3)
    local = corrected(cp.Histories(stress), STEEL, "incremental")
    assert local.stress[0] == pytest.approx(stress, abs=0.01)
    assert local.strain[0] == pytest.approx(hooke(stress), abs=1e-7)


def test_a_correction_that_has_not_settled_says_so():
    changed(STEEL, plasticity={"Ysat": 600.0}).save("hardens.toml")
    bar(900)
    options = "job.toml", "--notch", "incremental", "--spots", 1, "--count", "cycle", "-m", "hardens.toml"
    assert not any("not settled" in text for text in life_of(*options)["warnings"])
    # So long a block is repeated only twice.
    write_channels(np.c_[np.sin(TURN), np.cos(TURN)].repeat(400, axis=0))
    assert "not settled" in life_of(*options)["warnings"][0]
