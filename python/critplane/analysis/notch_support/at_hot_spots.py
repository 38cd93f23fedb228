"""The gradient and the support factor at each hot spot, and doubts about them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from critplane.analysis.assessor import Assessor
from critplane.analysis.notch_support.body import bodies_of
from critplane.analysis.notch_support.profiles import free_surface, lines_from, profiles_along
from critplane.analysis.notch_support.relief import why_cut_off
from critplane.analysis.notch_support.sources import ByFactors
from critplane.analysis.part import Part, Support
from critplane.analysis.result import HotSpot
from critplane.fatigue.assessment import Assessment
from critplane.histories.points import place_of
from critplane.material.notch_sensitivity import STEEPEST_GRADIENT, support_factor
from critplane.notes import Note, info, warning
from critplane.spelling import argument

# The first two cells under a node lie within so many rings of cells round it.
_RINGS = 4
_MOST_SPOTS = 3
# A support factor that lengthens the life so many times is worth a note.
_WORTH_A_NOTE = 2
# It is worth a warning if it does so this many times, at a gradient in 1/mm that no plain bending has.
_FAR_TOO_SHORT = 5
_STEEP = 2.0


def with_gradients(
    assessor: Assessor, found: Assessment, spots: Sequence[HotSpot]
) -> tuple[tuple[HotSpot, ...], list[Note]]:
    """The hot spots with their gradients and support factors; and notes on the worst of those away from supports."""
    part = assessor.part
    support = part.support
    if support is None:
        gradients = _gradients_at(part, [spot.index for spot in spots])
        spots = tuple(replace(spot, gradient=gradients.get(spot.index)) for spot in spots)
        return spots, _on_lack_of_support(assessor, found, spots)
    spots = tuple(_described(spot, support) for spot in spots)
    return spots, _doubts(part, support, spots)


def _described(spot: HotSpot, support: Support) -> HotSpot:
    gradient = float(support.gradient[spot.index])
    factor = float(support.factor[spot.index])
    return replace(spot, gradient=None if np.isnan(gradient) else gradient, support_factor=factor)


def _gradients_at(part: Part, points: list[int]) -> dict[int, float]:
    """In 1/mm, at those of the points that lie on the free surface of a solid or a plane model."""
    mesh = part.histories.mesh
    if mesh is None or part.histories.surface_node is None or part.mm_per_unit is None or not points:
        return {}
    gradients: dict[int, float] = {}
    for body in bodies_of(part, mesh):
        surface = free_surface(body)
        starts, lines = lines_from(body, np.unique(surface[np.isin(surface, points)]))
        if starts.size:
            profiles = profiles_along(body.around(lines.node, _RINGS), starts, lines)
            in_mm = profiles.gradient / part.mm_per_unit
            gradients |= dict(zip(profiles.points.tolist(), in_mm.tolist(), strict=True))
    return gradients


def _on_lack_of_support(assessor: Assessor, found: Assessment, spots: Sequence[HotSpot]) -> list[Note]:
    """How much longer the shortest life would be with Siebel and Stieler's factor."""
    part = assessor.part
    spot = next((spot for spot in spots if spot.index == found.worst), None)
    if spot is None or spot.constraint or not spot.gradient or not spot.life:
        return []
    factor = float(support_factor(part.hot_material_at(spot.index), np.array(spot.gradient)))
    finding = (
        f"The stress falls steeply under hot spot {spots.index(spot) + 1}, {place_of(part.histories, spot.index)}: "
        f"its relative gradient is {spot.gradient:.3g} per mm."
    )
    if factor == 1:
        text = f"{finding} Such a notch does less harm than its peak, so the life may be far too short. See "
        return [warning("steep-gradient", f"{text}{argument('support')}.")] if spot.gradient >= _STEEP else []
    relieved = replace(part, loads=part.loads.changed(ByFactors(np.broadcast_to(factor, len(part)))))
    life = assessor.of_part(relieved).quiet().assess([found.criterion], np.array([spot.index]))[found.criterion].life[0]
    if life < _WORTH_A_NOTE * spot.life:
        return []
    is_far = life >= _FAR_TOO_SHORT * spot.life and spot.gradient >= _STEEP
    longer = f"{life / spot.life:.2g} times as long" if life < 100 * spot.life else "over 100 times as long"
    text = (
        f"{finding} Without notch support the life there is likely to be {'far ' if is_far else ''}too short. With "
        f"{argument('support', 'gradient')}, whose factor is {factor:.3g}, it is {longer}."
    )
    return [(warning if is_far else info)("steep-gradient", text)]


def _doubts(part: Part, support: Support, spots: Sequence[HotSpot]) -> list[Note]:
    """Each kind of doubt once, for the worst hot spot that it applies to."""
    notes: dict[str, Note] = {}
    for spot in [spot for spot in spots if spot.constraint is None][:_MOST_SPOTS]:
        place = f"hot spot {spots.index(spot) + 1}, {place_of(part.histories, spot.index)}"
        texts = {}
        if support.is_cut_off[spot.index]:
            texts["no-support-at-hot-spot"] = (
                f"There is no notch support at {place}, so its life is on the safe side. {why_cut_off(support.method)}"
            )
        if support.is_coarse[spot.index]:
            depth = "an eighth of the notch's radius" if support.method == "gradient" else "L/2"
            texts["coarse-for-support"] = (
                f"The mesh is too coarse for notch support at {place}: the stress does not fall evenly through the "
                f"first two elements. Make them no deeper than {depth}."
            )
        if support.method == "gradient" and support.gradient[spot.index] > STEEPEST_GRADIENT:
            texts["singular-gradient"] = (
                f"The relative gradient at {place} is {spot.gradient:.3g} per mm, beyond the {STEEPEST_GRADIENT:g} at "
                f"which the support factor ends. At a sharp corner, use {argument('support', 'point')}."
            )
        for code, text in texts.items():
            notes.setdefault(code, warning(code, text))
    return list(notes.values())
