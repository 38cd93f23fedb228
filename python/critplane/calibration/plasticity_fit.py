"""The UMAT's constants, by least squares on the UMAT itself.

Each unknown is the logarithm of a factor on an estimate, so that it stays physical, and a prior holds it where the
data say nothing.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from critplane.calibration.loops import simulated_loop
from critplane.calibration.records import Record
from critplane.calibration.tables import FatigueTest
from critplane.histories.tensors import COMPONENTS, Floats
from critplane.material import estimates
from critplane.material.material import Material
from critplane.material.sections import Cyclic, Plasticity
from critplane.plasticity.simulate import simulate
from critplane.threads import Progress, map_in_order

# How far each estimate is trusted.
_STABLE = {"Y0": 0.5} | {f"r{k}": 0.9 for k in range(len(estimates.KNOTS))}
_NON_PROPORTIONAL = {"Ysat": 1.5, "gamma_q": 1.5}
_TRANSIENT = {"virgin0": 1.5, "virgin1": 1.5, "virgin2": 1.5, "b1": 1.5, "slow": 1.5, "mu": 1.0}
_VIRGIN_GROUP = [0, 0, 1, 1, 1, 2, 2, 2]
_STRESS_SCATTER, _POINTS_PER_RECORD, _STEP, _MOST_ROUNDS = 0.01, 15, 0.03, 9


class PlasticityFit(NamedTuple):
    """A row of `amplitudes`: strain, measured stress, simulated stress, 1 if non-proportional, and the test."""

    model: Plasticity
    amplitudes: Floats
    records: list[tuple[Record, dict[str, Floats]]]

    @property
    def amplitude_rms(self) -> float:
        return float(np.sqrt(np.mean((self.amplitudes[:, 2] / self.amplitudes[:, 1] - 1) ** 2)))

    @property
    def test_rms(self) -> float:
        """Of each test's equivalent amplitude, the root of the sum of the squares of its components."""
        measured, simulated = (
            np.bincount(self.amplitudes[:, 4].astype(int), self.amplitudes[:, c] ** 2) for c in (1, 2)
        )
        return float(np.sqrt(np.mean((np.sqrt(simulated / measured) - 1) ** 2)))


def record_stresses(material: Material, record: Record) -> dict[str, Floats]:
    stress = simulate(material, strain=record.strain, threads=1).stress[0]
    return {ij: stress[:, COMPONENTS.index(ij)] for ij in record.strain}


def record_misfit(record: Record, simulated: dict[str, Floats]) -> Floats:
    """Over the record's peak."""
    measured = np.concatenate(list(record.stress.values()))
    return np.asarray((np.concatenate([simulated[ij] for ij in record.stress]) - measured) / np.abs(measured).max())


def fit_plasticity(
    material: Material,
    cyclic: Cyclic,
    tests: Sequence[FatigueTest],
    records: Sequence[Record],
    progress: Progress | None,
) -> PlasticityFit:
    loads = {test.load.values.tobytes(): test.load for test in tests}
    turns = any(test.kind == "non-proportional" for test in tests) or any(len(record.strain) > 1 for record in records)
    spreads = _STABLE | (_NON_PROPORTIONAL if turns else {}) | (_TRANSIENT if records else {})
    spreads |= {"gamma_p": 1.0} if any(len(record.strain) > 1 for record in records) else {}
    spread, rounds = np.array(list(spreads.values())), iter(range(1, 1000))

    def outcome(x: Floats) -> PlasticityFit:
        model = _model(material, cyclic, dict(zip(spreads, np.exp(x).tolist(), strict=True)))
        trial = material.model_copy(update={"plasticity": model})
        ranges = {key: np.ptp(simulated_loop(trial, load).stress[0], axis=0) for key, load in loads.items()}
        rows = [
            (
                test.ranges[c] / 2 / scale,
                scale * measured,
                scale * ranges[test.load.values.tobytes()][c] / 2,
                test.kind == "non-proportional",
                number,
            )
            for number, test in enumerate(tests)
            for c, measured in test.amplitudes.items()
            for scale in [np.sqrt(3) if c > 2 else 1]
        ]
        return PlasticityFit(model, np.reshape(rows, (-1, 5)), [(own, record_stresses(trial, own)) for own in records])

    def residuals(x: Floats) -> Floats:
        fit = outcome(x)
        misfits = [record_misfit(*pair) for pair in fit.records]
        parts = [
            fit.amplitudes[:, 2] / fit.amplitudes[:, 1] - 1,
            *(m * np.sqrt(_POINTS_PER_RECORD / len(m)) for m in misfits),
        ]
        return np.append(np.concatenate(parts) / _STRESS_SCATTER, x / spread)

    def jacobian(x: Floats) -> Floats:
        # The driver's adaptive steps make the stress rough below 1e-4, so the differences are wide.
        here, *nudged = map_in_order(residuals, [x, *(x + _STEP * np.eye(len(x)))], None)
        if progress:
            progress(min(next(rounds), _MOST_ROUNDS), _MOST_ROUNDS)
        return np.asarray((np.array(nudged) - here).T / _STEP)

    start, bounds = np.zeros(len(spread)), (-3 * spread, 3 * spread)
    return outcome(least_squares(residuals, start, jacobian, bounds, ftol=0.01, max_nfev=_MOST_ROUNDS).x)


def _model(material: Material, cyclic: Cyclic, factor: dict[str, float]) -> Plasticity:
    Y0, stable = estimates.back_stress_limits(cyclic)
    stable = stable * [factor[f"r{k}"] for k in range(len(stable))]
    Y0, stable, virgin = estimates.through_yield(Y0 * factor["Y0"], stable, material.strength.sy)
    virgin = virgin * [factor.get(f"virgin{group}", 1) for group in _VIRGIN_GROUP]
    terms = {name: usual * factor.get(name, 1) for name, usual in estimates.USUAL_RATES.items()}
    terms["mu"] = min(terms["mu"], 1)
    if "slow" in factor:
        terms |= {"a1": 1 / (1 + 0.5 * factor["slow"]), "b2": terms["b1"] / 8}
    Ysat = estimates.saturated_extra_hardening(material, cyclic)
    # A factor could not lift an estimate of zero.
    terms["Ysat"] = max(Ysat, 0.2 * Y0) * factor["Ysat"] if "Ysat" in factor else Ysat
    return estimates.assemble(Y0, stable, virgin, terms)
