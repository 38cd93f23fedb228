"""The monotonic strengths and the fatigue limit, which no fatigue test measures."""

from collections.abc import Sequence

import numpy as np

from critplane.calibration.temperatures.carrying import flow_stress
from critplane.calibration.temperatures.series import Series
from critplane.calibration.work import Work
from critplane.material import estimates
from critplane.material.estimates.strengths import tells_strength
from critplane.material.knee import life_at_limit


def settle_strength(works: Sequence[Work]) -> None:
    """From the tests of all temperatures, so that the other estimates do not jump with the tests that each has."""
    peaks = [np.abs(stress).max() for work in works for record in work.records for stress in record.stress.values()]
    amplitudes = [amplitude for work in works for test in work.tests for amplitude in test.amplitudes.values()]
    may_guess = any(work.tests or work.notched_tests for work in works)
    for work in works:
        strength, how = estimates.strength(work.material, peaks, amplitudes, may_guess=may_guess)
        if how:
            work.settle("strength", strength, "estimated", how)


def weaken_guessed_strength(series: Series) -> None:
    """Strengths that no data sheet tells fall with the stable stresses, from the coldest temperature on."""
    if tells_strength(series.start) or series.base.choices.held("strength"):
        return
    coldest, *others = series.works
    for work in others:
        ratio = min(flow_stress(work.material.plasticity) / flow_stress(coldest.material.plasticity), 1)
        strengths = {key: ratio * getattr(coldest.material.strength, key) for key in ("sy", "su")}
        how = "from the coldest temperature, in proportion to the stable stresses"
        work.settle("strength", work.material.strength.model_copy(update=strengths), "estimated", how)


def weaken_fatigue_limit(work: Work) -> None:
    """A limit that is given for another temperature falls as the push-pull curve does at its life."""
    lender = work.borrowed.get("fatigue_limit")
    limit = lender.material.fatigue_limit if lender else None
    if lender is None or limit is None:
        return
    reversals = 2 * life_at_limit(work.material)
    curves = [own.material.strain_life for own in (work, lender)]
    here, there = (curve.sf * reversals**curve.b for curve in curves if curve)
    limits = {key: value * min(here / there, 1) for key, value in limit if value} | work.choices.held("fatigue_limit")
    how = "from the given one, in proportion to the push-pull curve"
    work.settle_unfitted("fatigue_limit", limit.model_copy(update=limits), how)
