"""Each criterion's constants and fitted life curves, and the choice of the default criterion."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from scipy.optimize import least_squares

from critplane.calibration.constants import Choices, with_constants
from critplane.calibration.criteria.general import fit_general_criterion
from critplane.calibration.data.fatigue_test import SIMPLE_KINDS
from critplane.calibration.life_curves import life_residuals, robust
from critplane.calibration.misses import missed_lives
from critplane.calibration.predictions import Loops
from critplane.errors import InputError
from critplane.fatigue.criteria import CRITERIA
from critplane.fatigue.criteria.general import GENERAL_CRITERION
from critplane.fatigue.options import Options
from critplane.fatigue.preparation import prepare
from critplane.fatigue.strength.constants import MissingConstantError
from critplane.material.material import Material
from critplane.material.sections import FittedCurve
from critplane.notes import Note, warning
from critplane.tensors import Floats

_RIVALS = ("fatemi-socie", "swt", "brown-miller", "gsa", "itoh-sakane", "findley", "zhang")
# A rival needs this many tests other than push-pull and torsion, and this share of the error or less.
_FEWEST_TESTS = 8
_CLEARLY_BETTER = 0.7
# A fitted curve turns about this life. A point of the derived curve counts this much beside a test.
_PIVOT_LIFE = 1e4
_DERIVED_WEIGHT = 0.2
# Beside a test, the pull towards another temperature's curve: on the log of the ratio of its terms, and on its slopes.
_LIKE_WEIGHTS = np.array([0.1, 0.5, 0.5])
_CARRIED_LIVES = np.logspace(2, 7, 21)
# A freed constant that has no bounds of its own may grow to this many times its start.
_WIDEST_FACTOR = 5


def fit_constants(material: Material, loops: Loops | None, choices: Choices) -> tuple[Material, dict[str, list[str]]]:
    """Those that are freed or not given: from the two curves, then from `loops`, with a pull back.

    Returns the symbols that were settled too, by criterion.
    """
    settled: dict[str, list[str]] = {}
    for name, criterion in CRITERIA.items():
        freed = choices.freed_in(name) - {"curve"}
        given = {key.lower() for key in material.criteria.get(name, {})} - {key.lower() for key in freed}
        # An estimate is either a formula, or the bounds of a constant that is to be fitted.
        free: dict[str, Any] = {
            symbol: bounds
            for symbol, bounds in criterion.estimate.items()
            if not callable(bounds) and symbol.lower() not in given and (criterion.is_built_in or symbol in freed)
        }
        unbounded = sorted(freed - free.keys()) if loops else []
        if name == GENERAL_CRITERION:
            with suppress(MissingConstantError):
                material, symbols = fit_general_criterion(material, loops, freed)
                settled |= {name: symbols} if symbols else {}
            continue
        if not (free or unbounded):
            continue
        with suppress(MissingConstantError):
            start = prepare(criterion, with_constants(material, name, dict.fromkeys(free))).constants
            numbers = [symbol for symbol in unbounded if isinstance(start.get(symbol), float | int)]
            free |= {symbol: (0, _WIDEST_FACTOR * max(start[symbol], 1)) for symbol in numbers}
            values = np.array([start[symbol] for symbol in free], float)
            if loops is not None and free:
                values = _best_constants(material, name, free, values, loops)
            material = with_constants(material, name, dict(zip(free, values.round(4).tolist(), strict=True)))
            settled[name] = list(free)
    return material, settled


def _best_constants(material: Material, name: str, free: dict[str, Any], start: Floats, loops: Loops) -> Floats:
    low, high = np.array(list(free.values()), float).T
    spread = 0.1 + 0.4 * start

    def residuals(x: Floats) -> Floats:
        trial = with_constants(material, name, dict(zip(free, x.tolist(), strict=True)))
        return np.append(_errors(loops, trial, name), (x - start) / spread)

    inside = np.clip(start, low + 0.02, high - 0.02)
    found = least_squares(residuals, inside, bounds=(low, high), diff_step=[0.03] * len(free), ftol=0.01, max_nfev=4)
    return np.asarray(found.x)


def _errors(loops: Loops, material: Material, name: str) -> Floats:
    lives = loops.predict(material, name).life
    return robust(life_residuals(np.log(np.clip(lives, 1e-3, 1e15)), loops.tests))


def doubts_about_loops(material: Material, loops: Loops) -> list[Note]:
    """Warnings about the loops themselves, such as of a strain that was not measured.

    Any criterion shows them. That it does not suit these tests is no news while constants are being fitted.
    """
    _, notes = loops.predict_all(material, ["swt"], Options())
    return [note for note in notes if note.is_warning and note.code != "fails-at-once"]


def missed_by(material: Material, name: str, loops: Loops) -> list[Note]:
    """A warning if the criterion misses the tests badly, or cannot predict them."""
    try:
        lives = loops.predict(material, name).life
    except InputError as error:
        return [warning("unchecked-criterion", f"The criterion {name} could not be tried on the tests: {error}")]
    return list(missed_lives(f"The criterion {name}", loops.tests, lives))


def fit_curve(material: Material, name: str, loops: Loops, like: FittedCurve | None = None) -> FittedCurve | None:
    """A N^b + C N^d through the tests of one cycle. Beyond them it leans on the curve derived from push-pull.

    It is split into its two terms much `like` another temperature's, so that the curves between them are sound.
    """
    # A constant that follows the life under the published curve is fixed under a derived or a fitted one.
    parameter = loops.predict_all(material, [name], Options(curve="derived"))[0][name].parameter
    usable = loops.is_one_cycle & (parameter > 0) & [not test.is_runout for test in loops.tests]
    if usable.sum() < 3:
        return None
    observed = np.array([test.life for test in loops.tests])
    beyond = np.geomspace(parameter[usable].min() / 10, parameter[usable].max() * 30, 12)
    method = prepare(CRITERIA[name], material, curve="derived").method
    derived = method.bend.bent(method.life_of(beyond))
    sane = (derived > 10) & (derived < 1e9)
    return _two_powers(
        lives=np.append(observed[usable], derived[sane]),
        values=np.append(parameter[usable], beyond[sane]),
        weights=np.repeat([1, _DERIVED_WEIGHT], [usable.sum(), sane.sum()]),
        like=like,
    )


def carried_curve(name: str, curve: FittedCurve, before: Material, after: Material) -> FittedCurve:
    """A curve of one material for another: at each life, its parameter changes as that of the derived curve does."""
    values = curve.A * _CARRIED_LIVES**curve.b + curve.C * _CARRIED_LIVES**curve.d
    grid = np.geomspace(30 * values.max(), values.min() / 30, 400)
    derived = []
    for material in (before, after):
        method = prepare(CRITERIA[name], material, curve="derived").method
        log_lives = np.log(np.clip(method.bend.bent(method.life_of(grid)), 1e-9, 1e30))
        derived.append(np.exp(np.interp(np.log(_CARRIED_LIVES), log_lives, np.log(grid))))
    if np.allclose(derived[0], derived[1], rtol=1e-6, atol=0):
        return curve
    return _two_powers(_CARRIED_LIVES, values * derived[1] / derived[0], np.ones(len(values)), curve)


def _two_powers(lives: Floats, values: Floats, weights: Floats, like: FittedCurve | None) -> FittedCurve:
    """Least squares in the logarithm of the value. The unknowns are each term's logarithm at the pivot, and slope."""
    log_life, log_value = np.log(lives / _PIVOT_LIFE), np.log(values)

    def residuals(x: Floats) -> Floats:
        misfit = weights * (np.logaddexp(x[0] + x[1] * log_life, x[2] + x[3] * log_life) - log_value)
        if like is None:
            return np.asarray(misfit)
        return np.append(misfit, _LIKE_WEIGHTS * (np.array([x[0] - x[2], x[1], x[3]]) - _shape(like)))

    order = np.lexsort((log_value, log_life))
    at_pivot = float(np.interp(0, log_life[order], log_value[order]))
    # Each term starts as half of the whole, one with an elastic slope and one with a plastic slope.
    start = [at_pivot - 0.7, -0.15, at_pivot - 0.7, -0.6]
    bounds = [at_pivot - 12, -0.6, at_pivot - 12, -1.5], [at_pivot + 3, -0.02, at_pivot + 3, -0.1]
    a, b, c, d = least_squares(residuals, start, bounds=bounds).x.tolist()
    return FittedCurve(A=float(np.exp(a) / _PIVOT_LIFE**b), b=b, C=float(np.exp(c) / _PIVOT_LIFE**d), d=d)


