"""A close look at one point of a part, with its region's material and after the notch correction."""

from dataclasses import replace

from critplane.analysis.part import Part
from critplane.analysis.temperature.notes import point_with_temperature
from critplane.fatigue.counting.auto import Settled
from critplane.fatigue.examine import checked_point, examine_point, one_point
from critplane.fatigue.point_detail import PointDetail


def examine_in_part(part: Part, settled: Settled, criterion: str, index: int) -> PointDetail:
    """The point's cycles and planes in one repeat of the first history, counted as the whole part is."""
    point = checked_point(part.histories, index)
    material = part.material_at(index)
    history = part.corrected(one_point(part.histories, index), material)
    detail = examine_point(history, material, criterion, settled.at_points(point))
    return replace(detail, found=point_with_temperature(part, detail.found, index, settled.options.curve))
