"""Neuber's rule gives every point a first life. The incremental correction goes only to those that can matter."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from critplane.analysis.assessor import Assessor
from critplane.analysis.hot_spots import SEPARATION, WIDEST_RATIO, find_hot_spots
from critplane.analysis.part import Part
from critplane.fatigue.assess import Results
from critplane.tensors import Floats

# Neuber's life and the incremental one seldom differ by this factor. A hot spot is ruled out only by the margin.
NEUBER_FACTOR = 5
_MARGIN = 30
_FIRST_BATCH = 16
_BATCH_GROWTH = 1.3


def suits_neuber(part: Part) -> bool:
    """Does the part take the incremental correction, in materials to which Neuber's rule applies as well?"""
    return part.notch == "incremental" and all(material.cyclic for material, _ in part.by_region())


def corrected_where_it_matters(assessor: Assessor, by_neuber: Results, names: Sequence[str], spots: int) -> Results:
    """Correct the screened points incrementally, the most urgent first, until no other could be a hot spot.

    They go through the funnel, and so may stay screened. A point's floor is its life by Neuber's rule over the margin.
    Floors that prove too high are lowered.
    """
    results = {name: by_neuber[name] for name in names}
    floors = {name: found.life / _MARGIN for name, found in results.items()}
    is_by_neuber = np.any([found.is_screened for found in results.values()], axis=0)
    quick = assessor.quiet().through_funnel()
    batch = _FIRST_BATCH
    done = 0
    while True:
        urgency = _urgency(assessor.part, results, floors, is_by_neuber, spots)
        waiting = np.flatnonzero(urgency <= 1)
        assessor.workers.report(done, max(done + len(waiting), 1))
        if not waiting.size:
            return results
        points = np.sort(waiting[np.argsort(urgency[waiting])[:batch]])
        incremental = quick.assess(names, points)
        is_by_neuber[points] = False
        results = {name: found.reassessed(points, incremental[name]) for name, found in results.items()}
        floors = {name: floor * _lowering(incremental[name].life, floor[points]) for name, floor in floors.items()}
        done += len(points)
        batch = int(_BATCH_GROWTH * batch)


def _lowering(life: Floats, floor: Floats) -> float:
    """The factor that brings the floors down to the incremental lives, where any lies above."""
    return min(1.0, float((np.minimum(life, 1e300) / np.clip(floor, 1e-8, 1e300)).min()))


def _urgency(
    part: Part, results: Results, floors: Mapping[str, Floats], is_by_neuber: NDArray[np.bool_], spots: int
) -> Floats:
    """The floor over the longest life that matters, at the points whose life is by Neuber's rule; else infinite."""
    shares = [
        floors[name] / _longest_that_matters(part, np.where(is_by_neuber, np.inf, found.life), spots)
        for name, found in results.items()
    ]
    return np.where(is_by_neuber, np.min(shares, axis=0), np.inf)


def _longest_that_matters(part: Part, life: Floats, spots: int) -> float:
    """A point that lasts longer can neither be a hot spot nor join two of them."""
    lives = life[find_hot_spots(part, life, spots)]
    behind_the_last = SEPARATION * lives[-1] if len(lives) == spots else np.inf
    return float(min(behind_the_last, WIDEST_RATIO * life.min(), 1e300))
