"""Each criterion's constants and fitted life curves, and the choice of the default criterion."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from scipy.optimize import least_squares

from critplane.calibration.life_curves import life_residuals, robust
from critplane.calibration.validation import Loops
from critplane.fatigue.assess import default_criterion
from critplane.fatigue.constants import MissingConstantError
from critplane.fatigue.criteria import CRITERIA
from critplane.fatigue.preparation import prepare
from critplane.histories.tensors import Floats
from critplane.material.material import Material
from critplane.material.sections import FittedCurve

# Predicted blind from push-pull and torsion, no simple criterion does better (docs/validation.md).
USUAL_CRITERION = "mswt"

_RIVALS = ("fatemi-socie", "swt", "brown-miller", "gsa", "itoh-sakane", "findley", "zhang")
# A rival needs this many tests other than push-pull and torsion, and this share of the error or less.
_FEWEST_TESTS, _CLEARLY_BETTER = 8, 0.7


def with_constants(material: Material, name: str, values: dict[str, Any]) -> Material:
    return material.model_copy(
        update={"criteria": material.criteria | {name: material.criteria.get(name, {}) | values}}
    )


def fit_constants(material: Material, loops: Loops | None) -> tuple[Material, list[str]]:
    """Those that the material does not give: from the two curves, then from `loops`, with a pull back."""
    settled = []
    for name, criterion in CRITERIA.items():
        given = {key.lower() for key in material.criteria.get(name, {})}
        free: dict[str, Any] = {
            s: b for s, b in criterion.estimate.items() if not callable(b) and s.lower() not in given
        }
        with suppress(MissingConstantError):
            if free and criterion.is_built_in:
                start = prepare(name, material).constants
                values = np.array([start[symbol] for symbol in free])
                values = values if loops is None else _best_constants(material, name, free, values, loops)
                material = with_constants(material, name, dict(zip(free, values.round(4).tolist(), strict=True)))
                settled.append(name)
    return material, settled


def _best_constants(material: Material, name: str, free: dict[str, Any], start: Floats, loops: Loops) -> Floats:
    low, high = np.array(list(free.values()), float).T
    spread = 0.1 + 0.4 * start

    def residuals(x: Floats) -> Floats:
        trial = with_constants(material, name, dict(zip(free, x.tolist(), strict=True)))
        return np.append(_errors(loops, trial, name), (x - start) / spread)

    inside = np.clip(start, low + 0.02, high - 0.02)
    return np.asarray(
        least_squares(residuals, inside, bounds=(low, high), diff_step=[0.03] * len(free), ftol=0.01, max_nfev=4).x
    )


def _errors(loops: Loops, material: Material, name: str) -> Floats:
    return robust(life_residuals(np.log(np.clip(loops.assessed(material, [name])[name][0], 1e-3, 1e15)), loops.tests))


def fit_curve(material: Material, name: str, loops: Loops) -> FittedCurve | None:
    """A N^b + C N^d through the tests of one cycle. Beyond them it leans on the curve derived from push-pull."""
    parameter = loops.assessed(material, [name])[name][1]
    usable = loops.is_one_cycle & (parameter > 0) & [not test.is_runout for test in loops.tests]
    if usable.sum() < 3:
        return None
    beyond = np.geomspace(parameter[usable].min() / 10, parameter[usable].max() * 30, 12)
    derived = prepare(name, material, curve="derived").method.life_of(beyond)
    sane = (derived > 10) & (derived < 1e9)
    lives = np.append(np.array([test.life for test in loops.tests])[usable], derived[sane])
    values, weight = (
        np.append(parameter[usable], beyond[sane]),
        np.append(np.ones(usable.sum()), np.full(sane.sum(), 0.2)),
    )
    at, middle = (
        np.log(lives / 1e4),
        float(np.interp(0, *np.array(sorted(zip(np.log(lives / 1e4), np.log(values), strict=True))).T)),
    )

    def residuals(x: Floats) -> Floats:
        return np.asarray(weight * (np.logaddexp(x[0] + x[1] * at, x[2] + x[3] * at) - np.log(values)))

    bounds = [middle - 12, -0.6, middle - 12, -1.5], [middle + 3, -0.02, middle + 3, -0.1]
    a, b, c, d = least_squares(residuals, [middle - 0.7, -0.15, middle - 0.7, -0.6], bounds=bounds).x.tolist()
    return FittedCurve(A=float(np.exp(a) / 1e4**b), b=b, C=float(np.exp(c) / 1e4**d), d=d)


def choose_criterion(material: Material, loops: Loops | None, knows_torsion: bool) -> tuple[str, str]:
    """The name, and why."""
    if material.failure_mode and not knows_torsion:
        # Only torsion tests can tell mswt how the metal cracks.
        return default_criterion(material), f"the failure mode is {material.failure_mode}, and there is no torsion test"
    others: Sequence[Any] = [] if loops is None else [t for t in loops.tests if t.kind not in ("push-pull", "torsion")]
    if loops is not None and len(others) >= _FEWEST_TESTS:
        errors = {}
        for name in (USUAL_CRITERION, *_RIVALS):
            with suppress(MissingConstantError):
                errors[name] = float(np.linalg.norm(_errors(loops, material, name)))
        if errors[best := min(errors, key=errors.__getitem__)] < _CLEARLY_BETTER * errors[USUAL_CRITERION]:
            return (
                best,
                f"its error on these tests is {errors[best] / errors[USUAL_CRITERION]:.0%} of {USUAL_CRITERION}'s",
            )
    return USUAL_CRITERION, "it predicts well across metals, and these tests show no other to be clearly better"
