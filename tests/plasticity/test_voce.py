"""Isotropic hardening by Voce's law, against closed forms and NEML."""

from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import brentq

import critplane as cp
from critplane.material.material import as_toml
from critplane.material.props import props
from critplane.plasticity.entry_point import call_umat
from support import COMPONENTS, STEEL, changed

NEML = Path(__file__).with_name("neml")
VOCE = cp.Material.load(NEML / "chaboche-voce.toml")
ZETA = np.array(VOCE.plasticity.zeta)
R = np.array(VOCE.plasticity.r0)


@pytest.mark.parametrize("Q", [90.0, -100.0])
def test_tension_has_the_closed_form(Q):
    p = np.geomspace(1e-5, 0.2, 30)
    stress = 150 + Q * (1 - np.exp(-25 * p)) + (R * (1 - np.exp(-ZETA * p[:, None]))).sum(axis=1)
    run = cp.simulate(changed(VOCE, plasticity={"Q": Q}), strain={"11": p + stress / 200000})
    assert run.stress[0, :, 0] == pytest.approx(stress, rel=1e-3)


@pytest.mark.parametrize("start", [{"hardened": True, "cycles": 12}, {"cycles": 60}])
def test_the_stable_loop_has_the_closed_form(start):
    def stress(plastic):
        return 150 + 90 + (R * np.tanh(ZETA * plastic)).sum()

    plastic = brentq(lambda plastic: plastic + stress(plastic) / 200000 - 0.008, 0, 1)
    last = cp.simulate(VOCE, strain={"11": [0.008, -0.008]}, **start).stress[0, -2:, 0]
    assert np.ptp(last) / 2 == pytest.approx(stress(plastic), rel=1e-3)


def test_a_non_proportional_path_is_within_a_thousandth_of_neml():
    strain, stress = np.split(np.loadtxt(NEML / "random-path.csv", delimiter=",", skiprows=1), 2, axis=1)
    run = cp.simulate(VOCE, strain=dict(zip(COMPONENTS, strain.T, strict=True)))
    assert np.abs(run.stress[0] - stress).max() < 1e-3 * np.abs(stress).max()


def test_until_stable_waits_for_slow_isotropic_hardening():
    slow = changed(VOCE, plasticity={"b": 1.5})
    stable = cp.simulate(slow, strain={"11": [0.008, -0.008]}, until_stable=True).stress[0, -2:, 0]
    hardened = cp.simulate(slow, strain={"11": [0.008, -0.008]}, hardened=True, cycles=12).stress[0, -2:, 0]
    assert np.ptp(stable) == pytest.approx(np.ptp(hardened), rel=0.005)


def test_they_are_props_15_and_16():
    assert props(VOCE, per_mpa=1e6)[14:16] == [9e7, 25]
    constants = props(VOCE)
    constants[14] = -150
    with pytest.raises(cp.InputError, match=r"PROPS\(15\), Q,"):
        call_umat(constants, np.zeros(6), np.zeros(50), np.zeros(6))


@pytest.mark.parametrize(("keys", "words"), [({"Q": -150.0}, "to nothing"), ({"b": 0.0}, "without its rate b")])
def test_senseless_constants_are_refused(keys, words):
    with pytest.raises(ValueError, match=words):
        changed(VOCE, plasticity=keys)


def test_a_file_names_them_only_if_they_are_used():
    assert "Q = 90.0\nb = 25.0" in as_toml(VOCE)
    assert "Q =" not in as_toml(STEEL)
