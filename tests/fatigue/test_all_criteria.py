"""What must hold for every criterion, including any added later."""

import numpy as np
import pytest

import critplane as cp
from critplane.fatigue.criteria import CRITERIA
from support import STEEL, changed, hooke, reference_history, rotated_histories, rotation, uniaxial

pytestmark = pytest.mark.parametrize("name", [name for name, criterion in CRITERIA.items() if criterion.is_built_in])

LIVES = np.array([3e2, 2e4, 1e7])
# Torsion that does not follow from push-pull, so that the two curves cannot be mixed up.
METAL = changed(STEEL, shear_strain_life={"tf": 560.0, "b0": -0.11, "gf": 1.2, "c0": -0.55})


def masing_loops(strength, b, ductility, c, component):
    share = np.linspace(0, 1, 200)
    wave, flow = (np.append(1 - 2 * x, 2 * x - 1) for x in (share, share ** (c / b)))
    stress = (strength * (2 * LIVES) ** b)[:, None, None] * uniaxial(wave, component)
    direction = [1, -0.5, -0.5, 0, 0, 0] if component == 0 else np.eye(6)[3]
    return cp.Histories(
        stress, hooke(stress) + (ductility * (2 * LIVES) ** c)[:, None, None] * np.outer(flow, direction)
    )


PUSH_PULL, TORSION = masing_loops(798, -0.102, 1.05, -0.614, 0), masing_loops(560, -0.11, 1.2, -0.55, 3)


def test_its_own_test_returns_the_life_of_its_curve(name):
    misses = [np.abs(cp.assess(test, METAL, name).life / LIVES - 1).max() for test in (PUSH_PULL, TORSION)]
    # ccb's published curve has two rounded factors.
    assert min(misses) < (0.06 if name == "ccb" else 0.01)


@pytest.mark.parametrize(("curve", "test"), [("derived", PUSH_PULL), ("torsion", TORSION)])
def test_a_derived_curve_returns_its_test(name, curve, test):
    assert cp.assess(test, METAL, name, curve=curve).life == pytest.approx(LIVES, rel=0.01)


@pytest.mark.parametrize("history", ["circle", "in-phase", "random-2", "random-5"])
def test_rotating_the_axes_changes_nothing(name, history):
    cycle = reference_history(history)
    turned = [cycle, *(rotated_histories(cycle, rotation(seed)) for seed in range(3))]
    together = cp.Histories(*(np.concatenate([getattr(h, x) for h in turned]) for x in ("stress", "strain")))
    parameter = cp.assess(together, METAL, name, count="cycle").parameter
    assert parameter == pytest.approx(parameter[0], rel=0.005)


@pytest.mark.filterwarnings("ignore:.*under one reversal")
@pytest.mark.parametrize("history", ["axial", "circle"])
def test_a_larger_load_never_lasts_longer(name, history):
    cycle, scale = reference_history(history), np.geomspace(0.05, 3, 12)[:, None, None]
    life = cp.assess(cp.Histories(scale * cycle.stress, scale * cycle.strain), METAL, name).life
    assert (np.diff(life) <= 0).all()


@pytest.mark.parametrize("count", ["cycle", "rainflow", "wang-brown"])
def test_degenerate_loads_give_no_nan(name, count):
    pressure = np.outer([1, 0, -1, 0], [80, 80, 80, 0, 0, 0])
    stress = np.array([np.zeros((4, 6)), np.tile([50, 0, 20, 30, 0, 0], (4, 1)), pressure, pressure - pressure[0]])
    found = cp.assess(cp.Histories(stress), METAL, name, count=count)
    assert np.isfinite([*found.parameter, *found.normal.ravel()]).all()
    assert (found.life > 0).all()
    assert found.life[0] == np.inf


@pytest.mark.parametrize("count", ["rainflow", "wang-brown"])
def test_one_proportional_cycle_lasts_as_long_by_every_method(name, count):
    cycle = TORSION.select(points=slice(1, 2))
    mixed = cp.Histories(cycle.stress + PUSH_PULL.stress[1] / 2, cycle.strain + PUSH_PULL.strain[1] / 2)
    straight = cp.Histories(mixed.stress, mixed.strain[0, 0] * mixed.stress[..., 3:4] / mixed.stress[0, 0, 3])
    history = mixed if name in ("branco", "ellyin") else straight
    lives = [cp.assess(history, METAL, name, count=how, plane="max-damage").life for how in ("cycle", count)]
    assert lives[1] == pytest.approx(lives[0], rel=0.02)
