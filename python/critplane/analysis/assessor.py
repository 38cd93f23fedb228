"""Assessor: assesses points of a part, each with the material of its region, all by one counting method."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from critplane.analysis.load_space import ranked_by_channels
from critplane.analysis.part import Part
from critplane.fatigue.assess import Results, assess_settled
from critplane.fatigue.assessment import Assessment
from critplane.fatigue.counting.auto import Settled, depends_on_loops, settle
from critplane.fatigue.funnel.key_frames import FEWEST_FRAMES, Funnel, Ranking
from critplane.fatigue.options import Options
from critplane.fatigue.plan import Plan, make_plan
from critplane.histories.duty_cycle import at_points
from critplane.histories.sources import as_indices
from critplane.runtime.workers import Workers
from critplane.tensors import Floats, Integers, stress_deviator

# Whether a long superposed history holds several loops is first asked at so many points.
_MOST_LOADED = 4


@dataclass(frozen=True, eq=False)
class Assessor:
    part: Part
    settled: Settled
    workers: Workers
    # Filled on first use, and shared with all that are made from this one: the size of a load changes no ranking.
    _rankings: list[Ranking | None] = field(default_factory=list, repr=False)

    def assess(self, names: Sequence[str], points: Integers | None = None) -> Results:
        """The given points, or all, by those of the criteria that every region's material allows."""
        count = len(self.part) if points is None else len(points)
        pieces = []
        done = 0
        for material, rows in self.part.by_region(points):
            members = rows if points is None else points[rows]
            loads = self.part.corrected_loads(members, material)
            settled = self.settled.at_points(as_indices(members, len(self.part)))
            workers = self.workers.during(done / count, (done + len(loads.first)) / count)
            pieces.append((as_indices(rows, count), assess_settled(loads, material, names, settled, workers)))
            done += len(loads.first)
        results = pieces[0][1]
        if len(pieces) == 1:
            return results
        shared = [name for name in results if all(name in own for _, own in pieces)]
        results = {name: results[name].at_points(np.zeros(count, int)) for name in shared}
        for rows, own in pieces:
            results = {name: found.updated(rows, own[name]) for name, found in results.items()}
        return results

    def in_full(self, found: Assessment, points: Integers) -> Assessment:
        """The assessment of the whole part in which none of these points is screened."""
        waiting = np.unique(points[found.is_screened[points]])
        if not waiting.size:
            return found
        exact = self.quiet().assess([found.criterion], waiting)[found.criterion]
        return self.with_governing_constants(found.reassessed(waiting, exact))

    def plans(self, names: Sequence[str]) -> dict[int, Plan]:
        """The plan of each region that has points, by its number."""
        numbers = np.flatnonzero(np.bincount(self.part.region_of)).tolist()
        materials = {number: self.part.regions[number].material for number in numbers}
        options = self.settled.options
        return {number: make_plan(self.part.loads, metal, names, options) for number, metal in materials.items()}

    def with_governing_constants(self, found: Assessment) -> Assessment:
        """Regions have constants of their own. Those to report are the worst point's."""
        plans = self.plans([found.criterion])
        if len(plans) == 1:
            return found
        governing = plans[int(self.part.region_of[found.worst])]
        temperature = None if found.temperature is None else found.temperature[found.worst]
        return replace(found, constants=dict(governing.prepared_at(found.criterion, temperature).constants))

    def of_part(self, part: Part) -> "Assessor":
        """For the same points under a load of the same shape."""
        return replace(self, part=part)

    def through_funnel(self, known_planes: Floats | None = None) -> "Assessor":
        """One that seeks planes through the funnel, if the load is counted by rainflow and is long enough for that."""
        options = self.settled.options
        if options.count != "rainflow" or not is_long(self.part):
            return self
        if not self._rankings:
            loads = self.part.without_support().loads
            self._rankings[:] = [ranked_by_channels(histories) for histories, _ in loads.parts]
        funnel = Funnel(tuple(self._rankings), known_planes)
        return replace(self, settled=replace(self.settled, options=replace(options, funnel=funnel)))

    def during(self, start: float, end: float) -> "Assessor":
        """For a stage that takes the progress from the share `start` of the whole to `end`."""
        return replace(self, workers=self.workers.during(start, end))

    def quiet(self) -> "Assessor":
        """Without a report of progress."""
        return replace(self, workers=self.workers.quiet())


def is_long(part: Part) -> bool:
    """Has the load enough frames for the funnel?"""
    return sum(len(histories.time) for histories, _ in part.loads.parts) >= FEWEST_FRAMES


def settle_counting(part: Part, options: Options, workers: Workers) -> Assessor:
    """Resolve "auto", once for the whole part and for every criterion, from the loads before any notch correction."""
    material = part.material_at(0)
    superposition = part.histories.values.superposition
    if superposition and depends_on_loops(part.loads, options) and is_long(part) and len(part) > _MOST_LOADED:
        # A long load nearly always holds several loops, and a few points are enough to show that.
        cases = stress_deviator(superposition.cases.block().stress)
        size = np.linalg.norm(cases, axis=-1) @ np.ptp(superposition.factors, axis=0)
        most_loaded = np.argsort(-size)[:_MOST_LOADED]
        settled = settle(at_points(part.loads, most_loaded), material, options, workers.quiet())
        if settled.options.count != "cycle":
            return Assessor(part, settled, workers)
    return Assessor(part, settle(part.loads, material, options, workers.quiet()), workers)
