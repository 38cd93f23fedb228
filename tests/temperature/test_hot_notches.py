"""The notch corrections at temperature."""

import numpy as np
import pytest
from scipy.optimize import brentq

import critplane as cp
from critplane.plasticity.notch.correction import corrected, ready_for
from elastic_parts import WARM_STEEL, life_with_notes, notes_of, shortest
from support import CLAMPED_BAR, HOT, changed, uniaxial

WAVE = np.sin(np.linspace(0, 2 * np.pi, 16, endpoint=False))


def local(elastic, temperature, material, notch):
    """The axial stress and strain (points, frames)."""
    histories = corrected(
        cp.Histories(uniaxial(elastic), temperature=temperature), ready_for(notch, material)[0], notch
    )
    if temperature is not None:
        assert (histories.temperature == temperature).all()
    return histories.stress[..., 0], histories.strain[..., 0]


def by_the_rule(elastic, temperature, notch="neuber"):
    """The stress and strain amplitudes on Ramberg and Osgood's curve."""
    hot = WARM_STEEL.at(temperature)
    E, K, n = hot.elastic.E, hot.cyclic.K, hot.cyclic.n
    share = 1 if notch == "neuber" else 2 / (1 + n)
    stress = brentq(lambda s: s**2 + share * E * s * (s / K) ** (1 / n) - elastic**2, 0, elastic)
    return stress, stress / E + (stress / K) ** (1 / n)


@pytest.mark.parametrize("notch", ["neuber", "glinka"])
def test_each_point_meets_the_rule_at_its_steady_temperature(notch):
    random = np.random.default_rng(0)
    sizes = random.uniform(100, 1200, 200)
    temperatures = np.r_[-20, 20, 200, 360, random.uniform(20, 360, 196)]
    stress, strain = local(np.outer(sizes, WAVE), temperatures[:, None], WARM_STEEL, notch)
    expected = np.array([by_the_rule(*point, notch) for point in zip(sizes, temperatures, strict=True)])
    assert stress.max(axis=1) == pytest.approx(expected[:, 0], rel=2e-3)
    assert np.ptp(strain, axis=1) / 2 == pytest.approx(expected[:, 1], rel=2e-3)


def test_a_changing_temperature_has_the_hot_loop_and_the_cold_tension():
    hot_stress, hot_strain = by_the_rule(600, 360)
    cold_stress, _ = by_the_rule(600, 20)
    for sign, peak in ((1, hot_stress), (-1, cold_stress)):
        temperature = 190 + sign * 170 * WAVE
        [stress], [strain] = local(600 * WAVE, temperature, WARM_STEEL, "neuber")
        plastic = strain - stress / np.interp(temperature, [20, 200, 360], [200000, 185000, 150000])
        assert (stress.max(), np.ptp(stress) / 2) == pytest.approx((peak, hot_stress), rel=2e-3)
        assert np.ptp(plastic) / 2 == pytest.approx(hot_strain - hot_stress / 150000, rel=5e-3)


@pytest.mark.parametrize(
    ("load", "phase", "longest"), [(WAVE, 1, 1), (WAVE, -1, 1), (1 + WAVE, 1, 1), (1 + WAVE, -1, 1), (-1 - WAVE, 1, 2)]
)
def test_neubers_life_in_a_thermal_cycle_is_near_or_under_the_incremental_one(load, phase, longest):
    heated = cp.Histories(uniaxial(450 * load), temperature=190 + phase * 170 * WAVE)
    quick, full = (life_with_notes(heated, WARM_STEEL, criteria="swt", notch=own) for own in ("neuber", "incremental"))
    assert 0.35 < shortest(quick) / shortest(full) < longest
    assert notes_of(quick, "notch-thermal-cycle")


@pytest.mark.parametrize("material", [HOT, WARM_STEEL])
def test_the_incremental_correction_at_a_steady_temperature_is_the_isothermal_one(material):
    isothermal = local(600 * WAVE, None, material.at(277), "incremental")
    # The second goes through the UMAT's own tables.
    for temperature in (277, 277 + 1e-3 * WAVE):
        for found, expected in zip(local(600 * WAVE, temperature, material, "incremental"), isothermal, strict=True):
            assert found == pytest.approx(expected, abs=3e-3 * expected.max())


def test_the_incremental_correction_follows_a_thermal_cycle():
    """The stress ends on the bilinear curve of each temperature, and the surroundings are a spring that softens."""
    elastic = np.array([-500.0, 0])
    # In shear, as equivalent stresses and strains.
    moduli = 3 / 2.6 * np.array([160000, 200000])
    sheared = cp.Histories(uniaxial(elastic / np.sqrt(3), 3), temperature=[420, 20])
    found = corrected(sheared, CLAMPED_BAR, "incremental")
    stress = np.sqrt(3) * found.stress[0, :, 3]
    plastic = found.strain[0, :, 3] / np.sqrt(3) - stress / moduli
    assert stress == pytest.approx([-100 + 10000 * plastic[0], 200 + 20000 * plastic[1]], rel=1e-3)
    restraint = (elastic - stress) / (moduli * plastic)
    assert restraint[0] == pytest.approx(restraint[1], rel=1e-3)


@pytest.mark.parametrize("Q", [-80, 80])
def test_spent_isotropic_hardening_is_another_yield_stress(Q):
    cold = CLAMPED_BAR.at(20)
    voce = local(500 * WAVE, None, changed(cold, plasticity={"Q": Q, "b": 20}), "incremental")
    plain = local(500 * WAVE, None, changed(cold, plasticity={"Y0": 200 + Q}), "incremental")
    for found, expected in zip(voce, plain, strict=True):
        assert found == pytest.approx(expected, abs=1e-4 * expected.max())
