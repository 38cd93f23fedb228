"""A hot part as many isothermal regions, each of which has one Haigh diagram."""

from dataclasses import replace

import numpy as np

from critplane.analysis.infinite_life.limits import push_pull_limit
from critplane.analysis.part import Part
from critplane.material.by_temperature import ByTemperature
from critplane.tensors import Integers

# A region with more temperatures than this has them rounded up to whole degrees.
_MOST_EXACT = 200


def split_by_temperature(part: Part, points: Integers) -> Part:
    """The part with those points in regions of one temperature: that of theirs at which the fatigue limit is least."""
    if part.temperatures is None:
        return part
    coldest, hottest = part.temperatures
    regions = list(part.regions)
    region_of = part.region_of.astype(int)
    for number, region in enumerate(part.regions):
        members = points[part.region_of[points] == number]
        if not region.smooth_material.temperature or not members.size:
            continue
        weakest = ByTemperature(region.smooth_material, push_pull_limit).least_at(coldest[members], hottest[members])
        if len(np.unique(hottest[part.region_of == number])) > _MOST_EXACT:
            weakest = np.ceil(weakest)
        temperatures, place = np.unique(weakest, return_inverse=True)
        region_of[members] = len(regions) + place
        regions += map(region.at, temperatures.tolist())
    return replace(part, regions=tuple(regions), region_of=region_of)
