"""The UMAT's constants, by least squares on the UMAT itself.

It works in the logarithms of the unknown factors, and a prior holds each at 1 where the data say nothing.
"""

from collections.abc import Sequence
from itertools import count
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from critplane.calibration.data.fatigue_test import FatigueTest
from critplane.calibration.data.records import Record
from critplane.calibration.loops import simulated_loop
from critplane.calibration.plasticity_unknowns import Unknowns
from critplane.histories.load_path import LoadPath, load_path
from critplane.material.material import Material
from critplane.material.sections import Plasticity
from critplane.plasticity.simulate import simulate_load
from critplane.runtime.threads import Progress, map_in_order
from critplane.tensors import COMPONENTS, Floats

# The relative scatter of a stress. A whole record counts as so many amplitudes.
_STRESS_SCATTER, _POINTS_PER_RECORD = 0.01, 15
# The driver's adaptive steps make the stress rough below 1e-4, so the differences of the Jacobian are wide.
_STEP, _MOST_ROUNDS = 0.03, 9


class Amplitude(NamedTuple):
    """One component of one test. A shear is made equivalent: gamma / sqrt 3, and sqrt 3 tau."""

    test: FatigueTest
    strain: float
    measured: float
    simulated: float

    @property
    def is_non_proportional(self) -> bool:
        return self.test.kind == "non-proportional"


class PlasticityFit(NamedTuple):
    """`records` has each record with its simulated stresses."""

    model: Plasticity
    amplitudes: list[Amplitude]
    records: list[tuple[Record, dict[str, Floats]]]

    @property
    def amplitude_misfit(self) -> Floats:
        return np.array([own.simulated / own.measured - 1 for own in self.amplitudes])

    @property
    def misfit(self) -> Floats:
        """Of the amplitudes and then of the records, weighted as the fit weighs them."""
        misfits = [record_misfit(*pair) for pair in self.records]
        weighted = [misfit * np.sqrt(_POINTS_PER_RECORD / len(misfit)) for misfit in misfits]
        return np.concatenate([self.amplitude_misfit, *weighted])

    @property
    def amplitude_rms(self) -> float:
        return rms(self.amplitude_misfit)

    @property
    def test_rms(self) -> float:
        """Of each test's equivalent amplitude, the root of the sum of the squares of its components."""
        by_test: dict[FatigueTest, list[tuple[float, float]]] = {}
        for own in self.amplitudes:
            by_test.setdefault(own.test, []).append((own.measured, own.simulated))
        measured, simulated = np.transpose([np.linalg.norm(pairs, axis=0) for pairs in by_test.values()])
        return rms(simulated / measured - 1)


def rms(values: Floats) -> float:
    return float(np.sqrt(np.mean(values**2)))


def record_stresses(material: Material, record: Record) -> dict[str, Floats]:
    stress = simulate_load(material, load_path(record.strain, None), threads=1).stress[0]
    return {ij: stress[:, COMPONENTS.index(ij)] for ij in record.strain}


def record_misfit(record: Record, simulated: dict[str, Floats]) -> Floats:
    """Over the record's peak."""
    measured = np.concatenate(list(record.stress.values()))
    return np.asarray((np.concatenate([simulated[ij] for ij in record.stress]) - measured) / np.abs(measured).max())


def response(
    material: Material, model: Plasticity, tests: Sequence[FatigueTest], records: Sequence[Record]
) -> PlasticityFit:
    """The stresses of this model, beside the measured ones."""
    trial = material.model_copy(update={"plasticity": model})
    return PlasticityFit(model, _amplitudes(trial, tests), [(own, record_stresses(trial, own)) for own in records])


def fit_plasticity(
    material: Material,
    unknowns: Unknowns,
    tests: Sequence[FatigueTest],
    records: Sequence[Record],
    progress: Progress | None,
    most_rounds: int = _MOST_ROUNDS,
) -> PlasticityFit:
    spreads = unknowns.spreads
    spread = np.array(list(spreads.values()))
    rounds = count(1)

    def outcome(x: Floats) -> PlasticityFit:
        model = unknowns.model(dict(zip(spreads, np.exp(x).tolist(), strict=True)))
        return response(material, model, tests, records)

    def residuals(x: Floats) -> Floats:
        return np.append(outcome(x).misfit / _STRESS_SCATTER, x / spread)

    def jacobian(x: Floats) -> Floats:
        here, *nudged = map_in_order(residuals, [x, *(x + _STEP * np.eye(len(x)))], None)
        if progress:
            progress(min(next(rounds), most_rounds), most_rounds)
        return np.asarray((np.array(nudged) - here).T / _STEP)

    if not spreads:
        return outcome(spread)
    start, bounds = np.zeros(len(spread)), (-3 * spread, 3 * spread)
    return outcome(least_squares(residuals, start, jacobian, bounds, ftol=0.01, max_nfev=most_rounds).x)


def _amplitudes(material: Material, tests: Sequence[FatigueTest]) -> list[Amplitude]:
    def key(load: LoadPath) -> bytes:
        return load.values.tobytes() + load.by_stress.tobytes()

    # Repeated tests are simulated once.
    loads = {key(test.load): test.load for test in tests}
    ranges = {own: np.ptp(simulated_loop(material, load).stress[0], axis=0) for own, load in loads.items()}
    found = []
    for test in tests:
        for c, measured in test.amplitudes.items():
            scale = np.sqrt(3) if c > 2 else 1
            simulated = ranges[key(test.load)][c] / 2
            found.append(Amplitude(test, test.ranges[c] / 2 / scale, scale * measured, scale * simulated))
    return found
