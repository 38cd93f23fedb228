"""The causes of damage at each hot spot."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache, partial

import numpy as np

from critplane.analysis.assessor import Assessor
from critplane.analysis.causes.cycles import Cycles
from critplane.analysis.causes.push_pull import push_pull_curve
from critplane.analysis.causes.recount import cycles_behind
from critplane.analysis.causes.shares import by_channel, by_event, by_size, class_edges
from critplane.analysis.part import Part
from critplane.analysis.result import Causes, CyclesAndCurves, HotSpot, PushPullCurve
from critplane.errors import InputError
from critplane.fatigue.assessment import Assessment
from critplane.fatigue.inputs import load_chunk
from critplane.fatigue.method import Found
from critplane.notes import Note, info
from critplane.tensors import Floats, Integers, strain_deviator

MORE_LOAD = 1.1
# A result whose strains miss Hooke's law by this share of their size has yielded.
_YIELDED = 0.05


def with_causes(
    assessor: Assessor, found: Assessment, spots: Sequence[HotSpot]
) -> tuple[tuple[HotSpot, ...], list[Note]]:
    """The hot spots with their Causes, by the criterion of `found`; and notes on the lives under more load."""
    if not spots:
        return (), []
    part = assessor.part
    points = np.array([spot.index for spot in spots])
    counted = [_cycles_at(assessor, found, spot.index) for spot in spots]
    edges = class_edges(max(cycles.amplitude.max(initial=0) for cycles in counted))
    lives, notes = _lives_at_more_load(assessor, found, points)
    curves = cache(partial(_curves, assessor, found.criterion))
    described = []
    for spot, cycles, life in zip(spots, counted, lives.tolist(), strict=True):
        temperature = None if found.temperature is None else float(found.temperature[spot.index])
        causes = Causes(
            by_event=by_event(cycles, part.loads.names),
            by_channel=by_channel(cycles, part, spot.index),
            by_size=by_size(cycles, edges),
            life_at_more_load=life,
            plotted=CyclesAndCurves(
                cycles.amplitude, cycles.number, cycles.damage, *curves(int(part.region_of[spot.index]), temperature)
            ),
        )
        described.append(replace(spot, causes=causes))
    return tuple(described), notes


def _cycles_at(assessor: Assessor, found: Assessment, index: int) -> Cycles:
    part = assessor.part
    point = np.array([index])
    material = part.material_at(index)
    known = Found(found.life[point] / part.loads.length, found.parameter[point], found.normal[point])
    loads = part.corrected_loads(point, material)
    return cycles_behind(known, loads, material, found.criterion, assessor.settled.at_points(point))


def _curves(
    assessor: Assessor, name: str, number: int, temperature: float | None
) -> tuple[PushPullCurve | None, PushPullCurve | None]:
    """The curve of that region at a temperature; and the smooth one, if the surface makes a difference."""
    region = assessor.part.regions[number].at(temperature)
    as_used = push_pull_curve(assessor, name, region.material)
    if region.finish == 1 and region.roughness_factor == 1:
        return as_used, None
    return as_used, push_pull_curve(assessor, name, region.smooth_material)


def _lives_at_more_load(assessor: Assessor, found: Assessment, points: Integers) -> tuple[Floats, list[Note]]:
    """The critical plane may move, so it is sought again, also near the known ones. A static case stays as it is."""
    name = found.criterion
    try:
        more = assessor.of_part(assessor.part.scaled(MORE_LOAD)).quiet()
        lives = more.through_funnel(known_planes=found.normal[points]).assess([name], points)[name].life
    except InputError as error:
        return np.full(len(points), np.nan), [info("more-load", f"There is no life under 10 % more load: {error}")]
    if not any(_has_yielded(assessor.part, point) for point in points.tolist()):
        return lives, []
    text = (
        "The result holds plastic strain, so the life under 10 % more load is that of 10 % more stress and strain. "
        "Under 10 % more force the strain may grow by more, and the life be shorter: solve that load to know."
    )
    return lives, [info("more-load", text)]


def _has_yielded(part: Part, point: int) -> bool:
    """Do the point's own strains, before any notch correction, hold plastic strain?"""
    for histories, _ in part.loads.parts:
        if histories.values.superposition is not None:
            continue
        chunk, _ = load_chunk(histories, slice(point, point + 1), part.material_at(point))
        if np.abs(strain_deviator(chunk.plastic_strain)).max() > _YIELDED * np.abs(chunk.strain_path).max():
            return True
    return False
