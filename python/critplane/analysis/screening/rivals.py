"""The full search for the hot spots, and for their rivals: the points that the funnel's error could make hot spots."""

import numpy as np

from critplane.analysis.assessor import Assessor
from critplane.analysis.hot_spots import SEPARATION, find_basins, find_hot_spots
from critplane.analysis.part import Part
from critplane.fatigue.assessment import Assessment
from critplane.fatigue.strength.long_lives import drops_cycles
from critplane.fatigue.temperature.thermal_method import ThermalMethod
from critplane.notes import Note, info
from critplane.spelling import argument
from critplane.tensors import Floats, Integers

# The factor by which a life from the funnel may be too long, and that by which a parameter may be too small.
FUNNEL_ERROR = 1.25
_PARAMETER_ERROR = 1.03
# An evenly stressed part has rivals everywhere. So many for each hot spot are searched, or this share of all points.
_RIVALS_PER_SPOT = 25
_SHARE_OF_POINTS = 0.005


def with_rivals_in_full(assessor: Assessor, found: Assessment, spots: int) -> tuple[Assessment, list[Note]]:
    """The assessment in which no screened point could be one of so many hot `spots`; or a note that some could."""
    part = assessor.part
    affordable = max(_RIVALS_PER_SPOT * spots, int(_SHARE_OF_POINTS * len(part)))
    near_own_limit = _near_own_limit(assessor, found)
    while found.is_screened.any():
        rivals = _rivals(part, found, spots, near_own_limit)
        waiting = rivals[found.is_screened[rivals]]
        if not waiting.size:
            break
        if not affordable:
            found = assessor.in_full(found, find_hot_spots(part, found.life, spots))
            text = (
                f"{found.criterion}: {len(waiting)} screened point(s) are nearly as damaged as a hot spot, and one of "
                f"them may be a little worse. {argument('no_screen', True)} searches them all."
            )
            return found, [info("screening", text)]
        batch = waiting[:affordable]
        found = assessor.in_full(found, batch)
        affordable -= len(batch)
    return found, []


def _near_own_limit(assessor: Assessor, found: Assessment) -> Integers:
    """The undamaged points that are just under the fatigue limit of their temperature. A hot one has a low limit."""
    is_near = np.zeros(len(found.life), bool)
    is_undamaged = found.is_screened & np.isinf(found.life)
    if found.temperature is None or not is_undamaged.any():
        return np.flatnonzero(is_near)
    for number, plan in assessor.plans([found.criterion]).items():
        points = np.flatnonzero(is_undamaged & (assessor.part.region_of == number))
        if plan.ladders is None or not points.size:
            continue
        temperature = found.temperature[points]
        ladder = plan.ladders.criteria[found.criterion]
        method = ladder.over([(float(temperature.min()), float(temperature.max()))], takes_mean=False).method
        if isinstance(method, ThermalMethod) and drops_cycles(method) and not callable(method.curve):
            is_near[points] = method.may_pass_limit(_PARAMETER_ERROR * found.parameter[points], temperature)
    return np.flatnonzero(is_near)


def _rivals(part: Part, found: Assessment, spots: int, near_own_limit: Integers) -> Integers:
    """The points that decide the hot spots and the smallest safety factor, each once, the most urgent first."""
    life = found.life
    with np.errstate(over="ignore"):
        by_life, hot_points = _rivals_by_life(part, life, spots)
    # Just under a fatigue limit, a small error in the parameter makes a finite life infinite.
    lowest = found.parameter[hot_points].min() if hot_points.size else found.parameter.max()
    is_rival = np.isinf(life) & (_PARAMETER_ERROR * found.parameter > max(lowest, 0))
    is_rival[near_own_limit] = True
    if found.safety_factor is not None:
        is_rival |= found.safety_factor < _PARAMETER_ERROR * found.safety_factor.min()
    others = np.flatnonzero(is_rival)
    rivals = np.concatenate([hot_points, by_life, others[np.argsort(-found.parameter[others], kind="stable")]])
    return rivals[np.sort(np.unique(rivals, return_index=True)[1])]


def _rivals_by_life(part: Part, life: Floats, spots: int) -> tuple[Integers, Integers]:
    """The points near the bottom of a basin that may be a hot spot, and the passes that decide if it is one.

    Also the bottoms that are hot spots by the lives as they stand.
    """
    basins = find_basins(part, life, slack=FUNNEL_ERROR)
    points = basins.points
    is_bottom = basins.bottom == points
    at_pass = np.where(basins.way_out < 0, np.inf, life[basins.way_out])
    hot_points = points[is_bottom & (at_pass >= SEPARATION * life[points])][:spots]
    longest = FUNNEL_ERROR * life[hot_points[-1]] if len(hot_points) == spots else np.inf
    matters = life[points] <= longest
    is_near_bottom = matters & (life[points] <= FUNNEL_ERROR * life[basins.bottom])
    is_barely_separate = matters & is_bottom & (at_pass < FUNNEL_ERROR * SEPARATION * life[points])
    # The shortest life is a hot spot even inside the part, where there are no basins.
    near_shortest = np.flatnonzero(life < FUNNEL_ERROR * life.min())
    near_shortest = near_shortest[np.argsort(life[near_shortest], kind="stable")]
    return np.concatenate([near_shortest, points[is_near_bottom], basins.way_out[is_barely_separate]]), hot_points
