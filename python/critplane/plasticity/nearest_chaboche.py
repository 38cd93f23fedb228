"""The model of Chaboche and Voce that comes nearest to a material's own, and what it loses.

It is Abaqus's built-in combined hardening. It has no extra hardening on non-proportional paths, its cyclic hardening is
all isotropic, and it ratchets as mu = 1 does.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import nnls

from critplane.histories.load_path import load_path
from critplane.histories.path_shapes import circle, push_pull
from critplane.material.material import Material, with_tables
from critplane.material.props import cyclic_rates, plasticity_of
from critplane.material.sections import Plasticity
from critplane.plasticity.simulate import simulate_load
from critplane.tensors import Floats, stress_deviator

MOST_BACK_STRESSES = 10

# The plastic strain amplitudes, roughly, of the loops that are matched.
_PLASTIC_AMPLITUDES = (0.001, 0.003, 0.01)
_GAMMAS = (20000.0, 5000.0, 1200.0, 300.0, 80.0, 20.0)
_ROWS = 41
_MOST_CYCLES = 100


class Loss(NamedTuple):
    """At one strain `amplitude`, by what share the nearest model's stable stress is higher than the material's own."""

    amplitude: float
    push_pull: float
    circle: float


def is_chaboche(material: Material) -> bool:
    models = [plasticity_of(material.at(temperature)) for temperature in material.temperatures]
    has_more = any(model.Ysat or any(model.r_sat) for model in models)
    return not has_more and (models[0].mu == 1 or not models[0].zeta) and len(models[0].zeta) <= MOST_BACK_STRESSES


def nearest_chaboche(material: Material) -> Material:
    """Fitted at each temperature to stable push-pull loops, and to the hardening on the way to them."""
    if is_chaboche(material):
        return material
    b = _rate_of_hardening(material.at(material.T))
    fitted = {temperature: _fitted(material.at(temperature), b) for temperature in material.temperatures}
    return with_tables(fitted.pop(material.T), list(fitted.values()))


def losses(material: Material, nearest: Material) -> list[Loss]:
    """At the material's own temperature."""
    found = []
    for amplitude in _amplitudes(material):
        ratios = [
            _stable_stress(nearest, amplitude, is_circle) / _stable_stress(material, amplitude, is_circle)
            for is_circle in (False, True)
        ]
        found.append(Loss(amplitude, ratios[0] - 1, ratios[1] - 1))
    return found


def _fitted(material: Material, b: float) -> Material:
    """The rising branch of a stable loop of plastic amplitude a, in Chaboche's model, is linear in Y and the limits r:

    stress = Y + sum r (1 - 2 exp(-gamma (plastic strain + a)) / (1 + exp(-2 gamma a)))
    """
    model = plasticity_of(material)
    gammas = np.array(_GAMMAS)
    terms = []
    stresses = []
    for amplitude in _amplitudes(material):
        stress, plastic = _stable_branch(material, amplitude)
        flow = plastic - plastic[0]
        rise = 1 - 2 * np.exp(-np.outer(flow, gammas)) / (1 + np.exp(-gammas * flow[-1]))
        # Lives are read from the tips of loops.
        weights = np.where(np.arange(_ROWS) == _ROWS - 1, 10.0, flow > 1e-9)
        terms.append(weights[:, None] * rise)
        stresses.append(weights * (stress - model.Y0 - model.Q))
    limits = nnls(np.concatenate(terms), np.concatenate(stresses))[0]

    amplitude = _amplitudes(material)[1]
    first, stable = (_tension(material, amplitude, hardened) for hardened in (False, True))
    stable_yield = model.Y0 + model.Q
    Q = min(stable - first, 0.9 * stable_yield) if b else 0.0
    rounded = [float(f"{limit:.5g}") for limit in limits]
    nearest = Plasticity(Y0=round(stable_yield - Q, 2), Q=round(Q, 2), b=b, mu=1.0, zeta=_GAMMAS, r0=tuple(rounded))
    return material.model_copy(update={"plasticity": nearest})


def _rate_of_hardening(material: Material) -> float:
    """1 / p at which 63 % of the cyclic hardening is done: the mean of its decay lengths, weighted by their sizes."""
    model = plasticity_of(material)
    if not cyclic_rates(model):
        return 0.0
    kinematic = abs(sum(model.r_sat)) or max(map(abs, model.r_sat), default=0)
    terms = [(kinematic * model.a1, model.b1), (kinematic * (1 - model.a1), model.b2), (model.Q, model.b)]
    sizes, rates = np.abs([term for term in terms if all(term)]).T
    p = np.geomspace(0.1 / rates.max(), 10 / rates.min(), 1000)
    to_come = np.exp(-np.outer(p, rates)) @ sizes / sizes.sum()
    return float(f"{1 / p[np.argmax(to_come < np.exp(-1))]:.3g}")


def _amplitudes(material: Material) -> list[float]:
    model = plasticity_of(material)
    elastic = (model.Y0 + model.Q) / material.elastic.E
    return [round(elastic + plastic, 3) for plastic in _PLASTIC_AMPLITUDES]


def _stable_branch(material: Material, amplitude: float) -> tuple[Floats, Floats]:
    """The stress, from its mean, and the plastic strain along the rising branch of the stable loop."""
    rising = np.linspace(-amplitude, amplitude, _ROWS)
    load = load_path({"11": np.r_[amplitude, rising]}, None)
    run = simulate_load(material, load, cycles=_MOST_CYCLES, until_stable=True, hardened=True)
    stress = run.stress[0, -_ROWS:, 0]
    return stress - (stress[0] + stress[-1]) / 2, rising - stress / material.elastic.E


def _tension(material: Material, strain: float, hardened: bool) -> float:
    return float(simulate_load(material, load_path({"11": [strain]}, None), hardened=hardened).stress[0, 0, 0])


def _stable_stress(material: Material, amplitude: float, is_circle: bool) -> float:
    """The largest von Mises stress of the last cycle."""
    path = (circle if is_circle else push_pull)(amplitude)
    run = simulate_load(material, path, cycles=_MOST_CYCLES, until_stable=True, hardened=True)
    return float(np.linalg.norm(stress_deviator(run.stress[0, -len(path.time) :]), axis=-1).max())
