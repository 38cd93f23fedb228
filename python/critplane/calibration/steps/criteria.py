"""The criteria's constants at each temperature, and one default criterion for all."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from critplane.calibration.constants import with_constants
from critplane.calibration.criteria import fitting
from critplane.calibration.criteria.general import cracking_in_tension
from critplane.calibration.data.fatigue_test import SIMPLE_KINDS
from critplane.calibration.predictions import Loops, stable_loops
from critplane.calibration.results import Origin
from critplane.calibration.steps.strength import weaken_fatigue_limit
from critplane.calibration.steps.untested import fill_in, shift_to_tests, with_own_curves
from critplane.calibration.temperatures.series import Series
from critplane.calibration.work import Work, nearest
from critplane.fatigue.criteria import CRITERIA
from critplane.material.material import Material

# By criterion and symbol.
_Values = dict[tuple[str, str], float]


class _Constants(NamedTuple):
    """The constants that reconcile the two life curves, and those to which other tests have `moved` them."""

    reconciled: _Values
    moved: _Values


def settle_constants(series: Series, can_simulate: bool) -> dict[Work, Loops]:
    """Returns the stable loops of the tests with a life, at the temperatures that have any."""
    works = series.works
    loops = {}
    for work in works:
        tests = [test for test in work.tests if test.life]
        if can_simulate and tests:
            loops[work], notes = stable_loops(work.material, tests, "Left out")
            work.notes += notes
        if all("shear_strain_life" in own.parts("estimated") for own in works):
            work.material = cracking_in_tension(work.material)
    has_tests = any(test.life for work in works for test in work.tests)
    known = with_own_curves(series)
    found = {}
    for work in known:
        weaken_fatigue_limit(work)
        if has_tests:
            found[work] = _fit(work, loops.get(work) if _has_telling_tests(work) else None, is_alone=len(works) == 1)
    for work, constants in found.items():
        _borrow(work, constants, found)
    shifted = [work for work in loops if work not in known and any(test.has_failed for test in loops[work].tests)]
    for work in [*shifted, *(work for work in works if work not in known and work not in shifted)]:
        if work not in shifted:
            fill_in(series, work, [*known, *shifted])
        if has_tests:
            _borrow(work, _fit(work, None), found)
        if work in shifted:
            shift_to_tests(work, loops[work])
        weaken_fatigue_limit(work)
    return loops


def _has_telling_tests(work: Work) -> bool:
    """The life curves have used up what the simple tests can tell."""
    return sum(bool(test.life) for test in work.tests) > sum(len(work.curve_tests(kind)) for kind in SIMPLE_KINDS)


def _fit(work: Work, telling: Loops | None, is_alone: bool = False) -> _Constants:
    start = work.material
    work.material, names = fitting.fit_constants(start, telling, work.choices)
    if names:
        tests = sum(bool(test.life) for test in work.tests)
        how = f"to all {tests} tests" if telling else "to reconcile the two life curves"
        origin = "fitted" if telling else "estimated"
        work.account.append(Origin("constants of the criteria", origin, f"{how}: {', '.join(names)}"))
    values = _values(work.material, names)
    if telling is None or is_alone:
        return _Constants(values, {})
    reconciled = _values(*fitting.fit_constants(start, None, work.choices))
    return _Constants(reconciled, {key: value for key, value in values.items() if value != reconciled.get(key)})


def _values(material: Material, names: Mapping[str, Sequence[str]]) -> _Values:
    values = {(name, symbol): material.criteria[name][symbol] for name in names for symbol in names[name]}
    return {key: value for key, value in values.items() if isinstance(value, float | int)}


def _borrow(work: Work, own: _Constants, found: Mapping[Work, _Constants]) -> None:
    """A constant that only the tests at another temperature have moved is moved as far here."""
    keys = [key for key in dict.fromkeys(key for each in found.values() for key in each.moved) if key not in own.moved]
    for key in keys:
        name, symbol = key
        lender = found[nearest([other for other in found if key in found[other].moved], work.material.T)]
        value = lender.moved[key]
        bounds = CRITERIA[name].estimate.get(symbol)
        if isinstance(bounds, tuple) and key in own.reconciled and key in lender.reconciled:
            value = float(np.clip(value + own.reconciled[key] - lender.reconciled[key], *bounds))
        work.material = with_constants(work.material, name, {symbol: round(value, 4)})
    if keys:
        names = ", ".join(dict.fromkeys(name for name, _ in keys))
        how = f"as the tests at other temperatures have moved them: {names}"
        work.account.append(Origin("constants of the criteria", "estimated", how))


def settle_choice(works: Sequence[Work], loops: Mapping[Work, Loops], with_curves: Sequence[str]) -> None:
    """Choose the default criterion. Most criteria suit only some metals, so only those in use are checked."""
    if works[0].material.criterion is None:
        is_telling = any(map(_has_telling_tests, loops))
        name, why = fitting.choose_criterion([(work.material, own) for work, own in loops.items() if is_telling])
        for work in works:
            work.settle("criterion", name, "chosen", f"{name}: {why}")
    for work, own in loops.items():
        work.notes += fitting.doubts_about_loops(work.material, own)
        named = [name for name in CRITERIA if work.choices.held(name) or work.choices.freed_in(name)]
        for name in CRITERIA:
            if name in (work.material.criterion, *with_curves, *named):
                work.notes += fitting.missed_by(work.material, name, own)
