"""analyse(): the stages that lead from a Part to a LifeResult."""

from collections.abc import Sequence

import numpy as np

from critplane.analysis.assessor import Assessor, is_long, settle_counting
from critplane.analysis.causes.at_hot_spots import with_causes
from critplane.analysis.checks.at_supports import marked_at_supports
from critplane.analysis.checks.coarse_mesh import doubts_on_mesh
from critplane.analysis.checks.notch_validity import doubts_at_hot_spots
from critplane.analysis.checks.plain_estimate import compare_with_plain_estimate
from critplane.analysis.checks.static_strength import StaticCheck, check_static_strength, survey_part
from critplane.analysis.checks.unsafe_criterion import doubts_on_criteria
from critplane.analysis.checks.unused_options import options_without_effect
from critplane.analysis.design.requirements import NO_REQUIREMENTS, Requirements
from critplane.analysis.design.survival import with_design_lives, with_scatter
from critplane.analysis.design.weakest_link import whole_part
from critplane.analysis.hot_spots import describe_hot_spot, find_hot_spots
from critplane.analysis.infinite_life.safety_factors import (
    assess_infinite_life,
    check_fatigue_limits,
    factors_of_every_point,
    governing_points,
)
from critplane.analysis.load_factor import find_load_factor
from critplane.analysis.notch_support.at_hot_spots import with_gradients
from critplane.analysis.part import Part
from critplane.analysis.result import LifeResult
from critplane.analysis.screening.screen import AssessedPart, assess_part
from critplane.analysis.temperature.notes import with_temperatures
from critplane.fatigue.assess import settle_and_assess
from critplane.fatigue.options import Options
from critplane.notes import distinct
from critplane.runtime.workers import Workers


def analyse(
    part: Part,
    criteria: Sequence[str],
    options: Options,
    workers: Workers,
    *,
    spots: int = 10,
    screen: bool = True,
    requirements: Requirements = NO_REQUIREMENTS,
) -> LifeResult:
    """The life of every point by each criterion; and by the first, so many hot `spots` and the load factor.

    With `screen`, points that cannot be hot spots may keep a quicker life, and are marked.
    """
    check_fatigue_limits(part, requirements)
    assessor, assessed = _settle_and_assess(part, criteria, options, workers, spots, screen)
    surveys = survey_part(part, workers.threads)
    static = check_static_strength(part, surveys, workers.threads)
    assessed = _led_by_static_failures(assessor, assessed, static)
    safety = factors_of_every_point(assessor, assessed.hot_points, requirements)
    governing = governing_points(safety, assessed.hot_points)
    assessed = _with_hot_points(assessor, assessed, [*assessed.hot_points.tolist(), *governing])
    assessed, on_design = with_design_lives(assessor, assessed, requirements)
    heated = with_temperatures(part, assessed.results, options.curve, requirements.infinite_life)
    leading = next(iter(heated.values()))
    notes = [*static.notes, *assessed.notes, *on_design]
    notes += [note for found in heated.values() for note in found.notes]
    notes += doubts_at_hot_spots(part, assessed.hot_points)
    notes += compare_with_plain_estimate(assessor, assessed.results, surveys)
    notes += doubts_on_criteria(part, assessed.results)
    notes += options_without_effect(assessor, assessed.results)

    factor = None
    if requirements.target_life:
        factor, on_factor = find_load_factor(assessor, assessed, requirements, spots, screen)
        notes += on_factor
    weakest_link, on_whole = whole_part(part, leading, requirements)
    notes += on_whole
    described = [describe_hot_spot(part, leading, static, point) for point in assessed.hot_points.tolist()]
    hot_spots, on_supports = marked_at_supports(part, leading, described)
    notes += on_supports
    notes += doubts_on_mesh(part.without_support(), hot_spots)
    hot_spots, on_gradients = with_gradients(assessor, leading, hot_spots)
    notes += on_gradients
    hot_spots = with_scatter(assessor, assessed, hot_spots, requirements)
    hot_spots, on_causes = with_causes(assessor, leading, hot_spots)
    notes += on_causes
    hot_spots, infinite_life, on_limit = assess_infinite_life(assessor, hot_spots, requirements, safety)
    notes += on_limit
    return LifeResult(
        part=part,
        settled=assessor.settled,
        results=heated,
        spots=hot_spots,
        static=static,
        requirements=requirements,
        load_factor=factor,
        whole_part=weakest_link,
        infinite_life=infinite_life,
        notes=distinct(notes),
    )


def _led_by_static_failures(assessor: Assessor, assessed: AssessedPart, static: StaticCheck) -> AssessedPart:
    """Places above the tensile strength come before all other hot spots, and are added if they are none."""
    if not static.failures:
        return assessed
    part = assessor.part
    has_failed = static.marks(len(part))["static_failure"]
    leading = [point for point in assessed.hot_points.tolist() if has_failed[point]]
    others = [point for point in assessed.hot_points.tolist() if not has_failed[point]]
    added = [failure.worst for failure in static.failures if not np.isin(leading, failure.points).any()]
    return _with_hot_points(assessor, assessed, [*leading, *added, *others])


def _with_hot_points(assessor: Assessor, assessed: AssessedPart, points: list[int]) -> AssessedPart:
    """With these points as the hot spots. Those that are new get their full life, if they were screened."""
    hot_points = np.array(points, int)
    results = {name: assessor.in_full(found, hot_points) for name, found in assessed.results.items()}
    return assessed._replace(results=results, hot_points=hot_points)


def _settle_and_assess(
    part: Part, criteria: Sequence[str], options: Options, workers: Workers, spots: int, screen: bool
) -> tuple[Assessor, AssessedPart]:
    is_plain = len(part.regions) == 1 and part.notch == "none" and part.histories.values.superposition is None
    # The load of a hot and rough surface is magnified point by point.
    is_plain &= part.temperatures is None or part.regions[0].roughness_factor == 1
    if not is_plain or (screen and is_long(part)):
        assessor = settle_counting(part, options, workers)
        return assessor, assess_part(assessor, criteria, spots, screen)
    # There is nothing to screen, so the two stages can share one pass over the result. That saves a tenth.
    settled, results = settle_and_assess(part.loads, part.material_at(0), criteria, options, workers)
    hot_points = find_hot_spots(part, next(iter(results.values())).life, spots)
    return Assessor(part, settled, workers), AssessedPart(results, hot_points, [])
