"""Voce's isotropic hardening in `fit`, and wherever a stable yield stress is read."""

import numpy as np
import pandas as pd
import pytest

import critplane as cp
from critplane.calibration.constants import read_choices
from critplane.material.estimates import cyclic_curve_of_model
from support import changed

SHEET = cp.Material(name="sheet", elastic={"E": 200000, "nu": 0.3}, strength={"sy": 400, "su": 600})
CHABOCHE = changed(SHEET, plasticity={"Y0": 260, "mu": 1, "zeta": [800, 60], "r0": [80, 120]})


def with_voce(Q):
    return changed(CHABOCHE, plasticity={"Y0": 300, "Q": Q, "b": 12, "r0": [100, 150]})


def record(material, amplitude=0.008):
    strain = amplitude * np.sin(np.linspace(0, 16 * np.pi, 161))
    return pd.DataFrame({"E11": strain, "S11": cp.simulate(material, strain={"11": strain}).stress[0, :, 0]})


@pytest.mark.slow
@pytest.mark.parametrize(("start", "Q", "free"), [(SHEET, 100, "Q,plasticity.b"), (CHABOCHE, -90, None)])
def test_a_record_gives_back_q_and_b_and_predicts_another_amplitude(start, Q, free):
    truth = with_voce(Q)
    material = cp.fit(record(truth), start, free=free).material
    assert [material.plasticity.Q, material.plasticity.b] == pytest.approx([Q, 12], rel=0.05)
    assert np.std(record(material, 0.005).S11 - record(truth, 0.005).S11) < 5


def test_a_fixed_q_of_zero_keeps_the_term_off():
    assert cp.fit(record(with_voce(100))[:41], CHABOCHE, fix="Q").material.plasticity.Q == 0


def test_amplitudes_keep_a_given_softening_and_are_fitted_around_it():
    tests = pd.DataFrame({"E11_amplitude": [0.006], "S11_amplitude": 250})
    material = cp.fit(tests, with_voce(-200)).material
    assert (material.plasticity.Q, material.plasticity.b) == (-200, 12)
    loop = cp.simulate(material, cp.paths.push_pull(0.006), cycles=60).stress[0, -65:, 0]
    assert np.ptp(loop) / 2 == pytest.approx(250, rel=0.02)


@pytest.mark.parametrize("Q", [60, -60])
def test_an_estimate_around_a_fixed_q_keeps_its_stable_curve(Q):
    plain, voce = (cp.fit(None, SHEET, fix=fix).material.plasticity for fix in (None, {"Q": Q}))
    assert voce.Q == Q
    assert cyclic_curve_of_model(voce).model_dump() == pytest.approx(cyclic_curve_of_model(plain).model_dump(), 1e-3)


def test_plain_b_and_q_keep_their_meaning():
    fixed = read_choices(SHEET, "b=-0.1,q=0.5,Q=30,plasticity.b=7", None).fixed
    assert fixed == {"strain_life.b": -0.1, "mswt-walker.q": 0.5, "plasticity.Q": 30, "plasticity.b": 7}
