"""Strain-life constants and the cyclic curve, from tests. A prior pulls them towards the estimates."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr

from critplane.calibration.data.fatigue_test import FatigueTest
from critplane.calibration.temperatures.chain import Link, Trust, fit_chain
from critplane.material.estimates import TYPICAL_FLOW
from critplane.material.knee import Bend
from critplane.material.sections import Cyclic
from critplane.tensors import Floats

# Standard deviations in natural logarithms: of a life, and of a measured stress.
LIFE_SCATTER, _STRESS_SCATTER = 0.35, 0.07
# A life curve's unknowns are ln(stress), b, ln(plastic strain) and c. The two amplitudes are those at 1e4 and at 1e3
# reversals, amid the tests, where they depend little on the slopes.
_STRESS_PIVOT, _STRAIN_PIVOT = np.log([1e4, 1e3])
# Over a hundred degrees, a metal's two amplitudes may change much, and mostly together; its slopes change little.
_STEP = np.array([0.13, 0.01, 0.4, 0.04])
_CORRELATION = np.array([[1, 0, 0.6, 0], [0, 1, 0, 0], [0.6, 0, 1, 0], [0, 0, 0, 1]])
_TRUST = Trust(
    spread=np.array([0.25, 0.025, 0.8, 0.1]),
    step=np.outer(_STEP, _STEP) * _CORRELATION,
    low=[-np.inf, -0.3, -np.inf, -1.2],
    high=[np.inf, -0.02, np.inf, -0.25],
)
# A plastic term that is off stands for this one among the unknowns.
_LEAST_DUCTILITY = 1e-6
_LOG_REVERSALS = np.log(np.logspace(-3, 18, 400))

# The cyclic curve's unknowns are ln(stress) at a typical plastic strain, and n.
_CYCLIC_TRUST = Trust(np.array([0.3, 0.08]), np.diag([0.15, 0.02]) ** 2, [-np.inf, 0.02], [np.inf, 0.5])
_CYCLIC_SCATTER = 0.04

# A term of a life curve that makes up less than this share of every test's strain is not measured by them.
_TELLING_SHARE = 0.1
# Amplitudes that are closer than this factor are one level, which gives no slope.
_ONE_LEVEL = 1.1


class LifeTests(NamedTuple):
    """The fully reversed tests of one component at one temperature, in strain or stress control.

    `start` has sf, b, ef and c, and `held` those that are not fitted, by their place among these four.
    """

    temperature: float
    tests: Sequence[FatigueTest]
    component: int
    modulus: float
    start: Sequence[float]
    held: Mapping[int, float]


class CyclicTests(NamedTuple):
    """The equivalent amplitudes at one temperature, and the constants that are `held`."""

    temperature: float
    strain: Floats
    stress: Floats
    E: float
    start: Cyclic
    held: Mapping[str, float]


class FittedLife(NamedTuple):
    """The constants in the order sf, b, ef, c, and the tests' lives on the curve.

    `misfit` is the sum of squares that the fit has made least, over all temperatures. `leverage` is the number of
    constants that the lives have determined, rather than the prior or the stresses: the trace of their part of the
    hat matrix.
    """

    constants: tuple[float, float, float, float]
    lives: Floats
    leverage: float
    misfit: float


def life_residuals(log_predicted: Floats, tests: Sequence[FatigueTest]) -> Floats:
    """A run-out only says that the life is longer, so it counts by the chance of that."""
    error = (log_predicted - np.log([test.life or 1 for test in tests])) / LIFE_SCATTER
    return np.where([test.is_runout for test in tests], np.sqrt(-2 * log_ndtr(error)), error)


def robust(residuals: Floats) -> Floats:
    """Their squares are the pseudo-Huber loss 4 (sqrt(1 + r^2 / 2) - 1), so one stray test does not bend a curve."""
    return np.asarray(residuals * np.sqrt(2 / (1 + np.sqrt(1 + residuals**2 / 2))))


def undetermined_life_constants(
    tests: Sequence[FatigueTest], component: int, modulus: float, start: Sequence[float]
) -> list[int]:
    """The places, among sf, b, ef and c, of the constants that these tests do not measure.

    A term needs a failure to which it matters, and its slope needs two levels of them. Stress control says nothing of
    the plastic term.
    """
    sf, b, ef, c = start
    elastic = []
    plastic = []
    for test in tests:
        if test.is_runout or not test.life:
            continue
        amplitude = test.ranges[component] / 2
        if test.load.by_stress[component]:
            elastic.append(amplitude / modulus)
            continue
        elastic_strain = test.amplitudes.get(component, sf * (2 * test.life) ** b) / modulus
        if component in test.amplitudes or elastic_strain > _TELLING_SHARE * amplitude:
            elastic.append(amplitude)
        if max(amplitude - elastic_strain, ef * (2 * test.life) ** c) > _TELLING_SHARE * amplitude:
            plastic.append(amplitude)
    is_told = [bool(elastic), spans_levels(elastic), bool(plastic), spans_levels(plastic)]
    return [place for place, own in enumerate(is_told) if not own]


def undetermined_cyclic_constants(strain: Floats, stress: Floats, E: float) -> list[str]:
    """K needs a test that yields, and n two levels of them."""
    yielding = strain[strain - stress / E > _TELLING_SHARE * strain].tolist()
    return [key for key, is_told in (("K", bool(yielding)), ("n", spans_levels(yielding))) if not is_told]


def spans_levels(amplitudes: Sequence[float]) -> bool:
    """Whether the amplitudes differ enough to give a slope."""
    return bool(amplitudes) and max(amplitudes) > _ONE_LEVEL * min(amplitudes)


def fit_life_curves(
    series: Sequence[LifeTests], bends: Sequence[Callable[[float], Bend]], with_run_outs: bool = True
) -> list[FittedLife]:
    """Least squares in log life, at all temperatures together.

    stress amplitude = sf (2N)^b (Basquin), and plastic strain amplitude = ef (2N)^c (Coffin and Manson).
    Each of `bends` gives the knee that goes with an exponent b.
    """
    curves = [_LifeCurve(tests, bend_for, with_run_outs) for tests, bend_for in zip(series, bends, strict=True)]
    found = fit_chain([curve.link() for curve in curves], _TRUST)
    return [
        curve.fitted(unknowns, leverages, found.misfit)
        for curve, unknowns, leverages in zip(curves, found.unknowns, found.leverages, strict=True)
    ]


class _LifeCurve:
    """One temperature's curve as a function of its unknowns."""

    def __init__(self, given: LifeTests, bend_for: Callable[[float], Bend], with_run_outs: bool) -> None:
        self.given = given
        self.bend_for = bend_for
        tests = given.tests
        c = given.component
        self.amplitude = np.array([test.ranges[c] / 2 for test in tests])
        self.by_stress = np.array([test.load.by_stress[c] for test in tests], bool)
        self.counts = np.array([with_run_outs or not test.is_runout for test in tests], bool)
        measured = [(test.life, test.amplitudes[c]) for test in tests if c in test.amplitudes and not test.is_runout]
        self.lives, self.stresses = np.array(measured, float).reshape(-1, 2).T

    def link(self) -> Link:
        sf, b, ef, c = self.given.start
        prior = np.array([np.log(sf) + b * _STRESS_PIVOT, b, np.log(max(ef, _LEAST_DUCTILITY)) + c * _STRAIN_PIVOT, c])
        return Link(self.given.temperature, prior, lambda x: self._with_held(x, _LEAST_DUCTILITY), self._residuals)

    def fitted(self, unknowns: Floats, leverages: Floats, misfit: float) -> FittedLife:
        x = self._with_held(unknowns)
        found = (np.exp(x[0] - x[1] * _STRESS_PIVOT), x[1], np.exp(x[2] - x[3] * _STRAIN_PIVOT), x[3])
        sf, b, ef, c = (self.given.held.get(place, float(own)) for place, own in enumerate(found))
        leverage = float(leverages[: len(self.given.tests)].sum())
        return FittedLife((sf, b, ef, c), np.exp(self._log_life(x)), leverage, misfit)

    def _with_held(self, x: Floats, least: float = 1e-30) -> Floats:
        held = self.given.held
        x = np.array([held.get(place, own) if place % 2 else own for place, own in enumerate(x)])
        for place, pivot in ((0, _STRESS_PIVOT), (2, _STRAIN_PIVOT)):
            if place in held:
                x[place] = np.log(max(held[place], least)) + x[place + 1] * pivot
        return x

    def _log_life(self, x: Floats) -> Floats:
        stress = _log_stress(x, _LOG_REVERSALS)
        strain = np.logaddexp(stress - np.log(self.given.modulus), x[2] + x[3] * (_LOG_REVERSALS - _STRAIN_PIVOT))
        on_each = [np.interp(-np.log(self.amplitude), -curve, _LOG_REVERSALS) for curve in (stress, strain)]
        return np.log(self.bend_for(x[1]).bent(np.exp(np.where(self.by_stress, *on_each)) / 2))

    def _residuals(self, unknowns: Floats) -> Floats:
        x = self._with_held(unknowns)
        log_reversals = np.log(2 * self.bend_for(x[1]).straightened(self.lives))
        in_stress = (_log_stress(x, log_reversals) - np.log(self.stresses)) / _STRESS_SCATTER
        in_life = robust(life_residuals(self._log_life(x), self.given.tests)) * self.counts
        return np.concatenate([in_life, in_stress])


