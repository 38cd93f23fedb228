"""Do push-pull tests show a knee, and where?"""

from collections.abc import Callable, Sequence
from typing import Protocol

import numpy as np

from critplane.calibration.data.fatigue_test import FatigueTest
from critplane.calibration.life_curves import FittedLife
from critplane.material.knee import STRAIGHT, Bend


class CurveFit(Protocol):
    """Fits the curves of all temperatures with this knee."""

    def __call__(self, bend: Bend, with_run_outs: bool = True) -> list[FittedLife]: ...


# Haibach's second slope, 2k - 1, is about half as steep as the first. Tests are often flatter still, but there a small
# error in stress is a huge one in life. So only the knee's place is fitted.
_STRETCH = 2.0
_PLACES = np.logspace(5, 7, 9)
_FEWEST_ON_EACH_SIDE = 3
# The sum of squares falls by this much in one of seventy fits to a curve that has no knee.
_CLEAR_GAIN = 6.0


def always(bend: Bend) -> Callable[[float], Bend]:
    """The same knee, whatever the exponent."""
    return lambda _: bend


def with_best_knee(fit: CurveFit, tests: Sequence[FatigueTest]) -> tuple[list[FittedLife], Bend]:
    """The curves with the knee that suits the tests best, if that is clearly better than none."""
    straight = fit(STRAIGHT)
    lives = np.array([test.life for test in tests])
    places = [at for at in _PLACES.tolist() if min((lives < at).sum(), (lives > 2 * at).sum()) >= _FEWEST_ON_EACH_SIDE]
    if all(fit(Bend(at, _STRETCH))[0].misfit > straight[0].misfit - _CLEAR_GAIN for at in places):
        return straight, STRAIGHT
    # Run-outs may show that there is a knee. But they would draw it ahead of failures, whose lives were then too long.
    bent = {at: fit(Bend(at, _STRETCH), with_run_outs=False) for at in places}
    best = min(bent, key=lambda at: (round(bent[at][0].misfit, 1), at))
    return bent[best], Bend(best, _STRETCH)
