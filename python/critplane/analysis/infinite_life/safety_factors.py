"""Safety factors against the fatigue limit: at the hot spots, and if infinite life is required, at every point."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from critplane.analysis.assessor import Assessor
from critplane.analysis.design.requirements import Requirements
from critplane.analysis.infinite_life.every_point import FACTORS, Limits, at_points, safety_fields
from critplane.analysis.infinite_life.hot_regions import split_by_temperature
from critplane.analysis.infinite_life.limits import limit_of
from critplane.analysis.part import Part
from critplane.analysis.result import HotSpot, InfiniteLife
from critplane.errors import InputError
from critplane.notes import Note, info
from critplane.spelling import argument
from critplane.tensors import Floats, Integers


def check_fatigue_limits(part: Part, requirements: Requirements) -> None:
    """Refuse to assess infinite life with a material that does not tell its fatigue limit."""
    if not requirements.infinite_life:
        return
    for number, limit in _limits(part, requirements).items():
        if limit is None:
            raise InputError(
                f"{argument('infinite_life')} needs a fatigue limit in push-pull, which the material "
                f"'{part.regions[number].material.name}' lacks. Add f under [fatigue_limit], or a curve under "
                "[stress_life] or [strain_life], or let fit estimate one from su."
            )


def factors_of_every_point(assessor: Assessor, hot_points: Integers, requirements: Requirements) -> dict[str, Floats]:
    """The two fields of safety factors, or none unless infinite life is required."""
    if not requirements.infinite_life:
        return {}
    part = split_by_temperature(assessor.part, np.arange(len(assessor.part)))
    return safety_fields(part, _limits(part, requirements), hot_points, assessor.workers.threads)


def governing_points(fields: dict[str, Floats], hot_points: Integers) -> list[int]:
    """The points that must join the hot spots for each field's least factor to be among theirs."""
    shown = hot_points.tolist()
    for factors in fields.values():
        worst = int(factors.argmin())
        # Points that are alike by symmetry differ by rounding.
        if factors[worst] * (1 + 1e-9) < factors[shown].min(initial=np.inf):
            shown.append(worst)
    return list(shown[len(hot_points) :])


def assess_infinite_life(
    assessor: Assessor, spots: Sequence[HotSpot], requirements: Requirements, fields: dict[str, Floats]
) -> tuple[tuple[HotSpot, ...], InfiniteLife | None, list[Note]]:
    """The hot spots with their stresses and safety factors, and the least factors.

    `fields` are those of `factors_of_every_point`. There are no least factors if nothing was assessed, or if the
    material of a hot spot has no fatigue limit.
    """
    points = np.array([spot.index for spot in spots], int)
    shown = _shown_by_region(assessor.part, points, fields)
    part = split_by_temperature(assessor.part, np.array([*points, *shown.values()], int))
    limits = _limits(part, requirements)
    found = at_points(part, limits, points, assessor.workers.threads)
    described = tuple(replace(spot, **_known(found, row)) for row, spot in enumerate(spots))
    factors = [fields.get(name, found[name]) for name in FACTORS]
    if not factors[0].size or np.isnan(factors[0]).any():
        return described, None, []
    at_ratio, at_mean = (float(own.min()) for own in factors)
    of_regions = {number: limits[int(part.region_of[point])] for number, point in shown.items()}
    lines = {number: limit.line for number, limit in of_regions.items() if limit}
    with_spots = assessor.part.region_of[points].tolist()
    assessed = of_regions if fields else {number: of_regions[number] for number in with_spots}
    note = _on_basis(assessed, requirements, is_hot=len(part.regions) > len(assessor.part.regions))
    return described, InfiniteLife(at_ratio, at_mean, lines, fields), [note]


def _shown_by_region(part: Part, hot_points: Integers, fields: dict[str, Floats]) -> dict[int, int]:
    """For each region, the point whose limit is stated: its first hot spot, or else that of its least factor."""
    shown = {}
    for number in np.flatnonzero(np.bincount(part.region_of)).tolist():
        members = np.flatnonzero(part.region_of == number)
        weakest = members[fields[FACTORS[0]][members].argmin() if fields else 0]
        shown[number] = int(next(iter(hot_points[part.region_of[hot_points] == number]), weakest))
    return shown


def _limits(part: Part, requirements: Requirements) -> Limits:
    numbers = np.flatnonzero(np.bincount(part.region_of)).tolist()
    return {number: limit_of(part.regions[number], requirements) for number in numbers}


def _known(found: dict[str, Floats], row: int) -> dict[str, Any]:
    return {name: float(values[row]) for name, values in found.items() if not math.isnan(values[row])}


def _on_basis(limits: Limits, requirements: Requirements, is_hot: bool) -> Note:
    level = "the median fatigue limit"
    if requirements.survival is not None:
        level = f"the fatigue limit at {100 * requirements.survival:g} % survival"
    where = "at every point" if requirements.infinite_life else "at the hot spots"
    bases = " ".join(dict.fromkeys(limit.basis for limit in limits.values() if limit))
    text = f"Safety factors {where} are against {level}, in FKM's Haigh diagram, cut off at su. {bases}"
    if is_hot:
        text += " Every point has the limit of its own temperature."
    return info("fatigue-limit", text)