def _log_stress(x: Floats, log_reversals: Floats) -> Floats:
    return np.asarray(x[0] + x[1] * (log_reversals - _STRESS_PIVOT))


def fit_cyclic_curves(series: Sequence[CyclicTests]) -> list[tuple[Cyclic, float]]:
    """strain = stress / E + (stress / K)^(1/n), at all temperatures together. Each comes with its rms misfit."""
    links = [_cyclic_link(tests) for tests in series]
    fits = []
    for tests, link, unknowns in zip(series, links, fit_chain(links, _CYCLIC_TRUST).unknowns, strict=True):
        log_stress, n = link.in_force(unknowns).tolist()
        curve = Cyclic(K=tests.held.get("K", float(np.exp(log_stress) / TYPICAL_FLOW**n)), n=n)
        misfit = _CYCLIC_SCATTER * np.linalg.norm(link.residuals(unknowns)) / np.sqrt(max(len(tests.strain), 1))
        fits.append((curve, float(misfit)))
    return fits


def _cyclic_link(tests: CyclicTests) -> Link:
    start = tests.start
    held = tests.held
    plastic = np.geomspace(1e-12, 1, 400)

    def with_held(x: Floats) -> Floats:
        n = held.get("n", x[1])
        return np.array([np.log(held["K"] * TYPICAL_FLOW**n) if "K" in held else x[0], n])

    def residuals(x: Floats) -> Floats:
        log_stress, n = with_held(x)
        curve = np.exp(log_stress) * (plastic / TYPICAL_FLOW) ** n
        on_curve = np.interp(tests.strain, curve / tests.E + plastic, curve)
        return np.asarray(np.log(on_curve / tests.stress) / _CYCLIC_SCATTER)

    return Link(tests.temperature, np.array([np.log(start.K * TYPICAL_FLOW**start.n), start.n]), with_held, residuals)


def cyclic_curve_around(curve: Cyclic, held: Mapping[str, float]) -> Cyclic:
    """With K or n replaced, and the other such that the stress at a typical plastic strain stays."""
    if not held:
        return curve
    stress = curve.K * TYPICAL_FLOW**curve.n
    n = held["n"] if "n" in held else float(np.clip(np.log(stress / held["K"]) / np.log(TYPICAL_FLOW), 0.02, 1))
    return Cyclic(K=held.get("K", stress / TYPICAL_FLOW**n), n=n)