def _shape(curve: FittedCurve) -> Floats:
    """The logarithm of the ratio of the two terms at the pivot, and their slopes. One term counts as two halves."""
    if not curve.C:
        return np.array([0, curve.b, curve.b])
    return np.array([np.log(curve.A / curve.C * _PIVOT_LIFE ** (curve.b - curve.d)), curve.b, curve.d])


def choose_criterion(tested: Sequence[tuple[Material, Loops]]) -> tuple[str, str]:
    """The name, and why. `tested` has the material and the loops at each temperature."""
    if sum(test.kind not in SIMPLE_KINDS for _, loops in tested for test in loops.tests) >= _FEWEST_TESTS:
        errors = {}
        for name in (GENERAL_CRITERION, *_RIVALS):
            with suppress(MissingConstantError):
                misses = [_errors(loops, material, name) for material, loops in tested]
                errors[name] = float(np.linalg.norm(np.concatenate(misses)))
        best, usual = min(errors, key=errors.__getitem__), errors[GENERAL_CRITERION]
        if errors[best] < _CLEARLY_BETTER * usual:
            return best, f"its error on these tests is {errors[best] / usual:.0%} of {GENERAL_CRITERION}'s"
    return (
        GENERAL_CRITERION,
        "it holds across metals and loads, and these tests show no other to be clearly better",
    )
