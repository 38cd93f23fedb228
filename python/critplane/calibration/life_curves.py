"""Strain-life constants and the cyclic curve, from tests. A prior pulls them towards the estimates."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares
from scipy.special import log_ndtr

from critplane.calibration.tables import FatigueTest
from critplane.histories.tensors import Floats
from critplane.material.sections import Cyclic

# Standard deviations in natural logarithms: of a life, and of a measured stress.
LIFE_SCATTER, _STRESS_SCATTER = 0.35, 0.07
# How far the estimates are trusted: the stress at 1e4 reversals, b, the plastic strain at 1e3 reversals, and c.
_PRIOR = np.array([0.25, 0.025, 0.8, 0.1])
_BOUNDS = [-np.inf, -0.3, -np.inf, -1.2], [np.inf, -0.02, np.inf, -0.25]
_LOG_REVERSALS = np.log(np.logspace(-3, 18, 400))
_AT = np.log([1e4, 1e3])


class FittedLife(NamedTuple):
    """The four constants in the order sf, b, ef, c; and the standard deviation of log10 life about the curve."""

    constants: tuple[float, float, float, float]
    scatter: float


def life_residuals(log_predicted: Floats, tests: Sequence[FatigueTest]) -> Floats:
    """A run-out only says that the life is longer, so it counts by the chance of that."""
    error = (log_predicted - np.log([test.life or 1 for test in tests])) / LIFE_SCATTER
    return np.where([test.is_runout for test in tests], np.sqrt(-2 * log_ndtr(error)), error)


def robust(residuals: Floats) -> Floats:
    """Huber's kind of loss, so that one stray test does not bend a curve."""
    return np.asarray(residuals * np.sqrt(2 / (1 + np.sqrt(1 + residuals**2 / 2))))


def fit_life_curve(tests: Sequence[FatigueTest], component: int, modulus: float, start: Sequence[float]) -> FittedLife:
    """Least squares in log life, on fully reversed tests of one component, in strain or stress control."""
    amplitude = np.array([test.ranges[component] / 2 for test in tests])
    by_stress = np.array([test.load.by_stress[component] for test in tests])
    measured = [(t.life, t.amplitudes[component]) for t in tests if component in t.amplitudes and not t.is_runout]
    lives, stresses = np.array(measured, float).reshape(-1, 2).T
    sf, b, ef, c = start
    prior = np.array([np.log(sf) + b * _AT[0], b, np.log(max(ef, 1e-6)) + c * _AT[1], c])

    def log_life(x: Floats) -> Floats:
        stress = x[0] + x[1] * (_LOG_REVERSALS - _AT[0])
        strain = np.logaddexp(stress - np.log(modulus), x[2] + x[3] * (_LOG_REVERSALS - _AT[1]))
        on_each = [np.interp(-np.log(amplitude), -curve, _LOG_REVERSALS) for curve in (stress, strain)]
        return np.asarray(np.where(by_stress, *on_each) - np.log(2))

    def residuals(x: Floats) -> Floats:
        basquin = (x[0] + x[1] * (np.log(2 * lives) - _AT[0]) - np.log(stresses)) / _STRESS_SCATTER
        return np.concatenate([robust(life_residuals(log_life(x), tests)), basquin, (x - prior) / _PRIOR])

    x = _solve(residuals, np.clip(prior, *_BOUNDS), _BOUNDS, _PRIOR)
    errors = (LIFE_SCATTER * life_residuals(log_life(x), tests))[[not test.is_runout for test in tests]] / np.log(10)
    constants = float(np.exp(x[0] - x[1] * _AT[0])), float(x[1]), float(np.exp(x[2] - x[3] * _AT[1])), float(x[3])
    return FittedLife(constants, float(np.sqrt(errors @ errors / max(len(errors) - 2, 1))))


def fit_cyclic_curve(strain: Floats, stress: Floats, E: float, start: Cyclic) -> tuple[Cyclic, float]:
    """From equivalent amplitudes. Returns the rms misfit of the stress too."""
    prior, spread, plastic = (
        np.array([np.log(start.K * 0.003**start.n), start.n]),
        np.array([0.3, 0.08]),
        np.geomspace(1e-12, 1, 400),
    )

    def misfit(x: Floats) -> Floats:
        curve = np.exp(x[0]) * (plastic / 0.003) ** x[1]
        return np.asarray(np.log(np.interp(strain, curve / E + plastic, curve) / stress))

    bounds = [-np.inf, 0.02], [np.inf, 0.5]
    x = _solve(lambda x: np.append(misfit(x) / 0.04, (x - prior) / spread), np.clip(prior, *bounds), bounds, spread)
    return Cyclic(K=float(np.exp(x[0]) / 0.003 ** x[1]), n=float(x[1])), float(np.sqrt(np.mean(misfit(x) ** 2)))


def _solve(
    residuals: Callable[[Floats], Floats], start: Floats, bounds: tuple[list[float], list[float]], scale: Floats
) -> Floats:
    return np.asarray(least_squares(residuals, start, bounds=bounds, x_scale=scale).x)
