"""The life curves at a temperature that has no fully reversed push-pull or torsion test."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from critplane.calibration.data.fatigue_test import SIMPLE_KINDS
from critplane.calibration.predictions import Loops
from critplane.calibration.temperatures.carrying import (
    flow_stress,
    interpolated,
    neighbours,
    with_lives_times,
    with_stresses_times,
)
from critplane.calibration.temperatures.groups import degrees
from critplane.calibration.temperatures.series import Series
from critplane.calibration.work import Work
from critplane.fatigue.criteria import CRITERIA
from critplane.fatigue.criteria.general import GENERAL_CRITERION
from critplane.notes import info, warning

_CURVES = ("strain_life", "shear_strain_life")
# A criterion's life is nearly in proportion to that of the curves, so few rounds meet the tests.
_ROUNDS = 3


def with_own_curves(series: Series) -> list[Work]:
    """The temperatures whose life curves are given or fitted; or else the one from which the others start."""
    known = [
        work
        for work in series.works
        if work.gives("strain_life")
        or "strain_life" in work.parts("fitted")
        or any(map(work.curve_tests, SIMPLE_KINDS))
    ]
    return known or [next((work for work in [series.base, *series.works] if work.has_lives), series.base)]


def shift_to_tests(work: Work, loops: Loops) -> None:
    """Shift both curves along the axis of life, until the criterion meets the median of the other failures."""
    has_failed = [test.has_failed for test in loops.tests]
    observed = np.array([test.life for test in loops.tests], float)[has_failed]
    name = work.material.criterion if work.material.criterion in CRITERIA else GENERAL_CRITERION
    how = f"from other temperatures, shifted in life to {len(observed)} test(s) of other kinds by {name}"
    for _ in range(_ROUNDS):
        predicted = np.clip(loops.predict(work.material, name).life[has_failed], 1, 1e12)
        factor = float(np.exp(np.nanmedian(np.log(observed / predicted))))
        _change_curves(work, partial(with_lives_times, factor=factor), how)


def fill_in(series: Series, work: Work, known: Sequence[Work]) -> None:
    """Between the `known` temperatures; and beyond them, weaker in proportion to the stable stresses."""
    temperature = work.material.T
    lenders = neighbours(known, temperature)
    is_beyond = len(lenders) == 1
    # Where su is tabulated, the estimates have followed it already.
    follows_su = "strength" in series.tabulated
    if not follows_su:
        ratio = min(flow_stress(work.material.plasticity) / flow_stress(lenders[0].material.plasticity), 1)
        for part in [part for part in _CURVES if not work.gives(part)]:
            curve = interpolated(part, {own: getattr(own.material, part) for own in lenders}, temperature)
            how = "between its neighbours"
            if is_beyond:
                curve = with_stresses_times(curve, ratio)
                how = f"from that at {degrees([lenders[0].material.T])}, with its stresses times {ratio:.2f}"
            work.settle_unfitted(part, curve.model_copy(update=work.choices.held(part)), how)
    is_all_estimate = follows_su and not any(own.has_lives or own.gives("strain_life") for own in known)
    if is_beyond and not is_all_estimate:
        text = "No test or table gives a life, so the life curves are a guess from another temperature."
        if temperature > lenders[0].material.T:
            work.notes.append(warning("untested-temperature", f"{text} Lives may be far too long."))
        else:
            work.notes.append(info("untested-temperature", text))


def _change_curves(work: Work, change: Callable[[Any], Any], how: str) -> None:
    for part in _CURVES:
        if not work.gives(part):
            curve = change(getattr(work.material, part))
            work.settle_unfitted(part, curve.model_copy(update=work.choices.held(part)), how)
