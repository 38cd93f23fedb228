"""The factor on the varying load that gives a target life."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np

from critplane.analysis.assessor import Assessor
from critplane.analysis.checks.notch_validity import doubts_at_hot_spots
from critplane.analysis.checks.plain_estimate import compare_with_plain_estimate
from critplane.analysis.checks.static_strength import check_static_strength, survey_part
from critplane.analysis.design.requirements import Requirements
from critplane.analysis.design.survival import shortest_life_among, with_design_lives
from critplane.analysis.load_space import outline
from critplane.analysis.part import Part
from critplane.analysis.screening.screen import AssessedPart, assess_part, first_lives, looked_into, screening_error
from critplane.errors import InputError
from critplane.fatigue.assessment import Assessment
from critplane.notes import Note, info, warning
from critplane.tensors import Integers

_WIDEST_FACTOR = 1000.0
_LARGEST_STRAIN = 0.2
# The logarithm of the factor is found to within this.
_TOLERANCE = 2e-4
# A life within this share of the target meets it.
_MEETS_WITHIN = 0.02
# Above any knee, and without a static load, life is assumed to fall by no higher power of the load: b = -0.033.
_STEEPEST = 30


def find_load_factor(
    assessor: Assessor, assessed: AssessedPart, requirements: Requirements, spots: int, screen: bool
) -> tuple[float, list[Note]]:
    """The factor with which the worst point of the whole part has the target life by the first criterion.

    That is its design life, if one is required, and otherwise its median life.

    It is sought at the hot spots, and then every point that could govern is assessed at that factor. With a
    preload, or with several materials, another place may then be worse; it joins the hot spots, and the search is
    repeated.
    """
    target = requirements.target_life
    assert target is not None
    name, unscaled = next(iter(assessed.results.items()))
    watched = np.union1d(assessed.hot_points, [unscaled.worst, unscaled.parameter.argmax()])
    while True:
        largest = _largest_factor(assessor.part, watched)
        life_at = _shortest_life_at(assessor, name, watched, requirements)
        factor = _factor_for(life_at, target, largest)
        part = assessor.part.scaled(factor)
        under_factor = assessor.of_part(part).quiet()
        points = _could_govern(assessor, unscaled, factor, target)
        if screen and len(points) < len(part):
            # The other points keep their lives under the given load, which are too long to matter.
            points = np.union1d(points, watched)
            again = first_lives(under_factor, [name], screen, points)[name]
            first = replace(unscaled, design_life=None, notes=()).reassessed(points, again)
            scaled = looked_into(under_factor, {name: first}, spots)
        else:
            scaled = assess_part(under_factor, [name], spots, screen)
        scaled, on_design = with_design_lives(under_factor, scaled, requirements)
        found = scaled.results[name]
        judged = found.life if found.design_life is None else found.design_life
        worst = int(judged.argmin())
        if worst in watched or judged[worst] >= (1 - _MEETS_WITHIN / 4) * target:
            break
        watched = np.union1d(watched, [worst, *scaled.hot_points])

    kind = "design life" if requirements.has_design_life else "life"
    text = f"By {name}, {factor:.4g} times the load gives a {kind} of {target:g} {found.unit}."
    if judged[worst] > (1 + _MEETS_WITHIN) * target:
        lasts = "has a design life of" if requirements.has_design_life else "lasts"
        text = (
            f"By {name}, {factor:.4g} times the load is the most that {lasts} {target:g} {found.unit}. "
            "Life falls there in a step, as at an endurance limit."
        )
    surveys = survey_part(part, assessor.workers.threads)
    doubts = [
        *(note for note in check_static_strength(part, surveys, assessor.workers.threads).notes if note.is_warning),
        *compare_with_plain_estimate(under_factor, scaled.results, surveys),
        *doubts_at_hot_spots(part, scaled.hot_points),
        *(note for note in on_design if note.code == "limit-misses-target"),
        *(note for note in found.notes if note.is_warning and note not in unscaled.notes),
    ]
    on_scaled_load = [warning("at-load-factor", f"At {factor:.4g} times the load: {doubt}") for doubt in doubts]
    return factor, [info("load-factor", text), *on_scaled_load]


def _could_govern(assessor: Assessor, unscaled: Assessment, factor: float, target: float) -> Integers:
    """The points whose life could fall to the target under that factor; all, where life may fall in a step."""
    part = assessor.part
    plans = assessor.plans([unscaled.criterion]).values()
    methods = [plan.criteria[unscaled.criterion].method for plan in plans]
    stretch = max(bend.stretch for method in methods for bend in (method.bend, method.below_limit))
    if stretch == np.inf or not methods[0].criterion.is_built_in or (factor > 1 and _has_static_load(part)):
        return np.arange(len(part))
    judged = unscaled.life if unscaled.design_life is None else unscaled.design_life
    with np.errstate(over="ignore"):
        longest = 2 * screening_error(part) * target * np.power(max(factor, 1.0), _STEEPEST * stretch)
    return np.flatnonzero((judged <= longest) | (np.isinf(judged) & (factor > 1)))


def _has_static_load(part: Part) -> bool:
    superpositions = [histories.values.superposition for histories, _ in part.without_support().loads.parts]
    return any(own.cases.block(frames=slice(-1, None)).stress.any() for own in superpositions if own is not None)


def _shortest_life_at(
    assessor: Assessor, name: str, points: Integers, requirements: Requirements
) -> Callable[[float], float]:
    """The shortest life among the points, as a function of the factor on the load."""

    def shortest_life(factor: float) -> float:
        scaled = assessor.of_part(assessor.part.scaled(factor)).quiet()
        return shortest_life_among(scaled, name, points, requirements)

    return shortest_life


def _largest_factor(part: Part, points: Integers) -> float:
    """Beyond this factor a stress would near the modulus, and the load would mean nothing."""
    moduli = [material.elastic.E for material, _ in part.by_region()]
    modulus = min(*moduli, *(part.hot_material_at(point).elastic.E for point in points.tolist()))
    stresses = [outline(histories).chunk(points)[0] for histories, _ in part.loads.parts]
    largest_range = max(float(np.ptp(stress, axis=1).max()) for stress in stresses)
    largest_stress = max(float(np.abs(stress).max()) for stress in stresses)
    # A static case is not scaled, so under one only the range grows.
    is_superposed = all(histories.values.superposition for histories, _ in part.loads.parts)
    scaled = largest_range if is_superposed else largest_stress
    return min(_WIDEST_FACTOR, _LARGEST_STRAIN * modulus / max(scaled, 1e-30))


def _factor_for(life_at: Callable[[float], float], target: float, largest: float) -> float:
    """Step from the given load until the target is passed, and then close in on it."""
    from scipy.optimize import brentq

    @cache
    def excess(log_factor: float) -> float:
        return float(np.log(np.clip(life_at(math.exp(log_factor)) / target, 1e-30, 1e30)))

    step = math.copysign(math.log(1.5), excess(0.0))
    near = 0.0
    while excess(near + step) * step > 0:
        near += step
        if not 1 / _WIDEST_FACTOR <= math.exp(near) <= max(largest, 1):
            raise InputError(
                f"No factor on the load between {1 / _WIDEST_FACTOR:g} and {largest:.4g} gives a life of {target:g}."
            )
    root = brentq(excess, near, near + step, xtol=_TOLERANCE)
    if excess(root) < math.log(1 - _MEETS_WITHIN):
        # Life falls in a step here. The factor must lie on its safe side.
        root -= 2 * _TOLERANCE
    return math.exp(root)
